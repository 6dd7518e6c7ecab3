"""`tsdash runs`."""

from typing import Annotated

import typer
from typer import Argument, Context

from tsdash.cli.common import DEFAULT_DB, Db, app, console, open_store

runs = typer.Typer(rich_markup_mode=None)
app.add_typer(runs, name="runs")

RunId = Annotated[int, Argument(metavar="N", min=1, max=2**31 - 1, help="The run's number.")]
_HEADINGS = ("run", "state", "panel", "measure", "window", "flagged", "completed (UTC)", "model")


@runs.callback(invoke_without_command=True)
def show(context: Context, db: Db = DEFAULT_DB) -> None:
    """List the runs, make one the current run, or remove one."""
    if context.invoked_subcommand:
        return
    from tsdash import periods
    from tsdash.runs.choosing import current_ids, unusual_settings
    from tsdash.store.runs.run_reading import list_runs

    with open_store(db, create=False) as store, store.read() as connection:
        found = list_runs(connection)
    if not found:
        console.print("There is no run yet: make one with `tsdash fit`.")
        return
    current, table = current_ids(found), [_HEADINGS]
    for run in sorted(found, key=lambda run: -run.id):
        state = "trial" if run.trial else "current" if run.id in current else ""
        window = " to ".join(periods.label(period, run.calendar) for period in (run.first_period, run.last_period))
        flagged, completed = f"{run.summary.get('flagged', 0):,}", f"{run.completed_at:%Y-%m-%d %H:%M}"
        model = ", ".join(unusual_settings(run)) or "default"
        table.append((str(run.id), state, run.panel_name, run.measure, window, flagged, completed, model))
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        console.print("  ".join(map(str.ljust, row, widths)).rstrip())


@runs.command()
def use(context: Context, number: RunId, db: Db = DEFAULT_DB) -> None:
    """Make a run the current one. A trial becomes an ordinary run."""
    from tsdash.runs.choosing import use_run

    with open_store(_store(context, db), create=False) as store:
        run = use_run(store, number)
    promoted = " It is no longer a trial." * run.trial
    console.print(f"Run {run.id} is now the current run ({run.panel_name}, {run.measure}).{promoted}")


@runs.command()
def remove(context: Context, number: RunId, db: Db = DEFAULT_DB) -> None:
    """Remove a run. Imported data, verdicts, notes and their history stay."""
    from tsdash.runs.choosing import existing_run
    from tsdash.runs.prune import delete_run
    from tsdash.store.runs.run_reading import current_run

    with open_store(_store(context, db), create=False) as store:
        with store.read() as connection:
            run = existing_run(connection, number)
        delete_run(store, run.id)
        with store.read() as connection:
            current = current_run(connection, run.panel_id, run.measure)
    left = f"The current run is {current.id}" if current else "There is no current run"
    console.print(f"Removed run {run.id}. {left} ({run.panel_name}, {run.measure}).")


def _store(context: Context, db: str) -> str:
    """`--db` may stand before the command's word as well as after it."""
    source = context.get_parameter_source("db")
    named_here = source is not None and source.name == "COMMANDLINE"
    return db if named_here or context.parent is None else str(context.parent.params["db"])
