"""`tsdash update`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from tsdash.cli.common import DEFAULT_DB, Db, app, console, open_store, system_user
from tsdash.cli.fetching import showing_progress
from tsdash.errors import UserError

if TYPE_CHECKING:
    from tsdash.store.database import Store
    from tsdash.store.runs.run_reading import Run
    from tsdash.update import Outcome


@app.command("update")
def update_command(
    digest: Annotated[
        Path, Option(metavar="PATH", help="The digest's file, or a folder for it. Default: this folder.")
    ] = Path(),
    dashboard: Annotated[
        str, Option(envvar="TSDASH_DASHBOARD_URL", metavar="URL", help="Where the digest's links lead.")
    ] = "http://127.0.0.1:8050",
    workers: Annotated[int | None, Option(help="Cores to use. Default: all.")] = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Fetch new and revised months, fit with the current run's settings, and write the digest."""
    from tsdash.update import UnderWay, update

    _check(digest, dashboard)
    with open_store(db, create=False) as store:
        try:
            with showing_progress() as progress:
                outcome = update(store, system_user(), progress, workers=workers)
        except UnderWay as other:
            console.print(str(other))
            return
        console.print("\n".join(_lines(store, outcome)))
        if outcome.runs:
            console.print(f"The digest is in {_write(store, outcome.runs, digest, dashboard)}, and at /digest.")


def _check(digest: Path, dashboard: str) -> None:
    """Before the work, since a second try would find nothing new to write about."""
    folder = digest if digest.is_dir() else digest.parent
    if not digest.is_dir() and digest.suffix.lower() not in (".html", ".htm"):
        raise UserError(f"--digest takes a folder that exists, or a name that ends in .html; not {digest}")
    if not folder.is_dir() or not os.access(digest if digest.exists() else folder, os.W_OK):
        raise UserError(f"The digest cannot be written to {digest.resolve()}: name another place with --digest")
    if not dashboard.startswith(("http://", "https://")):
        raise UserError("--dashboard must be an address that begins with https:// or http://")


def _lines(store: "Store", outcome: "Outcome") -> list[str]:
    from tsdash.runs.choosing import standing
    from tsdash.runs.summary import summary_lines

    lines = [] if outcome.fetched else ["No fetch is remembered; `tsdash fetch` makes one."]
    for query, report in outcome.fetched:
        added, revised = report.added, report.revised + report.completed
        lines.append(f"{query.title}: {added:,} observations added, {revised:,} revised.")
        lines += [f"  {note}" for note in report.notes]
    with store.read() as connection:
        for run in outcome.runs:
            lines += [*summary_lines(run), *filter(None, [standing(connection, run)])]
    return lines + outcome.skipped + ["Nothing new, so no run was made."] * (not outcome.runs and not outcome.skipped)


def _write(store: "Store", runs: list["Run"], place: Path, dashboard: str) -> Path:
    from tsdash import periods
    from tsdash.web.reports.digest import document

    run = runs[-1]
    path = (
        place / f"digest-{periods.label(run.last_period, run.calendar)}-run-{run.id}.html" if place.is_dir() else place
    )
    of_each_panel = {one.panel_id: one for one in runs}
    with store.read() as connection:
        text = document(connection, list(reversed(of_each_panel.values())), dashboard.rstrip("/"))
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise UserError(
            f"{path} cannot be written ({error.strerror}). The run is stored, and its digest is at /digest"
        ) from None
    return path
