"""Whether the boat is racing to a mark at all."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from advisor.common.geo import Position
from advisor.common.units import wrap180
from advisor.course.following.roundings import BEATING_DEG, REACH_DEG
from advisor.instruments import BoatState

BEAT_DEG, RUN_DEG = 45.0, 150.0  # about the highest and the deepest that any leg is sailed
OFF_ANGLE_DEG = 50.0  # further than this from the leg's wind angle, the boat is not sailing it
AWAY_DEG = 105.0  # a tack inside the laylines points nearer the mark than this
RESUME_M, LONGEST_RESUME_M = 40.0, 5000.0
CLEAR_M = 200.0  # a mark that has been rounded counts again only from this far off


@dataclass(frozen=True, slots=True)
class Patience:
    """How much it takes to give a mark up, and to take it up again."""

    astray_s: float
    lost_m: float
    resume_share: float  # of the distance to it, that the boat must close


LAID = Patience(astray_s=120, lost_m=300, resume_share=0.0)
LEARNT = Patience(astray_s=30, lost_m=0, resume_share=0.0)
# A leftover far to windward looks like the mark on every beat, but never comes much nearer.
PLOTTER = Patience(astray_s=45, lost_m=0, resume_share=0.25)


def is_sailing_for(boat: BoatState, mark: Position) -> bool:
    """Whether the heading and the wind angle suit a leg to `mark`. The unknown is taken to."""
    if boat.position is None:
        return True
    bearing_deg = boat.position.bearing_range(mark)[0]
    if boat.twd_deg is not None and boat.twa_deg is not None:
        wanted_deg = min(max(abs(wrap180(bearing_deg - boat.twd_deg)), BEAT_DEG), RUN_DEG)
        if abs(abs(boat.twa_deg) - wanted_deg) > OFF_ANGLE_DEG:
            return False
    courses_deg = [deg for deg in (boat.heading_deg, boat.cog_deg) if deg is not None]
    return not courses_deg or any(abs(wrap180(deg - bearing_deg)) < AWAY_DEG for deg in courses_deg)


def is_working_for(mark: Position, boat: BoatState, here: Position) -> bool:
    """Whether the boat beats for a mark upwind or runs for one downwind, however overstood."""
    if boat.twa_deg is None or boat.twd_deg is None:
        return False
    if abs(wrap180(here.bearing_range(mark)[0] - boat.twd_deg)) < 90:
        return abs(boat.twa_deg) < BEATING_DEG
    return abs(boat.twa_deg) > REACH_DEG


class Pursuit:
    def __init__(self, mark: Position, patience: Patience, on: bool = True) -> None:
        self.mark, self.on, self._patience = mark, on, patience
        self._astray_s = 0
        self._nearest_m, self._farthest_m = inf, 0.0
        self._resumes_from_m = 0.0

    def observe(self, boat: BoatState, here: Position) -> None:
        """Takes the boat's state, each second that she is sailing."""
        range_m, patience = here.bearing_range(self.mark)[1], self._patience
        suits = is_sailing_for(boat, self.mark)
        self._nearest_m = min(self._nearest_m, range_m)
        self._farthest_m = max(self._farthest_m, range_m)
        self._astray_s = max(self._astray_s - 2, 0) if suits else self._astray_s + 1
        if self.on:
            lost = range_m - self._nearest_m >= patience.lost_m
            if lost and self._astray_s >= patience.astray_s:
                self.drop()
        elif suits and self._farthest_m > self._resumes_from_m:
            needed_m = min(patience.resume_share * self._farthest_m, LONGEST_RESUME_M)
            if self._farthest_m - range_m > max(needed_m, RESUME_M):
                self.resume()

    def drop(self, rounded: bool = False) -> None:
        self.on, self._farthest_m, self._resumes_from_m = False, 0.0, CLEAR_M * rounded

    def resume(self) -> None:
        self.on, self._astray_s, self._nearest_m = True, 0, inf
