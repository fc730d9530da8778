"""A small Bayesian fit that one freak turn cannot capture.

Evidence and priors are both Student's t. So an outlier loses its say, a sensor is taken as sound
while the evidence is slight, and a badly wrong one is corrected in full once it is not.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from advisor.common.units import Array

EVIDENCE_FREEDOM, PRIOR_FREEDOM = 4.0, 2.0
FIRST_PRIOR_WEIGHT = 0.1  # start loose, or a great error would be taken for outliers
SCALE_PRIOR_ROWS = 5.0  # the stated noise counts for this many rows against the noise seen
MIN_SCALE = 0.8
LINEARISATIONS, REWEIGHTINGS = 3, 4
NUDGE = 0.01  # of a prior's width


@dataclass(frozen=True, slots=True)
class Unknown:
    """A value that is 0 give or take `width` until the evidence says otherwise."""

    width: float
    lowest: float = -inf
    highest: float = inf


@dataclass(frozen=True, slots=True)
class RobustFit:
    values: Array
    covariance: Array
    informed: list[bool]  # whether the evidence had any bearing on each


def fit(
    misfits: Callable[[Array], Array], weights: Array, kinds: Array, unknowns: Sequence[Unknown]
) -> RobustFit:
    """The most probable values, by iteratively reweighted Gauss-Newton steps.

    `misfits` gives each row's error in its own standard deviations, for given values.
    Rows of one kind share an estimate of how noisy they really are. A width of 0 fixes an unknown.
    """
    widths = np.array([unknown.width for unknown in unknowns])
    spans = np.where(widths > 0, widths, 1.0)
    lowest = np.array([unknown.lowest for unknown in unknowns]) / spans
    highest = np.array([unknown.highest for unknown in unknowns]) / spans
    at = np.zeros(len(widths))  # in prior widths
    trust, prior = weights, np.full(len(widths), FIRST_PRIOR_WEIGHT)
    for _ in range(LINEARISATIONS):
        base = misfits(at * widths)
        slopes = np.zeros((len(base), len(at)))
        for index in np.flatnonzero(widths):
            nudged = at + NUDGE * (np.arange(len(at)) == index)
            slopes[:, index] = (misfits(nudged * widths) - base) / NUDGE
        at_zero = base - slopes @ at
        for _ in range(REWEIGHTINGS):
            curvature = (slopes.T * trust) @ slopes + np.diag(prior)
            at = _bounded_solve(curvature, -(slopes.T * trust) @ at_zero, lowest, highest)
            trust = _trust(at_zero + slopes @ at, weights, kinds)
            prior = (PRIOR_FREEDOM + 1) / (PRIOR_FREEDOM + at**2 + 1)
    return RobustFit(
        at * widths,
        np.linalg.inv(curvature) * np.outer(widths, widths),
        [bool(column.any()) for column in slopes.T],
    )


def _bounded_solve(curvature: Array, pull: Array, lowest: Array, highest: Array) -> Array:
    """An unknown that passes a bound is held there, and the rest are solved again."""
    at, free = np.zeros(len(pull)), np.ones(len(pull), dtype=bool)
    while True:
        held_pull = curvature[np.ix_(free, ~free)] @ at[~free]
        at[free] = np.linalg.solve(curvature[np.ix_(free, free)], pull[free] - held_pull)
        beyond = (at < lowest) | (at > highest)
        if not beyond.any():
            return at
        at, free = np.clip(at, lowest, highest), free & ~beyond


def _trust(misfit: Array, weights: Array, kinds: Array) -> Array:
    trust = np.empty(len(misfit))
    for kind in np.unique(kinds):
        rows = kinds == kind
        squares, weight = misfit[rows] ** 2, weights[rows]
        scale2 = 1.0
        for _ in range(3):
            share = (EVIDENCE_FREEDOM + 1) / (EVIDENCE_FREEDOM + squares / scale2)
            seen = SCALE_PRIOR_ROWS + np.sum(weight * share * squares)
            scale2 = max(seen / (SCALE_PRIOR_ROWS + weight.sum()), MIN_SCALE**2)
        trust[rows] = weight * np.minimum(share, 1.0) / scale2
    return trust
