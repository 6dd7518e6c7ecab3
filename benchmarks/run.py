"""Time `tsdash import` and `tsdash fit` on made-up panels, with their peak memory and the store's growth.

    python benchmarks/run.py                          16,000 series
    python benchmarks/run.py --sizes 16000 160000     and how the cost grows
    python benchmarks/run.py --compare 3              also on one core and with one shift, three times in turn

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
import pandas as pd
import psutil

from tsdash.nlts.fitting import available_cores
from tsdash.nlts.warm_up import warm_up

MONTHS = pd.period_range("2021-01", periods=48, freq="M").astype(str)
ORIGINS = ("BR", "CN", "ID", "IN", "JP", "KR", "TH", "TR", "US", "VN")
DESTINATIONS = ("BE", "CZ", "DE", "DK", "ES", "FR", "IT", "NL", "PL", "SE")


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    largest_process: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, peak memory {self.megabytes:.0f} MB (largest process {self.largest_process:.0f})"


def made_up_flows(rng: np.random.Generator, count: int) -> np.ndarray:
    """Flows that trade every month, the costliest kind. One in ten has a shift, and 3% of months are outliers."""
    t = np.arange(len(MONTHS))
    slope, season, phase, start, kind = rng.random((5, count, 1))
    shape = 1 + (slope - 0.5) * t / 100 + 0.2 * season * np.cos(2 * np.pi * (t / 12 + phase))
    shape += 0.5 * (kind < 0.1) * (t >= 8 + 32 * start) + 0.6 * (rng.random(shape.shape) < 0.03)
    return shape * rng.lognormal(0, 0.07, shape.shape) * 10 ** rng.uniform(0, 3, (count, 1))


def write_panel(path: Path, count: int) -> None:
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("product,origin,destination,period,tonnes,value_eur\n")
        for number in range(count):
            key = f"{10_000_000 + number // 100},{ORIGINS[number % 10]},{DESTINATIONS[number // 10 % 10]}"
            months = zip(MONTHS.tolist(), made_up_flows(rng, 1)[0].tolist(), strict=True)
            file.writelines(f"{key},{month},{tonnes:.3f},{2500 * tonnes:.0f}\n" for month, tonnes in months)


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
    first, *flows = made_up_flows(np.random.default_rng(1), 101)
    search(first)
    start = time.perf_counter()
    for flow in flows:
        search(flow)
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
        print(f"{count:,} series of {len(MONTHS)} months")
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
