"""Who steers: best VMG, straight at a mark once it is laid, and round the course for ever."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from math import asin, atan2, degrees, hypot, radians, sin, sqrt, tau

from advisor.common.units import wrap180
from replay.simulator.hull import Hull

Point = tuple[float, float]  # metres east and north of the origin

ROUNDING_M = 25.0  # a boat that passes a mark wider than this has missed it, and goes back
CLOSE_M = 8.0  # nearer than this the bearing swings wildly, so the helm holds its course
WANDER_PERIODS_S = (19.0, 31.0, 53.0)


@dataclass(frozen=True, slots=True)
class Crew:
    reaction_s: float = 3.0  # from a call to the helm going over
    obeys: bool = True
    rest_s: float = 15.0  # after a turn, calls are ignored for this long
    feel_s: float = 5.0  # the helm steers to the wind of about this long
    overstand_deg: float | None = 10.0  # this far past a layline it turns uncalled; None for never
    wander_deg: float = 0.0  # the standard deviation of her heading about the one wanted
    heeds_holds: bool = False  # a call that is withdrawn before the helm goes over is dropped


class Helm:
    def __init__(self, hull: Hull, crew: Crew, marks: Sequence[Point], side: int) -> None:
        self.crew, self.marks = crew, tuple(marks)
        self.side = side  # 1 on starboard tack, -1 on port
        self.downwind = False  # which way to sail when there are no marks
        self.fixed_twa_deg: float | None = None
        self.fixed_heading_deg: float | None = None
        self.dodge_deg = 0.0  # bears away by this, to keep clear of another boat
        self.turns_s: list[float] = []  # when the helm went over
        self.roundings_s: list[float] = []
        self._hull = hull
        self._turn_due_s: float | None = None
        self._felt_twd_deg, self._felt_tws_kn = hull.twd_deg, hull.tws_kn
        self._leg_start = (hull.east_m, hull.north_m)

    @property
    def mark(self) -> Point | None:
        return self.marks[len(self.roundings_s) % len(self.marks)] if self.marks else None

    def call(self, t_s: float) -> None:
        """The advisor says to turn now."""
        if self.crew.obeys and self._turn_due_s is None and self._rested(t_s):
            self._turn_due_s = t_s + self.crew.reaction_s

    def hold(self) -> None:
        """The advisor no longer says to turn."""
        if self.crew.heeds_holds:
            self._turn_due_s = None

    @property
    def is_ready(self) -> bool:
        """Whether the crew has a call, and is about to turn."""
        return self._turn_due_s is not None

    def aboard(self, hull: Hull) -> Helm:
        """A copy of this helm, to steer another hull."""
        twin = copy(self)
        twin._hull, twin.turns_s, twin.roundings_s = hull, [*self.turns_s], [*self.roundings_s]
        return twin

    def turn(self, t_s: float) -> None:
        self.side, self._turn_due_s = -self.side, None
        self.turns_s.append(t_s)

    def steer(self, t_s: float, dt_s: float) -> float:
        """The heading wanted now."""
        self._feel(dt_s)
        if self._passed_mark():
            self._leg_start = (self._hull.east_m, self._hull.north_m)
            self.roundings_s.append(t_s)
            self._turn_due_s = None
        if self._turn_due_s is not None and t_s >= self._turn_due_s:
            self.turn(t_s)
        if self.fixed_heading_deg is not None:
            self.side = 1 if self._hull.twa_deg >= 0 else -1
            return self.fixed_heading_deg
        if self._overstood() and self._rested(t_s):
            self.turn(t_s)
        return self.proper_heading_deg() - self.side * self.dodge_deg + self._wander_deg(t_s)

    def proper_heading_deg(self) -> float:
        """What she would steer with no other boat near."""
        return self._felt_twd_deg - self.side * self.wanted_twa_deg()

    def wanted_twa_deg(self) -> float:
        """The angle to sail on the present tack, 0..180."""
        if self.fixed_twa_deg is not None:
            return self.fixed_twa_deg
        beat_deg, run_deg = self._vmg_angles_deg()
        direct_deg = self._direct_twa_deg(self.side)
        if direct_deg is None:
            return run_deg if self.downwind else beat_deg
        if beat_deg <= direct_deg <= run_deg:
            return direct_deg
        return beat_deg if abs(direct_deg) < 90 else run_deg

    def lays_the_mark(self) -> bool:
        return self.wanted_twa_deg() not in self._vmg_angles_deg()

    def _wander_deg(self, t_s: float) -> float:
        size_deg = self.crew.wander_deg * sqrt(2 / len(WANDER_PERIODS_S))
        return size_deg * sum(sin(tau * t_s / period_s) for period_s in WANDER_PERIODS_S)

    def _feel(self, dt_s: float) -> None:
        share = dt_s / (dt_s + self.crew.feel_s)
        self._felt_twd_deg += share * wrap180(self._hull.twd_deg - self._felt_twd_deg)
        self._felt_tws_kn += share * (self._hull.tws_kn - self._felt_tws_kn)

    def _rested(self, t_s: float) -> bool:
        return not self.turns_s or t_s - self.turns_s[-1] >= self.crew.rest_s

    def _vmg_angles_deg(self) -> tuple[float, float]:
        polar = self._hull.polar
        return polar.beat(self._felt_tws_kn).twa_deg, polar.run(self._felt_tws_kn).twa_deg

    def _direct_twa_deg(self, side: int) -> float | None:
        """The angle on tack `side` that makes good the mark; negative if it lies on the other."""
        hull, mark = self._hull, self.mark
        if mark is None:
            return None
        east_m, north_m = mark[0] - hull.east_m, mark[1] - hull.north_m
        if hypot(east_m, north_m) < CLOSE_M:
            return side * wrap180(self._felt_twd_deg - hull.heading_deg)
        bearing_deg = degrees(atan2(east_m, north_m))
        across = hull.drift_kn * sin(radians(hull.set_deg - bearing_deg)) / max(hull.stw_kn, 1.0)
        course_deg = bearing_deg - degrees(asin(min(max(across, -1.0), 1.0)))
        return wrap180(side * (self._felt_twd_deg - course_deg) - abs(hull.leeway_deg))

    def _overstood(self) -> bool:
        margin_deg = self.crew.overstand_deg
        if margin_deg is None or self.fixed_twa_deg is not None:
            return False
        direct_deg = self._direct_twa_deg(-self.side)
        beat_deg, run_deg = self._vmg_angles_deg()
        return direct_deg is not None and beat_deg + margin_deg < direct_deg < run_deg - margin_deg

    def _passed_mark(self) -> bool:
        mark = self.mark
        if mark is None:
            return False
        east_m, north_m = self._hull.east_m - mark[0], self._hull.north_m - mark[1]
        beyond = east_m * (mark[0] - self._leg_start[0]) + north_m * (mark[1] - self._leg_start[1])
        range_m = hypot(east_m, north_m)
        return beyond > 0 and range_m < ROUNDING_M
