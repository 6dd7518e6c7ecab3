"""Who may log in."""

from sqlalchemy import Column, Table, Text

from tsdash.store.tables.base import Code, metadata

users = Table(
    "users",
    metadata,
    Column("name", Code, primary_key=True),
    Column("role", Text, nullable=False),  # viewer or analyst
    Column("password_hash", Text, nullable=False),
)
