"""Bringing the current runs up to date with what has been imported since."""

from collections.abc import Collection

from tsdash.runs.choosing import current_ids
from tsdash.runs.run import Progress, run_panel
from tsdash.runs.settings import Settings, UnfitPanel
from tsdash.store.data.panels import list_panels
from tsdash.store.data.sources import reports_since_fit
from tsdash.store.database import Store
from tsdash.store.runs.run_reading import Run, list_runs

_FIGURES = ("added", "revised", "completed")  # what an import's report counts
_TABLES = ("code_changes", "duties")  # these count for every panel


def refresh_runs(
    store: Store, changed: Collection[str] = (), progress: Progress | None = None, workers: int | None = None
) -> tuple[list[Run], list[str]]:
    """Fit again each panel and measure whose figures have changed, and a panel that has no run yet.

    `changed` names panels that are known to have. Gives the new runs, the current one last, and why any were left out.
    """
    with store.read() as connection:
        panels, runs = list_panels(connection), list_runs(connection)
        names, current = {panel.id: panel.name for panel in panels}, current_ids(runs)
        wanted = [
            Settings(panel.name) for panel in panels if all(run.panel_id != panel.id or run.trial for run in runs)
        ]
        for run in reversed(runs):
            if run.id in current and run.panel_id in names:
                reports = reports_since_fit(connection, run.panel_id, run.measure)
                if run.panel_name in changed or any(_bears_on(report, run.panel_name) for report in reports):
                    wanted.append(settings_of(run))
    made, skipped = [], []
    for settings in wanted:
        try:
            made.append(run_panel(store, settings, progress, workers))
        except UnfitPanel as refusal:
            skipped.append(f"Not fitted: {refusal}.")
    return made, skipped


def settings_of(run: Run) -> Settings:
    """The run's measure, model and length of window, up to the latest data."""
    names = ("trend", "harmonics", "amplitude", "coverage", "window", "max_shifts")
    return Settings(run.panel_name, run.measure, **{name: run.settings[name] for name in names if name in run.settings})


def _bears_on(report: dict, panel: str) -> bool:
    return any(map(report.get, _TABLES)) or (panel in report.get("panels", ()) and any(map(report.get, _FIGURES)))
