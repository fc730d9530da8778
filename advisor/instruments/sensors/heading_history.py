"""The last seconds of heading: what it was when a wind reading came, and whether we are turning."""

from __future__ import annotations

from bisect import bisect_right
from math import inf

from advisor.common.units import wrap180

KEPT_S = 16.0
MIN_STEP_S = 0.1
# A tack swings the bow at 8 to 20 degrees a second; waves and steering yaw it by less, and back.
TURNS = ((1.0, 11.0), (2.0, 15.0), (4.0, 23.0))  # within so many seconds, so many degrees
STILL_SWINGING_DEG = 3.0  # in the last second
BIG_TURN_DEG = 50.0
SETTLE_S = 1.5  # the vane and the log catch up


class HeadingHistory:
    def __init__(self) -> None:
        self._times_s: list[float] = []
        self._headings_deg: list[float] = []  # unwrapped
        self._kind: object = None
        self._swung_s = self._big_turn_s = -inf

    def add(self, t_s: float, heading_deg: float, kind: object) -> None:
        """Headings of different `kind` (true, magnetic, over the ground) are never compared."""
        times_s, headings_deg = self._times_s, self._headings_deg
        if kind != self._kind or (times_s and t_s - times_s[-1] > KEPT_S):
            times_s.clear()
            headings_deg.clear()
            self._kind = kind
        if times_s:
            heading_deg = headings_deg[-1] + wrap180(heading_deg - headings_deg[-1])
        if times_s and (t_s <= times_s[-1] or (times_s[1:] and t_s - times_s[-2] < MIN_STEP_S)):
            times_s[-1], headings_deg[-1] = max(t_s, times_s[-1]), heading_deg
            return
        times_s.append(t_s)
        headings_deg.append(heading_deg)
        if t_s - times_s[0] > 2 * KEPT_S:
            old = bisect_right(times_s, t_s - KEPT_S)
            del times_s[:old], headings_deg[:old]

    def start_again(self) -> None:
        self._kind = None

    def at(self, t_s: float) -> float:
        """The heading then: interpolated, and held beyond either end. There must be one."""
        times_s, headings_deg = self._times_s, self._headings_deg
        after = bisect_right(times_s, t_s)
        if after in (0, len(times_s)):
            return headings_deg[max(after - 1, 0)]
        share = (t_s - times_s[after - 1]) / (times_s[after] - times_s[after - 1])
        return headings_deg[after - 1] + share * (headings_deg[after] - headings_deg[after - 1])

    def turning(self, t_s: float, settle_s: float) -> bool:
        """Whether the bow is swinging, or made a big turn within `settle_s`."""
        if not self._times_s:
            return False
        latest_s, latest_deg = self._times_s[-1], self._headings_deg[-1]
        if abs(latest_deg - self.at(latest_s - 1.0)) >= STILL_SWINGING_DEG and any(
            abs(latest_deg - self.at(latest_s - span_s)) >= turn_deg for span_s, turn_deg in TURNS
        ):
            self._swung_s = latest_s
            if abs(latest_deg - self.at(latest_s - KEPT_S)) >= BIG_TURN_DEG:
                self._big_turn_s = latest_s
        return t_s - self._swung_s <= SETTLE_S or t_s - self._big_turn_s <= settle_s
