"""The state folder: where it is, who has it, and writing in it so that a power cut is harmless."""

from __future__ import annotations

import fcntl
import os
import threading
from pathlib import Path

from advisor.errors import UserError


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

    def release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None
