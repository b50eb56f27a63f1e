"""The rows of a CSV or XLSX file, as text."""

from __future__ import annotations

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from oaiserver.errors import Notices, Refusal
from oaiserver.readers.decoding import decode, tidy, without_controls


class Row(NamedTuple):
    line: int
    cells: list[str]


def _text(cell: str) -> str:
    """A cell keeps its line breaks. ``="007"`` is how a code is saved so that its zeros survive."""
    cell = re.sub(r'^="(.*)"$', r"\1", cell.strip())
    return "\n".join(filter(None, map(tidy, re.split(r"[\r\n]+", cell))))


def csv_rows(data: bytes, recognised: Callable[[list[str]], int], notices: Notices) -> list[Row]:
    """The separator is the one under which most headings are ``recognised``."""
    text = without_controls(decode(data, notices), notices)
    csv.field_size_limit(2**31 - 1)

    def score(separator: str) -> int:
        return max(
            map(recognised, islice(csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=separator), 50)),
            default=0,
        )

    separator = max(",;\t|", key=score)
    if score(separator) < 2:
        return []
    # Spaces after a closing quotation mark are harmless, but a strict reader stops at them.
    text = re.sub(rf'(?<!")"[ ]+(?=[\r\n]|\Z|{re.escape(separator)}(?! ))', '"', text) if separator != "\t" else text
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True, skipinitialspace=True)
    rows: list[Row] = []
    line = 1
    try:
        for cells in reader:
            rows.append(Row(line, list(map(_text, cells))))
            line = reader.line_num + 1
    except csv.Error as error:
        raise Refusal(f"a quotation mark is not closed, or the file is cut short ({error})", line) from None
    return rows


def xlsx_sheets(data: bytes) -> Iterator[tuple[str, list[Row]]]:
    import openpyxl  # Slow to load.

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = []
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()
                    shown = (
                        [_shown(cell.value, cell.number_format or "") for cell in row] for row in sheet.iter_rows()
                    )
                    sheets.append((sheet.title, [Row(n, cells) for n, cells in enumerate(shown, 1) if any(cells)]))
    except (zipfile.BadZipFile, KeyError, ValueError, TypeError, SyntaxError, OSError, IndexError) as error:
        raise Refusal(f"the workbook is damaged ({error}); save it again as XLSX or CSV") from None
    return iter(sheets)


def _shown(value: object, form: str) -> str:
    """What the cell shows, as near as its format tells."""
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        letters = re.sub(r'\[.*?\]|".*?"', "", form).lower()
        return value.isoformat()[: 10 if "d" in letters else 7 if "m" in letters else 4]
    if isinstance(value, int | float) and not isinstance(value, bool):
        if padded := re.fullmatch(r"(0+)(?:\.(0+))?", form):
            return f"{value:0{len(form)}.{len(padded[2] or '')}f}"
        return str(int(value) if value == int(value) else value)
    return _text(re.sub("_x00[01][0-9A-F]_", lambda code: chr(int(code[0][2:6], 16)), str(value)))
