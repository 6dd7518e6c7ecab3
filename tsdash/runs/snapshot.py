"""A panel's window as it stood when the run began, with its gaps and markets.

Gaps and markets depend on all series, so the panel is read before any is fitted. It goes to a
temporary file, which keeps memory flat and lets an import go ahead during the fit.
"""

import hashlib
import pickle
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from tsdash import periods
from tsdash.runs.gaps import Gaps
from tsdash.runs.measures import Floats, measure_values
from tsdash.runs.settings import Settings, UnfitPanel
from tsdash.store.data import panels
from tsdash.store.data.panels import Panel, SeriesKey

BATCH_SIZE = 200
LONG_SERIES_BATCH_SIZE = 8  # of an unaligned panel, whose series may be twenty times as long


@dataclass
class Series:
    key: SeriesKey
    first_period: int
    mass: Floats
    value: Floats
    reported: NDArray[np.bool_]  # the periods that have a figure
    gap_note: str | None = None
    market: float | None = None  # the reporter's mean trade in the product, in the run's measure


class Snapshot:
    def __init__(
        self, connection: Connection, panel: Panel, settings: Settings, measure: str, spool: IO[bytes]
    ) -> None:
        self._panel, self._measure, self._spool = panel, measure, spool
        self.first, self.last = _window(connection, panel, settings)
        self._gaps = Gaps(self.first, self.last - self.first + 1, panel.calendar) if panel.aligned else None
        self._markets: dict[tuple[str | None, ...], float] = defaultdict(float)
        self.count = self._batches = self.series_with_gaps = 0
        self.digest = self._read(connection, settings.length(panel))
        if self._gaps:
            self._gaps.infer()
        self._add_up_markets()

    def batches(self) -> Iterator[list[Series]]:
        for batch in self._with_gaps():
            for series in batch:
                if self._has_market(series):
                    series.market = self._markets[self._market(series.key)]
            yield batch

    def notes(self) -> list[str]:
        return self._gaps.notes() if self._gaps else []

    def _read(self, connection: Connection, length: int) -> str:
        digest = hashlib.sha256()
        size = BATCH_SIZE if self._panel.aligned else LONG_SERIES_BATCH_SIZE
        for page in panels.read_pages(connection, self._panel.id, self.first, self.last, size):
            batch = [self._spread(key, rows, length) for key, rows in page]
            for series, (key, rows) in zip(batch, page, strict=True):
                digest.update(repr(key).encode() + rows.tobytes())
                if self._gaps:
                    self._gaps.observe(key, series.reported)
            pickle.dump(batch, self._spool)
            self.count += len(batch)
            self._batches += 1
        return digest.hexdigest()

    def _spread(self, key: SeriesKey, rows: Floats, length: int) -> Series:
        """Lay a series' rows out over its window."""
        first, last = self.first, self.last
        if not self._panel.aligned:
            last = int(rows[-1, 0]) if len(rows) else last
            first = max(int(rows[0, 0]), last - length + 1) if len(rows) else last
            rows = rows[rows[:, 0] >= first]
        index, known = rows[:, 0].astype(np.int64) - first, np.isfinite(rows[:, 1:])
        figures = np.full((2, last - first + 1), 0.0 if key.absent == "zero" else np.nan)
        figures[:, index] = rows[:, 1:].T
        if len(rows):
            figures[~known.any(axis=0)] = np.nan  # a file without values does not say that they are zero
        elif key.currency is None:
            figures[1] = np.nan
        reported = np.zeros(last - first + 1, bool)
        reported[index] = known.any(axis=1)
        return Series(key, first, figures[0], figures[1], reported)

    def _with_gaps(self) -> Iterator[list[Series]]:
        self._spool.seek(0)
        for _ in range(self._batches):
            batch: list[Series] = pickle.load(self._spool)
            if self._gaps:
                for series in batch:
                    missing, series.gap_note = self._gaps.of_series(series.key, series.reported)
                    series.mass[missing] = series.value[missing] = np.nan
            yield batch

    def _add_up_markets(self) -> None:
        for batch in self._with_gaps():
            for series in batch:
                self.series_with_gaps += series.gap_note is not None
                if self._has_market(series):
                    values = measure_values(series.mass, series.value, self._measure)
                    if (known := values[np.isfinite(values)]).size:
                        self._markets[self._market(series.key)] += float(np.abs(known).sum()) / known.size

    def _has_market(self, series: Series) -> bool:
        return series.key.is_trade and self._measure != "price"

    def _market(self, key: SeriesKey) -> tuple[str | None, ...]:
        """The code is matched whole, so a parent product is never added to its children."""
        return key.flow, key.product, key.reporter, key.currency if self._measure == "value" else key.unit


def _window(connection: Connection, panel: Panel, settings: Settings) -> tuple[int, int]:
    span = panels.span(connection, panel.id)
    if span is None:
        raise UnfitPanel(f"the panel {panel.name!r} has no observations")
    first, last = span
    if (until := settings.last_period(panel.calendar)) is not None:
        if until < first:
            start = periods.label(first, panel.calendar)
            raise UnfitPanel(f"the panel {panel.name!r} starts in {start}, after {settings.until}")
        last = min(last, until)
    return max(first, last - settings.length(panel) + 1) if panel.aligned else first, last
