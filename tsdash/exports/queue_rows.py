"""The queue as a table, with its verdicts and notes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from sqlalchemy import Connection

from tsdash import periods
from tsdash.exports.table import AMOUNT, CHANCE, LINK, PERCENT, TENTHS, WHOLE, Look, Table
from tsdash.reference.countries import country_name
from tsdash.reference.units import measure_unit
from tsdash.store.casework import findings
from tsdash.store.data.labels import product_names
from tsdash.store.runs import shifts
from tsdash.store.runs.run_reading import Run
from tsdash.store.tables.base import fitted_measure

COLUMNS = (
    *("product", "product_name", "origin", "origin_name", "destination", "destination_name", "flow"),
    *("measure", "pattern", "shift_month", "shift", "unit", "percent", "tonnes", "value", "currency"),
    *("t", "t_adjusted", "p_value", "q_value", "change", "abs_t_before"),
    *("status", "outcome", "assignee", "notes", "run"),
)
_WORKBOOK_ONLY = ("name", LINK)


def queue_table(connection: Connection, run: Run, rows: Iterable[Mapping[Any, Any]]) -> Table:
    """`rows` hold the columns of `results`, `verdicts.columns()` and `changes.columns()`."""
    return Table("Queue", COLUMNS, list(_cells(connection, run, list(rows))), _looks(run), _WORKBOOK_ONLY)


def _looks(run: Run) -> dict[str, Look]:
    period = "quarter" if run.calendar == "quarter" else "month"
    return {
        "product": Look("Product", linked=True),
        "name": Look("Product name", 44),
        "origin": Look("Origin code", 9),
        "origin_name": Look("Origin", 18),
        "destination": Look("Destination code", 13),
        "destination_name": Look("Destination", 18),
        "flow": Look("Flow", 8),
        "measure": Look("Measure", 11),
        "pattern": Look("Pattern", 10),
        "shift_month": Look(f"From {period}", 10),
        "shift": Look("Fitted step", 12, AMOUNT),
        "unit": Look("Unit", 8),
        "percent": Look("Change in percent", 12, PERCENT),
        "tonnes": Look(f"Tonnes a {period}", 12, AMOUNT),
        "value": Look(f"Value a {period}", 14, WHOLE),
        "currency": Look("Currency", 11),
        "t": Look("Strength (t)", 11, TENTHS),
        "t_adjusted": Look("Adjusted strength", 11, TENTHS),
        "p_value": Look("p-value", 11, CHANCE),
        "q_value": Look("q-value", 11, CHANCE),
        "change": Look("Since the last run", 12),
        "abs_t_before": Look("Strength last run", 11, TENTHS),
        "status": Look("Status", 13, words={"new": "not reviewed"}),
        "outcome": Look("Verdict"),
        "assignee": Look("Assignee"),
        "notes": Look("Notes", 60),
        "run": Look("Run", 7),
    }


def _cells(connection: Connection, run: Run, rows: list[Mapping[Any, Any]]) -> Iterator[list[Any]]:
    notes = defaultdict(list)
    for entry in findings.history_of(connection, [row["finding_id"] for row in rows]):
        if entry.note and not entry.undone:
            notes[entry.finding_id].append(f"{entry.note} ({entry.author}, {entry.at:%Y-%m-%d})")
    described = shifts.descriptions(connection, run.panel_id)
    names = product_names(connection, {row["product"] for row in rows})
    for row in rows:
        label, unit, currency = described[row["series_id"]]
        shifted, measure = row["period"] is not None, fitted_measure(row["scope"], run.measure)
        own = {
            "product_name": label,
            "origin_name": country_name(row["origin"]),
            "destination_name": country_name(row["destination"]),
            "measure": measure,
            "shift_month": periods.label(row["period"], run.calendar) if shifted else None,
            "shift": row["height"] if shifted else None,
            "unit": measure_unit(measure, unit, currency),
            "tonnes": row["tonnes"] if shifted and unit == "t" and measure != "price" else None,
            "value": row["money"] if shifted and currency else None,
            "currency": currency,
            "status": row["status"] if shifted else None,
            "change": row.get("change"),
            "abs_t_before": row.get("t_then"),
            "notes": "\n".join(notes.get(row["finding_id"], ())),
            "run": run.id,
            "name": names.short(row["product"]) if row["origin"] or row["destination"] else label,
            LINK: f"/series?run={row['run_id']}&id={row['series_id']}" + f"&shift={row['rank']}" * bool(row["rank"]),
        }
        yield [own[name] if name in own else row[name] for name in (*COLUMNS, *_WORKBOOK_ONLY)]
