"""A small file of made-up trade."""

import numpy as np


def write_trade(path, series=4, months=48, first_product=10_000_000):
    """Every other series falls from about 100 t to about 30 t in its 25th month."""
    noise = np.random.default_rng(0).normal(0, 2, (series, months))
    with path.open("w") as file:
        file.write("product,origin,destination,period,tonnes,value,currency\n")
        for row in range(series):
            for month in range(months):
                tonnes = 100 + noise[row, month] - 70 * (row % 2 == 0 and month >= 24)
                period = f"{2020 + month // 12}-{month % 12 + 1:02}"
                file.write(f"{first_product + row},CN,IT,{period},{tonnes:.1f},{tonnes * 900:.0f},EUR\n")
    return path
