"""A product's fair price in each period: where its market stands, whoever happens to supply it."""

import numpy as np

from tsdash.leads.averages import Floats, means, medians

MIN_ORIGINS = 3  # with two, nobody can say which of them moved
_TINY_MASS = 0.05  # of an origin's usual mass: a sample has a price of its own
_LEAST_NOISE = 0.03  # so that no origin, however smooth its price, is the market alone
_HUBER = 1.0
_ROUNDS = 4


def unit_prices(mass: Floats, value: Floats) -> Floats:
    """Value over mass, for origins × periods. NaN without trade, or with a tiny mass."""
    traded = (mass > 0) & (value > 0)
    usual = medians(np.where(traded, mass, np.nan))[..., None]
    return np.divide(value, mass, out=np.full(mass.shape, np.nan), where=traded & (mass >= _TINY_MASS * usual))


def fair_price(mass: Floats, value: Floats) -> Floats:
    """From one product's origins × periods. NaN in a period with fewer than three origins that trade regularly.

    Each origin has a level of its own, and the market moves as most origins do from theirs. So the price does not
    jump when a cheap origin comes or goes, and one origin's fall hardly moves it. Its level is the middle tonne's.
    """
    prices = np.log(unit_prices(mass, value))
    regular = 2 * np.isfinite(prices).sum(axis=1) >= np.isfinite(prices).any(axis=0).sum()
    if regular.sum() < MIN_ORIGINS:
        return np.full(mass.shape[1], np.nan)
    prices, known = prices[regular], np.isfinite(prices[regular])
    jitter = 1.05 * medians(abs(np.diff(prices)))  # the standard deviation, for normal noise
    noise = np.hypot(np.nan_to_num(jitter, nan=1.0), _LEAST_NOISE)[:, None]
    levels = medians(prices)[:, None]
    movement = medians((prices - levels).T)
    for _ in range(_ROUNDS):
        levels = medians(prices - movement)[:, None]
        residuals = np.where(known, prices - levels - movement, 0)
        weights = known / (noise * np.maximum(noise, abs(residuals) / _HUBER))
        movement = movement + (weights * residuals).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-300)
    level = np.quantile(levels[:, 0], 0.5, weights=means(abs(mass[regular])), method="inverted_cdf")
    return np.where(known.sum(axis=0) >= MIN_ORIGINS, np.exp(level + movement), np.nan)


def fair_price_apart(mass: Floats, value: Floats, of_all: Floats) -> Floats:
    """Of some origins among themselves, where they are enough in every period; else that of all origins."""
    if len(mass) < 2 * MIN_ORIGINS:
        return of_all
    apart = fair_price(mass, value)
    return apart if np.isfinite(apart[np.isfinite(of_all)]).all() else of_all
