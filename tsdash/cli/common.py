"""What all commands share: the application, the `--db` option and the console."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

if TYPE_CHECKING:
    from tsdash.store.database import Store

DEFAULT_DB = "tsdash.db"

app = typer.Typer(name="tsdash", no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

# No markup: file names and users' labels may hold square brackets.
console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)

Db = Annotated[
    str, typer.Option("--db", envvar="TSDASH_DB", metavar="STORE", help="The store: a path or an SQLAlchemy URL.")
]


@contextmanager
def open_store(db: str, *, create: bool = True) -> Iterator["Store"]:
    from tsdash.store.database import Store

    store = Store.open(db, create=create)
    try:
        yield store
    finally:
        store.close()


def progress_bar(threaded: bool = True) -> Progress:
    """Drawn on a terminal only, so that a scheduled job's log stays clean. Unthreaded, the caller redraws it."""
    errors = Console(stderr=True)
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        console=errors,
        auto_refresh=threaded,
        transient=True,
        disable=not errors.is_terminal,
    )


def listed(given: list[str] | None) -> list[str]:
    """The values of a flag that may be repeated, each with commas."""
    return [part.strip() for text in given or [] for part in text.split(",") if part.strip()]


def system_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return ""
