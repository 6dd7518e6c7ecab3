"""A made-up panel in the shape of EU imports: a few large markets and many small ones, and half the series sparse."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pycountry
from pyarrow import csv

from tsdash.reference.products import hs_names

REPORTERS = "DE FR IT ES PL NL BE SE AT CZ DK FI GR HU IE PT RO SK SI BG HR LT LV EE LU MT CY".split()  # noqa: SIM905
LARGE_PARTNERS = "CN DE US NL IT FR TR GB PL IN ES BE CH JP KR CZ VN AT TW TH".split()  # noqa: SIM905
PARTNERS = [*LARGE_PARTNERS, *sorted({country.alpha_2 for country in pycountry.countries} - {*LARGE_PARTNERS})[:160]]
MONTHS = [f"{2021 + month // 12}-{month % 12 + 1:02d}" for month in range(48)]
SERIES_A_PRODUCT = 200  # on average, so that a larger panel has more products and not larger ones

_ROUTES = np.array(
    [(p, r) for p, partner in enumerate(PARTNERS) for r, reporter in enumerate(REPORTERS) if partner != reporter]
)
_WEIGHTS = 1 / ((_ROUTES[:, 0] + 2.0) ** 2 * (_ROUTES[:, 1] + 4.0))
_TIME = np.arange(len(MONTHS))


def write_trade_panel(path: Path, count: int) -> int:
    """Write that many series with mass and value, a row for each month with trade. Return the number of rows."""
    rng, rows = np.random.default_rng(0), 0
    codes = _codes(max(1, count // SERIES_A_PRODUCT))
    shares = rng.lognormal(0, 0.8, len(codes)).clip(max=15)
    sizes = 1 + rng.multinomial(count - len(codes), shares / shares.sum())
    with path.open("wb") as file:
        for code, size in zip(codes, sizes, strict=True):
            table = _product(rng, code, size)
            csv.write_csv(table, file, csv.WriteOptions(include_header=not rows, quoting_style="none"))
            rows += len(table)
    return rows


def _codes(count: int) -> list[str]:
    """Neighbours in the nomenclature, so that headings are as full as real ones."""
    parents = sorted(code for code in hs_names() if len(code) == 6)
    return [f"{parent}{10 * child}" for parent in parents for child in (1, 9)][:count]


def _product(rng: np.random.Generator, code: str, size: int) -> pa.Table:
    chosen = np.sort(rng.choice(len(_ROUTES), size, replace=False, p=_WEIGHTS / _WEIGHTS.sum()))
    partner, reporter = _ROUTES[chosen].T
    log_level = 0.6 * np.log(_WEIGHTS[chosen] / _WEIGHTS.max()) + rng.normal(0, 1.5, size)
    sparse = log_level < np.median(log_level)
    active = np.where(sparse, rng.uniform(0.02, 0.35, size), 1 - 0.4 * rng.random(size) ** 4)
    trades = rng.random((size, len(MONTHS))) < active[:, None]
    trades[np.arange(size), rng.integers(len(MONTHS), size=size)] = True

    swing = 0.15 * np.cos(2 * np.pi * (_TIME / 12 + rng.random())) + rng.normal(0, 0.08, len(MONTHS))
    noise = rng.standard_t(5, trades.shape).clip(-4, 4) * np.where(sparse, 0.9, rng.uniform(0.1, 0.6, size))[:, None]
    shifts = _steps(rng, size, 0.05) + _steps(rng, len(PARTNERS), 0.03)[partner]
    tonnes = np.exp(rng.normal(3.5, 1) + log_level[:, None] + swing + noise + shifts).round(3).clip(0.001)
    price = rng.normal(8, 1) + rng.normal(0, 0.3, len(PARTNERS))[partner, None] + rng.normal(0, 0.1, trades.shape)
    series, month = np.nonzero(trades)
    return pa.table(
        {
            "product": pa.repeat(code, len(series)),
            "partner": pa.array(PARTNERS).take(partner[series]),
            "reporter": pa.array(REPORTERS).take(reporter[series]),
            "period": pa.array(MONTHS).take(month),
            "tonnes": tonnes[trades],
            "value_eur": np.ceil(tonnes * np.exp(price))[trades].astype(np.int64),
        }
    )


def _steps(rng: np.random.Generator, count: int, share: float) -> np.ndarray:
    heights = rng.normal(0, 1.2, count) * (rng.random(count) < share)
    return heights[:, None] * (rng.integers(6, len(MONTHS) - 5, count)[:, None] <= _TIME)
