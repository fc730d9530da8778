"""The outlook: the chance that the wind is swinging or going one way, and where that leads.

The online model wants several periods before it believes in a swing, and takes a young trend for
a shift that will come back. A crew cannot wait so long. So a bank of Gaussian processes is weighed
by Bayes' rule: ordinary winds of many sizes, each alone, with a trend, and with a swing. The
likelihood is exact, on block means, so one period or ten minutes of trend already count for what
they are worth.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from advisor.common.maths import interp
from advisor.common.units import Array
from advisor.wind.forecast.kriging import AHEAD, LAGGED, TARGETS_S, between_spans
from advisor.wind.forecast.priors import DIRECTION_DEG
from advisor.wind.forecast.spectrum import BACKGROUND, springs

Single = NDArray[np.float32]

PAST_S, LEAST_PAST_S = 1800, 240
GROWTH, WIDEST_BLOCK_S = 1.3, 60  # blocks lengthen with age, but stay well inside a period
LONGEST_GAP_S = 120  # a shorter one is bridged, and the wind before a longer one is left out

# Ordinary wind is the usual climate, with its quick and its slow components scaled apart.
SLOW_COMPONENTS = [4, 9, 10, 11]  # of BACKGROUND: those that last over two minutes
MINUTE_COMPONENT = 8
QUICK_SCALES, SLOW_SCALES = (0.2, 0.4, 0.65, 1.0, 1.6), (0.6, 1.5)
# A boat that beats meets the shifts faster than a buoy does: (speed-up, size of minute shifts).
TEMPOS = ((1.0, 1.1), (1.5, 0.7))
SENSOR_DEG2 = (1.2, 1.5)  # of a masthead's noise, and of its rolling

# Mistaking a trend for a shift costs far more than the reverse, so the prior leans to a trend.
TREND_PRIOR, SWING_PRIOR = 0.45, 0.25
TREND_DEG_PER_MIN, TREND_LASTS_S = 1.5, 2500.0  # standard deviation, as a beating boat meets it
SWING_SD_DEG, SWING_DAMPING = 6.0, 0.12  # it keeps its phase for a period or two
SWING_PERIODS_S: Array = np.geomspace(210.0, 720.0, 6)
ORDINARY, TREND, SWING = range(3)
# Chi-square per block. Beyond the outer two, the wind is quieter or wilder than any model here.
FITTING_CHI2 = (0.15, 0.3, 2.0, 3.0)


@dataclass(frozen=True, slots=True)
class Outlook:
    trend_chance: float
    swing_chance: float
    twd_deg: Array  # at HORIZONS_S
    variance_deg2: Array  # of the error at LAGGED_HORIZONS_S, with the doubt about the pattern
    fit: float  # 1 if the bank holds a wind like this one, and 0 if not


@dataclass(frozen=True, slots=True)
class _Bank:
    """Blocks are taken less the newest second, so that the wind's level need not be known."""

    kinds: NDArray[np.intp]
    log_priors: Array
    whiteners: Single  # [model, block, block]: triangular, so a corner serves a shorter past
    log_scales: Array  # [model, blocks used]: the whitener's log determinant
    forecasters: Single  # [model, whitened block, target]
    variances_deg2: Array  # [blocks used, model, lagged horizon]


class PatternBank:
    def __init__(self) -> None:
        self._bank = _bank()

    def outlook(self, twd_deg: Array) -> Outlook | None:
        """From a 1 Hz series, oldest first, with NaN in gaps. None if it is too short."""
        backwards = _unbroken(twd_deg[: -PAST_S - 1 : -1])
        if len(backwards) < LEAST_PAST_S:
            return None
        bank, ages_s = self._bank, _AGES_S[: _AGES_S.searchsorted(len(backwards), "right")]
        means = np.add.reduceat(backwards[: ages_s[-1]], ages_s[:-1]) / np.diff(ages_s)
        used = len(means) - 1
        white = bank.whiteners[:, :used, :used] @ (means[1:] - means[0]).astype(np.float32)
        chi2 = np.einsum("mb,mb->m", white, white)
        log_chances = bank.log_priors + bank.log_scales[:, used - 1] - chi2 / 2
        chances = np.exp(log_chances - log_chances.max())
        chances /= chances.sum()
        moves_deg = (white[:, None] @ bank.forecasters[:, :used])[:, 0]
        move_deg = chances @ moves_deg
        apart_deg2 = (moves_deg[:, LAGGED] - move_deg[LAGGED]) ** 2
        _, trend, swing = np.bincount(bank.kinds, chances).tolist()
        return Outlook(
            trend_chance=trend,
            swing_chance=swing,
            twd_deg=means[0] + move_deg[AHEAD],
            variance_deg2=chances @ (bank.variances_deg2[used - 1] + apart_deg2),
            fit=interp(float(chances @ chi2) / used, FITTING_CHI2, (0, 1, 1, 0)),
        )


def _unbroken(backwards: Array) -> Array:
    heard = np.flatnonzero(np.isfinite(backwards))
    breaks = np.flatnonzero(np.diff(heard) > LONGEST_GAP_S)
    heard = heard[: breaks[0] + 1] if len(breaks) else heard
    if not len(heard):
        return backwards[:0]
    return np.interp(np.arange(heard[-1] + 1), heard, backwards[heard])


def _block_ages_s() -> NDArray[np.intp]:
    ages = [0]
    while ages[-1] < PAST_S:
        ages.append(max(ages[-1] + 1, min(round(ages[-1] * GROWTH), ages[-1] + WIDEST_BLOCK_S)))
    return np.array(ages)


_AGES_S = _block_ages_s()


def _models(lags_s: Array) -> list[tuple[int, float, Array]]:
    """Each one's kind, prior chance and variogram."""
    trend_deg = TREND_DEG_PER_MIN / 60 * TREND_LASTS_S
    trend = trend_deg**2 * springs(np.array([TREND_LASTS_S])).variogram(lags_s)[0]
    swings = SWING_SD_DEG**2 * springs(SWING_PERIODS_S / (2 * np.pi), SWING_DAMPING).variogram(
        lags_s
    )
    sensor = np.array(SENSOR_DEG2) @ BACKGROUND.variogram(lags_s)[:2]
    models = []
    for speed_up, minute_scale in TEMPOS:
        parts = np.square(DIRECTION_DEG)[:, None] * BACKGROUND.variogram(lags_s * speed_up)
        parts[MINUTE_COMPONENT] *= minute_scale**2
        slow = parts[SLOW_COMPONENTS].sum(axis=0)
        quick = parts[1:].sum(axis=0) - slow
        for quick_scale, slow_scale in product(QUICK_SCALES, SLOW_SCALES):
            usual = sensor + quick_scale**2 * quick + slow_scale**2 * slow
            models.append((ORDINARY, 1 - TREND_PRIOR - SWING_PRIOR, usual))
            models.append((TREND, TREND_PRIOR, usual + trend))
            models += [(SWING, SWING_PRIOR / len(swings), usual + swing) for swing in swings]
    return models


@cache
def _bank() -> _Bank:
    starts_s, widths_s = np.hstack([[1 - _AGES_S[1:], np.diff(_AGES_S)], TARGETS_S])
    lags_s = np.arange((starts_s + widths_s).max() - starts_s.min())
    kinds, priors, variograms = map(np.array, zip(*_models(lags_s), strict=True))
    between = between_spans(variograms, starts_s, widths_s)
    covariance = (between[:, :, :1] + between[:, :1] - between - between[:, :1, :1])[:, 1:, 1:]
    past = len(_AGES_S) - 2
    whiteners = np.linalg.inv(np.linalg.cholesky(covariance[:, :past, :past])).astype(float)
    forecasters = whiteners @ covariance[:, :past, past:]
    explained = (forecasters[..., LAGGED] ** 2).cumsum(axis=1).swapaxes(0, 1)
    return _Bank(
        kinds=kinds,
        log_priors=np.log(priors),
        whiteners=whiteners.astype(np.float32),
        log_scales=np.log(whiteners.diagonal(0, 1, 2)).cumsum(axis=1),
        forecasters=forecasters.astype(np.float32),
        variances_deg2=covariance.diagonal(0, 1, 2)[:, past:][:, LAGGED] - explained,
    )
