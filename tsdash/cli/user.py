"""`tsdash user`."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from tsdash.cli.common import DEFAULT_DB, Db, app, console, open_store

user_app = typer.Typer(no_args_is_help=True, help="Manage logins. Once there is a user, everyone must log in.")
app.add_typer(user_app, name="user")


class Role(StrEnum):
    viewer = "viewer"
    analyst = "analyst"


Name = Annotated[str, typer.Argument(help="The user's name, as the history will show it.")]
_ROLE_HELP = "A viewer reads, refits and downloads; an analyst also triages and imports."


@user_app.command()
def add(
    name: Name,
    role: Annotated[Role, typer.Option(help=_ROLE_HELP)] = Role.analyst,
    no_password: Annotated[
        bool, typer.Option("--no-password", help="Only set the role of someone whom the proxy logs in.")
    ] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Add a user. The password is asked for, or read from a pipe."""
    from tsdash.store.access import users

    with open_store(db) as store:
        password_hash = None if no_password else users.hash_password(_read_password())
        with store.write() as connection:
            users.add_user(connection, users.User(name, role.value), password_hash)
    console.print(f"Added {name} as {role.value}.")


@user_app.command()
def remove(name: Name, db: Db = DEFAULT_DB) -> None:
    """Remove a user and end their logins. Their verdicts and notes stay."""
    from tsdash.store.access import users

    with open_store(db, create=False) as store, store.write() as connection:
        users.remove_user(connection, name)
        others = users.any_users(connection)
    console.print(f"Removed {name}." + ("" if others else " No user is left, so logins are off."))


@user_app.command()
def passwd(name: Name, db: Db = DEFAULT_DB) -> None:
    """Change a user's password and end their logins."""
    from tsdash.store.access import users

    with open_store(db, create=False) as store:
        with store.read() as connection:
            users.get_user(connection, name)
        password_hash = users.hash_password(_read_password())
        with store.write() as connection:
            users.set_password(connection, name, password_hash)
    console.print(f"Changed the password of {name}.")


@user_app.command("role")
def change_role(name: Name, role: Annotated[Role, typer.Argument(help=_ROLE_HELP)], db: Db = DEFAULT_DB) -> None:
    """Change a user's role, at once."""
    from tsdash.store.access import users

    with open_store(db, create=False) as store, store.write() as connection:
        users.set_role(connection, name, role.value)
    console.print(f"{name} is now {role.value}.")


@user_app.command("list")
def list_users(db: Db = DEFAULT_DB) -> None:
    """List the users and their roles."""
    from tsdash.store.access import users

    with open_store(db, create=False) as store, store.read() as connection:
        found = users.list_users(connection)
    console.print("\n".join(f"{user.role:8} {user.name}" for user in found) or "There are no users.")


def _read_password() -> str:
    """Never an option: that would show in the process list and the shell's history."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline().rstrip("\r\n")
