"""What each column of an inventory holds, and its rows read by them."""

from __future__ import annotations

import re
from functools import cache

from oaiserver.errors import Notices, Refusal
from oaiserver.readers.cells import Row
from oaiserver.readers.inventory_row import Entry
from oaiserver.tables import Tables
from oaiserver.words import normalised

_COUNTED = ("id", "parent", "box", "folder", "start", "end", "unitdate")
_MARKS = ("audience", "internal", "publish")
# A row with none of these continues the row above it.
_OF_ITS_OWN = frozenset({*_COUNTED, *_MARKS, "level", "unitid", "unittitle", "dao"})


@cache
def _roles(tables: Tables) -> dict[str, str]:
    return {_heading_key(name): role for role, names in tables.columns.items() for name in names}


def _heading_key(heading: str) -> str:
    """Without the ISAD(G) number that may stand before it."""
    return normalised(re.sub(r"^\s*3?\.?\d\.\d\.?\s", "", heading)).replace(" ", "")


def recognised(cells: list[str], tables: Tables) -> int:
    """How many different headings a row holds, if one of them names or numbers a unit."""
    roles = {_roles(tables).get(_heading_key(cell)) for cell in cells if len(cell) < 100} - {None}
    return len(roles) if roles & {"unittitle", "unitid"} else 0


def _holds(heading: str, phrases: list[str]) -> bool:
    return any(f" {normalised(phrase)} " in f" {normalised(heading)} " for phrase in phrases)


def says_internal(heading: str, tables: Tables) -> bool:
    return _holds(heading, tables.withheld_headings)


def _role(index: int, header: Row, rows: list[Row], tables: Tables, notices: Notices) -> str | None:
    """An unknown column may still say that it is not for the public, or which rows are."""
    heading = header.cells[index].replace("\n", " ")
    if role := _roles(tables).get(_heading_key(heading)):
        return role
    withheld = says_internal(heading, tables)
    if not withheld and not _holds(heading, tables.publish_headings):
        return None
    answers = {normalised(word) for role in ("internal", "publish") for word in tables.public_values[role]}
    said = [text for row in rows if index < len(row.cells) and (text := normalised(row.cells[index]))]
    # "Yes, until 2040" among plain answers does not make it a column of notes.
    if not answers.isdisjoint(said) and 2 * sum(text.split()[0] in answers for text in said) >= len(said):
        return "internal" if withheld else "publish"
    if withheld and said:
        notices.add(f'the column "{heading}" looks internal, so it is not published; its rows are', header.line)
    return "internal_note" if withheld else None


def entries_under(header: Row, rows: list[Row], tables: Tables, notices: Notices) -> list[Entry]:
    """Headings may be repeated further down, and then in another order."""
    sections: list[tuple[Row, list[Row]]] = [(header, [])]
    for row in rows:
        if row.cells == header.cells or _is_header(row, header, tables):
            sections.append((row, []))
        elif any(row.cells):
            sections[-1][1].append(row)
    entries: list[Entry] = []
    roles_under: dict[tuple[str, ...], list[str | None]] = {}
    for headings, below in sections:
        if (key := tuple(headings.cells)) not in roles_under:
            alike = [row for other, some in sections if other.cells == headings.cells for row in some]
            roles_under[key] = [_role(index, headings, alike, tables, notices) for index in range(len(key))]
        for row in below:
            _add(entries, row, headings.cells, roles_under[key], notices)
    _drop_decimal_points(entries)
    return entries


def _is_header(row: Row, first: Row, tables: Tables) -> bool:
    filled = [cell for cell in row.cells if cell]
    known = (cell in first.cells or (len(cell) < 100 and _heading_key(cell) in _roles(tables)) for cell in filled)
    return len(filled) > 1 and all(known) and recognised(filled, tables) > 1 and any(c in first.cells for c in filled)


def _add(entries: list[Entry], row: Row, headings: list[str], roles: list[str | None], notices: Notices) -> None:
    cells = {index: cell for index, cell in enumerate(row.cells) if cell and cell != "NULL"}
    if max(cells, default=0) >= len(roles) and {*_MARKS, "internal_note"} & set(roles):
        # The cells have slid sideways, and what is internal may now stand in a public column.
        raise Refusal("the row has more cells than there are headings; put quotation marks round its text", row.line)
    if entries and _OF_ITS_OWN.isdisjoint(roles[index] for index in cells if index < len(roles)):
        notices.add("the row has no title, code, level or date; its text was added to the row above", row.line)
    else:
        entries.append(Entry(row.line))
        cells = {index: cell for index, cell in row.merged.items() if cell} | cells
    entry = entries[-1]
    for index, cell in sorted(cells.items()):
        role, heading = (roles[index], headings[index].replace("\n", " ")) if index < len(roles) else (None, "")
        if (link := row.links.get(index)) and link not in cell and role not in _OF_ITS_OWN - {"dao"}:
            cell = link if role == "dao" else f"{cell} ({link})"
        if role:
            entry.values.setdefault(role, []).append(cell)
            entry.headings[role] = heading
        else:
            notices.add(f'the column "{heading or index + 1}" is not known; it is published as a note', row.line)
            entry.others.append((heading, cell))


def _drop_decimal_points(entries: list[Entry]) -> None:
    """Data tools write a column of whole numbers as 1.0, 2.0 and so on."""
    codes = {entry.get("unitid") for entry in entries}
    for role in _COUNTED:
        cells = [cell for entry in entries for cell in entry.values.get(role, ())]
        if all(re.fullmatch(r"\d+\.0", cell) and cell not in codes for cell in cells):
            for entry in entries:
                if role in entry.values:
                    entry.values[role] = [cell[:-2] for cell in entry.values[role]]
