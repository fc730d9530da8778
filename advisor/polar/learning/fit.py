"""Fits the best and the typical polar to steady windows.

What is learnt is the logarithm of speed over a prior polar's: a smooth field over wind speed and
angle, with a Gaussian-process prior. One factor for the whole polar comes cheap, broad changes of
shape cost more and local ones most, so the prior gives way as evidence grows and keeps its shape
where there is none. The best surface is a high quantile, and the typical one a robust mean: on
neither does a wild window pull harder than one a little way out.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, lru_cache
from math import hypot

import numpy as np

from advisor.common.units import Array, wrap180
from advisor.polar.table import Polar, generic_polar

BEST_QUANTILE = 0.8
LEAST_WINDOWS = 12  # two minutes of steady sailing: less is not worth a fit
THIN = 0.3  # the confidence of about a minute's sailing in a cell
# Parts of the field: (standard deviation, reach in log wind speed, reach in stretched angle).
PARTS = ((0.15, np.inf, np.inf), (0.06, 0.7, np.inf), (0.06, 1.0, 0.7), (0.02, 0.45, 0.3))
GENERIC_ERROR_PCT = 100 * hypot(*(part[0] for part in PARTS))
GIVEN_SPREAD = 0.5  # a boat's own polar is this much nearer the truth than the generic one
SCATTER = 0.06  # windows overlap and share a trim, so each counts as if it were this noisy
# Within these residuals the loss is a square. The typical one spans good and poor trim, so that
# the surface does not jump between the two as a median would.
BEST_ROUNDING, TYPICAL_ROUNDING = 0.004, 0.06
ITERATIONS, TERMS = 20, 48
BLOCK = 300  # points at a time, to keep memory small
GROOVE_DEG = 4.0  # wind angles this close are one course: the rest is the wind's own wander
HELM_SHARE = 0.25  # the share of that wander which is the helm's, and so does change the speed
LEAST_PRIOR_KN = 0.3
BEATING_DEG, LEAST_BEATING_WINDOWS = 50.0, 4
PINCH_DEG, MOST_HIGHER_DEG = 3.0, 12.0  # a crew may sail the first inside its target by choice
RUNNING_DEG, DEEP_DEG, LEAST_RUN_WINDOWS = 120.0, 142.0, 12.0
SAILED_SHARES = (0.2, 0.75)  # of the windows on a run: the angles between count as sailed
SAILED_SLACK_DEG = 2.5  # half a step of the table
UNSAILED_WEIGHT = 0.01  # of a cell with no evidence, beside a confidence of 0 to 1
UNSAILED_LOSS = 0.001  # of VMG, for each degree beyond those: enough to keep a target in

_TWS_KN = np.array([3.0, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 25, 30, 40])
_TWA_DEG = np.array([28.0, 32, 36, 40, 44, 48, 52, 56, 60, 67, 75, *range(82, 181, 7)])
TABLE_TWS_KN = np.array([2.0, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 22, 25, 30])
TABLE_TWA_DEG = np.array([0.0, 20, 24, *range(28, 52, 2), 52, 56, *range(60, 181, 5)])


@dataclass(frozen=True, slots=True)
class PolarFit:
    """Both polars, and `confidence[angle][wind]`, 0 to 1, on the axes that they share."""

    best: Polar
    typical: Polar
    confidence: Array


def fit_polars(rows: Array, given: Polar | None) -> PolarFit:
    """Fits both polars to `rows`: the wind speed, signed angle and speed of steady windows."""
    prior = _pointing_as_sailed(given or generic_polar(), rows)
    rows = rows[prior.speed_kn(rows[:, 0], rows[:, 1]) > LEAST_PRIOR_KN]
    tws_kn, twa_deg, stw_kn = rows[:, 0], np.abs(wrap180(rows[:, 1])), rows[:, 2]
    spread = min(hypot(GIVEN_SPREAD, given.error_pct / GENERIC_ERROR_PCT), 1) if given else 1.0
    groove_deg = _grooves_deg(twa_deg)
    terms = spread * _terms(tws_kn, groove_deg)
    steered_deg = groove_deg + HELM_SHARE * (twa_deg - groove_deg)
    excess = np.log(stw_kn / np.maximum(prior.speed_kn(tws_kn, steered_deg), LEAST_PRIOR_KN))

    winds = table_winds_kn(prior)
    grid_terms = spread * _table_terms(tuple(winds))
    prior_kn = prior.speed_kn(winds, TABLE_TWA_DEG[:, None])
    best, typical = (
        prior_kn * np.exp(grid_terms @ _quantile(terms, excess, *loss)).reshape(prior_kn.shape)
        for loss in ((BEST_QUANTILE, BEST_ROUNDING), (0.5, TYPICAL_ROUNDING))
    )
    sure = confidence(rows, winds, TABLE_TWA_DEG)
    best, typical = (
        _rising(_running_as_sailed(table, rows, winds), prior_kn, sure + UNSAILED_WEIGHT)
        for table in (best, typical)
    )
    return PolarFit(
        Polar(winds, TABLE_TWA_DEG, np.maximum(best, typical)),
        Polar(winds, TABLE_TWA_DEG, typical),
        sure,
    )


def table_winds_kn(prior: Polar) -> Array:
    return np.union1d(TABLE_TWS_KN, prior.tws_kn[prior.tws_kn > TABLE_TWS_KN[-1]])


def confidence(rows: Array, tws_kn: Array, twa_deg: Array) -> Array:
    """Confidence by [angle][wind]: 0 with no window near, a half with two minutes of them."""
    near_deg = np.exp(-0.5 * ((np.abs(rows[:, 1, None]) - twa_deg) / (2 + 0.04 * twa_deg)) ** 2)
    windows: Array = near_deg.T @ _nearness_kn(rows, tws_kn)
    return windows / (windows + 12)


def _pointing_as_sailed(prior: Polar, rows: Array) -> Polar:
    """Turns the prior's upwind part towards the bow, for a boat that beats well inside it.

    There the prior falls steeply, so an ordinary speed would pass for a far faster boat.
    """
    beating = rows[np.abs(rows[:, 1]) < BEATING_DEG]
    if len(beating) < LEAST_BEATING_WINDOWS:
        return prior
    tws_kn, twa_deg, _ = np.median(np.abs(beating), axis=0).tolist()
    inside_deg = prior.beat(tws_kn).twa_deg - twa_deg
    higher_deg = min(2 * (inside_deg - PINCH_DEG), inside_deg, MOST_HIGHER_DEG)
    if higher_deg <= 0:
        return prior
    winds = table_winds_kn(prior)
    turned_deg = TABLE_TWA_DEG + higher_deg * np.interp(
        TABLE_TWA_DEG, (0, 24, 40, 90), (0, 1, 1, 0)
    )
    return Polar(winds, TABLE_TWA_DEG, prior.speed_kn(winds, turned_deg[:, None]))


def _running_as_sailed(table_kn: Array, rows: Array, winds_kn: Array) -> Array:
    """Keeps the best VMG on a run among the angles that the boat has really run at.

    A run's VMG is so flat that the prior's shape would choose the target, wherever that lay. So
    in a wind in which she has run for some minutes, no other angle may promise more than hers.
    """
    runs = rows[np.abs(rows[:, 1]) > RUNNING_DEG]
    runs = runs[np.argsort(np.abs(runs[:, 1]))]
    is_run = TABLE_TWA_DEG > RUNNING_DEG
    angles_deg, table_kn = TABLE_TWA_DEG[is_run], table_kn.copy()
    along = -np.cos(np.radians(angles_deg))
    for column, weights in enumerate(_nearness_kn(runs, winds_kn).T):
        if weights.sum() < LEAST_RUN_WINDOWS:
            continue
        shares = weights.cumsum() / weights.sum()
        lowest_deg, highest_deg = np.interp(SAILED_SHARES, shares, np.abs(runs[:, 1]))
        if highest_deg < DEEP_DEG:
            continue  # she has only reached
        beyond_deg = (
            np.maximum(lowest_deg - angles_deg, angles_deg - highest_deg) - SAILED_SLACK_DEG
        )
        speeds_kn = table_kn[is_run, column]
        most_kn = (speeds_kn * along)[beyond_deg <= 0].max() / along
        most_kn *= 1 - UNSAILED_LOSS * np.clip(beyond_deg, 0, 10)
        table_kn[is_run, column] = np.minimum(speeds_kn, most_kn)
    return table_kn


def _nearness_kn(rows: Array, tws_kn: Array) -> Array:
    """[window][wind], from 0 to 1."""
    return np.asarray(np.exp(-0.5 * ((rows[:, 0, None] - tws_kn) / (0.5 + 0.06 * tws_kn)) ** 2))


def _rising(table_kn: Array, prior_kn: Array, weights: Array) -> Array:
    """More wind is never slower, except by as much as the prior is.

    This is isotonic regression, by its max-min formula, so a guess gives way to what was sailed.
    """
    sag = np.maximum(prior_kn, 1e-9) / np.maximum.accumulate(np.maximum(prior_kn, 1e-9), axis=1)
    spans = np.triu(np.ones((table_kn.shape[1],) * 2))  # [first wind][last wind]
    total_kn, weight = ((x[:, None] * spans).cumsum(2) for x in (weights * table_kn / sag, weights))
    means_kn = total_kn / np.where(spans, weight, 1)
    least_kn = np.minimum.accumulate(means_kn[..., ::-1], axis=2)[..., ::-1]
    return np.asarray(least_kn.max(axis=1) * sag)


def _grooves_deg(twa_deg: Array) -> Array:
    """Draws each angle to the middle of its cluster (mean shift).

    In one groove the measured angle wanders with the wind while the speed stays. Taken at its
    word, that says that pinching costs nothing, and the beat angle would creep up.
    """
    degrees = np.arange(181.0)
    counts = np.bincount(np.rint(twa_deg).astype(int), minlength=len(degrees))
    pull = np.exp(-0.5 * ((degrees[:, None] - degrees) / GROOVE_DEG) ** 2) * counts + 1e-12
    middle_deg = pull @ degrees / pull.sum(axis=1)
    for _ in range(3):
        twa_deg = np.interp(twa_deg, degrees, middle_deg)
    return twa_deg


def _quantile(terms: Array, excess: Array, quantile: float, rounding: float) -> Array:
    """Penalised quantile regression, by reweighted least squares."""
    weights = np.zeros(terms.shape[1])
    tilt = (2 * quantile - 1) * terms.sum(axis=0) / SCATTER
    for _ in range(ITERATIONS):
        pull = terms.T / (SCATTER * np.hypot(excess - terms @ weights, rounding))
        weights = np.linalg.solve(pull @ terms + np.eye(len(weights)), pull @ excess + tilt)
    return weights


def _place(tws_kn: Array, twa_deg: Array) -> tuple[Array, Array]:
    """Coordinates in which a polar bends evenly: light air and upwind angles are stretched."""
    twa_deg = np.clip(twa_deg, _TWA_DEG[0], 180)
    return np.log(np.clip(tws_kn, _TWS_KN[0], _TWS_KN[-1])), twa_deg / 90 - 18 / twa_deg


def _covariance(tws_kn: Array, twa_deg: Array) -> Array:
    """The prior covariance between each point and each node of the grid."""
    (wind, angle), (winds, angles) = _place(tws_kn, twa_deg), _place(_TWS_KN, _TWA_DEG)
    sigma, wind_reach, angle_reach = np.array(PARTS).T
    by_wind = np.exp(-0.5 * ((wind[:, None] - winds)[:, :, None] / wind_reach) ** 2)
    by_angle = np.exp(-0.5 * ((angle[:, None] - angles)[:, None, :] / angle_reach[:, None]) ** 2)
    total: Array = sigma**2 * by_wind @ by_angle
    return total.reshape(len(wind), len(winds) * len(angles))


@cache
def _modes() -> Array:
    tws_kn, twa_deg = np.meshgrid(_TWS_KN, _TWA_DEG, indexing="ij")
    sizes, modes = np.linalg.eigh(_covariance(tws_kn.ravel(), twa_deg.ravel()))
    return np.asarray(modes[:, -TERMS:] / np.sqrt(sizes[-TERMS:]))


def _terms(tws_kn: Array, twa_deg: Array) -> Array:
    """The field's leading modes at each point, scaled so that their weights are a unit normal."""
    blocks = np.array_split(np.array([tws_kn, twa_deg]), 1 + len(tws_kn) // BLOCK, axis=1)
    return np.vstack([_covariance(*block) @ _modes() for block in blocks])


@lru_cache(maxsize=2)
def _table_terms(winds_kn: tuple[float, ...]) -> Array:
    tws_kn, twa_deg = np.meshgrid(winds_kn, TABLE_TWA_DEG)
    return _terms(tws_kn.ravel(), twa_deg.ravel())
