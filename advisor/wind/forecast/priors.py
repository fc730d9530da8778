"""What wind is usually like, so that a few minutes of it are enough to forecast from.

Sizes are standard deviations, in the order of `spectrum.BACKGROUND`. Spreads are standard
deviations of their log variances.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from advisor.common.units import Array
from advisor.wind.forecast.spectrum import Prior

# Fitted by benchmarks/forecast_priors.py; docs/forecast.md credits the wind.
DIRECTION_DEG = (0.52, 0.11, 0.084, 0.17, 0.63, 0.49, 1.8, 3.4, 3.8, 1.0, 2.4, 5.2)
AVERAGED_DEG = (0.1, 0.0031, 0.0036, 0.0077, 0.045, 0.0022, 0.0086, 0.047, 0.37, 1.6, 2.5, 6.1)
SPEED_KN = (0.13, 0.11, 0.037, 0.065, 0.18, 0.13, 0.3, 0.66, 0.61, 0.35, 0.24, 0.9)
# Not fitted: kinds of wind that those records lack.
UNDAMPED_DEG = (0.5, 0.7, 2.0, 3.5, 5.0, 0.2, 0.3, 0.7, 0.7, 1.0, 2.5, 6.0)
WANDERING_DEG = (0.5, 0.2, 0.3, 0.5, 20.0, 0.2, 0.5, 1.0, 1.0, 0.7, 1.0, 5.0)

NOISE_SPREAD = 3.0  # sensors differ far more than days do
ORDINARY_SPREAD, LOOSE_SPREAD, UNUSUAL_SPREAD = 1.0, 1.5, 3.0
DAY_SPREAD = 1.0  # shared by all components: a lively day is lively at every time scale
UNCOMMON, RARE = 2.0, 5.0  # log odds against a kind of day


@dataclass(frozen=True, slots=True)
class Climate:
    """One kind of day, and the log odds against it before any wind is heard."""

    prior: Prior
    handicap: float = 0.0
    averaged: bool = False


def prior_about(log_variances: Array, spread: float) -> Prior:
    covariance = spread**2 * (np.eye(len(log_variances)) + DAY_SPREAD**2)
    covariance[0, :] = covariance[:, 0] = 0.0
    covariance[0, 0] = NOISE_SPREAD**2
    return Prior(log_variances, covariance)


def _climate(sizes: Sequence[float], spread: float, handicap: float = 0.0) -> Climate:
    return Climate(prior_about(2 * np.log(sizes), spread), handicap)


def direction_climates(typical: Sequence[float], averaged: Sequence[float]) -> tuple[Climate, ...]:
    return (
        _climate(typical, ORDINARY_SPREAD),
        _climate(UNDAMPED_DEG, LOOSE_SPREAD),  # a raw masthead, rough from second to second
        _climate(WANDERING_DEG, ORDINARY_SPREAD, UNCOMMON),  # shifts that do not come back
        replace(_climate(averaged, LOOSE_SPREAD, RARE), averaged=True),  # a mean over minutes
        _climate(typical, UNUSUAL_SPREAD, RARE),  # like nothing on record
    )


def speed_climates(typical: Sequence[float]) -> tuple[Climate, ...]:
    return _climate(typical, ORDINARY_SPREAD), _climate(typical, UNUSUAL_SPREAD, RARE)


DIRECTION = direction_climates(DIRECTION_DEG, AVERAGED_DEG)
SPEED = speed_climates(SPEED_KN)
