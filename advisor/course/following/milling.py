"""Tells milling about, as before a start, from sailing somewhere."""

from __future__ import annotations

from collections import deque

from advisor.common.geo import Position
from advisor.instruments import BoatState

WINDOWS_S, LEAST_S = (240, 480, 840), 120  # boats wait in long reaches, and then in short ones
# Distance made good, as a share of the distance sailed. A beat against the tide can be lower
# still, so steady beating or running is never milling.
BEGINS_SHARE, ENDS_SHARE = 0.35, 0.55
LEAST_MS = 0.75  # slower than this she is becalmed, not milling
BEATING_DEG, RUNNING_DEG = 58.0, 125.0
STEADY_S, LEG_S = 60.0, 200.0  # after a whole leg, the turn that ends it is no milling either
WAVE_S = 3.0  # each second off the angle takes this many from the count


class Milling:
    def __init__(self) -> None:
        self.seconds = 0  # for which the boat has been milling; 0 if she is not
        # Each second's place, and the metres sailed up to it.
        self._track: deque[tuple[Position, float]] = deque(maxlen=max(WINDOWS_S))
        self._beating_s = self._running_s = 0.0

    def forget(self) -> None:
        """The last turn was a start or a rounding, and not milling."""
        self.seconds = 0
        self._track.clear()

    def observe(self, boat: BoatState, here: Position) -> None:
        """Takes the boat's state, once a second."""
        before, sailed_m = self._track[-1] if self._track else (here, 0.0)
        sailed_m += before.bearing_range(here)[1]
        self._track.append((here, sailed_m))
        if boat.twa_deg is not None:
            self._beating_s = _counted(self._beating_s, abs(boat.twa_deg) < BEATING_DEG)
            self._running_s = _counted(self._running_s, abs(boat.twa_deg) > RUNNING_DEG)
        steady_s = max(self._beating_s, self._running_s)
        if steady_s >= LEG_S:
            self.forget()
        steady = steady_s >= STEADY_S
        milling = not steady and len(self._track) >= LEAST_S and any(map(self._circles, WINDOWS_S))
        self.seconds = self.seconds + 1 if milling else 0

    def _circles(self, window_s: int) -> bool:
        seconds = min(window_s, len(self._track))
        (first, first_m), (last, last_m) = self._track[-seconds], self._track[-1]
        path_m, share = last_m - first_m, ENDS_SHARE if self.seconds else BEGINS_SHARE
        return path_m > LEAST_MS * seconds and first.bearing_range(last)[1] < share * path_m


def _counted(count_s: float, on_angle: bool) -> float:
    return min(count_s + 1, LEG_S) if on_angle else max(count_s - WAVE_S, 0.0)
