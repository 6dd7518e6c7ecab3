"""An event in words."""

from tsdash.casework.events import Event
from tsdash.periods import Calendar
from tsdash.reference.countries import country_name
from tsdash.store.runs.run_reading import Run
from tsdash.web.components.formatting import money, period_name, plural, quantity
from tsdash.web.links import url


def event_url(run: Run, event: Event) -> str:
    series_id, rank = event.anchor
    return url("/event", run=run.id, id=series_id, shift=rank or None)


def title(event: Event) -> str:
    return f"{event.product} from {country_name(event.origin)}" if event.origin else event.product


def volume(run: Run, event: Event, amount: float, sign: bool = True) -> str:
    return (quantity if run.measure == "mass" else money)(amount, event.unit, sign=sign)


def each_period(calendar: Calendar) -> str:
    return {"month": "a month", "quarter": "a quarter", "undated": "a period"}[calendar]


def headline(run: Run, event: Event) -> str:
    trade = f"{event.flow}s"
    what = f"The unit price of {trade}" if run.measure == "price" else trade.capitalize()
    where = country_name(event.destinations[0])
    if len(event.destinations) > 1:
        where = plural(len(event.destinations), "destination")
    size = f"{volume(run, event, abs(event.volume), sign=False)} {each_period(run.calendar)}"
    return (
        f"{what}{f' into {where}' if where else ''} {'rose' if event.direction > 0 else 'fell'} "
        f"around {period_name(event.period, run.calendar)}, {'worth' if run.measure == 'price' else 'by'} {size}."
    )
