"""A small made-up panel with one series of each kind, and ways to look at the page."""

import numpy as np
import pandas as pd
from sqlalchemy import select

from tests.support.series import noisy
from tests.support.trade import trade_table
from tsdash.store.tables.data import series

MONTHS = pd.period_range("2017-01", periods=48, freq="M").strftime("%Y-%m")
MARKUP = '<b onclick="x()">it\'s</b> </script> %{y} &amp;'
FIGURES = ("wedge-figure", "objectives-figure", "huber-figure")


def flows():
    noise, t = noisy(np.zeros((8, 48)), 1, seed=3), np.arange(1, 49)
    gappy = 400 + 8 * noise[4]
    gappy[20:23] = np.nan
    return {
        ("40112090", "CN", "IT"): 1000 - 600 * (t >= 17) + 20 * noise[0] + 300 * (t == 40),
        ("40112090", "CN", "DE"): 800 - 500 * (t >= 17) + 25 * noise[1],
        ("40112090", "TH", "IT"): 100 + 450 * (t >= 18) + 15 * noise[2],
        ("87120030", "VN", "IT"): 500 - 300 * ((t >= 15) & (t < 31)) + 8 * noise[3],
        ("87120030", "KH", "IT"): gappy,
        ("87120030", "TW", "IT"): 600 + 10 * noise[5] - 400 * (t >= 47),
        ("87120030", "US", "IT"): np.full(48, 5.0),
        ("87120030", "BR", "IT"): 3.0 * np.isin(t, [4, 19, 33]),
        ("87120030", "IN", "IT"): np.where(t > 40, 50 + noise[6], np.nan),
    }


def write_panel(path):
    table = trade_table({key: tonnes.round(3) for key, tonnes in flows().items()}, MONTHS[0], 2000)
    table.assign(label=np.where(table["product"] == "40112090", MARKUP, "Bicycles")).to_csv(path, index=False)
    return path


def series_id(store, origin, destination="IT"):
    with store.read() as connection:
        return connection.scalar(select(series.c.id).filter_by(origin=origin, destination=destination))


def traces(page, figure):
    """What Plotly has drawn, by the traces' names."""
    page.wait_for_selector(f"#{figure} .main-svg .trace", state="attached")
    return {trace["name"]: trace for trace in _plot(page, figure, "plot.data")}


def layout(page, figure):
    return _plot(page, figure, "plot.layout")


def _plot(page, figure, what):
    plot = f"document.querySelector('#{figure} .js-plotly-plot, #{figure}.js-plotly-plot')"
    return page.evaluate(f"(plot => JSON.parse(JSON.stringify({what})))({plot})")
