"""How to tell that the boat has passed a mark or gone through a gate. Coming near is not enough."""

from __future__ import annotations

from math import cos, inf, radians, sin

from advisor.common.geo import Position
from advisor.common.units import wrap180, wrap360
from advisor.course.layout import Stretch
from advisor.course.marks import Gate, Mark

ALONGSIDE_M = 25.0  # a boat this close has passed a mark with no side once it has swung abeam
ABEAM_DEG = 75.0
# A buoy is often laid some way from its stated place. A boat that came this near one with no
# side, and has since sailed LEAVING_M further off, has rounded the real one.
NEARBY_M, LEAVING_M = 150.0, 100.0
# Degrees round a mark, from the way the boat came. It has rounded half way to the next leg, but
# this far at most, so that advice for the next leg is there as it bears away.
ROUNDED_DEG, LAST_ROUNDED_DEG = 150.0, 100.0
GATE_SLACK_M = 10.0  # for GPS error, outside each end


class Passing:
    """Follows the boat along one leg."""

    def __init__(self) -> None:
        self._from: Position | None = None
        self._farthest_m, self._nearest_m = 0.0, inf
        self._bearing_deg: float | None = None
        self._short_of_gate = False
        self.swept_deg = 0.0  # round a mark with a side, the right way

    def has_passed(self, boat: Position, stretch: Stretch) -> bool:
        self._from = stretch.previous or self._from or boat
        target = stretch.target
        if isinstance(target, Gate):
            return self._is_through(boat, target, self._from)
        if target.side is None:
            return self._is_beyond(boat, target.position)
        return self._is_round(boat, target, self._from, stretch.following)

    def _is_beyond(self, boat: Position, mark: Position) -> bool:
        bearing_deg, range_m = boat.bearing_range(mark)
        self._farthest_m = max(self._farthest_m, range_m)
        if self._farthest_m < 2 * ALONGSIDE_M:
            return False  # set where the boat is: it has to be left before it can be reached
        if range_m > ALONGSIDE_M or self._bearing_deg is None:
            self._bearing_deg = bearing_deg
        elif abs(wrap180(bearing_deg - self._bearing_deg)) > ABEAM_DEG:
            return True
        if range_m < min(NEARBY_M, self._farthest_m / 3):
            self._nearest_m = min(self._nearest_m, range_m)
        return range_m > self._nearest_m + LEAVING_M

    def _is_round(
        self, boat: Position, mark: Mark, previous: Position, following: Position | None
    ) -> bool:
        """The string rule: the boat's bearing from the mark must wind the right way."""
        turn = -1 if mark.side == "port" else 1
        came_deg = mark.position.bearing_range(previous)[0]
        bearing_deg = mark.position.bearing_range(boat)[0]
        before_deg = came_deg if self._bearing_deg is None else self._bearing_deg
        self.swept_deg += turn * wrap180(bearing_deg - before_deg)
        self._bearing_deg = bearing_deg
        if following is None:
            return self.swept_deg > LAST_ROUNDED_DEG
        whole_deg = wrap360(turn * (mark.position.bearing_range(following)[0] - came_deg))
        if whole_deg < 90:  # back the way it came, and a little more
            whole_deg += 360
        return self.swept_deg > min(whole_deg / 2, ROUNDED_DEG)

    def _is_through(self, boat: Position, gate: Gate, previous: Position) -> bool:
        left, right = (mark.position for mark in gate.marks(previous))
        line_deg, length_m = left.bearing_range(right)
        bearing_deg, range_m = left.bearing_range(boat)
        off = radians(bearing_deg - line_deg)
        was_short, self._short_of_gate = self._short_of_gate, sin(off) > 0
        inside = -GATE_SLACK_M < range_m * cos(off) < length_m + GATE_SLACK_M
        return was_short and not self._short_of_gate and inside
