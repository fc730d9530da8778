"""Which recordings the crew has asked to keep. Each wish is an empty file, which cannot be torn.

A day is kept by its span of time, so that parts still to be recorded in it are kept too. A run
with no GPS time is kept by its number.
"""

from __future__ import annotations

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from advisor.service.recording.parts import STAMP, PartFile

KEPT = "logbook/kept"  # in the state folder


def span_mark(start: datetime, end: datetime) -> str:
    return f"{start.astimezone(UTC):{STAMP}}-{end.astimezone(UTC):{STAMP}}"


def run_mark(run: int) -> str:
    return f"run{run:06d}"


def marks_in(state_dir: Path) -> list[str]:
    try:
        return sorted(path.name for path in (state_dir / KEPT).iterdir())
    except FileNotFoundError:
        return []


def covers(mark: str, part: PartFile) -> bool:
    start, _, end = mark.partition("-")
    if part.utc is not None and end:
        return start <= f"{part.utc:{STAMP}}" < end
    return mark == run_mark(part.number[0])


def kept_in(state_dir: Path) -> Callable[[PartFile], bool]:
    """Raises OSError if the wishes cannot be read: nothing may then be removed."""
    marks = marks_in(state_dir)
    return lambda part: any(covers(mark, part) for mark in marks)
