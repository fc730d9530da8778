"""Limits on what the service takes from outside, each well above real use (docs/limits.md)."""

from __future__ import annotations

import time
from collections.abc import Callable

BURST_S = 2.0  # after a pause, this many seconds' worth may come at once

MAX_LINE_BYTES = 65_536  # a sentence has 82; a Signal K delta, a few thousand
MAX_LINES_PER_S = 2_500  # from one sender; a saturated NMEA 2000 bus carries about 1,800 frames
MAX_PORT_LINES_PER_S = 5_000  # from all senders to one UDP port
BYTES_PER_LINE = 200  # a longer line counts as several towards those rates
MAX_SENDERS = 64  # to one UDP port at a time
MAX_COMMAND_BYTES = 65_536  # a course of 200 marks has about 20,000
MAX_COMMAND_NAME = 80
MAX_COMMANDS_PER_S = 20
MAX_HEARD_BYTES = 16_384  # one message from another boat
MAX_HEARD_PER_S = 500
MAX_JSON_DEPTH = 16
MAX_STATE_BYTES = 20_000_000
MAX_SETTINGS_BYTES = 2_000_000


class Budget:
    """A token bucket, which fills at `per_s` and holds `BURST_S` seconds' worth."""

    def __init__(self, per_s: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_s = per_s
        self._clock = clock
        self._left = per_s * BURST_S
        self._counted_s = self._rest_until_s = clock()

    def rest(self, seconds: float) -> None:
        """Nothing may be spent for a while."""
        self._rest_until_s = self._clock() + seconds

    def spend(self, cost: float = 1.0) -> bool:
        """False, and nothing is spent, if the budget does not cover it."""
        now_s = self._clock()
        earned = (now_s - self._counted_s) * self._per_s
        self._left, self._counted_s = min(self._left + earned, self._per_s * BURST_S), now_s
        if self._left < cost or now_s < self._rest_until_s:
            return False
        self._left -= cost
        return True
