"""Fetching from a stand-in for Eurostat."""

import gzip
import io

import py7zr
import pytest

from tests.support.content import content
from tests.support.fetching import CODES, NAMES, held, made_up_trade
from tests.support.services import SDMX_HEADER, Reply, Trade, fault
from tsdash import periods
from tsdash.errors import UserError
from tsdash.importing import undo_import
from tsdash.sources import query as queries
from tsdash.sources.eurostat.codes import finest_codes
from tsdash.sources.fetching import fetch, fetch_again, remembered
from tsdash.sources.query import make_query
from tsdash.store.data.labels import all_labels


def tyres(**changes):
    return make_query("eurostat", **{"products": ["4011"], "first": "2021-01", "until": "2022-12"} | changes)


def test_a_heading_comes_by_its_finest_codes_with_names_and_without_sums(store, eurostat, tmp_path):
    trade = set(eurostat.trade)
    eurostat.trade += [
        Trade("40111000", "WORLD", "DE", "2021-01", 9e9, 9e9),
        Trade("401120", "CN", "DE", "2021-01", 9e9, 9e9),
        Trade("40121100", "CN", "DE", "2021-01", 9e9, 9e9),
        Trade("40111000", "CN", "DE", "2021-01", 9e9, 9e9, "export"),
    ]
    fetch(store, tyres())
    assert held(store) == trade
    assert len(eurostat.data_requests) == 3 and not eurostat.queue  # 72 months of codes, at 30 to a request
    with store.read() as connection:
        assert all_labels(connection)["40112010"] == NAMES["40112010"]
    assert [one.latest for one in remembered(store)] == [periods.month(2022, 12)]
    assert not any((tmp_path / "downloads").iterdir())


def test_a_row_that_is_withdrawn_becomes_zero_but_a_month_that_is_not_sent_stays(store, eurostat):
    fetch(store, tyres())
    before, wrong = held(store), eurostat.trade[0]
    unsent = [row for row in eurostat.trade if (row.reporter, row.month) == ("FR", "2022-12")]
    eurostat.trade = [wrong._replace(partner="TH"), *(row for row in eurostat.trade[1:] if row not in unsent)]
    [(_, report)] = fetch_again(store)
    assert (report.added, report.revised) == (1, 1)
    assert held(store) == {*eurostat.trade, *unsent, wrong._replace(kilos=0, value=0)}
    assert not fetch_again(store)[0][1].changed
    undo_import(store)
    assert not fetch(store, tyres(partners=["US"])).changed  # it says nothing of other partners
    assert held(store) == before


def test_countries_are_asked_for_in_eurostats_codes(sqlite_store, eurostat):
    eurostat.trade += [Trade("40111000", "XS", "DE", "2021-05", 3000.0, 7.0)]
    fetch(sqlite_store, tyres(reporters=["Germany"], partners=["Serbia"]))
    assert held(sqlite_store) == {eurostat.trade[-1]._replace(partner="RS")}


def test_without_months_five_years_of_published_figures_are_asked_for(monkeypatch):
    monkeypatch.setattr(queries, "last_full_month", lambda: periods.month(2026, 2))
    assert make_query("eurostat", ["4011"]).months == "2021-01 to 2026-02"
    assert make_query("eurostat", ["4011"], until="2022-12").months == "2018-01 to 2022-12"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"products": []}, "Name a product"),
        ({"products": ["401"]}, "2, 4, 6 or 8 digits"),
        ({"products": ["40/../11"]}, "2, 4, 6 or 8 digits"),
        ({"reporters": ["US"]}, "United States does not report"),
        ({"partners": ["Atlantis"]}, "'Atlantis' is not a country"),
        ({"first": "2023-01"}, "--from must lie between"),
        ({"flow": "up"}, "--flow must be"),
    ],
)
def test_a_bad_query_is_refused(changes, cause):
    with pytest.raises(UserError, match=cause):
        tyres(**changes)


@pytest.mark.parametrize("states", [["SUBMITTED", "PROCESSING"], ["EXPIRED"], ["UNKNOWN_REQUEST"], ["ERROR"]])
def test_a_queued_reply_is_awaited_and_asked_for_again_if_it_is_lost(sqlite_store, eurostat, states):
    eurostat.immediate_cells = 0
    eurostat.states.extend(states)
    if states[0] == "SUBMITTED":
        eurostat.mishaps.extend([None, fault(200, 100, "DATA_NOT_YET_AVAILABLE: Requested data is not yet available.")])
    fetch(sqlite_store, tyres())
    assert held(sqlite_store) == set(eurostat.trade)


def test_a_request_that_is_too_big_is_halved_and_months_without_results_are_no_failure(sqlite_store, eurostat):
    eurostat.most_cells = 200_000
    fetch(sqlite_store, tyres(first="2020-01"))
    assert held(sqlite_store) == set(eurostat.trade)


def test_a_listed_code_that_the_dataset_lacks_is_left_out(sqlite_store, eurostat):
    eurostat.names |= {"40119900": "Made up", "401199XX": "Made up"}
    eurostat.not_in_dataset = {"40119900", "401199XX"}
    fetch(sqlite_store, tyres())
    assert held(sqlite_store) == set(eurostat.trade)


CUTS = {
    "the line goes dead": lambda reply: reply._replace(sent=len(reply.body) // 2),
    "half a gzip file": lambda reply: reply._replace(body=reply.body[: len(reply.body) // 2]),
    "half a figure": lambda reply: reply._replace(body=gzip.decompress(reply.body)[:-4]),
    "nothing": Reply(200, b""),
}


@pytest.mark.parametrize("cut", CUTS)
def test_a_reply_that_was_cut_short_is_asked_for_again(sqlite_store, eurostat, cut):
    eurostat.mishaps.append(CUTS[cut])
    fetch(sqlite_store, tyres())
    assert held(sqlite_store) == set(eurostat.trade) and len(eurostat.data_requests) == 4


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [
        (CUTS["half a gzip file"], "was cut short; tried 4 times"),
        (Reply(503, b"down"), r"out of order \(HTTP 503\)"),
        (Reply(429, b"", {"Retry-After": 7200}), "asks for a wait of at least 120 minutes"),
        (Reply(200, b"<html>Log in to the office's proxy</html>"), "did not answer as Eurostat does"),
        (fault(400, 140, "SYNTAX_ERROR: made up"), "SYNTAX_ERROR: made up"),
        (fault(404, 100, "ERR_NOT_FOUND_4: no such dataset"), "TSDASH_EUROSTAT_DATASET"),
        (fault(200, 100, "UNKNOWN_REQUEST: Unknown request."), "queue gave the request up 4 times"),
    ],
)
def test_a_failure_is_named_changes_nothing_and_the_fetch_goes_on_from_there(sqlite_store, eurostat, mishap, cause):
    eurostat.mishaps.extend([None, None, *[mishap] * 4])
    with pytest.raises(UserError, match=f"{cause}.*Nothing was imported. The same fetch goes on"):
        fetch(sqlite_store, tyres())
    assert not any(content(sqlite_store).values())
    eurostat.mishaps.clear()
    eurostat.requests.clear()
    fetch(sqlite_store, tyres())
    assert held(sqlite_store) == set(eurostat.trade) and len(eurostat.requests) == 1


def test_a_reply_that_the_importer_refuses_is_not_kept(sqlite_store, eurostat):
    row = "ESTAT:DS-045409(1.0),,M,DE,CN,40111000,1,VALUE_IN_EUROS,2021-01,much\n"
    eurostat.mishaps.append(Reply(200, (SDMX_HEADER + row).encode()))
    with pytest.raises(UserError, match="much"):
        fetch(sqlite_store, tyres())
    assert not any(content(sqlite_store).values())
    fetch(sqlite_store, tyres())
    assert held(sqlite_store) == set(eurostat.trade)


def test_a_product_without_figures_is_not_remembered(sqlite_store, eurostat):
    with pytest.raises(UserError, match="Eurostat has no figures for 2021-01 to 2022-12"):
        fetch(sqlite_store, tyres(products=["8712"]))
    assert remembered(sqlite_store) == []


def test_the_figures_come_without_the_names(sqlite_store, eurostat):
    eurostat.broken["codelist"] = Reply(500, b"")
    report = fetch(sqlite_store, tyres())
    assert held(sqlite_store) == set(eurostat.trade) and "names were not fetched" in " ".join(report.notes)

    eurostat.broken["contentconstraint"] = Reply(404, b"")
    eurostat.trade = made_up_trade([*CODES, "401130"], months=25)
    fetch_again(sqlite_store)
    assert held(sqlite_store) == set(eurostat.trade)


def test_a_subheading_that_the_store_has_whole_is_not_fetched_in_parts_beside_it():
    assert finest_codes(["4011"], NAMES, ["401110", "40112010"]) == ("401110", "40112010", "40112090")
    assert finest_codes(["40111000"], NAMES, []) == ("40111000",)


def bulk_file(month, kilos):
    rows = [f"DE,CN,{product},1,{month},5,{kilos}\n" for product in ("40111000", "87120030")]
    with py7zr.SevenZipFile(archive := io.BytesIO(), "w") as packed:
        packed.writestr("".join(["REPORTER,PARTNER,PRODUCT_NC,FLOW,PERIOD,VALUE_EUR,QUANTITY_KG\n", *rows]), "full.dat")
    return archive.getvalue()


def test_bulk_files_are_fetched_by_the_month_and_again_only_when_they_change(sqlite_store, eurostat):
    eurostat.files = {f"full_v2_{month}.7z": bulk_file(month, 1000) for month in (202012, 202101, 202102, 202152)}
    eurostat.files["full_partxixu_v2_202101.7z"] = bulk_file(202101, 7000)
    eurostat.mishaps.append(CUTS["half a gzip file"])
    fetch(sqlite_store, tyres(products=[], bulk=True))
    assert len(held(sqlite_store)) == 4 and {row.kilos for row in held(sqlite_store)} == {1000}
    assert not fetch_again(sqlite_store)[0][1].changed

    eurostat.files |= {f"full_v2_{month}.7z": bulk_file(month, 2000) for month in (202102, 202103)}
    eurostat.requests.clear()
    [(_, report)] = fetch_again(sqlite_store)
    assert (report.added, report.revised) == (2, 2) and sum("file" in one.query for one in eurostat.requests) == 2


def test_an_update_brings_back_the_bulk_files_of_an_undone_import(store, eurostat):
    eurostat.files = {"full_v2_202101.7z": bulk_file(202101, 1000)}
    fetch(store, tyres(products=[], bulk=True))
    eurostat.files["full_v2_202102.7z"] = bulk_file(202102, 1000)
    fetch_again(store)
    undo_import(store)
    eurostat.requests.clear()
    [(_, report)] = fetch_again(store)
    assert report.added == 2 and sum("file" in one.query for one in eurostat.requests) == 1
