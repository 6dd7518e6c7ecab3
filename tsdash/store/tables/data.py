"""What was imported."""

from sqlalchemy import JSON, Boolean, Column, DateTime, Double, ForeignKey, Integer, Table, Text, UniqueConstraint

from tsdash.store.tables.base import SERIES, Code, metadata

imports = Table(
    "imports",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("at", DateTime, nullable=False),
    Column("author", Text, nullable=False),
    Column("files", JSON, nullable=False),
    Column("source", Text, nullable=False),  # the format, in words
    Column("report", JSON, nullable=False),
    Column("undone", Boolean, nullable=False),
    sqlite_autoincrement=True,
)

# Series that are fitted together. They share a calendar.
panels = Table(
    "panels",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Code, nullable=False, unique=True),
    Column("calendar", Text, nullable=False),
    # False for series that came one to a file: each then has a window of its own.
    Column("aligned", Boolean, nullable=False),
)

series = Table(
    "series",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("panel_id", ForeignKey("panels.id"), nullable=False),
    Column("flow", Code, nullable=False),  # import or export
    Column("product", Code, nullable=False),
    Column("origin", Code, nullable=False),  # "" where a key has fewer than three parts
    Column("destination", Code, nullable=False),
    Column("is_trade", Boolean, nullable=False),
    Column("absent", Text, nullable=False),  # what a period without a row means: zero or missing
    Column("unit", Text, nullable=False),  # of `mass`: "t", or the name of a user's own quantity
    Column("currency", Text),
    Column("import_id", Integer, nullable=False),  # the import that brought it
    Column("scope", Text, nullable=False, server_default=SERIES),  # a total is made by a run, and has no observations
    Column("summed_in", Text, nullable=False, server_default=""),  # a total's unit and currency, as part of its key
    UniqueConstraint(
        "panel_id", "flow", "product", "origin", "destination", "scope", "summed_in", name="uq_series_key"
    ),
)

observations = Table(
    "observations",
    metadata,
    Column("series_id", ForeignKey("series.id"), primary_key=True),
    Column("period", Integer, primary_key=True),
    Column("mass", Double),  # NULL in a row that exists is a missing figure, never zero
    Column("value", Double),
    Column("import_id", Integer, nullable=False),  # the import that added the row
    sqlite_with_rowid=False,
)

# The figures that an import replaced, kept so that it can be undone.
revisions = Table(
    "revisions",
    metadata,
    Column("import_id", ForeignKey("imports.id"), primary_key=True),
    Column("series_id", Integer, primary_key=True),
    Column("period", Integer, primary_key=True),
    Column("mass", Double),
    Column("value", Double),
)

product_labels = Table(
    "product_labels",
    metadata,
    Column("product", Code, primary_key=True),
    Column("label", Text, nullable=False),
)

# What an import changed about series that were already there, kept so that it can be undone.
series_revisions = Table(
    "series_revisions",
    metadata,
    Column("import_id", ForeignKey("imports.id"), primary_key=True),
    Column("series_id", Integer, primary_key=True),
    Column("absent", Text, nullable=False),
    Column("unit", Text, nullable=False),
    Column("currency", Text),
)

label_revisions = Table(
    "label_revisions",
    metadata,
    Column("import_id", ForeignKey("imports.id"), primary_key=True),
    Column("product", Code, primary_key=True),
    Column("label", Text),  # NULL where the product had none
)

# How an analyst chose to read the files with some header.
import_choices = Table(
    "import_choices",
    metadata,
    Column("header", Code, primary_key=True),  # a digest; see tsdash.importing.choices
    Column("choice", JSON, nullable=False),
    Column("author", Text, nullable=False),
    Column("at", DateTime, nullable=False),
)
