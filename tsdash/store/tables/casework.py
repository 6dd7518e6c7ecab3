"""What analysts decided and wrote. None of it can be recomputed, and none of it depends on a run."""

from sqlalchemy import Column, Double, ForeignKey, Index, Integer, Table, Text

from tsdash.store.tables.base import metadata

# A shift belongs to the finding of its series, measure and direction within two periods.
findings = Table(
    "findings",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("series_id", ForeignKey("series.id"), nullable=False),
    Column("measure", Text, nullable=False),
    Column("direction", Integer, nullable=False),
    Column("period", Integer, nullable=False),
    Column("status", Text, nullable=False),  # new, in review or closed
    Column("outcome", Text),  # suspicious, explained, data error or false alarm
    Column("assignee", Text),
    Column("closed_height", Double),
    Column("version", Integer, nullable=False),
    Index(None, "series_id", "measure", "direction", "period"),
)
