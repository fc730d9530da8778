"""The exact look-out for boundaries, zones and the shore, which the lattice sees only coarsely."""

from __future__ import annotations

from dataclasses import replace
from math import cos, inf, radians, sin

import numpy as np

from advisor.common.units import wrap180
from advisor.course.area import POSSIBLE_LAND, Waters
from advisor.tactics.router.plan import Assessment, Plan
from advisor.tactics.situation import Situation

MARGIN_M = 10.0
TURNING_S = 4.0  # a boat carries its way this long after the helm goes over
ROOM_S = 25.0  # a board shorter than this would end before the boat may turn again
NEARING_S = 35.0  # a turn called this soon before a limit is called for the limit
LAND_CONFIDENCE = 0.5  # close inshore, boats often sail over the coarse shoreline's land
_AHEAD_S = np.arange(0.0, 91.0)
_DETOURS_DEG = [turn * deg for deg in range(5, 91, 5) for turn in (1, -1)]


def within_limits(now: Assessment, plan: Plan, situation: Situation) -> Assessment:
    """Calls the turn before a limit, bars one that leads into it, and steers round on a reach."""
    position = situation.boat.position
    if position is None or not situation.area.has_limits:
        return now
    waters, reaction_s = situation.area.around(position), plan.reaction_s
    this_deg, other_deg = (
        now.course_deg if lays_deg >= 0 else now.course_deg - board * lays_deg
        for board, lays_deg in ((plan.board, now.lays_deg), (-plan.board, now.other_lays_deg))
    )
    start_m = (0.0, 0.0)
    this_s, limit = _time_to_limit_s(waters, plan, start_m, this_deg, now.to_go_s)
    if limit == POSSIBLE_LAND:
        if not now.has_mark:  # only a mark shows that the shoreline fits these waters
            return replace(now, hold_because=f"{limit} ahead")
        now = replace(now, most_confidence=LAND_CONFIDENCE, turn_because=f"{limit} ahead")
    if now.reach:
        if this_s == inf or now.lays_deg < 0:
            return now
        return _steered_round(now, plan, waters, limit)

    east_ms, north_ms = _velocity_ms(plan, this_deg)
    turn_m = east_ms * reaction_s, north_ms * reaction_s
    other_s, other_limit = _time_to_limit_s(waters, plan, turn_m, other_deg, now.to_go_s)
    call_s = this_s - reaction_s - TURNING_S
    if call_s <= 0 and other_s > this_s:
        return replace(now, must_turn=limit)
    if other_s < min(ROOM_S, this_s):
        doubted = replace(now, most_confidence=LAND_CONFIDENCE)
        now = doubted if other_limit == POSSIBLE_LAND else now
        return replace(now, must_hold=f"no room to turn: {other_limit}")
    if call_s < NEARING_S:
        now = replace(now, turn_because=f"{limit} ahead")
    return replace(now, turn_due_s=min(now.turn_due_s, call_s))


def _steered_round(now: Assessment, plan: Plan, waters: Waters, limit: str) -> Assessment:
    for detour_deg in _DETOURS_DEG:
        course_deg = now.course_deg + detour_deg
        off_axis_deg = plan.board * wrap180(course_deg - plan.frame.axis_deg)
        sailable = plan.sailing.half_angle_deg <= off_axis_deg <= (180 if plan.upwind else 130)
        if sailable and _time_to_limit_s(waters, plan, (0.0, 0.0), course_deg, inf)[0] == inf:
            return replace(now, course_deg=course_deg, avoiding=limit)
    return replace(now, avoiding=limit)


def _velocity_ms(plan: Plan, course_deg: float) -> tuple[float, float]:
    speed_ms = plan.sailing.speed_at_ms(wrap180(course_deg - plan.frame.axis_deg))
    speed_ms, (east_ms, north_ms) = max(speed_ms, plan.sailing.speed_ms), plan.frame.current_ms
    return speed_ms * sin(radians(course_deg)) + east_ms, speed_ms * cos(
        radians(course_deg)
    ) + north_ms


def _time_to_limit_s(
    waters: Waters, plan: Plan, start_m: tuple[float, float], course_deg: float, until_s: float
) -> tuple[float, str]:
    """When the boat is first too near a limit and still closing, and that limit's name."""
    east_ms, north_ms = _velocity_ms(plan, course_deg)
    east_m, north_m = start_m[0] + east_ms * _AHEAD_S, start_m[1] + north_ms * _AHEAD_S
    clearance_m = waters.clearance_m(east_m, north_m)
    hits = (clearance_m[1:] < MARGIN_M) & (np.diff(clearance_m) < 0) & (_AHEAD_S[:-1] < until_s)
    if not hits.any():
        return inf, ""
    first = int(hits.argmax())
    return float(_AHEAD_S[first]), waters.limit_at(east_m[first + 1], north_m[first + 1])
