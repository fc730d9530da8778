"""Wierer's boat, from "Modelling and Optimal Control of a Sailboat": a point mass with two foils.

States are leeway, distance across the wind and velocity; controls are leeway's rate and the sail's
angle of attack. Equation 18 is mended: air drag acts along the apparent wind, not against it.
"""

from __future__ import annotations

from functools import partial
from math import degrees, pi, radians

import numpy as np

from advisor.common.units import KNOT_MS, Array
from advisor.errors import UserError
from advisor.planning.physics.shooting import SLACK, Index, Problem, sail_again, solve
from advisor.planning.physics.tack import BestTack, CloseHauled

NAME = "Wierer's dinghy"
AIR_KG_M3, WATER_KG_M3 = 1.2, 1000.0
MASS_KG, SAIL_M2, UNDERWATER_M2 = 240.0, 16.0, 1.21
WIND_MS = 5.0
STALL_RAD = radians(12)
MAX_RATE_RAD_S = radians(2)
INTERVAL_S, INTERVALS = 0.3, 10
STARTS = 8  # the tack has many local optima
INTERVALS_IN_ALL = 100  # a long tack gets fewer starts, so that it takes no more than seconds

_LIMIT = np.array([STALL_RAD, np.inf, np.inf, np.inf, MAX_RATE_RAD_S, STALL_RAD])
_SCALE = np.array([radians(1), 2.0, 2.0, 2.0, MAX_RATE_RAD_S, STALL_RAD])
_LEEWAY, _ACROSS, _VX, _VY, _RATE, _SAIL = range(6)


def close_hauled() -> CloseHauled:
    """The steady state that gains most to windward: one interval that ends as it began."""
    ends = np.hstack([np.eye(4), -np.eye(4)])[[_LEEWAY, _VX, _VY]]
    least, most = np.tile(-_LIMIT, (2, 1)), np.tile(_LIMIT, (2, 1))
    least[0, _ACROSS] = most[0, _ACROSS] = 0
    problem = Problem(partial(_rates, 0.1), 4, least, most, _SCALE, ends, 1, 0.1, tolerance=1e-13)
    found = solve(problem, np.tile([radians(-0.75), 0, 2, 2, 0, radians(5)], (2, 1)))
    if found is None:
        raise UserError(f"{NAME}: the solver found no steady close-hauled state.")
    leeway_rad, _, vx_ms, vy_ms, _, sail_rad = found[1][0].tolist()
    return CloseHauled(vx_ms, vy_ms, degrees(sail_rad), degrees(leeway_rad))


def best_tack(intervals: int = INTERVALS) -> BestTack:
    """The tack that ends as its own mirror image and gains most to windward. Raises UserError."""
    steady, problem = close_hauled(), _tack_problem(intervals)
    random = np.random.default_rng(0)
    starts = min(STARTS, max(INTERVALS_IN_ALL // intervals, 2))
    found = [solve(problem, _guess(steady, intervals, random)) for _ in range(starts)]
    for _, nodes in sorted(filter(None, found), key=lambda optimum: optimum[0]):
        run = sail_again(problem, nodes)
        if run.miss <= SLACK:
            break
    else:
        raise UserError(
            f"{NAME}: the solver found no tack in {intervals} intervals. Try more --intervals."
        )
    leeway_rad, _, vx_ms, vy_ms = run.states.T
    track_rad = np.arctan2(vy_ms, vx_ms)
    rate_deg_s, sail_deg = np.degrees(run.controls.T)
    return BestTack(
        name=NAME,
        tws_kn=WIND_MS / KNOT_MS,
        close_hauled=steady,
        intervals=intervals,
        loss_s=intervals * INTERVAL_S + run.cost / steady.vx_ms,
        miss=run.miss,
        t_s=run.at * INTERVAL_S,
        speed_ms=np.hypot(vx_ms, vy_ms),
        track_deg=np.degrees(track_rad),
        heading_deg=np.degrees(track_rad + leeway_rad),
        controls={"leeway_rate_deg_s": rate_deg_s, "sail_deg": sail_deg},
    )


def _coefficients(attack_rad: Array) -> tuple[Array, Array]:
    """Lift, which breaks down near the stall, and drag."""
    stall = np.exp(np.degrees(attack_rad - STALL_RAD)) - np.exp(np.degrees(-attack_rad - STALL_RAD))
    lift = 2 * pi * 10 / 12 * attack_rad - stall
    return lift, 0.01 + lift**2 / (10 * pi)


def _rates(interval_s: float, state: Array, control: Array, _: Index, __: float) -> Array:
    leeway_rad, _across_m, vx, vy = state
    rate_rad_s, sail_rad = control
    sx, sy = -WIND_MS - vx, -vy
    air = 0.5 * AIR_KG_M3 * SAIL_M2 * np.hypot(sx, sy) / MASS_KG
    water = 0.5 * WATER_KG_M3 * UNDERWATER_M2 * np.hypot(vx, vy) / MASS_KG
    (sail_lift, sail_drag), (fin_lift, fin_drag) = map(_coefficients, (sail_rad, leeway_rad))
    ax = air * (sail_lift * sy + sail_drag * sx) - water * (fin_lift * vy + fin_drag * vx)
    ay = air * (sail_drag * sy - sail_lift * sx) + water * (fin_lift * vx - fin_drag * vy)
    return np.asarray(interval_s * np.array([rate_rad_s, vy, ax, ay, -vx]))


def _tack_problem(intervals: int) -> Problem:
    least, most = np.tile(-_LIMIT, (intervals + 1, 1)), np.tile(_LIMIT, (intervals + 1, 1))
    least[[0, -1], _ACROSS] = most[[0, -1], _ACROSS] = 0
    least[:, _VX] = 0  # or, given too little time to tack, it drifts backwards instead
    least[0, _VY] = 0  # of two mirror images, the one that starts as `close_hauled` does
    mirrored = np.hstack([np.eye(4), np.diag([1, 0, -1, 1])])[[_LEEWAY, _VX, _VY]]
    return Problem(partial(_rates, INTERVAL_S), 4, least, most, _SCALE, mirrored, steps=3)


def _guess(steady: CloseHauled, intervals: int, random: np.random.Generator) -> Array:
    """A smooth turn of random timing and speed. It need not obey the forces."""
    t_s = np.arange(intervals + 1) * INTERVAL_S
    width_s = random.uniform(0.3, 0.8)
    side = -np.tanh((t_s - t_s[-1] / 2 - random.uniform(-0.3, 0.3)) / width_s)
    track_rad = np.arctan2(steady.vy_ms, steady.vx_ms) * side
    speed_ms = np.hypot(steady.vx_ms, steady.vy_ms) * random.uniform(0.75, 1)
    vx_ms, vy_ms = speed_ms * np.cos(track_rad), speed_ms * np.sin(track_rad)
    leeway_rad = radians(steady.leeway_deg) * (side + 2 * (1 - side**2))
    across_m = (np.cumsum(vy_ms) - vy_ms[0]) * INTERVAL_S
    rate_rad_s, sail_rad = np.gradient(leeway_rad, t_s), radians(steady.sail_deg) * np.sign(side)
    return np.column_stack([leeway_rad, across_m, vx_ms, vy_ms, rate_rad_s, sail_rad])
