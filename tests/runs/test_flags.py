from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import false_discovery_control

from tsdash.runs.flags import Limits, is_flagged, q_values, reasons
from tsdash.runs.measures import measure_values
from tsdash.store.runs.result_reading import Result

DROP = Result(
    *(1, 1, 0, "import", "401110", "CN", "DE", "regular", None, 24200, -1, -50.0, -50.0, -50.0, -5e4),
    **{"t": -12.0, "abs_t": 12.0, "t_adjusted": -7.0, "p_value": 1e-4, "q_value": 0.002},
    share=0.04,
    basis="market",
)


@pytest.mark.parametrize(
    ("change", "flagged", "words"),
    [
        ({}, True, "4% of the destination's mean imports"),
        ({"pattern": "stopped"}, True, "A steady flow stopped"),
        ({"q_value": 0.0504}, False, "is 0.0504, above the limit of 0.05"),
        ({"share": 0.00996}, False, "too small to matter: 0.996%"),
        ({"q_value": 0.3, "share": 0.006, "held": True}, True, "stays until it has clearly faded"),
        ({"scope": "total"}, True, "4% of all reporters' mean imports"),
        ({"basis": "own"}, False, "own level, where the limit is 10%"),
        ({"pattern": "sparse"}, False, "scattered shipments"),
        ({"reason": "It is a run of outliers."}, False, "run of outliers"),
        ({"pattern": "too short", "reason": "it has 3 values", "direction": 0}, False, "fitted: it has 3 values."),
    ],
)
def test_the_reasons_explain_the_flag(change, flagged, words):
    result = replace(DROP, **change)
    assert is_flagged(result, Limits()) == flagged
    assert words in " ".join(reasons(result, Limits()))


def test_q_values_follow_benjamini_hochberg_and_further_shifts_do_not_count_as_tests():
    p = np.array([0.01, 0.04, 0.03, 0.9, 0.001, 0.035, 0.95])
    q = q_values(p, np.arange(7) < 4)
    assert q == pytest.approx([0.04, 0.16 / 3, 0.16 / 3, 0.9, 0.004, 0.16 / 3, 0.95])


def test_a_smaller_p_value_never_gets_a_larger_q_value():
    rng = np.random.default_rng(0)
    p = np.sort(rng.random(500) ** 3)
    strongest = rng.random(500) < 0.7
    q = q_values(p, strongest)
    assert q[strongest] == pytest.approx(false_discovery_control(p[strongest]))
    assert (np.diff(q) >= -1e-15).all() and (q >= p).all() and (q <= 1).all()


def test_months_without_trade_or_with_a_tiny_mass_have_no_price():
    mass = np.array([100, 0, 0.01, 0.02, 80, np.nan, 120, 90])
    value = np.array([200, 0, 9, 9, 240, 5, 240, np.nan])
    np.testing.assert_equal(measure_values(mass, value, "price"), [2, *[np.nan] * 3, 3, np.nan, 2, np.nan])
