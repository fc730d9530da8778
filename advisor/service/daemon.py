"""The running service: sources, the core, its outlets and its disk, until stopped or cancelled."""

from __future__ import annotations

import asyncio
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import UTC, datetime

from advisor.config import Config
from advisor.core import Advisor
from advisor.messages import topics
from advisor.messages.service import RecordingReport, ServicePayload
from advisor.service import systemd
from advisor.service.aboard import Aboard
from advisor.service.displays import Displays
from advisor.service.events import CrewCommand, Event
from advisor.service.folder import StateFolder, default_state_dir
from advisor.service.hub import Clock, Hub
from advisor.service.logbook import restore
from advisor.service.loop import first_to_end
from advisor.service.mqtt import MqttOutlet
from advisor.service.notices import cause_of, log
from advisor.service.outlets import Outlet
from advisor.service.recording import Start
from advisor.service.recording.recorder import Recorder
from advisor.service.setup.changes import Changes
from advisor.service.setup.inputs import Inputs
from advisor.service.setup.settings import Settings, SettingsStore
from advisor.service.sources import Source
from advisor.service.store import State, StateStore
from advisor.service.wiring import build_outlets, serve_api

SAVE_REST_S = 1.0  # a run of commands does not become a run of writes
LAST_WRITES_S = 1.0  # with the outlets' goodbye, this keeps a stop within 2 s on a hung disk


class Daemon:
    """The service. Building it raises UserError for anything that the user must mend first."""

    def __init__(
        self,
        config: Config,
        more_outlets: Sequence[Outlet] = (),
        clock: Clock | None = None,
        pinned: Collection[str] | None = None,
    ) -> None:
        """With `pinned`, the keys that flags gave, a phone may set up the rest.

        Whoever gives that must build another when `run` ends with `wants_restart`.
        """
        state_dir = config.service.state_dir or default_state_dir()
        base = config.model_copy(
            update={"service": config.service.model_copy(update={"state_dir": state_dir})}
        )
        self.wants_restart = False
        self._inputs = Inputs(base, base.service.sources)
        self._folder = StateFolder(state_dir)
        self._store, self._settings = StateStore(self._folder), SettingsStore(state_dir)
        advisor, state = self._store.load(base) if pinned is None else self._load(base, pinned)
        if advisor.instruments.expect_date(datetime.now(UTC)):
            state = advisor.state()  # so that the recording starts from it too
        config = advisor.config
        self._displays = Displays(config)
        self.hub = Hub(advisor, [*build_outlets(config), self._displays, *more_outlets], clock)
        self.hub.witnesses.append(self._notice_command)
        self._revision = advisor.course.revision
        self._recorder = None
        if config.recording.enabled:
            start = Start.of(config, state)
            self._recorder = Recorder(self.hub, start, self._folder, config.recording)
            self.hub.witnesses.append(self._recorder.witness)
        self._aboard = None if pinned is None else self._open_to_phones(base, pinned)
        self._save_interval_s = config.service.save_interval_s
        self._stopped, self._commanded = asyncio.Event(), asyncio.Event()

    @property
    def sources(self) -> list[Source]:
        return self._inputs.sources

    def stop(self) -> None:
        self._stopped.set()

    async def run(self) -> None:
        jobs = [
            self._inputs.run(self._feed),
            *([self._aboard.logbook.keep_saving()] if self._aboard else []),
            *([self._recorder.run()] if self._recorder else []),
            self.hub.keep_time(),
            self._keep_saving(),
            self._keep_reporting(),
            systemd.feed_watchdog(self.hub.core_is_speaking),
        ]
        try:
            async with self.hub.serving():
                systemd.notify("READY=1")  # the instruments may be off for hours yet
                await first_to_end([*jobs, self._stopped.wait()])
        finally:
            systemd.notify("RELOADING=1" if self.wants_restart else "STOPPING=1")
            await self._write_last()

    def _load(self, base: Config, pinned: Collection[str]) -> tuple[Advisor, State | None]:
        def start_with(settings: Settings) -> tuple[Advisor, State | None]:
            config = settings.over(base, self._folder.path, pinned)
            self._inputs.use(self._inputs.open(config.service.sources))
            return self._store.load(config)

        try:
            if restore.finish(self._folder.path):
                log.info("%s: restored from a backup", self._folder.path)
        except OSError as error:
            words = f"a backup is not wholly restored ({cause_of(error)}). Check the disk; restart"
            self._settings.set_aside.append(words)
            log.warning("%s", words)
        self._folder.clear_scratch()
        return self._settings.load(start_with)

    def _open_to_phones(self, base: Config, pinned: Collection[str]) -> Aboard:
        aboard = Aboard(
            self._folder,
            self.hub,
            Changes(base, pinned, self._settings, self._folder, self.hub, self._inputs),
            self._inputs,
            being_written=lambda: self._recorder.number if self._recorder else None,
            save=self._save,
            restart=self._restart,
        )
        serve_api(aboard)
        return aboard

    def _restart(self) -> None:
        self.wants_restart = True
        self.stop()

    def _feed(self, line: str) -> None:
        if not self._displays.is_echo(line):  # before the recorder, so a replay has none either
            self.hub.feed(line)

    def report(self) -> ServicePayload:
        brokers = (outlet for outlet in self.hub.outlets if isinstance(outlet, MqttOutlet))
        return {
            "sources": [source.report() for source in self.sources],
            "problems": {
                "mqtt": next((broker.condition.problem for broker in brokers), None),
                "state": self._store.condition.problem,
                "recording": self._recorder.problem if self._recorder else None,
                "displays": self._displays.problem,
            },
            "set_aside": [*self._store.set_aside, *self._settings.set_aside],
            "refused": dict(self.hub.refused),
            "faults": self.hub.faults,
            "uptime_s": round(self.hub.clock()),
            "recording": self._recording_report(),
            "phone_setup": self._aboard.changes.first_run if self._aboard else None,
        }

    def _recording_report(self) -> RecordingReport:
        recorder = self._recorder
        room_bytes = recorder.room_bytes if recorder else None
        return {
            "on": recorder is not None and recorder.is_writing,
            "room_mb": None if room_bytes is None else room_bytes // 1_000_000,
            "cap_mb": round(self.hub.advisor.config.recording.max_mb),
        }

    async def _keep_reporting(self) -> None:
        await asyncio.sleep(1.0)  # for the sources to connect
        while True:
            self.hub.publish([self.hub.own_message(topics.SERVICE, self.report())])
            heard = (f"{source.url} {source.lines} lines" for source in self.sources)
            systemd.notify(f"STATUS={', '.join(heard)}")
            await asyncio.sleep(topics.SERVICE.every_s)

    def _notice_command(self, event: Event) -> None:
        """A mark just set, or just rounded, must survive the battery switch."""
        before, self._revision = self._revision, self.hub.advisor.course.revision
        if isinstance(event, CrewCommand) or self._revision != before:
            self._commanded.set()

    async def _keep_saving(self) -> None:
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(self._save_interval_s):
                    await self._commanded.wait()
            self._commanded.clear()
            await self._save()
            await asyncio.sleep(min(SAVE_REST_S, self._save_interval_s))

    async def _save(self) -> None:
        try:
            await asyncio.to_thread(self._store.save, self.hub.advisor.state())
        except Exception as error:
            self.hub.fault("saving", error)

    async def _write_last(self) -> None:
        closing = [asyncio.to_thread(self._recorder.close)] if self._recorder else []
        tallying = [self._aboard.logbook.save()] if self._aboard else []
        try:
            async with asyncio.timeout(LAST_WRITES_S):
                await asyncio.gather(*closing, self._save(), *tallying)
        except TimeoutError:
            log.warning("%s: the disk is not answering; the last save stands", self._folder.path)
        else:
            self._folder.release()
