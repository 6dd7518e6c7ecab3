"""Where an event's volume went: as a balance, and over time."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection

from tsdash.casework.counterparts import Group
from tsdash.casework.events import Event
from tsdash.figures import style
from tsdash.figures.lines import Line, overlay
from tsdash.figures.marks import Mark
from tsdash.figures.style import Spec
from tsdash.figures.timeline import Timeline
from tsdash.runs.measures import measure_values
from tsdash.store.casework import notes
from tsdash.store.runs import run_reading
from tsdash.store.runs.run_reading import Observed, Run
from tsdash.web.components.formatting import number, signed
from tsdash.web.pages.event.words import counterpart_name, title

BARS = 6
LINES = 3
HEIGHT = 300


def main_group(groups: Sequence[Group]) -> Group | None:
    """The kind of counterpart that accounts for most."""
    return max((group for group in groups if group.members), key=lambda group: group.share or 0.0, default=None)


def flow_figure(event: Event, groups: Sequence[Group], unit: str) -> Spec:
    """A waterfall from the event's volume, through the counterparts of one kind, to what is left over."""
    group = main_group(groups)
    if group is None:
        return style.empty("No opposite shift at about that time", HEIGHT)
    if group.share is None:
        return style.empty("A shift in price moves no volume", HEIGHT)
    largest = sorted(group.members, key=lambda member: -abs(member.volume))
    steps = [(title(event), event.volume), *((counterpart_name(group.kind, m), m.volume) for m in largest[:BARS])]
    if rest := largest[BARS:]:
        name = f"{len(rest)} others" if len(rest) > 1 else counterpart_name(group.kind, rest[0])
        steps.append((name, sum(member.volume for member in rest)))
    volumes = [volume for _, volume in steps]
    left = sum(volumes)
    names = [*(name for name, _ in steps), "Not accounted for" if left * event.direction > 0 else "Beyond the shift"]
    rows = list(range(len(names)))
    bars = {
        "type": "waterfall",
        "orientation": "h",
        "y": rows,
        "x": [*volumes, 0],
        "measure": ["relative"] * len(steps) + ["total"],
        "text": [*map(signed, volumes), number(abs(left))],
        "textposition": "auto",
        "textangle": 0,
        "cliponaxis": False,
        "hoverinfo": "skip",
        "increasing": {"marker": {"color": style.RISE}},
        "decreasing": {"marker": {"color": style.FALL}},
        "totals": {"marker": {"color": style.FRAME}},
        "connector": {"line": {"color": style.FRAME, "width": 1}},
    }
    ticks = [style.plain(name if len(name) <= 28 else name[:27] + "…") for name in names]
    labels: Spec = {"tickvals": rows, "ticktext": ticks, "tickfont": {"size": 12}, "ticklabelstandoff": 6}
    return {
        "data": [bars],
        "layout": style.layout(
            HEIGHT,
            xaxis=style.axis(unit, fixedrange=True),
            yaxis=style.axis(autorange="reversed", showgrid=False, zeroline=False, fixedrange=True, **labels),
            margin={"l": 8, "r": 36, "t": 6, "b": 30},
        ),
    }


def overlay_figure(connection: Connection, run: Run, event: Event, groups: Sequence[Group]) -> Spec:
    """The members' total, and that of each close counterpart's shifted flows, with the dated notes."""
    totals = [(title(event), list(dict.fromkeys(member.series_id for member in event.members)))]
    if group := main_group(groups):
        totals += [(counterpart_name(group.kind, member), member.series_ids) for member in group.members[:LINES]]
    observed = run_reading.load_observed(connection, run.id, {series_id for _, ids in totals for series_id in ids})
    first = min(one.first_period for one in observed.values())
    length = max(one.first_period + len(one.mass) for one in observed.values()) - first
    lines = [Line(name, _total([observed[i] for i in ids], first, length, run.measure)) for name, ids in totals]
    timeline = Timeline(first, run.calendar)
    dated = [
        (note.period(run.calendar), note.text) for note in notes.for_series(connection, event.product, event.origin)
    ]
    marks = [Mark(timeline.position(period), text) for period, text in dated if period is not None]
    unit = f"{event.unit}/t" if run.measure == "price" else event.unit
    return overlay(
        lines,
        timeline,
        unit=unit,
        marks=marks,
        shift=timeline.position(event.period),
        direction=event.direction,
        height=HEIGHT,
    )


def _total(parts: Sequence[Observed], first: int, length: int, measure: str) -> np.ndarray:
    """A period that is missing in any part is missing in the total: a partial sum would look like a fall."""
    table = np.full((len(parts), 2, length), np.nan)
    for row, part in zip(table, parts, strict=True):
        start = part.first_period - first
        row[:, start : start + len(part.mass)] = part.mass, part.value
    mass, value = table.sum(axis=0)
    return measure_values(mass, value, measure)
