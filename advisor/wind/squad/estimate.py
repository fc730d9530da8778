"""Kriging of the stations' wind: what they know that our masthead does not, all over the course.

The stations' blocks are first conditioned on our own. Only the innovation, which our wind does not
explain, corrects the forecast, so stations with nothing to add leave it as it was.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from advisor.common.units import Array, wrap180
from advisor.wind.differences import Differences
from advisor.wind.forecast.forecast import HORIZONS_S
from advisor.wind.squad.blocks import Blocks
from advisor.wind.squad.frame import UpwindFrame
from advisor.wind.squad.model import (
    BIAS_SD_DEG,
    LEVEL_SD_DEG,
    Model,
    Spots,
    gaussian,
    local,
    measured,
    shared,
    taper,
)

MAX_SPREAD_RATIO = 1.3  # a station with more than this times our spread is scaled down to it
LEAST_SPREAD_DEG = 2.0
CLIP_SPREADS = 3.0  # a station's shifts are clipped at this many of our spreads
SPEED_RATIOS = (0.5, 2.0)  # likewise for its speed, as a share of its own mean
SCALE_PRIOR_BLOCKS = 6.0  # the model's size of shifts counts as this many blocks of today's
NOW_BLOCKS = 2
IN_LINE_M, IN_LINE_SLOPE = 100.0, 0.15  # a station within this cone lies upwind of us

# The router asks for thousands of places, so they are read off a grid, finest near the boat.
_STEPS: Array = np.sinh(np.linspace(-2.5, 2.5, 41)) / np.sinh(2.5)
UPWIND_M: Array = 3000.0 * _STEPS
RIGHT_M: Array = 2000.0 * _STEPS
AHEAD_S: Array = np.array([0.0, 15, 30, 45, 60, 80, 100, 125, 150, 190, 240, 300])
SHIFT_MEAN_S = 30.0  # a shift is a mean over this long, as in the forecast


@dataclass(frozen=True, slots=True)
class Readings:
    """Every masthead's blocks in one row, ours first."""

    spots: Spots
    who: Array
    side: Array
    shift_deg: Array  # from that masthead's own mean
    gust: Array  # the logarithm of the speed over its mean

    @classmethod
    def of(cls, frame: UpwindFrame, mastheads: Sequence[Blocks]) -> Readings:
        def joined(name: str) -> Array:
            return np.concatenate([getattr(blocks, name) for blocks in mastheads])

        places_m = frame.place_m(joined("lat"), joined("lon"))
        spread_deg = max(mastheads[0].spread_deg, LEAST_SPREAD_DEG)
        shifts_deg = [_limited_deg(blocks, spread_deg) for blocks in mastheads[1:]]
        return cls(
            Spots(*places_m, -joined("age_s"), joined("width_s")),
            np.repeat(np.arange(len(mastheads), dtype=float), [len(b.age_s) for b in mastheads]),
            joined("side"),
            np.concatenate([mastheads[0].shift_deg, *shifts_deg]),
            np.concatenate([_gust(blocks) for blocks in mastheads]),
        )


def _limited_deg(blocks: Blocks, our_spread_deg: float) -> Array:
    limit_deg = CLIP_SPREADS * our_spread_deg
    shift_deg = np.clip(blocks.shift_deg, -limit_deg, limit_deg)
    return shift_deg / max(blocks.spread_deg / (MAX_SPREAD_RATIO * our_spread_deg), 1.0)


def _gust(blocks: Blocks) -> Array:
    known = blocks.tws_kn > 0
    if not known.any():
        return np.zeros(len(known))
    mean_kn = np.average(blocks.tws_kn[known], weights=blocks.count[known])
    gust: Array = np.log(np.clip(np.where(known, blocks.tws_kn / mean_kn, 1.0), *SPEED_RATIOS))
    return gust


@dataclass(frozen=True, slots=True)
class Estimate:
    """The kriged correction, with each station's part kept apart to be weighted by its skill."""

    frame: UpwindFrame
    spots: Spots
    path: Spots
    loads: Array  # [shift or gust, station, block]: times a place's covariance, the correction
    on_path: Array  # [shift or gust, station, horizon]
    explained: Array  # [station, horizon]: its share of the error variance that we have alone
    agreement: Array  # [station]: log odds that its wind is this course's, going by all the others
    bias_deg: Array  # [station]: how far to the right of ours it reads
    shift_deg: Array  # [station]: how far its wind is now to the right of its usual
    arrives_s: Array  # [station]: when that wind reaches us; NaN if it will miss us


def estimate(
    model: Model, frame: UpwindFrame, mastheads: Sequence[Blocks], path: Spots
) -> Estimate:
    """The correction along `path`, from `mastheads`: ours first, and then the stations'."""
    readings = Readings.of(frame, mastheads)
    spots, own = readings.spots, len(mastheads[0].age_s)
    between = measured(model, frame.wind_ms, spots, readings.who, readings.side)
    to_path = shared(model, frame.wind_ms, spots, path)
    to_path[:own] += local(model, spots, path)[:own]

    from_ours = np.linalg.solve(
        between[:own, :own], np.hstack([between[:own, own:], to_path[:own]])
    )
    theirs_from_ours, path_from_ours = np.hsplit(from_ours, [len(between) - own])
    values = np.array([readings.shift_deg, readings.gust])
    innovation = values[:, own:] - values[:, :own] @ theirs_from_ours
    innovation_cov = between[own:, own:] - between[own:, :own] @ theirs_from_ours
    innovation_to_path = to_path[own:] - between[own:, :own] @ path_from_ours
    whose = readings.who[own:] == np.arange(1, len(mastheads))[:, None]
    innovation[1] *= np.array([(blocks.tws_kn > 0).any() for blocks in mastheads[1:]]) @ whose

    parts = (innovation[:, None] * whose).reshape(-1, whose.shape[1])
    solved = np.linalg.solve(innovation_cov, np.hstack([parts.T, innovation_to_path])).T
    loads = solved[: len(parts)].reshape(2, *whose.shape)
    variance = shared(model, frame.wind_ms, path, path) + local(model, path, path)
    alone = variance.diagonal() - (to_path[:own] * path_from_ours).sum(axis=0)
    means_deg = np.array([blocks.mean_twd_deg for blocks in mastheads])
    return Estimate(
        frame,
        spots,
        path,
        loads=np.concatenate([-loads @ theirs_from_ours.T, loads], axis=2),
        on_path=loads @ innovation_to_path,
        explained=whose @ (solved[len(parts) :].T * innovation_to_path) / alone,
        agreement=_agreement(
            innovation[0], innovation_cov, values[0, own:], between[own:, own:], whose
        ),
        bias_deg=wrap180(means_deg[1:] - means_deg[0]) + BIAS_SD_DEG**2 * whose @ loads[0].sum(0),
        shift_deg=np.array([blocks.shift_deg[:NOW_BLOCKS].mean() for blocks in mastheads[1:]]),
        arrives_s=_arrives_s(frame, spots, own + whose.argmax(axis=1), path),
    )


def _agreement(
    innovation: Array,
    innovation_cov: Array,
    values: Array,
    between: Array,
    whose: NDArray[np.bool_],
) -> Array:
    """The log likelihood ratio of each station's wind: given all the others, against alone."""
    precision = np.linalg.inv(innovation_cov)
    pull, log_ratios = precision @ innovation, []
    for first, count in zip(whose.argmax(axis=1), whose.sum(axis=1), strict=True):
        its = slice(first, first + count)
        both = np.array([precision[its, its], between[its, its] - LEVEL_SD_DEG**2])
        sides = np.array([pull[its], values[its]])
        with_others, alone = (np.linalg.solve(both, sides[..., None])[..., 0] * sides).sum(axis=1)
        # At the size that suits it best, since a day's shifts may be larger than the model's.
        misfit = (count + SCALE_PRIOR_BLOCKS) * np.log(
            (SCALE_PRIOR_BLOCKS + with_others) / (SCALE_PRIOR_BLOCKS + alone)
        )
        log_ratios.append((np.linalg.slogdet(both)[1].sum() - misfit) / 2)
    return np.array(log_ratios)


def _arrives_s(frame: UpwindFrame, spots: Spots, newest: NDArray[np.intp], path: Spots) -> Array:
    closing_ms = max(float(frame.wind_ms + path.upwind_m[-1] / path.ahead_s[-1]), 1e-3)
    upwind_m, right_m = spots.upwind_m[newest], spots.right_m[newest]
    after_s = upwind_m / closing_ms
    in_line = np.abs(right_m) < IN_LINE_M + IN_LINE_SLOPE * upwind_m
    return np.where(in_line & (after_s > 0) & (after_s < path.ahead_s[-1]), after_s, np.nan)


class Field:
    """The weighted correction over the whole course, for the router."""

    def __init__(self, model: Model, estimate: Estimate, weights: Array) -> None:
        self._model, self._estimate, self._weights = model, estimate, weights
        self.age_s = 0.0  # of the estimate, at the last cycle

    def differences(self, lat: Array, lon: Array, ahead_s: Array) -> Differences:
        """How the wind at those places differs from the boat's own corrected forecast."""
        after_s = np.broadcast_to(ahead_s + self.age_s, lat.shape)
        there = _read(self._grid, (after_s, *self._estimate.frame.place_m(lat, lon)))
        shift_deg, gust = there - [np.interp(after_s, AHEAD_S, row) for row in self._on_path]
        still = np.zeros(lat.shape)
        return Differences(shift_deg, np.exp(gust), still, still)

    @cached_property
    def _on_path(self) -> Array:
        path = self._estimate.path
        places_m = (np.interp(AHEAD_S, HORIZONS_S, each) for each in (path.upwind_m, path.right_m))
        return _read(self._grid, (AHEAD_S, *places_m))

    @cached_property
    def _grid(self) -> Array:
        """The correction by [shift or gust, time, upwind, right], zero at the grid's far edges."""
        spots, wind_ms = self._estimate.spots, self._estimate.frame.wind_ms
        loads = self._weights @ self._estimate.loads
        blur_s2 = (spots.width_s**2 + SHIFT_MEAN_S**2) / 12
        gap_s = AHEAD_S[:, None, None] - spots.ahead_s
        gap_m = UPWIND_M[:, None] - spots.upwind_m + wind_ms * gap_s
        grid = np.zeros((2, len(AHEAD_S), len(UPWIND_M), len(RIGHT_M)))
        for size in self._model.eddies:
            along = gaussian(gap_m, size.along_m, wind_ms**2 * blur_s2)
            along *= size.sd_deg**2 * gaussian(gap_s, size.life_s, blur_s2)
            across = gaussian(spots.right_m[:, None] - RIGHT_M, size.across_m)
            grid += along @ (loads[:, None, :, None] * across)
        grid *= taper(AHEAD_S)[:, None, None]
        grid[:, :, [0, -1]] = grid[:, :, :, [0, -1]] = 0.0
        return grid


def _read(grid: Array, places: tuple[Array, ...]) -> Array:
    """Trilinear interpolation in time, upwind and right. Beyond the grid, its edge holds."""
    sides = []
    for values, axis in zip(places, (AHEAD_S, UPWIND_M, RIGHT_M), strict=True):
        at = np.interp(np.nan_to_num(values), axis, np.arange(len(axis)))
        below = np.minimum(at.astype(int), len(axis) - 2)
        sides.append(((below, below + 1 - at), (below + 1, at - below)))
    total = np.zeros((2, *places[0].shape))
    for (i, share_i), (j, share_j), (k, share_k) in product(*sides):
        total += grid[:, i, j, k] * (share_i * share_j * share_k)
    return total
