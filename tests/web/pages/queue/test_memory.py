"""The lists are filtered and sorted in memory: the answers are a plain reading's, and never stale."""

import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime
from threading import Event

import pytest
from sqlalchemy import event

from tests.support.accounts import add_user, log_in
from tests.web.pages.queue.made_up import Listing, add_run, shift
from tsdash.store.runs import run_reading
from tsdash.web.app import create_app
from tsdash.web.lists.memo import Memo
from tsdash.web.lists.view import PAGE_SIZE
from tsdash.web.pages import queue

SORT_VALUES = {
    "t": lambda row: row["abs_t"],
    "percent": lambda row: row["percent"] and abs(row["percent"]),
    "month": lambda row: row["period"],
    "origin": lambda row: row["origin"],
}


def random_shifts(rng):
    """With many ties, missing sizes and further shifts, and more rows than one read takes."""
    return [
        shift(f"{number:06d} {origin} IT", t * rng.choice([-1, 1]), f"2019-0{rng.randint(1, 9)}", rank=rank)
        | {"percent": rng.choice([None, -30, 10, 30]), "q_value": rng.choice([0.01, 0.01, 0.5])}
        for number in range(280)
        for origin in [rng.choice(["TR", "CN", "GB"])]
        for rank, t in enumerate(sorted(rng.sample(range(4, 12), rng.randint(1, 3)), reverse=True))
    ]


def plain_queue(shifts, passes, sort, descending):
    strongest = {row["product"]: row for row in reversed(shifts) if passes(row)}
    rows, value = sorted(strongest.values(), key=lambda row: (-row["abs_t"], row["product"])), SORT_VALUES[sort]
    known = sorted((row for row in rows if value(row) is not None), key=value, reverse=descending)
    return [(row["product"], row["rank"]) for row in known + [row for row in rows if value(row) is None]]


def listed(client, query):
    first = Listing(client, query)
    pages = [first, *(Listing(client, f"{query}&page={n + 1}") for n in range(1, -(-first.total // PAGE_SIZE)))]
    return [(code, target[1]) for page in pages for code, target in zip(page.products, page.targets, strict=True)]


def test_every_page_is_that_of_a_plain_filter_and_sort(store, client):
    shifts = random_shifts(random.Random(0))
    run = add_run(store, shifts)
    first_page = Listing(client)
    client.post("/_queue/act", json={"run": run, "targets": first_page.targets[::2], "verdict": "explained"})
    filters = {
        "all=1": lambda row: True,
        "direction=down": lambda row: row["q_value"] < 0.05 and row["t"] < 0,
        "origin=GB&product=0001": lambda row: (
            (row["q_value"], row["product"][:4], row["origin"]) == (0.01, "0001", "GB")
        ),
    }
    for query, passes in filters.items():
        for sort in SORT_VALUES:
            for order in ("asc", "desc"):
                wanted = plain_queue(shifts, passes, sort, order == "desc")
                assert listed(client, f"{query}&sort={sort}&order={order}") == wanted, (query, sort, order)
    assert Listing(client, "status=explained").products == first_page.products[::2]


def test_a_row_drawn_for_an_analyst_is_not_shown_to_a_viewer(sqlite_store):
    add_run(sqlite_store, [shift("401110 CN IT", 9)])
    server, boxes = create_app(sqlite_store).server, {}
    for role in ("analyst", "viewer"):
        add_user(sqlite_store, role, role)
        log_in(client := server.test_client(), role)
        boxes[role] = Listing(client).markup.count('aria-label="Select"')
    assert boxes == {"analyst": 1, "viewer": 0}


def test_after_preparing_a_page_reads_only_its_own_rows(sqlite_store):
    add_run(sqlite_store, [shift(f"{number} CN IT", 9) for number in range(60)])
    client, statements = create_app(sqlite_store).server.test_client(), []
    queue.prepare(sqlite_store)
    event.listen(
        sqlite_store.engine, "before_cursor_execute", lambda _, __, statement, *___: statements.append(statement)
    )
    assert Listing(client, "sort=money").total == 60
    on_results = [statement for statement in statements if "FROM results" in statement]
    assert on_results
    assert all("results.series_id IN (?" in statement for statement in on_results)


@pytest.fixture
def where(sqlite_store):
    add_run(sqlite_store, [shift("401110 CN IT", 9)])
    with sqlite_store.read() as connection:
        yield connection, run_reading.current_run(connection)


def test_the_memo_forgets_what_was_used_longest_ago(where):
    memo, worked_out = Memo(2), []
    for question in "abacab":
        memo.get(*where, question, lambda question=question: worked_out.append(question) or question)
    assert worked_out == list("abcb")


def test_a_restored_stores_run_is_not_taken_for_its_namesake(where):
    memo, (connection, run) = Memo(2), where
    memo.get(connection, run, "rows", lambda: "old")
    assert memo.get(connection, replace(run, completed_at=datetime(2030, 1, 1)), "rows", lambda: "new") == "new"


def test_a_slow_answer_is_worked_out_once_and_holds_up_no_other(where):
    memo, begun, may_end, calls = Memo(2), Event(), Event(), []

    def slow():
        calls.append(begun.set())
        return may_end.wait(60)

    with ThreadPoolExecutor(3) as threads:
        asking = [threads.submit(memo.get, *where, "slow", slow) for _ in range(3)]
        assert begun.wait(60)
        assert memo.get(*where, "quick", lambda: "at once") == "at once"
        may_end.set()
    assert ([future.result() for future in asking], len(calls)) == ([True] * 3, 1)


def test_a_failure_is_not_remembered(where):
    memo = Memo(2)
    with pytest.raises(ZeroDivisionError):
        memo.get(*where, "rows", lambda: 1 / 0)
    assert memo.get(*where, "rows", lambda: "rows") == "rows"
