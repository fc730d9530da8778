"""A table's rows as times and numbers, in degrees and knots."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from math import copysign
from typing import NamedTuple

from advisor.common.cells import number
from advisor.config.logs import Quantity
from replay.logs.tables.columns import Columns, plain
from replay.logs.tables.sheet import SAMPLE_ROWS, Cells, Sheet
from replay.logs.tables.times import Spelling, When

_SIDES = {"s": 1.0, "stb": 1.0, "stbd": 1.0, "starboard": 1.0, "p": -1.0, "port": -1.0}
_PART = re.compile(r"\d+(?:[.,]\d+)?")
_COORDINATE = re.compile(r"([NSEW]?)\s*(-?)(\d[\d\s.,°º'′\"″:]*)([NSEW]?)", re.IGNORECASE)  # noqa: RUF001
_NOT_NUMBERS = ("time", "date", "boat")


class Row(NamedTuple):
    when: When
    values: dict[str, float]


class Rows:
    """Passes over what it cannot read, and keeps count."""

    def __init__(self, sheet: Sheet, columns: Columns, spelling: Spelling) -> None:
        self._sheet, self._spelling = sheet, spelling
        self._factors = {q: c.factor for q, c in columns.items() if q not in _NOT_NUMBERS}
        self.unreadable = 0
        self.first_unreadable = ""
        self.other_boats = 0
        self.boat = _own_boat(sheet)

    def __iter__(self) -> Iterator[Row]:
        for line, row in self._sheet.rows():
            try:
                when = self._spelling.read(row.get("time", ""), row.get("date", ""))
            except ValueError:
                self._cannot_read(line, "time", row)
                continue
            if _boat(row) not in ("", self.boat):
                self.other_boats += 1
            else:
                yield Row(when, self._values(line, row))

    def _values(self, line: int, row: Cells) -> dict[str, float]:
        values: dict[str, float] = {}
        for quantity, factor in self._factors.items():
            if text := row.get(quantity):
                try:
                    value = _READERS.get(quantity, number)(text)
                except ValueError:
                    self._cannot_read(line, quantity, row)
                    continue
                if value is not None:
                    values[quantity] = value * factor
        if "tack" in self._factors:
            _sign_by_tack(values)
        return values

    def _cannot_read(self, line: int, quantity: Quantity, row: Cells) -> None:
        self.unreadable += 1
        if not self.first_unreadable:
            self.first_unreadable = f"line {line}: {row.get(quantity, '')[:40]!r} as {quantity}"


def _boat(row: Cells) -> str:
    name = row.get("boat", "")
    return re.sub(r"^0[ e0]*$", "0", plain(name)) if name else ""  # a spreadsheet's 0.0 is still 0


def _own_boat(sheet: Sheet) -> str:
    """Expedition's own boat is number 0. Elsewhere it is the one with most rows at the start."""
    if sheet.maker == "Expedition" or "boat" not in sheet.columns:
        return "0"
    boats = Counter(filter(None, (_boat(row) for _, row in islice(sheet.rows(), SAMPLE_ROWS))))
    return boats.most_common(1)[0][0] if boats else ""


def _sign_by_tack(values: dict[str, float]) -> None:
    side = values.pop("tack", None)
    for name in ("awa", "twa"):
        if 0 <= values.get(name, -1) <= 180:
            if side is None:
                del values[name]
            else:
                values[name] *= side


def _side(text: str) -> float | None:
    """1 on starboard tack and -1 on port."""
    value = _SIDES.get(text.strip().casefold()) or number(text)
    return copysign(1.0, value) if value else None


def coordinate(text: str) -> float | None:
    """Degrees from 43.0712, 4304.272N, or 43° 04.272' N with or without seconds."""
    try:
        return number(text) if "'" not in text and " " not in text.strip() else _spelt(text)
    except ValueError:
        return _spelt(text)


def _spelt(text: str) -> float:
    match = _COORDINATE.fullmatch(text.strip())
    parts = [part.replace(",", ".") for part in _PART.findall(text)]
    if match is None or len(parts) > len("dms"):
        raise ValueError(text)
    values = [float(part) for part in parts]
    if len(parts) == 1 and len(parts[0].partition(".")[0]) >= len("ddmm"):
        values = list(divmod(values[0], 100))
    if any(value >= 60 for value in values[1:]):
        raise ValueError(text)
    deg = sum(value / 60**place for place, value in enumerate(values))
    return -deg if match[2] or (match[1] + match[4]).upper() in ("S", "W") else deg


_READERS: dict[str, Callable[[str], float | None]] = {
    "lat": coordinate,
    "lon": coordinate,
    "tack": _side,
}
