"""Runs heavy jobs in a process of their own, so that no file or debrief can hold up a call.

The worker (`advisor.cli.jobs`) reads one line of JSON, and writes lines of JSON: its progress,
then a result or an error. There is one at a time, since a Pi's memory has room for no more. A job
that somebody is waiting for stops a background one, which then begins again.
"""

from __future__ import annotations

import asyncio
import json
import os
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from advisor.errors import UserError
from advisor.service.notices import log

MAX_ANSWER_BYTES = 4_000_000
URGENT_NICE, BACKGROUND_NICE = 5, 10  # at 10, a busy core gives the service nine parts in ten
OUT_OF_MEMORY = "it needs more memory than the advisor may use"

Progress = Callable[[float], None]


class Worker:
    def __init__(self, memory_mb: float) -> None:
        self._memory_mb = memory_mb
        self._turn = asyncio.Lock()
        self._waiting = 0  # urgent jobs
        self._background: asyncio.Task[Any] | None = None

    async def urgently(self, job: str, args: Mapping[str, object], limit_s: float) -> Any:
        """The job's result. Raises UserError."""
        self._waiting += 1
        try:
            if self._background is not None:
                self._background.cancel()
            async with self._turn, asyncio.timeout(limit_s):
                return await self._run(job, args, URGENT_NICE, lambda share: None)
        except TimeoutError:
            raise UserError(f"it was not read within {limit_s:.0f} s") from None
        finally:
            self._waiting -= 1

    async def in_background(self, job: str, args: Mapping[str, object], progress: Progress) -> Any:
        """The job's result. Raises UserError."""
        while True:
            async with self._turn:
                if self._waiting:
                    continue  # to the back of the queue
                task = asyncio.create_task(self._run(job, args, BACKGROUND_NICE, progress))
                self._background = task
                try:
                    await asyncio.wait([task])
                finally:
                    self._background = None
                    task.cancel()
                    await asyncio.wait([task])
                if not task.cancelled():
                    return task.result()

    async def _run(
        self, job: str, args: Mapping[str, object], nice: int, progress: Progress
    ) -> Any:
        order = {"job": job, "args": args, "nice": nice, "memory_mb": self._memory_mb}
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "advisor.cli.jobs"),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            limit=MAX_ANSWER_BYTES,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )
        assert process.stdin is not None and process.stdout is not None
        try:
            # Its input stays open: it ends when that closes, however this process dies.
            process.stdin.write(json.dumps(order, default=str).encode() + b"\n")
            async for line in process.stdout:
                answer = json.loads(line)
                if "progress" in answer:
                    progress(answer["progress"])
                elif "error" in answer:
                    raise UserError(answer["error"])
                else:
                    return answer["result"]
            log.warning("the job %s ended with status %s", job, await process.wait())
            raise UserError(f"the work stopped: the file is damaged, or {OUT_OF_MEMORY}")
        finally:
            with suppress(ProcessLookupError):
                process.kill()
            process.stdin.close()
            await process.wait()
