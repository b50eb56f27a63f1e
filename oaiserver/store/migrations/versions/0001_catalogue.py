"""The first stored format."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_TYPES: dict[str, Any] = {
    "int": sa.Integer(),
    "big": sa.BigInteger().with_variant(sa.Integer, "sqlite"),
    "text": sa.Text(),
    "sortable": sa.Text().with_variant(sa.Text(collation="C"), "postgresql"),
    "bool": sa.Boolean(),
    "bytes": sa.LargeBinary(),
}
# "*" marks the primary key, "?" a column that may be null.
_TABLES = {
    "state": "text name* value",
    "documents": "int id*, text kind key record_key origin agency_code agency_name title status source source_digest "
    "content_digest created updated facts, int revision version units, bool stale",
    "contents": "int document_id*, bytes canonical ledger supplement?",
    "originals": "text digest*, int yields, bytes data",
    "versions": "int document_id* number* position*, text source digest stored",
    "units": "int id*, text path, int document_id rank children parent_id? first_year? last_year?, bool deleted "
    "digital, text name level level_key level_group unitid dates containers repository creators, bytes digest",
    "descriptions": "int unit_id*, bytes xml triples",
    "records": "big position*, int unit_id, text sets former_sets, bytes digest header body",
    "changes": "big first* last, sortable datestamp",
    "sets": "int id*, text spec name description",
    "memberships": "int set_id*, big position*",
    "entities": "int id*, text path kind rdf_class label, sortable sort_name, bool deleted, bytes triples",
    "claims": "int entity_id* document_id*, text claim",
    "mentions": "int entity_id*, text role*, int unit_id*",
    "aliases": "text name*, int document_id*, text entity rdf_class names",
    "dependencies": "text name*, int document_id*, text seen",
    "graph_log": "big id*, bytes removed added",
    "harvests": "text source* progress",
    "harvested": "text source* identifier*, bytes record",
}
_UNIQUE = {"documents_by_key": "kind key", "units_by_path": "path", "sets_by_spec": "spec", "entities_by_path": "path"}
_INDEXES = {
    "documents_by_record": "record_key",
    "documents_by_source": "source",
    "documents_by_digest": "source_digest",
    "units_by_document": "document_id level_group",
    "units_by_parent": "parent_id rank",
    "records_by_unit": "unit_id",
    "records_by_position": "position",
    "changes_by_time": "datestamp first",
    "entities_by_name": "kind deleted sort_name",
    "claims_by_document": "document_id",
    "mentions_by_unit": "unit_id",
    "aliases_by_document": "document_id",
    "dependencies_by_document": "document_id",
}


def upgrade() -> None:
    for table, text in _TABLES.items():
        columns = [
            sa.Column(
                name.rstrip("*?"), _TYPES[kind], primary_key="*" in name, nullable="?" in name, autoincrement=False
            )
            for kind, *names in (group.split() for group in text.split(","))
            for name in names
        ]
        op.create_table(table, *columns, sqlite_with_rowid=table not in ("memberships", "mentions"))
    for name, indexed in (_UNIQUE | _INDEXES).items():
        op.create_index(name, name.partition("_by_")[0], indexed.split(), unique=name in _UNIQUE)
    if op.get_bind().dialect.name == "sqlite":
        op.execute("CREATE VIRTUAL TABLE search USING fts5(title, name, subject, text, tokenize = 'ascii')")
    else:
        op.execute("CREATE TABLE search (rowid integer PRIMARY KEY, words tsvector NOT NULL)")
        op.execute("CREATE INDEX search_by_word ON search USING gin (words)")
