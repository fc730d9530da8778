"""Positions and times as people type them, or paste them from sailing instructions.

Each function raises ValueError, and the caller says where the text came from. Text that could
mean two things, such as `50 30` or `03/04/2026`, is refused rather than guessed at.
"""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from unicodedata import normalize

from advisor.common.geo import Position
from advisor.common.units import wrap180

POSITION_FORMS = "LAT,LON with south and west negative, as 47.25,-3.5, or as 47 15.0N 3 30.0W"
TIME_FORMS = "2026-04-22 06:00, in UTC unless a zone such as +02:00 follows"
YEARS = range(1901, 3000)

# What word processors and phones put in place of minus, degree, minute and second signs.
_SIGNS = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\u00ba\u02da*", "°")
    | dict.fromkeys("\u2032\u2018\u2019\u00b4`", "'")
    | dict.fromkeys("\u2033\u201c\u201d", '"')
)
_NUMBER = r"(\d+(?:[.,]\d*)?|\.\d+)"
_GAP = r"""[\s°'":-]+"""
_ANGLE = re.compile(
    rf"""([NSEW]?)\s*([+-]?)\s*{_NUMBER}(?:{_GAP}{_NUMBER})?(?:{_GAP}{_NUMBER})?[\s°'"]*([NSEW]?)"""
)
_PAIRS = tuple(
    map(
        re.compile,
        (
            r"([NSEW][^NSEW]*?)[\s,;/]*([NSEW][^NSEW]*)",
            r"([^NSEW]*[NSEW])[\s,;/]*([^NSEW]*[NSEW])",
            r"([^;/]+)[;/]([^;/]+)",
            r"(\S+,\d+°?),?\s+(\S+,\d+°?)",  # decimal commas
            r"([^,]+),([^,]+)",
            r"(\S+\.\d+°?)\s+(\S+\.\d+°?)",
            r"(\S+)\s+([+-]\S+)",
            r"""([^°]+°[^°]*['"])\s*([^°]+°[^°]*)""",
        ),
    )
)
_CLOCK = re.compile(r"(\d\d?)(?:[:.H]?(\d\d)(?:[:.](\d\d))?)?\s*(?:([AP])\.?M\.?|H|HRS)?")
_ZONE = re.compile(r"(?:(?:UTC|GMT)?\s*([+-])(\d\d?)(?::?(\d\d))?|UTC|GMT|Z)$")
_DAY = re.compile(r"(\d{1,4})[-/. ]+(\d\d?|[A-Z]{3,9})[-/., ]+(\d{1,4})(?:[T, ]+(.*))?")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def _plain(text: str) -> str:
    text = " ".join(normalize("NFKC", text.translate(_SIGNS)).upper().split())
    if len(text) > 100:
        raise ValueError("it is too long")
    return text


def parse_degrees(text: str, sides: str = "NSEW") -> float:
    """One coordinate: `-1.3`, `1°18.2'W`, `W001 18 12` or NMEA's `00118.200W`.

    `sides` holds the letters that it may carry: "NS" for a latitude, "EW" for a longitude.
    """
    plain = re.sub(r"""(['"])([.,]\d+)""", r"\2\1", _plain(text))  # charts write 18'.2
    if (match := _ANGLE.fullmatch(plain)) is None:
        raise ValueError("it is no latitude or longitude")
    before, sign, *numbers, after = match.groups()
    side, parts = before + after, [part.replace(",", ".") for part in numbers if part]
    if len(side) > 1 or side not in sides or (sign == "-" and side in ("N", "E")):
        raise ValueError("its sign or its N, S, E or W does not fit")
    values = [float(part) for part in parts]
    if side and len(parts) == 1 and len(parts[0].partition(".")[0]) >= len("ddmm"):
        values = list(divmod(values[0], 100))
    if any(value >= 60 for value in values[1:]) or any("." in part for part in parts[:-1]):
        raise ValueError("its minutes and seconds must be under 60, with a fraction only last")
    deg = sum(value / 60.0**place for place, value in enumerate(values))
    if deg > (90 if sides == "NS" or side in ("N", "S") else 360):
        raise ValueError("it is out of range")
    return -deg if sign == "-" or side in ("S", "W") else deg


def parse_position(text: str) -> Position:
    """Latitude and longitude, in that order unless their letters say otherwise."""
    plain = _plain(text).removeprefix("GEO:").strip("()[] ")
    for pair in filter(None, (form.fullmatch(plain) for form in _PAIRS)):
        first, second = pair.groups()
        if {"E", "W"} & set(first) and {"N", "S"} & set(second):
            first, second = second, first
        with suppress(ValueError):
            lat, lon = parse_degrees(first, "NS"), parse_degrees(second, "EW")
            return Position(lat, lon if abs(lon) <= 180 else wrap180(lon))
    raise ValueError(f"it is no position. Write {POSITION_FORMS}")


def parse_clock(text: str) -> time:
    """A time of day: `14:05`, `1405`, `14.05`, `14h05` or `2:05 pm`, with any zone that follows."""
    plain, zone = _plain(text), None
    if found := _ZONE.search(plain):
        offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
        plain, zone = plain[: found.start()], timezone(-offset if found[1] == "-" else offset)
    match = _CLOCK.fullmatch(plain.strip())
    if match is None or not (match[2] or match[4]):
        raise ValueError("it is no time of day. Write it as 14:05")
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        if not 1 <= hour <= 12:
            raise ValueError("with am or pm, the hour is 1 to 12")
        hour = hour % 12 + 12 * (match[4] == "P")
    return time(hour, minute, second, tzinfo=zone)


def parse_time(text: str, now: datetime | None = None, zone: tzinfo = UTC) -> datetime:
    """A date and time, in `zone` unless it names its own: ISO 8601, `2026/4/22 6:00`,
    `22.04.2026 0600` or `22 Apr 2026 6 am`. Given `now`, also `now` and a time of that day.
    """
    plain = _plain(text)
    if now and plain == "NOW":
        return now
    try:
        found = datetime.fromisoformat(plain.removesuffix("UTC").strip())
        found = found.replace(tzinfo=found.tzinfo or (UTC if plain.endswith("UTC") else zone))
    except ValueError:
        if match := _DAY.fullmatch(plain):
            day, clock = _date(match), parse_clock(match[4]) if match[4] else time()
        elif now:
            clock = parse_clock(plain)
            day = now.astimezone(clock.tzinfo or zone).date()
        else:
            raise ValueError(f"it is no date and time. Write it as {TIME_FORMS}") from None
        found = datetime.combine(day, clock, clock.tzinfo or zone)
    if found.year not in YEARS:
        raise ValueError(f"its year is {found.year}")
    return found


def _date(match: re.Match[str]) -> date:
    first, middle, last = match[1], match[2], match[3]
    month = _MONTHS.index(middle[:3]) + 1 if middle.isalpha() else int(middle)
    if len(first) == len("yyyy"):
        return date(int(first), month, int(last))
    day = int(first)
    if middle.isdigit() and match.string[match.end(1)] != ".":  # with dots, the day is always first
        if day != month and max(day, month) <= 12:
            raise ValueError("either number could be the month. Put the year first")
        day, month = max(day, month), min(day, month)
    return date(int(last), month, day)
