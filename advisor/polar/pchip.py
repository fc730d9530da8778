"""Shape-preserving cubic interpolation (Fritsch and Butland), as in scipy's PchipInterpolator.

It is written out because importing scipy.interpolate would double the daemon's memory.
"""

from __future__ import annotations

import numpy as np

from advisor.common.units import Array


def pchip(x: Array, y: Array, at: Array) -> Array:
    """Interpolates along the first axis of `y`; `x` rises. Beyond the ends the value is held."""
    if len(x) == 1:
        return np.repeat(y, len(at), axis=0)
    shape = (-1,) + (1,) * (y.ndim - 1)
    widths = np.diff(x).reshape(shape)
    secants = np.diff(y, axis=0) / widths
    slopes = _slopes(widths, secants)
    at = np.clip(at, x[0], x[-1])
    i = np.minimum(np.searchsorted(x, at, side="right") - 1, len(x) - 2)
    along = (at - x[i]).reshape(shape)
    share = along / widths[i]
    left, right = slopes[i] - secants[i], slopes[i + 1] - secants[i]
    values: Array = y[i] + along * (secants[i] + (1 - share) * (left - share * (left + right)))
    return values


def _slopes(widths: Array, secants: Array) -> Array:
    if len(secants) == 1:
        return np.concatenate([secants, secants])
    before, after = secants[:-1], secants[1:]
    near, far = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
    monotone = before * after > 0
    below = np.where(monotone, near * after + far * before, 1.0)
    inner = np.where(monotone, (near + far) * before * after / below, 0.0)
    first, last = _end_slope(widths, secants), _end_slope(widths[::-1], secants[::-1])
    return np.concatenate([first, inner, last])


def _end_slope(widths: Array, secants: Array) -> Array:
    end, inner = secants[:1], secants[1:2]
    slope = end + widths[0] * (end - inner) / (widths[0] + widths[1])
    slope = np.where(slope * end > 0, slope, 0.0)
    return np.where((end * inner <= 0) & (np.abs(slope) > 3 * np.abs(end)), 3 * end, slope)
