"""Cleaning and averaging a 1 Hz series that has NaN in its gaps."""

from __future__ import annotations

from math import floor

import numpy as np

from advisor.common.units import Array

LEAST_HEARD = 1 / 3  # a block or a span with less of its seconds heard has no mean
SPIKE_DEG = 25.0  # wind does not go this far and back in a few seconds; a faulty reading does
_AROUND = np.arange(-3, 4)  # so a real jump is believed from its fourth second
JUDGED_EVERY_S, NEWEST_S = 20, 45


def without_spikes(twd_deg: Array) -> Array:
    """NaN in place of each direction that lies far from the median of those around it."""
    heard = np.isfinite(twd_deg)
    values = twd_deg[heard]
    jumps = np.flatnonzero(np.abs(values[1:] - values[:-1]) > SPIKE_DEG)
    if not len(jumps) or len(values) < len(_AROUND):
        return twd_deg
    last, reach = len(values) - 1, _AROUND[-1]
    suspects = np.minimum(np.maximum(jumps[:, None] + _AROUND, 0), last).ravel()
    centres = np.minimum(np.maximum(suspects, reach), last - reach)
    medians = np.sort(values[centres[:, None] + _AROUND])[:, reach]
    values[suspects[np.abs(values[suspects] - medians) > SPIKE_DEG]] = np.nan
    cleaned = twd_deg.copy()
    cleaned[heard] = values
    return cleaned


class SpikeFilter:
    """`without_spikes` for a track that is given again each second.

    Only the newest seconds can change their verdict, so the rest is judged now and then.
    """

    def __init__(self) -> None:
        self._judged_s = -np.inf
        self._ages = np.zeros(0, dtype=np.intp)  # of the spikes, at that time

    def clean(self, t_s: float, twd_deg: Array) -> Array:
        since_s = floor(t_s) - self._judged_s
        if not 0 < since_s < JUDGED_EVERY_S:
            cleaned = without_spikes(twd_deg)
            self._ages = np.flatnonzero((np.isnan(cleaned) & ~np.isnan(twd_deg))[::-1])
            self._judged_s = floor(t_s)
            return cleaned
        cleaned, since = twd_deg.copy(), int(since_s)
        cleaned[::-1][since:][self._ages[: self._ages.searchsorted(len(cleaned) - since)]] = np.nan
        cleaned[-NEWEST_S:] = without_spikes(twd_deg[-2 * NEWEST_S :])[-NEWEST_S:]
        return cleaned


def block_means(series: Array, block_s: int) -> Array:
    """Oldest first, the last ending with the series."""
    blocks = series[len(series) % block_s :].reshape(-1, block_s)
    heard = np.isfinite(blocks)
    counts = heard.sum(axis=1)
    means = np.where(heard, blocks, 0.0).sum(axis=1) / np.maximum(counts, 1)
    return np.where(counts >= LEAST_HEARD * block_s, means, np.nan)


class Totals:
    """Running sums, from which the mean over any span costs nothing."""

    def __init__(self, series: Array) -> None:
        heard = np.isfinite(series)
        self._sums, self._counts = np.zeros((2, len(series) + 1))
        np.cumsum(np.where(heard, series, 0.0), out=self._sums[1:])
        np.cumsum(heard, out=self._counts[1:])

    def mean(self, first_age_s: int, span_s: int) -> float:
        """Over `span_s` values, the oldest of them `first_age_s` before the last; else NaN."""
        first = len(self._sums) - 2 - first_age_s
        end = first + span_s
        if first < 0 or end >= len(self._sums):
            return np.nan
        count = self._counts[end] - self._counts[first]
        if count < LEAST_HEARD * span_s:
            return np.nan
        return float((self._sums[end] - self._sums[first]) / count)
