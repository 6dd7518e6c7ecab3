"""`tsdash export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tsdash.cli.common import DEFAULT_DB, Db, app, console, open_store
from tsdash.errors import UserError


@app.command()
def export(
    file: Annotated[Path, Argument(metavar="FILE.csv", help="The file to write.")],
    everything: Annotated[bool, Option("--all", help="Every series, flagged or not.")] = False,
    totals: Annotated[bool, Option("--totals", help="Totals over the reporters, in place of series.")] = False,
    leads: Annotated[bool, Option("--leads", help="The leads, as CSV or .xlsx. --all adds those set aside.")] = False,
    data: Annotated[bool, Option("--data", help="The imported observations, not the results.")] = False,
    measure: Annotated[str | None, Option(metavar="mass|value|price", help="Default: the one fitted last.")] = None,
    panel: Annotated[str | None, Option(metavar="NAME", help="This panel only. Default: every panel.")] = None,
    run: Annotated[int | None, Option(metavar="ID", min=1, max=2**31 - 1, help="This run, not the current.")] = None,
    dashboard: Annotated[
        str, Option(envvar="TSDASH_DASHBOARD_URL", metavar="URL", help="Where a workbook's links lead.")
    ] = "http://127.0.0.1:8050",
    db: Db = DEFAULT_DB,
) -> None:
    """Write the flagged series to a CSV file, ranked by |t|."""
    from tsdash.exports.results import export_results, runs_to_export
    from tsdash.runs.flags import Limits
    from tsdash.store.tables.base import PRICE, SERIES, TOTAL

    if data and (everything or measure or panel or run):
        raise UserError("--data writes every observation: it does not go with --all, --measure, --panel or --run")
    if totals + leads + data > 1:
        raise UserError("--totals, --leads and --data are different tables: give only one of them")
    scope = SERIES if not totals else PRICE if measure == "price" else TOTAL
    if scope == PRICE:
        measure = None  # every run has totals in price
    if run and (measure or panel):
        raise UserError("a run has one panel and measure: --run does not go with --panel or --measure")
    if file.is_dir():
        raise UserError(f"{file} is a folder: name a file such as results.csv")
    if not data and file.suffix.lower() in (".xls", ".gz", ".zip", *[".xlsx"] * (not leads)):
        raise UserError(f"the export is plain CSV, so {file.name} would not open: name it {file.stem}.csv")
    with open_store(db, create=False) as store:
        if store.path and file.exists() and file.samefile(store.path):
            raise UserError(f"{file} is the store itself: name another file")
        if data:
            from tsdash.exports.observations import export_data

            console.print(f"Wrote {export_data(store, file):,} observations to {file}.")
            return
        runs = runs_to_export(store, run, panel, measure)
        if leads:
            from tsdash.exports.leads import export_leads

            console.print(f"Wrote {export_leads(store, file, runs, everything, dashboard):,} leads to {file}.")
            return
        count = export_results(store, file, runs, Limits(), everything, scope)
    sources = ", ".join(f"run {one.id} ({one.panel_name}, {one.measure})" for one in runs)
    rows = {SERIES: "series", TOTAL: "totals", PRICE: "totals in unit price"}[scope]
    console.print(f"Wrote {count:,} {'' if everything else 'flagged '}{rows} of {sources} to {file}.")
