"""`tsdash fetch`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from tsdash.cli.common import DEFAULT_DB, Db, app, console, listed, open_store, progress_bar, system_user

if TYPE_CHECKING:
    from tsdash.importing.pipeline import Progress
    from tsdash.sources.query import Query

fetch = typer.Typer(no_args_is_help=True, help="Download trade figures and import them.", rich_markup_mode=None)
app.add_typer(fetch, name="fetch")

Products = Annotated[list[str] | None, Option("--product", metavar="CODE,...", help="All codes under these.")]
Reporters = Annotated[list[str] | None, Option("--reporter", metavar="COUNTRY,...", help="Default: all.")]
Partners = Annotated[list[str] | None, Option("--partner", metavar="COUNTRY,...", help="Default: all.")]
Flow = Annotated[str, Option("--flow", metavar="import|export|both", help="The reporters' flow.")]
First = Annotated[str | None, Option("--from", metavar="YYYY-MM", help="The first month. Default: five years back.")]
Until = Annotated[str | None, Option("--until", metavar="YYYY-MM", help="The last month. Default: the latest.")]
Panel = Annotated[str | None, Option("--panel", metavar="NAME", help="Keep these series in a panel of their own.")]


@fetch.command()
def eurostat(
    products: Products = None,
    reporters: Reporters = None,
    partners: Partners = None,
    flow: Flow = "import",
    first: First = None,
    until: Until = None,
    bulk: Annotated[bool, Option("--bulk", help="Take the monthly files of everything, not the API.")] = False,
    panel: Panel = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Fetch the trade of the EU's members by eight-digit code, and remember it for `tsdash update`."""
    from tsdash.sources.query import make_query

    codes = listed(products), listed(reporters), listed(partners)
    _fetch(db, make_query("eurostat", *codes, flow, first, until, bulk, panel))


@fetch.command()
def comtrade(
    products: Products = None,
    reporters: Reporters = None,
    partners: Partners = None,
    flow: Flow = "import",
    first: First = None,
    until: Until = None,
    panel: Panel = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Fetch world trade by six-digit code, with the key in TSDASH_COMTRADE_KEY, and remember it for `tsdash update`."""
    from tsdash.sources.query import make_query

    codes = listed(products), listed(reporters), listed(partners)
    _fetch(db, make_query("comtrade", *codes, flow, first, until, panel=panel))


@fetch.command("list")
def list_fetches(db: Db = DEFAULT_DB) -> None:
    """List the fetches that `tsdash update` repeats."""
    from tsdash.periods import label
    from tsdash.sources.fetching import remembered

    with open_store(db, create=False) as store:
        found = remembered(store)
    for one in found:
        months = f"{label(one.query.first)} to {label(one.latest)}"
        console.print(f"{one.id}  {one.query.title}; {months}; fetched {one.fetched_at:%Y-%m-%d %H:%M} UTC")
    if not found:
        console.print("Nothing has been fetched yet.")


@fetch.command("forget")
def forget_fetch(number: Annotated[int, typer.Argument(metavar="N")], db: Db = DEFAULT_DB) -> None:
    """Have `tsdash update` leave a fetch out. Its figures stay."""
    from tsdash.sources.fetching import forget

    with open_store(db, create=False) as store:
        forget(store, number)
    console.print(f"Fetch {number} is forgotten. Its figures stay in the store.")


@contextmanager
def showing_progress() -> Iterator["Progress"]:
    """A bar for work that goes on where it was interrupted."""
    try:
        with progress_bar() as bar:
            task = bar.add_task("Starting", total=None)
            yield lambda stage, done, total: bar.update(task, description=stage, completed=done, total=total or None)
    except KeyboardInterrupt:
        typer.echo("Interrupted. The same command goes on where this one stopped.", err=True)
        raise typer.Exit(130) from None


def _fetch(db: str, query: "Query") -> None:
    from tsdash.sources import fetching

    with open_store(db) as store, showing_progress() as progress:
        report = fetching.fetch(store, query, system_user(), progress)
    console.print("\n".join(report.lines()))
    console.print("`tsdash update` repeats this fetch for new and revised months, and fits.")
