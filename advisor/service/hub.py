"""The hub stamps each input, gives it to the core, and offers what comes to every outlet."""

from __future__ import annotations

import asyncio
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from contextlib import asynccontextmanager
from typing import TYPE_CHECKING

from advisor.errors import UserError
from advisor.messages import Message
from advisor.messages.topics import P, Topic
from advisor.service import limits
from advisor.service.events import (
    CrewCommand,
    Event,
    Heard,
    Line,
    NewSettings,
    RefusedCommand,
    Tick,
)
from advisor.service.limits import Budget
from advisor.service.loop import alongside
from advisor.service.notices import Condition, cause_of, log
from advisor.service.outlets import Inbox, Outlet

if TYPE_CHECKING:
    from advisor.core import Advisor
    from advisor.service.recording import Start
    from advisor.stages import Rebuilt

Clock = Callable[[], float]

RESTART_S = 2.0
MIN_TICK_WAIT_S, MAX_TICK_WAIT_S = 0.002, 1.0
MAX_FAULTS_TOLD = 20
MAX_QUIET_S = 5.0  # a sound core speaks every second, even with no instruments


def stopwatch() -> Clock:
    """A clock of seconds since this call. It is monotonic, so setting the date changes nothing."""
    start_s = time.monotonic()
    return lambda: round(time.monotonic() - start_s, 3)


class Hub:
    """The `Inbox` of every outlet. Each of `witnesses` sees each event before the core does."""

    def __init__(
        self, advisor: Advisor, outlets: Sequence[Outlet], clock: Clock | None = None
    ) -> None:
        self.advisor = advisor
        self.outlets = outlets
        self.clock = clock or stopwatch()
        self.witnesses: list[Callable[[Event], None]] = []
        self.refused: Counter[str] = Counter()
        self.faults = 0
        self.utc: str | None = None  # the `time` of the last message
        self._spoke_s = self.clock()
        self._commands = Budget(limits.MAX_COMMANDS_PER_S)
        self._refusals = Budget(limits.MAX_COMMANDS_PER_S)
        self._heard = Budget(limits.MAX_HEARD_PER_S)
        self._faults_told: set[str] = set()

    @property
    def subscriptions(self) -> tuple[str, ...]:
        return self.advisor.subscriptions

    def core_is_speaking(self) -> bool:
        return self.clock() - self._spoke_s < MAX_QUIET_S

    def feed(self, line: str) -> None:
        self._apply(Line(self.clock(), line))

    def command(self, name: str, body: bytes | str) -> list[Message]:
        name = _text(name[: limits.MAX_COMMAND_NAME])
        if len(body) > limits.MAX_COMMAND_BYTES:
            return self._refuse(name, f"a command may be {limits.MAX_COMMAND_BYTES} bytes at most")
        if not self._commands.spend():
            return self._refuse(name, f"more than {limits.MAX_COMMANDS_PER_S} commands a second")
        return self._apply(CrewCommand(self.clock(), name, _text(body)))

    def hear(self, topic: str, body: bytes) -> None:
        if len(topic) + len(body) > limits.MAX_HEARD_BYTES:
            self.refused["a message from another boat is too long"] += 1
        elif not self._heard.spend():
            self.refused["too many messages from other boats"] += 1
        else:
            self._apply(Heard(self.clock(), topic, _text(body)))

    def reconfigure(self, changed: Sequence[str], start: Start, built: Rebuilt) -> None:
        self._apply(NewSettings(self.clock(), tuple(changed), start, built))

    def publish(self, messages: Iterable[Message]) -> None:
        for message in messages:
            self.utc = message.time
            for outlet in self.outlets:
                try:
                    outlet.offer(message)
                except Exception as error:
                    self.fault(type(outlet).__name__, error)

    def own_message(self, topic: Topic[P], payload: P) -> Message:
        """A message from the shell, shaped like one from the core."""
        return Message(
            f"{self.advisor.config.mqtt.prefix}/{topic.name}", {"time": self.utc, **payload}
        )

    async def keep_time(self) -> None:
        """Ticks whenever output is due and no line has brought it."""
        while True:
            if self.clock() >= self.advisor.next_due_s:
                self._apply(Tick(self.clock()))
            wait_s = self.advisor.next_due_s - self.clock()
            await asyncio.sleep(min(max(wait_s, 0.0) + MIN_TICK_WAIT_S, MAX_TICK_WAIT_S))

    @asynccontextmanager
    async def serving(self) -> AsyncIterator[None]:
        """Runs the outlets for the length of the block."""
        async with alongside(_keep_running(outlet, self) for outlet in self.outlets):
            yield

    def _apply(self, event: Event) -> list[Message]:
        for witness in self.witnesses:
            try:
                witness(event)
            except Exception as error:
                self.fault("the recorder", error)
        try:
            messages = event.apply(self.advisor)
        except Exception as error:  # a bug that one input meets must not end the day's advice
            self.fault("the core", error)
            return []
        if messages:
            self._spoke_s = event.t_s
            self.publish(messages)
        return messages

    def _refuse(self, name: str, cause: str) -> list[Message]:
        self.refused[cause] += 1
        if not self._refusals.spend():  # answers to a flood would crowd out the advice
            return []
        return self._apply(RefusedCommand(self.clock(), name, cause))

    def fault(self, where: str, error: Exception) -> None:
        """Counts a bug that was survived, and logs the first of each kind."""
        self.faults += 1
        kind = f"{type(error).__name__} in {where}"
        if kind not in self._faults_told and len(self._faults_told) < MAX_FAULTS_TOLD:
            self._faults_told.add(kind)
            log.error("%s; carrying on. Please report it with the recording", kind, exc_info=error)


def _text(body: bytes | str) -> str:
    data = body if isinstance(body, bytes) else body.encode(errors="replace")
    return data.decode("utf-8-sig", errors="replace")


async def _keep_running(outlet: Outlet, inbox: Inbox) -> None:
    condition = Condition(type(outlet).__name__)
    while True:
        try:
            await outlet.run(inbox)
            return
        except Exception as error:
            cause = str(error) if isinstance(error, UserError) else cause_of(error)
            condition.failed(f"{cause}. Trying again")
        await asyncio.sleep(RESTART_S)
