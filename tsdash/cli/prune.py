"""`tsdash prune`."""

from typing import Annotated

from typer import Option

from tsdash.cli.common import DEFAULT_DB, Db, app, console, open_store


@app.command()
def prune(
    keep: Annotated[int, Option(help="Runs to keep of each panel and measure.")] = 3,
    dry_run: Annotated[bool, Option("--dry-run", help="Say what would be removed, and remove nothing.")] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Remove old and abandoned runs, trials first. Imported data, verdicts, notes and their history stay."""
    from tsdash import periods
    from tsdash.runs.prune import delete_run, old_runs

    with open_store(db, create=False) as store:
        old, abandoned = old_runs(store, keep)
        doomed = {
            run.id: f"{run.panel_name}, {run.measure}, up to {periods.label(run.last_period, run.calendar)}"
            + ", a trial" * run.trial
            for run in old
        } | dict.fromkeys(abandoned, "unfinished")
        for run_id, description in doomed.items():
            if not dry_run:
                delete_run(store, run_id)
            console.print(f"{'Would remove' if dry_run else 'Removed'} run {run_id} ({description}).")
    if not doomed:
        console.print(f"Nothing to remove: no panel has more than {keep} run{'s' * (keep != 1)} of a measure.")
