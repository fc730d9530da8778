"""A forecast for a feed that is a running mean over minutes, as some displays send.

Such a feed moves both when wind enters its window and when old wind leaves it, and what will leave
has partly been seen. The window's length is unknown, so many lengths are weighted by likelihood.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from advisor.common.units import Array
from advisor.wind.forecast.forecast import HORIZONS_S
from advisor.wind.forecast.priors import DIRECTION_DEG
from advisor.wind.forecast.spectrum import BACKGROUND

WINDOWS_S = range(60, 601, 20)
BLOCK_S = 10
PAST, LEAST_PAST, AHEAD = 90, 30, 60  # steps from one block's mean to the next
NOISE_DEG2 = 0.001  # of a block's mean, from the rounding in sentences
LIVELIEST_STEP_DEG = 0.8  # a mean over minutes moves less than this; smooth real wind moves more
RIVAL_HANDICAP = 6.0  # the online model was fitted to these very steps; the bank was not
_LAGS_S: Array = np.arange(float((PAST + AHEAD + 3) * BLOCK_S + WINDOWS_S[-1]))
_AHEAD_S: Array = BLOCK_S * (np.arange(AHEAD) + 0.5)
_APART = np.abs(np.arange(PAST)[:, None] - np.arange(PAST))
_SHARE: Array = np.interp(HORIZONS_S, [15, 60], [0.0, 1.0])  # blocks blur the newest seconds


def _step_covariance(variogram: Array, window_s: int) -> Array:
    """By lag, for the steps between block means of a running mean of a process."""
    smoothed = np.concatenate([variogram[:0:-1], variogram])
    for span_s in (window_s, window_s, BLOCK_S, BLOCK_S):
        sums = np.append(0.0, smoothed.cumsum())
        smoothed = (sums[span_s:] - sums[:-span_s]) / span_s
    blocks = smoothed[len(smoothed) // 2 - BLOCK_S :: BLOCK_S][: PAST + AHEAD + 2].copy()
    blocks[1] -= NOISE_DEG2
    return np.diff(blocks, 2)


@cache
def _bank() -> tuple[Array, Array]:
    """For each window: what whitens the past steps, newest first, and what forecasts from that.

    The whitener is triangular, so its top left corner serves a shorter past.
    """
    variogram = np.square(DIRECTION_DEG[1:]) @ BACKGROUND.variogram(_LAGS_S)[1:]
    covariances = np.array([_step_covariance(variogram, window_s) for window_s in WINDOWS_S])
    whiteners = np.linalg.inv(np.linalg.cholesky(covariances[:, _APART])).astype(float)
    onward = covariances[:, np.arange(1, AHEAD + 1)[:, None] + np.arange(PAST)]
    return whiteners, (onward @ whiteners.transpose(0, 2, 1)).cumsum(axis=1)


def _steps(twd_deg: Array) -> tuple[Array, float]:
    """Newest first, and the newest block's mean."""
    count = min(PAST + 1, len(twd_deg) // BLOCK_S)
    heard = np.flatnonzero(np.isfinite(twd_deg))
    seconds = np.arange(len(twd_deg) - count * BLOCK_S, len(twd_deg))
    means = np.interp(seconds, heard, twd_deg[heard]).reshape(count, BLOCK_S).mean(axis=1)
    return np.diff(means)[::-1], float(means[-1])


def _whitened(whiteners: Array, steps: Array) -> tuple[Array, Array]:
    """The whitened steps, and their log likelihood at the scale that suits them best."""
    corner = whiteners[:, : len(steps), : len(steps)]
    white = corner @ steps
    scale = np.log((white**2).sum(axis=1) + 1e-9)
    return white, np.log(corner.diagonal(0, 1, 2)).sum(axis=1) - len(steps) / 2 * scale


def running_mean_chance(twd_deg: Array, variances: Array) -> float:
    """That the feed is a running mean, rather than just wind with these component variances."""
    if np.count_nonzero(np.isfinite(twd_deg[-PAST * BLOCK_S :])) <= LEAST_PAST * BLOCK_S:
        return 0.0
    steps, _ = _steps(twd_deg)
    if steps.std() > LIVELIEST_STEP_DEG:
        return 0.0
    covariance = _step_covariance(variances @ BACKGROUND.variogram(_LAGS_S), 1)
    whitener = np.linalg.inv(np.linalg.cholesky(covariance[_APART])).astype(float)
    rival = _whitened(whitener[None], steps)[1][0] - RIVAL_HANDICAP
    bank = np.logaddexp.reduce(_whitened(_bank()[0], steps)[1]) - np.log(len(WINDOWS_S))
    return float(np.exp(bank - np.logaddexp(bank, rival)))


def as_running_mean(twd_deg: Array, path_deg: Array, chance: float) -> Array:
    """`path_deg`, at HORIZONS_S, drawn by `chance` towards the bank's forecast."""
    whiteners, forecasters = _bank()
    steps, now_deg = _steps(twd_deg)
    if len(steps) < LEAST_PAST:
        return path_deg
    white, likelihoods = _whitened(whiteners, steps)
    odds = np.exp(likelihoods - likelihoods.max())
    moves_deg = odds @ (forecasters[:, :, : len(steps)] @ white[:, :, None])[:, :, 0] / odds.sum()
    bank_deg: Array = now_deg + np.interp(HORIZONS_S, _AHEAD_S, moves_deg)
    return path_deg + chance * _SHARE * (bank_deg - path_deg)
