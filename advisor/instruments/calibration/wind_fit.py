"""Vane offset and upwash, from three rules about a turn.

The wind's direction is the same on both sides of it, so a step there is upwash: the vane reads
wide, or narrow, on both tacks. And a crew sails the same angle on both tacks, so an angle that is
wide on one and narrow on the other is a twisted vane, which makes no step in direction.
It does make one in true wind speed, which is a weak check on a crew that sails lopsided boards.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from advisor.common.units import Array, wrap180
from advisor.instruments.calibration.evidence import MIN_SPEED_KN, Estimate, Evidence, TurnSides
from advisor.instruments.calibration.robust import Unknown, fit
from advisor.instruments.corrections import (
    MAX_ROTATION_DEG,
    MAX_UPWASH_DEG,
    UPWASH_AWS_KN,
    Corrections,
)

Mask = NDArray[np.bool_]

MIN_WIND_KN = 3.0  # in less the vane flops about
MOTORING_DEG = 24.0  # no boat sails closer, even by a vane that reads narrow
BEAT_DEG, RUN_DEG = 68.0, 115.0  # true wind angles that make a turn a tack or a gybe
VANE = Unknown(2.5, -30.0, 30.0)
# An upwash table is its level, its slope with wind speed, and its bow.
TABLE = (Unknown(1.8), Unknown(1.0), Unknown(0.5))
TABLE_SHAPES = np.array([[1, 1, 1, 1], [-1, -1 / 3, 1 / 3, 1], [1, -1, -1, 1]]).T
TABLES = {"upwash_deg": slice(1, 4), "run_upwash_deg": slice(4, 7)}
UNKNOWNS = [("vane_offset_deg", VANE), *((name, part) for name in TABLES for part in TABLE)]
ALREADY_CORRECTED_ODDS = 1.0  # prior odds that the instruments have taken upwash out themselves
ROUNDING_SIGMA_DEG = 6.0  # a change of sails and of twist, which the tables cannot follow
# How unevenly a crew may sail its two tacks, or gybes, with a true vane.
TACK_UNEVEN_DEG, GYBE_UNEVEN_DEG = 1.2, 2.5
FREE_SAILING_GAIN = 1.5
# Mirror images differ in speed by this share, plus what a change of wind explains, up to a limit.
SPEEDS_APART, SPEED_PER_WIND, MOST_SPEEDS_APART = 0.05, 0.7, 0.2
CUPS_SIGMA_KN = 0.3  # the mast and sails shade them differently on each tack
LEAST_MIRRORED_TURNS = 3  # in fewer, the crew may just have sailed two different angles
LEAST_ROTATION_DEG = 10.0  # a vane that reads less narrow than this may only have upwash
LEAST_ROTATED_TACKS = 2
TACKING_DEG = (60.0, 120.0)


def mast_rotation_deg(turns: Sequence[TurnSides]) -> float:
    """How far a mast must turn, if the vane reads far narrower than the tacks are wide."""
    sides = Evidence(turns)
    half_deg = np.abs(wrap180(np.diff(sides.heading_deg, axis=0)[0])) / 2
    is_tack = (TACKING_DEG[0] < 2 * half_deg) & (2 * half_deg < TACKING_DEG[1])
    is_tack &= (np.abs(sides.awa_deg).max(axis=0) < half_deg) & (sides.awa_deg.prod(axis=0) < 0)
    is_tack &= sides.aws_kn.min(axis=0) > np.abs(sides.speed_kn).max(axis=0) + MIN_WIND_KN
    if is_tack.sum() < LEAST_ROTATED_TACKS:
        return 0.0
    half_deg, speed_kn = half_deg[is_tack], sides.speed_kn[:, is_tack].mean(axis=0)
    headwind = speed_kn * np.sin(np.radians(half_deg)) / sides.aws_kn[:, is_tack].mean(axis=0)
    awa_deg = half_deg - np.degrees(np.arcsin(headwind))
    narrow_deg = float(np.median(awa_deg - np.abs(sides.awa_deg[:, is_tack]).mean(axis=0)))
    return min(narrow_deg, MAX_ROTATION_DEG) if narrow_deg >= LEAST_ROTATION_DEG else 0.0


def fit_wind(turns: Sequence[TurnSides], given: Corrections, fixed: Collection[str]) -> Estimate:
    """Fits the vane. `given` has log and compass corrected, and whatever the config fixes."""
    evidence = Evidence(turns)
    windy = np.min(given.wind(evidence.raw).tws_kn, axis=0) >= MIN_WIND_KN
    evidence = Evidence([turn for turn, keep in zip(turns, windy, strict=True) if keep])
    if not evidence.turns:
        return Estimate(given)
    _, twa_deg, tws_kn, _ = map(np.asarray, given.wind(evidence.raw))
    crossing = _is_tack(twa_deg) | _is_gybe(twa_deg)
    shift_deg = evidence.each("shift_deg")
    # One row of each kind for each turn; an infinite standard deviation leaves it out.
    sigmas_by_kind = np.array(
        [
            np.hypot(evidence.each("step_sigma_deg"), ROUNDING_SIGMA_DEG * ~crossing),
            _unevenness_allowed_deg(evidence, twa_deg, tws_kn),
            np.where(crossing, CUPS_SIGMA_KN + evidence.each("gust_kn"), np.inf),
        ]
    )
    kinds, turn_of_row = rows = np.nonzero(np.isfinite(sigmas_by_kind))

    def misfits(values: Array) -> Array:
        wind = _corrections(given, values).wind(evidence.raw)
        step_deg = wrap180(np.diff(wind.twd_deg, axis=0)[0] - shift_deg)
        lopsided_deg = wrap180(np.sum(wind.twa_deg, axis=0)) / 2
        errors = np.array([step_deg, lopsided_deg, np.diff(wind.tws_kn, axis=0)[0]])
        return np.asarray(errors[rows] / sigmas_by_kind[rows])

    unknowns = [Unknown(0.0) if name in fixed else unknown for name, unknown in UNKNOWNS]
    found = fit(misfits, evidence.weights[turn_of_row], kinds.astype(float), unknowns)
    sigmas = {"vane_offset_deg": float(np.sqrt(found.covariance[0, 0]))}
    for name, part in TABLES.items():
        variances = np.diag(TABLE_SHAPES @ found.covariance[part, part] @ TABLE_SHAPES.T)
        sigmas |= {f"{name}[{n}]": float(np.sqrt(var)) for n, var in enumerate(variances)}
    learnt = frozenset(name for name, _ in compress(UNKNOWNS, found.informed))
    values = found.values.copy()
    for name, part in TABLES.items():
        if name in learnt:
            values[part] *= _chance_of_upwash(values[part], found.covariance[part, part])
    return Estimate(_corrections(given, values), sigmas, learnt)


def _chance_of_upwash(values: Array, covariance: Array) -> float:
    """The probability that the table is not all zeros, by the Savage-Dickey density ratio.

    Real shifts at a few tacks look like a little upwash, and correcting that makes false shifts.
    """
    prior_variances = np.array([part.width for part in TABLE]) ** 2
    narrowing = np.log(prior_variances).sum() - np.linalg.slogdet(covariance)[1]
    log_odds = (narrowing - values @ np.linalg.solve(covariance, values)) / 2
    return float(1 / (1 + ALREADY_CORRECTED_ODDS * np.exp(log_odds)))


def prior_sigmas() -> dict[str, float]:
    table = np.sqrt(TABLE_SHAPES**2 @ np.array([part.width for part in TABLE]) ** 2)
    cells = {f"{name}[{n}]": float(table[n]) for name in TABLES for n in range(len(UPWASH_AWS_KN))}
    return {"vane_offset_deg": VANE.width, **cells}


def _corrections(given: Corrections, values: Array) -> Corrections:
    def table(name: str) -> tuple[float, ...]:
        cells_deg = getattr(given, name) + TABLE_SHAPES @ values[TABLES[name]]
        return tuple(np.clip(cells_deg, -MAX_UPWASH_DEG, MAX_UPWASH_DEG).tolist())

    return replace(
        given,
        vane_offset_deg=given.vane_offset_deg + float(values[0]),
        upwash_deg=table("upwash_deg"),
        run_upwash_deg=table("run_upwash_deg"),
    )


def _is_tack(twa_deg: Array) -> Mask:
    size_deg = np.abs(twa_deg)
    beating = (size_deg.max(axis=0) < BEAT_DEG) & (size_deg.mean(axis=0) > MOTORING_DEG)
    return np.asarray((twa_deg[0] * twa_deg[1] < 0) & beating)


def _is_gybe(twa_deg: Array) -> Mask:
    return np.asarray((twa_deg[0] * twa_deg[1] < 0) & (np.abs(twa_deg).min(axis=0) > RUN_DEG))


def _unevenness_allowed_deg(evidence: Evidence, twa_deg: Array, tws_kn: Array) -> Array:
    """How unevenly each turn's boards may be sailed: infinite unless they are mirror images.

    A board sailed free, as to a mark overstood, is wider than the boat's usual, and faster.
    """
    mean_deg = np.abs(twa_deg).mean(axis=0)
    speeds_apart = np.abs(np.diff(np.log(np.maximum(evidence.speed_kn, MIN_SPEED_KN)), axis=0)[0])
    winds_apart = np.abs(np.diff(np.log(tws_kn), axis=0)[0])
    alike = speeds_apart < np.minimum(
        SPEEDS_APART + SPEED_PER_WIND * winds_apart, MOST_SPEEDS_APART
    )
    doubt_deg = evidence.each("wander_deg")
    allowed_deg = np.full(len(mean_deg), np.inf)
    for kind, off_axis_deg, uneven_deg, usual in (
        (alike & _is_tack(twa_deg), mean_deg, TACK_UNEVEN_DEG, 0.25),
        (alike & _is_gybe(twa_deg), 180.0 - mean_deg, GYBE_UNEVEN_DEG, 0.5),
    ):
        if kind.any():
            free_deg = np.maximum(off_axis_deg - np.quantile(off_axis_deg[kind], usual), 0.0)
            variance = uneven_deg**2 + (FREE_SAILING_GAIN * free_deg) ** 2 + doubt_deg**2
            allowed_deg[kind] = np.sqrt(variance)[kind]
    enough = np.isfinite(allowed_deg).sum() >= LEAST_MIRRORED_TURNS
    return allowed_deg if enough else np.full(len(mean_deg), np.inf)
