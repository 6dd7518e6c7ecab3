import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.casework.made_up import MAY, add_run, find_events, shift
from tsdash.casework.counterparts import counterparts
from tsdash.casework.events import event_of, group
from tsdash.casework.reporting_changes import reporting_change_at, reporting_changes
from tsdash.store.runs.shifts import Shift

ORIGINS = ["CN", "TH", "VN", "KR", "JP", "US", "IN", "BR"]


def ask(store, question, run, *args):
    with store.read() as connection:
        return question(connection, run, *args)


def test_events_group_across_destinations_and_rank_by_volume(store):
    run = add_run(
        store,
        shift("40112090 CN DE", height=-100.0),
        shift("40112090 CN FR", period=MAY + 2, height=-50.0),
        shift("40112090 CN IT", period=MAY - 2, height=-20.0),
        shift("40112090 CN ES", period=MAY + 9, height=-30.0),
        shift("40112090 CN PL", height=40.0),
        shift("40112090 CN SE", q_value=0.5),
        shift("40112090 TH DE", height=-160.0),
        shift("40112090 CN DE", flow="export", height=-10.0),
    )
    events = ask(store, find_events, run)
    assert [(event.origin, event.destinations, event.volume) for event in events] == [
        ("CN", ["DE", "FR", "IT"], -170),
        ("TH", ["DE"], -160),
        ("CN", ["PL"], 40),
        ("CN", ["ES"], -30),
        ("CN", ["DE"], -10),
    ]
    assert events[0].period == MAY
    assert ask(store, event_of, run, 3) == events[0]
    assert ask(store, event_of, run, 6) is None


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 14), st.integers(1, 9)), max_size=20))
def test_every_shift_is_in_one_event_within_two_months_whatever_the_order(drawn):
    shifts = [
        Shift(i, 0, "import", "4011", "CN", str(i), None, "t", period, 1, size, size, None, 9.0)
        for i, (period, size) in enumerate(drawn)
    ]
    events = group(shifts)
    assert sorted(member for event in events for member in event.members) == shifts
    assert all(abs(member.period - event.period) <= 2 for event in events for member in event.members)
    assert group(reversed(shifts)) == events


def test_the_three_kinds_of_counterpart(store):
    run = add_run(
        store,
        shift("40112090 CN DE", height=-100.0),
        shift("40112090 VN DE", height=5.0),
        shift("40112090 KR DE", period=MAY + 5, height=60.0),
        shift("40112090 TH DE", period=MAY + 1, height=60.0),
        shift("40111000 CN DE", height=90.0),
        shift("40112010 CN DE", height=10.0),
        shift("40112090 CN NL", height=30.0, share=0.001, q_value=0.2),
        shift("40112090 JP DE", period=MAY + 7, height=100.0),
        shift("40112090 US DE", height=-100.0),
        shift("40112090 IN DE", height=100.0, p_value=0.3),
        shift("40112090 BR DE", height=100.0, reason="It is one outlier."),
        shift("40112090 TR DE", height=100.0, flow="export"),
        shift("40112090 TH FR", height=100.0),
        shift("40121100 CN DE", height=100.0),
    )
    origins, products, destinations = ask(store, counterparts, run, 1)
    assert [(one.origin, one.share) for one in origins.members] == [("TH", 0.6), ("KR", 0.6), ("VN", 0.05)]
    assert [one.product for one in products.members] == ["40112010", "40111000"]
    assert [one.destination for one in destinations.members] == ["NL"]
    assert [kind.share for kind in (origins, products, destinations)] == pytest.approx([1.25, 1.0, 0.3])
    assert ask(store, counterparts, run, 1, 1) == []


def test_a_parent_code_is_never_added_to_its_children(sqlite_store):
    rises = [shift(f"{code} CN DE", height=40.0) for code in ("4011", "401120", "401110", "40111000", "401130")]
    run = add_run(sqlite_store, shift("40112090 CN DE"), *rises)
    products = ask(sqlite_store, counterparts, run, 1)[1]
    assert {one.product for one in products.members} == {"40111000", "401130"}
    assert products.share == pytest.approx(0.8)


def test_a_price_accounts_for_no_volume(sqlite_store):
    run = add_run(sqlite_store, shift(), shift("40112090 TH DE", height=50.0), measure="price")
    origins = ask(sqlite_store, counterparts, run, 1)[0]
    assert (origins.share, [(one.origin, one.share) for one in origins.members]) == (None, [("TH", None)])


def test_many_unrelated_flows_at_once_may_be_a_change_in_reporting(store):
    unrelated = [shift(f"{10 + i}011000 {origin} MT") for i, origin in enumerate(ORIGINS)]
    one_origin = [shift(f"{10 + i}011000 CN DE") for i in range(8)]
    one_product = [shift(f"{code} {origin} FR") for origin in ORIGINS for code in ("4011", "401120", "40112090")]
    spread = [shift(f"{10 + i}011000 {origin} IT", period=MAY + i) for i, origin in enumerate(ORIGINS)]
    run = add_run(store, *unrelated, *one_origin, *one_product, *spread)

    (change,) = ask(store, reporting_changes, run)
    assert change.sentence.startswith("8 flows into Malta shift in 2022-05")
    assert ask(store, reporting_change_at, run, "MT", MAY) == change
    assert ask(store, reporting_change_at, run, "MT", MAY + 1) is None


def test_a_destination_with_many_shifts_every_month_raises_no_notice(sqlite_store):
    busy = [
        shift(f"{10 + month}{i:02}00 {origin} DE", period=MAY - 10 + month)
        for month in range(36)
        for i, origin in enumerate(ORIGINS)
    ]
    assert ask(sqlite_store, reporting_changes, add_run(sqlite_store, *busy)) == []
