"""Time `tsdash import` and `tsdash fit` on made-up panels, with their peak memory and the store's growth.

    python -m benchmarks.run                          16,000 series
    python -m benchmarks.run --sizes 16000 160000     and how the cost grows
    python -m benchmarks.run --compare 3              also on one core and with one shift, three times in turn

Each command is a process of its own, so start-up counts.
"""

import argparse
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import psutil

from tests.support.series import LENGTH, flow
from tests.support.trade import trade_table
from tsdash.nlts.fitting import available_cores
from tsdash.nlts.warm_up import warm_up

ORIGINS = ("BR", "CN", "ID", "IN", "JP", "KR", "TH", "TR", "US", "VN")
DESTINATIONS = ("BE", "CZ", "DE", "DK", "ES", "FR", "IT", "NL", "PL", "SE")


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    largest_process: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, peak memory {self.megabytes:.0f} MB (largest process {self.largest_process:.0f})"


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


def seconds(*arguments: object) -> float:
    """Without watching its memory, which takes processor time from a command that uses every core."""
    start = time.perf_counter()
    subprocess.run(command(*arguments), stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def measure(*arguments: object) -> Cost:
    """Run one command, looking at the memory of all its processes five times a second."""
    start, together, largest = time.perf_counter(), 0, 0
    process = psutil.Popen(command(*arguments), stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            memory = [member.memory_full_info() for member in [process, *process.children()]]
            # The proportional size counts a library that the processes share once. Only Linux knows it.
            together = max(together, sum(getattr(each, "pss", each.rss) for each in memory))
            largest = max(largest, *(each.rss for each in memory))
        time.sleep(0.2)
    if process.wait():
        sys.exit(f"tsdash {arguments[0]} failed")
    return Cost(time.perf_counter() - start, together / 1e6, largest / 1e6)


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


def compare(store: tuple[object, ...], count: int, rounds: int, baseline: Path | None) -> None:
    """A shared machine's speed drifts, so each round takes its own ratios."""
    ratios: dict[str, list[float]] = defaultdict(list)
    for _ in range(rounds):
        alone, usual = seconds("fit", "--workers", 1, *store), seconds("fit", *store)
        ratios["seconds on all cores"].append(usual)
        ratios["one core over all cores"].append(alone / usual)
        if baseline:
            theirs = baseline_seconds(baseline) * count / available_cores()
            ratios["the baseline on the same cores over tsdash"].append(theirs / usual)
        ratios["three shifts over one"].append(usual / seconds("fit", "--max-shifts", 1, *store))
    for name, values in ratios.items():
        print(f"  {name}: median {np.median(values):.2f} ({', '.join(f'{value:.2f}' for value in values)})", flush=True)


def benchmark(count: int, rounds: int = 0, baseline: Path | None = None) -> Cost:
    with TemporaryDirectory() as name:
        folder = Path(name)
        store = ("--db", folder / "store.db")
        write_panel(folder / "panel.csv", count)
        print(f"{count:,} series of {LENGTH} months")
        print(f"  import: {measure('import', folder / 'panel.csv', *store)}", flush=True)
        before = sum(file.stat().st_size for file in folder.glob("store.db*"))
        fit = measure("fit", *store)
        growth = sum(file.stat().st_size for file in folder.glob("store.db*")) - before
        print(f"  fit: {fit}; the store grows by {growth / count / 1000:.2f} KB a series", flush=True)
        compare(store, count, rounds, baseline)
    return fit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--sizes", type=int, nargs="+", default=[16_000], help="series in each panel")
    parser.add_argument("--compare", type=int, default=0, metavar="ROUNDS", help="of refits of the first panel")
    parser.add_argument("--baseline", type=Path, help="a Python file whose search(y) the fit is compared with")
    args = parser.parse_args()
    warm_up()
    print(f"{available_cores()} cores")
    first, *larger = args.sizes
    base = benchmark(first, args.compare or int(bool(args.baseline)), args.baseline)
    for count in larger:
        cost = benchmark(count)
        print(f"  {count / first:g} times the series take {cost.seconds / base.seconds:.1f} times as long")


if __name__ == "__main__":
    main()
