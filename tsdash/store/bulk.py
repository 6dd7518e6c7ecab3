"""Writing many rows at the driver's own speed."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, Table
from sqlalchemy.exc import DBAPIError

_SQLITE_PARAMETERS = 999  # the lowest limit that a build of SQLite has


def insert_columns(connection: Connection, table: Table, columns: Mapping[str, Sequence[Any]]) -> None:
    """Insert rows given as columns of plain Python values: by COPY on Postgres, many to a statement on SQLite."""
    _insert(connection, table, list(columns), zip(*columns.values(), strict=True), len(next(iter(columns.values()))))


def insert_records(connection: Connection, table: Table, records: Sequence[Mapping[str, Any]], **same: Any) -> None:
    """The same for records that have the same two or more keys, and the columns that all of them share."""
    if records:
        values, shared = itemgetter(*records[0]), tuple(same.values())
        _insert(connection, table, [*same, *records[0]], (shared + values(one) for one in records), len(records))


def _insert(connection: Connection, table: Table, columns: list[str], rows: Iterator[Any], count: int) -> None:
    quote = connection.dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(map(quote, columns))})"
    if connection.dialect.driver == "psycopg":
        driver: Any = connection.connection.driver_connection
        errors = connection.dialect.loaded_dbapi.Error
        try:
            with driver.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        except errors as error:
            raise DBAPIError.instance(f"COPY {target}", None, error, errors) from error
    elif connection.dialect.name == "sqlite":
        together = _SQLITE_PARAMETERS // len(columns)
        marks = f"({', '.join('?' * len(columns))})"
        for size, statements in ((together, count // together), (1, count % together)):
            if statements:
                values = [tuple(chain.from_iterable(islice(rows, size))) for _ in range(statements)]
                connection.exec_driver_sql(f"INSERT INTO {target} VALUES {', '.join([marks] * size)}", values)
    elif records := [dict(zip(columns, row, strict=True)) for row in rows]:
        connection.execute(table.insert(), records)
