"""Logs of what came down the wire: NMEA 0183, NMEA 2000 and Signal K, alone or mixed.

The advisor decodes these lines itself, as it does live. Here they are only given their times.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice
from typing import Any

from advisor.instruments.formats import signalk
from advisor.instruments.formats.n2k.analyzer import analyzer_message
from advisor.instruments.readings import Utc
from replay.logs import n2k, nmea0183
from replay.logs.clock import Entry, Stamp
from replay.logs.file import LogFile
from replay.logs.records import Item, Reader
from replay.logs.stamps import logger_stamp

MAX_JUNK_CHARS = 200  # the rest of a line that holds nothing is not worth keeping
SAMPLE_LINES = 2000


def line_reader(file: LogFile, least_share: float = 0.0) -> Reader | None:
    """None unless more than `least_share` of the lines at the start are of these kinds."""
    head = [line for line in file.head_lines() if line.strip()]
    deltas = list(filter(None, map(_delta, map(_unquoted, head[:SAMPLE_LINES]))))
    known = filter(_is_message, head)
    needed = int(least_share * len(head))
    if len(deltas) > needed or next(islice(known, needed, None), None):
        return _Lines(file, deltas).entries
    return None


def _is_message(line: str) -> bool:
    return bool(nmea0183.SENTENCE.search(line) or n2k.entry(line) or _decoded_entry(line))


class _Lines:
    def __init__(self, file: LogFile, deltas: list[dict[str, Any]]) -> None:
        self._file = file
        self._own = _own_vessel(deltas)
        self._has_hello = any("self" in delta for delta in deltas)
        self._has_gps_time = b"navigation.datetime" in file.head

    def entries(self) -> Iterator[Entry[Item]]:
        if self._own is not None and not self._has_hello:
            yield Entry(json.dumps({"self": self._own}), None, None)
        for line in self._file.lines():
            if not (line := line.strip()) or line[0] == "#":
                continue
            if "{" in line and (delta := _delta(line := _unquoted(line))):
                yield from self._delta_entries(line, delta)
            elif "{" in line and (decoded := _decoded_entry(line)):
                yield decoded
            elif sentences := nmea0183.entries(line):
                yield from sentences
            else:
                yield n2k.entry(line) or Entry(line[:MAX_JUNK_CHARS], None, None)

    def _delta_entries(self, line: str, delta: dict[str, Any]) -> Iterator[Entry[Item]]:
        start = line.index("{")
        stamp, utc = logger_stamp(line[:start]), None
        ours = signalk.vessel_of(delta.get("context") or "self") in ("self", self._own)
        update = next(iter(signalk.updates_of(delta)), {})
        if ours and (utc := _timestamp(update)):
            # Each device may stamp its own updates, and their clocks need not agree.
            device = signalk.source_of(update)[0]
            stamp = stamp or Stamp.at(device, utc.timestamp())
        yield Entry(line[start:], None, stamp)
        if utc and not self._has_gps_time and '"navigation.position"' in line:
            yield Entry(((Utc(utc),), "Signal K time stamps"), None, None)


def _unquoted(line: str) -> str:
    """JSON that is the last cell of a CSV row, as in OpenCPN's VDR, has its quotes doubled."""
    return line.removesuffix('"').replace('""', '"') if '"{""' in line else line


def _json(line: str) -> dict[str, Any]:
    try:
        document: dict[str, Any] = json.loads(line[line.index("{") :])
    except (ValueError, RecursionError):
        return {}
    return document


def _delta(line: str) -> dict[str, Any] | None:
    delta = _json(line)
    return delta if "updates" in delta or "self" in delta else None


def _decoded_entry(line: str) -> Entry[Item] | None:
    """A message that canboat or gpsd has decoded into JSON."""
    document = _json(line)
    message = analyzer_message(document) or ("class" in document and document)
    if not message:
        return None
    start, time = line.index("{"), message.get("timestamp") or message.get("time")
    stamp = logger_stamp(line[:start]) or logger_stamp(str(time or "")[:40])
    return Entry(line[start:], None, stamp)


def _own_vessel(deltas: list[dict[str, Any]]) -> str | None:
    """By the server's hello, else the vessel with instruments, else the one that reports most."""
    for delta in deltas:
        if "self" in delta:
            return signalk.vessel_of(delta["self"])
    surest = max(map(signalk.tells_own_boat, deltas), default=0)
    telling = [delta for delta in deltas if signalk.tells_own_boat(delta) == surest]
    vessels = Counter(signalk.vessel_of(delta.get("context") or "self") for delta in telling)
    return vessels.most_common(1)[0][0] if vessels else None


def _timestamp(update: dict[str, Any]) -> datetime | None:
    source = update.get("source")
    text = update.get("timestamp") or (source.get("timestamp") if isinstance(source, dict) else "")
    try:
        utc = datetime.fromisoformat(text or "")
    except (TypeError, ValueError):
        return None
    return utc if utc.tzinfo else utc.replace(tzinfo=UTC)
