"""`tsdash demo`."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from tsdash.cli.common import app, console, open_store

DEMO_DB = "tsdash-demo.db"
COMPILING = "Compiling the estimator for this machine, which happens once and can take a minute"


@app.command()
def demo(
    port: Annotated[int, Option(min=0, max=65535, help="The port to serve on.")] = 8050,
    browser: Annotated[bool, Option(help="Open the dashboard in a browser.")] = True,
    db: Annotated[
        str, Option("--db", metavar="STORE", help="The demo's own store, reused if present. TSDASH_DB is ignored.")
    ] = DEMO_DB,
) -> None:
    """Fit and serve about 2,000 made-up trade series, and the paper's airline examples."""
    with _compiling() as compiler:  # first, so that it works while the libraries load
        from tsdash.demo import build_demo, import_demo, is_built
        from tsdash.runs.summary import summary_lines
        from tsdash.store.backup import upgrade
        from tsdash.update import FITTING
        from tsdash.web.serving import serve

        def build(advance: Callable[[str, int, int], None]) -> None:
            advance("Making up the demo's trade figures", 0, 0)
            import_demo(store)
            advance(COMPILING, 0, 0)
            compiler.wait()
            for run in build_demo(store, progress=partial(advance, FITTING)):
                console.print("\n".join(summary_lines(run)))

        if db == DEMO_DB and Path(db).is_file() and (saved := upgrade(db)):
            console.print(f"The demo's store had an older format and was upgraded. As it was, it is in {saved}.")
        with open_store(db) as store:
            if not (built := is_built(store)):
                console.print("Preparing the demo. Its page shows the progress.")
            console.print("The trade figures are made up: they say nothing about any real product or country.")
            serve(store, "127.0.0.1", port, open_browser=browser, first_job=None if built else build)


@contextmanager
def _compiling() -> Iterator[subprocess.Popen[bytes]]:
    """In a process of its own, or the pages would wait for the GIL. If it fails, the fit compiles what it needs."""
    code = "from tsdash.nlts import fitting, warm_up; warm_up.ready_for_runs(fitting.available_cores())"
    with subprocess.Popen([sys.executable, "-P", "-c", code], stderr=subprocess.DEVNULL) as compiler:
        try:
            yield compiler
        finally:
            compiler.kill()
