from sqlalchemy import select

from tests.casework.made_up import MAY, act, add_run, shift
from tsdash.runs.flags import Limits
from tsdash.store.casework import verdicts
from tsdash.store.runs import changes
from tsdash.store.runs.result_reading import flagged_clause
from tsdash.store.tables.runs import results

FLAGGED = flagged_clause(Limits())


def rows(store, run, *columns, where=FLAGGED):
    query = select(results.c.product, *columns).select_from(verdicts.with_findings(results, run.measure))
    with store.read() as connection:
        return sorted(map(tuple, connection.execute(query.where(results.c.run_id == run.id, where))))


def test_new_changed_and_gone_against_the_previous_run(store):
    names = ["same", "stronger", "weaker", "moved", "turned", "faded", "dropped"]
    then = add_run(store, *(shift(f"{name} CN DE") for name in names), shift("risen CN DE", t=3.0, q_value=0.4))
    now = add_run(
        store,
        shift("same CN DE", period=MAY + 2, t=11.0),
        shift("stronger CN DE", t=14.0),
        shift("weaker CN DE", t=7.0),
        shift("moved CN DE", period=MAY + 3),
        shift("turned CN DE", height=100.0),
        shift("faded CN DE", t=2.0, q_value=0.4),
        shift("risen CN DE"),
    )
    assert rows(store, now, *changes.columns(then.id, FLAGGED)) == [
        ("moved", "new", None),
        ("risen", "new", 3.0),
        ("same", None, 10.0),
        ("stronger", "changed", 10.0),
        ("turned", "new", None),
        ("weaker", "changed", 10.0),
    ]
    gone = rows(store, then, changes.t_in(now.id), where=changes.is_gone(now.id, FLAGGED))
    assert gone == [("dropped", None), ("faded", 2.0), ("moved", None), ("turned", None)]


def test_nothing_is_new_in_a_first_run(store):
    run = add_run(store, shift())
    assert rows(store, run, *changes.columns(None, FLAGGED)) == [("40112090", None, None)]
    assert rows(store, run, where=changes.is_new(None, FLAGGED) | changes.is_changed(None, FLAGGED)) == []


def test_the_join_gives_one_row_a_shift_and_filters_by_what_it_shows(store):
    act(store, add_run(store, shift("a CN DE")), verdict="explained")
    act(store, add_run(store, shift("a CN DE", period=MAY + 3)), verdict="suspicious")
    run = add_run(store, shift("a CN DE", period=MAY + 1), shift("b CN DE"))
    assert rows(store, run, verdicts.status, verdicts.outcome) == [("a", "closed", "explained"), ("b", "new", None)]
    assert rows(store, run, where=verdicts.status != "closed") == [("b",)]


def test_the_work_of_comparing_runs_grows_in_step_with_their_size(sqlite_store):
    def steps(count):
        then, now = (add_run(sqlite_store, *(shift(f"{i} CN DE", t=5.0 + i) for i in range(count))) for _ in range(2))
        ticks = []
        with sqlite_store.read() as connection:
            connection.connection.set_progress_handler(lambda: ticks.append(1), 100)
            connection.execute(select(*changes.columns(then.id, FLAGGED)).where(results.c.run_id == now.id)).all()
            connection.connection.set_progress_handler(None, 0)
        return len(ticks)

    small = steps(20)
    assert steps(80) < 6 * small
