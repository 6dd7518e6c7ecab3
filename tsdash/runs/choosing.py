"""Which run is the current one, and how one run's settings differ from another's."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Connection

from tsdash import periods
from tsdash.errors import UserError
from tsdash.runs.following import carry_over
from tsdash.runs.settings import DEFAULT_WINDOW, Settings
from tsdash.store.database import Store
from tsdash.store.runs import run_reading, run_writing
from tsdash.store.runs.run_reading import Run


def existing_run(connection: Connection, run_id: int) -> Run:
    """The complete run with this number."""
    if (run := run_reading.get_run(connection, run_id)) is None:
        raise UserError(f"there is no complete run {run_id}: `tsdash runs` lists them")
    return run


def use_run(store: Store, run_id: int) -> Run:
    """Make a run the current one, and give it as it was. A trial becomes an ordinary run."""
    with store.write() as connection:
        run = existing_run(connection, run_id)
        before = run_reading.current_run(connection, run.panel_id, run.measure)
        run_writing.choose_run(connection, run.id)
        carry_over(connection, replace(run, trial=False), before)
    return run


def current_ids(runs: Sequence[Run]) -> set[int]:
    """The current run of each panel and measure, among `runs` as `list_runs` gives them."""
    return set({(run.panel_id, run.measure): run.id for run in reversed(runs) if not run.trial}.values())


def unusual_settings(run: Run) -> list[str]:
    """The settings of its model that are not the default, in words. The window shows in the run's months."""
    default = Settings()
    model = default.model(run.calendar)
    usual = {"trend": model.trend, "harmonics": model.harmonics, "amplitude": model.amplitude}
    usual_words = _model_words(usual | {"coverage": default.coverage, "max_shifts": default.max_shifts})
    return [words for words in _model_words(run.settings) if words not in usual_words] if run.settings else []


def standing(connection: Connection, run: Run) -> str:
    """What a run that has just been fitted does to the queue, where that may come as a surprise; else ""."""
    if run.trial:
        return (
            f"This is a trial: the queue stays as it is. Open it at /?run={run.id}, "
            f"or make it the current run with `tsdash runs use {run.id}`."
        )
    replaced = run_reading.replaced_run(connection, run)
    if replaced is None or not replaced.settings:
        return ""
    pairs = zip(_all_words(replaced), _all_words(run), strict=True)
    if not (different := [pair for pair in pairs if pair[0] != pair[1]]):
        return ""
    then, now = (", ".join(side) for side in zip(*different, strict=True))
    return (
        f"It has other settings ({now}) than run {replaced.id} ({then}), which it replaces as everyone's queue. "
        f"`tsdash runs use {replaced.id}` goes back, and a trial (--trial) leaves the queue alone."
    )


def _model_words(settings: dict[str, float]) -> list[str]:
    return [
        f"A={settings['trend']} B={settings['harmonics']} G={settings['amplitude']}",
        f"coverage {settings['coverage']:g}",
        f"at most {settings['max_shifts']} shift{'s' * (settings['max_shifts'] != 1)}",
    ]


def _all_words(run: Run) -> list[str]:
    until = periods.label(run.last_period, run.calendar) if run.settings.get("until") else "the latest data"
    return [*_model_words(run.settings), f"window {run.settings.get('window', DEFAULT_WINDOW)}", f"until {until}"]
