"""Fetching from a stand-in for UN Comtrade."""

import json

import pytest

from tests.support.commands import location, tsdash
from tests.support.content import content
from tests.support.fetching import held
from tests.support.services import Comtrade, Reply, Trade
from tsdash.errors import UserError
from tsdash.sources import comtrade as source
from tsdash.sources.fetching import fetch, fetch_again
from tsdash.sources.query import make_query


def tyres(service="comtrade", **changes):
    return make_query(service, **{"products": ["4011"], "first": "2021-01", "until": "2022-12"} | changes)


@pytest.mark.parametrize("product", ["40", "4011"])
def test_subheadings_of_any_edition_come_a_year_at_a_time_and_slowly(sqlite_store, comtrade, waits, product):
    trade = {row for row in comtrade.trade if row.reporter == "FR"}
    comtrade.trade += [Trade("401110", "WORLD", "FR", "2021-01", 9e9, 9e9), Trade("4011", "CN", "FR", "2021-01", 9, 9)]
    fetch(sqlite_store, tyres(products=[product], reporters=["FR"]))
    assert held(sqlite_store) == trade
    assert len(comtrade.requests) == 4 and len(waits) == 3
    assert content(sqlite_store)["product_labels"][0]["label"] == "Made-up goods; kind 401110"


@pytest.mark.parametrize("limit_is_known", [True, False])
def test_a_reply_that_would_be_cut_in_silence_is_fetched_in_parts(sqlite_store, comtrade, monkeypatch, limit_is_known):
    comtrade.most_rows = 30
    if limit_is_known:
        monkeypatch.setattr(source, "MOST_ROWS", 30)
    fetch(sqlite_store, tyres())
    assert held(sqlite_store) == set(comtrade.trade)


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [
        (lambda reply: reply._replace(body=reply.body[:-200]), "was cut short"),
        (
            Reply(403, b'{"message": "Out of call volume quota."}', {"Retry-After": 18000}),
            "a wait of at least 300 minutes",
        ),
        (Reply(400, b'{"error": "Invalid parameter value", "details": null}'), "Invalid parameter value"),
        (Reply(200, b'{"count": 0, "data": [], "error": "Made-up trouble"}'), "Made-up trouble"),
        (Reply(500, b'{"error": "Something went wrong."}'), "HTTP 500"),
        (Reply(400, json.dumps({"error": f"Bad {Comtrade.key}"}).encode()), r"Bad \*\*\*"),
        (Reply(302, b"", {"Location": "/elsewhere"}), "HTTP 302"),
    ],
)
def test_a_failure_is_named_changes_nothing_and_the_fetch_goes_on_from_there(sqlite_store, comtrade, mishap, cause):
    comtrade.mishaps.extend([None, *[mishap] * 4])
    with pytest.raises(UserError, match=cause):
        fetch(sqlite_store, tyres())
    assert not any(content(sqlite_store).values())
    comtrade.mishaps.clear()
    comtrade.requests.clear()
    fetch(sqlite_store, tyres())
    assert held(sqlite_store) == set(comtrade.trade) and len(comtrade.requests) == 2


@pytest.mark.parametrize(("key", "cause"), [("", "needs a key"), ("wrong", "does not accept"), ("a\nb", "no key has")])
def test_a_bad_key_is_named_by_its_setting(sqlite_store, comtrade, monkeypatch, key, cause):
    monkeypatch.setenv("TSDASH_COMTRADE_KEY", key)
    with pytest.raises(UserError, match=cause) as refusal:
        fetch(sqlite_store, tyres())
    assert "TSDASH_COMTRADE_KEY" in str(refusal.value)


def test_the_key_is_in_no_address_output_or_file(sqlite_store, comtrade, tmp_path):
    arguments = ("--product", "4011", "--from", "2021-01", "--until", "2021-06", "--db", location(sqlite_store))
    done = tsdash("fetch", "comtrade", *arguments, env={"TSDASH_DEBUG": "1"})
    assert done.returncode == 0 and len(held(sqlite_store)) == 48
    files = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert comtrade.key not in repr([done.stdout, done.stderr, files, [one.query for one in comtrade.requests]])


def test_dollars_and_euros_get_a_panel_each_and_an_update_waits_for_both(sqlite_store, eurostat, comtrade):
    assert fetch(sqlite_store, tyres("eurostat")).panels == ["monthly"]
    assert fetch(sqlite_store, tyres()).panels == ["comtrade"]
    before = content(sqlite_store)
    eurostat.trade.append(Trade("40111000", "CN", "DE", "2023-01", 1.0, 1.0))
    comtrade.key = "another"
    with pytest.raises(UserError, match=r"Fetch 2 \(UN Comtrade: imports of 4011\) failed"):
        fetch_again(sqlite_store)
    assert content(sqlite_store) == before
