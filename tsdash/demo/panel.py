"""A made-up panel that looks like trade. The codes and countries are real; every figure is random."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]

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
    "871160": ("Electric bicycles", 27000, 0.25),
    "871200": ("Bicycles", 11000, 0.20),
}
ORIGINS = ("BD", "BR", "CN", "EG", "ID", "IN", "KH", "KR", "MA", "MX", "MY", "TH", "TR", "TW", "US", "VN", "ZA")
DESTINATIONS = ("BE", "CZ", "DE", "DK", "ES", "FI", "FR", "GR", "IE", "IT", "NL", "PL", "PT", "SE")


class Diversion(NamedTuple):
    product: str
    old_origin: str
    new_origin: str
    destinations: tuple[str, ...]
    month: str


DIVERSION = Diversion("871200", "CN", "KH", ("BE", "DE", "ES", "FR", "IT", "NL", "PL", "SE"), "2023-05")

_TIME = np.arange(len(MONTHS))


def made_up_panel(count: int = 2000, seed: int = 0) -> pd.DataFrame:
    """About `count` series as tidy rows, `DIVERSION` among them. A month without trade has no row."""
    rng = np.random.default_rng(seed)
    peaks = {code: rng.uniform(0, 12) for code in PRODUCTS}
    flows = _diverted_flows(rng, peaks[DIVERSION.product])
    keys = [key for key in product(PRODUCTS, ORIGINS, DESTINATIONS) if key not in flows]
    for index in rng.permutation(len(keys))[: max(0, count - len(flows))]:
        code = keys[index][0]
        flows[keys[index]] = _ordinary_flow(rng, PRODUCTS[code][2], peaks[code])

    rows = pd.DataFrame(list(flows), columns=["product", "origin", "destination"])
    tonnes = np.array(list(flows.values())).round(3)
    prices = np.array([_prices(rng, PRODUCTS[code][1]) for code in rows["product"]])
    rows = rows.merge(pd.DataFrame({"period": MONTHS}), how="cross")
    rows = rows.assign(tonnes=tonnes.ravel(), value=(tonnes * prices).round().ravel(), currency="EUR")
    rows["label"] = rows["product"].map({code: f"{name} (made up)" for code, (name, _, _) in PRODUCTS.items()})
    return rows[rows["tonnes"] > 0].reset_index(drop=True)


def _diverted_flows(rng: np.random.Generator, peak: float) -> dict[tuple[str, str, str], Floats]:
    """Most of each flow leaves the old origin, and most of that arrives from the new one a little later."""
    code, start = DIVERSION.product, MONTHS.get_loc(DIVERSION.month)
    flows = {}
    for destination in DIVERSION.destinations:
        size, lost = rng.uniform(400, 2500), rng.uniform(0.7, 0.85)
        old = 1 - lost * (start <= _TIME)
        new = 0.12 + 0.85 * lost * (start + rng.integers(1, 3) <= _TIME)
        for origin, share in ((DIVERSION.old_origin, old), (DIVERSION.new_origin, new)):
            flows[code, origin, destination] = size * share * _wobble(rng, 0.1, peak, noise=0.05)
    return flows


def _ordinary_flow(rng: np.random.Generator, season: float, peak: float) -> Floats:
    size = 10 ** np.clip(rng.normal(1.2, 1.0), -1.5, 3.2)
    # Small flows are the noisy and patchy ones.
    flow = size * _wobble(rng, season, peak, noise=float(np.clip(0.3 * size**-0.2, 0.06, 0.6)))
    flow *= np.where(rng.random(len(flow)) < 0.015, rng.choice([0.2, 2.5, 4], len(flow)), 1)
    if size < 10 and rng.random() < 0.6:
        return flow * (rng.random(len(flow)) < rng.uniform(0.1, 0.9))
    after, fate = rng.integers(10, len(flow) - 8) <= _TIME, rng.random()
    if fate < 0.04:
        return flow * np.where(after, rng.choice([0.3, 0.5, 1.8, 2.5]), 1)
    if fate < 0.055:
        return flow * (after if rng.random() < 0.5 else ~after)
    if fate < 0.065:
        return flow * np.where(len(flow) - rng.integers(1, 4) <= _TIME, rng.choice([0.05, 3]), 1)
    return flow


def _wobble(rng: np.random.Generator, season: float, peak: float, noise: float) -> Floats:
    """A trend, a season and noise, as factors around 1."""
    trend = 1 + np.clip(rng.normal(0, 0.15), -0.6, 0.6) * (_TIME / len(_TIME) - 0.5)
    return trend * (1 + season * np.cos(2 * np.pi * (_TIME - peak) / 12)) * rng.lognormal(0, noise, len(_TIME))


def _prices(rng: np.random.Generator, usual: float) -> Floats:
    """One flow in a hundred is declared at half its price from some month on."""
    halved = (rng.random() < 0.01) & (rng.integers(10, len(_TIME) - 8) <= _TIME)
    return usual * rng.lognormal(0, 0.2) * rng.lognormal(0, 0.05, len(_TIME)) * np.where(halved, 0.5, 1)
