"""What the store's queries share."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import TypeVar

from sqlalchemy import Connection, Table

Value = TypeVar("Value")


def now() -> datetime:
    """As the tables keep times: in UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)


def chunks(values: Sequence[Value], size: int = 5000) -> Iterator[Sequence[Value]]:
    """For an IN list: a statement takes only so many parameters."""
    for start in range(0, len(values), size):
        yield values[start : start + size]


def refresh_statistics(connection: Connection, table: Table) -> None:
    """Postgres would go on planning for the table as it was before it was filled."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"ANALYZE {connection.dialect.identifier_preparer.format_table(table)}")
