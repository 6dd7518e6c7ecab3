from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

from tests.casework.made_up import MAY, act, add_run, finding, history, seen, shift
from tsdash.casework import triage
from tsdash.casework.triage import Target
from tsdash.errors import UserError


def state(store, run, series_id=1, rank=0):
    found = finding(store, run, series_id, rank)
    return found.status, found.outcome, found.assignee


def test_each_change_is_in_the_history_with_who_and_when(store):
    run = add_run(store, shift())
    assert state(store, run) == ("new", None, None)
    act(store, run, "a", verdict="in review", assignee="b")
    act(store, run, "b", verdict="suspicious", note="Asked for the invoices")

    assert state(store, run) == ("closed", "suspicious", "b")
    entries = history(store, run)
    assert [(entry.author, triage.describe(entry), entry.note) for entry in entries] == [
        ("a", "marked it in review and assigned it to b", None),
        ("b", "closed it as suspicious and wrote a note", "Asked for the invoices"),
    ]
    assert abs(datetime.now(UTC).replace(tzinfo=None) - entries[0].at).total_seconds() < 600


def test_repeating_a_verdict_writes_nothing(store):
    run = add_run(store, shift())
    act(store, run, verdict="explained")
    assert act(store, run, verdict="explained").action_id is None
    assert len(history(store, run)) == 1


def test_undo_walks_back_and_only_adds_to_the_history(store):
    run = add_run(store, shift(), shift("40112090 CN FR"))
    act(store, run, verdict="in review")
    triage.act(store, run.id, [seen(store, run, 1), seen(store, run, 2)], "a", verdict="explained", note="Duty")

    assert triage.undo(store, "a").changed == 2
    assert [state(store, run, i)[0] for i in (1, 2)] == ["in review", "new"]
    assert triage.undo(store, "a").message == "Undone for 40112090 CN → DE: marked it in review."
    assert state(store, run) == ("new", None, None)
    assert [(entry.note, entry.undone) for entry in history(store, run)] == [
        *[(None, True), ("Duty", True)],
        *[(None, False), (None, False)],
    ]
    with pytest.raises(UserError, match="nothing to undo"):
        triage.undo(store, "a")


def test_an_action_is_undone_once_and_by_its_author(store):
    run = add_run(store, shift())
    action = act(store, run, "a", verdict="explained").action_id
    with pytest.raises(UserError, match="Only a can"):
        triage.undo(store, "b", action)
    triage.undo(store, "a", action)
    with pytest.raises(UserError, match="undone already"):
        triage.undo(store, "a", action)


def test_undo_leaves_a_later_verdict_standing(store):
    run = add_run(store, shift(), shift("40112090 CN FR"))
    triage.act(store, run.id, [Target(1), Target(2)], "a", verdict="explained")
    act(store, run, "b", verdict="suspicious")

    receipt = triage.undo(store, "a")
    assert "CN → DE: b closed it as suspicious" in receipt.message
    assert [state(store, run, i)[1] for i in (1, 2)] == ["suspicious", None]


def test_an_unseen_verdict_is_kept_and_so_is_the_late_note(store):
    run = add_run(store, shift(), shift("40112090 CN FR"))
    act(store, run, "a", verdict="suspicious")

    receipt = triage.act(store, run.id, [Target(1), Target(2)], "b", verdict="explained", note="A duty")
    assert receipt.changed == 1
    assert "a closed it as suspicious" in receipt.message
    assert [state(store, run, i)[1] for i in (1, 2)] == ["suspicious", "explained"]
    assert history(store, run)[-1].note == "A duty"

    assert not act(store, run, "b", verdict="explained").conflicts
    assert state(store, run)[1] == "explained"


def test_edits_of_different_things_both_apply(store):
    run = add_run(store, shift())
    act(store, run, "a", assignee="c", note="For c")
    assert not triage.act(store, run.id, [Target(1)], "b", verdict="in review").conflicts
    assert state(store, run) == ("in review", None, "c")


def test_an_edit_that_was_undone_is_no_conflict(store):
    run = add_run(store, shift())
    act(store, run, "a", verdict="suspicious")
    triage.undo(store, "a")
    assert not triage.act(store, run.id, [Target(1)], "b", verdict="explained").conflicts


def test_of_simultaneous_verdicts_one_wins_and_the_others_are_told(store):
    run = add_run(store, shift())
    verdicts = ["suspicious", "explained", "data error", "false alarm"]
    with ThreadPoolExecutor(4) as pool:
        receipts = list(pool.map(lambda v: triage.act(store, run.id, [Target(1)], v, verdict=v, note=v), verdicts))
    winners = [verdict for verdict, receipt in zip(verdicts, receipts, strict=True) if not receipt.conflicts]
    assert winners == [state(store, run)[1]]
    assert {entry.note for entry in history(store, run)} == set(verdicts)


def test_a_verdict_follows_its_shift_for_two_months_in_its_direction_and_measure(store):
    act(store, add_run(store, shift()), verdict="explained")
    kept = [state(store, add_run(store, shift(period=MAY + moved)))[1] for moved in (-3, -2, 0, 2, 3)]
    assert kept == [None, "explained", "explained", "explained", None]
    assert state(store, add_run(store, shift(height=100.0)))[0] == "new"
    assert state(store, add_run(store, shift(), measure="value"))[0] == "new"


def test_each_shift_of_a_series_is_a_finding_whatever_its_rank(store):
    act(store, add_run(store, shift(), shift(period=MAY + 12, rank=1)), rank=1, verdict="suspicious")
    swapped = add_run(store, shift(period=MAY + 12), shift(rank=1))
    assert [state(store, swapped, rank=rank)[1] for rank in (0, 1)] == ["suspicious", None]


def test_a_shift_between_two_findings_belongs_to_the_older(store):
    act(store, add_run(store, shift()), verdict="explained")
    act(store, add_run(store, shift(period=MAY + 3)), verdict="suspicious")
    outcomes = [state(store, add_run(store, shift(period=MAY + moved)))[1] for moved in (1, 2, 3, 5)]
    assert outcomes == ["explained", "explained", "suspicious", "suspicious"]


def test_a_closed_finding_comes_back_only_when_its_shift_has_clearly_grown(store):
    older = add_run(store, shift(height=-400.0))
    act(store, add_run(store, shift(height=-100.0)), verdict="explained")
    assert state(store, older)[0] == "closed"
    assert state(store, add_run(store, shift(height=-140.0, t=30.0)))[0] == "closed"

    grown = add_run(store, shift(height=-160.0))
    assert finding(store, grown).reopened
    assert state(store, grown) == ("new", None, None)
    act(store, grown, verdict="explained")
    assert state(store, add_run(store, shift(height=-200.0)))[0] == "closed"
    triage.undo(store, "a")
    assert finding(store, grown).reopened


@pytest.mark.parametrize(
    ("what", "cause"),
    [
        ({"verdict": "fraud"}, "A verdict is one of"),
        ({"verdict": ["closed"]}, "A verdict is one of"),
        ({"note": "x" * 5001}, "at most 5,000 characters"),
        ({"note": 7}, "must be text"),
        ({"note": " \n"}, "nothing to save"),
        ({"assignee": "x" * 101}, "at most 100 characters"),
    ],
)
def test_bad_input_is_refused_with_its_cause(sqlite_store, what, cause):
    run = add_run(sqlite_store, shift())
    with pytest.raises(UserError, match=cause):
        act(sqlite_store, run, **what)
    assert history(sqlite_store, run) == []


def test_one_bad_target_stops_the_whole_action(store):
    run = add_run(store, shift(), shift("40112090 CN FR", period=None, height=0.0))
    for run_id, other in [(run.id, 2), (run.id, 99), (99, 1), (2**40, 1), ("1", 1)]:
        with pytest.raises(UserError, match="Only a shift"):
            triage.act(store, run_id, [Target(1), Target(other)], "a", verdict="explained")
    with pytest.raises(UserError, match="not a finding"):
        Target(2**31)
    assert state(store, run)[0] == "new"


def test_a_note_is_kept_as_written_less_what_no_database_holds(store):
    run = add_run(store, shift())
    act(store, run, note="=1+1 <b>'é'</b>\n🙂\x00\ud800")
    assert history(store, run)[0].note == "=1+1 <b>'é'</b>\n🙂"
