import numpy as np
import pytest

from tests.support.series import noisy, step
from tsdash.runs.market import market_lines

PARTNERS, REPORTERS = np.array(list("ABCDEF")), np.array(["DE"] * 6)


@pytest.fixture
def flows():
    return noisy(np.full((6, 48), 100.0), 8)


def test_a_lockdown_shows_in_every_line(flows):
    flows[:, 39] *= 0.5
    lines = market_lines(flows, PARTNERS, REPORTERS)
    assert (lines.argmin(axis=1) == 39).all()
    assert lines[:, 39].max() < 0.8


def test_a_partner_is_no_part_of_its_own_line(flows):
    before = market_lines(flows, PARTNERS, REPORTERS)
    flows[0, 10] *= 9
    assert market_lines(flows, PARTNERS, REPORTERS)[0] == pytest.approx(before[0])


@pytest.mark.parametrize("fallen", [slice(1), slice(None)], ids=["a large origin", "all origins"])
def test_a_lasting_fall_leaves_no_step_in_the_line(flows, fallen):
    flows[0] *= 100
    flows[fallen] *= np.where(step(25), 0.2, 1)
    lines = market_lines(flows, PARTNERS, REPORTERS)
    assert lines[:, 24:].mean(axis=1) == pytest.approx(lines[:, :24].mean(axis=1), rel=0.08)


def test_a_flow_without_steady_others_has_no_line(flows):
    flows[1:, ::2] = 0
    lines = market_lines(flows, PARTNERS, REPORTERS)
    assert np.isnan(lines[0]).all()
    assert np.isfinite(lines[1:]).all()
