"""Stored documents, their versions and the original bytes of each."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, select

from oaiserver.store import bulk
from oaiserver.store.blobs import pack, unpack
from oaiserver.store.schema import contents, documents, originals, units, versions

FINDING_AID, AUTHORITY = "finding aid", "authority record"
PUBLISHED, INTERNAL, WITHDRAWN = "published", "internal", "withdrawn"


class Original(NamedTuple):
    source: str
    digest: str
    data: bytes


def where(connection: Connection, *conditions: ColumnElement[bool]) -> list[Row[Any]]:
    return list(connection.execute(select(documents).where(*conditions).order_by(documents.c.id)))


def by_id(connection: Connection, document_id: int) -> Row[Any]:
    return where(connection, documents.c.id == document_id)[0]


def by_key(connection: Connection, key: str, kind: str = "") -> Row[Any] | None:
    """Without a kind, a finding aid is preferred to an authority record of the same key."""
    kinds = [kind] if kind else [FINDING_AID, AUTHORITY]
    found = (
        where(connection, documents.c.kind.in_(kinds), documents.c.key == key)
        if key.isascii() and key.isprintable()
        else []
    )
    return max(found, key=lambda row: row.kind == FINDING_AID, default=None)


def published_from(connection: Connection, sources: Iterable[str]) -> list[Row[Any]]:
    query = select(documents).where(documents.c.status == PUBLISHED)
    return list(bulk.where_in(connection, query, documents.c.source, sources))


def facts(row: Row[Any]) -> dict[str, Any]:
    return dict(json.loads(row.facts))


def content(connection: Connection, document_id: int, name: str) -> bytes:
    """``canonical``, ``ledger`` or ``supplement``."""
    return unpack(connection.scalar(select(contents.c[name]).where(contents.c.document_id == document_id)) or b"")


def unit_digests(connection: Connection, document_id: int) -> dict[str, bytes]:
    query = select(units.c.path, units.c.digest).where(units.c.document_id == document_id)
    return {row[0]: row[1] for row in connection.execute(query)}


def save(connection: Connection, stored: Row[Any] | None, values: dict[str, Any], blobs: dict[str, bytes]) -> int:
    """Insert or update a document, and return its id."""
    if stored:
        connection.execute(
            documents.update().where(documents.c.id == stored.id).values(revision=stored.revision + 1, **values)
        )
        if blobs:
            connection.execute(contents.update().where(contents.c.document_id == stored.id).values(**blobs))
        return int(stored.id)
    key = bulk.next_id(connection, documents)
    connection.execute(documents.insert().values(id=key, revision=1, **values))
    connection.execute(contents.insert().values(document_id=key, **blobs))
    return key


def add_version(
    connection: Connection,
    document_id: int,
    number: int,
    files: list[Original],
    yields: int,
    datestamp: str,
    first: int = 0,
) -> None:
    """``yields`` is how many documents the file holds; 0 if that depends on other files."""
    for position, original in enumerate(files, first):
        if not connection.scalar(select(originals.c.digest).where(originals.c.digest == original.digest)):
            bulk.insert(connection, originals, [(original.digest, yields, pack(original.data))])
        bulk.insert(
            connection, versions, [(document_id, number, position, original.source, original.digest, datestamp)]
        )


def add_merged(connection: Connection, document_id: int, original: Original, datestamp: str) -> None:
    """Catalogue records that were merged in are kept as version 0."""
    merged = [row for row in history(connection, document_id) if row.number == 0]
    if all(row.digest != original.digest for row in merged):
        add_version(connection, document_id, 0, [original], 0, datestamp, len(merged))


def history(connection: Connection, document_id: int) -> list[Row[Any]]:
    query = select(versions).where(versions.c.document_id == document_id)
    return list(connection.execute(query.order_by(versions.c.number, versions.c.position)))


def current_files(connection: Connection, stored: Row[Any]) -> list[Row[Any]]:
    return [row for row in history(connection, stored.id) if row.number == stored.version]


def original_bytes(connection: Connection, digest: str) -> bytes:
    return unpack(connection.execute(select(originals.c.data).where(originals.c.digest == digest)).scalar_one())


def made_from(connection: Connection, digests: Iterable[str]) -> dict[str, list[Row[Any]]]:
    """For each file that is stored whole, as it is, the documents that it holds."""
    query = select(documents, originals.c.yields).join(originals, originals.c.digest == documents.c.source_digest)
    found: dict[str, list[Row[Any]]] = {}
    for row in bulk.where_in(
        connection, query.where(documents.c.status != WITHDRAWN), documents.c.source_digest, digests
    ):
        found.setdefault(row.source_digest, []).append(row)
    return {digest: rows for digest, rows in found.items() if len(rows) == rows[0].yields}


def inventory(connection: Connection) -> list[dict[str, Any]]:
    """Everything that is stored, for its keeper's eyes only."""
    files: dict[int, list[dict[str, Any]]] = {}
    for row in connection.execute(select(versions).order_by(versions.c.number, versions.c.position)):
        files.setdefault(row.document_id, []).append({"version": row.number, "file": row.source, "stored": row.stored})
    names = ("kind", "title", "status", "units", "version", "updated", "source")
    return [
        {"id": row.key} | {name: getattr(row, name) for name in names} | {"versions": files.get(row.id, [])}
        for row in sorted(where(connection), key=lambda row: (row.kind != FINDING_AID, row.key))
    ]
