"""Tells from its heading what a column holds, and in what unit."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import degrees
from unicodedata import normalize

from advisor.common.units import KNOT_MS
from advisor.config.logs import ColumnConfig, LogsConfig, North, Quantity

SPEEDS: tuple[Quantity, ...] = ("sog", "stw", "aws", "tws")
BEARINGS: tuple[Quantity, ...] = ("heading", "cog", "twd")
KNOTS_PER = {"kn": 1.0, "km/h": 1 / 1.852, "m/s": 1 / KNOT_MS, "mph": 1.609344 / 1.852}
DEGREES_PER = {"deg": 1.0, "rad": degrees(1)}

# Headings without case, spaces, marks or units. Where two columns fit, the earlier name wins.
NAMES: dict[Quantity, str] = {
    "time": "utc datetime timestamp isodatetime dateandtime time timeofday localtime timelocal "
    "unixtime epoch elapsed elapsedtime seconds t",
    "date": "date",
    "boat": "boat boatid boatname",
    "lat": "lat latitude latitudine",
    "lon": "lon long lng longitude longitudine",
    "sog": "sog speedoverground groundspeed speed",
    "cog": "cog courseoverground course",
    "heading": "hdg heading hdt hdm head compass",
    "variation": "variation magvar declination",
    "stw": "bsp stw boatspeed speedthroughwater waterspeed bs",
    "awa": "awa awangle apparentwindangle appwindangle windangleapparent",
    "aws": "aws awspeed apparentwindspeed appwindspeed windspeedapparent",
    "twa": "twa twangle truewindangle",
    "tws": "tws twspeed truewindspeed windspeed",
    "twd": "twd twdir truewinddirection truewinddir winddirection",
    "heel": "heel heelangle roll",
    "tack": "tack",
}
_KNOWN = {
    name: (quantity, rank)
    for quantity, names in NAMES.items()
    for rank, name in enumerate(names.split())
}
_UNITS = {
    "km/h": r"km ?h|kph",
    "m/s": r"m ?s|mps",
    "mph": r"mph",
    "kn": r"kn|kts?|knots?",
    "rad": r"rad|radians?",
    "deg": r"deg|degrees?",
}
_UNIT = re.compile(rf" (?:{'|'.join(f'({unit})' for unit in _UNITS.values())})(?: 1)?(?= )")
_NOISE = re.compile(r" (?:gps|gnss|ext|sgp|unk|s|sec|local|gmt|utc)(?= )")
_NORTH = re.compile(r" (?:(true|t)|(magnetic|mag|m))(?= )")


@dataclass(frozen=True, slots=True)
class Column:
    place: int
    name: str
    unit: str | None = None
    north: North | None = None
    negate: bool = False

    @property
    def factor(self) -> float:
        """To knots or degrees."""
        return (KNOTS_PER | DEGREES_PER).get(self.unit or "", 1.0) * (-1 if self.negate else 1)


Columns = dict[Quantity, Column]


def find_columns(header: Sequence[str], mapped: Mapping[Quantity, ColumnConfig]) -> Columns:
    """A mapped column that is not in the header is left out."""
    best: dict[Quantity, tuple[int, Column]] = {}
    places = {plain(name): place for place, name in reversed(list(enumerate(header)))}
    taken = {places.get(plain(given.name)) for given in mapped.values() if given.name}
    for place, name in enumerate(header):
        key, column = _read_heading(place, name)
        if key in _KNOWN and place not in taken:
            quantity, rank = _KNOWN[key]
            if quantity not in mapped and rank < best.get(quantity, (len(_KNOWN),))[0]:
                best[quantity] = rank, column
    columns = {quantity: column for quantity, (_, column) in best.items()}
    for quantity, given in mapped.items():
        if given.name and (at := places.get(plain(given.name))) is not None:
            column = _read_heading(at, header[at])[1]
            unit, north = given.unit or column.unit, given.north or column.north
            columns[quantity] = replace(column, unit=unit, north=north, negate=given.negate)
    if "date" in columns and "time" not in columns:
        columns["time"] = columns.pop("date")
    return columns


def with_defaults(columns: Columns, config: LogsConfig) -> Columns:
    """Gives the config's unit and north to the columns that name none."""
    return {
        quantity: replace(
            column,
            unit=column.unit or (config.speed_unit if quantity in SPEEDS else None),
            north=column.north or (config.north if quantity in BEARINGS else None),
        )
        for quantity, column in columns.items()
    }


def names_unit(text: str) -> bool:
    return _UNIT.search(f" {plain(text)} ") is not None


def plain(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|%", normalize("NFKC", name).casefold()))


def _read_heading(place: int, name: str) -> tuple[str, Column]:
    words, unit = f" {plain(name)} ", None
    if found := _UNIT.search(words):
        words, unit = _UNIT.sub("", words), list(_UNITS)[(found.lastindex or 1) - 1]
    column = Column(place, name.strip(), unit, "magnetic" if words == " hdm " else None)
    if words.replace(" ", "") not in _KNOWN:
        words = _NOISE.sub("", words)
    if norths := _NORTH.findall(words):
        north: North = "magnetic" if norths[-1][1] else "true"
        # "True" may be part of the name, as in "True Wind Direction (M)".
        for rest in (_NORTH.sub("", words), re.sub(rf"{_NORTH.pattern} $", " ", words)):
            if _KNOWN.get(rest.replace(" ", ""), ("",))[0] in BEARINGS:
                return rest.replace(" ", ""), replace(column, north=north)
    return words.replace(" ", ""), column
