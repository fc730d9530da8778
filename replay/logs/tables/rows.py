"""A table's rows as times and numbers, in degrees and knots."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from math import copysign
from statistics import median
from typing import NamedTuple

from advisor.common.as_typed import parse_degrees, parse_position
from advisor.common.cells import is_blank, number
from advisor.common.headings import plain
from advisor.config.logs import Quantity
from advisor.errors import UserError
from replay.logs.tables.columns import Columns
from replay.logs.tables.race import RACE_COLUMNS
from replay.logs.tables.sheet import SAMPLE_ROWS, Cells, Sheet
from replay.logs.tables.times import Spelling, When

MAX_BOATS = 1000
NO_FIX = (91, 181, 99, 999, 999.9, 9999, 9999.9)  # what loggers write before they have a position
_SIDES = {"s": 1.0, "stb": 1.0, "stbd": 1.0, "starboard": 1.0, "p": -1.0, "port": -1.0}
_NOT_NUMBERS = ("time", "date", "boat", "position", *RACE_COLUMNS)


class Row(NamedTuple):
    when: When
    values: dict[str, float]
    cells: Cells


class Rows:
    """Passes over what it cannot read, and keeps count."""

    def __init__(self, sheet: Sheet, columns: Columns, spelling: Spelling, boat: str) -> None:
        self._sheet, self._spelling, self._boat = sheet, spelling, _key(boat)
        self._factors = {q: c.factor for q, c in columns.items() if q not in _NOT_NUMBERS}
        in_minutes = _is_in_minutes(sheet)
        self._readers: dict[str, Callable[[str], float | None]] = {
            "lat": partial(coordinate, sides="NS", in_minutes=in_minutes),
            "lon": partial(coordinate, sides="EW", in_minutes=in_minutes),
            "tack": _side,
        }
        self.unreadable = 0
        self.first_unreadable = ""
        self.other_boats = 0

    def __iter__(self) -> Iterator[Row]:
        for line, row in self._sheet.rows():
            try:
                when = self._spelling.read(row.get("time", ""), row.get("date", ""))
            except ValueError:
                self._cannot_read(line, "time", row)
                continue
            if _key(row.get("boat", "")) not in ("", self._boat):
                self.other_boats += 1
            else:
                yield Row(when, self._values(line, row), row)

    def _values(self, line: int, row: Cells) -> dict[str, float]:
        values: dict[str, float] = {}
        for quantity, factor in self._factors.items():
            if text := row.get(quantity):
                try:
                    value = self._readers.get(quantity, number)(text)
                except ValueError:
                    self._cannot_read(line, quantity, row)
                    continue
                if value is not None:
                    values[quantity] = value * factor
        if not is_blank(row.get("position", "")):
            try:
                place = parse_position(row["position"])
                values |= {"lat": place.lat, "lon": place.lon}
            except ValueError:
                self._cannot_read(line, "position", row)
        if 180 < values.get("lon", 0) <= 360:
            values["lon"] -= 360
        if "tack" in self._factors:
            _sign_by_tack(values)
        return values

    def _cannot_read(self, line: int, quantity: Quantity, row: Cells) -> None:
        self.unreadable += 1
        if not self.first_unreadable:
            what = f"{row.get(quantity, '')[:40]!r} as {quantity}"
            self.first_unreadable = f"line {line}: {what if row else 'too many or too few cells'}"


def _key(boat: str) -> str:
    return re.sub(r"^0[ e0]*$", "0", plain(boat)) if boat else ""  # a spreadsheet's 0.0 is still 0


def own_boat(sheet: Sheet, asked: str | None) -> str:
    """Expedition's own boat is number 0. Elsewhere it is the one with most rows at the start."""
    if sheet.maker == "Expedition" or "boat" not in sheet.columns:
        return "0"
    names: dict[str, str] = {}
    at_start: Counter[str] = Counter()
    for count, (_, row) in enumerate(sheet.rows()):
        if len(names) < MAX_BOATS and (key := _key(row.get("boat", ""))):
            names.setdefault(key, row["boat"].strip())
            at_start[key] += count < SAMPLE_ROWS
    boats = [names[key] for key, _ in at_start.most_common()]
    return sheet.file.choose_boat(boats, asked) if boats else ""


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


def coordinate(text: str, sides: str = "NSEW", *, in_minutes: bool = False) -> float | None:
    """Degrees from 43.0712, 4304.272N or 43° 04.272' N; or, `in_minutes`, from 4304.272."""
    try:
        value = number(text) if " " not in text.strip() else parse_degrees(text, sides)
    except ValueError:
        return parse_degrees(text, sides)
    if value is None or not in_minutes:
        return value
    whole, minutes = divmod(abs(value), 100)
    if minutes > 60:
        raise ValueError(text)
    return copysign(whole + minutes / 60, value)


def _is_in_minutes(sheet: Sheet) -> bool:
    """Whether bare numbers are NMEA's ddmm.mmmm. Raises UserError if they are neither."""
    if not all(q in sheet.columns and sheet.columns[q].factor == 1 for q in ("lat", "lon")):
        return False
    places = list(islice(_bare_places(sheet), SAMPLE_ROWS))
    lat, lon = (median(axis) for axis in zip(*places or [(0.0, 0.0)], strict=True))
    if lat <= 90 and lon <= 360:
        return False
    if lat <= 9000 and lon <= 18000 and max(lat % 100, lon % 100) <= 60 and max(lat, lon) > 180:
        return True
    raise UserError(
        f"{sheet.file.path}: a latitude of {lat:g} with a longitude of {lon:g} is no position. "
        "Check which column is which, or add the unit to their headings: e7 or semicircles."
    )


def _bare_places(sheet: Sheet) -> Iterator[tuple[float, float]]:
    for _, row in sheet.rows():
        try:
            lat, lon = number(row.get("lat", "")), number(row.get("lon", ""))
        except ValueError:
            lat = lon = 1.0  # spelt out, so in degrees
        if lat and lon and not (abs(lat) in NO_FIX and abs(lon) in NO_FIX):
            yield abs(lat), abs(lon)
