import pytest

from tests.casework.made_up import add_run, shift
from tsdash import periods
from tsdash.casework.dated_notes import add_note
from tsdash.errors import UserError
from tsdash.store.casework import notes
from tsdash.web.components import dated_notes
from tsdash.web.pages.series.case import load
from tsdash.web.pages.series.request import Request


def texts(store, product, origin):
    with store.read() as connection:
        return [note.text for note in notes.for_series(connection, product, origin)]


def test_a_note_reaches_every_matching_series_until_it_is_removed(store):
    duty = add_note(store, "a", product="40112090", origin="CN", when="2018-05", text="duty")
    add_note(store, "a", product="4011", when="2017-01", text="heading")
    add_note(store, "a", origin="CN", when="2020-02", text="origin")
    add_note(store, "a", product="A", when="2020-02", text="shop")

    assert texts(store, "40112090", "CN") == ["heading", "duty", "origin"]
    assert texts(store, "40112090", "TH") == ["heading"]
    assert texts(store, "030617", "CN") == ["origin"]
    assert (texts(store, "A", ""), texts(store, "AB", "")) == (["shop"], [])
    with store.write() as connection:
        notes.remove(connection, duty, "b")
    assert texts(store, "40112090", "CN") == ["heading", "origin"]


@pytest.mark.parametrize(("flow", "shown"), [("export", ["ban"]), ("import", [])])
def test_a_note_on_a_country_shows_on_exports_to_it(sqlite_store, flow, shown):
    add_run(sqlite_store, shift("4011 DE RU", flow=flow))
    add_note(sqlite_store, "a", origin="RU", when="2022-03", text="ban")
    case = load(sqlite_store, Request({"id": "1"}))
    assert [note.text for note in case.notes] == [mark.text for mark in case.marks] == shown
    form = dated_notes.form(sqlite_store, "4011", "DE", case.series.buyer)
    assert ("Any product to Russia · a" in str(form)) == bool(shown)


def test_a_note_has_a_place_in_each_dated_calendar(sqlite_store):
    add_note(sqlite_store, "a", origin="CN", when="2018-q2", text="duty")
    with sqlite_store.read() as connection:
        (note,) = notes.for_series(connection, "4011", "CN")
    places = [note.period(calendar) for calendar in ("month", "quarter", "undated")]
    assert places == [periods.month(2018, 4), periods.quarter(2018, 2), None]


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"when": "May"}, "not a month such as"),
        ({"when": ""}, "needs a month"),
        ({"text": " "}, "needs a text"),
        ({"text": "x" * 501}, "at most 500"),
        ({"origin": ""}, "a product or an origin"),
    ],
)
def test_a_bad_note_is_refused(sqlite_store, wrong, cause):
    with pytest.raises(UserError, match=cause):
        add_note(sqlite_store, "a", **{"origin": "CN", "when": "2018-05", "text": "duty"} | wrong)
