"""The migrations, and the stored database of each format that was released."""

import json
import shutil

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect, select

from tests.support.commands import location
from tests.support.content import FORMATS, STORED_FORMATS, content, copy_of_stored
from tsdash.cli.demo import DEMO_DB, demo
from tsdash.errors import UserError
from tsdash.nlts.codec import unpack
from tsdash.store import backup, schema_versions
from tsdash.store.database import Store
from tsdash.store.runs import result_reading
from tsdash.store.tables import metadata
from tsdash.store.tables.casework import history

# It rebuilds a table that others refer to, which is the hard case on SQLite.
MADE_UP_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9000", "{previous}"

def upgrade():
    with op.batch_alter_table("series") as series:
        series.add_column(sa.Column("made_up", sa.Text()))
        series.alter_column("unit", nullable=True)
    {last_step}
"""


def test_the_migrations_make_the_tables_that_the_code_uses(store):
    with store.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        scripts = ScriptDirectory.from_config(schema_versions.alembic_config(connection))
    assert [script.revision for script in scripts.walk_revisions()][::-1] == schema_versions.known_formats()


@pytest.mark.parametrize("number", STORED_FORMATS)
def test_a_stored_database_of_each_format_keeps_its_content(tmp_path, opened, number):
    path = copy_of_stored(tmp_path, number)
    expected = json.loads((FORMATS / f"{number}.json").read_text(encoding="utf-8"))
    backup.upgrade(str(path))
    with opened(path) as store:
        found = content(store)
        with store.read() as connection:
            assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    for table, rows in expected.items():
        assert rows, f"{table} is empty in the stored database"
        assert [{column: row[column] for column in rows[0]} for row in found[table]] == rows


@pytest.mark.parametrize("number", STORED_FORMATS)
def test_the_fits_in_a_stored_database_can_still_be_read(tmp_path, opened, number):
    path = copy_of_stored(tmp_path, number)
    backup.upgrade(str(path))
    with opened(path) as store, store.read() as connection:
        saved_refit = connection.scalar(select(history.c.fit).where(history.c.fit.is_not(None)))
        fits = [unpack(result_reading.load_series(connection, 1, 1).fit_blob), unpack(saved_refit)]
    for fit in fits:
        assert (fit.shift.position, fit.shift.height) == (25, pytest.approx(-70, abs=5))
        assert fit.wedge.shape == (len(fit.positions), 36)


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Calling it adds a made-up migration, which makes every store an older one."""
    monkeypatch.chdir(tmp_path)

    def release(last_step="pass"):
        folder = shutil.copytree(schema_versions.MIGRATIONS, tmp_path / "migrations")
        script = MADE_UP_MIGRATION.format(previous=schema_versions.current_format(), last_step=last_step)
        (folder / "versions" / "9000_made_up.py").write_text(script)
        monkeypatch.setattr(schema_versions, "MIGRATIONS", folder)

    return release


def is_upgraded(store):
    with store.read() as connection:
        return "made_up" in [column["name"] for column in inspect(connection).get_columns("series")]


def test_an_older_store_is_backed_up_and_upgraded(filled, next_release, opened):
    before = content(filled)
    next_release()
    with pytest.raises(UserError, match=r"`tsdash upgrade --db .*store\.db`" if filled.path else "`tsdash upgrade`"):
        Store.open(location(filled))
    saved = backup.upgrade(location(filled))
    with opened(location(filled)) as store, opened(saved, create=False, allow_older=True) as copy:
        assert is_upgraded(store) and not is_upgraded(copy)
        assert content(store) == content(copy) == before
    assert backup.upgrade(location(filled)) is None


def test_the_demo_upgrades_its_own_store_and_no_other(next_release, monkeypatch):
    for name in (DEMO_DB, "other.db"):
        Store.open(name).close()
    next_release()
    served = []
    monkeypatch.setattr("tsdash.web.serving.serve", lambda store, *_, **__: served.append(is_upgraded(store)))
    demo()
    with pytest.raises(UserError, match=r"tsdash upgrade --db other\.db"):
        demo(db="other.db")
    assert served == [True]


def test_a_failed_upgrade_changes_nothing(filled, next_release):
    before = content(filled), filled.format()
    next_release("raise RuntimeError('made-up failure')")
    with pytest.raises(RuntimeError, match="made-up"):
        backup.upgrade(location(filled))
    assert (content(filled), filled.format()) == before and not is_upgraded(filled)


def test_an_older_backup_is_restored_and_stays_as_it_was(tmp_path, next_release, opened):
    old = copy_of_stored(tmp_path)
    before = old.read_bytes()
    next_release()
    backup.restore(old, "new.db")
    with opened("new.db") as store:
        assert is_upgraded(store) and content(store)["findings"]
    assert old.read_bytes() == before
