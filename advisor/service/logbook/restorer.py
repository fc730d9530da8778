"""The service's half of a restore: it takes in a backup, has it tried, and restarts."""

from __future__ import annotations

import asyncio
import secrets
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import TypedDict

from advisor.config import Config
from advisor.errors import UserError
from advisor.service.folder import StateFolder
from advisor.service.logbook import restore
from advisor.service.recording.parts import RECORDINGS, Number, next_run
from advisor.service.recording.start import core_tables
from advisor.service.setup.uploads import Body, receive, scratch
from advisor.service.worker import Worker

MAX_BACKUP_BYTES = 20_000_000_000
UNPACK_S = 3600.0
OFFERED_S = 900.0  # a backup that nobody restores then gives its room back
ANSWER_FIRST_S = 0.3  # the phone hears that the restore is safe before the service restarts


class Staged(TypedDict):
    ticket: str
    summary: str


class Restorer:
    def __init__(
        self,
        base: Config,
        folder: StateFolder,
        worker: Worker,
        being_written: Callable[[], Number | None],
        restart: Callable[[], None],
    ) -> None:
        self._base, self._folder, self._worker = base, folder, worker
        self._being_written, self._restart = being_written, restart
        self._staged: tuple[str, Path] | None = None
        self._lapse: asyncio.TimerHandle | None = None

    async def check(self, body: Body) -> Staged:
        """Unpacks and tries a backup, which changes nothing. Raises UserError."""
        self._forget()
        async with scratch(self._folder, keep=True) as folder:
            path, out = folder / "upload", folder / "out"
            await receive(body, path, MAX_BACKUP_BYTES)
            args = {
                "path": path,
                "out": out,
                "state_dir": self._folder.path,
                "base": core_tables(self._base) | {"setup": self._base.setup.model_dump()},
                "first_run": await asyncio.to_thread(self._first_free_run),
            }
            summary = await self._worker.urgently("stage", args, UNPACK_S)
            await asyncio.to_thread(path.unlink)
        self._staged = secrets.token_hex(8), out
        self._lapse = asyncio.get_running_loop().call_later(OFFERED_S, self._forget)
        return {"ticket": self._staged[0], "summary": summary}

    async def restore(self, ticket: str) -> None:
        if self._staged is None or self._staged[0] != ticket:
            raise UserError("that backup is no longer here. Send it again")
        (_, out), self._staged = self._staged, None
        await asyncio.to_thread(restore.commit, out, self._folder.path)
        asyncio.get_running_loop().call_later(ANSWER_FIRST_S, self._restart)

    def _forget(self) -> None:
        if self._lapse is not None:
            self._lapse.cancel()
        staged, self._staged = self._staged, None
        if staged is not None:
            asyncio.get_running_loop().run_in_executor(None, shutil.rmtree, staged[1].parent, True)

    def _first_free_run(self) -> int:
        recordings = self._folder.path / RECORDINGS
        first = next_run(recordings) if recordings.is_dir() else 1
        return first + (self._being_written() is None)  # this run may yet take a number
