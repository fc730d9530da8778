"""The next minute, finely: a boat's track for each moment at which she might turn.

Places lie on the plane of `common.geo`, turned so that the leg's axis is north, moving with the
water, and with the mark at zero. So `real` is to the right and `imag` along the leg. Courses and
shifts are in radians, clockwise from the axis. The solved leg gives the time to go from each
track's end.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.geo import Vectors
from advisor.common.units import KNOT_MS, Array
from advisor.tactics.router.lagged_wind import LaggedWind
from advisor.tactics.router.lattice import finish_s
from advisor.tactics.router.plan import Plan
from advisor.tactics.router.policy import MIDDLE_BIN
from advisor.tactics.router.sailing import ANGLES_DEG

STEP_S, LOOK_S = 2.0, 60.0
TIMES_S = np.arange(0.0, LOOK_S + 1, STEP_S)
NEVER_S = 1e3
CALLS_S = np.array([0.0, 4.0, 8.0, 14.0, 22.0, 32.0, 44.0, NEVER_S])  # when the turn is called
SWING_S = 3.0  # from the helm going over to the middle of the turn
RECOVERY_S = 6.0  # the time constant with which a turn's loss is paid
MOMENTUM_S = 10.0  # a slow boat takes about this long to get going
_MIDDLES_S = TIMES_S[:-1] + STEP_S / 2


def heading(course: Array) -> Vectors:
    """The unit vector along a course. Unlike `geo.vector`, it keeps single precision."""
    return np.asarray(np.sin(course) + 1j * np.cos(course))


def course_of(vectors: Vectors) -> Array:
    """The inverse of `heading`, from -pi to pi."""
    return np.asarray(np.arctan2(vectors.real, vectors.imag))


def rotated(vectors: Vectors, clockwise: Array) -> Vectors:
    return np.asarray(vectors * (np.cos(clockwise) - 1j * np.sin(clockwise)))


@dataclass(frozen=True, slots=True)
class Tracks:
    """One boat's tracks, by [call, time]. A velocity or board is that of the following step."""

    place_m: Vectors
    velocity_ms: Vectors
    board: Array
    turn_s: Array  # by call: the middle of the turn
    sailing: Array  # 1 until the mark is reached, then 0
    to_go_s: Array  # by call: from now to the mark, in clear air
    pace: float  # the speed now, as a share of the polar's close-hauled


class Water:
    """The leg and its coming wind, as both boats will sail it."""

    def __init__(self, plan: Plan, wind: LaggedWind) -> None:
        self.plan, leg = plan, plan.leg
        self.shift = np.radians(np.interp(_MIDDLES_S, wind.times_s, plan.frame.shift_deg(wind)))
        self._half = np.radians(np.interp(_MIDDLES_S, leg.times_s, leg.half_angle_deg))
        self._pace = np.interp(_MIDDLES_S, leg.times_s, leg.pace)
        tws_ms = float(wind.tws_kn[0]) * KNOT_MS
        self.wind_ms: Vectors = (-tws_ms if plan.upwind else tws_ms) * heading(self.shift)
        self.port_board = 1 if plan.upwind else -1

    def tracks(self, place_m: complex, board: int, speed_ms: float | None) -> Tracks:
        plan, leg = self.plan, self.plan.leg
        turn_s = CALLS_S + plan.reaction_s + SWING_S
        since_s = np.maximum(TIMES_S - turn_s[:, None], 0.0)
        lost_s = -leg.loss_s * np.expm1(-since_s / RECOVERY_S)
        full_ms = plan.sailing.speed_ms * float(self._pace[0])
        pace = 1.0 if speed_ms is None else speed_ms / full_ms
        # What a boat that is below her speed has yet to lose.
        slow_s = MOMENTUM_S * min(max(1 - pace, 0), 0.6) * -np.expm1(-TIMES_S / MOMENTUM_S)
        after_s = np.diff(since_s)
        before_ms = self._velocity_ms(np.array([place_m]), board)
        before_m = before_ms * (STEP_S - after_s) * (1 - np.diff(slow_s) / STEP_S)
        after_ms = self._velocity_ms(place_m + before_m.sum(axis=1), -board)
        steps_m = before_m + after_ms * np.maximum(after_s - np.diff(lost_s), after_s / 4)
        places_m = np.full(since_s.shape, place_m)
        places_m[:, 1:] += steps_m.cumsum(axis=1)
        turned = after_s > STEP_S / 2
        boards = np.where(turned, -1.0 * board, board)

        near = np.abs(places_m[:, :-1]) < leg.last_stage_m
        arrived = np.logical_or.accumulate(near, axis=1)
        rows, last = np.arange(len(CALLS_S)), len(_MIDDLES_S) - arrived.sum(axis=1)
        end_boards = boards[rows, np.minimum(last, len(_MIDDLES_S) - 1)]
        unpaid_s = (end_boards != board) * (leg.loss_s - lost_s[rows, last])
        to_go_s = TIMES_S[last] + unpaid_s + self.to_go_s(places_m[rows, last], end_boards)
        velocity_ms = np.where(turned, after_ms, before_ms)
        return Tracks(places_m, velocity_ms, boards, turn_s, 1.0 - arrived, to_go_s, pace)

    def to_go_s(self, place_m: Vectors, board: Array) -> Array:
        """Expected time to the mark, from the solved table where there is one."""
        plan, leg, policy = self.plan, self.plan.leg, self.plan.policy
        along_m, bearing = -place_m.imag, course_of(-place_m)
        if plan.frame.goal is None:
            return np.asarray(along_m / plan.sailing.vmg_ms)
        this, rows = (board > 0).astype(int), np.arange(len(board))
        if policy is None:
            return self._direct_s(place_m, this)
        stages_m = policy.lattice.to_go_m[: len(policy.hold_s)]
        stage = np.interp(-along_m, -stages_m, np.arange(len(stages_m)))
        lane = (np.degrees(bearing) / leg.edge_deg + 1) * (leg.lanes - 1) / 2
        covered = (lane >= 0) & (lane < leg.lanes - 1) & (along_m >= stages_m[-1])
        table_s = _between(policy.hold_s[..., MIDDLE_BIN], stage, np.where(covered, lane, 0))
        best_s: Array = np.minimum(table_s[rows, this], table_s[rows, 1 - this] + leg.loss_s)
        best_s *= np.maximum(along_m / stages_m[0], 1)  # she may be astern of the lattice
        return best_s if covered.all() else np.where(covered, best_s, self._direct_s(place_m, this))

    def _direct_s(self, place_m: Vectors, this: np.ndarray) -> Array:
        off_wind = (course_of(-place_m) - self.shift[-1])[None, None, :]
        times_s = finish_s(self.plan.leg, np.abs(place_m), off_wind)
        return np.asarray(times_s[this, 0, np.arange(len(this))], dtype=float)

    def _velocity_ms(self, from_m: Vectors, board: int) -> Vectors:
        """The velocity by [start, time]: best VMG, or straight at the mark once it is laid."""
        sailing, best = self.plan.sailing, board * self.shift + self._half
        course = np.maximum(best, board * course_of(-from_m)[:, None])
        off_wind_deg = sailing.half_angle_deg + np.degrees(course - best)
        speed_ms = np.interp(off_wind_deg, ANGLES_DEG, sailing.speeds_ms) * self._pace
        return np.asarray(speed_ms * heading(board * course))


def turning_gain_s(costs_s: Array) -> float:
    """The time that a call now saves over the best of the later ones."""
    return float(costs_s[1:].min() - costs_s[0])


def _between(table: np.ndarray, stage: Array, lane: Array) -> Array:
    """A table by [stage, board, lane], read at fractional places, by [place, board]."""
    first, left = stage.astype(int), lane.astype(int)
    on, aside = (stage - first)[:, None], (lane - left)[:, None]
    near, far = (
        (1 - aside) * table[k, :, left] + aside * table[k, :, left + 1]
        for k in (first, np.minimum(first + 1, len(table) - 1))
    )
    return np.asarray((1 - on) * near + on * far)


def gaps_m(offset_m: Vectors) -> Array:
    """The least distance in each step, from two boats' offsets by [..., time]."""
    start, change = offset_m[..., :-1], np.diff(offset_m)
    share = -(start * change.conj()).real / np.maximum(change.real**2 + change.imag**2, 1e-9)
    return np.abs(start + np.clip(share, 0, 1) * change)
