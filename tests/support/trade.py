"""Made-up series as a table or a file of trade."""

import numpy as np
import pandas as pd

from tests.support.series import noisy, step


def trade_table(flows, start, price=None, frequency="M"):
    """Tidy rows of {(product, origin, destination): tonnes}. `price` is in euros a tonne: one, or one for each key."""
    lengths = [len(tonnes) for tonnes in flows.values()]
    dates = pd.period_range(start, periods=max(lengths), freq=frequency)
    names = dates.strftime("%Y-%m" if frequency == "M" else "%Y-Q%q").to_numpy()
    table = pd.DataFrame(np.repeat(list(flows), lengths, axis=0), columns=["product", "origin", "destination"])
    table["period"] = np.concatenate([names[:length] for length in lengths])
    table["tonnes"] = np.concatenate(list(flows.values()))
    if price is None:
        return table
    prices = price if isinstance(price, dict) else dict.fromkeys(flows, price)
    values = [np.multiply(tonnes, prices[key]) for key, tonnes in flows.items()]
    return table.assign(value=np.concatenate(values), currency="EUR")


def write_trade(path, series=4, months=48, first_product=10_000_000):
    """Every other series falls from about 100 t to about 30 t in its 25th month."""
    rows = noisy(100 - 70 * np.outer(np.arange(series) % 2 == 0, step(25, months)), 2)
    flows = {(str(first_product + number), "CN", "IT"): tonnes for number, tonnes in enumerate(rows)}
    trade_table(flows, "2020-01", 900).round({"tonnes": 1, "value": 0}).to_csv(path, index=False)
    return path
