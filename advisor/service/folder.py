"""The state folder: where it is, who has it, and writing in it so that a power cut is harmless."""

from __future__ import annotations

import fcntl
import os
import shutil
import tempfile
import threading
from pathlib import Path

from advisor.errors import UserError

RESERVE_BYTES = 50_000_000  # left free, so that the state can be saved and the system can boot
SCRATCH = ".work"  # unfinished uploads and results, which nothing needs after a restart


def default_state_dir() -> Path:
    if given := os.environ.get("STATE_DIRECTORY"):  # by systemd
        return Path(given.split(":")[0])
    home = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state"
    return Path(home) / "sailing-advisor"


def sync(path: Path) -> None:
    """Puts a file's content, or a folder's list of names, on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def put(draft: Path, path: Path) -> None:
    """Moves a file into place, so that a power cut leaves the old one or the new one whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    sync(draft)
    draft.replace(path)
    sync(path.parent)


def write_safely(path: Path, data: bytes) -> None:
    """Only the service's own user may read the file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.new")
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(data)
    put(draft, path)


def room_bytes(folder: Path) -> int:
    """What may still be written on the folder's disk."""
    return max(shutil.disk_usage(folder).free - RESERVE_BYTES, 0)


class FolderTakenError(OSError):
    pass


class StateFolder:
    """A locked folder. The lock works on a read-only disk, and dies with the process."""

    def __init__(self, path: Path) -> None:
        """Raises UserError for a file, or a folder in use. Disk errors wait for the first write."""
        self.path = path
        self._descriptor: int | None = None
        self._claiming = threading.Lock()
        try:
            self.claim()
        except (FileExistsError, NotADirectoryError) as error:
            raise UserError(f"{path}: this is a file. Give --state-dir a folder.") from error
        except FolderTakenError as error:
            raise UserError(f"{path}: {error}. Stop it, or give another --state-dir.") from error
        except OSError:
            pass  # the first write meets the same error, and reports it

    def claim(self) -> None:
        """Call before each write. Makes and locks the folder if need be, or raises OSError."""
        with self._claiming:
            self.path.mkdir(parents=True, exist_ok=True)
            held = self._descriptor
            if held is not None and os.path.samestat(os.fstat(held), self.path.stat()):
                return
            self.release()
            descriptor = os.open(self.path, os.O_RDONLY)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                os.close(descriptor)
                if isinstance(error, BlockingIOError):
                    raise FolderTakenError("another advisor is using this state folder") from error
                raise
            self._descriptor = descriptor

    def new_scratch(self) -> Path:
        """An empty folder on the same disk. Raises OSError."""
        self.claim()
        (self.path / SCRATCH).mkdir(exist_ok=True)
        return Path(tempfile.mkdtemp(dir=self.path / SCRATCH))

    def clear_scratch(self) -> None:
        shutil.rmtree(self.path / SCRATCH, ignore_errors=True)

    def release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None
