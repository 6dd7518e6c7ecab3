"""The fetches that an update repeats. No key or address is kept."""

from sqlalchemy import JSON, Column, DateTime, Integer, Table

from tsdash.store.tables.base import Code, metadata

fetches = Table(
    "fetches",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("identity", Code, nullable=False, unique=True),  # of the query without its months
    Column("query", JSON, nullable=False),
    Column("latest", Integer, nullable=False),  # the last month that came with figures
    Column("versions", JSON, nullable=False),  # of the bulk files that were imported; see store.data.fetches
    Column("fetched_at", DateTime, nullable=False),
    sqlite_autoincrement=True,
)
