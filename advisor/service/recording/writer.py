"""The recorder's half that touches the disk."""

from __future__ import annotations

import errno
import os
import shutil
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from advisor.service.folder import RESERVE_BYTES, StateFolder, sync
from advisor.service.notices import Condition, cause_of
from advisor.service.recording.format import Header
from advisor.service.recording.parts import RECORDINGS, Number, next_run, part_name


class Writer:
    """Writes the rows in `queue`. A header there begins a new part, as it must after a failure."""

    def __init__(self, state_folder: StateFolder) -> None:
        self.folder = state_folder.path / RECORDINGS
        self.condition = Condition(str(self.folder), problem=None)
        self.queue: deque[bytes | Header] = deque()
        self.taken_bytes = 0  # of rows, ever
        self.number: Number | None = None  # of the part begun last
        self.failed = False
        self.room_bytes: int | None = None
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
        self.room_bytes = max(shutil.disk_usage(self.folder).free - RESERVE_BYTES, 0)
        if not self.room_bytes:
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
