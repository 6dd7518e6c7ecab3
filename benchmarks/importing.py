"""Time `tsdash import` on made-up files, with its peak memory.

    python -m benchmarks.importing                      768,000 tidy rows, and a bulk file of 5 million
    python -m benchmarks.importing --tidy 7680000 --bulk 0
    python -m benchmarks.importing --db URL             into an empty Postgres database

Each import is a process of its own, so start-up counts. The yardstick is the time that Python's csv module
takes merely to split the same file. Needs Linux or macOS.
"""

import argparse
import csv
import os
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory

REPORTERS = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK".split()  # noqa: SIM905
PARTNERS = "AU BD BR CA CH CN EG GB ID IN JP KE KR MA MX MY NA NO TH TR TW UA US VN XS ZA".split()  # noqa: SIM905
BULK_HEADER = (
    "REPORTER,PARTNER,TRADE_TYPE,PRODUCT_NC,PRODUCT_SITC,PRODUCT_CPA21,PRODUCT_CPA22,PRODUCT_BEC,PRODUCT_BEC5,"
    "PRODUCT_SECTION,FLOW,STAT_PROCEDURE,SUPPL_UNIT,PERIOD,VALUE_EUR,VALUE_NAC,QUANTITY_KG,QUANTITY_SUPPL_UNIT"
)


def tidy_lines(rng: random.Random, _rows: int) -> Iterator[str]:
    """Series of 48 months."""
    yield "product,partner,reporter,period,quantity_100kg,value_eur\n"
    for index in count():
        key = f"{1010000 + index // 400:08d},{PARTNERS[index // 20 % 20]},{REPORTERS[index % 20]}"
        for month in range(48):
            mass = rng.random() * 1000
            yield f"{key},{2021 + month // 12}-{month % 12 + 1:02d},{mass:.2f},{mass * 300:.0f}\n"


def bulk_lines(rng: random.Random, rows: int) -> Iterator[str]:
    """One month, as in a real file, so that nearly every second row starts a series: the costliest case."""
    yield BULK_HEADER + "\n"
    products = rows // (len(REPORTERS) * len(PARTNERS) * 2) + 1
    for reporter in REPORTERS:
        for partner in PARTNERS:
            for product in range(products):
                start = f"{reporter},{partner},E,{1010000 + 2711 * product:08d},XXXX,XXXX,XXXX,XXXX,XXXX,XXXX"
                for flow, procedure in ((1, 1), (1, 2) if product % 4 == 0 else (2, 1)):
                    kilos = rng.randrange(1, 10**6)
                    yield f"{start},{flow},{procedure},NO_SU,202501,{kilos * 3},{kilos * 3},{kilos},0\n"


def measure(path: Path, db: str) -> str:
    start = time.perf_counter()
    command = [sys.executable, "-m", "tsdash", "import", str(path), "--db", db]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        report = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"The import of {path.name} failed.")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    processor = usage.ru_utime + usage.ru_stime
    series = next(line.split()[1] for line in report.splitlines() if line.startswith("Series"))
    return (
        f"{series} series in {seconds:.1f} s ({processor:.1f} s of processor time, "
        f"{processor / seconds_to_split(path):.1f} times the yardstick), peak memory {megabytes:.0f} MB"
    )


def seconds_to_split(path: Path) -> float:
    start = time.process_time()
    with path.open(newline="") as file:
        for _ in csv.reader(file):
            pass
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--tidy", type=int, default=768_000, help="rows in the tidy file; 0 to skip it")
    parser.add_argument("--bulk", type=int, default=5_000_000, help="rows in the bulk file; 0 to skip it")
    parser.add_argument("--db", help="an empty store; by default a new SQLite file for each import")
    arguments = parser.parse_args()
    for name, lines, rows in (("tidy", tidy_lines, arguments.tidy), ("bulk", bulk_lines, arguments.bulk)):
        if rows:
            with TemporaryDirectory() as folder:
                path = Path(folder, f"{name}.csv")
                with path.open("w") as file:
                    file.writelines(islice(lines(random.Random(0), rows), rows + 1))
                print(f"{name}, {rows:,} rows: {measure(path, arguments.db or f'{folder}/store.db')}", flush=True)


if __name__ == "__main__":
    main()
