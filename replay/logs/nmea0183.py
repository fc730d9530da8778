"""Finds the sentences in a line of a log, and whatever times the line carries."""

from __future__ import annotations

import re
from datetime import date
from functools import lru_cache
from itertools import pairwise

from replay.logs import n2k
from replay.logs.clock import Entry, Stamp
from replay.logs.records import Item
from replay.logs.stamps import EPOCH, logger_stamp

SENTENCE = re.compile(r"[$!](?:[A-Z]|--)[A-Z0-9]{3,7},")
USUAL_HZ = 1.0

# Where a sentence begins, with its TAG block if it has one.
_START = re.compile(r"(?:\\[a-z]:[^\\$!]*\\)*[$!](?=(?:[A-Z]|--)[A-Z0-9]{3})")
_TAG_TIME = re.compile(r"[\\,]c:(\d{9,13}(?:\.\d+)?)")
_AFTER_CHECKSUM = re.compile(r"(.*\*[0-9A-Fa-f]{2})([\s,;\"].*)")
_TIME = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-5]\d(?:\.\d*)?)")
_TIME_FIELD = {"RMC": 1, "GGA": 1, "GNS": 1, "ZDA": 1, "GLL": 5}
_CARRY_N2K = frozenset({"PCDIN", "MXPGN", "PDGY,"})
_UNSTEADY = frozenset({"VDM", "GSV", "GSA", "TXT", "RTE", "WPL"})  # sent in bursts of any size


def entries(line: str) -> list[Entry[Item]]:
    """One for each sentence in the line."""
    if line[0] == "$" and line[-3:-2] == "*" and line.count("$") == 1 and "!" not in line:
        return [_entry(line, None)]
    starts = (
        [match.start() for match in _START.finditer(line)] if "$" in line or "!" in line else []
    )
    stamp, found = logger_stamp(line[: starts[0]]) if starts else None, []
    for start, end in pairwise([*starts, len(line)]):
        text = line[start:end].rstrip(' \t"')
        if text[-3:-2] != "*" and (parts := _AFTER_CHECKSUM.fullmatch(text)):
            text, stamp = parts[1], stamp or logger_stamp(parts[2], after=True)
        if text[0] == "\\" and (tag := _TAG_TIME.search(text, 0, text.rindex("\\"))):
            stamp = stamp or logger_stamp(tag[1])
        found.append(_entry(text, stamp))
    return found


def _entry(text: str, stamp: Stamp | None) -> Entry[Item]:
    sentence = text[text.rfind("\\") + 1 :] if text[0] == "\\" else text
    name, sentence_type = sentence[1:6], sentence[3:6]
    if sentence_type in _TIME_FIELD:
        stamp = stamp or _gps_stamp(name, sentence.partition("*")[0].split(","))
    elif name in _CARRY_N2K:
        return n2k.entry(text, stamp) or Entry(text, None, stamp)
    elif sentence_type == "MWV" and ",T," in sentence:
        name += "T"
    return Entry(text, None if sentence_type in _UNSTEADY else (name, USUAL_HZ), stamp)


def _gps_stamp(name: str, fields: list[str]) -> Stamp | None:
    place = _TIME_FIELD[name[2:]]
    time = _TIME.fullmatch(fields[place]) if len(fields) > place else None
    if time is None:
        return None
    day = None
    if name[2:] == "RMC" and len(fields) > 9:
        day = _day(fields[9])
    elif name[2:] == "ZDA" and len(fields) > 4:
        day = _day(fields[2] + fields[3] + fields[4][-2:])
    return Stamp(name, int(time[1]) * 3600 + int(time[2]) * 60 + float(time[3]), day)


@lru_cache(maxsize=16)
def _day(ddmmyy: str) -> int | None:
    try:
        year = 1980 + (int(ddmmyy[4:]) - 80) % 100  # GPS began in 1980
        return (date(year, int(ddmmyy[2:4]), int(ddmmyy[:2])) - EPOCH).days
    except ValueError:
        return None
