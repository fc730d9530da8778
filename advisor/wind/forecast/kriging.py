"""Ordinary kriging of a series with a known variogram, and its error as the router takes it.

The past is boiled down to means over blocks that lengthen with age, so the newest seconds count
one by one, forty minutes cost one small solve, and a gap only drops or weakens a block.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from advisor.common.units import Array
from advisor.wind.forecast.forecast import HORIZONS_S, Shiftiness
from advisor.wind.forecast.spectrum import BACKGROUND, SWINGS

PAST_S = 2400
GROWTH = 1.3  # of each block's age over the one before
SHIFT_S = 30  # a forecast is of the mean over this long (less close ahead): a shift, not a flick
LAGGED_S = 15  # a mean this long has the delay and the smoothing of a boat's 8 s lag
LAGGED_HORIZONS_S: Array = np.array([15.0, 30.0, 50.0, 80.0, 130.0, 220.0, 400.0])
HEARD_STEPS = 4  # the share of a block that was heard is rounded up to one of this many
UNHEARD = 1e12  # the error variance of an empty block

_TAUS_S: Array = np.geomspace(10.0, 600.0, 60)
_REVERTING: Array = -np.expm1(-2 * LAGGED_HORIZONS_S / _TAUS_S[:, None])
LEAST_VARIANCE_DEG2 = 1e-3
LEAST_REVERTING_SHARE = 0.1  # of the variance at the first horizon, so that sd_deg is never zero


def _block_ages_s() -> Array:
    ages = [0]
    while ages[-1] < PAST_S:
        ages.append(min(PAST_S, max(ages[-1] + 1, round(ages[-1] * GROWTH))))
    return np.array(ages, dtype=float)


_AGES_S = _block_ages_s()
_FIRSTS = _AGES_S[:-1].astype(int)
_WIDTHS_S = np.diff(_AGES_S)
_BLOCKS = len(_WIDTHS_S)
TARGET_WIDTHS_S: Array = np.clip(HORIZONS_S, 1, SHIFT_S)
TARGET_STARTS_S: Array = HORIZONS_S - TARGET_WIDTHS_S // 2
# The start and the width of every span that is forecast, and where each kind lies among them.
TARGETS_S: Array = np.hstack(
    [
        [TARGET_STARTS_S, TARGET_WIDTHS_S],
        [LAGGED_HORIZONS_S + 1 - LAGGED_S, np.full_like(LAGGED_HORIZONS_S, LAGGED_S)],
    ]
)
AHEAD = slice(0, len(HORIZONS_S))
LAGGED = slice(len(HORIZONS_S), None)


def between_spans(variogram: Array, starts_s: Array, widths: Array) -> Array:
    """The mean of each variogram between every two spans of time: [variogram, span, span]."""
    first, end = starts_s.astype(int), (starts_s + widths).astype(int)
    twice_summed = np.pad(variogram.cumsum(axis=1).cumsum(axis=1), ((0, 0), (1, 0)))
    corners = ((end, first, 1), (first, end, 1), (end, end, -1), (first, first, -1))
    total = sum(sign * twice_summed[:, np.abs(a[:, None] - b)] for a, b, sign in corners)
    return np.ascontiguousarray(total / np.outer(widths, widths))


@cache
def _tables() -> tuple[Array, Array]:
    """For BACKGROUND and for SWINGS, between every two blocks or targets."""
    starts, widths = np.hstack([[1 - _AGES_S[1:], _WIDTHS_S], TARGETS_S])
    lags_s = np.arange((starts + widths).max() - starts.min())
    background, swings = (each.variogram(lags_s) for each in (BACKGROUND, SWINGS))
    return between_spans(background, starts, widths), between_spans(swings, starts, widths)


@dataclass(frozen=True, slots=True)
class Blocks:
    """A series summed over blocks, newest first."""

    sums: Array
    counts: Array

    @classmethod
    def of(cls, series: Array) -> Blocks:
        backwards = series[: -PAST_S - 1 : -1]
        heard = np.isfinite(backwards)
        firsts = _FIRSTS[: _FIRSTS.searchsorted(len(backwards))]
        sums = np.add.reduceat(np.where(heard, backwards, 0.0), firsts)
        return cls(sums, np.add.reduceat(heard, firsts, dtype=float))


class Kriging:
    """Forecasts at HORIZONS_S (`AHEAD`), then of lagged wind at LAGGED_HORIZONS_S (`LAGGED`)."""

    def __init__(self, variances: Array, swing_variances: Array | None = None) -> None:
        background, swings = _tables()
        between = np.tensordot(variances, background, 1)
        if swing_variances is not None:
            between += np.tensordot(swing_variances, swings, 1)
        within = between.diagonal()
        self._noise = float(variances[0])
        self._within_blocks, self._within_targets = within[:_BLOCKS], within[_BLOCKS:]
        # Row and column 0 hold the weights to a sum of one, so the level need not be known.
        self._system = np.ones((_BLOCKS + 1, _BLOCKS + 1))
        self._system[0, 0], self._system[1:, 1:] = 0.0, between[:_BLOCKS, :_BLOCKS]
        self._targets = np.ones((_BLOCKS + 1, len(self._within_targets)))
        self._targets[1:] = between[:_BLOCKS, _BLOCKS:]
        self._targets[1, 0] += self._noise  # the wind now does not share the newest value's noise
        self._weights_for, self._weights = b"", self._targets[:0]

    def expected(self, blocks: Blocks) -> Array:
        # The weights depend only on what was heard, which is taken in steps so that they last.
        widths_s = _WIDTHS_S[: len(blocks.counts)]
        steps = np.ceil(blocks.counts * HEARD_STEPS / widths_s)
        if (heard := steps.tobytes()) != self._weights_for:
            system = self._weakened(steps * widths_s / HEARD_STEPS)
            self._weights = np.linalg.solve(system, self._targets[: len(system)])[1:].astype(float)
            self._weights_for = heard
        expected: Array = (blocks.sums / np.maximum(blocks.counts, 1)).dot(self._weights)
        return expected

    def error_variance(self, blocks: Blocks) -> Array:
        """Of the wind itself, without the sensor's noise."""
        system = self._weakened(blocks.counts)
        targets = self._targets[: len(system)]
        measured = (np.linalg.solve(system, targets) * targets).sum(axis=0) - self._within_targets
        noise = np.full_like(measured, self._noise / LAGGED_S)
        noise[AHEAD] = self._noise / TARGET_WIDTHS_S
        variance: Array = np.maximum(measured - noise, 0.0)
        return variance

    def _weakened(self, counts: Array) -> Array:
        """The system, with each block's error for the share of it that went unheard."""
        used = len(counts)
        missing = 1 - counts / _WIDTHS_S[:used]
        error = missing * (
            missing * self._within_blocks[:used] + self._noise / np.maximum(counts, 1)
        )
        error[counts == 0] = UNHEARD
        system = self._system[: used + 1, : used + 1].copy()
        system.reshape(-1)[used + 2 :: used + 2] -= error
        return system


def shiftiness_of(variance_deg2: Array) -> Shiftiness:
    """The closest match, in relative terms, to the error variance at LAGGED_HORIZONS_S."""
    variance = np.maximum(variance_deg2, LEAST_VARIANCE_DEG2)
    # Between absolute error, which would ignore the first minute, and relative error, which on
    # smooth wind would fit nothing else.
    weight = 1 / np.sqrt(variance)
    reverting, walking, wanted = _REVERTING * weight, LAGGED_HORIZONS_S * weight, variance * weight
    rr, rw, ww = (reverting**2).sum(axis=1), reverting @ walking, walking @ walking
    ry, wy = reverting @ wanted, walking @ wanted
    size = np.clip(
        (ry * ww - wy * rw) / (rr * ww - rw**2), LEAST_REVERTING_SHARE * variance[0], None
    )
    drift = np.maximum((wy - size * rw) / ww, 0.0)
    size = np.where(drift > 0, size, ry / rr)
    misfit = ((size[:, None] * reverting + drift[:, None] * walking - wanted) ** 2).sum(axis=1)
    best = misfit.argmin()
    return Shiftiness(float(np.sqrt(size[best])), float(_TAUS_S[best]), float(drift[best]))
