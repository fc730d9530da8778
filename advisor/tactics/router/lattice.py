"""The lattice: the leg cut into stages and lanes, and what each move across it costs.

Stages are lines square to the axis, close together at the boat and at the mark, where the
decisions are, and wider between. Their number is fixed, so a long leg costs no more than a short
one. Lanes fan out from the mark, so a boat that lays it stays in its lane. The lattice is laid
along the forecast wind anew at each solve. At each stage the wind is the forecast for the time
the boat should get there, plus a bin of the forecast's error.

`sailing.py` defines the axis and the boards. Board 0 heads left, and board 1 right.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

import numpy as np

from advisor.common.units import Array
from advisor.tactics.router.markov import BINS_SD, lane_steps, wind_steps
from advisor.tactics.router.sailing import ANGLES_DEG, Sailing
from advisor.tactics.router.sweep import Grid, Moves
from advisor.wind import Shiftiness

STAGES, LANES = 48, 61
STAGE_S = 4.0  # at each end
OVERSTOOD_DEG = 30  # lanes reach this far past each layline; beyond them the leg is a reach
WIDEST_DEG = 80  # no course is taken as further off the axis, so that every move makes ground
LAST_STAGE_M = 10.0  # from here in, or from the arrival distance, the wind is taken as constant
SPEED_STEPS_PER_DEG = 4
BOARDS = np.array([-1, 1], dtype=np.float32)[:, None, None]

_FINE_DEG = np.arange(0, 140, 1 / SPEED_STEPS_PER_DEG)
_FROM_END = np.minimum(np.arange(STAGES), np.arange(STAGES)[::-1])
_GROWTHS = np.linspace(0.0, 0.5, 200)
_SPANS_S = STAGE_S * np.exp(_GROWTHS[:, None] * _FROM_END).sum(axis=1)


@dataclass(frozen=True, slots=True)
class Effects:
    """How each node differs from open water in the boat's own wind, by [stage, lane]."""

    shift_deg: Array
    pace: Array
    along_ms: Array  # current, beyond that which the whole leg drifts with
    right_ms: Array
    foul: Array  # a fine, in seconds for each second spent there


# From the nodes' places (along and right to the mark) and the times they are reached.
Surroundings = Callable[[Array, Array, Array], Effects]


@dataclass(frozen=True, slots=True)
class LegProblem:
    """The problem, in the moving water. Times count from when the helm could first go over."""

    along_m: float  # from the boat to the mark
    right_m: float
    sailing: Sailing
    times_s: Array  # the forecast, at these times ...
    shift_deg: Array  # ... wind to the right of the axis
    half_angle_deg: Array  # ... and, by the forecast wind speed, the best angle
    pace: Array  # ... and boat speed as a share of `sailing`'s
    shiftiness: Shiftiness
    loss_s: float  # of one turn
    arrival_m: float = 0.0  # the mark is reached from this far off
    final_board: int = 0  # arriving on the other costs one more turn
    lanes: int = LANES  # odd, so that one lies on the axis
    surroundings: Surroundings | None = None
    surcharge_s: float = 0.0  # charged for each turn in choosing, but not really lost

    @property
    def price_s(self) -> float:
        return self.loss_s + self.surcharge_s

    @property
    def edge_deg(self) -> float:
        """The bearing of the outermost lane, set so that one lane just lays the mark."""
        half_deg, outermost = self.sailing.half_angle_deg + 0.01, self.lanes // 2
        wanted_deg = min(half_deg + OVERSTOOD_DEG, WIDEST_DEG - 2)
        return half_deg * outermost / ceil(outermost * half_deg / wanted_deg)

    @property
    def last_stage_m(self) -> float:
        return max(LAST_STAGE_M, self.arrival_m)


@dataclass(frozen=True, slots=True)
class Lattice:
    to_go_m: Array  # along the axis, at the start of each stage and the end of the last
    start_s: Array  # when the boat should be there
    shift_deg: Array  # the forecast during each stage
    sail_s: Grid  # the moves' times without fines
    moves: Moves


def build_lattice(leg: LegProblem) -> Lattice:
    to_go_m, start_s = _stages(leg)
    duration_s = np.diff(start_s)
    middle_s = np.append(start_s[:-1] + duration_s / 2, start_s[-1])
    shift_deg, half_deg, pace = (
        np.interp(middle_s, leg.times_s, values)
        for values in (leg.shift_deg, leg.half_angle_deg, leg.pace)
    )
    # An error fades while a stage is sailed, so its mean over the stage counts.
    fading = np.append(duration_s, STAGE_S) / leg.shiftiness.tau_s
    error_deg = leg.shiftiness.sd_deg * (-np.expm1(-fading) / fading)[:, None] * BINS_SD
    wind = _single(np.radians(shift_deg[:, None] + error_deg))[:, None, None, :]
    half = _single(np.radians(half_deg))[:, None, None, None]
    bearing = _single(np.radians(np.linspace(-leg.edge_deg, leg.edge_deg, leg.lanes)))[:, None]

    local_pace, current_ms, foul = _single(pace)[:, None, None, None], None, None
    if leg.surroundings is not None:
        along_m = np.repeat(to_go_m[:, None], leg.lanes, axis=1)
        effects = leg.surroundings(along_m, along_m * np.tan(bearing.T), start_s[:, None])
        wind = wind + _by_node(np.radians(effects.shift_deg))
        local_pace, foul = local_pace * _by_node(effects.pace), _by_node(effects.foul)[:-1]
        if effects.along_ms.any() or effects.right_ms.any():
            current_ms = _by_node(effects.along_ms)[:-1], _by_node(effects.right_ms)[:-1]

    sail_s, lands = _hold(leg, to_go_m, wind[:-1], half[:-1], bearing, local_pace[:-1], current_ms)
    moves = Moves(
        time_s=sail_s if foul is None else sail_s * (1 + foul),
        lands=lands,
        turn_s=np.broadcast_to(np.float32(leg.price_s), (len(duration_s), 2, 1, len(BINS_SD))),
        wind_step=wind_steps(duration_s, leg.shiftiness.tau_s),
        lane_step=lane_steps(leg.shiftiness.drift_deg2_per_s * duration_s, leg.lanes, leg.edge_deg),
        finish_s=finish_s(leg, to_go_m[-1] / np.cos(bearing), bearing - wind[-1]),
    )
    return Lattice(to_go_m, start_s, shift_deg, sail_s, moves)


def finish_s(leg: LegProblem, range_m: Array | Grid, off_wind: Array | Grid) -> Grid:
    """Time to the mark by [board, ...] in constant wind, with the turn if one is needed.

    `off_wind` is the mark's bearing from the wind's own axis, in radians.
    """
    half = np.radians(leg.sailing.half_angle_deg)
    short = half - BOARDS * off_wind  # by how much this board fails to lay the mark
    fetches = (short < np.pi / 2) & (range_m * np.sin(np.maximum(short, 0)) <= leg.arrival_m)
    wide = np.minimum(np.abs(off_wind), np.pi)
    speed_ms = np.where(
        wide < half, leg.sailing.vmg_ms / np.cos(np.minimum(wide, half)), _speed_ms(leg, wide)
    )
    sail_s = np.maximum(range_m - leg.arrival_m, 0) / speed_ms
    ends_wrong = np.where(fetches, BOARDS, -BOARDS) * leg.final_board < 0
    return _single(sail_s + leg.price_s * (~fetches * 1.0 + ends_wrong))


def _stages(leg: LegProblem) -> tuple[Array, Array]:
    span_m = leg.along_m - leg.last_stage_m
    span_s = leg.sailing.time_s(leg.along_m, leg.right_m) * span_m / leg.along_m
    if span_s < _SPANS_S[0]:
        sizes = np.ones(max(1, round(span_s / STAGE_S)))
    else:
        sizes = np.exp(np.interp(span_s, _SPANS_S, _GROWTHS) * _FROM_END)
    done = np.append(0.0, np.cumsum(sizes) / sizes.sum())
    return leg.along_m - span_m * done, span_s * done


def _hold(
    leg: LegProblem,
    to_go_m: Array,
    wind: Grid,
    half: Grid,
    bearing: Grid,
    pace: Grid,
    current_ms: tuple[Grid, Grid] | None,
) -> tuple[Grid, Grid]:
    """The time each move takes, and the lane it ends in."""
    shape = (len(wind), 2, leg.lanes, len(BINS_SD))
    from_m, to_m = (_single(m)[:, None, None, None] for m in (to_go_m[:-1], to_go_m[1:]))
    widest, edge = np.float32(np.radians(WIDEST_DEG)), bearing[-1, 0]
    # Mirrored so that both boards head right: best VMG, or at the mark once it is laid.
    # Whole arrays, changed in place: numpy is slow to broadcast along an axis as short as the bins.
    best = BOARDS * wind + half
    best = best.repeat(leg.lanes // best.shape[2], axis=2)
    mark = np.broadcast_to(BOARDS * bearing, shape[1:]).copy()
    course = best.clip(-widest, widest)
    np.maximum(course, mark, out=course)
    best -= np.float32(np.radians(leg.sailing.half_angle_deg))
    speed_ms = _speed_ms(leg, np.subtract(course, best, out=best))
    speed_ms *= pace
    along_ms, aside_ms = np.cos(course, out=best), np.sin(course, out=course)
    along_ms *= speed_ms
    aside_ms *= speed_ms
    if current_ms is not None:
        along_ms = np.maximum(along_ms + current_ms[0], along_ms / 4)
        aside_ms += BOARDS * current_ms[1]
    time_s = np.divide(from_m - to_m, along_ms, out=along_ms)

    aside_m = np.multiply(from_m, np.tan(mark), out=speed_ms)
    aside_m -= np.multiply(aside_ms, time_s, out=aside_ms)
    outside_m = np.abs(aside_m, out=aside_ms)
    outside_m -= to_m * np.tan(edge)
    outside_m.clip(0, np.inf, out=outside_m)
    time_s += np.divide(outside_m, np.float32(leg.sailing.speed_ms), out=outside_m)
    lands = np.arctan(np.divide(aside_m, to_m, out=aside_m), out=aside_m)
    lands *= BOARDS * np.float32((leg.lanes - 1) / (2 * edge))
    lands += np.float32((leg.lanes - 1) / 2)
    return time_s, lands.clip(0, leg.lanes - 1, out=lands)


def _speed_ms(leg: LegProblem, angle: Array | Grid) -> Grid:
    """Boat speed by radians off the wind's axis, and never that of pinching."""
    table = np.interp(leg.sailing.half_angle_deg + _FINE_DEG, ANGLES_DEG, leg.sailing.speeds_ms)
    per_radian = np.degrees(SPEED_STEPS_PER_DEG)
    offset = 0.5 - leg.sailing.half_angle_deg * SPEED_STEPS_PER_DEG
    steps = angle * np.float32(per_radian)
    steps += np.float32(offset)
    return _single(table).take(steps.astype(np.int32), mode="clip")


def _by_node(values: Array) -> Grid:
    return _single(values)[:, None, :, None]


def _single(values: Array | Grid) -> Grid:
    return np.asarray(values, dtype=np.float32)
