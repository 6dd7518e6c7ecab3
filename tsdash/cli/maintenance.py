"""`tsdash backup`, `restore` and `upgrade`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from tsdash.cli.common import DEFAULT_DB, Db, app, console


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The backup to write. It must not exist yet.")], db: Db = DEFAULT_DB
) -> None:
    """Copy the whole store into one file. Safe while serving."""
    from tsdash.store.backup import back_up
    from tsdash.store.database import Store

    with closing(Store.open(db, create=False, allow_older=True)) as store:
        back_up(store, file)
    console.print(f"Backed up {store.name} to {file} ({file.stat().st_size / 1e6:,.1f} MB).")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A backup, or a SQLite store.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace what the store holds, after backing that up.")
    ] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Fill a store from a backup, or move a SQLite store to Postgres."""
    from tsdash.store import backup

    saved = backup.restore(file, db, replace=replace)
    console.print(f"Restored {file}." + (f" What the store held before is in {saved}." if saved else ""))


@app.command()
def upgrade(db: Db = DEFAULT_DB) -> None:
    """Back up a store from an older release, and bring it to this one's format."""
    from tsdash.store import backup

    saved = backup.upgrade(db)
    console.print(f"Upgraded. The store as it was is in {saved}." if saved else "The store is up to date.")
