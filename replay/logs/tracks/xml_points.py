"""Streams the timed points out of XML, so that a season's track takes no more memory than a race's.

The dialects differ little. A point is an element (GPX's trkpt, a Trackpoint, KML's Placemark) whose
attributes or descendants give a time and a place. Only KML's Track lists all its times first.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from advisor.common.units import KNOT_MS
from advisor.errors import UserError
from advisor.instruments.readings import Fix, GroundTrack, Reading
from replay.logs.file import LogFile
from replay.logs.tables.times import Spelling
from replay.logs.tracks.points import LATEST_S

MAX_FIELD_CHARS = 300
# The parser keeps every open element, every name, and a tag or comment until its end.
MAX_DEPTH, MAX_NAMES, MAX_TAG_CHARS = 64, 2000, 1 << 20
MAX_IDLE_ELEMENTS = 500_000  # with no point among them
MAX_TRACK_TIMES = 2_000_000

_POINTS = {"GPX": "trkpt", "TCX": "trackpoint", "VCC": "trackpoint", "KML": "placemark"}
_GROUPS = ("trk", "folder", "document")
# The folders within a boat's, if she carried two trackers.
_TRACTRAC_USED, _TRACTRAC_SPARE = "Used positions", "Backup positions"
_FIELDS = {
    **dict.fromkeys(("time", "datetime", "when", "begin"), "time"),
    **dict.fromkeys(("lat", "latitude", "latitudedegrees"), "lat"),
    **dict.fromkeys(("lon", "longitude", "longitudedegrees"), "lon"),
    **{name: name for name in ("speed", "course", "heading", "coordinates", "coord", "name")},
}
_CONTROLS = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # XML allows none
_BARE_AMPERSAND = re.compile(r"&(?=[#\w]*[^#\w;])|&(?!(?:amp|lt|gt|quot|apos);)(?=[a-zA-Z]+;)")
_YEAR_FIRST = re.compile(r"\d{4}\D|\d{8}")


class TrackPoint(NamedTuple):
    track: str  # its name
    unix_s: float
    readings: tuple[Reading, ...]


class XmlPoints:
    """Raises UserError for XML that would take unbounded memory. Damage only ends it."""

    def __init__(self, file: LogFile, kind: str) -> None:
        self.damage: str | None = None
        self._file, self._kind = file, kind
        self._open: list[str] = []
        self._names: dict[str, str] = {}  # as written, and as compared
        self._groups: list[str] = [""]
        self._point: dict[str, str] | None = None
        self._text: str | None = None
        self._times, self._placed = array("d"), 0  # of a KML Track
        self._ready: list[TrackPoint] = []
        self._unreadable = self._idle = self._unnamed = 0

    def __iter__(self) -> Iterator[TrackPoint]:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.StartDoctypeDeclHandler = self._doctype
        fed = 0
        try:
            for text in self._file.texts():
                text = _CONTROLS.sub("", text if fed else text.lstrip())
                text = _BARE_AMPERSAND.sub("&amp;", text) if "&" in text else text
                parser.Parse(text)
                fed += len(text.encode())
                if fed - parser.CurrentByteIndex > MAX_TAG_CHARS:
                    self._refuse("a tag or comment runs on for over 1 MB")
                ready, self._ready = self._ready, []
                yield from ready
            parser.Parse("", True)
        except expat.ExpatError as error:
            self.damage = f"damaged at line {error.lineno} ({expat.ErrorString(error.code)})"
            self._file.note(f"{self.damage}; what came before was read")
        yield from self._ready
        if self._unreadable:
            self._file.note(f"passed over {self._unreadable} points with no time or place")

    def _refuse(self, cause: str) -> NoReturn:
        raise UserError(f"{self._file.path}: {cause}. Export the track again.")

    def _doctype(self, name: str, system: str | None, public: str | None, inline: bool) -> None:
        if inline:
            self._refuse(f"{self._kind} has no XML entities")

    def _name(self, written: str) -> str:
        if (name := self._names.get(written)) is None:
            name = self._names[written] = written.rpartition(":")[2].lower()
            if len(self._names) > MAX_NAMES or len(written) > MAX_FIELD_CHARS:
                self._refuse("its XML has too many or too long names for a track")
        return name

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = self._name(tag)
        given = {self._name(key): value for key, value in attributes.items()} if attributes else {}
        self._open.append(name)
        self._idle += 1
        if len(self._open) > MAX_DEPTH:
            self._refuse("its XML is nested too deeply for a track")
        if self._idle > MAX_IDLE_ELEMENTS:
            self._refuse("its XML runs on and on with no timed point")
        self._text = "" if name in _FIELDS else None
        if name == _POINTS[self._kind]:
            self._point = {_FIELDS[key]: value for key, value in given.items() if key in _FIELDS}
        elif name in _GROUPS:
            self._unnamed += 1
            self._groups.append(f"track {self._unnamed}")
        elif name == "track":
            self._times, self._placed = array("d"), 0

    def _characters(self, text: str) -> None:
        if self._text is not None:
            self._text = (self._text + text).lstrip()[:MAX_FIELD_CHARS]

    def _end(self, tag: str) -> None:
        name, text, self._text = self._open.pop(), self._text, None
        parent = self._open[-1] if self._open else ""
        if name in _GROUPS:
            self._groups.pop()
        elif text is not None and name == "name" and parent in _GROUPS:
            is_boats_own = text.strip() == _TRACTRAC_USED
            self._groups[-1] = (
                self._groups[-2] if is_boats_own else text.strip() or self._groups[-1]
            )
        elif self._point is None:
            return
        elif name == _POINTS[self._kind]:
            point, self._point = self._point, None
            if self._kind != "KML" or point.keys() >= {"time", "coordinates"}:
                self._add(self._groups[-1], _unix_s(point.get("time", "")), point)
        elif text is not None and parent == "track":
            self._along_track(name, text, self._point.get("name") or self._groups[-1])
        elif text is not None and (name != "coordinates" or parent == "point" or _is_step(text)):
            self._point.setdefault(_FIELDS[name], text.strip())

    def _along_track(self, name: str, text: str, track: str) -> None:
        if name == "when":
            self._times.append(_unix_s(text))
            self._idle -= 1
            if len(self._times) > MAX_TRACK_TIMES:
                self._refuse(f"one track has over {MAX_TRACK_TIMES:,} points")
        elif name == "coord" and self._placed < len(self._times):
            self._add(track, self._times[self._placed], {"coordinates": text})
            self._placed += 1

    def _add(self, track: str, unix_s: float, fields: dict[str, str]) -> None:
        if track == _TRACTRAC_SPARE:
            return
        try:
            if not 0 < unix_s < LATEST_S:
                raise ValueError
            self._ready.append(TrackPoint(track, unix_s, tuple(self._readings(fields))))
            self._idle = 0
        except (KeyError, ValueError):
            self._unreadable += 1

    def _readings(self, fields: dict[str, str]) -> Iterator[Reading]:
        if self._kind == "KML":
            lon, lat, *_ = fields["coordinates"].replace(",", " ").split()
        else:
            lat, lon = (fields[name].replace(",", ".") for name in ("lat", "lon"))
        yield Fix(float(lat), float(lon))
        course, unit_kn = ("heading", 1.0) if self._kind == "VCC" else ("course", 1 / KNOT_MS)
        speed, cog_deg = _optional(fields.get("speed")), _optional(fields.get(course))
        if speed >= 0 and cog_deg >= 0:  # phones write -1 for unknown
            yield GroundTrack(speed * unit_kn, cog_deg)


def _is_step(coordinates: str) -> bool:
    """A line of one step, timed at its start, as Velocitek's and Garmin's KML have."""
    return len(coordinates.split()) == 2 and len(coordinates) < MAX_FIELD_CHARS


def _optional(text: str | None) -> float:
    try:
        return float(text.replace(",", ".")) if text else -1.0
    except ValueError:
        return -1.0


def _unix_s(text: str) -> float:
    """0 if it is no date and time. With no zone it is UTC, as all these formats say."""
    text = text.strip()
    if len(text) <= len("yyyy-mm-dd") or not _YEAR_FIRST.match(text):
        return 0.0
    try:
        utc = datetime.fromisoformat(text)
        return (utc if utc.tzinfo else utc.replace(tzinfo=UTC)).timestamp()
    except (ValueError, OverflowError):
        pass
    try:
        when = Spelling("ymd").read(text)
    except ValueError:
        return 0.0
    return when.seconds if when.dated else 0.0
