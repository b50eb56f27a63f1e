"""The rows of a CSV file, as text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Mapping
from itertools import islice
from typing import NamedTuple

from oaiserver.errors import Notices, Refusal
from oaiserver.readers.decoding import decode, tidy, without_controls


class Row(NamedTuple):
    line: int
    cells: list[str]
    merged: Mapping[int, str] = {}  # by column: the text of a cell above that is merged down into this row
    links: Mapping[int, str] = {}  # by column


def cell_text(cell: str) -> str:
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
            rows.append(Row(line, list(map(cell_text, cells))))
            if len(cells) > 2 and any(_holds_rows(cell, separator, len(cells)) for cell in cells):
                raise Refusal("a cell seems to hold the rows below it; look for a stray quotation mark", line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise Refusal(f"a quotation mark is not closed, or the file is cut short ({error})", line) from None
    return rows


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """Prose has a space after a comma or semicolon, and a row has none."""
    if "\n" not in cell and "\r" not in cell:
        return False
    first, *later = (len(re.findall(rf"{re.escape(separator)}(?! )", line)) for line in cell.splitlines())
    return bool(later) and first + later[-1] >= width - 1 and all(count >= width - 1 for count in later[:-1] if count)
