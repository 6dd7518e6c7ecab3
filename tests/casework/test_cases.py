from datetime import date, timedelta

import pytest
from sqlalchemy import update

from tests.casework.made_up import MAY, act
from tests.casework.months import FRANCE, GAINER, GERMANY, act_on, cases, lead, lead_state, month
from tsdash.casework import news, novelty, wishes
from tsdash.errors import UserError
from tsdash.runs.flags import Limits
from tsdash.runs.prune import delete_run
from tsdash.store.casework.sightings import WARNING
from tsdash.store.common import now
from tsdash.store.runs.packing import pack_observed
from tsdash.store.runs.result_reading import load_observed
from tsdash.store.tables.casework import findings
from tsdash.store.tables.runs import fits

STORY = [(GERMANY, MAY, -200.0), (FRANCE, MAY, -100.0), (GAINER, MAY + 1, 100.0)]


def told(store, run):
    with store.read() as connection:
        return [case.changes for case in news.changed_cases(connection, run)]


def test_two_warnings_become_one_case_that_outlives_its_lead_and_every_run(store):
    runs = [month(store, MAY, warnings=[(GERMANY, MAY, -200.0), (FRANCE, MAY, -100.0)])]
    act(store, runs[0], rank=WARNING, verdict="in review")
    act(store, runs[0], "b", FRANCE, WARNING, verdict="suspicious")
    assert [(case.verdict, case.size, case.changes) for case in cases(store)] == [("suspicious", -300, ())]

    runs.append(month(store, MAY + 4, STORY[:1]))
    [case] = cases(store)
    assert [case.changes] == told(store, runs[-1])
    assert case.changes == (
        "France: The early warning has ended, and no shift is confirmed so far.",
        "Germany: Confirmed as a shift: −200 t from May 2022.",
    )

    runs.append(month(store, MAY + 5, STORY, leads=[lead()]))
    [case] = cases(store)
    assert (case.verdict, case.changes, len(case.findings)) == ("suspicious", ("Now part of a lead.",), 2)
    assert case.story == "China −300 t a month from May 2022; Thailand up"
    act_on(store, runs[-1], case, verdict="suspicious")

    runs.append(month(store, MAY + 6, STORY, leads=[lead(change=-500.0, gainers=("TH", "VN"))]))
    [case] = cases(store)
    assert [case.changes] == told(store, runs[-1]) == [("Grown from −300 t to −500 t.", "Now also up: Vietnam.")]
    runs.append(month(store, MAY + 7, STORY, leads=[lead(change=-500.0, gainers=("TH", "VN"))]))
    assert told(store, runs[-1]) == []

    runs.append(month(store, MAY + 8))
    [case] = cases(store)
    assert (case.changes, len(case.findings)) == (("No longer a lead.",), 4)
    act_on(store, runs[-1], case, verdict="suspicious")
    assert [(case.changes, len(case.findings)) for case in cases(store)] == [((), 4)]
    for run in runs:
        delete_run(store, run.id)
    [case] = cases(store)
    assert (case.story, case.history[0].author) == ("Imports from China, fall of May 2022", "a")
    act_on(store, None, case, verdict="explained")
    assert cases(store) == []


def test_a_case_says_how_its_shift_has_changed_until_the_verdict_is_repeated(sqlite_store):
    act(sqlite_store, month(sqlite_store, shifts=STORY), verdict="suspicious")
    later = month(sqlite_store, MAY + 10, [(GERMANY, MAY + 4, -400.0)], [(GERMANY, MAY + 9, 300.0)])
    [case] = cases(sqlite_store)
    assert (case.verdict, *case.changes) == (
        "suspicious",
        "Its month moved from May 2022 to Sep 2022.",
        "Grown from −200 t to −400 t.",
        "Since then: a rise from Feb 2023, as an early warning.",
    )
    act_on(sqlite_store, later, case, verdict="suspicious")
    assert cases(sqlite_store)[0].changes == ()
    month(sqlite_store, MAY + 11, [(GERMANY, MAY + 4, -400.0, {"q_value": 0.5})])
    assert cases(sqlite_store)[0].changes == ("No longer flagged.",)


def test_a_verdict_from_before_sightings_were_kept_is_a_case_and_follows(sqlite_store):
    act(sqlite_store, month(sqlite_store, shifts=STORY), verdict="suspicious")
    with sqlite_store.write() as connection:
        connection.execute(update(findings).values(judged=None))
    month(sqlite_store, shifts=[(GERMANY, MAY + 4, -200.0)])
    assert [case.now.period for case in cases(sqlite_store)] == [MAY + 4]
    month(sqlite_store)
    assert [case.changes for case in cases(sqlite_store)] == [("The current run does not flag it.",)]


def test_a_finding_taken_up_in_a_closed_lead_is_a_case_of_its_own(sqlite_store):
    run = month(sqlite_store, shifts=STORY, leads=[lead()])
    act_on(sqlite_store, run, lead_state(sqlite_store, run), verdict="explained")
    act(sqlite_store, run, series_id=FRANCE, verdict="suspicious")
    assert [case.story for case in cases(sqlite_store)] == ["China → France, fall of May 2022"]


def test_mine_is_what_i_was_given_took_up_or_asked_to_be_reminded_of(sqlite_store):
    run = month(sqlite_store, shifts=STORY)
    act(sqlite_store, run, "a", GERMANY, verdict="in review")
    act(sqlite_store, run, "a", GAINER, verdict="in review", assignee="b")
    act(sqlite_store, run, "c", GAINER, remind=1)
    assert [[case.belongs_to(user) for user in "abc"] for case in cases(sqlite_store)] == [
        [True, False, False],
        [False, True, True],
    ]


def test_a_reminder_keeps_any_finding_in_sight_and_a_verdict_answers_it(sqlite_store, monkeypatch):
    assert wishes.months_after(date(2023, 11, 30), 3) == date(2024, 2, 29)
    run = month(sqlite_store, shifts=STORY)
    act(sqlite_store, run, verdict="explained", remind=3)
    for days, due in ((85, False), (93, True)):
        monkeypatch.setattr(wishes, "now", lambda days=days: now() + timedelta(days))
        assert ([case.is_due for case in cases(sqlite_store)], len(told(sqlite_store, run))) == ([due], due)
    act(sqlite_store, run, verdict="explained")
    assert cases(sqlite_store) == []
    for months in (-1, 61, True, "3"):
        with pytest.raises(UserError, match="whole number of months"):
            act(sqlite_store, run, remind=months)


def test_what_is_new_began_lately_is_only_now_clear_or_was_revised(store):
    first = month(store, MAY + 20, [(GAINER, MAY + 12, 100.0)], [(GERMANY, MAY + 19, -50.0)], [lead(MAY + 12)])
    shifts = [(GERMANY, MAY + 16, -200.0), (GERMANY, MAY, 100.0), (FRANCE, MAY, -100.0), (GAINER, MAY + 16, 100.0)]
    warnings = [(GERMANY, MAY + 20, -50.0), (FRANCE, MAY + 21, -50.0)]
    second = month(store, MAY + 21, shifts, warnings, [lead(MAY + 13), lead(MAY)])
    with store.write() as connection:
        # Made-up figures follow their shift, so they differ between the runs unless they are made the same.
        _, mass, value = load_observed(connection, second.id, [GERMANY])[GERMANY]
        connection.execute(update(fits).filter_by(series_id=GERMANY).values(observed=pack_observed(mass, value)))
    with store.read() as connection:
        assert novelty.of_shifts(connection, second, first, Limits()) == {
            (GERMANY, 0): "lately",
            (GERMANY, 1): "clear",
            (FRANCE, 0): "revised",
            (GAINER, 0): "revised",
        }
        assert [(one.period, why) for one, why in news.new_leads(connection, second)] == [(MAY, "clear")]
        assert [row.series_id for row in news.new_warnings(connection, second)] == [FRANCE]
        assert (news.morning_count(connection, first), news.morning_count(connection, second)) == (0, 1)


def test_after_a_run_that_sought_no_leads_only_recent_ones_are_new(sqlite_store):
    month(sqlite_store, MAY + 20)
    run = month(sqlite_store, MAY + 21, leads=[lead(MAY), lead(MAY + 15)])
    with sqlite_store.read() as connection:
        assert novelty.of_leads(connection, run) == {lead(MAY + 15).key: "lately"}
