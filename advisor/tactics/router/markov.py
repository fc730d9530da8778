"""How the wind strays from its forecast, as transition matrices for the router.

The reverting part is a chain on bins of standard deviations. The part that does not revert needs
no state of its own: a wind that turns for good is the same as the boat moving round the mark, so
it is a diffusion across the lanes.
"""

from __future__ import annotations

from functools import cache, lru_cache

import numpy as np

from advisor.common.units import Array
from advisor.tactics.router.sweep import Grid

BIN_SD = 0.45
BINS_SD = BIN_SD * np.arange(-6.0, 7.0)
DRIFT_LEVELS_PER_OCTAVE = 2  # lane matrices are cached at these steps of variance


@cache
def _modes() -> tuple[Array, Array, Array]:
    """Eigenmodes of a birth-death chain with the drift and variance of a unit reverting process."""
    up = 1 / BIN_SD**2 - BINS_SD[:-1] / (2 * BIN_SD)
    rates = np.diag(up, 1) + np.diag(up[::-1], -1)
    values, vectors = np.linalg.eig(rates - np.diag(rates.sum(axis=1)))
    return values.real, vectors.real, np.linalg.inv(vectors.real)


def wind_steps(duration_s: Array, tau_s: float) -> Grid:
    """Probabilities by [step, bin now, bin after `duration_s[step]`]."""
    values, vectors, inverse = _modes()
    decay = np.exp(values * (duration_s / tau_s)[:, None])
    steps = np.maximum((vectors * decay[:, None, :]) @ inverse, 0)
    steps[steps < 1e-7] = 0  # too small to matter, and slow in single precision
    normalised: Array = steps / steps.sum(axis=2, keepdims=True)
    return normalised.astype(np.float32)


def lane_steps(variance_deg2: Array, lanes: int, edge_deg: float) -> list[Grid]:
    """For each step, the matrix that averages times over a lasting shift of that variance."""
    levels = np.round(DRIFT_LEVELS_PER_OCTAVE * np.log2(np.maximum(variance_deg2, 1e-3)))
    edge = round(edge_deg)
    return [_lane_step(level, lanes, edge) for level in levels.astype(int).tolist()]


@lru_cache(maxsize=128)
def _lane_step(level: int, lanes: int, edge_deg: int) -> Grid:
    bearing_deg = np.linspace(-edge_deg, edge_deg, lanes)
    variance = 2 ** (level / DRIFT_LEVELS_PER_OCTAVE) / (bearing_deg[1] - bearing_deg[0]) ** 2
    repeats = int(np.ceil(2 * variance))
    side = np.full(lanes - 1, variance / repeats / 2)
    step = np.diag(side, 1) + np.diag(side, -1)
    step[[0, -1]] = 0
    step = np.linalg.matrix_power(step + np.diag(1 - step.sum(axis=1)), repeats)
    step[step < 1e-7] = 0
    # A shift keeps the range to the mark, but along a stage the range grows as 1 / cos(bearing).
    cosine = np.cos(np.radians(bearing_deg))
    scaled: Array = step * cosine / cosine[:, None]
    return scaled.astype(np.float32)
