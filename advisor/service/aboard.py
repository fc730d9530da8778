"""The parts that let a phone run the service: set-up, the logbook, and restoring a backup."""

from __future__ import annotations

from collections.abc import Awaitable, Callable

from advisor.service.folder import StateFolder
from advisor.service.hub import Hub
from advisor.service.logbook.book import Logbook
from advisor.service.logbook.restorer import Restorer
from advisor.service.recording.parts import Number
from advisor.service.setup.changes import Changes
from advisor.service.setup.discovery import Discovery
from advisor.service.setup.inputs import Inputs
from advisor.service.setup.uploads import Uploads
from advisor.service.worker import Worker


class Aboard:
    def __init__(
        self,
        folder: StateFolder,
        hub: Hub,
        changes: Changes,
        inputs: Inputs,
        *,
        being_written: Callable[[], Number | None],
        save: Callable[[], Awaitable[None]],
        restart: Callable[[], None],
    ) -> None:
        self.folder, self.hub, self.changes, self.save = folder, hub, changes, save
        worker = Worker(changes.base.setup.job_memory_mb)
        self.uploads = Uploads(folder, worker, changes, hub)
        self.discovery = Discovery(changes.base, inputs, hub)
        self.logbook = Logbook(folder, worker, being_written)
        self.restorer = Restorer(changes.base, folder, worker, being_written, restart)
        hub.outlets = [*hub.outlets, self.discovery, self.logbook]
