"""Reads a tide table: tidal diamonds, or points taken off an atlas, one row for each hour.

name,position,hour,set,springs,neaps
A,50°46.5'N 1°17.5'W,-6,085,2.4,1.2
,,-5,088,2.8,1.4
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from advisor.common import cells
from advisor.common.as_typed import parse_degrees, parse_position
from advisor.common.geo import Position, Vectors, vector
from advisor.common.textfile import read_text
from advisor.common.units import KNOT_MS, Array
from advisor.errors import UserError

MAX_TABLE_BYTES = 1_000_000
MOST_POINTS = 200
MOST_HOURS = 6.2  # from high water: half a tide
FASTEST_KN = 12.0  # more is a rate in tenths, as atlases print them
SAME_PLACE_M = 5.0
HEADING = "lat, lon, hour, set, springs, neaps"

_COLUMNS = {
    "lat": r"lat(itude)?",
    "lon": r"lon|long|lng|longitude",
    "position": r"pos(ition)?",
    "hour": r"hours?|hrs?|hw",
    "set": r"set|dir(ection)?",
    "springs": r"springs?|sp",
    "neaps": r"neaps?|np",
}
T = TypeVar("T")
Row = dict[str, str]


@dataclass(frozen=True, slots=True)
class TideTable:
    name: str
    positions: tuple[Position, ...]
    hours: Array  # from high water, rising
    springs_ms: Vectors  # [hour][position]
    neaps_ms: Vectors


def read_tide_table(path: Path) -> TideTable:
    """Raises UserError."""
    streams: dict[Position, dict[float, tuple[complex, complex]]] = {}
    position = None
    for line, row in _rows(path, read_text(path, "tide table", MAX_TABLE_BYTES)):
        try:
            position = _position(row) or position
            if position is None:
                raise ValueError("the first row needs a position")
            hour, stream = _cell(row, "hour", _hour), _stream_ms(row)
            if streams.setdefault(position, {}).setdefault(hour, stream) != stream:
                raise ValueError(f"hour {hour:+g} is given twice. Give each point's position")
        except ValueError as error:
            raise UserError(f"{path}, line {line}: {error}.") from None
    hours = sorted({hour for by_hour in streams.values() for hour in by_hour})
    _check(path, {place: set(by_hour) for place, by_hour in streams.items()}, hours)
    both = np.array([[by_hour[hour] for by_hour in streams.values()] for hour in hours])
    if np.abs(both[..., 1]).sum() > np.abs(both[..., 0]).sum():
        raise UserError(f"{path}: its neaps run faster than its springs. Swap those two columns.")
    return TideTable(path.name, tuple(streams), np.array(hours), both[..., 0], both[..., 1])


def _rows(path: Path, text: str) -> Iterator[tuple[int, Row]]:
    """The rows below the heading, by our names for their columns."""
    lines = text.split("\n")
    for at, line in enumerate(lines):
        for separator in cells.SEPARATORS:
            heading = [_column(cell) for cell in cells.split(line, separator)]
            placed = {"lat", "lon"} <= set(heading) or "position" in heading
            if not (placed and {"hour", "set", "springs", "neaps"} <= set(heading)):
                continue
            for number, row in cells.split_lines(lines[at + 1 :], separator, at + 2):
                if any(map(str.strip, row[len(heading) :])) and row[0].strip()[:1] != "#":
                    raise UserError(
                        f"{path}, line {number}: it has more cells than the heading. "
                        'Put a cell that holds a comma in "double quotes".'
                    )
                filled = not all(map(cells.is_blank, row)) and row[0].strip()[:1] != "#"
                if filled and list(map(_column, row)) != heading:
                    yield number, dict(zip(heading, map(str.strip, row), strict=False))
            return
    raise UserError(f"{path}: this is no tide table. Its heading must name {HEADING}.")


def _column(cell: str) -> str:
    words = re.findall(r"[a-z]+", cell.lower())
    known = (n for word in words for n, form in _COLUMNS.items() if re.fullmatch(form, word))
    return next(known, "")


def _cell(row: Row, name: str, read: Callable[[str], T]) -> T:
    try:
        return read(row.get(name, ""))
    except ValueError as error:
        raise ValueError(f"{name} is {row.get(name, '')[:30]!r}: {error}") from None


def _position(row: Row) -> Position | None:
    if row.get("position"):
        return _cell(row, "position", parse_position)
    if not (row.get("lat") or row.get("lon")):
        return None
    lat = _cell(row, "lat", lambda text: parse_degrees(text, "NS"))
    return Position(lat, _cell(row, "lon", lambda text: parse_degrees(text, "EW")))


def _within(text: str, least: float, most: float, unit: str) -> float:
    value = cells.number(text) if cells.is_number(text) else None
    if value is None or not least <= value <= most:
        raise ValueError(f"give {least:g} to {most:g} {unit}")
    return value


def _hour(text: str) -> float:
    """`-2`, `HW-2`, `2 before` or `HW`."""
    bare = re.sub(r"(?i)hw|before|after|h(ou)?rs?|h|\s", "", text)
    hour = _within(bare or "0" * ("hw" in text.lower()), -MOST_HOURS, MOST_HOURS, "hours from HW")
    return -abs(hour) if "before" in text.lower() else hour


def _stream_ms(row: Row) -> tuple[complex, complex]:
    """At springs and at neaps."""
    if "slack" in (row.get(name, "").lower() for name in ("set", "springs")):
        return 0j, 0j
    springs_kn, neaps_kn = (
        _cell(row, name, lambda text: _within(text, 0, FASTEST_KN, "knots, not tenths"))
        for name in ("springs", "neaps")
    )
    if not (springs_kn or neaps_kn):
        return 0j, 0j
    set_deg = _cell(row, "set", lambda text: _within(text.rstrip("Tt"), 0, 360, "degrees true"))
    return vector(set_deg, springs_kn * KNOT_MS), vector(set_deg, neaps_kn * KNOT_MS)


def _check(path: Path, tabled: dict[Position, set[float]], hours: list[float]) -> None:
    if len(hours) < 2:
        raise UserError(f"{path}: it needs two hours at least. Add a row for each hour.")
    if len(tabled) > MOST_POINTS:
        raise UserError(f"{path}: it has {len(tabled)} points. Keep the {MOST_POINTS} nearest.")
    places = list(tabled)
    for number, (place, given) in enumerate(tabled.items()):
        point = f"{path}: the point at {place.lat:.4f},{place.lon:.4f}"
        if any(place.bearing_range(other)[1] < SAME_PLACE_M for other in places[:number]):
            raise UserError(f"{point} is on top of another. Write its position one way.")
        if missing := [hour for hour in hours if hour not in given]:
            raise UserError(f"{point} lacks hour {missing[0]:+g}, which others have. Add that row.")
