"""Writing and reading a run's leads, as rows. `tsdash.runs.leads.stored` turns them into `Lead`s."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from sqlalchemy import Connection, Row, delete, func, insert, select, update

from tsdash.store.common import chunks
from tsdash.store.tables.base import SERIES
from tsdash.store.tables.leads import lead_series, leads
from tsdash.store.tables.runs import results, runs

_LEADS_A_STATEMENT = 200


def replace_leads(connection: Connection, run_id: int, ranked: Iterable[dict[str, Any]]) -> None:
    """Make these records the run's leads. Each has its `rank`, and the rows of its series under `held`."""
    delete_leads(connection, run_id)
    records = iter(ranked)
    while some := [{"run_id": run_id, **record} for record in islice(records, _LEADS_A_STATEMENT)]:
        held = [{"run_id": run_id, "key": record["key"], **one} for record in some for one in record.pop("held")]
        connection.execute(insert(leads), some)
        if held:
            connection.execute(insert(lead_series), held)


def update_summary(connection: Connection, run_id: int, counts: dict[str, Any]) -> None:
    """Keep the counts in a complete run's summary true. `leads_revision` tells a page that its list is stale."""
    if summary := connection.scalar(select(runs.c.summary).where(runs.c.id == run_id)):
        summary |= counts | {"leads_revision": summary.get("leads_revision", 0) + 1}
        connection.execute(update(runs).where(runs.c.id == run_id).values(summary=summary))


def largest_shift(connection: Connection, run_id: int) -> float:
    """The most money a period by which one of the run's totals shifted; 0 without any."""
    query = select(func.max(func.abs(results.c.money))).where(results.c.run_id == run_id, results.c.scope != SERIES)
    return float(connection.scalar(query) or 0)


def delete_leads(connection: Connection, run_id: int) -> None:
    """Remove all of a run's leads."""
    for table in (lead_series, leads):
        connection.execute(delete(table).where(table.c.run_id == run_id))


def lead_rows(connection: Connection, run_id: int, product: str | None = None) -> Sequence[Row[Any]]:
    """Every column but the story, by rank: all that a list needs to filter and sort."""
    query = select(*(column for column in leads.c if column.name != "story")).where(leads.c.run_id == run_id)
    if product is not None:
        query = query.where(leads.c.product == product)
    return connection.execute(query.order_by(leads.c.rank)).all()


def first_keys(connection: Connection, run_id: int, limit: int) -> list[str]:
    """The keys at the head of the default list."""
    query = select(*leads.c["key", "aside"]).where(leads.c.run_id == run_id).order_by(leads.c.rank).limit(limit)
    return [key for key, aside in connection.execute(query) if aside is None]


def stories(connection: Connection, run_id: int, keys: Sequence[str]) -> dict[str, tuple[int, bytes]]:
    """The rank and story of those of the keys that the run has."""
    query = select(*leads.c["key", "rank", "story"]).where(leads.c.run_id == run_id)
    return {
        key: (rank, story)
        for some in chunks(keys)
        for key, rank, story in connection.execute(query.where(leads.c.key.in_(some)))
    }


def ranked_stories(
    connection: Connection, run_id: int, everything: bool = False, limit: int | None = None
) -> Iterator[tuple[int, bytes]]:
    """Rank and story of the default list or, with `everything`, also of the leads set aside."""
    query = select(*leads.c["rank", "story"]).where(leads.c.run_id == run_id).order_by(leads.c.rank).limit(limit)
    if not everything:
        query = query.where(leads.c.aside.is_(None))
    return ((rank, story) for rank, story in connection.execute(query.execution_options(yield_per=500)))


def holders(connection: Connection, run_id: int, series_ids: Sequence[int]) -> list[Row[Any]]:
    """The leads that hold these totals or series, the best first for each.

    A row has series_id, role and result_rank, and the lead's key, rank, kind, period and aside.
    """
    same = (leads.c.run_id == lead_series.c.run_id) & (leads.c.key == lead_series.c.key)
    query = (
        select(*lead_series.c["series_id", "role", "result_rank"], *leads.c["key", "rank", "kind", "period", "aside"])
        .join_from(lead_series, leads, same)
        .where(lead_series.c.run_id == run_id)
        .order_by(leads.c.rank, lead_series.c.series_id)
    )
    among = lead_series.c.series_id.in_
    return [row for some in chunks(series_ids) for row in connection.execute(query.where(among(some)))]


def holder_of_shifts(
    connection: Connection, run_id: int, shifts: Sequence[tuple[int, int]]
) -> dict[tuple[int, int], Row[Any]]:
    """For each series and rank, the best lead that has this shift among its findings, if one does."""
    found = holders(connection, run_id, [series_id for series_id, _ in shifts])
    return {(row.series_id, row.result_rank): row for row in reversed(found) if row.result_rank is not None}
