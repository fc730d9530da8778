"""A polar table's rows, each cut by whichever separator finds most numbers in it."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from math import nan

from advisor.common.cells import SEPARATORS, is_blank, is_number, number, split
from advisor.polar.dialects.points import BadPolarError

MAX_LINE_CHARACTERS = 20_000
_COMMENT = re.compile(r"""["']?(!|#|//)""")
# A degree sign, and what any code page makes of one.
_DEGREE_SIGNS = re.compile(r'[°º˚]|(?<=\d)[^\0-\x7f\s\d]{1,2}(?![^\s,;|"])')
_UNIT = re.compile(r"(?<=\d) ?(deg(rees)?|k(no)?ts?|kn|km/?h|kph|m/s|mph)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    line: int
    text: str
    cells: tuple[str, ...]

    @property
    def place(self) -> str:
        return f"line {self.line}"

    @cached_property
    def filled(self) -> tuple[str, ...]:
        return tuple(cell for cell in self.cells if cell)

    @cached_property
    def count(self) -> int:
        """How many of its cells are numbers."""
        return sum(map(is_number, self.cells))

    @property
    def is_data(self) -> bool:
        return is_number(self.cells[0]) and 2 * self.count > len(self.filled) - 2

    def numbers(self, cells: tuple[str, ...], *, blanks: bool = True) -> list[float]:
        """Those of this row's cells as numbers. Raises BadPolarError."""
        values = []
        for cell in cells:
            if not (is_number(cell) or (blanks and is_blank(cell))):
                raise BadPolarError(f"{self.place}: {cell[:20]!r} is not a number. Correct it.")
            values.append(nan if (value := number(cell)) is None else value)
        return values


def split_rows(text: str) -> list[Row]:
    """Every line that has something in it and is no comment."""
    lines = [
        (line_number, line)
        for line_number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not _COMMENT.match(line.lstrip())
    ]
    rows = [Row(line_number, line, _cells(line_number, line)) for line_number, line in lines]
    rows = [row for row in rows if row.filled]
    # A table that does not start in a spreadsheet's first column.
    margins = [row.cells.index(row.filled[0]) for row in rows if row.count > 1]
    margin = min(margins, default=0)
    return [
        row if any(row.cells[:margin]) else Row(row.line, row.text, row.cells[margin:])
        for row in rows
    ]


def _cells(line_number: int, line: str) -> tuple[str, ...]:
    """Split by whichever separator yields most numbers, so `45;5,1;6,3` keeps its commas."""
    if len(line) > MAX_LINE_CHARACTERS:
        raise BadPolarError(f"line {line_number} is too long for a polar. Check the file.")
    line = unicodedata.normalize("NFKC", _DEGREE_SIGNS.sub("", line)).replace("−", "-")
    line = _UNIT.sub("", re.sub("[\u200b\ufeff]", "", line))
    splits = [_trimmed(split(line, mark)) for mark in (*SEPARATORS, ":") if mark and mark in line]
    return max([*splits, _spaced(line)], key=lambda cells: sum(map(is_number, cells)))


def _spaced(line: str) -> tuple[str, ...]:
    """The words of a label, such as `Beat VMG`, stay together."""
    cells = _trimmed(line.split())
    words = next((i for i, cell in enumerate(cells) if cell[:1].isdigit()), 0)
    return (" ".join(cells[:words]), *cells[words:]) if words > 1 else cells


def _trimmed(cells: list[str]) -> tuple[str, ...]:
    return tuple(cell.strip().lstrip("=").strip("\"' ") for cell in cells)
