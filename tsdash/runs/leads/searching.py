"""Finding a run's leads in the figures that it stored, and storing them by rank."""

import pickle
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from tsdash.errors import scratch_file
from tsdash.leads.finding import find_leads
from tsdash.leads.heading import HEADING_DIGITS, Flagged, Knowledge, is_code
from tsdash.leads.lead import Lead
from tsdash.leads.ranking import rank
from tsdash.leads.records import Record, to_record
from tsdash.leads.reporting_changes import sweeping_changes
from tsdash.leads.telling.onward import Onward, with_onward
from tsdash.periods import PER_YEAR
from tsdash.runs.flags import Limits
from tsdash.runs.leads.headings import heading_batches
from tsdash.runs.workers import Workers
from tsdash.store.data.code_changes import code_changes
from tsdash.store.data.duties import all_duties
from tsdash.store.database import Store
from tsdash.store.runs import leads, trade
from tsdash.store.runs.run_reading import Run, list_runs
from tsdash.store.runs.run_writing import is_complete
from tsdash.store.runs.trade import Window
from tsdash.store.tables.base import SERIES


def store_leads(store: Store, run_id: int, pool: Workers = map, *, again: bool = False) -> Record:
    """Store the run's leads, and return their counts for its summary.

    A complete run keeps its own unless they are wanted `again`: the slower of two fits must not change what is shown.
    """
    with store.read() as connection:
        if (run := trade.window(connection, run_id)) is None:
            return {}
    knowledge, flagged = _known(store, run)
    batches = pool(partial(find_leads, knowledge=knowledge), heading_batches(store, run, flagged))
    with scratch_file() as spool:

        def keep(lead: Lead) -> tuple[int, bool]:
            place = spool.tell()
            pickle.dump(to_record(lead if lead.aside else with_onward(lead, partial(_onward, store, run))), spool)
            return place, lead.aside is not None

        def ranked() -> Iterator[Record]:
            for number, (place, _) in enumerate(places, start=1):
                spool.seek(place)
                yield pickle.load(spool) | {"rank": number}

        places = rank(batches, keep)
        aside = sum(is_aside for _, is_aside in places)
        counts = {"leads": len(places) - aside, "leads_aside": aside}
        with store.write() as connection:
            if trade.window(connection, run_id) and (again or not is_complete(connection, run_id)):
                leads.replace_leads(connection, run_id, ranked())
                leads.update_summary(connection, run_id, counts)
    return counts


def refresh_leads(store: Store) -> list[Run]:
    """Find the leads of each panel's latest runs again, after the duties have changed. Return the runs."""
    with store.read() as connection:
        latest = {(run.panel_id, run.measure): run for run in reversed(list_runs(connection))}
    runs = [run for run in latest.values() if "leads" in run.summary]
    for run in runs:
        store_leads(store, run.id, again=True)
    return runs


def _known(store: Store, run: Window) -> tuple[Knowledge, dict[int, list[Flagged]]]:
    flagged = defaultdict(list)
    with store.read() as connection:
        shifts = list(trade.flagged_shifts(connection, run.id, Limits()))
        regular, largest = trade.regular_flows(connection, run.id), leads.largest_shift(connection, run.id)
        duties, changes = all_duties(connection), code_changes(connection, since=_first_year(run))
    for shift in shifts:
        flagged[shift.series_id].append(Flagged(shift.rank, shift.period, shift.direction))
    of_series = [shift for shift in shifts if shift.scope == SERIES]
    sweeping = sweeping_changes(of_series, regular, run.last_period - run.first_period + 1, run.calendar)
    return Knowledge(duties, changes, sweeping, largest), flagged


def _first_year(run: Window) -> int:
    return run.first_period // PER_YEAR[run.calendar]


def _onward(store: Store, run: Window, product: str, origin: str, destination: str) -> Onward | None:
    """Other countries share only the first six digits of a code, so its parents will do."""
    parents = [product[:end] for end in range(HEADING_DIGITS, len(product), 2)] if is_code(product) else []
    with store.read() as connection:
        found = trade.route(connection, run, [product, *parents], origin, destination)
    if found is None:
        return None
    series, rows = found
    by_mass = any(row.mass for row in rows)
    figures = dict.fromkeys(range(rows[0].period, rows[-1].period) if series.absent == "zero" else (), 0.0)
    figures |= {row.period: row.mass if by_mass else row.value for row in rows}
    return Onward(series.product, figures, series.unit if by_mass else None, series.currency)
