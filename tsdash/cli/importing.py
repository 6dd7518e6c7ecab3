"""`tsdash import`, `tsdash imports` and `tsdash undo`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from tsdash.cli.common import DEFAULT_DB, Db, app, console, listed, open_store, progress_bar, system_user
from tsdash.errors import UserError

if TYPE_CHECKING:
    from tsdash.store.database import Store


def _option(name: str, metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


@app.command("import")
def import_command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files, archives or folders.")],
    absent: Annotated[
        str | None, _option("--absent", "zero|missing", "What a month without a row means. Default: zero for a panel.")
    ] = None,
    flow: Annotated[str, _option("--flow", "import|export|both", "The flow to keep. Default: import.")] = "import",
    product: Annotated[list[str] | None, _option("--product", "PREFIX,...", "Keep only these products.")] = None,
    origin: Annotated[list[str] | None, _option("--origin", "CODE,...", "Keep only these origins.")] = None,
    destination: Annotated[
        list[str] | None, _option("--destination", "CODE,...", "Keep only these destinations.")
    ] = None,
    column: Annotated[
        list[str] | None,
        _option(
            "--column",
            "ROLE=NAME",
            "Name a column; repeat for more. Roles: product, origin, destination, period, year, month, mass, value, "
            "currency, flow, label, partner, reporter, unit, indicator.",
        ),
    ] = None,
    ignore: Annotated[
        list[str] | None, _option("--ignore", "COLUMN", "Do not read this column, and add up rows that differ in it.")
    ] = None,
    only: Annotated[
        list[str] | None, _option("--only", "COLUMN=VALUE", "Keep only the rows with this value; repeat for more.")
    ] = None,
    unit: Annotated[str | None, _option("--unit", "UNIT", "The unit in your own table: t, kg, 100kg or other.")] = None,
    currency: Annotated[str | None, _option("--currency", "CODE", "The currency, where a table names none.")] = None,
    decimal: Annotated[str | None, _option("--decimal", ".|,", "The decimal mark.")] = None,
    dates: Annotated[str | None, _option("--dates", "dmy|mdy", "The order in dates such as 01/02/2021.")] = None,
    encoding: Annotated[str | None, _option("--encoding", "NAME", "The encoding of text, such as cp1250.")] = None,
    sheet: Annotated[str | None, _option("--sheet", "NAME", "Read only this sheet of a workbook.")] = None,
    panel: Annotated[str | None, _option("--panel", "NAME", "Keep these series in a panel of their own.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show the report and write nothing.")] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Import the downloads of Eurostat, UN Comtrade and national offices, or a table of your own."""
    from tsdash.importing import Options, import_files
    from tsdash.importing.options import kept_values

    options = Options(
        absent=absent,
        flow=flow,
        products=listed(product),
        origins=listed(origin),
        destinations=listed(destination),
        panel=panel,
        columns=_roles(column or []),
        unit=unit,
        currency=currency,
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        sheet=sheet,
        ignore=ignore or (),
        only=kept_values(only or []),
    )
    with _target(db, dry_run) as store, progress_bar() as bar:
        task = bar.add_task("Reading")
        report = import_files(
            store,
            files,
            options,
            dry_run=dry_run,
            author=system_user(),
            progress=lambda stage, done, total: bar.update(task, description=stage, completed=done, total=total),
        )
        if report.duties and not dry_run and _refresh_leads(store):
            report.note("The leads were found again with these duties.")
    for line in report.lines():
        console.print(line)


@app.command("imports")
def imports_command(db: Db = DEFAULT_DB) -> None:
    """List what has been imported, newest first."""
    from tsdash.importing import list_imports

    with open_store(db, create=False) as store:
        records = list_imports(store)
    for record in records:
        report = record.report
        facts = f"{report.series:,} series, {report.added:,} observations added, {report.revised:,} revised"
        facts = facts if report.series else f"{report.labels:,} labels"
        console.print(f"{record.at:%Y-%m-%d %H:%M} UTC  {report.file_names}: {facts}{' (undone)' * record.undone}")
    if not records:
        console.print("Nothing has been imported yet.")


@app.command("undo")
def undo_command(db: Db = DEFAULT_DB) -> None:
    """Undo the latest import. Stored runs keep the data that they were fitted on."""
    from tsdash.importing import undo_import

    with open_store(db, create=False) as store:
        report = undo_import(store).report
        if report.duties:
            _refresh_leads(store)
    console.print(
        f"Undid the import of {report.file_names}: {report.added:,} observations removed, "
        f"{report.revised + report.completed:,} restored."
    )


def _refresh_leads(store: "Store") -> bool:
    from tsdash.runs.leads.searching import refresh_leads

    return bool(refresh_leads(store))


@contextmanager
def _target(db: str, dry_run: bool) -> Iterator["Store"]:
    """The store; a dry run gets a throwaway one rather than create it."""
    with TemporaryDirectory(prefix="tsdash-") as folder:
        throwaway = dry_run and "://" not in db and not Path(db).expanduser().exists()
        with open_store(str(Path(folder, "dry-run.db")) if throwaway else db) as store:
            yield store


def _roles(given: list[str]) -> dict[str, str]:
    for text in given:
        if "=" not in text:
            raise UserError(f"--column takes ROLE=NAME, such as period=Month, not {text!r}")
    return {role.strip().lower(): name for role, _, name in (text.partition("=") for text in given)}
