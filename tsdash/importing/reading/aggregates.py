"""Holding back the rows of aggregates until all files are read, since their details may come last."""

from itertools import chain
from typing import IO

import numpy as np

from tsdash.importing.report import Report
from tsdash.importing.storing.spool import Spool
from tsdash.reference.overlaps import KEY_FIELDS, beside_details

LEFT_OUT = "totals and other aggregates"
_KEY = np.dtype([(name, "i4") for name in KEY_FIELDS])


class HeldAggregates:
    """Passes rows on to the spool: details at once, and at the end the aggregates that stand alone."""

    def __init__(self, spool: Spool, file: IO[bytes]) -> None:
        self.spool = spool
        self._held = Spool(file)
        self._held.vocabulary = spool.vocabulary

    def add(self, rows: np.ndarray, is_aggregate: np.ndarray) -> None:
        if is_aggregate.any():
            self._held.add(rows[is_aggregate])
            rows = rows[~is_aggregate]
        self.spool.add(rows)

    def release(self, report: Report) -> None:
        if not self._held.rows:
            return
        keys = np.concatenate([rows[list(KEY_FIELDS)].astype(_KEY) for rows in self._held.batches()])
        covered = beside_details(keys, chain([keys], self.spool.batches()), self.spool.vocabulary.texts)
        report.leave_out(LEFT_OUT, covered.sum())
        for rows in self._held.batches():
            self.spool.add(rows[~covered[: len(rows)]])
            covered = covered[len(rows) :]
