"""Runs and what they found. A run is visible once it is complete, and never changes after that."""

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    ColumnElement,
    DateTime,
    Double,
    ForeignKey,
    FromClause,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    false,
    func,
    literal_column,
    or_,
)

from tsdash.store.tables.base import SERIES, Code, metadata

USUAL_Q = 0.05

runs = Table(
    "runs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("panel_id", ForeignKey("panels.id"), nullable=False),
    Column("measure", Text, nullable=False),  # mass, value or price
    Column("settings", JSON, nullable=False),
    Column("first_period", Integer, nullable=False),
    Column("last_period", Integer, nullable=False),
    Column("fingerprint", Text, nullable=False),  # of settings and data: a run resumes only with the same
    Column("started_at", DateTime, nullable=False),
    Column("completed_at", DateTime),
    Column("summary", JSON),
    Column("trial", Boolean, nullable=False, server_default=false()),  # never the current run
    Column("chosen_at", DateTime),  # when it was last made the current run by hand
    Column("census", JSON),  # see lists/census.py
    sqlite_autoincrement=True,
)

# One row for each series and total of a run.
fits = Table(
    "fits",
    metadata,
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
    Column("series_id", ForeignKey("series.id"), primary_key=True),
    Column("first_period", Integer, nullable=False),  # of position 1
    Column("observed", LargeBinary, nullable=False),  # mass and value as the run saw them; see runs/packing.py
    Column("gap_note", Text),  # why some periods are missing, in words
    Column("fit", LargeBinary),  # see tsdash.nlts.codec; NULL where the series could not be fitted
    Column("market_line", LargeBinary),  # what the other partners did, in single precision; NULL without any
    Index(None, "series_id"),  # deleting a series would otherwise scan the table
)

# One row for each shift, with rank 0 for a series' strongest. A series without a shift has rank 0 too.
results = Table(
    "results",
    metadata,
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
    Column("series_id", ForeignKey("series.id"), primary_key=True),
    Column("rank", Integer, primary_key=True),
    # The key is repeated here so that the queue is read without a join.
    Column("flow", Code, nullable=False),
    Column("product", Code, nullable=False),
    Column("origin", Code, nullable=False),
    Column("destination", Code, nullable=False),
    Column("pattern", Text, nullable=False),
    Column("reason", Text),  # why the series was not fitted, or why this does not count as a shift
    Column("period", Integer),  # NULL without a shift; the sizes and t are then 0, and p and q are 1
    Column("direction", Integer, nullable=False),  # -1, 1, or 0 without a shift
    Column("height", Double, nullable=False),  # in the run's measure
    Column("percent", Double),  # of the level before; NULL where that is zero
    Column("tonnes", Double, nullable=False),  # signed size for each period
    Column("money", Double, nullable=False),
    Column("t", Double, nullable=False),
    Column("abs_t", Double, nullable=False),
    Column("t_adjusted", Double, nullable=False),
    Column("p_value", Double, nullable=False),
    Column("q_value", Double, nullable=False),
    Column("share", Double, nullable=False),  # |height| over the basis
    Column("basis", Text, nullable=False),  # market (the destination's imports of the product) or own (level)
    Column("scope", Text, nullable=False, server_default=SERIES),  # the series'; q-values are worked out within it
    # From here on NULL without a shift, and in runs of format 0001.
    Column("earliest", Integer),  # the periods in which the shift may have begun
    Column("latest", Integer),
    Column("before_first", Integer),  # the periods that the sizes come from
    Column("before_last", Integer),
    Column("after_first", Integer),
    Column("after_last", Integer),
    Column("level_before", Double),  # observed in those periods, in the fitted measure
    Column("level_after", Double),
    Column("held", Boolean),  # flagged in the previous run, and not clearly faded since
    Index(None, "series_id"),
    sqlite_with_rowid=False,  # the key then rides along in every index
)


def significant(table: FromClause, q: float) -> ColumnElement[bool]:
    """Over the run, or held. The limit is written out, or no database could tell that the index below applies."""
    return or_(table.c.q_value <= literal_column(repr(float(q))), table.c.held.is_(True))


# Finds the flagged shifts without reading the others. It leaves those out, which keeps a run's writes in order.
Index(
    "ix_results_queue",
    *results.c["run_id", "q_value", "share", "basis", "pattern", "reason", "direction", "period", "abs_t"],
    *results.c["scope", "held"],
    sqlite_where=significant(results, USUAL_Q),
    postgresql_where=significant(results, USUAL_Q),
)

# A shift's observed size, as `Result.size` gives it.
SIZE = func.coalesce(results.c.level_after - results.c.level_before, results.c.height)

# The latest periods of a series, where they are a material surprise.
early_warnings = Table(
    "early_warnings",
    metadata,
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
    Column("series_id", ForeignKey("series.id"), primary_key=True),
    Column("period", Integer, nullable=False),  # the first surprising one
    Column("months", Integer, nullable=False),
    Column("observed", Double, nullable=False),  # means over those periods
    Column("expected", Double, nullable=False),
    Column("t", Double, nullable=False),
    Column("p_value", Double, nullable=False),
    Column("share", Double, nullable=False),
    Column("tonnes", Double),  # at stake in each period, signed; NULL in runs of format 0001
    Column("money", Double),
    Index(None, "series_id"),
)
