"""What the pages and the linked data read: lists of units, and shared resources."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, func, select

from oaiserver.store import bulk
from oaiserver.store.blobs import unpack_all
from oaiserver.store.documents import FINDING_AID, PUBLISHED
from oaiserver.store.schema import descriptions, documents, entities, mentions, units
from oaiserver.store.units import finding_aid_of

Rows = Sequence[Row[Any]]
_PUBLIC = (documents.c.kind == FINDING_AID, documents.c.status == PUBLISHED)


def totals(connection: Connection) -> tuple[int, int]:
    """Public finding aids and units."""
    aids, count = connection.execute(select(func.count(), func.sum(documents.c.units)).where(*_PUBLIC)).one()
    return aids, count or 0


def top_units(connection: Connection, offset: int, limit: int) -> Rows:
    query = select(units, documents.c.units).join(documents, documents.c.key == units.c.path).where(*_PUBLIC)
    return connection.execute(query.order_by(func.lower(units.c.name), units.c.id).offset(offset).limit(limit)).all()


def children(connection: Connection, unit_id: int, offset: int, limit: int) -> Rows:
    """By rank and not by OFFSET, so the last page of a long series is as quick as the first."""
    query = select(units).where(units.c.parent_id == unit_id, units.c.rank > offset, units.c.rank <= offset + limit)
    return connection.execute(query.order_by(units.c.rank)).all()


def outline(connection: Connection, document_id: int, groups: Sequence[str], limit: int) -> Rows:
    query = select(units).where(units.c.document_id == document_id, units.c.level_group.in_(groups))
    return sorted(connection.execute(query.limit(limit)), key=lambda row: row.rank)


def trails(connection: Connection, rows: Rows) -> dict[int, list[Row[Any]]]:
    """The ancestors of each unit, from the top down."""
    known: dict[int, Row[Any]] = {}
    wanted = {row.parent_id for row in rows} - {None}
    while wanted:
        query = select(units.c.id, units.c.parent_id, units.c.path, units.c.name).where(~units.c.deleted)
        found = bulk.where_in(connection, query, units.c.id, wanted)
        known |= {row.id: row for row in found}
        wanted = {row.parent_id for row in found} - {None, *known}

    def above(row: Row[Any]) -> list[Row[Any]]:
        trail: list[Row[Any]] = []
        while row.parent_id in known and known[row.parent_id] not in trail:
            trail.insert(0, row := known[row.parent_id])
        return trail

    return {row.id: above(row) for row in rows}


def languages(connection: Connection, rows: Rows) -> dict[int, str]:
    """The language of each unit's description, by document id."""
    query = select(documents.c.id, documents.c.facts)
    found = bulk.where_in(connection, query, documents.c.id, {row.document_id for row in rows})
    return {row.id: finding_aid_of(row.facts).language.tag for row in found}


def entity(connection: Connection, path: str) -> Row[Any] | None:
    return (
        connection.execute(select(entities).where(entities.c.path == path)).first()
        if path.isascii() and path.isprintable()
        else None
    )


def labels(connection: Connection, paths: Iterable[str]) -> dict[str, str]:
    query = select(entities.c.path, entities.c.label).where(~entities.c.deleted)
    return {row.path: row.label for row in bulk.where_in(connection, query, entities.c.path, paths)}


def index(connection: Connection, kind: str, start: str, offset: int, limit: int) -> Rows:
    """Shared resources of one kind in alphabetical order, from ``start`` on."""
    query: Any = select(entities.c.path, entities.c.label)
    query = query.where(entities.c.kind == kind, entities.c.deleted == False, entities.c.sort_name >= start)  # noqa: E712
    return list(connection.execute(query.order_by(entities.c.sort_name, entities.c.id).offset(offset).limit(limit)))


def roles(connection: Connection, entity_id: int) -> dict[str, int]:
    query = select(mentions.c.role, func.count()).where(mentions.c.entity_id == entity_id).group_by(mentions.c.role)
    return {row[0]: row[1] for row in connection.execute(query)}


def mentioning(connection: Connection, entity_id: int, role: str | None, offset: int, limit: int) -> list[int]:
    """The ids of the units that name a resource, in one role or in any."""
    query = select(mentions.c.unit_id).where(mentions.c.entity_id == entity_id)
    query = query.order_by(mentions.c.role, mentions.c.unit_id).offset(offset).limit(limit)
    return list(connection.scalars(query if role is None else query.where(mentions.c.role == role)))


def units_by_id(connection: Connection, ids: list[int]) -> Rows:
    found = {row.id: row for row in bulk.where_in(connection, select(units), units.c.id, ids)}
    return [found[key] for key in ids]


def triples_of(connection: Connection, ids: Iterable[int]) -> bytes:
    query = select(descriptions.c.triples).order_by(descriptions.c.unit_id)
    return unpack_all(b"".join(row.triples for row in bulk.where_in(connection, query, descriptions.c.unit_id, ids)))


def paths_between(connection: Connection, of_units: bool, first: int, last: int) -> list[str]:
    table = units if of_units else entities
    wanted: list[ColumnElement[bool]] = [table.c.id.between(first, last), ~table.c.deleted]
    return list(connection.scalars(select(table.c.path).where(*wanted).order_by(table.c.id)))


def highest_id(connection: Connection, of_units: bool) -> int:
    return bulk.next_id(connection, units if of_units else entities) - 1
