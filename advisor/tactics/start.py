"""What the crew needs to know before the gun."""

from __future__ import annotations

from dataclasses import replace
from math import cos, inf, radians, sin

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS
from advisor.course import Line, Stretch
from advisor.course.marks import between
from advisor.course.start import Start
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
_NO_PLAN: FirstLeg = {"best_end": None, "first_tack": None, "end_gain_s": None}


class Starter:
    def __init__(self, arrival_m: float) -> None:
        self._goals = GoalChooser(arrival_m)
        self._plan, self._planned_s = _NO_PLAN, -inf

    def payload(self, start: Start, situation: Situation) -> StartPayload:
        boat, forecast, line = situation.boat, situation.forecast, start.line
        left_s = start.time_to_start_s(boat.t_s)
        distance_m = bias_deg = bias_m = end = to_line_s = burn_s = None
        if line is not None and boat.position is not None:
            distance_m = line.distance_m(boat.position)
            if forecast is not None and distance_m > 0:
                to_line_s = _time_to_line_s(line, boat.position, situation, forecast)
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


def _time_to_line_s(line: Line, here: Position, situation: Situation, forecast: Forecast) -> float:
    """The time to the soonest point of the line, at polar speed and with the current."""
    boat, upwind = situation.boat, is_upwind(line.square_deg, forecast.mean_twd_deg)
    polar, leeway_deg = situation.performance.typical, close_hauled_leeway_deg(boat)
    sailing = Sailing.from_polar(polar, float(forecast.tws_kn[0]), upwind, leeway_deg)
    axis_deg = forecast.mean_twd_deg + (0 if upwind else 180)
    drift_ms = min((boat.drift_kn or 0.0) * KNOT_MS, sailing.vmg_ms / 2)
    set_off = radians((boat.set_deg or 0.0) - axis_deg)
    pin, end = (along_right(*here.offset_m(p), axis_deg) for p in (line.pin, line.boat))
    time_s = 0.0
    for _ in range(4 if drift_ms else 1):
        along_m = pin[0] - drift_ms * cos(set_off) * time_s
        right_m = pin[1] - drift_ms * sin(set_off) * time_s
        time_s = min(
            sailing.time_s(
                along_m + (end[0] - pin[0]) * i / 12, right_m + (end[1] - pin[1]) * i / 12
            )
            for i in range(13)
        )
    return time_s
