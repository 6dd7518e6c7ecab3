"""Carrying findings into a new run: a finding follows its shift, and a lead's verdict covers what joins the lead."""

from sqlalchemy import Connection

from tsdash.runs.following.covering import cover_newcomers
from tsdash.runs.following.moving import follow_moves
from tsdash.store.casework import stored
from tsdash.store.runs.run_reading import Run, previous_run


def carry_over(connection: Connection, run: Run, before: Run | None = None) -> None:
    """Bring the panel's findings up to date with its current run. `before` is where they were last seen."""
    if run.trial or not (known := stored.of_panel(connection, run.panel_id)):
        return
    follow_moves(connection, run, before or previous_run(connection, run), known)
    cover_newcomers(connection, run)
