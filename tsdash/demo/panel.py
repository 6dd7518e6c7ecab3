"""A made-up panel that looks like trade. The codes and countries are real; every figure is random."""

from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tsdash.demo.schemes import DIVERSION, RELABELLING, UNDERVALUATION

Floats = NDArray[np.float64]
Key = tuple[str, str, str]  # product, origin, destination

MONTHS = pd.period_range("2021-01", "2024-12", freq="M").astype(str)
# Name, price of a tonne in euros, and the strength of the season.
PRODUCTS = {
    "030617": ("Frozen shrimps", 7200, 0.15),
    "070320": ("Garlic", 1900, 0.35),
    "090111": ("Green coffee", 3600, 0.10),
    "170199": ("White sugar", 620, 0.10),
    "220421": ("Wine in bottles", 3100, 0.20),
    "610910": ("Cotton T-shirts", 16500, 0.25),
    "640399": ("Leather footwear", 24000, 0.20),
    "691110": ("Porcelain tableware", 3900, 0.15),
    "731815": ("Steel screws and bolts", 2700, 0.05),
    "760711": ("Aluminium foil", 3800, 0.05),
    "760719": ("Worked aluminium foil", 3900, 0.05),
    "871160": ("Electric bicycles", 27000, 0.25),
    "871200": ("Bicycles", 11000, 0.20),
}
ORIGINS = ("BD", "BR", "CN", "EG", "ID", "IN", "KH", "KR", "MA", "MX", "MY", "TH", "TR", "TW", "US", "VN", "ZA")
EU_ORIGINS = ("HU", "RO")
DESTINATIONS = ("BE", "CZ", "DE", "DK", "ES", "FI", "FR", "GR", "IE", "IT", "NL", "PL", "PT", "SE")

_TIME = np.arange(len(MONTHS))
_MEMORY = 0.8  # of a wandering level, from one month to the next


class _Market:
    """What a product's flows share: a season and shocks, and for each origin a size, a course and a price."""

    def __init__(self, rng: np.random.Generator, code: str) -> None:
        _, price, season = PRODUCTS[code]
        common = (1 + season * np.cos(2 * np.pi * (_TIME - rng.uniform(0, 12)) / 12)) * _wander(rng, 0.06)
        prices = price * np.exp(rng.normal(0.15, 0.1) * (_TIME / len(_TIME) - 0.5)) * _wander(rng, 0.03)
        origins = (*ORIGINS, *EU_ORIGINS)
        self.sizes = {origin: rng.normal(0.7, 0.7) for origin in origins}  # as powers of ten
        self.courses = {origin: common * _wander(rng, 0.07) for origin in origins}
        self.prices = {origin: prices * rng.lognormal(0, 0.15) * _wander(rng, 0.02) for origin in origins}


def made_up_panel(count: int = 2000, seed: int = 0) -> pd.DataFrame:
    """About `count` series as tidy rows, those of the schemes first. A month without trade has no row."""
    rng = np.random.default_rng(seed)
    markets = {code: _Market(rng, code) for code in PRODUCTS}
    flows = _diverted(rng, markets)
    if count > len(flows):
        flows |= _relabelled(rng, markets) | _undervalued(rng, markets)
    taken = {key[:2] for key in flows}
    keys = [key for key in product(PRODUCTS, (*ORIGINS, *EU_ORIGINS), DESTINATIONS) if key[:2] not in taken]
    for index in rng.permutation(len(keys))[: max(0, count - len(flows))]:
        code, origin, _ = keys[index]
        flows[keys[index]] = _ordinary_flow(rng, markets[code].sizes[origin]) * markets[code].courses[origin]

    tonnes = np.array(list(flows.values())).round(3)
    prices = np.array([_prices(rng, key, markets[key[0]]) for key in flows])
    rows = pd.DataFrame(list(flows), columns=["product", "origin", "destination"])
    rows = rows.merge(pd.DataFrame({"period": MONTHS}), how="cross")
    rows = rows.assign(tonnes=tonnes.ravel(), value=(tonnes * prices).round().ravel(), currency="EUR")
    rows["label"] = rows["product"].map({code: f"{name} (made up)" for code, (name, _, _) in PRODUCTS.items()})
    return rows[rows["tonnes"] > 0].reset_index(drop=True)


def _diverted(rng: np.random.Generator, markets: dict[str, _Market]) -> dict[Key, Floats]:
    code, old, new, destinations, month = DIVERSION
    return _moved(rng, markets, (code, old), (code, new), destinations, month, size=200)


def _relabelled(rng: np.random.Generator, markets: dict[str, _Market]) -> dict[Key, Floats]:
    old, new, origin, destinations, month = RELABELLING
    return _moved(rng, markets, (old, origin), (new, origin), destinations, month, size=150)


def _moved(
    rng: np.random.Generator,
    markets: dict[str, _Market],
    old: tuple[str, str],
    new: tuple[str, str],
    destinations: tuple[str, ...],
    month: str,
    size: float,
) -> dict[Key, Floats]:
    """Most of each flow leaves the old total, and 85% of that arrives in the new one a little later, at its price."""
    start, course = MONTHS.get_loc(month), markets[old[0]].courses[old[1]]
    markets[new[0]].prices[new[1]] = 1.04 * markets[old[0]].prices[old[1]]
    flows = {}
    for destination in destinations:
        level, lost = size * rng.uniform(0.4, 2.5), rng.uniform(0.75, 0.9)
        left = 1 - lost * (start <= _TIME)
        arrived = 0.08 + 0.85 * lost * (start + rng.integers(1, 3) <= _TIME)
        for total, share in ((old, left), (new, arrived)):
            flows[*total, destination] = level * share * course * _noise(rng, 0.2)
    return flows


def _undervalued(rng: np.random.Generator, markets: dict[str, _Market]) -> dict[Key, Floats]:
    """The volume goes on as it was; `_prices` cuts the price."""
    code, origin, destinations, _, _ = UNDERVALUATION
    course = markets[code].courses[origin]
    return {(code, origin, place): rng.uniform(20, 120) * course * _noise(rng, 0.2) for place in destinations}


def _ordinary_flow(rng: np.random.Generator, usual: float) -> Floats:
    size = 10 ** np.clip(rng.normal(usual, 0.6), -1.5, 2.6)
    # Small flows are the noisy and patchy ones.
    flow = size * _noise(rng, float(np.clip(0.5 * size**-0.15 * rng.lognormal(0, 0.3), 0.15, 0.9)))
    flow *= np.exp(rng.normal(0, 0.25) * (_TIME / len(_TIME) - 0.5))
    flow *= np.where(rng.random(len(flow)) < 0.015, rng.choice([0.2, 2.5, 4], len(flow)), 1)
    if size < 5 and rng.random() < 0.6:
        return flow * (rng.random(len(flow)) < rng.uniform(0.1, 0.9))
    after, fate = rng.integers(10, len(flow) - 8) <= _TIME, rng.random()
    if fate < 0.06:
        return flow * np.where(after, rng.choice([0.15, 0.3, 3, 5]), 1)
    if fate < 0.085:
        return flow * (after if rng.random() < 0.5 else ~after)
    if fate < 0.1:
        return flow * np.where(len(flow) - rng.integers(1, 4) <= _TIME, rng.choice([0.03, 6]), 1)
    return flow


def _prices(rng: np.random.Generator, key: Key, market: _Market) -> Floats:
    prices = market.prices[key[1]] * rng.lognormal(0, 0.1) * rng.lognormal(0, 0.09, len(_TIME))
    if key[:2] == UNDERVALUATION[:2]:
        prices[MONTHS.get_loc(UNDERVALUATION.month) :] *= UNDERVALUATION.share
    return prices


def _noise(rng: np.random.Generator, spread: float) -> Floats:
    """Factors about 1. As in real flows, the noise grows with the level, and a part of it lingers."""
    return rng.lognormal(0, 0.9 * spread, len(_TIME)) * _wander(rng, 0.45 * spread)


def _wander(rng: np.random.Generator, spread: float) -> Floats:
    steps = rng.normal(0, spread * np.sqrt(1 - _MEMORY**2), len(_TIME))
    steps[0] = rng.normal(0, spread)
    return np.exp(np.convolve(steps, _MEMORY**_TIME)[: len(_TIME)])
