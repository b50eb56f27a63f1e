"""Statements over many rows at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Connection, Row, Select, Table, func, select

_T = TypeVar("_T")


def batches(items: Iterable[_T], size: int) -> Iterator[list[_T]]:
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def insert(connection: Connection, table: Table | str, rows: Sequence[tuple[Any, ...]]) -> None:
    """Rows are tuples in the table's column order: naming each value would double the time of an ingest's writes."""
    if not rows:
        return
    name = table if isinstance(table, str) else table.name
    if connection.dialect.name == "sqlite":
        columns = "(rowid, title, name, subject, text)" if name == "search" else ""
        connection.exec_driver_sql(f"INSERT INTO {name} {columns} VALUES ({','.join('?' * len(rows[0]))})", list(rows))
        return
    cursor: Any = connection.connection.cursor()
    with cursor, cursor.copy(f"COPY {name} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def where_in(
    connection: Connection, query: Select[Any], column: ColumnElement[Any], values: Iterable[Any]
) -> list[Row[Any]]:
    return [row for batch in batches(values, 5000) for row in connection.execute(query.where(column.in_(batch)))]


def delete_in(connection: Connection, table: Any, column: ColumnElement[Any], values: Iterable[Any]) -> None:
    for batch in batches(values, 5000):
        connection.execute(table.delete().where(column.in_(batch)))


def next_id(connection: Connection, table: Table) -> int:
    """Safe only under the write lock."""
    return int(connection.scalar(select(func.max(table.c.id))) or 0) + 1
