import stat

import pytest
from sqlalchemy import delete, insert, text

from tests.support.accounts import add_user
from tests.support.commands import location, tsdash
from tests.support.content import content, copy_of_stored
from tsdash.errors import UserError
from tsdash.store import backup, copying
from tsdash.store.access import users
from tsdash.store.tables.data import panels, product_labels


def test_the_commands_move_a_sqlite_store_to_postgres_and_back(tmp_path, postgres_store, opened):
    original = copy_of_stored(tmp_path)
    assert tsdash("restore", original, "--db", location(postgres_store)).returncode == 0
    done = tsdash("backup", tmp_path / "copy.db", "--db", location(postgres_store))
    assert "Backed up" in done.stdout and postgres_store.engine.url.password not in done.stdout
    assert tsdash("restore", tmp_path / "copy.db", "--db", tmp_path / "again.db").returncode == 0
    backup.upgrade(str(original))
    with opened(original) as first, opened(tmp_path / "again.db") as last:
        assert content(first, skip=["logins"]) == content(postgres_store, skip=["logins"])
        assert content(postgres_store) == content(last)


def test_new_rows_get_new_numbers_after_a_restore(filled):
    taken = [row["id"] for row in content(filled)["panels"]]
    with filled.write() as connection:
        added = connection.execute(insert(panels).values(name="another", calendar="month", aligned=True))
    assert added.inserted_primary_key[0] > max(taken)


def test_a_backup_during_a_write_holds_what_was_committed(filled, tmp_path, opened):
    before = content(filled)
    with filled.write() as connection:
        connection.execute(delete(product_labels))
        backup.back_up(filled, tmp_path / "copy.db")
    assert stat.S_IMODE((tmp_path / "copy.db").stat().st_mode) == 0o600
    with opened(tmp_path / "copy.db") as copy:
        assert content(copy) == before != content(filled)


def test_a_backup_never_overwrites(sqlite_store):
    with pytest.raises(UserError, match="never overwrites"):
        backup.back_up(sqlite_store, sqlite_store.path)


def test_replacing_must_be_asked_for_and_saves_what_it_replaces(filled, tmp_path, monkeypatch, opened):
    monkeypatch.chdir(tmp_path)
    earlier = content(filled)
    backup.back_up(filled, tmp_path / "copy.db")
    add_user(filled, "later")
    later = content(filled)
    with pytest.raises(UserError, match="--replace"):
        backup.restore(tmp_path / "copy.db", location(filled))
    assert content(filled) == later
    with opened(backup.restore(tmp_path / "copy.db", location(filled), replace=True)) as saved:
        assert (content(filled), content(saved)) == (earlier, later)


def test_a_restore_that_fails_half_way_changes_nothing(filled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before, copy_rows = content(filled), copying.copy_rows

    def fail_after_some_tables(source, target, skip=()):
        copy_rows(source, target, (*skip, "observations") if skip else ())
        if skip:
            raise OSError("made-up failure")

    monkeypatch.setattr(copying, "copy_rows", fail_after_some_tables)
    with pytest.raises(OSError, match="made-up"):
        backup.restore(copy_of_stored(tmp_path), location(filled), replace=True)
    assert content(filled) == before


def test_a_backup_without_users_leaves_the_teams_logins(store, tmp_path, opened):
    with opened(tmp_path / "laptop.db") as laptop, laptop.write() as connection:
        connection.execute(insert(product_labels).values(product="01", label="Made-up"))
    add_user(store, "analyst1")
    backup.restore(tmp_path / "laptop.db", location(store))
    with store.read() as connection:
        assert users.list_users(connection) == [users.User("analyst1", "analyst")]
    assert content(store)["product_labels"] == [{"product": "01", "label": "Made-up"}]


def test_a_restore_leaves_a_table_that_someone_added(store, tmp_path):
    with store.write() as connection:
        connection.execute(text("CREATE TABLE own_figures AS SELECT 7 AS figure"))
    backup.restore(copy_of_stored(tmp_path), location(store))
    with store.read() as connection:
        assert connection.scalar(text("SELECT figure FROM own_figures")) == 7


def test_a_damaged_backup_is_refused(sqlite_store, tmp_path):
    damaged = copy_of_stored(tmp_path)
    with damaged.open("rb+") as file:
        file.seek(-4096, 2)
        file.write(b"\xff" * 4096)
    with pytest.raises(UserError, match="damaged"):
        backup.restore(damaged, location(sqlite_store))
    assert not any(content(sqlite_store).values())
