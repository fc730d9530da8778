"""Which tack the boat is on, and whether a tack or gybe is under way."""

from __future__ import annotations

from math import inf
from typing import Literal

Kind = Literal["tack", "gybe"]

# Nearer than this to head to wind or dead downwind, the vane does not say which tack it is.
HEAD_TO_WIND_DEG, BY_THE_LEE_DEG = 12.0, 172.0
CROSSING_S = 3.0  # a turn has begun about this long before the wind shows on the new side
TURN_S = 10.0  # no advice for this long from its start ...
BUILD_SPEED_S = 20.0  # ... and no new turn until the boat is back up to speed


class SideTracker:
    def __init__(self) -> None:
        self.side = 0  # +1 starboard, -1 port, 0 not known yet
        self.kind: Kind = "tack"
        self._began_s = -inf
        self._doubted = False

    def observe(self, t_s: float, twa_deg: float | None, turning: bool) -> None:
        if twa_deg is None:
            return
        side = 1 if twa_deg >= 0 else -1
        if self.side in (0, side):
            self.side, self._doubted = side, False
        elif HEAD_TO_WIND_DEG < abs(twa_deg) < BY_THE_LEE_DEG or (
            self._doubted and abs(twa_deg) < 178 and turning
        ):
            # One wild reading on a steady heading is the vane, not the boat.
            if turning or self._doubted:
                self.kind = "tack" if abs(twa_deg) < 90 else "gybe"
                self.side, self._began_s, self._doubted = side, t_s - CROSSING_S, False
            else:
                self._doubted = True
        else:
            self._doubted = abs(twa_deg) > 90

    def in_turn(self, t_s: float) -> bool:
        return t_s - self._began_s < TURN_S

    def building_speed(self, t_s: float) -> bool:
        return t_s - self._began_s < BUILD_SPEED_S
