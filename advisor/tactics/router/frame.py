"""Where the leg lies on the water, and how wind, current and limits differ across it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import cos, radians, sin

import numpy as np

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS, Array, wrap180
from advisor.instruments import BoatState
from advisor.tactics.router.goal import Goal
from advisor.tactics.router.lagged_wind import LaggedWind
from advisor.tactics.router.lattice import Effects, Surroundings
from advisor.tactics.router.sailing import Metres, Sailing, along_right
from advisor.tactics.situation import Situation

OPEN_LEG_S = 2400.0  # with no mark, VMG is priced on a leg this long, dead ahead
FASTEST_CURRENT = 0.7  # of VMG: a stronger current could put the mark out of reach

DEGREE_M = 111_195.0  # near enough to look up weather, whose grids are far coarser
KEEP_OFF_M = 15.0
# Each second spent outside the limits is charged as this many, and more the further out, so that
# from outside the cheapest way leads back in.
FOUL_SECONDS, FOUL_DOUBLES_M = 3.0, 60.0


@dataclass(frozen=True, slots=True)
class LegFrame:
    """The leg's axes. They drift with the current, so that the router can leave that out."""

    t_s: float
    upwind: bool
    axis_deg: float
    origin: Position | None  # the boat at `t_s`
    aim_m: tuple[float, float]  # east and north to the water that will be at the goal on arrival
    current_ms: tuple[float, float]
    goal: Goal | None

    def place_m(self, position: Position | None, t_s: float) -> tuple[float, float]:
        """Along the axis and to its right, from a boat that is at `position` then, to the aim."""
        east_m, north_m = self.aim_m
        if self.origin is not None and position is not None and self.goal is not None:
            moved_m, age_s = self.origin.offset_m(position), t_s - self.t_s
            east_m += self.current_ms[0] * age_s - moved_m[0]
            north_m += self.current_ms[1] * age_s - moved_m[1]
        return along_right(east_m, north_m, self.axis_deg)

    def ground_m(self, along_m: Metres, right_m: Metres, after_s: Metres) -> tuple[Metres, Metres]:
        """The inverse of `place_m`: east and north of the origin, so long after `t_s`."""
        north_m, east_m = along_right(right_m, along_m, -self.axis_deg)
        return (
            self.aim_m[0] - east_m + self.current_ms[0] * after_s,
            self.aim_m[1] - north_m + self.current_ms[1] * after_s,
        )

    def shift_deg(self, wind: LaggedWind) -> Array:
        """The lagged wind, to the right of the axis."""
        first_deg = float(wind.twd_deg[0])
        start_deg = wrap180(first_deg + (0 if self.upwind else 180) - self.axis_deg)
        return wind.twd_deg + (start_deg - first_deg)


def lay_frame(boat: BoatState, wind: LaggedWind, goal: Goal | None, sailing: Sailing) -> LegFrame:
    axis_deg = wind.usual_twd_deg + (0 if sailing.upwind else 180)
    drift_ms = min((boat.drift_kn or 0.0) * KNOT_MS, FASTEST_CURRENT * sailing.vmg_ms)
    set_rad = radians(boat.set_deg or 0.0)
    current_ms = drift_ms * sin(set_rad), drift_ms * cos(set_rad)
    if goal is None or boat.position is None:
        range_m, goal = OPEN_LEG_S * sailing.vmg_ms, None
        aim_m = range_m * sin(radians(axis_deg)), range_m * cos(radians(axis_deg))
    else:
        east_m, north_m = aim_m = boat.position.offset_m(goal.aim)
        eta_s = 0.0
        for _ in range(30 if drift_ms else 0):  # the aim sets the time, and the time the aim
            before_s, eta_s = eta_s, sailing.time_s(*along_right(*aim_m, axis_deg))
            aim_m = east_m - current_ms[0] * eta_s, north_m - current_ms[1] * eta_s
            if abs(eta_s - before_s) < 0.2:
                break
    return LegFrame(boat.t_s, sailing.upwind, axis_deg, boat.position, aim_m, current_ms, goal)


def surroundings_of(
    situation: Situation, frame: LegFrame, sailing: Sailing, tws_kn: float, reaction_s: float
) -> Surroundings | None:
    origin = frame.origin
    # With no mark the leg is imaginary, and the shore is left to the look-out in `limits.py`.
    area = situation.area if frame.goal else replace(situation.area, shore=None)
    if origin is None or not (area.has_limits or situation.elsewhere):
        return None

    def effects(along_m: Array, right_m: Array, after_s: Array) -> Effects:
        ahead_s = np.broadcast_to(after_s + reaction_s, along_m.shape)
        east_m, north_m = frame.ground_m(along_m, right_m, ahead_s)
        shift_deg, east_ms, north_ms, foul = np.zeros((4, *along_m.shape))
        speed_ratio = np.ones(along_m.shape)
        lat = origin.lat + north_m / DEGREE_M
        lon = wrap180(origin.lon + east_m / (DEGREE_M * max(cos(radians(origin.lat)), 0.01)))
        for source in situation.elsewhere:
            known = source.differences(lat, lon, ahead_s)
            if known is not None and (frame.goal or not known.needs_mark):
                shift_deg += known.shift_deg
                speed_ratio *= known.speed_ratio
                east_ms += known.current_east_ms
                north_ms += known.current_north_ms
        if area.has_limits:
            depth_m = KEEP_OFF_M - area.around(origin).clearance_m(east_m, north_m)
            foul = (
                FOUL_SECONDS * np.clip(depth_m / KEEP_OFF_M, 0, 1) * (1 + depth_m / FOUL_DOUBLES_M)
            )
        pace = _pace(situation, sailing, tws_kn, speed_ratio)
        return Effects(shift_deg, pace, *along_right(east_ms, north_ms, frame.axis_deg), foul)

    return effects


def _pace(situation: Situation, sailing: Sailing, tws_kn: float, speed_ratio: Array) -> Array:
    twa_deg = sailing.half_angle_deg if sailing.upwind else 180 - sailing.half_angle_deg
    polar = situation.performance.typical
    speeds_kn = np.asarray(polar.speed_kn(tws_kn * speed_ratio, twa_deg))
    return (speeds_kn + 0.1) / (polar.speed_kn(tws_kn, twa_deg) + 0.1)
