"""Tracks in XML: GPX, Garmin's TCX, KML and Velocitek's VCC, of one boat or of a fleet."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from advisor.errors import UserError
from replay.logs.clock import Entry
from replay.logs.file import LogFile
from replay.logs.records import Item, Reader
from replay.logs.tracks.points import point
from replay.logs.tracks.xml_points import XmlPoints

KINDS = {
    "gpx": "GPX",
    "kml": "KML",
    "trainingcenterdatabase": "TCX",
    "velocitekcontrolcenter": "VCC",
    "vcc": "VCC",
}
SAME_TIME_S = 60.0  # tracks that share more time than this are of different boats
LEAST_SHARE = 0.25  # of the longest track's points; with fewer it is laps, marks or photographs
MAX_TRACKS = 1000
_ROOT = re.compile(rf"<(?:\w{{1,20}}:)?({'|'.join(KINDS)})[\s>]", re.IGNORECASE)
_GROUP = re.compile(r"[<:](?:trk|Folder|Track|Document)[\s>]")


@dataclass(slots=True)
class _Span:
    first_s: float
    last_s: float
    points: int = 0

    def overlaps(self, other: _Span) -> bool:
        return min(self.last_s, other.last_s) - max(self.first_s, other.first_s) > SAME_TIME_S


def xml_reader(file: LogFile, boat: str | None) -> Reader | None:
    """None if the file is none of these. Raises UserError if it has no timed track."""
    head = file.head_text().lstrip()
    root = _ROOT.search(head) if head.startswith("<") else None
    if root is None:
        return None
    kind = KINDS[root[1].lower()]
    probe = XmlPoints(file, kind)
    first = next(iter(probe), None)
    if first is None:
        cause = probe.damage or "it has no track points with times"
        raise UserError(f"{file.path}: {cause}. Export the track again, with its times.")
    is_single = kind in ("TCX", "VCC") or sum(len(_GROUP.findall(t)) for t in file.texts()) < 2
    spans = {first.track: _Span(0, 0, 1)} if is_single else _spans(file, kind)
    others = _others(file, spans, boat)
    if len(file.boats) == 1 and (kind != "KML" or re.fullmatch(r"track \d+", file.boats[0])):
        file.boats = []  # a watch names its track for the sport or the day
    return partial(_entries, file, kind, others)


def _spans(file: LogFile, kind: str) -> dict[str, _Span]:
    spans: dict[str, _Span] = {}
    for track, unix_s, _ in XmlPoints(file, kind):
        span = spans.setdefault(track, _Span(unix_s, unix_s))
        span.first_s, span.last_s = min(span.first_s, unix_s), max(span.last_s, unix_s)
        span.points += 1
        if len(spans) > MAX_TRACKS:
            raise UserError(f"{file.path}: it has over {MAX_TRACKS} tracks. Export fewer.")
    return spans


def _others(file: LogFile, spans: dict[str, _Span], boat: str | None) -> set[str]:
    """The tracks to pass over. Those at other times than our boat's are her other races."""
    most = max(span.points for span in spans.values())
    long = [name for name, span in spans.items() if span.points >= LEAST_SHARE * most]
    boats = [name for name in long if name == long[0] or spans[name].overlaps(spans[long[0]])]
    own = file.choose_boat(boats, boat, also=list(spans))
    if len(boats) > 1:
        return spans.keys() - {own}
    return {name for name, span in spans.items() if name != own and span.overlaps(spans[own])}


def _entries(file: LogFile, kind: str, others: set[str]) -> Iterator[Entry[Item]]:
    for track, unix_s, readings in XmlPoints(file, kind):
        if track not in others:
            yield point(kind, unix_s, *readings)
