"""Where the trade went: the opposite shifts nearby, as tables and in one chart."""

import numpy as np
from dash import html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.casework.counterparts import WINDOW_MONTHS, Counterpart, Group, counterparts
from tsdash.casework.events import event_of
from tsdash.casework.reporting_changes import reporting_change_at
from tsdash.figures.lines import Line, overlay
from tsdash.figures.style import Spec
from tsdash.reference.countries import country_name
from tsdash.runs.flags import Limits, is_significant
from tsdash.runs.measures import measure_values
from tsdash.store.runs import result_reading
from tsdash.web.components import formatting as fmt
from tsdash.web.components.parts import chart, table
from tsdash.web.links import series_url, shifts_url
from tsdash.web.pages.series import story
from tsdash.web.pages.series.case import Case

ROWS, LINES, NAMED = 6, 5, 3
_TELLING = 0.25  # of the volume: the first kind that accounts for this much is the one that is told
HINT = (
    f"Opposite shifts within {WINDOW_MONTHS} months of the stored one, the closest in time and size first. "
    "The three kinds are rival explanations, so their shares do not add up."
)


def counterparts_part(connection: Connection, case: Case) -> list[Component]:
    """The best explanation in a sentence, with all of them one click away."""
    groups = counterparts(connection, case.run, case.series.series_id, case.result.rank)
    if not groups:
        return []
    found = [group for group in groups if group.members]
    if not found:
        nothing = f"No related flow moved the other way within {WINDOW_MONTHS} months."
        return [html.P(nothing, id="series-counterparts"), *_wider_picture(connection, case)]
    alt = "This series and its closest counterparts over time."
    folded = [
        html.Summary("Compare the flows"),
        html.P(HINT, className="hint"),
        chart(_overlay(connection, case, groups), alt, "counterparts-figure", tools=False),
        *(_group(case, group) for group in groups),
    ]
    best = next((group for group in found if (group.share or 0) >= _TELLING), None)
    return [
        html.P(_in_short(case, best or max(found, key=lambda group: group.share or 0)), id="series-counterparts"),
        *_wider_picture(connection, case),
        html.Details(folded, id="series-comparison"),
    ]


def _in_short(case: Case, group: Group) -> list[Component | str]:
    largest = sorted(group.members, key=lambda member: -abs(member.height))
    parts: list[Component | str] = [f"{group.title}: "]
    for place, member in enumerate(largest[:NAMED]):
        link = html.A(_name(group.kind, member), href=series_url(case.run.id, member.series_id, member.rank))
        parts += [", " * bool(place), link, f" {story.amount(case, member.height, sign=True)}"]
    more = f" and {len(largest) - NAMED} more" * (len(largest) > NAMED)
    change = "fall" if case.result.direction < 0 else "rise"
    share = (
        ""
        if group.share is None
        else f", {'together ' * (len(largest) > 1)}{fmt.percent(100 * group.share)} of this {change}"
    )
    doubt = "" if is_significant(case.result, Limits()) else " The shift could be chance, and so could any match."
    return [*parts, f"{more}{share}.{doubt}"]


def _wider_picture(connection: Connection, case: Case) -> list[Component]:
    series, result = case.series, case.result
    notices: list[Component] = []
    event = event_of(connection, case.run, series.series_id, result.rank)
    if event is not None and len(event.destinations) > 1:
        address = shifts_url(case.run.id, [(member.series_id, member.rank) for member in event.members])
        link = html.A("List them", href=address)
        text = f"The same shift is flagged in {len(event.destinations)} destinations. "
        notices.append(html.P([text, html.Span(link, className="screen-only")]))
    if result.period is not None:
        change = reporting_change_at(connection, case.run, series.destination, result.period)
        notices += [] if change is None else [html.P(change.sentence, className="notice warn")]
    return notices


def _name(kind: str, member: Counterpart) -> str:
    if kind == "products":
        return member.product
    return f"from {country_name(member.origin)}" if kind == "origins" else f"to {country_name(member.destination)}"


def _group(case: Case, group: Group) -> Component:
    if not group.members:
        return html.P([html.B(group.title), ": none found."], className="muted")
    verdict = fmt.plural(len(group.members), "flow")
    if group.share is not None:
        change = "lost" if case.result.direction < 0 else "gained"
        verdict += f", accounting for {fmt.percent(100 * group.share)} of the volume {change}"
    if len(group.members) > ROWS:
        verdict += f"; the closest {ROWS} are listed"
    rows = [
        (
            html.A(_name(group.kind, member), href=series_url(case.run.id, member.series_id, member.rank)),
            fmt.period_name(member.period, case.run.calendar),
            fmt.quantity(member.height, case.unit, sign=True),
            fmt.number(abs(member.t)),
            fmt.percent(None if member.share is None else 100 * member.share),
        )
        for member in group.members[:ROWS]
    ]
    listing = table(("Flow", "Shift", "Size", "|t|", "Share"), rows)
    return html.Div([html.P([html.B(group.title), f": {verdict}."]), listing], className="counterpart-group")


def _overlay(connection: Connection, case: Case, groups: list[Group]) -> Spec:
    members = [(group.kind, member) for group in groups for member in group.members]
    closest = sorted(members, key=lambda pair: -pair[1].score)[:LINES]
    observed = result_reading.load_observed(connection, case.run.id, [member.series_id for _, member in closest])
    lines = [Line("This series", case.values)]
    lines += [Line(_name(kind, member), _aligned(case, observed[member.series_id])) for kind, member in closest]
    position = None if case.result.period is None else case.timeline.position(case.result.period)
    return overlay(
        lines, case.timeline, unit=case.unit, marks=case.marks, shift=position, direction=case.result.direction
    )


def _aligned(case: Case, other: result_reading.Observed) -> result_reading.Floats:
    """The other series over this one's window."""
    values = measure_values(other.mass, other.value, case.run.measure)
    index = np.arange(len(case.values)) + case.series.first_period - other.first_period
    inside = (index >= 0) & (index < len(values))
    return np.where(inside, values[index.clip(0, len(values) - 1)], np.nan)
