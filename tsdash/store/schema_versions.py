"""The store's format is an Alembic revision: reading it, and moving it forward."""

from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, inspect, text

from tsdash.errors import UserError

if TYPE_CHECKING:
    from alembic.config import Config

MIGRATIONS = Path(__file__).with_name("migrations")


def known_formats() -> list[str]:
    """Oldest first. A migration's file name starts with its revision, so opening a store need not load Alembic."""
    return sorted(path.name[:4] for path in (MIGRATIONS / "versions").glob("[0-9][0-9][0-9][0-9]_*.py"))


def current_format() -> str:
    return known_formats()[-1]


def stored_format(connection: Connection, name: str) -> str | None:
    """None for a database without tables. Refuses another program's database, and a newer release's."""
    tables = inspect(connection).get_table_names()
    if not tables:
        return None
    ours = {"alembic_version", "observations"} <= set(tables)  # other programs use Alembic too
    found = connection.scalar(text("SELECT version_num FROM alembic_version")) if ours else None
    if found is None:
        raise UserError(f"{name} is not a tsdash store: it holds another program's tables. It was left untouched.")
    if found not in known_formats():
        raise UserError(
            f"{name} was written by a newer tsdash (format {found}; this release knows up to {current_format()}). "
            "It was left untouched. Install the newer release."
        )
    return str(found)


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def migrate(connection: Connection, target: str = "head") -> None:
    from alembic import command

    command.upgrade(alembic_config(connection), target)
