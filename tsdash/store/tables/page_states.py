"""What is under way on the Data page. A restore leaves it out."""

from sqlalchemy import JSON, Column, DateTime, ForeignKey, Integer, LargeBinary, Table

from tsdash.store.tables.base import Code, metadata

page_states = Table(
    "page_states",
    metadata,
    Column("owner", Code, primary_key=True),  # no foreign key, since a store need not have users
    Column("state", JSON, nullable=False),
    Column("changed_at", DateTime, nullable=False),
)

# Uploaded files that wait for the analyst's yes. Any server process can take them from here.
upload_parts = Table(
    "upload_parts",
    metadata,
    Column("owner", ForeignKey("page_states.owner"), primary_key=True),
    Column("file", Integer, primary_key=True),
    Column("part", Integer, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)
