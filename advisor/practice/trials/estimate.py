"""A difference in speed from a series of runs, its interval, and the verdict in plain words.

Seconds are far from independent, since a gust or a lift lasts a minute or more. So each run of a
couple of minutes is one observation (batch means), and the difference is a weighted least-squares
fit to them. What autocorrelation is left between runs widens the interval as in an AR(1) process.

The crew looks after every run, and each look is a chance to err. So the interval is at 95 % only
after about an hour's runs, and wider before that, by O'Brien and Fleming's sequential boundary.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, sqrt
from statistics import NormalDist

import numpy as np

from advisor.common.units import Array

CONFIDENCE, PLANNED_RUNS = 0.95, 25
LEAST_RUNS, LEAST_DEGREES = 5, 3  # of freedom; with fewer the runs' scatter is a guess
MOST_CORRELATION = 0.8
# Shares of the boats' speed. No number of runs averages out a faint backwind or a tired helm.
FINEST, WORTH_KNOWING = 0.007, 0.01
MOST_MORE_RUNS = 30
_COUNTS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]


@dataclass(frozen=True, slots=True)
class Difference:
    m_per_min: float
    interval_m_per_min: float  # either side

    @property
    def is_shown(self) -> bool:
        return abs(self.m_per_min) > self.interval_m_per_min


def student_t(degrees: float) -> float:
    """The two-sided quantile at CONFIDENCE, by its Cornish-Fisher series: within 1 % from 3 on."""
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return z + sum(term / degrees**power for power, term in enumerate(terms, 1))


def _multiplier(runs: int, fitted: int) -> float:
    """The interval in standard errors."""
    return student_t(runs - fitted) * sqrt(max(PLANNED_RUNS / runs, 1))


def fit_difference(
    values: Array, seconds: Array, design: Array, speed_m_per_min: float
) -> Difference | None:
    """The coefficient of the design's first column. None while the runs cannot tell it.

    The rows are runs in order of time. The other columns are nuisances, such as the side sailed.
    """
    count, scale = len(values), np.sqrt(seconds)
    if count < LEAST_RUNS:
        return None
    design, values = design * scale[:, None], values * scale
    rank = int(np.linalg.matrix_rank(design))
    others = int(np.linalg.matrix_rank(design[:, 1:])) if design.shape[1] > 1 else 0
    if count - rank < LEAST_DEGREES or rank == others:
        return None
    solver = np.linalg.pinv(design)
    residuals, weights = values - design @ (solver @ values), solver[0]
    squares = float(residuals @ residuals)
    correlation = float(residuals[1:] @ residuals[:-1]) / max(squares, 1e-12)
    correlation += (rank + 4 * max(correlation, 0.0)) / count  # a short series shows too little
    correlation = min(max(correlation, 0.0), MOST_CORRELATION)
    lags = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    spread = max(float(weights @ correlation**lags @ weights), float(weights @ weights))
    error = sqrt(spread * squares / (count - rank))
    interval = max(_multiplier(count, rank) * error, FINEST * speed_m_per_min)
    return Difference(float(weights @ values), interval)


def more_runs(difference: Difference | None, runs: int, speed_m_per_min: float) -> int:
    """About how many more would show the difference seen so far, or the least worth knowing."""
    if difference is None:
        return max(LEAST_RUNS - runs, 1)
    worth_m_per_min = WORTH_KNOWING * speed_m_per_min
    if difference.is_shown or difference.interval_m_per_min <= worth_m_per_min:
        return 0
    sought_m_per_min = max(abs(difference.m_per_min), worth_m_per_min)
    scatter = difference.interval_m_per_min * sqrt(runs) / _multiplier(runs, 1)
    for more in range(1, MOST_MORE_RUNS + 1):
        if _multiplier(runs + more, 1) * scatter / sqrt(runs + more) < sought_m_per_min:
            return more
    return MOST_MORE_RUNS + 1


def verdict(difference: Difference | None, compared: list[str], more: int) -> str:
    if difference is not None and difference.is_shown:
        size = abs(difference.m_per_min)
        better = compared[difference.m_per_min < 0]
        return f"{better} is {size:.{0 if size >= 2 else 1}f} m a minute better"
    if difference is not None and not 0 < more <= MOST_MORE_RUNS:
        most = abs(difference.m_per_min) + difference.interval_m_per_min
        return f"no difference shown: any is under {ceil(most)} m a minute"
    runs = f"{_COUNTS[more] if more < len(_COUNTS) else more} more run{'s' * (more > 1)}"
    return f"no difference shown: {'at least' if difference is None else 'about'} {runs}"
