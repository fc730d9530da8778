"""What every dialect is read into, and the units that its speeds are in."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from math import cos, radians
from typing import NamedTuple

from advisor.common.units import KNOT_MS
from advisor.errors import UserError

UNIT_KN = {"kn": 1.0, "km/h": 1 / 1.852, "m/s": 1 / KNOT_MS, "mph": 1.609344 / 1.852}
FASTEST_KN = 66.0  # the outright sailing record
_SPELLINGS = {
    "kn": r"k(?:no)?ts?|kn|knop|knoten|noeuds",
    "km/h": r"km/?h|kph",
    "m/s": r"m/s|mps|(?<=_)ms",
    "mph": "mph",
}
_ANY = "|".join(f"({spelling})" for spelling in _SPELLINGS.values())
_UNIT = re.compile(rf"(?<![a-z])(?:{_ANY})(?![a-z])")
_WIND = r"tws|wind[ _]?(?:speeds?)?|vent|vind"
_SUBJECT = re.compile(rf"({_WIND})|(bsp|btv|stw|boat|speed)")
_CURE = (
    "Give the units with --units or boat.polar_units: kn, km/h, m/s or mph, "
    "or the wind's and then the boat's, as in m/s,kn."
)


class BadPolarError(UserError):
    """Gives the place and the cure. Whoever opened the file adds its name."""


class Point(NamedTuple):
    """In the file's own units, but for the angle: degrees, of either sign. A blank is NaN."""

    tws: float
    twa_deg: float
    speed: float
    place: str


@dataclass(slots=True)
class Sheet:
    points: list[Point]
    words: str = ""  # titles, comments and headings, which may name the units
    units: str | None = None  # where the dialect fixes them
    has_targets: bool = False  # each wind's best beat and run are among the points
    warnings: list[str] = field(default_factory=list)

    def add_target(self, tws: float, twa_deg: float, vmg: float, place: str) -> None:
        """Adds a beat or run given by its VMG, unless the table has that very angle."""
        if not (abs(vmg) > 0 and twa_deg > 0):
            return
        if 80 < twa_deg < 100:
            raise BadPolarError(f"{place}: {twa_deg:g}° is no beat or run angle. Correct it.")
        self.has_targets = True
        if not any(p.tws == tws and p.twa_deg == twa_deg and p.speed > 0 for p in self.points):
            self.points.append(Point(tws, twa_deg, abs(vmg / cos(radians(twa_deg))), place))


def sheet_units(sheet: Sheet, asked: str | None, file_name: str) -> tuple[str, str]:
    """The units of wind speed and of boat speed. Raises BadPolarError."""
    fastest = max(sheet.points, key=lambda point: point.speed if point.speed > 0 else 0)
    stated = asked or sheet.units or _stated(sheet.words)
    if stated is None and fastest.speed > FASTEST_KN:
        stated = _stated(file_name)
    wind, _, boat = (stated or "kn").lower().replace(" ", "").partition(",")
    boat = boat or wind
    if wind not in UNIT_KN or boat not in UNIT_KN:
        raise BadPolarError(f"{stated!r} is no unit of speed. {_CURE}")
    if fastest.speed * UNIT_KN[boat] > FASTEST_KN:
        raise BadPolarError(
            f"{fastest.place}: no boat sails at {fastest.speed:g} {boat}. Correct it, "
            f"unless the table is in another unit. {_CURE}"
        )
    return wind, boat


def _stated(words: str) -> str | None:
    """A unit belongs to the quantities named since the last one on its line; with none, to both."""
    wind: set[str] = set()
    boat: set[str] = set()
    for line in words.lower().split("\n"):
        start, of_wind, of_boat = 0, True, True
        for match in _UNIT.finditer(line):
            if subjects := _SUBJECT.findall(line[start : match.start()]):
                of_wind, of_boat = (any(named) for named in zip(*subjects, strict=True))
            unit, start = list(_SPELLINGS)[(match.lastindex or 1) - 1], match.end()
            wind |= {unit} if of_wind else set()
            boat |= {unit} if of_boat else set()
    named = wind | boat
    if named <= {"kn"}:
        return "kn" if named else None
    if len(wind) != 1 or len(boat) != 1:
        raise BadPolarError(
            f"it mentions {' and '.join(sorted(named))}, but not plainly one unit for the wind "
            f"and one for the boat. {_CURE}"
        )
    return f"{wind.pop()},{boat.pop()}"
