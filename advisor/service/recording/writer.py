"""The recorder's half that touches the disk: the parts, their names and the folder's cap.

Runs are numbered, because a Pi's date is wrong at boot. A file is ours only if both its name and
its first bytes say so; no other is counted, changed or removed.
"""

from __future__ import annotations

import errno
import gzip
import os
import re
import shutil
import threading
import zlib
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from advisor.service.folder import StateFolder, sync
from advisor.service.notices import Condition, cause_of
from advisor.service.recording.format import MAGIC, Header

Number = tuple[int, int]  # the run, and the part within it

_NAME = re.compile(r"run(\d{6,})-(\d{4,})(-\d{8}T\d{4}Z)?\.rec(\.gz)?")

RESERVE_BYTES = 50_000_000  # left free, so that the state can be saved and the system can boot


def part_name(number: Number, utc: str | None = None) -> str:
    """`utc` is ISO 8601, from the GPS."""
    label = "" if utc is None else f"-{re.sub('[-:]', '', utc[:16])}Z"
    return f"run{number[0]:06d}-{number[1]:04d}{label}.rec"


def next_run(folder: Path) -> int:
    return 1 + max((number[0] for number, _ in _named_like_ours(folder)), default=0)


def tidy(folder: Path, before: Number, max_bytes: int) -> None:
    """Compresses the parts numbered below `before`, and removes the oldest past `max_bytes`."""
    try:
        for path in _finished(folder, before):
            if path.suffix == ".rec":
                _compress(path)
    finally:
        sizes = {path: path.stat().st_size for path in _finished(folder, before)}
        total_bytes = sum(sizes.values())
        for path, size_bytes in sizes.items():
            if total_bytes > max_bytes:
                path.unlink()
                total_bytes -= size_bytes


def _named_like_ours(folder: Path) -> list[tuple[Number, Path]]:
    """Oldest first."""
    matches = ((_NAME.fullmatch(path.name), path) for path in folder.iterdir())
    return sorted(((int(match[1]), int(match[2])), path) for match, path in matches if match)


def _finished(folder: Path, before: Number) -> list[Path]:
    return [path for number, path in _named_like_ours(folder) if number < before and _ours(path)]


def _ours(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    except (OSError, EOFError, zlib.error):
        return False


def _compress(path: Path) -> None:
    packed, draft = path.with_name(f"{path.name}.gz"), path.with_name(".compressing")
    if os.path.lexists(packed) and not _ours(packed):
        return
    try:
        with path.open("rb") as plain, gzip.open(draft, "wb", compresslevel=6) as file:
            shutil.copyfileobj(plain, file)
        sync(draft)
        draft.replace(packed)
    finally:
        draft.unlink(missing_ok=True)
    sync(path.parent)
    path.unlink()


class Writer:
    """Writes the rows in `queue`. A header there begins a new part, as it must after a failure."""

    def __init__(self, state_folder: StateFolder) -> None:
        self.folder = state_folder.path / "recordings"
        self.condition = Condition(str(self.folder), problem=None)
        self.queue: deque[bytes | Header] = deque()
        self.taken_bytes = 0  # of rows, ever
        self.number: Number | None = None  # of the part begun last
        self.failed = False
        self._state_folder = state_folder
        self._file: BinaryIO | None = None
        self._path = self.folder
        self._unsynced: set[Path] = set()
        self._writing = threading.Lock()

    def write(self, utc: str | None) -> None:
        """Hands all that is queued to the system, where it survives the death of this process."""
        with self._writing:
            while self.queue:
                try:
                    self._write_next()
                    self._label(utc)
                except OSError as error:
                    self._fail(error)

    def sync(self) -> None:
        """Puts what was written on the disk, where it survives a power cut."""
        with self._writing:
            paths, self._unsynced = self._unsynced, set()
        try:
            for path in paths:
                with suppress(FileNotFoundError):  # it has been compressed or labelled meanwhile
                    sync(path)
        except OSError as error:
            with self._writing:
                self._fail(error)

    def close(self) -> None:
        self.write(None)
        self.sync()
        with self._writing:
            self._close_part()

    def _write_next(self) -> None:
        item = self.queue.popleft()
        if isinstance(item, Header):
            self._begin(item)
            return
        self.taken_bytes += len(item)
        if self._file is not None:
            self._file.write(item)
            if not self.queue:
                self._file.flush()
                self._unsynced.add(self._path)
                self._check_room()
                if os.fstat(self._file.fileno()).st_nlink == 0:
                    raise OSError("the file was removed")

    def _begin(self, header: Header) -> None:
        self._close_part()
        self._state_folder.claim()
        self.folder.mkdir(exist_ok=True)
        self._check_room()
        run, part = self.number or (next_run(self.folder), 0)
        path = self.folder / part_name((run, part + 1))
        self._file = path.open("xb")
        try:
            self._file.write(header.encode())
            self._file.flush()
        except OSError:
            path.unlink()
            raise
        self._path, self.number, self.failed = path, (run, part + 1), False
        self._unsynced |= {path, self.folder}
        self.condition.works()

    def _label(self, utc: str | None) -> None:
        """Adds the GPS time to the part's name, once it is known."""
        if utc is None or self._file is None or self.number is None:
            return
        if not self._path.stem.endswith("Z"):
            self._path = self._path.rename(self.folder / part_name(self.number, utc))
            self._unsynced |= {self._path, self.folder}

    def _check_room(self) -> None:
        if shutil.disk_usage(self.folder).free < RESERVE_BYTES:
            raise OSError(errno.ENOSPC, "")

    def _close_part(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            with suppress(OSError):  # what could not be written shows as a gap to the next part
                file.close()

    def _fail(self, error: OSError) -> None:
        self._close_part()
        self.failed = True
        self.condition.failed(
            f"recording has stopped ({cause_of(error)}). Advice carries on; check the disk"
        )
