"""`tsdash fit`."""

import gc
from typing import Annotated

import typer
from typer import Option

from tsdash.cli.common import DEFAULT_DB, Db, app, console, open_store, progress_bar
from tsdash.errors import UserError


@app.command()
def fit(
    trend: Annotated[int, Option("-A", "--trend", help="Degree of the trend, 0 to 3.")] = 1,
    harmonics: Annotated[int, Option("-B", "--harmonics", help="Seasonal harmonics, 0 to 6.")] = 2,
    amplitude: Annotated[
        int | None, Option("-G", "--amplitude", help="Degree of the season's amplitude, 0 to 3. Default: 1, if B > 0.")
    ] = None,
    coverage: Annotated[float, Option(help="Share of the months that the search keeps, 0.5 to below 1.")] = 0.75,
    window: Annotated[
        int | None, Option(help="Fit this many of the latest periods. Default: 48; all of a single series.")
    ] = None,
    until: Annotated[str | None, Option(metavar="YYYY-MM", help="End the window here. Default: the latest.")] = None,
    measure: Annotated[
        str | None, Option(metavar="mass|value|price", help="Default: mass, or value where there is no mass.")
    ] = None,
    max_shifts: Annotated[int, Option(help="Most shifts in one series, 1 to 5.")] = 3,
    panel: Annotated[str | None, Option(metavar="NAME", help="Fit this panel only. Default: every panel.")] = None,
    trial: Annotated[bool, Option("--trial", help="Try settings out, and leave the queue as it is.")] = False,
    workers: Annotated[int | None, Option(help="Cores to use. Default: all.")] = None,
    cluster: Annotated[str | None, Option(metavar="ADDRESS", help="Fit on this Dask scheduler's workers.")] = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Fit every series and rank the level shifts. An interrupted fit goes on where it stopped."""
    from tsdash.runs.choosing import standing
    from tsdash.runs.run import run_panels
    from tsdash.runs.settings import Settings
    from tsdash.runs.summary import summary_lines

    gc.freeze()  # the libraries stay, and scanning them delays the work and the exit
    if cluster and workers is not None:
        raise UserError("--workers sets this machine's cores and has no effect with --cluster: give one of the two")
    settings = Settings(panel, measure, trend, harmonics, amplitude, coverage, window, until, max_shifts, trial)
    skipped: list[str] = []
    try:
        with open_store(db, create=False) as store, progress_bar(threaded=False) as bar:  # so that workers can fork
            task = bar.add_task("Fitting", total=None)

            def progress(done: int, total: int) -> None:
                bar.update(task, completed=done, total=total, refresh=True)

            runs = run_panels(store, settings, progress, workers, cluster, skipped.append)
            with store.read() as connection:
                remarks = [standing(connection, run) for run in runs]
    except KeyboardInterrupt:
        typer.echo("Interrupted. The same command goes on from the finished batches.", err=True)
        raise typer.Exit(130) from None
    for reason in skipped:
        console.print(f"Skipped: {reason}.")
    for run, remark in zip(runs, remarks, strict=True):
        console.print("\n".join(summary_lines(run)) + (f"\n  {remark}" if remark else ""))
