"""Holds a table's header against its rows' width. One slipped cell misnames all that follow."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

from advisor.common.cells import is_number
from advisor.common.headings import read_heading

EVEN_SHARE = 0.9  # if this many rows have one width, any other is a fault
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4}")
_CLOCK = re.compile(r"\d\d?:\d\d.*")
_SIDE = re.compile(r"[NSEW]", re.IGNORECASE)
_SIDE_HEADING = re.compile(r"|n\W?s|e\W?w|.*(hem|dir|side|ref).*", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Widths:
    most: int | None = None  # of a row, less any empty cells at its end
    least: int = 0
    surplus: int = 0  # the filled cells of a usual row beyond the last heading, or short of it

    def allow(self, row: list[str]) -> bool:
        if self.most is None or len(row) == self.most:
            return True
        return len(row) >= self.least and not "".join(row[self.most :]).strip()


def aligned(
    header: list[str], sample: list[list[str]], *, spaced: bool
) -> tuple[list[str], Widths]:
    """The header with one heading for each cell, where it is plain what is wrong."""
    if not sample:
        return header, Widths()
    filled = Counter(map(_filled, sample)).most_common(1)[0][0]
    row = next(row for row in sample if _filled(row) == filled)
    if spaced and len(header) > filled:  # a unit in brackets belongs to the name before it
        header = re.split(r" (?![(\[])", " ".join(header))
    named = [name for name in header if name.strip()]
    if (spare := max(filled - _filled(header), len(row) - len(header))) > 0:
        header = _widened(header, row, spare)
    elif header[0].strip() and max(map(_filled, sample)) == len(named) < _filled(header):
        # Headings lined up with two tabs, over cells that are not.
        header = named
    width, count = Counter(map(len, sample)).most_common(1)[0]
    surplus = filled - len(header) if spaced else max(filled - len(header), 0)
    if count < EVEN_SHARE * len(sample):
        return header, Widths(max(len(header), filled), 0, surplus)
    least = min(width, max(map(_filled, sample)), len(header))
    return header, Widths(max(width, _filled(header)), least, surplus)


def _filled(row: list[str]) -> int:
    return max((place for place, cell in enumerate(row, 1) if cell.strip()), default=0)


def _widened(header: list[str], row: list[str], spare: int) -> list[str]:
    """Splits each heading that covers two cells: a position, a date and time, a hemisphere."""
    wider: list[str] = []
    for place, name in enumerate(header):
        cell, after = (text.strip() for text in [*row[len(wider) :], "", ""][:2])
        quantity = read_heading(name).quantity
        if len(wider) - place >= spare or _heads(header[place + 1 : place + 2], after):
            wider.append(name)
        elif quantity == "position" and _SIDE.fullmatch(after):
            wider += ["lat", "", "lon", ""]
        elif quantity == "position" and is_number(cell) and is_number(after):
            wider += ["lat", "lon"]
        elif quantity in ("lat", "lon") and _SIDE.fullmatch(after):
            wider += [name, ""]
        elif quantity in ("time", "date") and _DATE.fullmatch(cell) and _CLOCK.fullmatch(after):
            wider += ["date", name if quantity == "time" else "time"]
        else:
            wider.append(name)
    return wider


def _heads(next_name: list[str], cell: str) -> bool:
    """Whether a clock or a hemisphere has its own heading, so that the spare cell is elsewhere.

    A separator at the end of each row makes one.
    """
    if not next_name:
        return False
    if _CLOCK.fullmatch(cell):
        return read_heading(next_name[0]).quantity == "time"
    return bool(_SIDE.fullmatch(cell) and _SIDE_HEADING.fullmatch(next_name[0].strip()))
