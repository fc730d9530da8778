"""What all sources share: retrying, the limit on lines a second, and counting."""

from __future__ import annotations

import asyncio
import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from math import inf

from advisor.messages.service import SourceReport
from advisor.service.limits import BYTES_PER_LINE, MAX_LINES_PER_S, Budget
from advisor.service.notices import Condition, cause_of, log
from advisor.service.sources.framing import Framer
from advisor.service.sources.gateways import greeting_in

Deliver = Callable[[str], object]

RETRY_S = 0.5
ASK_AGAIN_S = 0.4  # sooner than a new connection can be made
READ_BYTES = 4096  # small, so that a flood gives the rest of the service its turn
FLOOD_REST_S = 0.001
# No instrument sends this many lines in one piece. On a slow computer such pieces could take all
# its time while within the rate, so their sender waits several times as long as each one took.
BULK_LINES, BULK_REST = 300, 4.0
TOO_FAST = f"more than {MAX_LINES_PER_S} lines a second"


class Source(ABC):
    def __init__(self, url: str) -> None:
        self.url = url  # without secrets
        self.lines = 0
        self.dropped: Counter[str] = Counter()
        self._condition = Condition(url)
        self._budget = Budget(MAX_LINES_PER_S)
        self._deliver: Deliver = lambda line: None
        self._asked_s = -inf

    @property
    def problem(self) -> str | None:
        """Why it is not connected."""
        return self._condition.problem

    def report(self) -> SourceReport:
        return {
            "url": self.url,
            "problem": self.problem,
            "lines": self.lines,
            "dropped": dict(self.dropped),
        }

    async def run(self, deliver: Deliver) -> None:
        """Delivers lines until cancelled."""
        self._deliver = deliver
        while True:
            try:
                await self._read()
            except OSError as error:
                self._condition.failed(f"{cause_of(error)}. {self._cure(error)}; still trying")
            await asyncio.sleep(RETRY_S)

    @abstractmethod
    async def _read(self) -> None:
        """Connects, and reads until the connection fails with OSError."""

    @abstractmethod
    def _cure(self, error: OSError) -> str: ...

    def _take(self, lines: list[str], *budgets: Budget) -> bool:
        """Delivers as many as the budgets cover, the sender's first. False if that was not all."""
        budgets, began_s, taken = budgets or (self._budget,), time.monotonic(), 0
        for line in lines:
            cost = max(1.0, len(line) / BYTES_PER_LINE)
            if not all(budget.spend(cost) for budget in budgets):
                self._drop(TOO_FAST, len(lines) - taken)
                break
            taken += 1
            self.lines += 1
            self._deliver(line)
        if taken > BULK_LINES:
            budgets[0].rest(BULK_REST * (time.monotonic() - began_s))
        return taken == len(lines)

    def _answer(self, lines: list[str], send: Callable[[bytes], object]) -> list[str]:
        """Answers a gateway that waits to be asked, and returns the lines that are data."""
        data, asked = [], None
        for line in lines:
            if (greeting := greeting_in(line)) is None:
                data.append(line)
            elif greeting.problem is not None:
                asked = greeting
        if asked is not None and asked.problem is not None:
            if time.monotonic() - self._asked_s > ASK_AGAIN_S:
                self._asked_s = time.monotonic()
                send(asked.reply)
            self._condition.failed(asked.problem)
        return data

    def _drop(self, cause: str, count: int = 1) -> None:
        if cause not in self.dropped:
            log.warning("%s: dropping input: %s", self.url, cause)
        self.dropped[cause] += count

    async def _take_from_stream(self, lines: list[str]) -> None:
        # A stream's read does not yield while it has data.
        await asyncio.sleep(0 if self._take(lines) else FLOOD_REST_S)

    def _abandon(self, framer: Framer) -> None:
        """Half a line is never passed on: it could read as a whole one with another value."""
        if framer.discard():
            self._drop("a line was cut off")
