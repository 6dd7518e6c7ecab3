import pytest
from sqlalchemy import event

from tests.web.pages.queue.made_up import Listing, add_run, shift
from tsdash.runs.flags import Limits
from tsdash.store.lists.census import store_census, take_census
from tsdash.store.runs.run_writing import count_findings
from tsdash.web.app import create_app

SHIFTS = [
    shift("401110 CN IT", -20, "2018-05", tonnes=-5, money=-900, t_adjusted=-3),
    shift("401110 CN IT", 9, "2020-03", rank=1),
    shift("401120 TR DE", 15, tonnes=300, money=100, percent=None),
    shift("401170 GB DE", -12, "2019-06", pattern="stopped", tonnes=-40, money=-5000, percent=-100),
    shift("401180 GB FR", -11, "2021-03", percent=-50),
    shift("030617 FR DE", 10, share=0.02, t_adjusted=9, percent=2800),
    shift("870001 CN DE", 30, q_value=0.2),
    shift("870002 CN DE", 29, share=0.005),
    shift("870003 CN DE", 28, pattern="sparse"),
    shift("870004 CN DE", 27, basis="own", share=0.05),
    shift("870005 CN DE", 0, None, pattern="too short", reason="only 7 values", q_value=1, percent=None),
]
FLAGGED = "401110 401120 401170 401180 030617"
LISTS = {
    "": FLAGGED,
    "all=1": f"870001 870002 870003 870004 {FLAGGED} 870005",
    "market=0.4": f"870002 {FLAGGED}",
    "market=2,5": "401110 401120 401170 401180",
    "own=5": f"870004 {FLAGGED}",
    "product=4011": "401110 401120 401170 401180",
    "product=03, 4011.2": "401120 030617",
    "product=11": "",
    "product=%25": "",
    "origin=GB": "401170 401180",
    "origin=GB&destination=FR": "401180",
    "direction=down": "401110 401170 401180",
    "direction=up": "401120 030617 401110",
    "month=2020-03": "401110",
    "pattern=stopped": "401170",
    "outside_eu=1": "401110 401120 401180",
    "q=turkiye": "401120",
    "q=SHRIMP": "030617",
    "q=united germany": "401170",
    "q=it": "401110",
    "q=4011 china": "401110",
    "q=_": "",
    "q=lorry tyres": "401120",
    "q=4011.20": "401120",
    "q=4011 20 turkiye": "401120",
    "product=tyres": "401110 401120 401170 401180",
    "sort=t&order=asc": "030617 401180 401170 401120 401110",
    "sort=adjusted": "030617 401120 401170 401180 401110",
    "sort=tonnes": "401120 401170 401180 030617 401110",
    "sort=money": "401180 030617 401170 401110 401120",
    "sort=percent": "030617 401170 401180 401110 401120",
    "sort=percent&order=asc": "401110 401180 401170 030617 401120",
    "sort=product": "030617 401110 401120 401170 401180",
    "sort=month&order=asc&all=1&origin=CN": "401110 870001 870002 870003 870004 870005",
}


def test_filters_and_sorts(store, client):
    add_run(store, SHIFTS, labels={"030617": "Frozen shrimps with shell"})
    listings = {query: Listing(client, query) for query in LISTS}
    assert {query: " ".join(listing.products) for query, listing in listings.items()} == LISTS
    assert all(listing.total == len(listing.rows) for listing in listings.values() if listing.rows)


def test_a_row_shows_the_strongest_shift_that_passes_the_filter(store, client):
    add_run(store, SHIFTS)
    assert (
        Listing(client).rows[0]
        == "401110 China → Italy Tyres for motor cars May 2018 +1 −5.00 t −10% −€900 20.0 3.0 regular Not reviewed"
    )
    assert "Mar 2020" in Listing(client, "direction=up&origin=CN").rows[0]
    assert "only 7 values too short" in Listing(client, "all=1").rows[-1]


def test_the_product_filter_offers_chapters_and_headings_by_name(store, client):
    add_run(store, SHIFTS)
    markup = client.get("/_queue/view").json["markup"]
    assert '<option value="40">Rubber and articles thereof</option><option value="4011">New pneumatic tyres' in markup


def test_the_summary_counts_as_the_queue_does_where_only_a_second_shift_is_flagged(store, client):
    run = add_run(store, [*SHIFTS, shift("870001 CN DE", 8, "2020-03", rank=1)])
    with store.read() as connection:
        summary = count_findings(connection, run, Limits())
    assert (summary["series"], summary["flagged"], Listing(client).counts["flagged"]) == (10, 6, 6)


def test_the_overview_follows_the_filters(store, client):
    add_run(store, SHIFTS)
    assert Listing(client, "all=1").counts == {"flagged": 5, "open": 5}
    narrowed = Listing(client, "destination=DE&month=2019-06&direction=up")
    assert narrowed.counts == {"flagged": 2, "open": 2}
    assert "Jun 2019: 0 falls, 2 rises" in narrowed.markup


def test_pages_hold_each_series_once_despite_ties(store, client):
    add_run(store, [shift(f"{number:06d} CN IT", 5) for number in range(230)])
    pages = [Listing(client, f"page={page}").products for page in range(1, 6)]
    assert [product for page in pages for product in page] == [f"{number:06d}" for number in range(230)]
    assert Listing(client, "page=99").products == pages[-1]


def test_measures_panels_and_older_runs(store, client):
    oldest = add_run(store, [shift("1 CN IT", 5)])
    add_run(store, [shift("2 CN IT", 5)], panel="other")
    add_run(store, [shift("3 CN IT", 5)], measure="price")
    add_run(store, [shift("4 CN IT", 5)])
    wanted = {"": "4", "measure=price": "3", "panel=other": "2", f"run={oldest}": "1"}
    assert {query: Listing(client, query).products[0] for query in wanted} == wanted
    assert "+10.0 EUR/t" in Listing(client, "measure=price").rows[0]
    assert "Older run" in Listing(client, f"run={oldest}").markup


def test_new_changed_and_gone(store, client):
    add_run(store, [shift("1 CN IT", 10), shift("2 CN IT", 9), shift("3 CN DE", 8), shift("4 CN IT", 7, q_value=0.5)])
    now = [shift("1 CN IT", 11, "2019-08"), shift("2 CN IT", 20), shift("3 CN DE", 2, q_value=0.5), shift("4 CN IT", 7)]
    add_run(store, now)
    why_new = {"lately": 0, "clear": 1, "revised": 0}
    assert Listing(client).counts == {"flagged": 3, "open": 3, "new": 1, "changed": 1, "gone": 1, **why_new}
    assert {name: n for name, n in Listing(client, "destination=DE").counts.items() if n} == {"gone": 1}
    assert Listing(client, "change=clear").rows == Listing(client, "change=new").rows
    assert Listing(client, "change=lately").rows == []
    new, changed, gone = (Listing(client, f"change={change}") for change in ("new", "changed", "gone"))
    assert (new.products, changed.products, gone.products) == (["4"], ["2"], ["3"])
    assert "9.0 → 20.0" in changed.rows[0]
    assert "8.0 → 2.0" in gone.rows[0]


def test_latest_months(store, client):
    add_run(store, SHIFTS, warnings=[("401120 TR DE", 20, -6), ("030617 FR DE", 130, 8)])
    assert Listing(client, name="latest").rows == [
        "030617 France → Germany Crustaceans, frozen, shrimps and prawns, in shell "
        "Nov 2021 2 months 100 t 130 t +30.0 t 30% 8.0 Not reviewed",
        "401120 Türkiye → Germany Tyres for buses or lorries "
        "Nov 2021 2 months 100 t 20.0 t −80.0 t 30% 6.0 Not reviewed",
    ]
    assert Listing(client, "sort=size", "latest").products == ["401120", "030617"]
    for query in ("direction=down", "outside_eu=1", "q=4011"):
        assert Listing(client, query, "latest").products == ["401120"]


def test_a_bad_address_gets_its_cause(store, client):
    add_run(store, SHIFTS)
    causes = {
        "sort=colour": "sort must be one of",
        "page=-1": "whole number",
        "run=99999999999999999999": "whole number",
        "run=77": "Run 77 does not exist",
        "measure=value": "no run of 'value'",
        "month=May": "not a month",
        "market=nan": "percentage",
        "own=-3": "percentage",
        "status=done": "status must be one of",
        "change=gone": "no earlier one",
        "origin=%00": "control character",
        "q=" + "a+" * 11: "at most 10 words",
    }
    for query, cause in causes.items():
        answer = client.get(f"/_queue/view?{query}")
        assert (answer.status_code, cause in answer.json["error"]) == (400, True), query


def test_an_empty_store_says_how_to_import(client):
    assert all("tsdash import" in Listing(client, name=name).markup for name in ("queue", "latest"))


@pytest.mark.parametrize("query", ["", "change=new&status=open", "change=gone", "all=1&sort=status&origin=CN"])
def test_no_row_costs_a_pass_over_the_run(sqlite_store, query):
    """SQLite has no statistics here, and can take an index on the run for a look-up of one series."""
    for run_id in (1, 2):
        add_run(sqlite_store, [shift(f"{n} CN IT", 9 - rank, rank=rank) for n in range(60) for rank in range(2)])
        with sqlite_store.write() as connection:
            store_census(connection, run_id, take_census(connection, run_id))
    plans = []

    @event.listens_for(sqlite_store.engine, "before_cursor_execute")
    def explain(_connection, cursor, statement, parameters, *_):
        if statement.startswith("SELECT"):
            plans.append(cursor.execute(f"EXPLAIN QUERY PLAN {statement}", parameters).fetchall())

    Listing(create_app(sqlite_store).server.test_client(), query)
    inner = [
        text
        for plan in plans
        for _, parent, _, text in plan
        if " results" in text and any(step[0] == parent and "CORRELATED" in step[3] for step in plan)
    ]
    assert inner
    assert [text for text in inner if "series_id=?" not in text] == []
    whole_run = [step for plan in plans for step in plan if step[3] == "SEARCH results USING PRIMARY KEY (run_id=?)"]
    assert len(whole_run) == ("all=1" in query)
