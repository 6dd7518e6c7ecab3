"""What is marked on a time axis beside the trade itself: duties and dated notes."""

from collections import defaultdict
from collections.abc import Iterable

from sqlalchemy import Connection

from tsdash.figures.marks import Mark
from tsdash.figures.timeline import Timeline
from tsdash.periods import PER_YEAR
from tsdash.reference.countries import country_name
from tsdash.reference.duties import Duty
from tsdash.store.casework import notes
from tsdash.store.data.duties import product_duties


def chart_marks(
    connection: Connection, timeline: Timeline, flow: str, product: str, origin: str, buyer: str = ""
) -> list[Mark]:
    """For a chart of the product from this origin; `buyer` is the destination of an export."""
    found = notes.for_series(connection, product, origin, buyer)
    dated = ((note.period(timeline.calendar), note.text) for note in found)
    marks = [Mark(timeline.position(period), text) for period, text in dated if period is not None]
    duties = product_duties(connection, product).on(product, origin) if flow == "import" else []
    return duty_marks(duties, timeline) + marks


def duty_marks(duties: Iterable[Duty], timeline: Timeline, name_origins: bool = False) -> list[Mark]:
    """One mark for each period in which duties began or ended. A duty that gives way to its successor has no end."""
    if timeline.calendar == "undated":
        return []
    duties, months = list(duties), 12 // PER_YEAR[timeline.calendar]
    texts = defaultdict(list)
    for duty in duties:
        name = f"{country_name(duty.origin)}: {duty.caption}" if name_origins and duty.origin else duty.caption
        texts[duty.first_month // months].append(name)
        if duty.last_month is not None and not any(_succeeds(other, duty) for other in duties):
            texts[(duty.last_month + 1) // months].append(f"End of {name}")
    return [Mark(timeline.position(period), "; ".join(dict.fromkeys(names))) for period, names in texts.items()]


def _succeeds(other: Duty, duty: Duty) -> bool:
    return duty.until is not None and other.origin == duty.origin and 0 < (other.start - duty.until).days <= 31
