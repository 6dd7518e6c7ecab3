"""A panel's window as it stood when the run began, in pages of whole products.

Gaps depend on all series, so the panel is read before any is fitted. It goes to a temporary file,
which keeps memory flat and lets an import go ahead during the fit.
"""

import hashlib
import pickle
from collections.abc import Iterator
from typing import IO

import numpy as np
from sqlalchemy import Connection

from tsdash import periods
from tsdash.reference.code_changes import CodeChanges
from tsdash.reference.units import PARCEL_VALUE
from tsdash.runs.measures import Floats
from tsdash.runs.panel.blocks import Figures
from tsdash.runs.panel.changed_codes import ChangedCodes
from tsdash.runs.panel.gaps import Gaps, Mask
from tsdash.runs.settings import Settings, UnfitPanel
from tsdash.store.data import panels
from tsdash.store.data.code_changes import code_changes
from tsdash.store.data.panels import Keys, Panel

PAGE_SIZE = 2000


class Snapshot:
    """Making one reads the panel; `pages` then hands it out."""

    def __init__(self, connection: Connection, panel: Panel, settings: Settings, spool: IO[bytes]) -> None:
        self.panel, self._spool = panel, spool
        self.first, self.last = _window(connection, panel, settings)
        window = range(self.first, self.last + 1)
        changes = _changes(connection, panel, window)
        self._gaps = Gaps(self.first, len(window), panel.calendar, changes) if panel.aligned else None
        products = panels.traded_products(connection, panel.id) if changes else set()
        self.codes = ChangedCodes(changes, products, window, panel.calendar)
        if wanted := self.codes.codes_to_read:
            pages = panels.read_pages(connection, panel.id, self.first, self.last, PAGE_SIZE, wanted)
            self.codes.prepare(_spread(keys, rows, self.first, self.last) for keys, rows in pages)
        self.count = self._pages = self.series_with_gaps = 0
        self.digest = self._read(connection, settings.length(panel)) + changes.digest
        if self._gaps:
            self._gaps.infer()

    def pages(self) -> Iterator[Figures]:
        """The series with their gaps. `series_with_gaps` is known after the last page."""
        self._spool.seek(0)
        self.series_with_gaps = 0
        for _ in range(self._pages):
            page, reported = pickle.load(self._spool)
            if self._gaps:
                missing, notes = self._gaps.of_series(page.keys, reported)
                page.mass[missing] = page.value[missing] = np.nan
                both = zip(page.gap_notes, notes, strict=True)
                page.gap_notes[:] = [" ".join(filter(None, pair)) or None for pair in both]
                self.series_with_gaps += int(missing.any(axis=1).sum())
            yield page

    def notes(self) -> list[str]:
        """The gaps, in sentences."""
        return self._gaps.notes() + self.codes.notes() if self._gaps else []

    def _read(self, connection: Connection, length: int) -> str:
        # Apart, so that the digest does not depend on where the pages are cut.
        digests = [hashlib.sha256() for _ in range(4)]
        size = PAGE_SIZE if self._gaps else 1  # without a common window, each series is a page
        for keys, rows in panels.read_pages(connection, self.panel.id, self.first, self.last, size):
            for page, reported in self._laid_out(keys, rows, length):
                names = "".join(repr((page.first_period, key)) for key in page.keys.tolist()).encode()
                parts = names, page.mass.tobytes(), page.value.tobytes(), reported.tobytes()
                for digest, part in zip(digests, parts, strict=True):
                    digest.update(part)
                if self._gaps:
                    self._gaps.observe(page.keys, reported)
                pickle.dump((page, reported), self._spool)
                self.count += len(page)
                self._pages += 1
        return "".join(digest.hexdigest() for digest in digests)

    def _laid_out(self, keys: Keys, rows: Floats, length: int) -> Iterator[tuple[Figures, Mask]]:
        if self._gaps:
            yield self.codes.joined(_spread(keys, rows, self.first, self.last))
            return
        for place in range(len(keys)):
            own = rows[rows[:, 0] == place]
            last = int(own[:, 1].max()) if len(own) else self.last
            first = max(int(own[:, 1].min()), last - length + 1) if len(own) else last
            own[:, 0] = 0
            yield _spread(keys[place : place + 1], own[own[:, 1] >= first], first, last)


def _changes(connection: Connection, panel: Panel, window: range) -> CodeChanges:
    if panel.calendar == "undated" or not panel.aligned:
        return CodeChanges()
    return code_changes(connection, since=window[0] // periods.PER_YEAR[panel.calendar])


def _spread(keys: Keys, rows: Floats, first: int, last: int) -> tuple[Figures, Mask]:
    """Lay observations out as series x periods, and say which cells have a figure."""
    shape = (len(keys), last - first + 1)
    cells = rows[:, 0].astype(np.intp), rows[:, 1].astype(np.intp) - first
    has_rows = np.bincount(cells[0], minlength=len(keys)) > 0
    figures, reported = np.zeros((2, *shape)), np.zeros(shape, bool)
    figures[:, keys["absent"] != "zero"] = np.nan
    for table, column in zip(figures, rows[:, 2:].T, strict=True):
        table[cells] = column
        known = np.isfinite(column)
        # A file without values does not say that they are zero.
        table[has_rows & (np.bincount(cells[0][known], minlength=len(keys)) == 0)] = np.nan
        reported[cells] |= known
    # An import stores an unreported weight as missing, unless it came apart from its value or before that rule.
    is_weighed = keys["is_trade"] & (keys["unit"] == "t")
    figures[0][(figures[0] == 0) & (figures[1] > PARCEL_VALUE) & is_weighed[:, None]] = np.nan
    figures[1, ~has_rows & ~keys["currency"].astype(bool)] = np.nan
    return Figures(keys, first, figures[0], figures[1], np.full(len(keys), None)), reported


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
