"""`tsdash demo`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from tsdash.cli.common import app, console, open_store, progress_bar

DEMO_DB = "tsdash-demo.db"


@app.command()
def demo(
    port: Annotated[int, Option(min=0, max=65535, help="The port to serve on.")] = 8050,
    browser: Annotated[bool, Option(help="Open the dashboard in a browser.")] = True,
    db: Annotated[
        str, Option("--db", metavar="STORE", help="The demo's own store, reused if present. TSDASH_DB is ignored.")
    ] = DEMO_DB,
) -> None:
    """Fit and serve about 2,000 made-up trade series, and the paper's airline examples."""
    from tsdash.demo import build_demo
    from tsdash.runs.summary import summary_lines
    from tsdash.store.backup import upgrade
    from tsdash.web.serving import serve

    if db == DEMO_DB and Path(db).is_file() and (saved := upgrade(db)):
        console.print(f"The demo's store had an older format and was upgraded. As it was, it is in {saved}.")
    with open_store(db) as store:
        with progress_bar() as bar:
            task = bar.add_task("Preparing the demo", total=None)
            runs = build_demo(store, progress=lambda done, total: bar.update(task, completed=done, total=total))
        for run in runs:
            console.print("\n".join(summary_lines(run)))
        console.print("The trade figures are made up: they say nothing about any real product or country.")
        serve(store, "127.0.0.1", port, open_browser=browser)
