"""The results of runs as CSV: one row a series, ranked, with further shifts in further columns."""

import heapq
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Row

from tsdash import periods
from tsdash.errors import UserError
from tsdash.exports.writer import Cell, Table, save_csv
from tsdash.runs.flags import Limits, is_flagged
from tsdash.store.database import Store
from tsdash.store.runs.run_reading import Run, get_run, list_runs, most_shifts, ranked_results

SHIFT_COLUMNS = ("shift_month", "shift", "t", "t_adjusted", "p_value", "q_value", "flagged")
COLUMNS = (
    *("product", "origin", "destination", "measure", "pattern", *SHIFT_COLUMNS),
    *("flow", "label", "percent", "tonnes", "money", "unit", "currency", "share", "basis", "reason", "gap_note"),
    *("warning_month", "warning_observed", "warning_expected", "panel", "run"),
)


def runs_to_export(
    store: Store, run_id: int | None = None, panel: str | None = None, measure: str | None = None
) -> list[Run]:
    """One run by its id; or else the current run of each panel, in the measure fitted last for it."""
    with store.read() as connection:
        if run_id is not None:
            if not (run := get_run(connection, run_id)):
                raise UserError(f"there is no complete run {run_id}")
            return [run]
        runs = [run for run in list_runs(connection) if panel in (None, run.panel_name) and not run.trial]
    current = {run.panel_id: run for run in reversed(runs) if measure in (None, run.measure)}
    if not current:
        wanted = (f" of the panel {panel!r}" if panel else "") + (f" for {measure}" if measure else "")
        raise UserError(f"there is no complete run{wanted} to export: make one with `tsdash fit`")
    return list(current.values())


def export_results(store: Store, path: Path, runs: Sequence[Run], limits: Limits, everything: bool = False) -> int:
    """Write the flagged series, or every series, and return their number. A failure leaves an older file as it was."""
    with store.read() as connection:
        most = max(most_shifts(connection, run.id) for run in runs)
        header = [*COLUMNS, *(f"{name}_{number}" for number in range(2, most + 1) for name in SHIFT_COLUMNS)]
        ranked = heapq.merge(*(_rows(connection, run, limits, everything) for run in runs), key=lambda row: -row[0])
        padded = (cells + [None] * (len(header) - len(cells)) for _, cells in ranked)
        return save_csv(Table("Results", header, padded), path)


def _rows(connection: Connection, run: Run, limits: Limits, everything: bool) -> Iterator[tuple[float, list[Cell]]]:
    for row, *further in ranked_results(connection, run.id, None if everything else limits):
        size = [row.percent, row.tonnes or None, row.money or None] if row.direction else [None] * 3
        cells = [
            *(row.product, row.origin, row.destination, run.measure, row.pattern, *_shift(row, run, limits)),
            *(row.flow, row.label, *size, row.unit, row.currency, row.share if row.direction else None, row.basis),
            *(row.reason, row.gap_note, _label(row.warning_period, run), row.warning_observed, row.warning_expected),
            *(run.panel_name, run.id, *(cell for shift in further for cell in _shift(shift, run, limits))),
        ]
        yield row.abs_t, cells


def _shift(row: Row[Any], run: Run, limits: Limits) -> list[Cell]:
    # `Row.t` is SQLAlchemy's own attribute, which hides the column.
    numbers = [row._mapping[name] for name in ("height", "t", "t_adjusted", "p_value", "q_value")]
    flagged = "true" if is_flagged(row, limits) else "false"
    return [_label(row.period, run), *(numbers if row.direction else [None] * len(numbers)), flagged]


def _label(period: int | None, run: Run) -> str | None:
    return None if period is None else periods.label(period, run.calendar)
