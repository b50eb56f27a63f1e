"""The tables. A change here needs a migration in ``migrations/versions`` and a new ``REVISION``."""

from typing import Any

from sqlalchemy import BigInteger, Boolean, Column, Index, Integer, LargeBinary, MetaData, Table, Text

REVISION = "0001"
metadata = MetaData()

# Only a column declared INTEGER is SQLite's rowid.
_BIG = BigInteger().with_variant(Integer, "sqlite")
_SORTABLE = Text().with_variant(Text(collation="C"), "postgresql")


def _key(name: str, kind: Any = Integer) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _columns(kind: Any, names: str, nullable: bool = False) -> list[Column[Any]]:
    return [Column(name, kind, nullable=nullable) for name in names.split()]


state = Table("state", metadata, _key("name", Text), *_columns(Text, "value"))

# A finding aid or an authority record. Rows are never deleted, so a key is never given to another.
documents = Table(
    "documents",
    metadata,
    _key("id"),
    *_columns(Text, "kind key record_key origin agency_code agency_name title status"),
    *_columns(Text, "source source_digest content_digest created updated facts"),
    *_columns(Integer, "revision version units"),
    *_columns(Boolean, "stale"),
    Index("documents_by_key", "kind", "key", unique=True),
    Index("documents_by_record", "record_key"),
    Index("documents_by_source", "source"),
    Index("documents_by_digest", "source_digest"),
)
contents = Table(
    "contents",
    metadata,
    _key("document_id"),
    *_columns(LargeBinary, "canonical ledger"),
    *_columns(LargeBinary, "supplement", nullable=True),
)
originals = Table(
    "originals", metadata, _key("digest", Text), *_columns(Integer, "yields"), *_columns(LargeBinary, "data")
)
versions = Table(
    "versions",
    metadata,
    _key("document_id"),
    _key("number"),
    _key("position"),
    *_columns(Text, "source digest stored"),
)

# A unit that is no longer public keeps its row, emptied, so that its URI can answer 410.
units = Table(
    "units",
    metadata,
    _key("id"),
    *_columns(Text, "path"),
    *_columns(Integer, "document_id rank children"),
    *_columns(Integer, "parent_id first_year last_year", nullable=True),
    *_columns(Boolean, "deleted digital"),
    *_columns(Text, "name level level_key level_group unitid dates containers repository creators"),
    *_columns(LargeBinary, "digest"),
    Index("units_by_path", "path", unique=True),
    Index("units_by_document", "document_id", "level_group"),
    Index("units_by_parent", "parent_id", "rank"),
)
descriptions = Table("descriptions", metadata, _key("unit_id"), *_columns(LargeBinary, "xml triples"))

# `position` is the format's number times 2**48, plus a count of all changes. So each format is one range of the
# primary key, in the order that its records last changed.
records = Table(
    "records",
    metadata,
    _key("position", _BIG),
    *_columns(Integer, "unit_id"),
    *_columns(Text, "sets former_sets"),
    *_columns(LargeBinary, "digest header body"),
    Index("records_by_unit", "unit_id"),
    # SQLite keeps whole rows in the primary key, so counting a range there would read every record.
    Index("records_by_position", "position"),
)
changes = Table(
    "changes",
    metadata,
    _key("first", _BIG),
    *_columns(_BIG, "last"),
    *_columns(_SORTABLE, "datestamp"),
    Index("changes_by_time", "datestamp", "first"),
)
sets = Table(
    "sets", metadata, _key("id"), *_columns(Text, "spec name description"), Index("sets_by_spec", "spec", unique=True)
)
memberships = Table("memberships", metadata, _key("set_id"), _key("position", _BIG), sqlite_with_rowid=False)

entities = Table(
    "entities",
    metadata,
    _key("id"),
    *_columns(Text, "path kind rdf_class label"),
    *_columns(_SORTABLE, "sort_name"),
    *_columns(Boolean, "deleted"),
    *_columns(LargeBinary, "triples"),
    Index("entities_by_path", "path", unique=True),
    Index("entities_by_name", "kind", "deleted", "sort_name"),
)
claims = Table(
    "claims",
    metadata,
    _key("entity_id"),
    _key("document_id"),
    *_columns(Text, "claim"),
    Index("claims_by_document", "document_id"),
)
mentions = Table(
    "mentions",
    metadata,
    _key("entity_id"),
    _key("role", Text),
    _key("unit_id"),
    Index("mentions_by_unit", "unit_id"),
    sqlite_with_rowid=False,
)
aliases = Table(
    "aliases",
    metadata,
    _key("name", Text),
    _key("document_id"),
    *_columns(Text, "entity rdf_class names"),
    Index("aliases_by_document", "document_id"),
)
# What a document saw of others when it was rendered. It goes stale when that changes.
dependencies = Table(
    "dependencies",
    metadata,
    _key("name", Text),
    _key("document_id"),
    *_columns(Text, "seen"),
    Index("dependencies_by_document", "document_id"),
)

graph_log = Table("graph_log", metadata, _key("id", _BIG), *_columns(LargeBinary, "removed added"))

harvests = Table("harvests", metadata, _key("source", Text), *_columns(Text, "progress"))
harvested = Table(
    "harvested", metadata, _key("source", Text), _key("identifier", Text), *_columns(LargeBinary, "record")
)
