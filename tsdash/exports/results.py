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
from tsdash.store.runs.result_reading import most_shifts, ranked_results
from tsdash.store.runs.run_reading import Run, get_run, list_runs
from tsdash.store.tables.base import PRICE, SERIES, fitted_measure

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


def export_results(
    store: Store, path: Path, runs: Sequence[Run], limits: Limits, everything: bool = False, scope: str = SERIES
) -> int:
    """Write the flagged series, or every series, and return their number. A failure leaves an older file as it was.

    With the scope of totals, a run on price gives its totals in price.
    """
    scopes = [(run, PRICE if scope != SERIES and run.measure == "price" else scope) for run in runs]
    if scope != SERIES and not any(its_scope in run.summary.get("totals", ()) for run, its_scope in scopes):
        raise UserError(_no_totals(runs[0], scope))
    with store.read() as connection:
        most = max(most_shifts(connection, run.id, its_scope) for run, its_scope in scopes)
        header = [*COLUMNS, *(f"{name}_{number}" for number in range(2, most + 1) for name in SHIFT_COLUMNS)]
        rows = (_rows(connection, run, its_scope, limits, everything) for run, its_scope in scopes)
        ranked = heapq.merge(*rows, key=lambda row: -row[0])
        padded = (cells + [None] * (len(header) - len(cells)) for _, cells in ranked)
        return save_csv(Table("Results", header, padded), path)


def _no_totals(run: Run, scope: str) -> str:
    if "totals" not in run.summary:
        return f"run {run.id} was made before there were totals: make a new one with `tsdash fit`"
    needs = "both mass and value" if scope == PRICE and run.summary["totals"] else "products, origins and destinations"
    return f"run {run.id} has no such totals: they need a panel with {needs}"


def _rows(
    connection: Connection, run: Run, scope: str, limits: Limits, everything: bool
) -> Iterator[tuple[float, list[Cell]]]:
    measure = fitted_measure(scope, run.measure)
    for row, *further in ranked_results(connection, run.id, None if everything else limits, scope):
        size = [row.percent, row.tonnes or None, row.money or None] if row.direction else [None] * 3
        cells = [
            *(row.product, row.origin, row.destination, measure, row.pattern, *_shift(row, run, limits)),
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
