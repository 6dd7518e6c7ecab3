import numpy as np
import pytest

from tests.support.series import noisy
from tsdash.nlts import codec
from tsdash.nlts.fitting import fit
from tsdash.store.runs import packing


@pytest.mark.parametrize("length", [1, 48, 1000])
def test_figures_come_back_bit_for_bit_however_many_are_empty(length):
    rng = np.random.default_rng(0)
    figures = rng.lognormal(0, 3, (200, 2, length))
    empty = rng.random(figures.shape) < np.linspace(0, 1, 200)[:, None, None]
    figures[empty] = rng.choice([0.0, -0.0, np.nan, -1.0], empty.sum())
    blobs = [packing.pack_observed(*row) for row in figures]
    assert np.array([packing.unpack_observed(blob) for blob in blobs]).tobytes() == figures.tobytes()
    assert np.stack(packing.unpack_many(blobs), axis=1).tobytes() == figures.tobytes()


def test_a_sparse_series_takes_a_fraction_of_the_room():
    mass = noisy(100, 5) * (np.arange(48) % 8 == 0)
    assert len(packing.pack_observed(mass, 3000 * mass)) < 2 * mass.nbytes / 4


def test_a_fit_does_not_store_its_figures_and_line_again():
    mass, market = noisy(100, 5), noisy(1, 0.1, seed=1)
    whole = codec.pack(fit(mass, market=market))
    row = packing.pack_observed(mass, 3000 * mass), packing.pack_line(market)
    packed = packing.pack_fit(whole, *row)
    assert len(packed) < len(whole) - mass.nbytes - len(row[1])
    assert packing.unpack_fit(packed, *row) == packing.unpack_fit(whole, *row) == whole
