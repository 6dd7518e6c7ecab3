import pytest
from typer.testing import CliRunner

from tests.support.accounts import PASSWORD, add_user
from tests.support.commands import location
from tsdash.cli import app
from tsdash.errors import UserError
from tsdash.store.access import users


def user(store, *arguments, typed=None):
    result = CliRunner().invoke(app, ["user", *arguments, "--db", location(store)], input=typed, catch_exceptions=False)
    assert result.exit_code == 0
    return result.output


def matches(store, name, password):
    with store.read() as connection:
        return users.password_matches(connection, name, password)


def test_a_user_from_first_day_to_last(store):
    user(store, "add", "user1", "--role", "viewer", typed=PASSWORD + "\n")
    assert user(store, "list").split() == ["viewer", "user1"]
    assert matches(store, "user1", PASSWORD)
    user(store, "passwd", "user1", typed="another password\r\n")
    assert matches(store, "user1", "another password") and not matches(store, "user1", PASSWORD)
    user(store, "role", "user1", "analyst")
    assert user(store, "list").split() == ["analyst", "user1"]
    assert "logins are off" in user(store, "remove", "user1")
    assert user(store, "list") == "There are no users.\n"


def test_a_user_without_a_password_cannot_log_in_with_one(sqlite_store):
    user(sqlite_store, "add", "user1", "--no-password")
    assert not matches(sqlite_store, "user1", "")


@pytest.mark.parametrize(
    ("arguments", "typed", "cause"),
    [
        (["add", "user2"], "short", "needs 10"),
        (["add", "user1"], PASSWORD, "already a user"),
        (["add", " user2"], PASSWORD, "no space"),
        (["remove", "user2"], None, "no user"),
        (["passwd", "user2"], PASSWORD, "no user"),
    ],
)
def test_mistakes_are_named(sqlite_store, arguments, typed, cause):
    add_user(sqlite_store, "user1")
    with pytest.raises(UserError, match=cause):
        user(sqlite_store, *arguments, typed=typed)
