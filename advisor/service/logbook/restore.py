"""Restores a backup so that a power cut at any moment loses nothing.

The worker unpacks and checks it in a scratch folder, laid out as the state folder is. One rename
then makes it `restoring`. The service restarts, and moves those files into place before it reads
any; if it is cut short there, the next start goes on. Recordings are added to those aboard, and
the learning and settings that are replaced are kept.

Members are looked up by names that we make, or matched and renamed. None is used as a path.
"""

from __future__ import annotations

import gzip
import re
import shutil
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import IO

from advisor.config import Config
from advisor.errors import UserError
from advisor.service import store
from advisor.service.folder import put, room_bytes, sync
from advisor.service.limits import MAX_SETTINGS_BYTES, MAX_STATE_BYTES
from advisor.service.logbook.backup import MANIFEST, TALLY_MEMBERS, Manifest
from advisor.service.logbook.tally import MAX_TALLY_BYTES, tally_path
from advisor.service.recording import Part
from advisor.service.recording.format import MAX_ROW_BYTES
from advisor.service.recording.kept import KEPT, run_mark
from advisor.service.recording.parts import (
    PART_NAME,
    RECORDINGS,
    Number,
    list_parts,
    open_part,
    part_name,
    time_in_name,
)
from advisor.service.recording.start import core_tables, flat
from advisor.service.setup import settings as setup
from advisor.service.setup.settings import SOURCES, Settings, StoredFile, read_settings

RESTORING = "restoring"  # in the state folder
MAX_MEMBERS = 100_000
MAX_FILE_BYTES = 1_000_000_000
MAX_PART_BYTES = 100_000_000  # the recorder's end at 16 MB
NOT_A_BACKUP = "this is not a whole backup from the advisor's logbook"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, RecursionError)
_SPAN = re.compile(r"\d{8}T\d{4}Z-\d{8}T\d{4}Z", re.ASCII)


def stage(backup: Path, out: Path, state_dir: Path, base: Config, first_run: int) -> str:
    """Unpacks and tries a backup, and says what it holds. New runs are numbered from `first_run`.

    Raises UserError.
    """
    out.mkdir()
    try:
        with zipfile.ZipFile(backup) as archive:
            members = archive.infolist()
            if len(members) > MAX_MEMBERS or any(m.compress_type not in (0, 8) for m in members):
                raise UserError(NOT_A_BACKUP)
            if sum(member.file_size for member in members) > room_bytes(out):
                raise UserError("there is no room for it on the disk. Delete some outings")
            manifest = _manifest(archive, out)
            _stage_settings(archive, out, base)
            runs, added = _stage_recordings(archive, out, state_dir, first_run)
    except _DAMAGE as error:
        raise UserError(NOT_A_BACKUP) from error
    marks = [mark for mark in manifest.kept if _SPAN.fullmatch(mark)]
    marks += [run_mark(new) for old, new in runs.items() if run_mark(old) in manifest.kept]
    (out / KEPT).mkdir(parents=True)
    for mark in marks[:MAX_MEMBERS]:
        (out / KEPT / mark).touch()
    for path in (*out.rglob("*"), out):
        sync(path)
    made = f"from {manifest.time[:10]}" if manifest.time else "with no date"
    recordings = f"{added or 'no'} recording{'' if added == 1 else 's'}"
    return f"a backup {made}: settings, learning, and {recordings} not yet aboard"


def commit(staged: Path, state_dir: Path) -> None:
    """From here on the restore will happen. Raises OSError."""
    staged.rename(state_dir / RESTORING)
    sync(state_dir)


def finish(state_dir: Path) -> bool:
    """Whether there was a restore to finish. Each step can be run again. Raises OSError."""
    staged = state_dir / RESTORING
    if not staged.is_dir():
        return False
    folders = set()
    for path in sorted(staged.glob("*/**/*")):
        target = state_dir / path.relative_to(staged)
        if path.is_file() and not (path.parent.name == RECORDINGS and target.exists()):
            target.parent.mkdir(parents=True, exist_ok=True)
            path.replace(target)
            folders |= {target.parent, target.parent.parent}
    for folder in folders:  # once each: a sync for each of a season's parts would take minutes
        sync(folder)
    names = (state_dir / f"state.before-restore-{number}.json" for number in count(1))
    replaced = {
        setup.CURRENT: state_dir / setup.PREVIOUS,
        store.CURRENT: next(name for name in names if not name.exists()),
    }
    for name, kept in replaced.items():
        if (staged / name).exists():
            with suppress(FileNotFoundError):
                put(state_dir / name, kept)
            put(staged / name, state_dir / name)
    shutil.rmtree(staged)
    return True


def _unpack(archive: zipfile.ZipFile, name: str, path: Path, max_bytes: int) -> Path:
    if archive.getinfo(name).file_size > max_bytes:  # no more than this is ever read
        raise UserError(NOT_A_BACKUP)
    path.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(name) as member, path.open("wb") as file:
        shutil.copyfileobj(member, file)
    return path


def _manifest(archive: zipfile.ZipFile, out: Path) -> Manifest:
    path = _unpack(archive, MANIFEST, out / MANIFEST, MAX_SETTINGS_BYTES)
    try:
        return Manifest.model_validate_json(path.read_bytes())
    except ValueError as error:
        raise UserError("this backup is damaged, or from a newer release") from error


def _stage_settings(archive: zipfile.ZipFile, out: Path, base: Config) -> None:
    path = _unpack(archive, setup.CURRENT, out / setup.CURRENT, MAX_SETTINGS_BYTES)
    saved, own = read_settings(path), flat(core_tables(base))
    for file in saved.files():
        draft = _unpack(archive, f"{setup.FILES}/{file.digest}", out / "draft", MAX_FILE_BYTES)
        found = StoredFile.of(draft, file.kind, file.label)
        if found != file:
            raise UserError(f"{file.label} is damaged in this backup")
        found.take_in(draft, out)
    values = dict.fromkeys(own) | saved.values
    settings = Settings(done=True, values={k: v for k, v in values.items() if v != own.get(k)})
    config = settings.over(base, out)
    if sources := [url for url in config.service.sources if base.setup.may_open(url)]:
        settings = settings.changed({SOURCES: sources})
    else:
        settings = settings.changed({}, without=[SOURCES])
    path.write_text(settings.model_dump_json(), encoding="utf-8")
    state = _unpack(archive, store.CURRENT, out / store.CURRENT, MAX_STATE_BYTES)
    try:
        store.advisor_with_state(config, state)
    except UserError as error:
        raise UserError(str(error).replace(f"{out}/", "")) from error


def _stage_recordings(
    archive: zipfile.ZipFile, out: Path, state_dir: Path, first_run: int
) -> tuple[dict[int, int], int]:
    """The new number of each run, and how many parts were not aboard already."""
    aboard = {
        part.number: _run_id(partial(open_part, part))
        for part in list_parts(state_dir / RECORDINGS)
    }
    by_id = {run_id: number[0] for number, run_id in aboard.items() if run_id}
    numbers, runs, taken = count(first_run), dict[int, int](), set(aboard)
    for name in sorted(archive.namelist()):
        folder, _, rest = name.partition("/")
        if folder != RECORDINGS or (match := PART_NAME.fullmatch(rest)) is None or len(rest) > 60:
            continue
        old = int(match[1]), int(match[2])
        if old[0] not in runs:
            run_id = _run_id(partial(archive.open, name))
            runs[old[0]] = by_id.get(run_id or "") or next(numbers)
        if (new := (runs[old[0]], old[1])) not in taken:
            taken.add(new)
            utc = time_in_name(rest)
            own_name = part_name(new, utc.isoformat() if utc else None) + (
                ".gz" if match[4] else ""
            )
            _unpack(archive, name, out / RECORDINGS / own_name, MAX_PART_BYTES)
            _stage_tally(archive, old, tally_path(out, new))
    return runs, len(taken) - len(aboard)


def _stage_tally(archive: zipfile.ZipFile, old: Number, path: Path) -> None:
    with suppress(KeyError):
        _unpack(archive, f"{TALLY_MEMBERS}/{tally_path(Path(), old).name}", path, MAX_TALLY_BYTES)


def _run_id(opened: Callable[[], IO[bytes]]) -> str | None:
    """What tells the same run under two numbers. None for a damaged part."""
    with suppress(UserError, OSError, EOFError, zlib.error), opened() as raw:
        is_packed = raw.read(2) == b"\x1f\x8b"
        raw.seek(0)
        file = gzip.GzipFile(fileobj=raw) if is_packed else raw
        return Part([file.readline(MAX_ROW_BYTES)], "a part").header.run
    return None
