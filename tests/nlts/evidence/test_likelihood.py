"""The updates in the basis of steps, against the textbook's dense formulas."""

import numpy as np
import pytest

from tests.support.series import noisy
from tsdash.nlts.evidence.covariances import covariances, kinds
from tsdash.nlts.evidence.scales import on_scales
from tsdash.nlts.evidence.state import begin, free_stretch, log_likelihoods
from tsdash.nlts.model import Model
from tsdash.nlts.problem import NO_MARKET


def dense_log_likelihood(covariance, z):
    """With the level and the size of the noise integrated out."""
    used = ~np.isnan(z)
    covariance, z = covariance[np.ix_(used, used)], z[used]
    precision = np.linalg.inv(covariance)
    squares = z @ precision @ z - (precision @ z).sum() ** 2 / precision.sum()
    return -(np.linalg.slogdet(covariance)[1] + np.log(precision.sum()) + (len(z) - 1) * np.log(squares)) / 2


@pytest.mark.parametrize("missing", [[], [0, 7, 8, 30, 47]])
def test_a_run_and_a_step_change_the_likelihood_as_their_covariances_would(missing):
    y = noisy(100, 20)
    y[missing] = np.nan
    scales, months = on_scales(y, NO_MARKET), np.arange(48)
    state = begin(kinds(Model(), 48), scales)
    plain = log_likelihoods(state)[0]
    free_stretch(state, 6, 10, 50.0)
    free_stretch(state, 25, 48, 25.0)
    run, step = 1.0 * ((months >= 6) & (months < 10)), 1.0 * (months >= 25)
    added = 50 * np.outer(run, run) + 25 * np.outer(step, step)
    expected = [
        [dense_log_likelihood(each + added, z) - dense_log_likelihood(each, z) for z in scales.values]
        for each in covariances(Model(), 48)
    ]
    assert log_likelihoods(state)[0] - plain == pytest.approx(np.array(expected), abs=1e-6)
