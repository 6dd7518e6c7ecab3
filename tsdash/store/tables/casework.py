"""What analysts decided and wrote. None of it can be recomputed, and none of it depends on a run."""

from sqlalchemy import (
    JSON,
    Column,
    DateTime,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    Table,
    Text,
    UniqueConstraint,
)

from tsdash.store.tables.base import Code, metadata

# A row appears when someone first acts on a shift, an early warning or a lead. Until then the finding is simply new.
findings = Table(
    "findings",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("series_id", ForeignKey("series.id"), nullable=False),
    Column("measure", Text, nullable=False),
    Column("direction", Integer, nullable=False),
    # Two periods either side of wherever that shift has been dated, less what an older finding covers:
    # a shift matches one finding at most.
    Column("first_period", Integer, nullable=False),
    Column("last_period", Integer, nullable=False),
    Column("status", Text, nullable=False),  # new, in review or closed
    Column("outcome", Text),  # suspicious, explained, data error or false alarm
    Column("assignee", Text),
    Column("closed_height", Double),  # the absolute size that the verdict was given on
    Column("closed_run", Integer),  # no foreign key, since runs are pruned
    Column("version", Integer, nullable=False),  # the number of its history rows
    Column("judged", JSON(none_as_null=True)),  # what the verdict was given on; see store.casework.sightings
    Column("remind_on", Text),  # a day as YYYY-MM-DD, which is also how the history holds it
    UniqueConstraint("series_id", "measure", "direction", "first_period"),
)

# One click or key press, on any number of findings. Append-only.
actions = Table(
    "actions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("at", DateTime, nullable=False),
    Column("author", Text, nullable=False),
    Column("undoes", Integer, unique=True),  # an earlier action
)

# What an action did to one finding. Append-only.
history = Table(
    "history",
    metadata,
    Column("finding_id", ForeignKey("findings.id"), primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("action_id", ForeignKey("actions.id"), nullable=False, index=True),
    Column("before", JSON, nullable=False),  # the columns of the finding that changed
    Column("after", JSON, nullable=False),
    Column("note", Text),
    Column("refit", JSON(none_as_null=True)),  # the settings and the shift of a saved refit
    Column("fit", LargeBinary),  # that refit, with the data it saw; see tsdash.nlts.codec
    Column("remark", Text),  # in words, a change that a run brought about
)

# What is known about a product, an origin or both from some month on.
dated_notes = Table(
    "dated_notes",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("product", Code, nullable=False),  # also covers longer codes that begin with it; "" for any
    Column("origin", Code, nullable=False),  # "" for any
    Column("month", Integer, nullable=False),
    Column("text", Text, nullable=False),
    Column("author", Text, nullable=False),
    Column("at", DateTime, nullable=False),
    Column("removed_by", Text),
    Column("removed_at", DateTime),
)
