"""Who may log in, who has, and what each prefers."""

from sqlalchemy import Column, DateTime, ForeignKey, Table, Text

from tsdash.store.tables.base import Code, metadata

users = Table(
    "users",
    metadata,
    Column("name", Code, primary_key=True),
    Column("role", Text, nullable=False),  # viewer or analyst
    Column("password_hash", Text),  # NULL for someone who comes in through the proxy only
)

logins = Table(
    "logins",
    metadata,
    Column("token_hash", Code, primary_key=True),  # the cookie itself is never stored
    Column("user_name", ForeignKey("users.name"), nullable=False),
    Column("expires_at", DateTime, nullable=False),
)

preferences = Table(
    "preferences",
    metadata,
    Column("user_name", Code, primary_key=True),  # no foreign key: without logins the user has no row
    Column("name", Code, primary_key=True),
    Column("value", Text, nullable=False),
)
