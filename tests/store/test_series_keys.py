"""The upgrade that corrects the keys which the first release stored: exports backwards, Taiwan as S19."""

import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import MetaData, create_engine, make_url, select

from tests.support.content import content, copy_of_stored
from tsdash.store import backup, schema_versions

SDMX, OWN = "Eurostat SDMX-CSV 1.0", "Table, long"
# The formats of its import, the flow, the key as it was stored, and as it should be.
SERIES = [
    (SDMX, "export", "FR DE", "DE FR"),
    (SDMX, "export", "DE FR", "FR DE"),
    (SDMX, "import", "CN DE", "CN DE"),
    ("COMEXT bulk file (older layout); Product labels", "export", "KZ DE", "DE KZ"),
    ("UN Comtrade CSV", "export", "MX US", "US MX"),
    (OWN, "export", "TH NL", "TH NL"),
    (f"{SDMX}; {OWN}", "export", "VN PL", "PL VN"),
    (f"{SDMX}; {OWN}", "export", "PL KR", "PL KR"),
    (f"{SDMX}; {OWN}", "export", "PL CZ", "PL CZ"),
    (OWN, "export", "ES BR", "ES BR"),
    (SDMX, "export", "BR ES", "ES BR"),
]


def store_of_the_release(folder, series, watchlist, statements):
    """The stored one, whose first series has a run and verdicts. That becomes an export from Eurostat."""
    path = copy_of_stored(folder)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE imports SET source = ?", [SDMX])
        database.execute("UPDATE series SET flow = 'export' WHERE id = 1")
        database.execute("UPDATE results SET flow = 'export' WHERE series_id = 1")
        database.execute("UPDATE watchlists SET query = ?", [watchlist])
        for number, (source, flow, key, _) in enumerate(series, 10):
            database.execute(
                "INSERT INTO imports VALUES (?, '2026-01-01 00:00:00', '', '[]', ?, '{}', 0)", [number, source]
            )
            row = [number, flow, *key.split(), number]
            database.execute("INSERT INTO series VALUES (?, 1, ?, '4011', ?, ?, 1, 'zero', 't', NULL, ?)", row)
            database.execute("INSERT INTO observations VALUES (?, 24252, 5, NULL, ?)", [number, number])
        for statement in statements:
            database.execute(statement)
    return path


@pytest.fixture(params=["sqlite", "postgres"])
def upgraded(request, tmp_path, opened, monkeypatch):
    monkeypatch.chdir(tmp_path)  # where the backup of a Postgres store goes

    def upgrade(series, watchlist, *statements):
        location = str(store_of_the_release(tmp_path, series, watchlist, statements))
        if request.param == "postgres":
            server = request.getfixturevalue("postgres")
            location = moved_to_postgres(location, server.url(server.create_database()))
        backup.upgrade(location)
        with opened(location) as store:
            return content(store)

    return upgrade


def moved_to_postgres(path, url):
    """The same rows in a Postgres store of the release's format."""
    engines = create_engine(f"sqlite:///{path}"), create_engine(make_url(url).set(drivername="postgresql+psycopg"))
    tables = MetaData()
    with engines[0].connect() as source, engines[1].begin() as target:
        schema_versions.migrate(target, "0001")
        tables.reflect(target, only=lambda name, _: name != "alembic_version")
        for table in tables.sorted_tables:
            if rows := source.execute(select(table)).mappings().all():
                target.execute(table.insert(), rows)
        target.exec_driver_sql("SELECT setval('panels_id_seq', 1)")
    for engine in engines:
        engine.dispose()
    return url


def test_only_the_exports_of_those_formats_turn(upgraded, tmp_path, opened, caplog):
    backup.upgrade(str(untouched := copy_of_stored(tmp_path)))
    with opened(untouched) as store:
        before = content(store)
    after = upgraded(SERIES, "flow=export&origin=CN")
    keys = [f"{row['origin']} {row['destination']}" for row in after["series"]]
    assert keys == ["IT CN", "CN IT", *(right for *_, right in SERIES)]
    assert {(row["series_id"], row["origin"]) for row in after["results"]} == {(1, "IT"), (2, "CN")}
    for table in ("findings", "actions", "fits", "dated_notes"):
        assert after[table] == before[table] != []
    assert [row["note"] for row in after["history"]] == [row["note"] for row in before["history"]]
    assert len(after["observations"]) == len(before["observations"]) + len(SERIES)
    assert after["panels"][-1]["name"] == "monthly-turned" and after["series"][-1]["panel_id"] == 2
    assert "such as 4011 from PL to CZ, may be backwards" in caplog.text


def test_a_saved_filter_turns_with_its_series(upgraded):
    assert upgraded([], "flow=export&origin=CN")["watchlists"][0]["query"] == "flow=export&destination=CN"


def test_taiwan_gets_its_code_with_its_runs_notes_and_filters(upgraded, caplog):
    comtrade = "UN Comtrade CSV"
    stored = [(comtrade, "export", "S19 US"), (comtrade, "import", "490 FR"), (SDMX, "import", "TW FR")]
    respelt = (f"UPDATE {table} SET origin = 'S19' WHERE origin = 'CN'" for table in ("series", "results"))
    after = upgraded([(*row, "") for row in stored], "origin=S19", *respelt, "UPDATE dated_notes SET origin = 'S19'")
    keys = [f"{row['origin']} {row['destination']}" for row in after["series"]]
    assert keys == ["IT TW", "TW IT", "US TW", "490 FR", "TW FR"]
    assert {(row["origin"], row["destination"]) for row in after["results"]} == {("IT", "TW"), ("TW", "IT")}
    assert {row["origin"] for row in after["dated_notes"]} == {"TW"}
    assert after["watchlists"][0]["query"] == "origin=TW"
    assert "1 series keep the country '490'" in caplog.text
