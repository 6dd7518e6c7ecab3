"""Findings as they are stored, with their series, whatever any run makes of them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from sqlalchemy import ColumnElement, Connection, or_, select

from tsdash.periods import Calendar
from tsdash.store.casework.findings import Finding, untouched
from tsdash.store.casework.sightings import Sighting
from tsdash.store.common import chunks
from tsdash.store.tables.base import SERIES
from tsdash.store.tables.casework import findings
from tsdash.store.tables.data import panels, product_labels, series


@dataclass(frozen=True)
class StoredFinding:
    """A row of `findings`, and the names of its series."""

    id: int
    series_id: int
    measure: str
    direction: int
    first_period: int
    last_period: int
    status: str
    outcome: str | None
    assignee: str | None
    closed_height: float | None
    version: int
    remind_on: str | None
    judged: Sighting | None  # None for a verdict from before sightings were kept
    panel_id: int
    flow: str
    product: str
    origin: str
    destination: str
    scope: str
    unit: str
    currency: str | None
    label: str | None
    calendar: Calendar

    @property
    def period(self) -> int:
        """In which it began, as its verdict saw it."""
        return self.judged.period if self.judged else (self.first_period + self.last_period) // 2

    @property
    def partner(self) -> str:
        """The origin of an import, the destination of an export."""
        return self.destination if self.flow == "export" else self.origin

    @property
    def reporter(self) -> str:
        """The other of the two."""
        return self.origin if self.flow == "export" else self.destination

    @property
    def is_case(self) -> bool:
        """Whether someone has taken it up."""
        return self.status == "in review" or self.outcome == "suspicious" or self.remind_on is not None

    def covers(self, sighting: Sighting) -> bool:
        """Whether that sighting of its series is this finding."""
        alike = (sighting.measure, sighting.direction) == (self.measure, self.direction)
        return alike and self.first_period <= sighting.period <= self.last_period

    def clearest(self, sightings: Iterable[Sighting]) -> Sighting | None:
        """Of the sightings of its series that it covers: a flagged shift, else a warning, else any shift."""
        return max(filter(self.covers, sightings), key=lambda one: (one.flagged, one.stage == "shift"), default=None)

    def as_finding(self, sighting: Sighting | None = None) -> Finding:
        """Its state where no shift of a run could reopen it."""
        period = sighting.period if sighting else self.period
        bare = untouched(self.series_id, self.measure, self.direction, period, self.closed_height)
        state = {name: getattr(self, name) for name in ("id", "status", "outcome", "assignee", "version", "remind_on")}
        return replace(bare, **state)


def by_id(connection: Connection, ids: Iterable[int]) -> list[StoredFinding]:
    """Those of the findings that exist."""
    return [one for some in chunks(sorted(set(ids))) for one in _where(connection, findings.c.id.in_(some))]


def of_series(connection: Connection, ids: Iterable[int]) -> list[StoredFinding]:
    """Every finding of those series, in any measure."""
    return [one for some in chunks(sorted(set(ids))) for one in _where(connection, findings.c.series_id.in_(some))]


def of_totals(connection: Connection, panel_id: int, products: Iterable[str]) -> list[StoredFinding]:
    """Every finding of the totals of those products."""
    # The flow comes before the product in the index of the keys.
    totals = (series.c.panel_id == panel_id) & series.c.flow.in_(["import", "export"]) & (series.c.scope != SERIES)
    return [
        one for some in chunks(sorted(set(products))) for one in _where(connection, totals & series.c.product.in_(some))
    ]


def of_panel(connection: Connection, panel_id: int) -> list[StoredFinding]:
    """Every finding of a panel."""
    return _where(connection, series.c.panel_id + 0 == panel_id)  # or SQLite would walk all of its series


def cases(connection: Connection) -> list[StoredFinding]:
    """The SQL twin of `StoredFinding.is_case`."""
    taken_up = (findings.c.status == "in review", findings.c.outcome == "suspicious", findings.c.remind_on.is_not(None))
    return _where(connection, or_(*taken_up))


def _where(connection: Connection, condition: ColumnElement[bool]) -> list[StoredFinding]:
    own = [column for column in findings.c if column.name in StoredFinding.__dataclass_fields__]
    names = series.c["panel_id", "flow", "product", "origin", "destination", "scope", "unit", "currency"]
    query = (
        select(*own, *names, product_labels.c.label, panels.c.calendar)
        .select_from(findings.join(series).join(panels))
        .outerjoin(product_labels, product_labels.c.product == series.c.product)
        .where(condition)
        .order_by(findings.c.id)
    )
    rows = connection.execute(query).mappings()
    return [StoredFinding(**{**row, "judged": Sighting.from_json(row["judged"])}) for row in rows]
