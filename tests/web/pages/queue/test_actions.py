import csv
import io

import openpyxl

from tests.support.accounts import add_user, log_in
from tests.web.pages.queue.made_up import Listing, add_run, shift

SHIFTS = [shift("030617 CN IT", -20), shift("401120 TR DE", 15), shift("401170 GB DE", -12)]


def act(client, run, targets, **change):
    return client.post("/_queue/act", json={"run": run, "targets": targets, **change})


def test_a_verdict_shows_at_once_and_can_be_undone(store, client):
    run = add_run(store, SHIFTS)
    queries = ("status=open", "status=explained", "assignee=Desk 4", "sort=status")
    before = [Listing(client, query).products for query in queries]
    act(client, run, Listing(client).targets[:2], verdict="explained", assignee="Desk 4")
    closed = ["030617", "401120"]
    assert [Listing(client, query).products for query in queries] == [["401170"], closed, closed, ["401170", *closed]]
    assert Listing(client).counts == {"flagged": 3, "open": 1}
    assert client.post("/_queue/undo", json={}).status_code == 200
    assert [Listing(client, query).products for query in queries] == before


def test_a_verdict_on_a_stale_row_is_refused(store, client):
    run = add_run(store, SHIFTS)
    stale = Listing(client).targets[:1]
    act(client, run, stale, verdict="suspicious")
    assert act(client, run, stale, verdict="false alarm").json["conflict"]
    assert "Suspicious" in Listing(client).rows[0]


def test_bad_actions_are_refused(store, client):
    run = add_run(store, SHIFTS)
    good = {"run": run, "targets": Listing(client).targets, "verdict": "explained"}
    faults = [{"run": "1"}, {"run": 10**30}, {"verdict": "guilty"}, {"note": 4}, {"targets": []}]
    faults += [{"targets": [target]} for target in ([1], ["1", 0, 0], [10**30, 0, 0], [999, 0, 0], None)]
    for body in [[], *(good | fault for fault in faults)]:
        assert client.post("/_queue/act", json=body).status_code == 400, body
    assert Listing(client).counts["open"] == 3


def test_a_viewer_reads_and_cannot_write(store, client):
    run = add_run(store, SHIFTS)
    add_user(store, "reader", "viewer")
    log_in(client, "reader")
    listing = Listing(client)
    assert len(listing.rows) == 3
    assert "data-verdict" not in listing.markup
    body = {"run": run, "targets": listing.targets, "verdict": "explained", "name": "mine", "address": "/"}
    for action in ("act", "undo", "save_watchlist", "remove_watchlist"):
        assert "viewer" in client.post(f"/_queue/{action}", json=body).json["error"]


def test_a_watchlist_follows_the_latest_run_and_is_not_overwritten_by_accident(store, client):
    run = add_run(store, SHIFTS)

    def save(address, name="At risk", **more):
        return client.post("/_queue/save_watchlist", json={"name": name, "address": address, **more}).status_code

    assert save(f"/?run={run}&product=4011,03&page=2") == 200
    assert (save("/?origin=CN"), save("/?month=May", "Bad"), save("/", " "), save("/", "x" * 61)) == (400,) * 4
    assert 'href="/?panel=tyres&amp;measure=mass&amp;product=4011,03">At risk' in Listing(client).markup
    assert save("/?origin=CN", replace=True) == 200
    assert 'origin=CN">At risk' in Listing(client).markup
    client.post("/_queue/remove_watchlist", json={"name": "At risk"})
    assert "At risk" not in Listing(client).markup


def test_the_export_is_the_filtered_queue_beyond_its_first_page(store, client):
    more = [shift(f"87{number:04d} CN DE", -5) for number in range(60)]
    run = add_run(store, SHIFTS + more, labels={"030617": "=1+1"})
    act(client, run, Listing(client).targets[:1], verdict="suspicious", note="=SUM(A1)")
    text = client.get("/_queue/export.csv?origin=CN").data.decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["product"] for row in rows] == ["030617", *(row["product"] for row in more)]
    assert rows[0]["outcome"] == "suspicious"
    assert not rows[0]["product_name"].startswith("=")
    sheet = openpyxl.load_workbook(io.BytesIO(client.get("/_queue/export.xlsx?status=closed").data)).active
    header, only = sheet.iter_rows()
    cells = {name.value: (cell.value, cell.data_type) for name, cell in zip(header, only, strict=True)}
    assert (cells["Product"], cells["Product name"], cells["Strength (t)"]) == (
        ("030617", "s"),
        ("=1+1", "s"),
        (-20, "n"),
    )
    assert only[0].hyperlink.target == "http://localhost/series?run=1&id=1"


def test_the_export_has_a_row_for_each_shift_of_a_series(store, client):
    add_run(store, [*SHIFTS, shift("030617 CN IT", 9, "2020-03", rank=1)])
    rows = csv.DictReader(io.StringIO(client.get("/_queue/export.csv").data.decode("utf-8-sig")))
    assert [(row["product"], float(row["t"])) for row in rows] == [
        ("030617", -20),
        ("030617", 9),
        ("401120", 15),
        ("401170", -12),
    ]
