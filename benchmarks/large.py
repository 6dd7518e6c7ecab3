"""Import, fit and open a large panel that is shaped like real trade (see trade_panel.py).

    python -m benchmarks.large                                  100,000 and 1,000,000 series, on SQLite
    python -m benchmarks.large --series 100000 --postgres       on a Postgres that it starts on loopback
    python -m benchmarks.large --series 100000 --cluster        through a Dask cluster of this machine's cores
    python -m benchmarks.large --series 100000 --db STORE       in a store that stays; what it has is not done again

The panel is fitted without its last month and then with it, so that the second run has one to follow.
A million series need 15 GB of disk.
"""

import argparse
import gc
import random
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from flask.testing import FlaskClient

from benchmarks.dashboard import clicks
from benchmarks.lead_pages import timed
from benchmarks.run import measure
from benchmarks.trade_panel import MONTHS, write_trade_panel
from tests.support.postgres import Postgres, find_binaries
from tsdash.nlts.fitting import available_cores
from tsdash.nlts.warm_up import warm_up
from tsdash.runs.leads.stored import ranked_leads
from tsdash.store.database import Store
from tsdash.store.lists.key_filters import has_series
from tsdash.store.runs.run_reading import current_run
from tsdash.web.app import create_app
from tsdash.web.lists.rendering import load_templates


def megabytes(store: Store) -> float:
    with store.read() as connection:
        if store.path:
            query = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        else:
            query = "SELECT pg_database_size(current_database())"
        return connection.exec_driver_sql(query).scalar_one() / 1e6


def fill(store: Store, db: str, count: int, fit_options: list[str]) -> None:
    with store.read() as connection:
        imported, fitted = has_series(connection), current_run(connection)
    if not imported:
        with TemporaryDirectory() as folder:
            rows = write_trade_panel(Path(folder, "panel.csv"), count)
            print(f"  import of {rows:,} rows: {measure('import', Path(folder, 'panel.csv'), '--db', db)}", flush=True)
    for month in [] if fitted else MONTHS[-2:]:
        before, cost = megabytes(store), measure("fit", "--db", db, "--until", month, *fit_options)
        print(f"  fit until {month}: {cost}")
        print(f"  the store: {before:,.0f} MB, and {megabytes(store) - before:,.0f} MB for the run", flush=True)


def open_pages(store: Store) -> None:
    with store.read() as connection:
        run = current_run(connection)
        assert run is not None
        leads = list(ranked_leads(connection, run.id, limit=10))
    print(f"  {', '.join(f'{name}: {run.summary[name]}' for name in ('patterns', 'totals', 'flagged', 'leads'))}")
    client = create_app(store).server.test_client()
    load_templates()
    timed(client, "/cases")
    gc.freeze()  # as `tsdash serve` does
    steps = [f"/?{query}" for seed in range(3) for query in clicks(random.Random(seed))]
    report(client, "the queue", ["/", *(step for step in steps if "all=1" not in step)])
    report(client, "Leads", [f"/leads?{query}" for query in ("", "page=2", "sort=money", "q=fish", "aside=all")])
    report(client, "a lead", [f"/lead?id={lead.key}" for lead in leads])
    report(client, "a market", [f"/market?product={lead.product}" for lead in leads])
    report(client, "early warnings", [f"/latest?page={page}" for page in range(1, 6)])
    report(client, "the Data page", ["/data"] * 3)
    report(client, "the queue with unflagged series", ["/?all=1", *(step for step in steps if "all=1" in step)])


def report(client: FlaskClient, name: str, addresses: list[str]) -> None:
    times = np.array([timed(client, address) for address in addresses])
    first, usual, most = (
        "{:.0f} ({:.0f})".format(*pair) for pair in (times[0], *np.percentile(times[1:], [50, 100], 0))
    )
    print(f"  {name}, ms (on the processor): first {first}, then median {usual} and at most {most}", flush=True)


@contextmanager
def postgres() -> Iterator[str]:
    if (binaries := find_binaries()) is None:
        raise SystemExit("Postgres is not installed.")
    server = Postgres(binaries)
    try:
        yield server.url(server.create_database())
    finally:
        server.remove()


@contextmanager
def cluster() -> Iterator[str]:
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=available_cores(), **options) as local:
        start = time.process_time()
        yield local.scheduler_address
        print(f"  the scheduler: at most {time.process_time() - start:.1f} s on the processor")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--series", type=int, nargs="+", default=[100_000, 1_000_000])
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--db")
    where.add_argument("--postgres", action="store_true")
    parser.add_argument("--cluster", action="store_true")
    arguments = parser.parse_args()
    if arguments.db and len(arguments.series) > 1:
        parser.error("--db holds one panel: give its size with --series")
    warm_up()
    for count in arguments.series:
        print(f"{count:,} series on {available_cores()} cores", flush=True)
        with ExitStack() as stack:
            folder = stack.enter_context(TemporaryDirectory())
            db = stack.enter_context(postgres()) if arguments.postgres else arguments.db or f"{folder}/store.db"
            store = stack.enter_context(closing(Store.open(db)))
            with ExitStack() as machines:
                fill(store, db, count, ["--cluster", machines.enter_context(cluster())] if arguments.cluster else [])
            open_pages(store)


if __name__ == "__main__":
    main()
