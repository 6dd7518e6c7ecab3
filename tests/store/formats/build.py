"""Write the stored database of the current format, with made-up content in every table, and the list of its rows.

    python -m tests.store.formats.build

Run it for each release that has new migrations. The files of a released format are never rebuilt:
they stand for users' stores.
"""

import json
import sqlite3
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

import tsdash
from tests.support.accounts import add_user
from tests.support.content import FORMATS, content
from tests.support.trade import write_trade
from tsdash.casework import triage
from tsdash.casework.dated_notes import add_note
from tsdash.importing import Options, import_files
from tsdash.runs.run import run_panel
from tsdash.runs.settings import Settings
from tsdash.sources.query import make_query
from tsdash.store import schema_versions
from tsdash.store.access import page_states, preferences, users
from tsdash.store.casework import watchlists
from tsdash.store.data import fetches, imports
from tsdash.store.database import Store
from tsdash.store.runs import result_reading
from tsdash.web.pages.data.page_state import PageState, Upload

REVISED = """product,origin,destination,period,tonnes,value,currency,label
10000001,CN,IT,2022-12,400,360000,EUR,Made-up goods
"""
REFERENCE = {
    "duties.csv": "product,origin,from,until,rate,name\n10000001,CN,2022-01-08,2026-12-31,25%,A made-up duty\n",
    "changes.csv": "Period,Origin code,Destination code\n20212022,10000002,10000003\n",
    "labels-only.csv": "DATAFLOW,freq,reporter,partner,product,flow,indicators,TIME_PERIOD,OBS_VALUE\n"
    "ESTAT:DS-045409(1.0),M,IT,TH,Made-up goods,1,QUANTITY_IN_100KG,2022-12,10\n",
}


def fill(store, folder):
    import_files(store, [write_trade(folder / "made-up.csv", series=2, months=36)], author="analyst1")
    (folder / "revised.csv").write_text(REVISED)
    import_files(store, [folder / "revised.csv"], Options(absent="missing"), author="analyst1")
    run = run_panel(store, Settings())
    for name, text in REFERENCE.items():
        (folder / name).write_text(text)
    import_files(store, [folder / name for name in REFERENCE], author="analyst1")
    add_user(store, "analyst1")
    add_user(store, "viewer1", "viewer")
    with store.write() as connection:
        users.start_login(connection, "analyst1")
        preferences.remember(connection, "analyst1", "trade", "dutiable")
        page_states.save(connection, "analyst1", asdict(PageState(Upload(["revised.csv"]))))
        imports.set_choice(connection, "0" * 32, {"unit": "kg"}, "analyst1")
        page_states.add_part(connection, "analyst1", 0, 0, REVISED.encode())
        query = make_query("eurostat", ["1000"], first="2020-01", until="2022-12")
        fetches.add_fetch(connection, "made-up", asdict(query), query.last, {})
        watchlists.save(connection, "Made-up list", "origin=CN", "analyst1")
        mass = result_reading.load_series(connection, run.id, 1).mass
    target = triage.Target(1, 0, 0)
    note = 'A made-up note: "quoted", naïve, back\\slash,\ttab\nand a second line'
    triage.act(store, run.id, [target], "analyst1", verdict="suspicious", assignee="analyst1", note=note, remind=3)
    triage.save_refit(store, run.id, target, "analyst1", {"A": 0, "B": 1, "G": 0}, tsdash.fit(mass, 0, 1, 0))
    triage.undo(store, "analyst1", triage.act(store, run.id, [target], "analyst1", note="Taken back").action_id)
    add_note(store, "analyst1", origin="CN", when="2022-01", text="A made-up duty")


def main():
    stored = FORMATS / f"{schema_versions.current_format()}.sqlite"
    with TemporaryDirectory() as name, closing(Store.open(Path(name, "store.db"))) as store:
        fill(store, Path(name))
        tables = content(store)
        empty = [table for table, rows in tables.items() if not rows]
        assert not empty, f"nothing fills {empty}"
        stored.unlink(missing_ok=True)
        with closing(sqlite3.connect(store.path)) as connection:
            connection.execute("VACUUM INTO ?", [str(stored)])
    lines = [f'"{table}": [\n' + ",\n".join(map(json.dumps, rows)) + "\n]" for table, rows in tables.items()]
    stored.with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
