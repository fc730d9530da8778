"""Records every event without ever making the core wait for the disk."""

from __future__ import annotations

import asyncio
import secrets
from importlib import metadata

from advisor.config.service import RecordingConfig
from advisor.service.events import Event, Line, NewSettings
from advisor.service.folder import StateFolder
from advisor.service.hub import Hub
from advisor.service.loop import first_to_end
from advisor.service.notices import Condition, cause_of
from advisor.service.recording.format import Header, encode
from advisor.service.recording.kept import kept_in
from advisor.service.recording.parts import Number, tidy
from advisor.service.recording.start import Start
from advisor.service.recording.writer import Writer

WRITE_S = 0.5  # with the write itself, under the one second that a power cut may cost
RETRY_S = 5.0
MAX_PART_BYTES = 16_000_000  # an hour and a half at 50 sentences a second
MAX_PART_S = 3600.0  # so that a part belongs to one day in the logbook
MAX_QUEUED_BYTES = 4_000_000


class Recorder:
    def __init__(
        self, hub: Hub, start: Start, folder: StateFolder, config: RecordingConfig
    ) -> None:
        self._hub, self._start, self._folder = hub, start, folder
        self._writer = Writer(folder)
        self._tidying = Condition(str(self._writer.folder), problem=None)
        cap_bytes = int(config.max_mb * 1e6)
        self._part_limit_bytes = min(MAX_PART_BYTES, cap_bytes // 10)
        # The rest is room for the open part, the one just closed, and its compressed copy.
        self._finished_limit_bytes = cap_bytes - 3 * self._part_limit_bytes
        self._run, self._release = secrets.token_hex(8), _release()
        self._events = self._queued_bytes = self._part_bytes = 0
        self._begun_s = 0.0
        self._overflowed = False
        self._written, self._part_begun = asyncio.Event(), asyncio.Event()
        self._begin_part(start)

    @property
    def problem(self) -> str | None:
        return self._writer.condition.problem or self._tidying.problem

    @property
    def number(self) -> Number | None:
        """Of the part being written."""
        return self._writer.number

    @property
    def is_writing(self) -> bool:
        return self.number is not None and self._writer.condition.problem is None

    @property
    def room_bytes(self) -> int | None:
        """On the disk, as of the last write."""
        return self._writer.room_bytes

    def witness(self, event: Event) -> None:
        """Call before the core takes the event, so that a new part's state does not include it."""
        writer = self._writer
        if self._queued_bytes - writer.taken_bytes > MAX_QUEUED_BYTES:
            self._overflowed = True
            writer.condition.failed("recording has stopped: the disk is not keeping up")
        elif (
            self._overflowed
            or self._part_bytes >= self._part_limit_bytes
            or (isinstance(event, Line) and event.t_s >= self._begun_s + MAX_PART_S)
            or (writer.failed and not writer.queue and event.t_s >= self._begun_s + RETRY_S)
        ):
            self._overflowed, self._begun_s, self._part_bytes = False, event.t_s, 0
            self._begin_part(self._start.model_copy(update={"state": self._hub.advisor.state()}))
        self._events += 1
        if isinstance(event, NewSettings):
            self._start = event.start
        if not self._overflowed:
            row = encode(event)
            writer.queue.append(row)
            self._queued_bytes += len(row)
            self._part_bytes += len(row)

    async def run(self) -> None:
        await first_to_end([self._keep_writing(), self._keep_syncing(), self._keep_tidy()])

    def close(self) -> None:
        """Blocks on the disk."""
        self._writer.close()

    def _begin_part(self, start: Start) -> None:
        header = Header(
            release=self._release, run=self._run, events_before=self._events, start=start
        )
        self._writer.queue.append(header)

    async def _keep_writing(self) -> None:
        while True:
            number = self._writer.number
            await asyncio.to_thread(self._writer.write, self._hub.utc)
            self._written.set()
            if self._writer.number != number:
                self._part_begun.set()
            await asyncio.sleep(WRITE_S)

    async def _keep_syncing(self) -> None:
        """Apart from writing, because a card can take seconds to sync."""
        while await self._written.wait():
            self._written.clear()
            await asyncio.to_thread(self._writer.sync)

    async def _keep_tidy(self) -> None:
        while await self._part_begun.wait():
            self._part_begun.clear()
            try:
                await asyncio.to_thread(self._tidy)
                self._tidying.works()
            except OSError as error:
                self._tidying.failed(f"cannot compress or remove old ones ({cause_of(error)})")

    def _tidy(self) -> None:
        writer = self._writer
        assert writer.number is not None
        tidy(writer.folder, writer.number, self._finished_limit_bytes, kept_in(self._folder.path))


def _release() -> str:
    try:
        return metadata.version("sailing-advisor")
    except metadata.PackageNotFoundError:
        return ""
