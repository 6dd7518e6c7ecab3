"""What is not a store of this release is refused in one line, and left as it was."""

import sqlite3
import threading
from contextlib import closing

import pytest
from sqlalchemy import text

from tests.support.commands import location, tsdash
from tests.support.postgres import free_port
from tsdash.errors import UserError
from tsdash.store import backup
from tsdash.store.access import users
from tsdash.store.database import Store


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def newer(path):
    Store.open(path).close()
    run_sql(path, "UPDATE alembic_version SET version_num = '9999'; PRAGMA journal_mode=DELETE")


def truncated(path):
    Store.open(path).close()
    path.write_bytes(path.read_bytes()[:6000])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (newer, "newer tsdash"),
        (truncated, "damaged"),
        (lambda path: path.write_text("product,origin\n" * 100), "not an SQLite database"),
        (lambda path: run_sql(path, "CREATE TABLE recipes (name)"), "another program"),
        (lambda path: run_sql(path, "CREATE TABLE alembic_version AS SELECT '0001' version_num"), "another program"),
    ],
)
def test_a_file_that_is_no_store_of_this_release_is_refused_untouched(tmp_path, make, cause):
    path = tmp_path / "given.db"
    make(path)
    before = path.read_bytes()
    for attempt in (Store.open, backup.upgrade, lambda path: backup.restore(path, str(tmp_path / "new.db"))):
        with pytest.raises(UserError, match=cause):
            attempt(path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_a_new_store_and_its_journal_are_for_their_owner_only(tmp_path, opened):
    with opened(tmp_path / "new.db") as store, store.lock("made up"):
        assert [path.stat().st_mode & 0o777 for path in tmp_path.iterdir()] == [0o600] * 4
    assert [path.name for path in tmp_path.iterdir()] == ["new.db"]


def test_a_newer_postgres_store_is_refused(postgres_store):
    with postgres_store.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(UserError, match="newer tsdash"):
        Store.open(location(postgres_store))


@pytest.mark.parametrize(
    ("where", "cause"),
    [("", "empty"), ("no/folder/x.db", "cannot be opened"), (".", "cannot be opened"), ("sqlite://", "names no file")],
)
def test_a_bad_path_is_named(tmp_path, monkeypatch, where, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(UserError, match=cause):
        Store.open(where)


def test_a_mistyped_store_is_not_created_by_a_command_that_only_reads(tmp_path):
    done = tsdash("backup", "copy.db", "--db", "typo.db", cwd=tmp_path)
    assert (done.returncode, "no store at typo.db" in done.stderr) == (1, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://tsdash:hush-hush@127.0.0.1:{port}/postgres", "authentication failed"),
        ("postgresql://tsdash@127.0.0.1:{port}/postgres?password=hush-hush", "authentication failed"),
        ("postgresql://tsdash:hush-hush@127.0.0.1:{closed}/postgres", "not available"),
        ("postgresql://tsdash:hush@hush@127.0.0.1:{port}/postgres", "%40"),
        ("postgresql://tsdash:hush-hush@127.0.0.1:port/postgres", "cannot be read"),
        ("mysql://tsdash:hush-hush@127.0.0.1:{port}/postgres", "SQLite or Postgres"),
    ],
)
def test_a_database_failure_is_one_line_without_the_password(postgres, url, cause):
    done = tsdash("user", "list", env={"TSDASH_DB": url.format(port=postgres.port, closed=free_port())})
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert cause in done.stderr and "hush" not in done.stderr + done.stdout


def test_writers_take_turns_and_a_reader_keeps_its_snapshot(store):
    def add_next():
        with store.write() as connection:
            users.add_user(connection, users.User(f"user{len(users.list_users(connection))}", "viewer"), None)

    with store.read() as reader:
        assert users.list_users(reader) == []
        writers = [threading.Thread(target=add_next) for _ in range(6)]
        for writer in writers:
            writer.start()
        for writer in writers:
            writer.join()
        assert users.list_users(reader) == []
    with store.read() as reader:
        assert len(users.list_users(reader)) == 6
