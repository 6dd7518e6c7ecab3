"""Time the dashboard: the queue on a large store, and opening and refitting a series in Chromium.

    python -m benchmarks.dashboard                   both parts
    python -m benchmarks.dashboard queue --series 16000
    python -m benchmarks.dashboard browser

The server is `tsdash serve` in a process of its own, on loopback. All data is made up.
"""

import argparse
import random
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks.dashboard_rows import DESTINATIONS, FIRST, MONTHS, ORIGINS, WORDS, fill
from tests.support.browser import find_chromium
from tsdash import periods
from tsdash.demo import AIRLINE, build_demo
from tsdash.store.database import Store
from tsdash.store.lists.queue import SORTS

USERS, STEPS, CLICKS = 5, 40, 10

# From the click to the first frame after all three plots (four figures) have new data drawn.
TIME_A_CLICK = """selector => new Promise((resolve, reject) => {
  setTimeout(() => reject(new Error("the figures were not drawn")), 30000);
  const names = ["wedge", "objectives", "huber"];
  const plots = () => names.map((name) => document.querySelector(`#${name}-figure .js-plotly-plot`));
  const before = plots().map((plot) => plot?.data);
  const start = performance.now();
  const drawn = (plot, index) => plot?.data !== before[index] && plot?.querySelector(".trace");
  const look = () => requestAnimationFrame(plots().every(drawn) ? () => resolve(performance.now() - start) : look);
  document.querySelector(selector).click();
  look();
})"""

fetch = build_opener(ProxyHandler({})).open


@contextmanager
def served(path: Path | str) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-c", "from tsdash.cli import main; main()", "serve", f"--db={path}", f"--port={port}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            if not (server.stdout and server.stdout.readline()):
                raise SystemExit("The server did not start.")
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def clicks(rng: random.Random) -> Iterator[str]:
    """One analyst's addresses: each step sorts, turns a page, or sets or drops one filter."""
    choices = {
        "origin": ORIGINS,
        "destination": DESTINATIONS,
        "product": [f"{chapter:02d}" for chapter in range(1, 97)],
        "q": WORDS,
        "direction": ["up", "down"],
        "month": [periods.label(FIRST + month) for month in range(5, MONTHS - 5)],
        "status": ["open", "closed"],
        "change": ["new", "changed", "gone"],
        "outside_eu": ["1"],
        "all": ["1"],
    }
    filters: dict[str, str] = {}
    sort, page = "t", 1
    for _ in range(STEPS):
        step = rng.choice(["page", "sort", "filter", "filter"])
        page = page + 1 if step == "page" else 1
        if step == "sort":
            sort = rng.choice(list(SORTS))
        elif step == "filter" and rng.random() < len(filters) / 3:
            del filters[rng.choice(list(filters))]
        elif step == "filter":
            name = rng.choice(list(choices))
            filters[name] = rng.choice(choices[name])
        yield urlencode({**filters, "sort": sort, "page": page})


def timed(url: str, query: str) -> float:
    start = time.perf_counter()
    with fetch(f"{url}/_queue/view?{query}") as answer:
        answer.read()
    return 1000 * (time.perf_counter() - start)


def analyst(url: str, seed: int, pause: float) -> list[float]:
    rng, times = random.Random(seed), []
    for query in clicks(rng):
        time.sleep(rng.uniform(0, 2 * pause))
        times.append(timed(url, query))
    return times


def report(what: str, times: list[float]) -> None:
    print(f"{what}: median {np.median(times):.0f} ms, 95th percentile {np.percentile(times, 95):.0f} ms", flush=True)


def time_queue(folder: Path, count: int) -> None:
    with closing(Store.open(folder / "large.db")) as store:
        fill(store, count)
    for users, pause in ((1, 0.0), (USERS, 1.0), (USERS, 0.0)):
        with served(folder / "large.db") as url:  # anew, so that it remembers nothing
            time.sleep(5)  # it loads the kernel and the latest run meanwhile
            with ThreadPoolExecutor(users) as pool:
                times = list(chain(*pool.map(analyst, [url] * users, range(users), [pause] * users)))
            report(f"{count:,} series, {users} at once, {pause:g} s between clicks", times)
            if users == 1:
                print(f"a run that is not in memory yet: {timed(url, 'run=1'):.0f} ms")
                print(f"a materiality limit that nobody has used yet: {timed(url, 'market=2'):.0f} ms")


def refits(page: Page, harmonics: list[int]) -> list[float]:
    times = []
    for number in harmonics:
        page.locator("#refit-B").get_by_label(str(number)).check()
        page.wait_for_timeout(1000)
        times.append(page.evaluate(TIME_A_CLICK, "#refit-run"))
    return times


def time_browser(folder: Path) -> None:
    with closing(Store.open(folder / "demo.db")) as store:
        build_demo(store)
    with served(folder / "demo.db") as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(url)
        page.wait_for_timeout(4000)  # a first look at the queue, while Plotly loads
        times = []
        for row in range(1, CLICKS + 1):
            page.wait_for_selector("#list tbody")
            page.wait_for_timeout(500)
            times.append(page.evaluate(TIME_A_CLICK, f"#list tbody tr:nth-child({row}) a"))
            page.wait_for_timeout(1000)
            if row < CLICKS:
                page.keyboard.press("Escape")
        report("click on a row until four figures are drawn", times)
        report("refit of 48 months until drawn", refits(page, [1, 3] * 3))
        page.goto(f"{url}/?{urlencode({'panel': AIRLINE.panel, 'q': 'contamination 2', 'all': 1})}")
        page.click("#list tbody a")
        report("refit of airline 2/4/2 until drawn", refits(page, [3, 4] * 3)[1::2])
        browser.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=["queue", "browser"])
    parser.add_argument("--series", type=int, default=160_000)
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        if arguments.part != "browser":
            time_queue(Path(folder), arguments.series)
        if arguments.part != "queue":
            time_browser(Path(folder))


if __name__ == "__main__":
    main()
