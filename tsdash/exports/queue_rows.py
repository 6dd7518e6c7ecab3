"""The queue as a table, with its verdicts and notes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from sqlalchemy import Connection

from tsdash import periods
from tsdash.exports.writer import Table
from tsdash.reference.countries import country_name
from tsdash.reference.units import measure_unit
from tsdash.store.casework import findings
from tsdash.store.runs import shifts
from tsdash.store.runs.run_reading import Run

COLUMNS = (
    *("product", "product_name", "origin", "origin_name", "destination", "destination_name", "flow"),
    *("measure", "pattern", "shift_month", "shift", "unit", "percent", "tonnes", "value", "currency"),
    *("t", "t_adjusted", "p_value", "q_value", "change", "abs_t_before"),
    *("status", "outcome", "assignee", "notes", "run"),
)
_WIDTHS = {"product_name": 40, "origin_name": 18, "destination_name": 18, "notes": 60}


def queue_table(connection: Connection, run: Run, rows: Iterable[Mapping[Any, Any]]) -> Table:
    """`rows` hold the columns of `results`, `verdicts.columns()` and `changes.columns()`."""
    return Table("Queue", COLUMNS, _cells(connection, run, list(rows)), _WIDTHS)


def _cells(connection: Connection, run: Run, rows: list[Mapping[Any, Any]]) -> Iterator[list[Any]]:
    notes = defaultdict(list)
    for entry in findings.history_of(connection, [row["finding_id"] for row in rows]):
        if entry.note and not entry.undone:
            notes[entry.finding_id].append(f"{entry.note} ({entry.author}, {entry.at:%Y-%m-%d})")
    described = shifts.descriptions(connection, run.panel_id)
    for row in rows:
        label, unit, currency = described[row["series_id"]]
        shifted = row["period"] is not None
        own = {
            "product_name": label,
            "origin_name": country_name(row["origin"]),
            "destination_name": country_name(row["destination"]),
            "measure": run.measure,
            "shift_month": periods.label(row["period"], run.calendar) if shifted else None,
            "shift": row["height"] if shifted else None,
            "unit": measure_unit(run.measure, unit, currency),
            "tonnes": row["tonnes"] if shifted and unit == "t" and run.measure != "price" else None,
            "value": row["money"] if shifted and currency else None,
            "currency": currency,
            "status": row["status"] if shifted else None,
            "change": row.get("change"),
            "abs_t_before": row.get("t_then"),
            "notes": "\n".join(notes.get(row["finding_id"], ())),
            "run": run.id,
        }
        yield [own[name] if name in own else row[name] for name in COLUMNS]
