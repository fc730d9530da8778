"""Text tables: lines cut into cells, and numbers as people and spreadsheets type them."""

from __future__ import annotations

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from math import isfinite, isnan
from unicodedata import normalize

Separator = str | None  # None is any run of spaces

SEPARATORS: tuple[Separator, ...] = (";", "\t", ",", "|", None)  # the earlier wins a tie
MAX_CELL_LINES = 20  # a quote that stays open for longer is a stray one
SPREADSHEET_1970_DAYS = 25_569
SPREADSHEET_DAYS = (29_221, 73_051)  # a date saved as a number, from 1980 to 2100

_BLANKS = frozenset(("", "-", "--", "---", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"))
_PADDING = "".join(map(chr, range(33))) + "\x7f"  # spaces, and stray control bytes
_ACCOUNTANTS_MINUS = re.compile(r"^\((.+)\)$|^(.*\d)-$")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_ONE_MARK = re.compile(r"[+-]?\d*[.,]\d*")


def split(line: str, separator: Separator) -> list[str]:
    """The cells of one line. A separator within double quotes parts nothing."""
    if '"' not in line or separator is None:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)


def split_lines(
    lines: Iterable[str], separator: Separator, first: int = 1
) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and cells. A quoted cell may run over several lines."""
    numbered = enumerate(lines, first)
    ahead: deque[tuple[int, str]] = deque()
    while row := ahead.popleft() if ahead else next(numbered, None):
        at, line = row
        if separator and line.count('"') % 2 and _opens_quote(line, separator):
            ahead += islice(numbered, MAX_CELL_LINES - len(ahead))
            end = next((n for n, (_, text) in enumerate(ahead, 1) if text.count('"') % 2), 0)
            if end and not _opens_quote(ahead[end - 1][1], separator):
                line = " ".join([line, *(ahead.popleft()[1] for _ in range(end))])
        yield at, split(line, separator)


def _opens_quote(line: str, separator: str) -> bool:
    before, _, after = line.replace('""', "").rpartition('"')
    return before.rstrip(" ")[-1:] in ("", separator) and after[:1] not in ("", separator)


def number(cell: str) -> float | None:
    """The cell's value, or None for a blank. Raises ValueError for anything else.

    A lone comma or point is the decimal mark. Thousands may be grouped, in threes only, so that
    two numbers in one cell are never run together.
    """
    try:
        value = float(cell)
    except ValueError:
        text = normalize("NFKC", cell).replace("−", "-").strip(_PADDING).lstrip("'").rstrip("° ")
        if is_blank(text):
            return None
        text = _ACCOUNTANTS_MINUS.sub(r"-\1\2", text).replace("- ", "-")
        if not _ONE_MARK.fullmatch(text) and (grouped := _GROUPED.fullmatch(text)):
            text = text.replace(grouped[1], "")
        value = float(text.replace(",", "."))
    if isfinite(value) and "_" not in cell:
        return value
    if isnan(value):
        return None
    raise ValueError(cell)


def is_number(cell: str) -> bool:
    try:
        return number(cell) is not None
    except ValueError:
        return False


def is_blank(cell: str) -> bool:
    return cell.strip().casefold() in _BLANKS
