"""Leads as a table: a row for each gainer, and one for a lead without any."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from urllib.parse import urlencode

from sqlalchemy import Connection

from tsdash import periods
from tsdash.errors import UserError
from tsdash.exports.lead_looks import LOOKS
from tsdash.exports.table import LINK, Cell, Table
from tsdash.exports.writer import save_table
from tsdash.leads.lead import Lead, Move
from tsdash.leads.wording import headline
from tsdash.reference.countries import country_name
from tsdash.runs.leads.stored import ranked_leads
from tsdash.store.data.labels import product_names
from tsdash.store.database import Store
from tsdash.store.runs.run_reading import Run
from tsdash.store.tables.base import TOTAL_REPORTER

COLUMNS = (
    *("rank", "kind", "month", "flow", "product", "origin", "destination"),
    *("to_product", "to_origin", "to_destination", "tonnes", "money"),
    *("label", "story", "at_stake", "evidence", "p_value", "lead_tonnes", "lead_money", "taken_up"),
    *("price_ratio_before", "price_ratio_after", "duty", "duty_low", "duty_high", "unit", "currency"),
    *("earliest", "latest", "before_from", "before_until", "after_from", "after_until"),
    *("for", "against", "set_aside", "reporters", "related", "panel", "run", "id"),
)
_WORKBOOK_ONLY = ("partner", LINK, "gainer")


def export_leads(store: Store, path: Path, runs: Sequence[Run], everything: bool = False, site: str = "") -> int:
    """Write the default list of each run, or all its leads, and return their number. Ranks go on across runs."""
    if not (searched := [run for run in runs if "leads" in run.summary]):
        raise UserError(f"run {runs[0].id} is from before tsdash looked for leads: make a new one with `tsdash fit`")
    count = 0

    def of_run(connection: Connection, run: Run) -> Iterator[tuple[Run, Lead]]:
        return ((run, lead) for lead in ranked_leads(connection, run.id, everything))

    def rows(connection: Connection) -> Iterator[list[Cell]]:
        nonlocal count
        label, lists = product_names(connection).short, (of_run(connection, run) for run in searched)
        for run, lead in heapq.merge(*lists, key=lambda pair: (pair[1].aside is not None, -pair[1].score)):
            count += 1
            yield from _rows(run, lead, count, label(lead.product))

    with store.read() as connection:
        save_table(Table("Leads", COLUMNS, rows(connection), LOOKS, _WORKBOOK_ONLY), path, site)
    return count


def leads_table(connection: Connection, run: Run, leads: Iterable[Lead]) -> Table:
    """Some of one run's leads, with the ranks that they have in it."""
    label = product_names(connection).short
    rows = [row for lead in leads for row in _rows(run, lead, lead.rank, label(lead.product))]
    return Table("Leads", COLUMNS, rows, LOOKS, _WORKBOOK_ONLY)


def _rows(run: Run, lead: Lead, rank: int, label: str | None) -> Iterator[list[Cell]]:
    month, *months = (
        periods.label(period, lead.calendar)
        for period in (lead.period, lead.earliest, lead.latest, *lead.before, *lead.after)
    )
    subject, prices, duty = lead.subject, lead.prices, lead.duty
    rest: list[Cell] = [
        *(label, headline(lead), _rounded(lead.money), _rounded(lead.evidence), lead.p_value),
        *map(
            _rounded, (subject.tonnes, subject.money, lead.balance.taken_up if lead.balance and lead.gainers else None)
        ),
        *map(_rounded, (prices.ratio_before, prices.ratio_after) if prices else (None, None)),
        *((duty.caption, _rounded(duty.low), _rounded(duty.high)) if duty else [None] * 3),
        *(lead.unit if subject.tonnes is not None else None, lead.currency, *months),
        *(" ".join(lead.lines_for), " ".join(lead.lines_against), lead.aside),
        *(" ".join(move.reporter for move in lead.reporters), " ".join(lead.related), run.panel_name, run.id, lead.key),
        *(country_name(lead.partner), f"/lead?{urlencode({'run': run.id, 'id': lead.key})}"),
    ]
    first: list[Cell] = [rank, lead.kind, month, lead.flow, *_names(lead, subject)]
    for gainer in lead.gainers:
        name = gainer.product if lead.kind == "code" else country_name(gainer.partner)
        yield [*first, *_names(lead, gainer), _rounded(gainer.tonnes), _rounded(gainer.money), *rest, name]
    if not lead.gainers:
        own = (None, lead.money) if lead.kind == "price" else (subject.tonnes, subject.money)
        yield [*first, None, None, None, *map(_rounded, own), *rest, None]


def _names(lead: Lead, move: Move) -> tuple[str, str, str]:
    if lead.flow == "export":
        return move.product, TOTAL_REPORTER, move.partner
    return move.product, move.partner, TOTAL_REPORTER


def _rounded(figure: float | None) -> float | None:
    return None if figure is None else float(f"{figure:.9g}")
