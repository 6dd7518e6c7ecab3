"""A series in a hundred pixels: grey before the shift, coloured from it on, with gaps left open."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from markupsafe import Markup
from sqlalchemy import Connection, Row

from tsdash.monitor.measures import measure_values
from tsdash.store.runs import load_observed

WIDTH, HEIGHT, MARGIN = 1200, 240, 20  # tenths of a pixel, so that whole numbers are fine enough


def sparklines(connection: Connection, measure: str, rows: Sequence[Row[Any]]) -> dict[int, Markup]:
    """By series id, for rows of one run with the period to mark."""
    marks = {row.series_id: row.period for row in rows}
    observed = load_observed(connection, rows[0].run_id, marks) if rows else {}
    return {
        series_id: sparkline(
            measure_values(mass, value, measure).tolist(),
            None if marks[series_id] is None else marks[series_id] - first,
        )
        for series_id, (first, mass, value) in observed.items()
    }


def sparkline(values: Sequence[float], shift: int | None) -> Markup:
    """`shift` is the index of the first value at the new level."""
    present = [value for value in values if math.isfinite(value)] or [0.0]
    low, high = min(0.0, *present), max(0.0, *present)
    step, scale = (WIDTH - 2 * MARGIN) / max(len(values) - 1, 1), (HEIGHT - 2 * MARGIN) / ((high - low) or 1)
    points = [
        f"{int(MARGIN + index * step)} {int(MARGIN + (high - value) * scale)}" if math.isfinite(value) else None
        for index, value in enumerate(values)
    ]
    if shift is None:
        body = f'<path d="{_path(points)}"/>'
    else:
        edge = int(MARGIN + (shift - 0.5) * step)
        body = (
            f'<rect x="{edge}" width="{WIDTH - edge}" height="{HEIGHT}"/><path class="mark" d="M{edge} 0v{HEIGHT}"/>'
            f'<path d="{_path(points[:shift])}"/><path class="after" d="{_path(points[max(shift - 1, 0) :])}"/>'
        )
    return Markup(f'<svg class="spark" viewBox="0 0 {WIDTH} {HEIGHT}" aria-hidden="true">{body}</svg>')


def _path(points: Iterable[str | None]) -> str:
    parts, drawing = [], False
    for point in points:
        if point:
            parts.append(f"L{point}" if drawing else f"M{point}h0")  # h0 leaves a dot where a value stands alone
        drawing = point is not None
    return "".join(parts)
