"""From an address to a run and an event."""

from collections.abc import Mapping

from sqlalchemy import Connection

from tsdash.casework.events import Event, event_of
from tsdash.errors import UserError
from tsdash.store.runs import run_reading
from tsdash.store.runs.run_reading import Run
from tsdash.web.links import int_param


def requested_run(connection: Connection, query: Mapping[str, str]) -> Run | None:
    """The run that the address names, or else the current one. None in a store without runs."""
    run_id = int_param(query, "run")
    if run_id is None:
        return run_reading.current_run(connection)
    run = run_reading.get_run(connection, run_id)
    if run is None:
        raise UserError(f"There is no run {run_id}. It may have been pruned.")
    return run


def requested_event(connection: Connection, query: Mapping[str, str]) -> tuple[Run, Event]:
    run, series_id = requested_run(connection, query), int_param(query, "id")
    if run is None or series_id is None:
        raise UserError("There is no event at this address.")
    event = event_of(connection, run, series_id, int_param(query, "shift") or 0)
    if event is None:
        raise UserError("This series is part of no event in this run: an event is made of flagged shifts in trade.")
    return run, event
