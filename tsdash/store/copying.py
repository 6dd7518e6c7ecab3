"""Copying all rows between stores of one format. Tables are read from the database, so older formats work too."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from sqlalchemy import JSON, Connection, MetaData, Table, Text, cast, delete, func, insert, literal, select

from tsdash.store.common import refresh_statistics

_BATCH = 2000


def holds_rows(connection: Connection, skip: Collection[str] = ()) -> bool:
    return any(connection.scalar(select(literal(1)).select_from(table).limit(1)) for table in _tables(connection, skip))


def delete_rows(connection: Connection, skip: Collection[str] = ()) -> None:
    for table in reversed(_tables(connection, skip)):
        connection.execute(delete(table))


def copy_rows(source: Connection, target: Connection, skip: Collection[str] = ()) -> None:
    sources = {table.name: table for table in _tables(source, skip)}
    for table in _tables(target, skip):
        original = sources[table.name]
        # JSON travels as text, which keeps a NULL apart from JSON's null.
        columns = [original.c[column.name] for column in table.c]
        query = select(*(cast(column, Text) if isinstance(column.type, JSON) else column for column in columns))
        with source.execute(query.order_by(*original.primary_key).execution_options(yield_per=_BATCH)) as rows:
            write = _write_postgres if target.dialect.name == "postgresql" else _write_sqlite
            write(target, table, rows.partitions())


def _tables(connection: Connection, skip: Collection[str]) -> list[Table]:
    """Each after those that it refers to."""
    metadata = MetaData()
    metadata.reflect(connection)
    return [table for table in metadata.sorted_tables if table.name not in ("alembic_version", *skip)]


def _write_sqlite(connection: Connection, table: Table, batches: Iterable[Sequence[Any]]) -> None:
    for column in table.c:
        if isinstance(column.type, JSON):
            column.type = Text()
    names = table.c.keys()
    for batch in batches:
        connection.execute(insert(table), [dict(zip(names, row, strict=True)) for row in batch])


def _write_postgres(connection: Connection, table: Table, batches: Iterable[Sequence[Any]]) -> None:
    name = connection.dialect.identifier_preparer.format_table(table)
    driver: Any = connection.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(f"COPY {name} FROM STDIN") as copy:
        for batch in batches:
            for row in batch:
                copy.write_row(row)
    key = table.autoincrement_column
    if key is not None and (sequence := connection.scalar(select(func.pg_get_serial_sequence(name, key.name)))):
        # The next row must get a number after the copied ones. Never go back: a sequence outlives a rollback.
        highest = select(func.max(key)).scalar_subquery()
        connection.execute(select(func.setval(sequence, func.greatest(highest, func.nextval(sequence)))))
    refresh_statistics(connection, table)
