"""A series in a hundred pixels: grey before the shift, coloured from it on, with gaps left open."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from markupsafe import Markup
from sqlalchemy import Connection, Row

from tsdash.runs.measures import Floats, measure_values
from tsdash.store.runs.result_reading import load_observed

WIDTH, HEIGHT, MARGIN = 1200, 240, 20  # tenths of a pixel, so that whole numbers are fine enough


def sparklines(connection: Connection, measure: str, rows: Sequence[Row[Any]]) -> dict[int, Markup]:
    """By series id, for rows of one run with the period to mark."""
    marks = {row.series_id: row.period for row in rows}
    observed = load_observed(connection, rows[0].run_id, marks) if rows else {}
    by_length: dict[int, list[int]] = {}
    for series_id, (_, mass, _) in observed.items():
        by_length.setdefault(len(mass), []).append(series_id)
    drawn: dict[int, Markup] = {}
    for ids in by_length.values():
        values = np.array([measure_values(observed[id_].mass, observed[id_].value, measure) for id_ in ids])
        shifts = [None if marks[id_] is None else marks[id_] - observed[id_].first_period for id_ in ids]
        drawn.update(zip(ids, draw(values, shifts), strict=True))
    return drawn


def draw(values: Floats, shifts: Sequence[int | None]) -> list[Markup]:
    """A sparkline for each row. A shift is the index of the first value at the new level."""
    present = np.isfinite(values)
    known = np.where(present, values, 0.0)
    low, high = known.min(axis=1, initial=0, keepdims=True), known.max(axis=1, initial=0, keepdims=True)
    scale = (HEIGHT - 2 * MARGIN) / np.where(high > low, high - low, 1)
    heights = (MARGIN + (high - known) * scale).astype(int).tolist()
    return [_svg(tuple(ys), there.tobytes(), shift) for ys, there, shift in zip(heights, present, shifts, strict=True)]


def draw_pair(own: Floats, other: Floats | None, shift: int, from_zero: bool = True) -> Markup:
    """A sparkline with a second line at the same scale. It stretches to fill its place."""
    lines = np.array([own] if other is None else [own, other])
    present, length = np.isfinite(lines), len(own)
    known = np.append(lines[present], [0.0] if from_zero or not present.any() else [])
    low, high = known.min(), known.max()
    heights = (MARGIN + (high - np.where(present, lines, low)) * (HEIGHT - 2 * MARGIN) / (high - low or 1)).astype(int)
    paths = [_path_form(there.tobytes(), 0, length) % tuple(ys) for ys, there in zip(heights, present, strict=True)]
    drawn = [f'<path class="{look}" d="{path}"/>' for look, path in zip(("after", "other"), paths, strict=False)]
    edge = _x(shift - 0.5, length)
    body = f'<rect x="{edge}" width="{WIDTH - edge}" height="{HEIGHT}"/>{"".join(reversed(drawn))}'
    box = f'viewBox="0 0 {WIDTH} {HEIGHT}" preserveAspectRatio="none"'
    return Markup(f'<svg class="spark pair" {box} aria-hidden="true">{body}</svg>')


def _svg(heights: tuple[int, ...], present: bytes, shift: int | None) -> Markup:
    def path(start: int, stop: int) -> str:
        return _path_form(present, start, stop) % heights[start:stop]

    length = len(heights)
    if shift is None:
        body = f'<path d="{path(0, length)}"/>'
    else:
        edge = _x(shift - 0.5, length)
        body = (
            f'<rect x="{edge}" width="{WIDTH - edge}" height="{HEIGHT}"/><path class="mark" d="M{edge} 0v{HEIGHT}"/>'
            f'<path d="{path(0, shift)}"/><path class="after" d="{path(max(shift - 1, 0), length)}"/>'
        )
    return Markup(f'<svg class="spark" viewBox="0 0 {WIDTH} {HEIGHT}" aria-hidden="true">{body}</svg>')


@lru_cache(maxsize=512)
def _path_form(present: bytes, start: int, stop: int) -> str:
    """A path with a place for each height. Most series have their gaps in common, and so their form."""
    parts, drawing = [], False
    for index, there in list(enumerate(present))[start:stop]:
        point = f"{_x(index, len(present))} %d"
        # h0 leaves a dot where a value stands alone, and %.0s swallows the height of a missing one.
        parts.append("%.0s" if not there else f"L{point}" if drawing else f"M{point}h0")
        drawing = bool(there)
    return "".join(parts)


def _x(index: float, length: int) -> int:
    return int(MARGIN + index * ((WIDTH - 2 * MARGIN) / max(length - 1, 1)))
