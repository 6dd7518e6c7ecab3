"""Known diversions, from a file through a real fit to an event and its counterparts."""

import tsdash
from tests.casework.made_up import find_events
from tsdash import periods
from tsdash.casework import triage
from tsdash.casework.counterparts import counterparts
from tsdash.demo.panel import DIVERSION, made_up_panel
from tsdash.importing import import_files
from tsdash.nlts.codec import unpack
from tsdash.runs.leads.stored import ranked_leads
from tsdash.runs.prune import delete_run
from tsdash.runs.run import run_panel
from tsdash.runs.settings import Settings
from tsdash.store.casework import findings
from tsdash.store.runs import result_reading, run_reading


def fitted(store, table, path):
    table.to_csv(path, index=False)
    import_files(store, [path])
    return run_panel(store, Settings())


def test_the_duty_on_lorry_tyres_is_one_event_and_its_volume_is_traced(sqlite_store, shared):
    import_files(sqlite_store, [shared / "data/trade/tyres_2017_2020.csv.gz"])
    run = run_panel(sqlite_store, Settings())
    with sqlite_store.read() as connection:
        top = find_events(connection, run)[:3]
        (event,) = [one for one in top if (one.product, one.origin, one.direction) == ("40112090", "CN", -1)]
        lead = next(ranked_leads(connection, run.id, limit=1))
    assert "2018-02" <= periods.label(event.period) <= "2018-05"
    assert len(event.destinations) >= 17
    assert {"TH", "VN", "KR"} <= {gainer.partner for gainer in lead.gainers}


def test_the_demos_diversion_is_found(sqlite_store, tmp_path):
    run = fitted(sqlite_store, made_up_panel(300), tmp_path / "demo.csv")
    with sqlite_store.read() as connection:
        event = find_events(connection, run)[0]
        of_series = counterparts(connection, run, *event.anchor)[0]
    assert (event.product, event.origin, event.direction) == (DIVERSION.product, DIVERSION.old_origin, -1)
    assert periods.label(event.period) == DIVERSION.month
    assert set(event.destinations) == set(DIVERSION.destinations)
    assert of_series.members[0].origin == DIVERSION.new_origin
    assert 0.7 < of_series.members[0].share < 1  # 85% is what was made up


def test_verdicts_and_a_saved_refit_outlive_a_new_month_and_pruning(store, tmp_path):
    table = made_up_panel(16)
    first = fitted(store, table[table["period"] < "2024-12"], tmp_path / "first.csv")
    with store.read() as connection:
        event = find_events(connection, first)[0]
        refit = tsdash.fit(result_reading.load_series(connection, first.id, event.anchor[0]).mass, trend=0)
    targets = [triage.Target(member.series_id, member.rank) for member in event.members]
    triage.act(store, first.id, targets, "a", verdict="suspicious")
    triage.save_refit(store, first.id, targets[0], "a", {"A": 0}, refit)

    second = fitted(store, table[table["period"] == "2024-12"], tmp_path / "second.csv")
    delete_run(store, first.id)
    with store.read() as connection:
        assert run_reading.get_run(connection, first.id) is None
        keys = [(member.series_id, member.rank) for member in find_events(connection, second)[0].members]
        found = findings.of_shifts(connection, second.id, keys).values()
        saved = findings.history_of(connection, [one.id for one in found])[-1]
        stored = unpack(findings.saved_fit(connection, saved.finding_id, saved.version))
    assert [one.outcome for one in found] == ["suspicious"] * len(DIVERSION.destinations)
    assert triage.describe(saved).startswith(f"saved a refit (A = 0: shift in {DIVERSION.month}, t = -")
    assert stored.shift.height == refit.shift.height
