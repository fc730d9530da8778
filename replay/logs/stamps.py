"""The times that loggers write before or after a line."""

from __future__ import annotations

import re
from datetime import date
from functools import lru_cache

from replay.logs.clock import DAY_S, Stamp

EPOCH = date(1970, 1, 1)
LOGGER = "logger"

_CLOCK_TIME = re.compile(r"(?<![\d:])([01]?\d|2[0-3]):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_DATE = re.compile(r"(\d{4})[-/](\d\d)[-/](\d\d)")
_UNIX = re.compile(r"(?<![\d.])(\d{9,10})(?:(\d{3}|\d{6})|\.(\d+))?(?![\d.])")
_OPENCPN_ROW = re.compile(r"(\d{1,12}),(?:NMEA(?:0183|2000)|SignalK),")  # ms since power-on
_SINCE_START = re.compile(r"[\[(]?\s*(?:(\d{1,7}\.\d+)[\s\]):;,]+|(\d{1,10}):)")


def logger_stamp(text: str, *, after: bool = False) -> Stamp | None:
    """A time of day, Unix time in s, ms or µs, or, before the line, the time since power-on."""
    if not text:
        return None
    if time := _CLOCK_TIME.search(text):
        of_day_s = int(time[1]) * 3600 + int(time[2]) * 60 + float(time[3].replace(",", "."))
        return Stamp(LOGGER, of_day_s, _day(text[: time.start()]))
    if row := _OPENCPN_ROW.match(text):
        return Stamp(LOGGER, int(row[1]) / 1000 % DAY_S)
    running = None if after else _SINCE_START.fullmatch(text)
    if running and running[1]:
        return Stamp(LOGGER, float(running[1]) % DAY_S)
    if running and len(running[2]) < 10:  # ten digits are Unix time, not 12 days of milliseconds
        return Stamp(LOGGER, int(running[2]) / 1000 % DAY_S)
    if unix := _UNIX.search(text):
        return Stamp.at(LOGGER, float(f"{unix[1]}.{unix[2] or unix[3] or 0}"))
    return None


@lru_cache(maxsize=16)
def _day(text: str) -> int | None:
    found = _DATE.search(text)
    try:
        return (date(*map(int, found.groups())) - EPOCH).days if found else None
    except ValueError:
        return None
