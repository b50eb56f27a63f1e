"""A spreadsheet inventory, one unit to a row: finding the headings, and nesting the rows."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import cache
from pathlib import PurePath

from oaiserver.description.text import plain
from oaiserver.description.tree import Node, element
from oaiserver.errors import Notices, Refusal
from oaiserver.readers.cells import Row
from oaiserver.readers.documents import Document, Unrecognised
from oaiserver.readers.ead import finding_aid
from oaiserver.readers.inventory_row import Entry, settle_dates, unit_from_row
from oaiserver.readers.xml import too_deep
from oaiserver.settings import Settings
from oaiserver.tables import Tables
from oaiserver.tables.rows import GROUPS
from oaiserver.words import normalised

_COUNTED = ("id", "parent", "box", "folder", "start", "end", "unitdate")
# A row with none of these continues the row above it.
_MARKS = ("audience", "internal", "publish")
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


def read_inventory(
    sheets: list[tuple[str, list[Row]]], name: str, settings: Settings, tables: Tables, notices: Notices
) -> list[Document]:
    entries: list[Entry] = []
    caption = ""
    found = False
    for sheet, rows in sheets:
        header = max(rows[:50], key=lambda row: recognised(row.cells, tables), default=None)
        if header is None or recognised(header.cells, tables) < 2:
            if rows:
                notices.add(f'the sheet "{sheet}" has no row of known headings and was not read')
            continue
        found, start = True, rows.index(header)
        caption = caption or next(
            (cell for row in rows[:start] for cell in row.cells if cell and "sep=" not in cell), ""
        )
        entries += _entries(header, rows[start + 1 :], tables, notices)
    if not found:
        raise Unrecognised(
            "this is not EAD, EAC-CPF, MARC or a zip file, nor an inventory with headings such as Title and Level"
        )
    if not entries:
        raise Refusal("the inventory has headings but no rows")
    settle_dates(entries, tables, notices)
    tops = _nest(entries, settings.max_depth // 2, tables)
    if len(tops) > 1 and not all(_rank(top, tables)[0] == 0 for top in tops):
        title = caption or PurePath(name).stem
        notices.add(f'no row describes the whole, so the rows were put under a unit named "{title}"')
        tops = [Entry(0, {"unittitle": [title]}, children=tops)]
    return [_finding_aid(top, tables, notices if top is tops[0] else Notices()) for top in tops]


def _withheld_role(index: int, header: Row, rows: list[Row], tables: Tables, notices: Notices) -> str | None:
    """For an unknown column that says it is not for the public, such as "Notas internas (no publicar)"."""
    heading = header.cells[index].replace("\n", " ")
    if not any(f" {normalised(phrase)} " in f" {normalised(heading)} " for phrase in tables.withheld_headings):
        return None
    said = {normalised(row.cells[index]) for row in rows if index < len(row.cells) and row.cells != header.cells}
    if said - {""} <= {normalised(word) for role in ("internal", "publish") for word in tables.public_values[role]}:
        return "internal"
    notices.add(f'the column "{heading}" is not known and looks internal; it is not published', header.line)
    return "internal_note"


def _entries(header: Row, rows: list[Row], tables: Tables, notices: Notices) -> list[Entry]:
    roles = [
        _roles(tables).get(_heading_key(cell)) or _withheld_role(index, header, rows, tables, notices)
        for index, cell in enumerate(header.cells)
    ]
    entries: list[Entry] = []
    for row in rows:
        if not any(row.cells) or row.cells == header.cells:
            continue
        entry = Entry(row.line)
        for index, cell in enumerate(row.cells):
            if not cell or cell == "NULL":
                continue
            if index >= len(roles) and {*_MARKS, "internal_note"} & set(roles):
                # The cells have slid sideways, and what is internal may now stand in a public column.
                raise Refusal(
                    "the row has more cells than there are headings; put quotation marks round its text", row.line
                )
            if index < len(roles) and (role := roles[index]):
                entry.values.setdefault(role, []).append(cell)
            else:
                heading = (header.cells[index] if index < len(roles) else "").replace("\n", " ")
                notices.add(f'the column "{heading or index + 1}" is not known; it is published as a note', row.line)
                entry.others.append((heading, cell))
        if entries and _OF_ITS_OWN.isdisjoint(entry.values):
            notices.add("the row has no title, code, level or date; its text was added to the row above", row.line)
            for role, cells in entry.values.items():
                entries[-1].values.setdefault(role, []).extend(cells)
            entries[-1].others += entry.others
        else:
            entries.append(entry)
    _drop_decimal_points(entries)
    return entries


def _drop_decimal_points(entries: list[Entry]) -> None:
    """Data tools write a column of whole numbers as 1.0, 2.0 and so on."""
    codes = {entry.get("unitid") for entry in entries}
    for role in _COUNTED:
        cells = [cell for entry in entries for cell in entry.values.get(role, ())]
        if all(re.fullmatch(r"\d+\.0", cell) and cell not in codes for cell in cells):
            for entry in entries:
                if role in entry.values:
                    entry.values[role] = [cell[:-2] for cell in entry.values[role]]


def _rank(entry: Entry, tables: Tables) -> tuple[int, int]:
    """How low a row's level is. An unknown level is above files; none at all is as low as an item."""
    said = entry.get("level")
    row = tables.level_names.get(normalised(said))
    if row is None or not row.group:
        return (1, len(tables.levels)) if said else (len(GROUPS), 0)
    return GROUPS.index(row.group), 0 if row.group == "fonds" else list(tables.levels).index(row.key)


def _nest(entries: list[Entry], max_depth: int, tables: Tables) -> list[Entry]:
    """By the parent column, else the reference code, else the levels."""
    by_id: dict[str, list[Entry]] = defaultdict(list)
    by_code: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_id[entry.get("id").casefold()].append(entry)
        by_code[normalised(entry.get("unitid"))].append(entry)
    open_rows: list[Entry] = []
    for entry in entries:
        rank = _rank(entry, tables)
        while open_rows and _rank(open_rows[-1], tables) >= rank:
            open_rows.pop()
        if said := entry.get("parent"):
            named = by_id.get(said.casefold()) or by_code.get(normalised(said) or said, [])
            if len(named) != 1:
                many = f"rows {named[0].line} and {named[1].line} both have" if named else "no row has"
                raise Refusal(f'its parent is "{said}", and {many} that identifier', entry.line)
            entry.parent = named[0]
        else:
            by_level = open_rows[-1] if open_rows else None
            entry.parent = _by_code(entry, by_code, by_level, tables)
        open_rows.append(entry)
    for entry in entries:
        above, depth = entry.parent, 0
        while above and above is not entry and depth <= max_depth:
            above, depth = above.parent, depth + 1
        if above is entry:
            raise Refusal("the row is, through its parents, its own parent", entry.line)
        if above:
            raise too_deep(max_depth, entry.line)
        if entry.parent:
            entry.parent.children.append(entry)
    return [entry for entry in entries if not entry.parent]


def _by_code(entry: Entry, by_code: dict[str, list[Entry]], by_level: Entry | None, tables: Tables) -> Entry | None:
    steps = normalised(entry.get("unitid")).split()
    for length in range(len(steps) - 1, 0, -1):
        if named := by_code.get(" ".join(steps[:length])):
            coded = next((other for other in reversed(named) if other.line < entry.line), named[0])
            # A code may skip a level: "CC-7" listed under the uncoded series of fonds "CC" belongs to that series.
            skipped = by_level and by_level is not coded and not by_level.get("unitid") and by_level.line > coded.line
            return by_level if skipped else coded
    return by_level


def _finding_aid(top: Entry, tables: Tables, notices: Notices) -> Document:
    def build(entry: Entry) -> Node:
        unit = unit_from_row(entry, tables, notices)
        below = [build(child) for child in entry.children]
        unit.kids += [element("dsc", *below)] if entry is top and below else below
        return unit

    archdesc = build(top)
    archdesc.tag = "archdesc"
    control = element(
        "control",
        element("recordid", top.get("unitid")),
        element("filedesc", element("titlestmt", element("titleproper", plain(archdesc.find("did", "unittitle"))))),
        element("maintenanceagency", element("agencyname", top.get("repository"))),
    )
    return finding_aid(element("ead", control, archdesc, lang=top.get("culture")), tables, notices)
