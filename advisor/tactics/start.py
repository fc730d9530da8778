"""What the crew needs to know before the gun."""

from __future__ import annotations

from dataclasses import replace
from math import atan2, copysign, cos, degrees, expm1, inf, radians, sin

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS, wrap180
from advisor.course import Line, Stretch
from advisor.course.marks import between
from advisor.course.start import Start
from advisor.instruments import BoatState
from advisor.messages import number
from advisor.messages.course import FirstLeg, StartPayload
from advisor.tactics.router.goal import CLEARANCE_M, GoalChooser
from advisor.tactics.router.lagged_wind import LaggedWind
from advisor.tactics.router.plan import Plan
from advisor.tactics.router.sailing import (
    Sailing,
    along_right,
    board_of,
    close_hauled_leeway_deg,
    is_upwind,
)
from advisor.tactics.situation import Situation
from advisor.wind import Forecast

SQUARE_DEG = 1.0  # with less bias than this, neither end is favoured
REPLAN_S = 10.0
PLANNED_WITHIN_M = 2000.0  # further from the line than this, the boat is not about to start
TURN_RATE_DEG_S = 12.0  # a keelboat that is turned firmly, but not so as to stop her
LAID_WITHIN_DEG = 4.0  # a spot this little above close-hauled is fetched without a tack
# A boat that loses much in a tack is slow to build speed: its time constant, and bounds on that.
BUILD_PER_TACK_LOSS, BUILD_S = 1.5, (6.0, 20.0)
BUILD_STEPS = 6
_SPOTS = tuple(i / 12 for i in range(13))
_NO_PLAN: FirstLeg = {"best_end": None, "first_tack": None, "end_gain_s": None}


class Starter:
    def __init__(self, arrival_m: float) -> None:
        self._goals = GoalChooser(arrival_m)
        self._plan, self._planned_s = _NO_PLAN, -inf

    def payload(self, start: Start, situation: Situation) -> StartPayload:
        boat, forecast, line = situation.boat, situation.forecast, start.line
        left_s = start.time_to_start_s(boat.t_s)
        distance_m = bias_deg = bias_m = end = to_line_s = burn_s = None
        if line is not None and (bow := start.bow) is not None:
            distance_m = line.distance_m(bow)
            if forecast is not None and 0 < distance_m < PLANNED_WITHIN_M:
                to_line_s = _time_to_line_s(line, bow, situation, forecast)
                burn_s = None if left_s is None or left_s < 0 else left_s - to_line_s
        if line is not None and forecast is not None:
            bias_deg, bias_m = line.bias(forecast.mean_twd_deg)
            end = None if abs(bias_deg) < SQUARE_DEG else "boat" if bias_deg > 0 else "pin"
        waiting = left_s > 0 if left_s is not None else 0 < (distance_m or 0) < PLANNED_WITHIN_M
        if line is None or forecast is None or situation.stretch is None or not waiting:
            self._plan, self._planned_s = _NO_PLAN, -inf
        elif boat.t_s - self._planned_s >= REPLAN_S:
            self._plan = self._first_leg(line, situation.stretch, situation, forecast, left_s or 0)
            self._planned_s = boat.t_s
        return {
            "time_to_start_s": number(left_s),
            "distance_m": number(distance_m),
            "bias_deg": number(bias_deg),
            "bias_m": number(bias_m),
            "favoured_end": end,
            "time_to_line_s": number(to_line_s),
            "time_to_burn_s": number(burn_s),
            "at_gun": start.at_gun.result,
            "at_gun_m": start.at_gun.distance_m,
            **self._plan,
        }

    def _first_leg(
        self, line: Line, stretch: Stretch, situation: Situation, forecast: Forecast, left_s: float
    ) -> FirstLeg:
        """Routes the whole first leg from each end, in the wind forecast for the gun."""
        lagged = LaggedWind.of(situation.boat.t_s, situation.track, forecast).later(left_s)
        inset = min(CLEARANCE_M / line.length_m, 0.5)
        best: dict[str, tuple[float, str]] = {}
        for end, share in (("pin", inset), ("boat", 1 - inset)):
            here = between(line.pin, line.boat, share)
            there = replace(situation, boat=replace(situation.boat, position=here))
            goal = self._goals.choose(there, forecast, stretch, here)
            upwind = is_upwind(here.bearing_range(goal.aim)[0], forecast.mean_twd_deg)
            plan = Plan(there, forecast, lagged, goal, upwind, board_of(1, upwind), reaction_s=0.0)
            starboard_s, port_s = plan.either_board_s(there, lagged)
            best[end] = min((starboard_s, "starboard"), (port_s + 1e-2, "port"))
        end = min(best, key=lambda end: best[end])
        gain_s = abs(best["pin"][0] - best["boat"][0])
        return {"best_end": end, "first_tack": best[end][1], "end_gain_s": number(gain_s)}


def _time_to_line_s(line: Line, bow: Position, situation: Situation, forecast: Forecast) -> float:
    """The time to the soonest point of the line, with the current, the turn and building speed."""
    boat, upwind = situation.boat, is_upwind(line.square_deg, forecast.mean_twd_deg)
    polar, tws_kn = situation.performance.typical, float(forecast.tws_kn[0])
    sailing = Sailing.from_polar(polar, tws_kn, upwind, close_hauled_leeway_deg(boat))
    axis_deg = forecast.mean_twd_deg + (0 if upwind else 180)
    drift_ms = min((boat.drift_kn or 0.0) * KNOT_MS, sailing.vmg_ms / 2)
    set_off = radians((boat.set_deg or 0.0) - axis_deg)
    pin, end = (along_right(*bow.offset_m(p), axis_deg) for p in (line.pin, line.boat))
    tack_loss_s = situation.performance.loss_s("tack", tws_kn)
    time_s = 0.0
    for _ in range(4 if drift_ms else 1):
        along_m = pin[0] - drift_ms * cos(set_off) * time_s
        right_m = pin[1] - drift_ms * sin(set_off) * time_s
        spots = (
            (along_m + (end[0] - pin[0]) * share, right_m + (end[1] - pin[1]) * share)
            for share in _SPOTS
        )
        time_s = min(_approach_s(spot, sailing, axis_deg, boat, tack_loss_s) for spot in spots)
    return time_s


def _approach_s(
    spot_m: tuple[float, float], sailing: Sailing, axis_deg: float, boat: BoatState, loss_s: float
) -> float:
    """The time to one spot, along and right of the axis, from the boat's heading and speed."""
    full_speed_s = sailing.time_s(*spot_m)
    if boat.heading_deg is None or boat.stw_kn is None:
        return full_speed_s
    heading_deg = wrap180(boat.heading_deg - axis_deg)
    course_deg = degrees(atan2(spot_m[1], spot_m[0]))
    if abs(course_deg) < sailing.half_angle_deg:
        laid = abs(course_deg) > sailing.half_angle_deg - LAID_WITHIN_DEG
        course_deg = copysign(sailing.half_angle_deg, course_deg if laid else heading_deg)
        full_speed_s += 0.0 if laid else loss_s
    turn_deg = wrap180(course_deg - heading_deg)
    turn = radians(abs(turn_deg))
    # On an arc, the way made good along the new course is sin(turn) / turn of that sailed.
    arc_s = abs(turn_deg) / TURN_RATE_DEG_S * (1 - sin(turn) / turn if turn else 0.0)
    tacks = sailing.upwind and heading_deg * (heading_deg + turn_deg) < 0
    time_constant_s = min(max(BUILD_PER_TACK_LOSS * loss_s, BUILD_S[0]), BUILD_S[1])
    share = boat.stw_kn * KNOT_MS / sailing.speed_at_ms(course_deg)
    lacking = 1 - min(share, 1.0) + tacks * loss_s / time_constant_s
    time_s = full_speed_s
    for _ in range(BUILD_STEPS):  # speed closes on the polar's exponentially
        time_s = full_speed_s + min(lacking, 1) * time_constant_s * -expm1(
            -time_s / time_constant_s
        )
    return time_s + arc_s
