"""The wind's covariance in space and time: eddies that blow downwind and fade as they go.

Every term is a Gaussian kernel, so a mean over a block of time only widens it, and the sum stays a
valid covariance however the stations move.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.units import Array

READING_VARIANCE_DEG2 = 0.5  # also keeps the system solvable when two stations lie together
LEVEL_SD_DEG = 30.0  # the course's mean wind is as good as unknown
BIAS_SD_DEG = 10.0  # of a station's compass and vane
TACK_BIAS_SD_DEG = 3.0  # a twisted vane or upwash reads right on one tack and left on the other
REACH_S = (150.0, 300.0)  # corrections fade out here: further ahead they showed no skill


@dataclass(frozen=True, slots=True)
class Eddies:
    """Shifts of one size."""

    sd_deg: float
    along_m: float
    across_m: float
    life_s: float


@dataclass(frozen=True, slots=True)
class Model:
    eddies: tuple[Eddies, ...]
    local_sd_deg: float  # what one masthead feels and no other does
    local_life_s: float


# From `benchmarks/squad_fit.py`, on mark boats of the 2017 America's Cup (see docs/squad.md).
FITTED = Model(
    eddies=(
        Eddies(sd_deg=5.88, along_m=149.0, across_m=76.1, life_s=142.0),
        Eddies(sd_deg=5.47, along_m=663.0, across_m=130.0, life_s=230.0),
        Eddies(sd_deg=2.25, along_m=2330.0, across_m=1650.0, life_s=578.0),
    ),
    local_sd_deg=4.49,
    local_life_s=12.0,
)


@dataclass(frozen=True, slots=True)
class Spots:
    """Places and times of which the mean wind is known or wanted."""

    upwind_m: Array  # of the boat now
    right_m: Array  # looking upwind
    ahead_s: Array  # negative in the past
    width_s: Array


def taper(ahead_s: Array) -> Array:
    """The share of a correction that is used so far ahead."""
    return np.interp(ahead_s, REACH_S, [1.0, 0.0])


def gaussian(gap: Array, length: float, blur: Array | float = 0.0) -> Array:
    """The correlation of two means `gap` apart, whose spans add `blur` to the squared `length`."""
    narrowness = 1 / (length**2 + blur)
    # Beyond this an exponential underflows, which is slow and changes nothing.
    return length * np.sqrt(narrowness) * np.exp(np.maximum(-0.5 * narrowness * gap**2, -30.0))


def _gaps(first: Array, second: Array) -> Array:
    return first[:, None] - second


def _blur_s2(first: Spots, second: Spots) -> Array:
    return (first.width_s[:, None] ** 2 + second.width_s**2) / 12


def shared(model: Model, wind_ms: float, first: Spots, second: Spots) -> Array:
    """The covariance of the wind itself: [first, second]."""
    gap_s, blur_s2 = _gaps(first.ahead_s, second.ahead_s), _blur_s2(first, second)
    upwind_m2 = (_gaps(first.upwind_m, second.upwind_m) + wind_ms * gap_s) ** 2  # in the moving air
    right_m2, gap_s2 = _gaps(first.right_m, second.right_m) ** 2, gap_s**2
    total = np.full_like(gap_s, LEVEL_SD_DEG**2)
    for size in model.eddies:  # the product of three kernels, for the price of one
        along_m2, life_s2 = size.along_m**2 + wind_ms**2 * blur_s2, size.life_s**2 + blur_s2
        apart = upwind_m2 / along_m2 + right_m2 / size.across_m**2 + gap_s2 / life_s2
        height = size.sd_deg**2 * size.along_m * size.life_s / np.sqrt(along_m2 * life_s2)
        total += height * np.exp(-0.5 * np.minimum(apart, 60.0))
    return total


def local(model: Model, first: Spots, second: Spots) -> Array:
    """The covariance that one masthead has with itself alone."""
    gap_s = _gaps(first.ahead_s, second.ahead_s)
    return model.local_sd_deg**2 * gaussian(gap_s, model.local_life_s, _blur_s2(first, second))


def measured(model: Model, wind_ms: float, spots: Spots, who: Array, side: Array) -> Array:
    """The covariance of what mastheads read. `who` numbers them, and 0 is ours, with no bias."""
    errors = local(model, spots, spots) + TACK_BIAS_SD_DEG**2 * np.outer(side, side)
    errors += BIAS_SD_DEG**2 * (who > 0)
    total: Array = shared(model, wind_ms, spots, spots) + (_gaps(who, who) == 0) * errors
    total[np.diag_indices_from(total)] += READING_VARIANCE_DEG2
    return total
