"""The training environments: each "day" is a boat, a made-up wind, and the router's solved table.

Places are as in `advisor/tactics/rivals/tracks.py`.
"""

from __future__ import annotations

from itertools import product
from math import log, sqrt
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from advisor.common.geo import Vectors
from advisor.common.units import KNOT_MS, Array
from advisor.polar import generic_polar
from advisor.tactics.rivals.tracks import course_of
from advisor.tactics.router.lattice import LANES, LegProblem
from advisor.tactics.router.markov import BIN_SD, BINS_SD
from advisor.tactics.router.policy import MIDDLE_BIN, Policy
from advisor.tactics.router.sailing import ANGLES_DEG, Sailing
from advisor.wind import Shiftiness

Indices = NDArray[np.intp]

# Each is drawn evenly in its logarithm.
TWS_KN, LOSS_S, SD_DEG, TAU_S = (6.0, 22.0), (3.0, 11.0), (3.0, 11.0), (45.0, 200.0)
DRIFT_DEG2_PER_S = (0.001, 0.08)
NEAREST_M, FURTHEST_M, RANGES = 26.0, 1700.0, 40
ARRIVAL_M = 18.0
_ROOTS = np.linspace(sqrt(NEAREST_M), sqrt(FURTHEST_M), RANGES)
_FREED_DEG = np.arange(0.0, 140.0, 0.5)


def zeros(*shape: int, dtype: DTypeLike = np.float32) -> Any:
    """Sparring runs in single precision, for speed, through code that is typed for double."""
    return np.zeros(shape, dtype)


def draw(dice: np.random.Generator, bounds: tuple[float, float], count: int) -> Array:
    drawn: Array = np.exp(dice.uniform(log(bounds[0]), log(bounds[1]), count)).astype(np.float32)
    return drawn


class Days:
    """`count` random days. Each attribute is an array by day."""

    def __init__(self, dice: np.random.Generator, count: int) -> None:
        tws_kn, self.loss_s, sd_deg, self.tau_s, self.drift_deg2_per_s = (
            draw(dice, bounds, count)
            for bounds in (TWS_KN, LOSS_S, SD_DEG, TAU_S, DRIFT_DEG2_PER_S)
        )
        self.count, self.wind_ms, self.sd = count, tws_kn * KNOT_MS, np.radians(sd_deg)
        self.half, self.speed_ms, self._edge = zeros(3, count)
        self._speeds_ms = zeros(count, len(_FREED_DEG))
        # By [day, range, lane, bin]: for a boat heading right, the time to go and a turn's gain.
        self._table = zeros(count, RANGES, LANES, len(BINS_SD), 2)
        for day in range(count):
            sailing = Sailing.from_polar(generic_polar(), float(tws_kn[day]), True, 0.0)
            wind = (sd_deg[day], self.tau_s[day], self.drift_deg2_per_s[day])
            self._solve(day, sailing, Shiftiness(*map(float, wind)))

    def _solve(self, day: int, sailing: Sailing, wind: Shiftiness) -> None:
        half_deg, loss_s = sailing.half_angle_deg, float(self.loss_s[day])
        self.half[day], self.speed_ms[day] = np.radians(half_deg), sailing.speed_ms
        self._speeds_ms[day] = np.interp(half_deg + _FREED_DEG, ANGLES_DEG, sailing.speeds_ms)
        steady = (np.array([0.0, 1.0]), np.zeros(2), np.full(2, half_deg), np.ones(2))
        for at, along_m in enumerate(_ROOTS**2):
            leg = LegProblem(along_m, 0.0, sailing, *steady, wind, loss_s, ARRIVAL_M)
            left_s, right_s = Policy(leg).hold_s[0]
            edge = self._edge[day] = np.radians(leg.edge_deg)
            place_m = -along_m * (np.tan(np.linspace(-edge, edge, LANES)) + 1j)
            plain_s = self._plain_s(np.array(day), place_m)[:, None]
            gain_s = right_s - left_s - loss_s
            self._table[day, at] = np.dstack([right_s - np.maximum(gain_s, 0) - plain_s, gain_s])

    def _plain_s(self, day: Indices, place_m: Vectors) -> Array:
        """Most of the time to go, so that what the table holds is smooth enough to read between."""
        sailed_m = np.maximum(-place_m.imag / np.cos(self.half[day]), np.abs(place_m))
        return np.asarray(sailed_m / self.speed_ms[day])

    def speed_freed_ms(self, day: Indices, freed: Array) -> Array:
        """The boat's speed at `freed` radians below close-hauled."""
        steps = (np.degrees(freed) / _FREED_DEG[1] + 0.5).astype(np.intp)
        return np.asarray(self._speeds_ms[day, steps.clip(0, len(_FREED_DEG) - 1)])

    def routed_s(
        self, day: Indices, place_m: Vectors, board: Array, shift: Array
    ) -> tuple[Array, Array]:
        """The time to go, and the gain of turning now."""
        places = (
            (np.sqrt(np.maximum(-place_m.imag, 0)) - _ROOTS.item(0)) / np.diff(_ROOTS).item(0),
            (board * course_of(-place_m) / self._edge[day] + 1) * ((LANES - 1) / 2),
            board * shift / (BIN_SD * self.sd[day]) + MIDDLE_BIN,
        )
        first, shares = day, []
        for place, size in zip(places, self._table.shape[1:-1], strict=True):
            above, below = np.modf(place.clip(0, size - 1.001))
            first = first * size + below.astype(np.intp)
            shares.append((1 - above, above))
        found: Any = sum(
            self._table.reshape(-1, 2)[(i * LANES + j) * len(BINS_SD) + k :].take(first, axis=0)
            * (shares[0][i] * shares[1][j] * shares[2][k])[..., None]
            for i, j, k in product((0, 1), repeat=3)
        )
        return found[..., 0] + self._plain_s(day, place_m), found[..., 1]
