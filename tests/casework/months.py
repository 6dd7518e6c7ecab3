"""Made-up runs, one a month, with given shifts, early warnings and leads. Each is carried over as a fitted one is."""

from dataclasses import replace

from sqlalchemy import select, update

from tests.casework.made_up import MAY, START, add_run, shift
from tsdash.casework import triage
from tsdash.casework.cases.gathering import all_cases
from tsdash.casework.lead_verdicts import lead_states
from tsdash.casework.triage_inputs import parse_targets
from tsdash.leads.lead import Held, Lead, Level, Move
from tsdash.leads.records import to_record
from tsdash.runs.following import carry_over
from tsdash.runs.leads.stored import ranked_leads
from tsdash.store.runs.leads import replace_leads
from tsdash.store.tables.data import series
from tsdash.store.tables.runs import early_warnings, results, runs

# They get these ids, since every month holds them in this order.
KEYS = ("40112090 CN DE", "40112090 CN FR", "40112090 TH DE", "40112090 CN TOTAL", "401120 CN TOTAL")
GERMANY, FRANCE, GAINER, TOTAL, PARENT = range(1, 6)


def month(store, until=MAY + 8, shifts=(), warnings=(), leads=(), trial=False):
    """`shifts` and `warnings` hold a series' id, a period and a size. A shift may add columns of its row."""
    rows = []
    for series_id, key in enumerate(KEYS, start=1):
        own = [one for one in shifts if one[0] == series_id]
        found = [shift(key, one[1], one[2], rank=rank, **dict(*one[3:])) for rank, one in enumerate(own)]
        rows += found or [shift(key, None, 0.0)]
    run = replace(add_run(store, *rows), last_period=until, trial=trial)
    with store.write() as connection:
        connection.execute(update(runs).where(runs.c.id == run.id).values(last_period=until, trial=trial))
        connection.execute(update(series).where(series.c.destination == "TOTAL").values(scope="total"))
        connection.execute(update(results).where(results.c.destination == "TOTAL").values(scope="total"))
        for series_id, period, size in warnings:
            row = {"period": period, "months": until - period + 1, "observed": 1000 + size, "expected": 1000}
            row |= {"t": 5, "p_value": 1e-4, "share": 0.1, "tonnes": size, "money": 2000 * size}
            connection.execute(early_warnings.insert(), row | {"run_id": run.id, "series_id": series_id})
        flagged = dict(connection.execute(select(*results.c["series_id", "period"]).filter_by(run_id=run.id)).all())
        told = [replace(one, held=tuple(_held(one, flagged))) for one in leads]
        replace_leads(connection, run.id, [to_record(one) | {"rank": rank} for rank, one in enumerate(told, start=1)])
        carry_over(connection, run)
    return run


def lead(period=MAY, change=-300.0, total=TOTAL, gainers=("TH",)):
    product, other = ("40112090", "401120") if total == TOTAL else ("401120", "40112090")

    def move(total_id, partner, size):
        return Move(total_id, product, partner, Level(1000, 2e6), Level(1000 + size, 2e6), size, (1000.0,) * 48)

    return Lead(
        *("origin" if gainers else "shift", "import", -1, "mass", "t", "EUR", "month", START),
        *(period, period, period, (period - 6, period - 1), (period, period + 5), move(total, "CN", change)),
        *(1e-6, 0.99, 6e5),
        gainers=tuple(move(99, partner, 100.0) for partner in gainers),
        related=(other,),
    )


def _held(one, flagged):
    yield Held(one.subject.total_id, "subject", True, None)
    for series_id, role in ((GERMANY, "subject"), (FRANCE, "subject"), (GAINER, "gainer")):
        is_in_story = flagged[series_id] is not None and abs(flagged[series_id] - one.period) <= 2
        yield Held(series_id, role, False, 0 if is_in_story else None)


def lead_state(store, run):
    with store.read() as connection:
        [state] = lead_states(connection, run, list(ranked_leads(connection, run.id))).values()
    return state


def act_on(store, run, shown, author="a", **what):
    """As from the row of a lead's state or of a case."""
    return triage.act(store, run.id if run else 0, parse_targets(list(map(list, shown.targets))), author, **what)


def cases(store):
    with store.read() as connection:
        return all_cases(connection)
