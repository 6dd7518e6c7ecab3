"""Time logins, verdicts and pages while a large import and a fit run beside them.

    python -m benchmarks.side_by_side                  768,000 made-up rows, on SQLite and on Postgres
    python -m benchmarks.side_by_side --rows 96000 --store sqlite

The server, the import and the fit are processes of their own. Postgres is started on loopback, as for the tests.
"""

import argparse
import random
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import count, islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import requests

from benchmarks.dashboard import served
from benchmarks.importing import tidy_lines
from tests.support.accounts import PASSWORD, add_user
from tests.support.commands import TSDASH
from tests.support.postgres import Postgres, find_binaries
from tests.support.trade import write_trade
from tsdash.importing import Options, import_files
from tsdash.runs.run import run_panel
from tsdash.store.database import Store
from tsdash.web.pages.data.page_state import read_state

PAUSE_SECONDS = 0.2


class Analyst:
    def __init__(self, url: str) -> None:
        self.url, self.session, self.versions = url, requests.Session(), count()
        self.session.trust_env = False
        self.login()

    def login(self) -> None:
        self.send("POST", "/login", data={"name": "analyst", "password": PASSWORD})

    def verdict(self) -> None:
        version = next(self.versions)
        action = {"run": 1, "targets": [[1, 0, version]], "verdict": ("suspicious", "explained")[version % 2]}
        if self.send("POST", "/_queue/act", json=action).json()["conflict"]:
            raise SystemExit("A verdict was refused.")

    def page(self) -> None:
        self.send("GET", "/_queue/view?run=1")

    def send(self, method: str, path: str, **parts: object) -> requests.Response:
        answer = self.session.request(method, self.url + path, allow_redirects=False, timeout=600, **parts)
        answer.raise_for_status()
        return answer


def times_during(work: Callable[[], object], steps: dict[str, Callable[[], None]]) -> str:
    ended = threading.Event()

    def repeat(step: Callable[[], None]) -> list[float]:
        times: list[float] = []
        while not times or not ended.wait(PAUSE_SECONDS):
            start = time.perf_counter()
            step()
            times.append(time.perf_counter() - start)
        return times

    start = time.perf_counter()
    with ThreadPoolExecutor(len(steps)) as pool:
        timed = {name: pool.submit(repeat, step) for name, step in steps.items()}
        try:
            work()
        finally:
            ended.set()
    figures = [f"{name} {median(times.result()):.2f}/{max(times.result()):.2f}" for name, times in timed.items()]
    return f"{time.perf_counter() - start:4.0f} s;  median/longest seconds: {', '.join(figures)}"


def commands(db: str, *lines: list[str]) -> None:
    """Run them at once. Each must succeed."""
    processes = [subprocess.Popen([*TSDASH, *words, "--db", db], stdout=subprocess.DEVNULL) for words in lines]
    if {process.wait() for process in processes} != {0}:
        raise SystemExit("A command failed.")


def check_upload(analyst: Analyst, store: Store, path: Path) -> None:
    with path.open("rb") as file:
        analyst.send("POST", "/data/upload", files={"files": file})
    while (state := read_state(store, "analyst")).job:
        time.sleep(PAUSE_SECONDS)
    if state.error:
        raise SystemExit(state.error)


def measure(db: str, folder: Path, rows: int) -> None:
    files = [folder / "first.csv", folder / "revised.csv"]
    for seed, path in enumerate(files):
        with path.open("w") as file:
            file.writelines(islice(tidy_lines(random.Random(seed), rows), rows + 1))
    with closing(Store.open(db)) as store:
        import_files(store, [write_trade(folder / "small.csv", series=400)], Options(panel="small"))
        run_panel(store)
        add_user(store, "analyst")
        with served(db) as url:
            steps = {"login": Analyst(url).login, "verdict": Analyst(url).verdict, "page": Analyst(url).page}
            fit = ["fit", "--panel", "small", "--workers", "1"]
            for name, work in {
                "nothing else": partial(time.sleep, 3),
                "new rows, and a fit": partial(commands, db, ["import", str(files[0])], fit),
                "every row revised": partial(commands, db, ["import", str(files[1])]),
                "checked on the Data page": partial(check_upload, Analyst(url), store, files[0]),
            }.items():
                print(f"  {name:25}{times_during(work, steps)}", flush=True)


def measure_postgres(folder: Path, rows: int) -> None:
    server = Postgres(find_binaries() or sys.exit("Postgres is not installed."))
    try:
        db = server.url(server.create_database())
        measure(db, folder, rows)
        with served(db) as url:
            session = Analyst(url).session
            with server.frozen():
                answer = session.get(f"{url}/healthz", timeout=60)
        print(f"  frozen: /healthz answers {answer.status_code} after {answer.elapsed.total_seconds():.1f} s")
    finally:
        server.remove()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rows", type=int, default=768_000)
    parser.add_argument("--store", nargs="+", choices=["sqlite", "postgres"], default=["sqlite", "postgres"])
    arguments = parser.parse_args()
    for kind in arguments.store:
        print(f"{kind}, {arguments.rows:,} rows")
        with TemporaryDirectory() as folder:
            if kind == "sqlite":
                measure(f"{folder}/store.db", Path(folder), arguments.rows)
            else:
                measure_postgres(Path(folder), arguments.rows)


if __name__ == "__main__":
    main()
