import pytest

from tests.casework.made_up import MAY, act, finding, history
from tests.casework.months import FRANCE, GAINER, GERMANY, PARENT, TOTAL, act_on, lead, lead_state, month
from tsdash.casework import triage
from tsdash.casework.lead_verdicts import touched_states
from tsdash.casework.triage_inputs import LeadTarget, parse_targets
from tsdash.errors import UserError
from tsdash.store.casework.sightings import WARNING


@pytest.fixture
def store(sqlite_store):
    return sqlite_store


def outcome(store, run, series_id=GERMANY, rank=0):
    return finding(store, run, series_id, rank).outcome


@pytest.mark.parametrize(
    ("moved", "more", "follows"),
    [(4, {}, True), (-6, {}, True), (-7, {}, False), (-9, {"earliest": MAY - 10, "latest": MAY - 1}, True)],
)
def test_a_finding_follows_its_shift_for_six_months_or_within_the_doubt(store, moved, more, follows):
    first = month(store, shifts=[(GERMANY, MAY, -100.0)])
    act(store, first, verdict="suspicious")
    second = month(store, shifts=[(GERMANY, MAY + moved, -100.0, more)])
    assert (outcome(store, first), outcome(store, second)) == ("suspicious", "suspicious" if follows else None)


def test_the_history_tells_of_the_move_and_undo_passes_over_it(store):
    act(store, month(store, shifts=[(GERMANY, MAY, -100.0)]), verdict="suspicious")
    moved = month(store, shifts=[(GERMANY, MAY + 4, -100.0)])
    assert triage.describe(history(store, moved)[-1]) == "followed it to the shift of Sep 2022, in run 2"
    triage.undo(store, "a")
    assert finding(store, moved).status == "new"


def test_a_verdict_does_not_pass_to_another_shift(store):
    both = [(GERMANY, MAY, -100.0), (GERMANY, MAY + 4, -50.0), (FRANCE, MAY + 6, -100.0), (GAINER, MAY, 100.0)]
    first = month(store, MAY + 8, both)
    for series_id in (GERMANY, FRANCE, GAINER):
        act(store, first, series_id=series_id, verdict="explained")
    # One that stood beside it, one that began after the verdict's figures, and one the other way.
    others = [(GERMANY, MAY + 4, -50.0), (FRANCE, MAY + 11, -100.0), (GAINER, MAY + 3, -100.0)]
    for until in (MAY + 16, MAY + 17):
        later = month(store, until, others)
        assert [outcome(store, later, series_id) for series_id in (GERMANY, FRANCE, GAINER)] == [None] * 3


def test_a_trial_moves_nothing_and_a_verdict_on_an_older_run_reaches_the_current(store):
    first = month(store, shifts=[(GERMANY, MAY, -100.0), (FRANCE, MAY, -100.0)])
    act(store, first, verdict="suspicious")
    assert outcome(store, month(store, shifts=[(GERMANY, MAY + 4, -100.0)], trial=True)) is None
    current = month(store, shifts=[(FRANCE, MAY + 4, -100.0)])
    act(store, first, series_id=FRANCE, verdict="explained")
    assert outcome(store, current, FRANCE) == "explained"


def test_a_warning_is_a_finding_of_its_own_stays_closed_and_becomes_the_shift(store):
    old = (GERMANY, MAY - 15, -0.9)
    first = month(store, MAY, [old], [(GERMANY, MAY, 148.0)])
    assert act(store, first, rank=WARNING, verdict="explained", note="A new buyer").message.startswith(
        "1 early warning"
    )
    assert (outcome(store, first), finding(store, first, rank=WARNING).period) == (None, MAY)
    for until, since in ((MAY + 1, MAY), (MAY + 3, MAY + 2), (MAY + 4, MAY + 4)):
        assert outcome(store, month(store, until, [old], [(GERMANY, since, 400.0)]), rank=WARNING) == "explained"
    confirmed = month(store, MAY + 5, [(GERMANY, MAY - 3, 150.0), old])
    assert (outcome(store, confirmed), history(store, confirmed)[0].note) == ("explained", "A new buyer")
    assert outcome(store, month(store, MAY + 9, [old], [(GERMANY, MAY + 9, 148.0)]), rank=WARNING) is None


STORY = [(GERMANY, MAY, -200.0), (GAINER, MAY + 1, 100.0)]


def test_one_verdict_covers_a_lead_and_what_joins_it_later(store):
    first = month(store, shifts=[*STORY, (FRANCE, MAY - 12, -100.0)], leads=[lead()])
    receipt = act_on(store, first, lead_state(store, first), verdict="explained", assignee="b")
    assert receipt.message == "1 lead with 2 findings closed as explained and assigned to b."
    assert [outcome(store, first, one) for one in (GERMANY, FRANCE, GAINER)] == ["explained", None, "explained"]

    second = month(store, MAY + 9, [*STORY, (FRANCE, MAY + 2, -100.0)], leads=[lead(MAY + 4, total=PARENT)])
    assert (lead_state(store, second).outcome, lead_state(store, second).assignee) == ("explained", "b")
    assert (outcome(store, second, FRANCE), finding(store, second, FRANCE).assignee) == ("explained", "b")
    with store.read() as connection:
        assert [state.outcome for state in touched_states(connection, second).values()] == ["explained"]

    triage.undo(store, "a")
    assert {one.status for one in lead_state(store, second).findings} == {"new"}


def test_a_closed_lead_comes_back_when_it_has_clearly_grown(store):
    first = month(store, leads=[lead(change=-300.0)])
    act_on(store, first, lead_state(store, first), verdict="explained")
    assert not lead_state(store, month(store, leads=[lead(change=-440.0)])).reopened
    grown = month(store, shifts=STORY, leads=[lead(change=-460.0)])
    assert lead_state(store, grown).reopened and outcome(store, grown) is None


@pytest.mark.parametrize(
    ("series_id", "verdict", "expected"),
    [(TOTAL, "explained", "closed"), (FRANCE, "in review", "in review"), (FRANCE, "false alarm", "new")],
)
def test_a_warning_hands_its_history_to_the_lead(store, series_id, verdict, expected):
    warned = month(store, MAY + 1, warnings=[(series_id, MAY + 1, -300.0)])
    act(store, warned, series_id=series_id, rank=WARNING, verdict=verdict)
    state = lead_state(store, month(store, shifts=STORY, leads=[lead(MAY - 2)]))
    assert state.status == expected
    assert finding(store, warned, series_id, WARNING).id in {one.id for one in state.findings}


def test_a_verdict_on_a_lead_spares_an_edit_that_its_author_has_not_seen(store):
    run = month(store, shifts=STORY, leads=[lead()])
    act(store, run, "b", verdict="suspicious")
    receipt = triage.act(store, run.id, [LeadTarget(lead().key)], "a", verdict="explained")
    assert "b closed it as suspicious" in receipt.message
    assert [outcome(store, run, one) for one in (GERMANY, GAINER)] == ["suspicious", "explained"]


@pytest.mark.parametrize(
    "row", [["lead", "9-volume-1", 0], ["lead", "\0", 0], ["finding", 7, 0], [1, -1, 0], [1, -2, 0]]
)
def test_a_target_that_does_not_exist_is_refused(store, row):
    run = month(store, shifts=STORY, leads=[lead()])
    with pytest.raises(UserError, match=r"reload the page|Only a shift"):
        triage.act(store, run.id, parse_targets([row]), "a", verdict="explained")


def test_only_the_observed_size_reopens_a_finding(store):
    def later(height, level_after):
        return month(store, shifts=[(GERMANY, MAY, height, {"level_before": 1000, "level_after": level_after})])

    act(store, later(-50.0, 900), verdict="explained")
    assert [finding(store, later(*sizes)).reopened for sizes in ((-300.0, 880), (-50.0, 840))] == [False, True]
