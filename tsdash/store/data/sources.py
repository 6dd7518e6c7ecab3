"""Where a run's figures came from."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, func, or_, select

from tsdash.store.tables.data import imports, observations, revisions
from tsdash.store.tables.runs import runs


def imports_behind(connection: Connection, run_id: int, series_ids: Sequence[int]) -> Sequence[Row[Any]]:
    """The imports that added or revised figures of these series before the run: at, author, files, source."""
    touched = (
        imports.c.id.in_(select(table.c.import_id).where(table.c.series_id.in_(series_ids)))
        for table in (observations, revisions)
    )
    started = select(runs.c.started_at).where(runs.c.id == run_id).scalar_subquery()
    query = select(*imports.c["at", "author", "files", "source"]).where(imports.c.at <= started, or_(*touched))
    return connection.execute(query.order_by(imports.c.id)).all()


def reports_since_fit(connection: Connection, panel_id: int, measure: str) -> Sequence[dict[str, Any]]:
    """The reports of the imports that came after the panel's latest run of this measure, trials aside."""
    ours = (runs.c.panel_id == panel_id, runs.c.measure == measure, runs.c.completed_at.is_not(None), ~runs.c.trial)
    started = select(func.max(runs.c.started_at)).where(*ours).scalar_subquery()
    return connection.scalars(select(imports.c.report).where(imports.c.at > started, ~imports.c.undone)).all()
