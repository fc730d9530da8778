"""Means over a 1 Hz series that has NaN in its gaps."""

from __future__ import annotations

import numpy as np

from advisor.common.units import Array

LEAST_HEARD = 1 / 3  # a block or a span with less of its seconds heard has no mean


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
