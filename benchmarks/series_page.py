"""Time the series page in Chromium: from a click in the queue, and from a click on Refit, until it is drawn.

    python benchmarks/series_page.py STORE [--run ID] [--clicks 15]

STORE is a fitted store. The server is a process of its own, as in use. Beside the clock time stands the
processor time of the browser's main thread, which a busy machine disturbs less.
"""

import argparse
import shutil
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import CDPSession, Page, sync_playwright

ROW_LINKS = "#page a[href^='/series']"

# Clicks, then waits until each figure has been drawn from new data, and for the frame that shows it.
CLICK_AND_WAIT = """async (element) => {
  const names = ["wedge", "objectives", "huber"];
  const plots = () => names.map((name) => document.querySelector(`#${name}-figure .js-plotly-plot`));
  const before = plots().map((plot) => plot?.calcdata);
  const frame = () => new Promise(requestAnimationFrame);
  const start = performance.now();
  element.click();
  const drawn = (plot, i) => plot?.calcdata && plot.calcdata !== before[i] && plot.querySelector(".trace");
  while (!plots().every(drawn)) await frame();
  await new Promise(setTimeout);
  return performance.now() - start;
}"""


@contextmanager
def served(store: str) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "tsdash", "serve", "--db", store, "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            while not _listening(port):
                if server.poll() is not None:
                    sys.exit("The server did not start.")
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def _listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def timed(page: Page, session: CDPSession, selector: str, index: int = 0) -> tuple[float, float]:
    def busy() -> float:
        return next(m["value"] for m in session.send("Performance.getMetrics")["metrics"] if m["name"] == "ThreadTime")

    page.wait_for_timeout(1500)  # an analyst looks before clicking
    element, before = page.locator(selector).nth(index), busy()
    return element.evaluate(CLICK_AND_WAIT), 1000 * (busy() - before)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("store")
    parser.add_argument("--run", default="")
    parser.add_argument("--clicks", type=int, default=15)
    arguments = parser.parse_args()
    times: dict[str, list[tuple[float, float]]] = {"open a series": [], "refit": []}
    with served(arguments.store) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable")
        page.goto(f"{address}/?run={arguments.run}")
        page.wait_for_function("() => window.Plotly")
        rows = page.locator(ROW_LINKS).count()
        for click in range(arguments.clicks):
            times["open a series"].append(timed(page, session, ROW_LINKS, click % rows))
            page.wait_for_selector("#series-coefficients table")
            times["refit"].append(timed(page, session, "#refit-run"))
            page.go_back()
        browser.close()
    print(f"{'ms':16}{'first':>8}{'median':>8}{'slowest':>9}{'browser CPU, median':>21}")
    for name, pairs in times.items():
        clock, processor = zip(*pairs, strict=True)
        middle = statistics.median(clock)
        print(f"{name:16}{clock[0]:8.0f}{middle:8.0f}{max(clock):9.0f}{statistics.median(processor):21.0f}")


if __name__ == "__main__":
    main()
