"""The saved state on disk. `state.json` is always whole, and so is the save before it."""

from __future__ import annotations

import json
import os
import threading
import zlib
from itertools import count
from pathlib import Path
from typing import Any

from advisor.common.textfile import read_text
from advisor.config import Config
from advisor.core import STATE_VERSION, Advisor
from advisor.errors import UserError
from advisor.service.folder import StateFolder, sync
from advisor.service.limits import MAX_STATE_BYTES
from advisor.service.notices import Condition, cause_of, log

State = dict[str, Any]

CURRENT, PREVIOUS = "state.json", "state.previous.json"
CHECKSUM = "checksum"
FIRST_PARTS = {"instruments", "polar", "course"}  # all that was saved before there was a checksum


class NewerStateError(UserError):
    pass


def advisor_with_state(config: Config, path: Path) -> tuple[Advisor, State]:
    """An advisor that has taken back the state in a file, and that state. Raises UserError."""
    advisor, text = Advisor(config), read_text(path, "saved state", MAX_STATE_BYTES)
    version = None
    try:
        state = json.loads(text)
        version = state.get("version") if isinstance(state, dict) else None
        if isinstance(state, dict):
            _check(state)
        advisor.restore(state)
    except Exception as error:  # whatever is wrong with a file, the boat still needs advice
        newer = type(version) is int and version > STATE_VERSION
        kind = NewerStateError if newer else UserError
        raise kind(f"{path}: {cause_of(error)}") from error
    return advisor, state


def _checksum(state: State) -> str:
    return f"{zlib.crc32(json.dumps(state, sort_keys=True).encode()):08x}"


def _check(state: State) -> None:
    """Takes the checksum out. A part whose name is damaged would else be passed over, and lost."""
    version = state.get("version")
    if CHECKSUM not in state:
        if state.keys() - FIRST_PARTS - {"version"} and FIRST_PARTS - state.keys():
            raise UserError("the saved state is damaged: one of its parts has the wrong name")
    elif state.pop(CHECKSUM) != _checksum(state) and version in range(STATE_VERSION + 1):
        raise UserError("the saved state is damaged: it does not match its checksum")


class StateStore:
    def __init__(self, folder: StateFolder) -> None:
        self.condition = Condition(str(folder.path / CURRENT), problem=None)
        self.set_aside: list[str] = []  # what became of each damaged file
        self._folder = folder
        self._damaged: list[Path] = []  # still in place, so nothing may be saved
        self._saved: str | None = None
        self._writing = threading.Lock()

    def load(self, config: Config) -> tuple[Advisor, State | None]:
        """An advisor with the newest sound state, and that state.

        Raises UserError for a bad config, or for a state from a newer release.
        """
        fresh = Advisor(config)  # first, so that a bad polar is not blamed on the state
        for path in (self._folder.path / CURRENT, self._folder.path / PREVIOUS):
            if not os.path.lexists(path):
                continue
            try:
                loaded = advisor_with_state(config, path)
            except NewerStateError:
                raise
            except UserError as error:
                log.warning("%s", error)
                self._damaged.append(path)
                continue
            log.info("%s: taking up what was learnt before", path)
            break
        else:
            loaded = None
        try:
            self._set_damaged_aside()
        except OSError as error:
            self._failed(error)
        return loaded or (fresh, None)

    def save(self, state: State) -> None:
        """Blocks on the disk. A failure is reported, and leaves the last save as it was."""
        text = json.dumps({**state, CHECKSUM: _checksum(state)}, separators=(",", ":"))
        with self._writing:
            try:
                if text != self._saved:
                    self._folder.claim()
                    self._set_damaged_aside()
                    self._write(text)
                    self._saved = text
            except OSError as error:
                self._failed(error)
            else:
                self.condition.works()

    def _failed(self, error: OSError) -> None:
        self.condition.failed(
            f"cannot save what is learnt ({cause_of(error)}). Advice carries on; check the disk"
        )

    def _write(self, text: str) -> None:
        folder = self._folder.path
        current, draft, kept = folder / CURRENT, folder / ".state.new", folder / ".state.old"
        draft.write_text(text, encoding="ascii")
        sync(draft)
        if current.exists():
            kept.unlink(missing_ok=True)
            try:
                kept.hardlink_to(current)
            except OSError:  # FAT has no links
                kept.write_bytes(current.read_bytes())
                sync(kept)
            kept.replace(folder / PREVIOUS)
        draft.replace(current)
        sync(folder)

    def _set_damaged_aside(self) -> None:
        while self._damaged:
            path = self._damaged[0]
            names = (path.with_name(f"state.damaged-{number}.json") for number in count(1))
            aside = next(name for name in names if not os.path.lexists(name))
            if os.path.lexists(path):
                path.rename(aside)
                self.set_aside.append(f"{path.name} was damaged, and is kept as {aside.name}")
                log.warning("%s", self.set_aside[-1])
            self._damaged.pop(0)
