"""The debriefs that have been made aboard, each in a folder named for its outing."""

from __future__ import annotations

import shutil
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

from advisor.service.folder import sync
from advisor.service.recording.parts import Number

DEBRIEFS = "logbook/debriefs"  # in the state folder
MADE_FROM = "made.json"
PAGE, GPX, CSV = "debrief.html", "track.gpx", "track.csv"
MAX_DEBRIEFS = 20  # an older one is made again when it is asked for
STALE_S = 60  # of sailing


class Made(BaseModel):
    """What a debrief was made from, and how many races it found."""

    parts: list[Number]
    sailed_s: int | None  # None if its parts had not been tallied
    last_time: str | None
    races: int

    def lacks(self, sailed_s: int, parts: int) -> bool:
        """Whether the outing has grown since."""
        if self.sailed_s is None:
            return parts > len(self.parts)
        return sailed_s > self.sailed_s + STALE_S


def read_made(folder: Path) -> Made | None:
    try:
        return Made.model_validate_json((folder / MADE_FROM).read_bytes())
    except (OSError, ValueError):
        return None


def shelve(draft: Path, made: Made, folder: Path) -> None:
    """Puts a finished debrief in its place, whole, and removes the oldest."""
    (draft / MADE_FROM).write_text(made.model_dump_json())
    for path in (*draft.iterdir(), draft):
        sync(path)
    folder.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileNotFoundError):
        folder.replace(draft.with_name("replaced"))
    draft.replace(folder)
    others = [path for path in folder.parent.iterdir() if path != folder]
    for path in sorted(others, key=lambda path: path.stat().st_mtime)[: 1 - MAX_DEBRIEFS]:
        shutil.rmtree(path, ignore_errors=True)
