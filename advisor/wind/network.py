"""The neural network of Tagliaferri and Viola, "A real-time strategy-decision program for
sailing yacht races", section 2.1, run in plain numpy.

It sees nine minutes of six-minute means, 30 s apart, and gives the next two; fed its own output,
it looks further. Here it works on the steps between those means, divided by their size, so that
it is blind to where north is and to how lively the day is.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.layers import Layers, signals_through
from advisor.units import Array
from advisor.wind.forecast import HORIZONS_S
from advisor.wind.series import block_means

STEP_S, MEAN_S, INPUT_S = 30, 360, 540
NEEDED_S = MEAN_S + INPUT_S
INPUTS, HIDDEN, OUTPUTS = INPUT_S // STEP_S, (20, 20), 2
MOST_MISSING = 0.1  # share of the half-minutes that may be bridged by a straight line
LEAST_STEP_DEG = 0.01


def six_minute_means(twd_deg: Array) -> Array | None:
    """Every STEP_S, ending with the series. None if it is too short or too full of gaps."""
    blocks = block_means(twd_deg, STEP_S)
    heard = np.flatnonzero(np.isfinite(blocks))
    if len(twd_deg) < NEEDED_S or len(heard) < (1 - MOST_MISSING) * len(blocks):
        return None
    filled = np.interp(np.arange(len(blocks)), heard, blocks[heard])
    return np.convolve(filled, np.full(MEAN_S // STEP_S, STEP_S / MEAN_S), "valid")


def step_size(steps: Array) -> Array:
    size: Array = np.sqrt((steps**2).mean(axis=-1, keepdims=True)) + LEAST_STEP_DEG
    return size


@dataclass(frozen=True, slots=True)
class Network:
    layers: Layers

    def continued(self, means: Array, count: int) -> Array:
        """The next `count` six-minute means after the INPUTS + 1 on the last axis of `means`."""
        known = np.diff(means)
        size = step_size(known)
        steps = np.concatenate([known / size, np.empty((*known.shape[:-1], count + OUTPUTS))], -1)
        for at in range(INPUTS, INPUTS + count, OUTPUTS):
            latest = steps[..., at - INPUTS : at]
            steps[..., at : at + OUTPUTS] = signals_through(self.layers, latest)[-1]
        ahead: Array = steps[..., INPUTS : INPUTS + count].cumsum(axis=-1)
        return means[..., -1:] + size * ahead

    def forecast(self, twd_deg: Array) -> Array | None:
        """The direction at HORIZONS_S: the six-minute mean that is centred on each."""
        means = six_minute_means(twd_deg[-NEEDED_S:])
        if means is None:
            return None
        ends_s = HORIZONS_S + MEAN_S / 2
        count = int(np.ceil(ends_s[-1] / STEP_S))
        return np.interp(ends_s, STEP_S * np.arange(1, count + 1), self.continued(means, count))
