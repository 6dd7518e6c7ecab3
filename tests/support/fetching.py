"""Fixtures that point a fetch at the stand-ins, and made-up trade for them to serve."""

import pytest

from tests.support.services import Comtrade, Eurostat, Trade
from tsdash import periods
from tsdash.sources import client
from tsdash.store.data.imports import all_observations

NAMES = {
    "40": "RUBBER",
    "4011": "Made-up tyres",
    "401110": "Made-up tyres for cars",
    "40111000": "Made-up tyres for cars, of all sizes",
    "401120": "Made-up tyres for lorries",
    "40112010": 'Made-up tyres for "light" lorries',
    "40112090": "Made-up tyres for heavy lorries",
    "401120SS": "Confidential",
    "40121100": "Made-up retreads",
}
CODES = ("40111000", "40112010", "40112090")


def made_up_trade(products=CODES, months=24):
    """Imports of DE and FR from CN and US, from 2021-01. Each row has a mass of its own."""
    keys = [(code, partner, reporter) for code in products for partner in ("CN", "US") for reporter in ("DE", "FR")]
    return [
        Trade(*key, periods.label(periods.month(2021, 1) + month), 1000.0 * (100 * number + month + 1), 5000.0 + month)
        for number, key in enumerate(keys)
        for month in range(months)
    ]


def held(store):
    """The store's observations as the stand-ins keep them."""
    with store.read() as connection:
        return {
            Trade(code, *((origin, to) if flow == "import" else (to, origin)), periods.label(month), kilos, value, flow)
            for code, origin, to, _, month, mass, value, _, flow in all_observations(connection)
            for kilos in [None if mass is None else round(1000 * mass, 3)]
        }


@pytest.fixture
def waits(monkeypatch, tmp_path):
    """The seconds that a fetch would have slept."""
    seconds = []
    monkeypatch.setattr(client, "pause", lambda wait: wait and seconds.append(wait))
    monkeypatch.setenv("TSDASH_DOWNLOADS", str(tmp_path / "downloads"))
    return seconds


@pytest.fixture
def eurostat(waits, monkeypatch):
    with Eurostat(made_up_trade(), NAMES).serving() as service:
        monkeypatch.setenv("TSDASH_EUROSTAT_URL", service.url)
        yield service


@pytest.fixture
def comtrade(waits, monkeypatch):
    with Comtrade(made_up_trade(["401110", "401161"])).serving() as service:
        monkeypatch.setenv("TSDASH_COMTRADE_URL", service.url)
        monkeypatch.setenv("TSDASH_COMTRADE_KEY", service.key)
        yield service
