"""What a column holds, and in what unit, as its heading tells in words or abbreviations."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple
from unicodedata import normalize

from advisor.common.units import KNOT_MS

North = Literal["true", "magnetic"]

BEARINGS = ("heading", "cog", "twd")
KNOTS_PER = {"kn": 1.0, "km/h": 1 / 1.852, "m/s": 1 / KNOT_MS, "mph": 1.609344 / 1.852}
LONGEST_UNIT_CHARS = 24

# Headings without case, spaces, marks or units. Where two columns fit, the earlier name wins.
NAMES = {
    "time": "utc datetime timestamp isodatetime dateandtime time timeofday localtime timelocal "
    "unixtime epoch hhmmss elapsed elapsedtime seconds t",
    "date": "date yyyymmdd ddmmyyyy ddmmyy mmddyyyy mmddyy",
    "boat": "boat boatid boatname",
    "position": "position pos posddddd latlon latlong coordinates",
    "lat": "lat latitude latitudine positionlat",
    "lon": "lon long lng longitude longitudine positionlong positionlon",
    "sog": "sog speedoverground groundspeed speed",
    "cog": "cog courseoverground course",
    "heading": "hdg heading hdt hdm head compass",
    "variation": "variation magvar magneticvariation declination",
    "stw": "bsp stw boatspeed speedthroughwater waterspeed bs",
    "awa": "awa awangle apparentwindangle appwindangle windangleapparent",
    "aws": "aws awspeed apparentwindspeed appwindspeed windspeedapparent",
    "twa": "twa twangle truewindangle windangletrue",
    "tws": "tws twspeed truewindspeed windspeedtrue windspeed windspd wspd "
    "meanwindspeed averagewindspeed avgwindspeed windspeedavg",
    "twd": "twd twdir twdirn twdirection truewinddirection truewinddir winddirection winddir "
    "windfromdirection wdir wd meanwinddirection averagewinddirection",
    "heel": "heel heelangle roll",
    "tack": "tack",
    "rpm": "rpm rpm1 enginerpm enginespeed",
    "mast_rotation": "mastrotation mastrot mastangle mastang",
    "time_to_gun": "tmtogun timetogun timetostart pctts",
    "race": "race racenumber racenum raceno trkracenum",
    "leg": "leg legnumber legnum legno trklegnum",
    "legs": "legs trklegnumtot",
    "pin_lat": "portlat pinlat",
    "pin_lon": "portlon pinlon",
    "committee_lat": "stbdlat committeelat",
    "committee_lon": "stbdlon committeelon",
}
_KNOWN = {
    name: (quantity, rank)
    for quantity, names in NAMES.items()
    for rank, name in enumerate(names.split())
}
_UNITS = {
    "km/h": r"km ?hr?|kph",
    "m/s": r"m ?s(?:ec)?|mps|met(?:er|re)s? (?:per )?s(?:econd)?",
    "mph": r"mph",
    "kn": r"kn|kts?|knots?",
    "rad": r"rad|radians?",
    "deg": r"deg|degt|degrees?",
    "semicircles": r"semicircles?",
    "e7": r"e7",
}
_UNIT = re.compile(rf" (?:{'|'.join(f'({unit})' for unit in _UNITS.values())})(?: 1)?(?= )")
_NOISE = re.compile(r" (?:gps|gnss|ext|sgp|unk|s|sec|local|gmt|utc|north|east|n|e|decimal)(?= )")
# How a value is written, as in "Date (dd/mm/yy)".
_SPELLING = re.compile(r" (?:d{2,6}|m{2,4}|y{2,4}|hh|s{2,3}|hhmmss|d?ddmm(?:yy)?)(?= )")
_NORTH = re.compile(r" (?:(true|t)|(magnetic|mag|m))(?= )")


class Heading(NamedTuple):
    quantity: str | None  # a key of NAMES
    rank: int = 0
    unit: str | None = None
    north: North | None = None


def read_heading(text: str) -> Heading:
    words, unit = f" {plain(text)} ", None
    if found := _UNIT.search(words):
        words, unit = _UNIT.sub("", words), list(_UNITS)[(found.lastindex or 1) - 1]
    if words.replace(" ", "") not in _KNOWN:
        words = _SPELLING.sub("", words)
    north: North | None = "magnetic" if words == " hdm " else None
    if words.replace(" ", "") not in _KNOWN:
        words = _NOISE.sub("", words)
    if norths := _NORTH.findall(words):
        # "True" may be part of the name, as in "True Wind Direction (M)".
        for rest in (_NORTH.sub("", words), re.sub(rf"{_NORTH.pattern} $", " ", words)):
            if _KNOWN.get(rest.replace(" ", ""), ("",))[0] in BEARINGS:
                words, north = rest, "magnetic" if norths[-1][1] else "true"
                break
    quantity, rank = _KNOWN.get(words.replace(" ", ""), (None, 0))
    return Heading(quantity, rank, unit, north)


def is_units_row(row: list[str]) -> bool:
    """Whether a row under the headings gives their units, and no values."""
    words = [plain(cell) for cell in row]
    has_unit = any(_UNIT.search(f" {word} ") or word in ("s", "utc") for word in words)
    return has_unit and all(len(w) < LONGEST_UNIT_CHARS and not w[:1].isdigit() for w in words)


def with_units(headings: list[str], units: list[str]) -> list[str]:
    padded = units + [""] * len(headings)
    return [f"{name} {unit}".strip() for name, unit in zip(headings, padded, strict=False)]


def plain(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|%", normalize("NFKC", name).casefold()))
