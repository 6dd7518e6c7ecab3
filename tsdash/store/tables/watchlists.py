"""Saved queue filters."""

from sqlalchemy import Column, Table, Text

from tsdash.store.tables.base import Code, metadata

watchlists = Table(
    "watchlists",
    metadata,
    Column("name", Code, primary_key=True),
    Column("query", Text, nullable=False),  # as in the queue's URL
    Column("author", Text, nullable=False),
)
