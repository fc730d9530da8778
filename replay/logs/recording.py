"""The daemon's own recordings, whose events already have their exact times."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from advisor.service.events import Event, NewSettings
from advisor.service.recording import Part, Start
from replay.logs.clock import BREAK_S
from replay.logs.file import LogFile


def read_part(file: LogFile) -> Part:
    """Raises UserError if the header is damaged, or from a newer release."""
    return Part(file.chunks(), file.path)


def recorded_events(files: Iterable[LogFile], from_s: float) -> Iterator[tuple[Event, bool]]:
    """Each event, no earlier than `from_s`, and whether all before it in its run are there."""
    before: Part | None = None
    settings = Start(config={}, files={}, state=None)
    offset_s = last_s = from_s
    for file in files:
        part = read_part(file)
        whole = part.follows(before)
        if before is not None and not (whole or _goes_on(before, part)):
            offset_s = last_s + BREAK_S
            file.note("another run of the advisor; for exactly what it said, replay it alone")
            start = part.header.start.model_copy(update={"state": None})
            if changed := start.keys_unlike(settings):
                yield NewSettings(offset_s, changed, start), False
        elif not whole:
            file.note("some of this run is missing before here, so the replay is not exact")
        settings = part.header.start
        for event in part:
            if isinstance(event, NewSettings):
                settings = event.start
            if offset_s or event.t_s < last_s:
                event = replace(event, t_s=max(event.t_s + offset_s, last_s))
            yield event, whole
            last_s, whole = event.t_s, True
        if part.damaged_rows:
            file.note(f"passed over {part.damaged_rows} damaged rows, so the replay is not exact")
        before = part


def _goes_on(before: Part, part: Part) -> bool:
    first, second = before.header, part.header
    return first.run == second.run and first.events_before < second.events_before
