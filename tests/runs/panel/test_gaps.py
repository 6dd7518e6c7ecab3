import numpy as np
import pytest

from tsdash import periods
from tsdash.runs.panel.gaps import Gaps
from tsdash.store.data.panels import KEY

TIME = np.arange(48)  # 2021-01 to 2024-12
INTRA, EXTRA = ["AT", "BE", "CZ", "ES", "PL"], ["CN", "IN", "RU", "TH", "TR"]


def infer(trades, products=("401110", "401120"), partners=INTRA + EXTRA, reporters=("DE", "FR"), **options):
    """The missing months of each series that has any, and the run's notes."""
    flow, calendar = options.get("flow", "import"), options.get("calendar", "month")
    gaps = Gaps(2021 * periods.PER_YEAR[calendar], 48, calendar)
    names = [(p, o, r) for p in products for o in partners for r in reporters]
    keys = np.zeros(len(names), KEY)
    keys["product"], keys["partner"], keys["reporter"] = zip(*names, strict=True)
    keys["flow"], keys["is_trade"] = flow, options.get("is_trade", True)
    reported = np.array([np.broadcast_to(trades(*name), 48) for name in names])
    gaps.observe(keys, reported)
    gaps.infer()
    missing = {
        name: np.flatnonzero(row).tolist() for name, row in zip(names, gaps.of_series(keys, reported)[0], strict=True)
    }
    return {key: months for key, months in missing.items() if months}, gaps.notes()


@pytest.mark.parametrize("flow", ["import", "export"])
def test_a_reporter_that_has_not_published_is_missing(flow):
    missing, notes = infer(lambda product, partner, reporter: reporter != "FR" or TIME < 46, flow=flow)
    assert {key[2] for key in missing} == {"FR"}
    assert list(missing.values()) == [[46, 47]] * 20
    assert notes == [f"Missing, not zero, in 2024-11 to 2024-12: FR has published no {flow}s."]


def test_late_intra_eu_rows_are_missing_while_a_stop_from_outside_stays_a_stop():
    missing, notes = infer(lambda product, partner, reporter: partner not in [*INTRA, "RU"] or TIME < 45)
    assert {key[1] for key in missing} == set(INTRA)
    assert notes == ["Missing, not zero, in 2024-10 to 2024-12: DE, FR have published no intra-EU imports."]


def test_a_small_member_state_is_late_only_together_with_a_large_one():
    def trades(late):
        def rule(product, partner, reporter):
            if reporter == "MT" and partner in INTRA[2:]:
                return False
            return partner in EXTRA or reporter not in late or TIME < 45

        return rule

    assert infer(trades({"MT", "DE"}), reporters=("DE", "MT"))[0]["401110", "AT", "MT"] == [45, 46, 47]
    assert infer(trades({"MT"}), reporters=("DE", "MT")) == ({}, [])


def test_a_month_left_out_in_the_middle_is_missing():
    missing, _ = infer(lambda product, partner, reporter: reporter != "DE" or TIME != 20)
    assert list(missing.values()) == [[20]] * 20


@pytest.mark.parametrize(("exists", "months"), [(TIME < 36, range(36, 48)), (TIME >= 12, range(12))])
def test_a_code_that_changes_in_january_is_missing(exists, months):
    missing, notes = infer(lambda product, partner, reporter: product != "401120" or exists)
    assert {key[0] for key in missing} == {"401120"}
    assert list(missing.values()) == [list(months)] * 20
    assert "product code 401120" in notes[0]


def test_a_quarterly_code_changes_in_the_first_quarter():
    assert infer(lambda product, *_: product != "401120" or TIME < 44, calendar="quarter")[0]
    assert not infer(lambda product, *_: product != "401120" or TIME < 45, calendar="quarter")[0]


MANY = [f"4011{number:02d}" for number in range(30)]
REAL_STOPS = {
    "an origin": (lambda product, partner, _: partner != "RU" or TIME < 18, {}),
    "an origin, in January": (lambda product, partner, _: partner != "RU" or TIME < 24, {}),
    "an origin in the EU": (lambda product, partner, _: partner != "PL" or TIME < 45, {}),
    "a product, in July": (lambda product, *_: product != "401120" or TIME < 30, {}),
    "a store of one origin": (lambda *_: TIME < 24, {"partners": ["RU"], "products": MANY, "reporters": INTRA}),
    "a store of one EU origin": (lambda *_: TIME < 45, {"partners": ["PL"], "products": MANY}),
    "a store of three origins": (lambda *_: TIME < 24, {"partners": ["RU", "BY", "UA"], "products": MANY}),
    "a store of one series": (lambda *_: TIME < 36, {"partners": ["CN"], "products": ["4011"], "reporters": ["DE"]}),
    "a seasonal product": (lambda *_: TIME % 12 < 5, {}),
    "keys that are not trade": (lambda *_: TIME < 36, {"is_trade": False}),
}


@pytest.mark.parametrize("case", REAL_STOPS)
def test_a_real_stop_is_never_a_gap(case):
    trades, options = REAL_STOPS[case]
    assert infer(trades, **options) == ({}, [])
