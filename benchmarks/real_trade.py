"""Shifts planted in real trade, found by tsdash, a two-window test and X-13: the first table of docs/accuracy.md.

    python -m benchmarks.real_trade FILE... [--x13] [--plantings N] [--seed N]

The files make one monthly panel, in any format that `tsdash import` reads. Its last 48 months are used.
Nobody knows which real shifts are false alarms, so each method may flag the same share of the untouched series.
"""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import numpy as np
from scipy.ndimage import median_filter

from benchmarks import x13
from benchmarks.run import seconds
from tsdash.nlts.fitting import available_cores, fit_rows
from tsdash.nlts.model import Floats, Mask, Model
from tsdash.runs.market import market_lines
from tsdash.runs.panel.blocks import Block, blocks_of
from tsdash.runs.panel.snapshot import Snapshot
from tsdash.runs.settings import Settings
from tsdash.store.data.panels import list_panels
from tsdash.store.database import Store
from tsdash.store.tables.base import SERIES, TOTAL

WORKLOADS = np.array([0.05, 0.10, 0.15])
FACTORS = {SERIES: (0.25, 0.5, 2, 4), TOTAL: (0.5, 2)}
NAMES = {SERIES: "single flows", TOTAL: "totals"}
MONTHS, YEAR = 48, 12

Found = list[tuple[int, float, float]]  # each shift's month from 0, its direction, and its evidence
Method = Callable[[Floats, Floats], list[Found]]


def tsdash_test(y: Floats, lines: Floats) -> list[Found]:
    fits = fit_rows(y, lines, Model(), 0.75, 0, Settings().max_shifts, [()] * len(y))
    return [[(s.position - 1, np.sign(s.height), -np.log(s.p_value)) for s in fit.estimated_shifts] for fit in fits]


def logs(y: Floats) -> Floats:
    return np.log(y + 0.05 * np.quantile(y, 0.75, axis=1, keepdims=True))


def two_windows(y: Floats, _lines: Floats) -> list[Found]:
    """The t of the year after each month against the year before, in logs, with spikes cut at twice the noise."""
    found = []
    for row in logs(y):
        noise = max(1.4826 * np.median(np.abs(np.diff(row))) / 2**0.5, 0.02)
        usual = median_filter(row, 5, mode="reflect")
        cut, ts = np.clip(row, usual - 2 * noise, usual + 2 * noise), {}
        for month in range(YEAR // 2, len(row) - YEAR // 2 + 1):
            sides = cut[max(month - YEAR, 0) : month], cut[month : month + YEAR]
            pooled = sum(((side - side.mean()) ** 2).sum() for side in sides) / (sum(map(len, sides)) - 2)
            error = np.sqrt((pooled + noise**2) / 2 * sum(1 / len(side) for side in sides))
            ts[month] = (sides[1].mean() - sides[0].mean()) / error
        month, t = max(ts.items(), key=lambda item: abs(item[1]))
        found.append([(month, np.sign(t), abs(t))])
    return found


def x13_test(y: Floats, _lines: Floats) -> list[Found]:
    """The airline model on the same logs. A low critical value lets it fill every workload."""
    with ThreadPoolExecutor(available_cores()) as pool:
        shifts = pool.map(lambda row: x13.level_shifts(row, x13.AIRLINE, critical=3.0) or {}, logs(y))
        return [[(position - 1, np.sign(t), abs(t)) for position, t in found.items()] for found in shifts]


def read_blocks(files: list[Path]) -> Iterator[Block]:
    """The series, then the totals, as a run sees them."""
    with TemporaryDirectory() as folder, TemporaryFile() as spool:
        seconds("import", *files, "--db", Path(folder, "panel.db"))
        store = Store.open(Path(folder, "panel.db"))
        with store.read() as connection:
            panel = list_panels(connection)[0]
            snapshot = Snapshot(connection, panel, Settings(window=MONTHS), spool)
        store.close()
        blocks = [block for page in snapshot.pages() for block in blocks_of(page, "mass", panel.calendar)]
    for scope in NAMES:
        if some := [block for block in blocks if block.scope == scope]:
            yield Block.joined(some)


def judged(method: Method, block: Block, y: Floats, rows: Mask) -> list[Found]:
    """The market's lines are drawn again, so that they hold the planted shifts of the other origins."""
    lines, keys = np.empty_like(y), block.keys
    for product in set(keys["product"]):
        own = keys["product"] == product
        lines[own] = market_lines(y[own], keys["partner"][own], keys["reporter"][own])
    return method(y[rows], lines[rows])


def found_share(method: Method, block: Block, steady: Mask, plantings: int, seed: int) -> float:
    """A third of the steady series at a time is multiplied from a random month on. Found means within a month."""
    rng = np.random.default_rng(seed)
    untouched = [max((shift[2] for shift in found), default=0) for found in judged(method, block, block.y, steady)]
    bars, hits = np.quantile(untouched, 1 - WORKLOADS), []
    for _ in range(plantings):
        starts, factors = rng.integers(YEAR, MONTHS - 7, len(block)), rng.choice(FACTORS[block.scope], len(block))
        thirds = rng.integers(3, size=len(block))
        for rows in (steady & (thirds == third) for third in range(3)):
            y = block.y * np.where(rows[:, None] & (np.arange(MONTHS) >= starts[:, None]), factors[:, None], 1)
            for found, start, factor in zip(judged(method, block, y, rows), starts[rows], factors[rows], strict=True):
                right = [size for month, sign, size in found if abs(month - start) <= 1 and sign == np.sign(factor - 1)]
                hits.append(max(right, default=0) > bars)
    return float(np.mean(hits))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--x13", action="store_true", help=f"also run {x13.PROGRAM}, which takes minutes")
    parser.add_argument("--plantings", type=int, default=2, help="for single flows; totals get three times as many")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    methods = {"tsdash": tsdash_test, "two-window test": two_windows} | ({"X-13": x13_test} if args.x13 else {})
    print(f"| | steady series | {' | '.join(methods)} |\n{'|---' * (len(methods) + 2)}|")
    for block in read_blocks(args.files):
        if block.y.shape[1] < MONTHS:
            raise SystemExit(f"The panel has {block.y.shape[1]} months, and needs {MONTHS}.")
        steady = ((block.y > 0).sum(axis=1) >= 44) & (np.median(block.y, axis=1) >= 10)  # none with a missing month
        if steady.any():
            plantings = args.plantings * (3 if block.scope == TOTAL else 1)
            shares = (f"{found_share(method, block, steady, plantings, args.seed):.0%}" for method in methods.values())
            print(f"| {NAMES[block.scope]} | {steady.sum():,} | {' | '.join(shares)} |", flush=True)


if __name__ == "__main__":
    main()
