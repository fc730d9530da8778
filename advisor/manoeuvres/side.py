"""The one tracker of which side the wind is on, and of when it crossed.

It answers at once, as a call needs. Whoever must not mistake a luff or a roll for a turn waits
until `held_s` is long enough.
"""

from __future__ import annotations

from math import inf
from typing import Literal

Kind = Literal["tack", "gybe"]

# Nearer than this to head to wind or dead downwind, the vane does not say which tack it is.
HEAD_TO_WIND_DEG, BY_THE_LEE_DEG = 12.0, 172.0
DEAD_RUN_DEG = 178.0  # while the bow swings, it is believed up to here
CROSSING_S = 3.0  # a turn has begun about this long before the wind shows on the new side
TURN_S = 10.0  # no advice for this long from its start ...
BUILD_SPEED_S = 20.0  # ... and no new turn until the boat is back up to speed
LONGEST_CROSSING_S = 10.0  # after a longer spell by the lee, the turn is taken to be at its end


class SideTracker:
    def __init__(self) -> None:
        self.side = 0  # +1 starboard, -1 port, 0 not known yet
        self.kind: Kind = "tack"
        self.crossed_s = -inf  # when the wind last crossed the centre line
        self._began_s = self._last_clear_s = self._changed_s = -inf
        self._doubted = False

    def observe(self, t_s: float, twa_deg: float | None, turning: bool) -> None:
        if twa_deg is None:
            return
        side = 1 if twa_deg >= 0 else -1
        clear = HEAD_TO_WIND_DEG < abs(twa_deg) < BY_THE_LEE_DEG
        if self.side in (0, side):
            self.side, self._doubted = side, False
            self._last_clear_s = t_s if clear else self._last_clear_s
        elif clear or (self._doubted and abs(twa_deg) < DEAD_RUN_DEG and turning):
            # One wild reading on a steady heading is the vane, not the boat.
            if turning or self._doubted:
                self.kind = "tack" if abs(twa_deg) < 90 else "gybe"
                self.side, self._began_s, self._doubted = side, t_s - CROSSING_S, False
                self.crossed_s = max((self._last_clear_s + t_s) / 2, t_s - LONGEST_CROSSING_S)
                self._last_clear_s = self._changed_s = t_s
            else:
                self._doubted = True
        else:
            self._doubted = abs(twa_deg) > 90

    def held_s(self, t_s: float) -> float:
        """How long the wind has shown on this side."""
        return t_s - self._changed_s

    def in_turn(self, t_s: float) -> bool:
        return t_s - self._began_s < TURN_S

    def building_speed(self, t_s: float) -> bool:
        return t_s - self._began_s < BUILD_SPEED_S
