"""Finds turns from one steady board to another, and judges how like a tack each is."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from math import copysign, isnan, nan
from statistics import fmean, pstdev

from advisor.common.units import wrap180, wrap360

HALF_TURN_S, BOARD_S = 10, 15  # a turn is judged by this much sailing either side of it
MIDDLE = HALF_TURN_S + BOARD_S
MAX_STEP_S = 2.5
STEADY_DEG = 13.0  # standard deviation of heading on a board; a dinghy in waves has 9
TURN_DEG = (58.0, 125.0)
SLOWEST_KN = 1.5
SPEED_RATIO = (0.55, 1.35)  # after a turn, to before it; a mark rounding changes speed more

# Each sign gives points for a tack or against, from its neutral value and in steps of a point.
DIP, DIP_STEP = 0.12, 0.1  # the share of its speed that the boat loses
ANGLE_DEG, ANGLE_STEP_DEG = 68.0, 30.0  # gybing angles are mostly narrower
HEEL_STEP_DEG = 1.5  # a tack heels the boat into the turn and a gybe out of it: the surest sign
MAX_HEEL_POINTS = 3.0
LATE_S, LATE_POINTS = 11, -2.0  # a tack is slowest as it ends, a spinnaker gybe well after


@dataclass(frozen=True, slots=True)
class HeadingChange:
    t_s: float
    bisector_deg: float
    half_deg: float  # negative for a turn to port
    speed_kn: float
    points: float  # for its being a tack; below zero it is more like a gybe or a corner


class TurnFinder:
    def __init__(self) -> None:
        # Heading (unwrapped), speed and heel, once a second.
        self._seconds: deque[tuple[float, float, float]] = deque(maxlen=2 * MIDDLE)
        self._t_s = self._found_s = float("-inf")

    def add(
        self, t_s: float, heading_deg: float, speed_kn: float, heel_deg: float | None
    ) -> HeadingChange | None:
        """A turn, once the boat has settled after it."""
        seconds = self._seconds
        if t_s - self._t_s > MAX_STEP_S:
            seconds.clear()
        self._t_s = t_s
        if seconds:
            heading_deg = seconds[-1][0] + wrap180(heading_deg - seconds[-1][0])
        seconds.append((heading_deg, speed_kn, nan if heel_deg is None else heel_deg))
        if len(seconds) < 2 * MIDDLE or t_s - self._found_s < MIDDLE:
            return None
        if abs(heading_deg - seconds[0][0]) < TURN_DEG[0] / 2:
            return None
        turn = _turn(t_s, *map(list, zip(*seconds, strict=True)))
        if turn is not None:
            self._found_s = t_s
        return turn


def _turn(
    t_s: float, headings_deg: list[float], speeds_kn: list[float], heels_deg: list[float]
) -> HeadingChange | None:
    """None unless a turn has its middle in the middle of these seconds."""
    before, after = headings_deg[:BOARD_S], headings_deg[-BOARD_S:]
    bisector_deg, half_deg = fmean(before + after), (fmean(after) - fmean(before)) / 2
    if (headings_deg[MIDDLE - 1] < bisector_deg) == (headings_deg[MIDDLE] < bisector_deg):
        return None
    entry_kn, exit_kn = fmean(speeds_kn[:BOARD_S]), fmean(speeds_kn[-BOARD_S:])
    if not (
        TURN_DEG[0] <= 2 * abs(half_deg) <= TURN_DEG[1]
        and max(pstdev(before), pstdev(after)) < STEADY_DEG
        and entry_kn >= SLOWEST_KN
        and SPEED_RATIO[0] <= exit_kn / entry_kn <= SPEED_RATIO[1]
    ):
        return None
    slowest_kn = min(speeds_kn[BOARD_S:])
    points = _clipped((1 - slowest_kn / entry_kn - DIP) / DIP_STEP, 1.0)
    if points > 0:  # a turn that costs no speed is no tack, whatever its angle
        points += _clipped((2 * abs(half_deg) - ANGLE_DEG) / ANGLE_STEP_DEG, 0.5)
    if speeds_kn.index(slowest_kn, BOARD_S) - MIDDLE > LATE_S:
        points += LATE_POINTS
    rolled_deg = (fmean(heels_deg[-BOARD_S:]) - fmean(heels_deg[:BOARD_S])) / 2
    if not isnan(rolled_deg):
        by_heel = _clipped(copysign(1, half_deg) * rolled_deg / HEEL_STEP_DEG, MAX_HEEL_POINTS)
        points = by_heel + (points if by_heel > 0 else min(points, 0.0))
    return HeadingChange(t_s, wrap360(bisector_deg), half_deg, entry_kn, points)


def _clipped(points: float, most: float) -> float:
    return min(max(points, -most), most)
