"""Choices that the dashboard remembers for each user."""

from sqlalchemy import Connection, delete, insert, select

from tsdash.store.tables.access import preferences


def recall(connection: Connection, user: str, name: str) -> str | None:
    return connection.scalar(select(preferences.c.value).filter_by(user_name=user, name=name))


def remember(connection: Connection, user: str, name: str, value: str) -> None:
    connection.execute(delete(preferences).filter_by(user_name=user, name=name))
    connection.execute(insert(preferences).values(user_name=user, name=name, value=value))
