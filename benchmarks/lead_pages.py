"""Time Leads, a lead and a market at the server, on a run of a million series.

    python -m benchmarks.lead_pages [--series N] [--db EMPTY_STORE]

A small made-up market is fitted. Its figures and its first lead are then copied under other keys, since the pages do
not care how they were found. A store that an earlier call has filled is used as it is.
"""

import argparse
import gc
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import count, product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pycountry
from flask.testing import FlaskClient
from sqlalchemy import Connection, func, select

from tests.support.results import TRADE_SERIES
from tests.support.series import flow
from tests.web.pages.leads.made_up import made_up_trade
from tsdash.importing import import_files
from tsdash.leads.lead import Held, Lead, ReporterMove
from tsdash.leads.records import to_record
from tsdash.reference.products import hs_names
from tsdash.runs.leads.stored import ranked_leads
from tsdash.runs.run import run_panel
from tsdash.store.bulk import insert_columns
from tsdash.store.database import Store
from tsdash.store.runs import leads
from tsdash.store.runs.packing import pack_observed
from tsdash.store.runs.run_reading import Run, current_run
from tsdash.store.tables.base import SERIES, TOTAL, TOTAL_REPORTER
from tsdash.store.tables.data import series
from tsdash.store.tables.runs import fits
from tsdash.web.app import create_app

REPORTERS = "DE FR IT ES PL NL BE SE AT CZ DK FI GR HU IE PT RO SK SI BG HR LT LV EE LU MT CY".split()  # noqa: SIM905
PARTNERS = ["CN", *sorted({country.alpha_2 for country in pycountry.countries} - {"CN"})]
USUAL, LARGEST = (25, 8), (160, 27)  # partners and reporters of a product
LEADS_A_PRODUCT = 3
CODES = [f"{code}00" for code in hs_names() if len(code) == 6 and not code.startswith("4011")]


def fill(store: Store, folder: Path, wanted: int) -> None:
    made_up_trade().to_csv(folder / "made-up.csv", index=False)
    import_files(store, [folder / "made-up.csv"])
    run = run_panel(store, workers=1)
    with store.write() as connection:
        model = next(ranked_leads(connection, run.id, limit=1))
        records = list(_add_markets(connection, run, model, CODES[: wanted // (USUAL[0] * USUAL[1])]))
        records.sort(key=lambda record: record["aside"] is not None)
        leads.replace_leads(connection, run.id, (record | {"rank": rank} for rank, record in enumerate(records, 1)))
        leads.update_summary(connection, run.id, {"leads": sum(record["aside"] is None for record in records)})
        _analyse(connection)


def _analyse(connection: Connection) -> None:
    """What Postgres would do by itself within a minute."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("ANALYZE")


def _add_markets(connection: Connection, run: Run, model: Lead, codes: list[str]) -> Iterator[dict[str, Any]]:
    """Store each product's series and totals, and give the records of its leads."""
    rng, ids = np.random.default_rng(0), count(connection.execute(select(func.max(series.c.id))).scalar_one() + 1)
    figures = [pack_observed(mass, 3000 * mass) for mass in (flow(rng) for _ in range(97))]
    for code in codes:
        partners, reporters = LARGEST if code == codes[0] else USUAL
        keys = {key: next(ids) for key in product(PARTNERS[:partners], [*REPORTERS[:reporters], TOTAL_REPORTER])}
        same = TRADE_SERIES | {"panel_id": run.panel_id, "flow": "import", "product": code}
        own = {"id": list(keys.values()), "origin": [key[0] for key in keys], "destination": [key[1] for key in keys]}
        own["scope"] = [TOTAL if reporter == TOTAL_REPORTER else SERIES for _, reporter in keys]
        insert_columns(connection, series, own | {name: [value] * len(keys) for name, value in same.items()})
        if code == codes[0]:
            _analyse(connection)  # or each foreign key is checked by a plan made for an empty table
        seen = {"series_id": own["id"], "observed": [figures[number % 97] for number in keys.values()]}
        insert_columns(
            connection, fits, seen | {"run_id": [run.id] * len(keys), "first_period": [run.first_period] * len(keys)}
        )
        for place, partner in enumerate(PARTNERS[:LEADS_A_PRODUCT]):
            subject, *gainers = (
                replace(model.subject, product=code, partner=one, total_id=keys[one, TOTAL_REPORTER])
                for one in (partner, *PARTNERS[10:13])
            )
            moves = tuple(ReporterMove(one, keys[partner, one], 9.0, 2.0, 5.0) for one in REPORTERS[:reporters])
            held = tuple(Held(move.series_id or 0, "subject", False) for move in moves)
            parts: dict[str, Any] = {"subject": subject, "gainers": tuple(gainers), "reporters": moves, "held": held}
            yield to_record(replace(model, **parts, aside=None if place else "union"))


def timed(client: FlaskClient, address: str) -> tuple[float, float]:
    """Milliseconds by the clock and on the processor, for the request that opening the address makes."""
    body = {
        "output": "page.children",
        "outputs": {"id": "page", "property": "children"},
        "inputs": [{"id": "route", "property": "data", "value": {"address": address}}],
        "changedPropIds": ["route.data"],
    }
    clock, processor = time.perf_counter(), time.process_time()
    answer = client.post("/_dash-update-component", json=body)
    if answer.status_code != 200 or "cannot be shown" in answer.text:
        raise SystemExit(f"{address} failed: {answer.text[:500]}")
    return 1000 * (time.perf_counter() - clock), 1000 * (time.process_time() - processor)


def measure(store: Store) -> None:
    with store.read() as connection:
        key = next(ranked_leads(connection, 1, limit=1)).key
    client = create_app(store).server.test_client()
    timed(client, "/data")
    gc.freeze()  # as `tsdash serve` does
    for name, addresses in {
        "Leads": [f"/leads?page={page}" for page in range(1, 8)],
        "Leads, searched": [f"/leads?q={word}+china" for word in ("steel", "fish", "cotton", "wood", "glass")],
        "Leads, by money": [f"/leads?sort=money&aside=all&page={page}" for page in range(1, 6)],
        "a lead": [f"/lead?id={key}"] * 5,
        "a usual market": [f"/market?product={code}" for code in CODES[1:300:40]],
        "the largest market": [f"/market?product={CODES[0]}&span={span}" for span in range(3, 8)],
        "a heading": [f"/market?product={code[:4]}" for code in CODES[100:400:40]],
        "finding a market": [f"/market?q={word}" for word in ("", "steel", "fish", "cotton", "wood")],
    }.items():
        (first, *later), (first_work, *later_work) = zip(*(timed(client, one) for one in addresses), strict=True)
        print(f"{name}: first {first:.0f} ms, then a median of {median(later):.0f} ms", end="; ")
        print(f"on the processor {first_work:.0f} and {median(later_work):.0f} ms", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--series", type=int, default=1_000_000)
    parser.add_argument("--db")
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder, closing(Store.open(arguments.db or Path(folder, "large.db"))) as store:
        with store.read() as connection:
            filled = current_run(connection) is not None
        if not filled:
            fill(store, Path(folder), arguments.series)
        measure(store)


if __name__ == "__main__":
    main()
