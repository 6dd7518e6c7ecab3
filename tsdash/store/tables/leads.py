"""The leads of a run. They are found again, all at once, when the duties that they rest on change."""

from sqlalchemy import JSON, Boolean, Column, Double, ForeignKey, Index, Integer, LargeBinary, Table, Text

from tsdash.store.tables.base import Code, metadata

# The columns are those that a list filters and sorts by; see tsdash.leads.lead for their meaning.
leads = Table(
    "leads",
    metadata,
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
    Column("key", Code, primary_key=True),
    Column("rank", Integer, nullable=False),
    Column("kind", Text, nullable=False),
    Column("flow", Code, nullable=False),
    Column("product", Code, nullable=False),
    Column("partner", Code, nullable=False),
    Column("topic", Text, nullable=False),
    Column("direction", Integer, nullable=False),
    Column("period", Integer, nullable=False),
    Column("total_id", Integer, nullable=False),
    Column("aside", Text),
    Column("evidence", Double, nullable=False),
    Column("money", Double),
    Column("duty", Double),  # the most that is at stake
    Column("score", Double, nullable=False),
    Column("gainers", JSON, nullable=False),  # pairs of product and partner
    Column("reporters", JSON, nullable=False),
    Column("story", LargeBinary, nullable=False),  # the whole lead; see tsdash.leads.records
    Index(None, "run_id", "rank"),
    Index(None, "run_id", "product"),
)

# The totals and series that a lead holds. A run's fits keep them from being deleted, so they need no foreign key.
lead_series = Table(
    "lead_series",
    metadata,
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
    Column("series_id", Integer, primary_key=True),
    Column("key", Code, primary_key=True),
    Column("role", Text, nullable=False),
    Column("is_total", Boolean, nullable=False),
    Column("result_rank", Integer),
    sqlite_with_rowid=False,
)
