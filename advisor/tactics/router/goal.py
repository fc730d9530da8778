"""The point to sail to: beside a mark that has a side, one mark of a gate, a spot on the finish."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.geo import Position
from advisor.common.units import wrap180
from advisor.course import Gate, Mark, Stretch
from advisor.course.marks import between
from advisor.tactics.router.sailing import Sailing, along_right, is_upwind
from advisor.tactics.situation import Situation
from advisor.wind import Forecast

CLEARANCE_M = 15.0  # from a mark that is rounded, and from the ends of the finish
ON_AXIS_DEG = 55.0  # a leg this near the wind's line is approached along it
CHANGE_MIND_S = 2.0  # another mark of the gate has to be this much better to replace the choice
COMMITTED_M = 60.0
FINISH_SPOTS = 9


@dataclass(frozen=True, slots=True)
class Goal:
    mark: Mark
    aim: Position
    arrival_m: float = 0.0  # the aim is reached from this far off
    final_board: int = 0  # the board to round on, if it matters


class GoalChooser:
    def __init__(self, arrival_m: float) -> None:
        self._arrival_m = arrival_m
        self._gate: Gate | None = None
        self._choice = 0

    def choose(
        self, situation: Situation, forecast: Forecast, stretch: Stretch, here: Position
    ) -> Goal:
        target, previous = stretch.target, stretch.previous or here
        if isinstance(target, Mark):
            return self._beside(target, previous, forecast.mean_twd_deg)
        if target.finish:
            goals = _finish_spots(target)
        else:
            goals = [
                self._beside(m, previous, forecast.mean_twd_deg) for m in target.marks(previous)
            ]
        times_s = [_by_way_of_s(g, here, stretch.following, situation, forecast) for g in goals]
        if target == self._gate:
            committed = here.bearing_range(goals[self._choice].aim)[1] < COMMITTED_M
            times_s[self._choice] -= np.inf if committed else CHANGE_MIND_S
        self._gate, self._choice = target, int(np.argmin(times_s))
        return goals[self._choice]

    def _beside(self, mark: Mark, previous: Position, twd_deg: float) -> Goal:
        if mark.side is None:
            return Goal(mark, mark.position, self._arrival_m)
        hand = 1 if mark.side == "port" else -1  # the boat passes to the right of a port mark
        leg_deg = previous.bearing_range(mark.position)[0]
        axis_deg = twd_deg + (0 if is_upwind(leg_deg, twd_deg) else 180)
        if abs(wrap180(leg_deg - axis_deg)) > ON_AXIS_DEG:
            return Goal(mark, mark.position.moved(leg_deg + 90 * hand, CLEARANCE_M))
        return Goal(mark, mark.position.moved(axis_deg + 90 * hand, CLEARANCE_M), 0.0, -hand)


def _finish_spots(line: Gate) -> list[Goal]:
    inset = min(CLEARANCE_M / line.ends[0].bearing_range(line.ends[1])[1], 0.5)
    mark = Mark(line.name, line.position, line.source)
    shares = np.linspace(inset, 1 - inset, FINISH_SPOTS).tolist()
    return [Goal(mark, between(*line.ends, share)) for share in shares]


def _by_way_of_s(
    goal: Goal, here: Position, following: Position | None, situation: Situation, forecast: Forecast
) -> float:
    """To the goal and on to the next mark, each leg in the wind forecast for its middle."""
    time_s = _leg_s(here, goal.aim, 0.0, goal.final_board, situation, forecast)
    if following is None:
        return time_s
    return time_s + _leg_s(goal.aim, following, time_s, -goal.final_board, situation, forecast)


def _leg_s(
    start: Position,
    end: Position,
    after_s: float,
    board: int,
    situation: Situation,
    forecast: Forecast,
) -> float:
    """With one turn, unless `board` lays the end."""
    tws_kn = float(forecast.tws_kn[-1])
    offset_m = start.offset_m(end)
    upwind = is_upwind(start.bearing_range(end)[0], forecast.mean_twd_deg)
    sailing = Sailing.from_polar(situation.performance.typical, tws_kn, upwind, 0.0)
    middle_s = after_s + float(np.hypot(*offset_m)) / sailing.vmg_ms / 2
    twd_deg = float(np.interp(middle_s, forecast.horizon_s, forecast.twd_deg))
    place_m = along_right(*offset_m, twd_deg + (0 if upwind else 180))
    turns = board != 0 and sailing.board_s(*place_m, -board) > 0
    loss_s = situation.performance.loss_s("tack" if upwind else "gybe", tws_kn)
    return sailing.time_s(*place_m) + turns * loss_s
