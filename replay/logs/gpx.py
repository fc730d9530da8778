"""GPX tracks. The XML is streamed, so a season's track takes no more memory than a race's."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from xml.parsers import expat

from advisor.common.units import KNOT_MS
from advisor.errors import UserError
from advisor.instruments.readings import Fix, GroundTrack, Reading, Utc
from replay.logs.clock import Entry, Stamp
from replay.logs.file import LogFile
from replay.logs.records import ROW, Item, Reader

MAX_FIELD_CHARS = 100
_FIELDS = ("time", "speed", "course")  # speed and course: GPX 1.0's own, or Garmin's extension


def gpx_reader(file: LogFile) -> Reader | None:
    """None if the file is no GPX. Raises UserError if it has no timed track."""
    head = "\n".join(file.head_lines()).lstrip()
    if not (head.startswith("<") and re.search(r"<(?:\w+:)?gpx[\s>]", head)):
        return None
    probe = _Track(file)
    if next(probe.entries(), None) is None:
        cause = probe.damage or "it has no track points with times"
        raise UserError(f"{file.path}: {cause}. Export the track, with its times, as GPX.")
    return _Track(file).entries


class _Track:
    def __init__(self, file: LogFile) -> None:
        self.damage: str | None = None
        self._file = file
        self._point: dict[str, str] | None = None
        self._field: str | None = None
        self._ready: list[Entry[Item]] = []
        self._unreadable = 0

    def entries(self) -> Iterator[Entry[Item]]:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text, self._refuse_entity
        try:
            for count, text in enumerate(self._file.texts()):
                parser.Parse(text if count else text.lstrip())
                ready, self._ready = self._ready, []
                yield from ready
            parser.Parse("", True)
        except expat.ExpatError as error:
            self.damage = f"damaged at line {error.lineno} ({expat.ErrorString(error.code)})"
            self._file.note(f"{self.damage}; what came before was read")
        yield from self._ready
        if self._unreadable:
            self._file.note(f"passed over {self._unreadable} points with no time or place")

    def _refuse_entity(self, *_: object) -> None:
        raise UserError(f"{self._file.path}: GPX has no XML entities. Export the track again.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        self._field = name if name in _FIELDS else None
        if name == "trkpt":
            self._point = {key: attributes.get(key, "") for key in ("lat", "lon")}
        elif self._point is not None and self._field:
            self._point[name] = ""

    def _text(self, text: str) -> None:
        if self._point is not None and self._field:
            self._point[self._field] = (self._point[self._field] + text).strip()[:MAX_FIELD_CHARS]

    def _end(self, tag: str) -> None:
        self._field = None
        if self._point is not None and tag.rpartition(":")[2] == "trkpt":
            try:
                self._ready.append(_entry(self._point))
            except (KeyError, ValueError, OverflowError):
                self._unreadable += 1
            self._point = None


def _entry(point: dict[str, str]) -> Entry[Item]:
    utc = datetime.fromisoformat(point["time"])
    utc = utc if utc.tzinfo else utc.replace(tzinfo=UTC)
    readings: list[Reading] = [Utc(utc), Fix(float(point["lat"]), float(point["lon"]))]
    if point.get("speed") and point.get("course"):
        readings.append(GroundTrack(float(point["speed"]) / KNOT_MS, float(point["course"])))
    return Entry((tuple(readings), "GPX"), ROW, Stamp.at("row", utc.timestamp()))
