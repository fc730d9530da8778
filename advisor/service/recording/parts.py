"""The parts on disk: their names, their dates, and the cap on the folder.

Runs are numbered, because a Pi's date is wrong at boot. A file is ours only if both its name and
its first bytes say so; no other is counted, changed or removed.
"""

from __future__ import annotations

import gzip
import os
import re
import shutil
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

from advisor.service.folder import sync
from advisor.service.recording.format import MAGIC

Number = tuple[int, int]  # the run, and the part within it

RECORDINGS = "recordings"  # in the state folder
STAMP = "%Y%m%dT%H%MZ"
PART_NAME = re.compile(r"run(\d{6,})-(\d{4,})(?:-(\d{8}T\d{4}Z))?\.rec(\.gz)?", re.ASCII)


@dataclass(frozen=True, slots=True)
class PartFile:
    number: Number
    path: Path
    size_bytes: int
    utc: datetime | None  # when it began; a part with no GPS time takes its neighbour's in the run


def part_name(number: Number, utc: str | None = None) -> str:
    """`utc` is ISO 8601, from the GPS."""
    label = "" if utc is None else f"-{re.sub('[-:]', '', utc[:16])}Z"
    return f"run{number[0]:06d}-{number[1]:04d}{label}.rec"


def time_in_name(name: str) -> datetime | None:
    if (match := PART_NAME.fullmatch(name)) and match[3]:
        with suppress(ValueError):
            return datetime.fromisoformat(match[3])
    return None


def next_run(folder: Path) -> int:
    return 1 + max((number[0] for number, _ in _named_like_ours(folder)), default=0)


def list_parts(folder: Path) -> list[PartFile]:
    """Ours, by number. One that is being compressed counts once."""
    found: dict[Number, tuple[Path, int]] = {}
    for number, path in _named_like_ours(folder) if folder.is_dir() else ():
        if (size_bytes := _size_if_ours(path)) is not None:
            found.setdefault(number, (path, size_bytes))
    parts = []
    for _, group in groupby(found.items(), lambda item: item[0][0]):
        run = [(number, path, size, time_in_name(path.name)) for number, (path, size) in group]
        utc = next((began for *_, began in run if began), None)
        for number, path, size_bytes, began in run:
            utc = began or utc
            parts.append(PartFile(number, path, size_bytes, utc))
    return parts


def open_part(part: PartFile) -> BinaryIO:
    """The part as it lies on disk, though it has been dated or compressed since it was listed."""
    try:
        return part.path.open("rb")
    except FileNotFoundError:
        for now in list_parts(part.path.parent):
            if now.number == part.number:
                return now.path.open("rb")
        raise


def tidy(
    folder: Path,
    before: Number,
    max_bytes: int,
    is_kept: Callable[[PartFile], bool] = lambda part: False,
) -> None:
    """Compresses the parts numbered below `before`, and removes the oldest past `max_bytes`."""
    try:
        for part in list_parts(folder):
            if part.number < before and part.path.suffix == ".rec":
                _compress(part.path)
    finally:
        parts = _oldest_first(list_parts(folder))
        spare = [part for part in parts if part.number < before and not is_kept(part)]
        total_bytes = sum(part.size_bytes for part in spare)
        for part in spare:
            if total_bytes > max_bytes:
                part.path.unlink(missing_ok=True)
                total_bytes -= part.size_bytes


def _oldest_first(parts: list[PartFile]) -> list[PartFile]:
    """By date, since runs from a backup are numbered last. An undated run follows its elder."""
    utc, dates = datetime.min.replace(tzinfo=UTC), {}
    for part in parts:
        utc = dates[part.number] = part.utc or utc
    return sorted(parts, key=lambda part: dates[part.number])


def _named_like_ours(folder: Path) -> list[tuple[Number, Path]]:
    matches = ((PART_NAME.fullmatch(path.name), path) for path in folder.iterdir())
    return sorted(((int(match[1]), int(match[2])), path) for match, path in matches if match)


def _size_if_ours(path: Path) -> int | None:
    try:
        if path.is_symlink() or not path.is_file():
            return None
        stat = path.stat()
        return stat.st_size if _has_magic(path, stat.st_size, stat.st_mtime_ns) else None
    except OSError:
        return None


@lru_cache(maxsize=4096)  # the logbook lists a season's parts every few seconds
def _has_magic(path: Path, *_version: int) -> bool:
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return False


def _compress(path: Path) -> None:
    packed, draft = path.with_name(f"{path.name}.gz"), path.with_name(".compressing")
    if os.path.lexists(packed) and _size_if_ours(packed) is None:
        return
    try:
        with path.open("rb") as plain, gzip.open(draft, "wb", compresslevel=6) as file:
            shutil.copyfileobj(plain, file)
        sync(draft)
        draft.replace(packed)
    finally:
        draft.unlink(missing_ok=True)
    sync(path.parent)
    path.unlink(missing_ok=True)
