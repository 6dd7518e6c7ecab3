"""Time `tsdash import` and `tsdash fit` on made-up panels, with their peak memory and the store's growth.

    python -m benchmarks.run                          16,000 series
    python -m benchmarks.run --sizes 16000 160000     and how the cost grows
    python -m benchmarks.run --compare 3              also on one core and with one shift, three times in turn
    python -m benchmarks.run --compare 3 --release DIR    in turn with another version, in the same environment

Each command is a process of its own, so start-up counts.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import closing, suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import psutil

from tests.support.series import flow
from tests.support.trade import trade_table
from tsdash.nlts.fitting import available_cores
from tsdash.nlts.warm_up import warm_up
from tsdash.store.database import Store
from tsdash.store.runs.run_reading import list_runs

ORIGINS = ("BR", "CN", "ID", "IN", "JP", "KR", "TH", "TR", "US", "VN")
DESTINATIONS = ("BE", "CZ", "DE", "DK", "ES", "FR", "IT", "NL", "PL", "SE")


class Cost(NamedTuple):
    seconds: float
    processor: float  # seconds, of all its processes
    coordinator: float  # those of the command's own process
    megabytes: float

    def __str__(self) -> str:
        work = f"{self.processor:.1f} s on the processors, {self.coordinator:.1f} s of them in the main process"
        return f"{self.seconds:.1f} s ({work}), peak memory {self.megabytes:.0f} MB"


def write_panel(path: Path, count: int) -> None:
    """Flows that trade every month, the costliest kind."""
    rng = np.random.default_rng(0)
    with path.open("w", newline="") as file:
        for first in range(0, count, 2000):
            flows = {
                (str(10_000_000 + number // 100), ORIGINS[number % 10], DESTINATIONS[number // 10 % 10]): flow(rng)
                for number in range(first, min(first + 2000, count))
            }
            table = trade_table(flows, "2021-01", 2500).round({"tonnes": 3, "value": 0})
            table.to_csv(file, index=False, header=not first)


def command(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "tsdash", *map(str, arguments)]


def seconds(*arguments: object, source: Path | None = None) -> float:
    """Without watching its memory, which takes processor time. `source` is the checkout of another version."""
    start = time.perf_counter()
    subprocess.run(command(*arguments), stdout=subprocess.DEVNULL, check=True, cwd=source)
    return time.perf_counter() - start


def measure(*arguments: object) -> Cost:
    """Run one command, looking at the memory of all its processes twice a second."""
    start, before, own, most = time.perf_counter(), os.times(), 0.0, 0
    process = psutil.Popen(command(*arguments), stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
            own = sum(process.cpu_times()[:2])
            memory = [member.memory_full_info() for member in [process, *process.children()]]
            # The proportional size counts a library that the processes share once. Only Linux knows it.
            most = max(most, sum(getattr(each, "pss", each.rss) for each in memory))
            process.wait(0.5)
    if process.wait():
        sys.exit(f"tsdash {arguments[0]} failed")
    return Cost(time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4]), own, most / 1e6)


def baseline_seconds(path: Path) -> float:
    """The time that another search takes for one series on one core."""
    sys.path.insert(0, str(path.parent))
    search = import_module(path.stem).search
    rng = np.random.default_rng(1)
    first, *flows = (flow(rng) for _ in range(101))
    search(first)
    start = time.perf_counter()
    for tonnes in flows:
        search(tonnes)
    return (time.perf_counter() - start) / len(flows)


def first_fit_seconds(imported: Path, *options: object, source: Path | None = None) -> float:
    """On a copy, so that no fit finds the totals or findings of an earlier one."""
    with TemporaryDirectory() as folder:
        return seconds("fit", "--db", shutil.copy(imported, folder), *options, source=source)


def compare(folder: Path, count: int, rounds: int, baseline: Path | None, release: Path | None) -> None:
    """A shared machine's speed drifts, so each round takes its own ratios."""
    ours, theirs = folder / "imported.db", folder / "release.db"
    if release:
        seconds("import", folder / "panel.csv", "--db", theirs, source=release)
        first_fit_seconds(theirs, source=release)  # it may have to compile
    ratios: dict[str, list[float]] = defaultdict(list)
    for _ in range(rounds):
        usual = first_fit_seconds(ours)
        ratios["seconds on all cores"].append(usual)
        if release:
            ratios["the release over tsdash"].append(first_fit_seconds(theirs, source=release) / usual)
        else:
            ratios["one core over all cores"].append(first_fit_seconds(ours, "--workers", 1) / usual)
            ratios["three shifts over one"].append(usual / first_fit_seconds(ours, "--max-shifts", 1))
        if baseline:
            plain = baseline_seconds(baseline) * count / available_cores()
            ratios["the baseline on the same cores over tsdash"].append(plain / usual)
    for name, values in ratios.items():
        print(f"  {name}: median {np.median(values):.2f} ({', '.join(f'{value:.2f}' for value in values)})", flush=True)


def benchmark(folder: Path) -> tuple[int, Cost]:
    """Import and fit the folder's panel. Return its number of series, and the cost of the fit."""
    path = folder / "store.db"
    imported = measure("import", folder / "panel.csv", "--db", path)
    shutil.copy(path, folder / "imported.db")
    fit = measure("fit", "--db", path)
    with closing(Store.open(path)) as store, store.read() as connection:
        count = list_runs(connection)[0].summary["series"]
    growth = path.stat().st_size - (folder / "imported.db").stat().st_size
    print(f"{count:,} series\n  import: {imported}\n  fit: {fit}")
    print(f"  the store grows by {growth / count / 1000:.2f} KB a series", flush=True)
    return count, fit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--sizes", type=int, nargs="+", default=[16_000], help="series in each panel")
    parser.add_argument("--panel", type=Path, help="a CSV file to use in place of the first made-up panel")
    parser.add_argument("--compare", type=int, default=0, metavar="ROUNDS", help="of refits of the first panel")
    parser.add_argument("--baseline", type=Path, help="a Python file whose search(y) the fit is compared with")
    parser.add_argument("--release", type=Path, metavar="DIR", help="a checkout of the version to compare with")
    args = parser.parse_args()
    warm_up()
    print(f"{available_cores()} cores")
    first = None
    for size in args.sizes:
        with TemporaryDirectory() as name:
            folder = Path(name)
            if args.panel and not first:
                shutil.copy(args.panel, folder / "panel.csv")
            else:
                write_panel(folder / "panel.csv", size)
            count, cost = benchmark(folder)
            if first:
                print(f"  {count / first[0]:g} times the series: {cost.seconds / first[1]:.1f} times as long")
            else:
                first = count, cost.seconds
                rounds = args.compare or int(bool(args.baseline or args.release))
                compare(folder, count, rounds, args.baseline, args.release)


if __name__ == "__main__":
    main()
