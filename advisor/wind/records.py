"""Wind records: tables with the columns t_s, twd_deg and, if they like, tws_kn."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import nan
from pathlib import Path

import numpy as np

from advisor.common.cells import SEPARATORS, number, split, split_lines
from advisor.common.headings import is_units_row, with_units
from advisor.common.textfile import decode, read_text
from advisor.common.units import Array
from advisor.errors import UserError

MAX_BYTES = 50_000_000  # a month at 1 Hz
HEAD_BYTES = 4096
BRIDGED_S = 30.0  # rows this close are joined by a line; between the others is a gap
LONGEST_GAP_S = 1800.0  # a longer gap is cut to this, so that a wild time costs no memory
MAX_S = 31 * 86400
COLUMNS = ("t_s", "twd_deg", "tws_kn")
LIMITS = {"t_s": 1e11, "twd_deg": 1e5, "tws_kn": 200.0}
_HEADER = re.compile(r"^.*\btwd_deg\b.*$", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True, slots=True)
class WindRecord:
    """One value a second, NaN in gaps."""

    twd_deg: Array  # unwrapped
    tws_kn: Array

    @classmethod
    def of(cls, rows: Array) -> WindRecord:
        """From rows of time, direction and speed in time order; NaN is a value not known."""
        rows = rows[np.isfinite(rows[:, 1])]
        if not len(rows):
            return cls(np.empty(0), np.empty(0))
        steps_s = np.minimum(np.diff(rows[:, 0], prepend=rows[0, 0]), LONGEST_GAP_S)
        times_s = steps_s.cumsum()
        if times_s[-1] > MAX_S:
            raise UserError("it spans over a month. Check that times are in seconds, or split it.")
        grid_s = np.arange(int(times_s[-1]) + 1)
        after = times_s.searchsorted(grid_s)
        gaps = np.where((steps_s[after] > BRIDGED_S) & (times_s[after] - grid_s >= 1), nan, 0.0)
        twd_deg = np.interp(grid_s, times_s, np.unwrap(rows[:, 1], period=360))
        return cls(twd_deg + gaps, np.interp(grid_s, times_s, rows[:, 2]) + gaps)


def is_wind_record(path: Path) -> bool:
    """By its heading. False also if it cannot be read, for the next reader to say why."""
    try:
        with path.open("rb") as file:
            head = decode(file.read(HEAD_BYTES))
    except OSError:
        return False
    header = _HEADER.search(head)
    return header is not None and "{" not in header[0]  # a line of JSON is no heading


def read_wind_record(path: Path) -> WindRecord:
    """Raises UserError."""
    text = read_text(path, "wind record", MAX_BYTES)
    try:
        rows = np.fromiter(_rows(text), dtype=(float, len(COLUMNS)))
        if not np.isfinite(rows[:, 1]).any():
            raise UserError("it has a heading but no wind. Check it is the right file.")
        return WindRecord.of(rows)
    except UserError as error:
        raise UserError(f"{path}: {error}") from error


class Sheet:
    """A table of wind below its heading and any row of units."""

    def __init__(self, lines: list[str], top: int) -> None:
        separator = max(filter(None, SEPARATORS), key=lines[top].count)
        self._table = split_lines(lines[top:], separator, top + 1)
        self.names = [name.strip().lower() for name in next(self._table)[1]]
        self.with_units = self.names
        below = split(lines[top + 1], separator) if top + 1 < len(lines) else []
        if is_units_row(below):
            self.with_units = with_units(self.names, next(self._table)[1])

    def rows(self, read: Callable[[list[str]], list[float]]) -> Iterator[list[float]]:
        """What `read` makes of each row's cells. A UserError gains the number of its line."""
        width = len(self.names)
        for line, cells in self._table:
            if not "".join(cells).strip() or cells[0].startswith(("#", "```")):
                continue
            try:
                if "".join(cells[width:]).strip():
                    raise UserError(
                        "it has more cells than the heading. Write decimals with a point."
                    )
                yield read(cells + [""] * (width - len(cells)))
            except UserError as error:
                raise UserError(f"line {line}: {error}") from error


def _rows(text: str) -> Iterator[list[float]]:
    header = _HEADER.search(text)
    if header is None:
        raise UserError(f"no heading found. The first line should be {','.join(COLUMNS)}")
    above = text.count("\n", 0, header.start())
    sheet = Sheet(text.split("\n"), above)
    names = sheet.names
    if names.count("t_s") != 1 or names.count("twd_deg") != 1:
        raise UserError(f"line {above + 1}: the heading needs t_s and twd_deg, once each.")
    places = {name: names.index(name) for name in COLUMNS if name in names}
    last_s = float("-inf")

    def read(cells: list[str]) -> list[float]:
        nonlocal last_s
        row = [
            cell_value(cells[places[name]], name, -limit, limit) if name in places else nan
            for name, limit in LIMITS.items()
        ]
        if not row[0] >= last_s:
            raise UserError("t_s is missing or runs backwards. Sort the rows by time.")
        last_s = row[0]
        return row

    return sheet.rows(read)


def cell_value(cell: str, column: str, least: float, most: float) -> float:
    """The number in a cell, or NaN for a blank. Raises UserError."""
    with suppress(ValueError):
        if (value := number(cell)) is None:
            return nan
        if least <= value <= most:
            return value
    raise UserError(
        f"{cell.strip()[:20]!r} is no value for {column}. "
        f"Write a number from {least:g} to {most:g}."
    )
