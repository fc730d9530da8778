"""Recordings grouped into outings: one for each day where the phone is, or each undated run."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo, available_timezones

from advisor.service.folder import sync
from advisor.service.logbook.tally import tally_path
from advisor.service.recording.kept import KEPT, covers, marks_in, run_mark, span_mark
from advisor.service.recording.parts import RECORDINGS, PartFile, list_parts

_zones: set[str] = set()


@dataclass(frozen=True, slots=True)
class Outing:
    name: str  # 2025-06-14, or run000012
    mark: str  # that keeps it
    parts: tuple[PartFile, ...]  # in sailing order
    kept: bool


def zone_named(name: str | None) -> tzinfo:
    """UTC unless the name is on the system's list, so that it cannot lead to another file."""
    if not _zones:
        _zones.update(available_timezones())
    return ZoneInfo(name) if name and name in _zones else UTC


def list_outings(state_dir: Path, zone: tzinfo) -> list[Outing]:
    """Newest first. An undated run is placed after the run before it."""
    parts, marks = list_parts(state_dir / RECORDINGS), marks_in(state_dir)
    groups: dict[tuple[str, str], list[PartFile]] = {}
    places: dict[tuple[str, str], tuple[datetime, int]] = {}
    utc = datetime.min.replace(tzinfo=UTC)
    for part in parts:
        utc, key = part.utc or utc, _name_and_mark(part, zone)
        groups.setdefault(key, []).append(part)
        places[key] = max(places.get(key, (utc, 0)), (utc, part.number[0]))
    return [
        Outing(
            *key,
            tuple(sorted(groups[key], key=lambda part: (part.utc or utc, part.number))),
            any(covers(mark, part) for mark in marks for part in groups[key]),
        )
        for key in sorted(groups, key=places.__getitem__, reverse=True)
    ]


def set_kept(state_dir: Path, outing: Outing, kept: bool) -> None:
    folder = state_dir / KEPT
    folder.mkdir(parents=True, exist_ok=True)
    if kept:
        (folder / outing.mark).touch()
    else:
        for mark in marks_in(state_dir):
            if any(covers(mark, part) for part in outing.parts):
                (folder / mark).unlink()
    sync(folder)


def delete(state_dir: Path, outing: Outing) -> None:
    numbers = {part.number for part in outing.parts}
    # A part may be on disk twice, plain and compressed.
    while parts := [p for p in list_parts(state_dir / RECORDINGS) if p.number in numbers]:
        for part in parts:
            part.path.unlink(missing_ok=True)
            tally_path(state_dir, part.number).unlink(missing_ok=True)


def _name_and_mark(part: PartFile, zone: tzinfo) -> tuple[str, str]:
    with suppress(OverflowError):  # a name may claim any year
        if part.utc is not None:
            day: date = part.utc.astimezone(zone).date()
            start = datetime.combine(day, time(), zone)
            return day.isoformat(), span_mark(start, start + timedelta(days=1))
    return run_mark(part.number[0]), run_mark(part.number[0])
