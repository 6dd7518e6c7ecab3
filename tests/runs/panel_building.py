"""Small made-up panels for the tests of a run."""

import csv
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tests.support import series
from tests.support.trade import trade_table
from tsdash.exports.results import export_results
from tsdash.importing import Options, import_files
from tsdash.runs.flags import Limits

TIME = np.arange(48)


def noisy(level, seed=0, noise=0.03):
    return level * series.noisy(1, noise, seed)


def add_flows(store, flows, start="2021-01", frequency="M", prices=None, **options):
    """Import {(product, origin, destination): tonnes}. Zeros get no row; a tonne costs 1,000 unless told."""
    rows = trade_table(flows, start, dict.fromkeys(flows, 1000) | (prices or {}), frequency)
    add_table(store, rows[rows.tonnes != 0], **options)


def add_table(store, table, name="flows", **options):
    with TemporaryDirectory() as folder:
        table.to_csv(Path(folder) / f"{name}.csv", index=False)
        import_files(store, [Path(folder) / f"{name}.csv"], Options(**options))


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def exported(store, run):
    """Every series' row of the export, by (product, origin, destination), without the run's id."""
    with TemporaryDirectory() as folder:
        export_results(store, Path(folder) / "all.csv", [run], Limits(), everything=True)
        rows = read_csv(Path(folder) / "all.csv")
    return {(row["product"], row["origin"], row["destination"]): row | {"run": None} for row in rows}
