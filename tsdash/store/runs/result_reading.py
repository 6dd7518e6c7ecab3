"""Reading what a complete run found in its series."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import (
    ColumnElement,
    Connection,
    FromClause,
    Row,
    and_,
    bindparam,
    false,
    func,
    or_,
    select,
)

from tsdash.store.common import chunks
from tsdash.store.runs.packing import unpack_fit, unpack_observed
from tsdash.store.tables.base import SERIES
from tsdash.store.tables.data import product_labels, series
from tsdash.store.tables.runs import early_warnings, fits, results, runs, significant

Floats = NDArray[np.float64]

FLAGGABLE_PATTERNS = ("regular", "started", "stopped")

_OBSERVED = select(*fits.c["series_id", "first_period", "observed"]).where(
    fits.c.run_id == bindparam("run"), fits.c.series_id.in_(bindparam("ids", expanding=True))
)


@dataclass(frozen=True)
class Result:
    """One shift of a series; or, without a period, the row of a series that has none."""

    run_id: int
    series_id: int
    rank: int
    flow: str
    product: str
    origin: str
    destination: str
    pattern: str
    reason: str | None
    period: int | None
    direction: int
    height: float
    percent: float | None
    tonnes: float
    money: float
    t: float
    abs_t: float
    t_adjusted: float
    p_value: float
    q_value: float
    share: float
    basis: str
    scope: str = SERIES
    # These are None without a shift, and in runs of format 0001.
    earliest: int | None = None
    latest: int | None = None
    before_first: int | None = None
    before_last: int | None = None
    after_first: int | None = None
    after_last: int | None = None
    level_before: float | None = None
    level_after: float | None = None
    held: bool | None = None

    @property
    def size(self) -> float:
        """The observed change in the fitted measure; the fitted height in a run that kept no other."""
        if self.level_before is None or self.level_after is None:
            return self.height
        return self.level_after - self.level_before


class Observed(NamedTuple):
    """A series over a run's window. NaN is a missing period."""

    first_period: int
    mass: Floats
    value: Floats


@dataclass(frozen=True)
class StoredSeries:
    series_id: int
    flow: str
    product: str
    origin: str
    destination: str
    label: str | None
    unit: str
    currency: str | None
    is_trade: bool
    first_period: int
    mass: Floats
    value: Floats
    gap_note: str | None
    fit_blob: bytes | None
    results: tuple[Result, ...]  # by rank
    scope: str = SERIES
    market_line: Floats | None = None

    @property
    def buyer(self) -> str:
        """The destination of an export."""
        return self.destination if self.flow == "export" else ""


class FlagLimits(Protocol):
    @property
    def q(self) -> float: ...
    @property
    def market(self) -> float: ...
    @property
    def own(self) -> float: ...
    def holds(self, basis: str) -> bool: ...
    def __hash__(self) -> int: ...


def flagged_clause(limits: FlagLimits, table: FromClause = results) -> ColumnElement[bool]:
    """The SQL twin of `runs.flags.is_flagged`, on the results table or an alias of it."""
    row = table.c
    held = row.held.is_(True)
    material = (
        and_(row.basis == basis, or_(row.share >= least, held if limits.holds(basis) else false()))
        for basis, least in (("market", limits.market), ("own", limits.own))
    )
    return and_(
        significant(table, limits.q),
        row.direction != 0,
        row.reason.is_(None),
        row.pattern.in_(FLAGGABLE_PATTERNS),
        or_(*material),
    )


def load_series(connection: Connection, run_id: int, series_id: int) -> StoredSeries | None:
    row = connection.execute(
        select(series, product_labels.c.label, *fits.c["first_period", "observed", "gap_note", "fit", "market_line"])
        .select_from(fits.join(series).join(runs, runs.c.id == fits.c.run_id))
        .outerjoin(product_labels, product_labels.c.product == series.c.product)
        .where(fits.c.run_id == run_id, fits.c.series_id == series_id, runs.c.completed_at.is_not(None))
    ).first()
    if row is None:
        return None
    shifts = select(results).where(results.c.run_id == run_id, results.c.series_id == series_id).order_by("rank")
    mass, value = unpack_observed(row.observed)
    return StoredSeries(
        series_id=series_id,
        flow=row.flow,
        product=row.product,
        origin=row.origin,
        destination=row.destination,
        label=row.label,
        unit=row.unit,
        currency=row.currency,
        is_trade=row.is_trade,
        first_period=row.first_period,
        mass=mass,
        value=value,
        gap_note=row.gap_note,
        fit_blob=unpack_fit(row.fit, row.observed, row.market_line),
        results=tuple(_result(shift) for shift in connection.execute(shifts)),
        scope=row.scope,
        market_line=None if row.market_line is None else np.frombuffer(row.market_line, "<f4").astype(np.float64),
    )


def load_observed(connection: Connection, run_id: int, series_ids: Iterable[int]) -> dict[int, Observed]:
    """Mass and value as the run saw them, by series id."""
    ids = [int(series_id) for series_id in series_ids]
    return {
        series_id: Observed(first, *unpack_observed(observed))
        for some in chunks(ids)
        for series_id, first, observed in connection.execute(_OBSERVED, {"run": run_id, "ids": some}).all()
    }


def ranked_results(
    connection: Connection, run_id: int, limits: FlagLimits | None = None, scope: str = SERIES
) -> Iterator[list[Row[Any]]]:
    """The results of one series after another, largest |t| first; with limits, of the flagged series only.

    Each row also has the series' label, unit, currency and gap note, and its early warning as `warning_*`.
    """
    strongest = results.alias()
    same_series = and_(strongest.c.run_id == results.c.run_id, strongest.c.series_id == results.c.series_id)
    of_series = and_(early_warnings.c.run_id == run_id, early_warnings.c.series_id == series.c.id)
    warning = [early_warnings.c[name].label(f"warning_{name}") for name in ("period", "observed", "expected")]
    query = (
        select(results, series.c.unit, series.c.currency, product_labels.c.label, fits.c.gap_note, *warning)
        .select_from(strongest.join(results, same_series))
        .join(series, series.c.id == strongest.c.series_id)
        .join(fits, and_(fits.c.run_id == run_id, fits.c.series_id == series.c.id))
        .outerjoin(product_labels, product_labels.c.product == series.c.product)
        .outerjoin(early_warnings, of_series)
        .where(strongest.c.run_id == run_id, strongest.c.rank == 0, strongest.c.scope == scope)
        .order_by(
            strongest.c.abs_t.desc(), *series.c["product", "origin", "destination", "flow", "summed_in"], results.c.rank
        )
    )
    if limits:
        query = query.where(flagged_clause(limits, strongest))
    rows = connection.execute(query.execution_options(yield_per=2000))
    return (list(shifts) for _, shifts in groupby(rows, key=lambda row: row.series_id))


def most_shifts(connection: Connection, run_id: int, scope: str = SERIES) -> int:
    highest = select(func.max(results.c.rank)).where(results.c.run_id == run_id, results.c.scope == scope)
    return 1 + (connection.scalar(highest) or 0)


def _result(row: Row[Any]) -> Result:
    return Result(**{name: row._mapping[name] for name in Result.__dataclass_fields__})
