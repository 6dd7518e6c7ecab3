"""Step 1 of the estimator: the least trimmed squares at every position of the shift."""

import zlib

import numpy as np

from tsdash.nlts.model import Floats, Ints, Model
from tsdash.nlts.search.fast import fast_search, finish
from tsdash.nlts.search.paper import paper_search
from tsdash.nlts.search.routes import route
from tsdash.nlts.search.tables import uniform_noise
from tsdash.nlts.search.workspace import COEFFICIENTS, OBJECTIVE, workspace


def search(
    y: Floats, model: Model, positions: Ints, h: int, *, method: str = "fast", seed: int = 0, thorough: bool = True
) -> tuple[Floats, Floats]:
    """Search a series of about unit spread, NaN where missing, at ascending 1-based positions, keeping h months.

    Returns the lowest trimmed sums of squares found, [position, candidate] in ascending order, and each position's
    best fit: coefficients on the rows of `design`, then the step's height. A position with no observed month on
    one side has infinite objectives and zero coefficients. The fast search lists different fits only, and fills
    up with infinity where it found fewer than eight. Unless it is `thorough`, it makes fewer visits, and stays in
    single precision.
    """
    if method not in ("fast", "paper"):
        raise ValueError(f"search must be 'fast' or 'paper', not {method!r}")
    observed = np.flatnonzero(~np.isnan(y))
    if not 0 < h <= len(observed):
        raise ValueError(f"cannot keep {h} of {len(observed)} months")
    firsts = observed.searchsorted(np.asarray(positions) - 1).astype(np.int64, copy=False)
    usable = (firsts > 0) & (firsts < len(observed))
    random = np.array([zlib.crc32(str(seed).encode())], np.int64)
    # Single precision needs the bulk of the months near zero, where a large outlier does not leave the mean.
    ordered = np.sort(y)
    median = (ordered[(len(observed) - 1) // 2] + ordered[len(observed) // 2]) / 2
    y = y - median
    firsts, thorough = firsts[usable], thorough or method == "paper"
    visits = route(int(model.coefficients), h / len(observed), len(firsts), thorough)
    found = fast_search(workspace(y, model, h, np.float32), firsts, random.copy(), uniform_noise(), visits)
    if thorough:
        double = workspace(y, model, h, np.float64)
        finish(double, found)
        if method == "paper":
            found = _with_missed_optimum(paper_search(double, firsts, random), found)
    count = found.shape[2] - COEFFICIENTS - model.amplitude - 1
    coefficients = found[:, 0, COEFFICIENTS + 1 : COEFFICIENTS + 1 + count].copy()
    coefficients[:, -1] = found[:, 0, COEFFICIENTS]
    coefficients[:, 0] += median
    if len(firsts) == len(usable):
        return found[:, :, OBJECTIVE].copy(), coefficients
    all_objectives, all_coefficients = np.full((len(usable), found.shape[1]), np.inf), np.zeros((len(usable), count))
    all_objectives[usable], all_coefficients[usable] = found[:, :, OBJECTIVE], coefficients
    return all_objectives, all_coefficients


def _with_missed_optimum(published: Floats, fast: Floats) -> Floats:
    """The published search's rankings, headed by the fast search's fit where that beats the best of them all.

    Its 250 starts miss the optimum with a few seeds in a hundred, and a result should not hang on the seed.
    """
    missed = fast[:, 0, OBJECTIVE] < (1 - 1e-6) * published[:, 0, OBJECTIVE].min(initial=np.inf)
    published[missed] = np.concatenate([fast[missed, :1], published[missed, :-1]], axis=1)
    return published
