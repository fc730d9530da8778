"""The backup: one zip file with all that makes this boat's advisor its own, and no secret.

    backup.json       {"version": 1, "time": ..., "kept": [...]}
    settings.json     every key in force that reaches the core, and the sources
    state.json        what has been learnt
    files/DIGEST      each file that those settings name
    recordings/NAME   the parts
    tallies/NAME      their lines in the logbook

The config file's own keys are saved as a phone's settings, so that a new Pi needs no file edited.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from advisor.config import Config
from advisor.config.addresses import SerialAddress, parse_source
from advisor.config.boat import SHIPPED
from advisor.service import store
from advisor.service.logbook.streams import Member, part_members
from advisor.service.logbook.tally import tally_path
from advisor.service.recording.kept import marks_in
from advisor.service.recording.parts import RECORDINGS, list_parts
from advisor.service.recording.start import core_tables, flat, named_files, renamed
from advisor.service.setup import settings as setup
from advisor.service.setup.settings import SOURCES, FileKind, Settings, StoredFile

MANIFEST = "backup.json"
TALLY_MEMBERS = "tallies"


class Manifest(BaseModel):
    version: Literal[1] = 1
    time: Annotated[str, Field(pattern=r"^[\dT:.Z-]{10,30}$")] | None  # the GPS's
    kept: list[str]


def backup_members(
    state_dir: Path, config: Config, phone: Settings, state: store.State, time: str | None
) -> Iterator[Member]:
    """`config` is the one in force. Blocks on the disk, and raises OSError."""
    files = {path: _as_stored(path, config, phone, state_dir) for path in named_files(config)}
    yield MANIFEST, Manifest(time=time, kept=marks_in(state_dir)).model_dump_json().encode()
    yield setup.CURRENT, _portable(config, files).model_dump_json().encode()
    yield store.CURRENT, json.dumps(state).encode()
    by_digest = {file.digest: path for path, file in files.items() if file is not None}
    for digest, path in by_digest.items():
        yield f"{setup.FILES}/{digest}", path.open("rb")
    parts = list_parts(state_dir / RECORDINGS)
    yield from part_members(parts, f"{RECORDINGS}/")
    for path in (tally_path(state_dir, part.number) for part in parts):
        with suppress(FileNotFoundError):
            yield f"{TALLY_MEMBERS}/{path.name}", path.read_bytes()


def _as_stored(path: Path, config: Config, phone: Settings, state_dir: Path) -> StoredFile | None:
    """None for a file that comes with the advisor."""
    if path.parent == SHIPPED:
        return None
    kind: FileKind = "uploaded-polar" if path == config.boat.polar else "file"
    uploaded = (file for file in phone.files() if file.path(state_dir) == path)
    return next(uploaded, None) or StoredFile.of(path, kind, path.name)


def _portable(config: Config, files: dict[Path, StoredFile | None]) -> Settings:
    names = {
        str(path): path.stem.removesuffix("-tacks") if file is None else file.model_dump()
        for path, file in files.items()
    }
    sources = [_without_secret(url) for url in config.service.sources]
    return Settings(
        done=True, values=renamed(flat(core_tables(config)), names) | {SOURCES: sources}
    )


def _without_secret(url: str) -> str:
    address = parse_source(url)
    baud = address.baud if isinstance(address, SerialAddress) else None
    return f"{address}?baud={baud}" if baud else str(address)
