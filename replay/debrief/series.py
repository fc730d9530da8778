"""Arithmetic on one value a second, where NaN is unknown."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from advisor.common.geo import Vectors
from advisor.common.units import Array

Mask = NDArray[np.bool_]


def smooth(values: Array, window_s: int) -> Array:
    """The centred mean of the known values. It is unknown where the whole window is."""
    known = np.isfinite(values)
    at = np.arange(len(values))
    first, last = np.maximum(at - window_s // 2, 0), np.minimum(at + window_s // 2 + 1, len(at))
    total, count = (np.append(0.0, np.cumsum(x)) for x in (np.where(known, values, 0.0), known))
    return ratio(total[last] - total[first], count[last] - count[first])


def damped(values: Array, window_s: int) -> Array:
    """The centred mean, with the gaps left as they were."""
    return np.where(np.isfinite(values), smooth(values, window_s), np.nan)


def ratio(above: Array, below: Array, least: float = 0.5) -> Array:
    """The quotient, unknown where `below` is under `least`."""
    return np.asarray(above / np.where(below >= least, below, np.nan))


def resample(t_s: Array, values: Array, onto_s: Array, max_gap_s: float) -> Array:
    """Straight lines between known values no further apart than `max_gap_s`."""
    known = np.isfinite(values)
    t_s, values = t_s[known], values[known]
    if not len(t_s):
        return np.full(len(onto_s), np.nan)
    after = np.searchsorted(t_s, onto_s)
    edges_s = np.concatenate([[-np.inf], t_s, [np.inf]])
    since_s, until_s = onto_s - edges_s[after], edges_s[after + 1] - onto_s
    near = (since_s + until_s <= max_gap_s) | (np.minimum(since_s, until_s) <= 0.5)
    return np.where(near, np.interp(onto_s, t_s, values), np.nan)


def bridged(values: Array, max_gap_s: float = np.inf) -> Array:
    """The values with their gaps filled. With no limit, the ends are held too."""
    t_s = np.arange(len(values), dtype=float)
    return resample(t_s, values, t_s, max_gap_s)


def bridged_points(points: Vectors) -> Vectors:
    known = np.flatnonzero(np.isfinite(points))
    if not len(known):
        return points
    return np.asarray(np.interp(np.arange(len(points)), known, points[known]))


def unwrapped(deg: Array) -> Array:
    """The angles, running on past 360 and below 0 without a jump."""
    known, whole_deg = np.isfinite(deg), deg.copy()
    whole_deg[known] = np.unwrap(deg[known], period=360)
    return whole_deg


def smooth_direction(deg: Array, window_s: int) -> Array:
    angle = np.radians(deg)
    return np.degrees(np.arctan2(smooth(np.sin(angle), window_s), smooth(np.cos(angle), window_s)))


def mean(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else np.nan


def median(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan


def median_point(places_m: Sequence[complex] | Vectors) -> complex:
    return complex(np.median(np.real(places_m)), np.median(np.imag(places_m)))


def mean_direction(deg: Array) -> float:
    angle = np.radians(deg)
    return float(np.degrees(np.arctan2(mean(np.sin(angle)), mean(np.cos(angle)))))


def spans(mask: Mask) -> list[tuple[int, int]]:
    """The start and the end, which is not part of it, of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def cheapest_path(costs: Array, change_costs: Array) -> tuple[float, list[int]]:
    """The Viterbi path and its cost, from `costs[step][state]` and `change_costs[from][to]`."""
    total, came_from = np.zeros(costs.shape[1]), []
    for cost in costs:
        offers = total[:, None] + change_costs
        came_from.append(offers.argmin(axis=0))
        total = offers.min(axis=0) + cost
    states = [int(total.argmin())]
    for before in came_from[:0:-1]:
        states.append(int(before[states[-1]]))
    return float(total.min()), states[::-1]


def pooled(values: Array, window_s: int, least: float = 0.05) -> Array:
    """The mean of `values[boat][second]` over all boats and a centred window.

    It is unknown with fewer than `least` values a second.
    """
    total, count = np.nansum(values, axis=0), np.isfinite(values).sum(axis=0).astype(float)
    return ratio(smooth(total, window_s), smooth(count, window_s), least)
