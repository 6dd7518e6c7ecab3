"""A run's suspected changes in reporting."""

from sqlalchemy import Connection

from tsdash.casework.events import flagged_shifts
from tsdash.leads.reporting_changes import ReportingChange, crowded_periods
from tsdash.store.runs.run_reading import Run

__all__ = ["ReportingChange", "crowded_periods", "reporting_change_at", "reporting_changes"]


def reporting_changes(connection: Connection, run: Run, destination: str | None = None) -> list[ReportingChange]:
    flagged = flagged_shifts(connection, run, destination)
    return crowded_periods(flagged, run.last_period - run.first_period + 1, run.calendar)


def reporting_change_at(connection: Connection, run: Run, destination: str, period: int) -> ReportingChange | None:
    return next((one for one in reporting_changes(connection, run, destination) if one.period == period), None)
