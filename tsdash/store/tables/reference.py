"""Reference tables that were imported or typed. Each row knows its import, so that this can be undone."""

from sqlalchemy import Column, Date, ForeignKey, Integer, Table, Text

from tsdash.store.tables.base import Code, metadata

# The products whose label came with their figures. A list of names does not replace those.
own_labels = Table(
    "own_labels",
    metadata,
    Column("product", Code, primary_key=True),
    Column("import_id", ForeignKey("imports.id"), nullable=False),
)

# The code that a label was given in a file without codes. It holds whatever names are imported later.
label_codes = Table(
    "label_codes",
    metadata,
    Column("label", Code, primary_key=True),
    Column("product", Code, nullable=False),
    Column("import_id", ForeignKey("imports.id"), nullable=False),
)

code_changes = Table(
    "code_changes",
    metadata,
    Column("year", Integer, primary_key=True),  # the new code is in use from its January
    Column("old", Code, primary_key=True),
    Column("new", Code, primary_key=True),
    Column("import_id", ForeignKey("imports.id"), nullable=False),
)

duties = Table(
    "duties",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("product", Code, nullable=False),  # a prefix
    Column("origin", Code, nullable=False),  # "" for all
    Column("start", Date, nullable=False),
    Column("until", Date),
    Column("rate", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("author", Text, nullable=False),
    Column("import_id", ForeignKey("imports.id")),  # NULL for one that was typed
    Column("replaced_by", ForeignKey("imports.id")),  # the import that brought a newer rate or end
    sqlite_autoincrement=True,
)
