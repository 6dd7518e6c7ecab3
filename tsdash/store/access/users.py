"""Users, their passwords and their logins."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from sqlalchemy import Connection, delete, insert, select, update

from tsdash.errors import UserError
from tsdash.store.common import now
from tsdash.store.tables.access import logins, preferences, users

ROLES = ("viewer", "analyst")
LOGIN_LIFETIME = timedelta(hours=12)
MIN_PASSWORD = 10
MAX_PASSWORD = 1000
MAX_NAME = 100

_hasher = PasswordHasher()


@dataclass(frozen=True)
class User:
    name: str
    role: str


def is_valid_name(name: str) -> bool:
    return 0 < len(name) <= MAX_NAME and name.isprintable() and name == name.strip()


def hash_password(password: str) -> str:
    if not MIN_PASSWORD <= len(password) <= MAX_PASSWORD:
        raise UserError(f"A password needs {MIN_PASSWORD} to {MAX_PASSWORD} characters.")
    return _hasher.hash(password)


def any_users(connection: Connection) -> bool:
    return connection.scalar(select(users.c.name).limit(1)) is not None


def list_users(connection: Connection) -> list[User]:
    return [User(*row) for row in connection.execute(select(users.c.name, users.c.role).order_by(users.c.name))]


def find_user(connection: Connection, name: str) -> User | None:
    role = connection.scalar(select(users.c.role).where(users.c.name == name)) if is_valid_name(name) else None
    return User(name, role) if role else None


def get_user(connection: Connection, name: str) -> User:
    if user := find_user(connection, name):
        return user
    raise UserError(f"There is no user {name!r}. `tsdash user list` shows who there is.")


def add_user(connection: Connection, user: User, password_hash: str | None) -> None:
    if not is_valid_name(user.name):
        raise UserError(f"A user's name has 1 to {MAX_NAME} printable characters, and no space at either end.")
    if find_user(connection, user.name):
        raise UserError(f"There is already a user {user.name!r}. `tsdash user passwd` changes the password.")
    connection.execute(insert(users).values(name=user.name, role=user.role, password_hash=password_hash))


def remove_user(connection: Connection, name: str) -> None:
    get_user(connection, name)
    connection.execute(delete(logins).where(logins.c.user_name == name))
    connection.execute(delete(preferences).where(preferences.c.user_name == name))
    connection.execute(delete(users).where(users.c.name == name))


def set_password(connection: Connection, name: str, password_hash: str) -> None:
    """Also logs the user out everywhere."""
    get_user(connection, name)
    connection.execute(delete(logins).where(logins.c.user_name == name))
    connection.execute(update(users).where(users.c.name == name).values(password_hash=password_hash))


def set_role(connection: Connection, name: str, role: str) -> None:
    get_user(connection, name)
    connection.execute(update(users).where(users.c.name == name).values(role=role))


def password_matches(connection: Connection, name: str, password: str) -> bool:
    stored = (
        connection.scalar(select(users.c.password_hash).where(users.c.name == name)) if is_valid_name(name) else None
    )
    try:
        # An unknown name takes as long as a known one.
        return _hasher.verify(stored or _decoy_hash(), password) and stored is not None
    except (VerificationError, InvalidHashError):
        return False


def start_login(connection: Connection, name: str) -> str:
    """The token for the user's cookie."""
    token = secrets.token_urlsafe(32)
    connection.execute(delete(logins).where(logins.c.expires_at <= now()))
    connection.execute(
        insert(logins).values(token_hash=_digest(token), user_name=name, expires_at=now() + LOGIN_LIFETIME)
    )
    return token


def logged_in_user(connection: Connection, token: str) -> User | None:
    row = connection.execute(
        select(users.c.name, users.c.role)
        .join_from(logins, users)
        .where(logins.c.token_hash == _digest(token), logins.c.expires_at > now())
    ).first()
    return User(*row) if row else None


def end_login(connection: Connection, token: str) -> None:
    connection.execute(delete(logins).where(logins.c.token_hash == _digest(token)))


@cache
def _decoy_hash() -> str:
    return _hasher.hash(secrets.token_urlsafe())


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
