"""Tagliaferri and Viola's risk model: solve the leg again with a biased wind.

A boat to the left of her rival gains from a left shift. Behind, she is an optimist and expects
that shift, which takes her further left. Ahead, she is a pessimist and expects the other, which
takes her back to cover.
"""

from __future__ import annotations

from copy import copy
from dataclasses import replace

import numpy as np

from advisor.common.units import Array
from advisor.tactics.rivals.rival import Stance
from advisor.tactics.router.markov import BINS_SD
from advisor.tactics.router.policy import MIDDLE_BIN, Policy
from advisor.tactics.router.sweep import Grid, sweep

SWITCH_S, POWER = 10.0, 2  # the paper's tuned lead, and its square of the transformation
# The paper draws its transformation but gives no numbers. Ours moves probability on by one bin at
# this rate, so that squared it biases the wind by about one standard deviation.
BINS_PER_TAU = 1.1


def stance_at(lead_s: float) -> Stance:
    return "cover" if lead_s > SWITCH_S else "split" if lead_s < -SWITCH_S else "neutral"


def biased(wind_step: Grid, step_taus: Array, towards: int) -> Grid:
    """Each step's transition matrix times the transformation. `step_taus` is its length in tau."""
    bins = np.arange(len(BINS_SD))
    moved = np.eye(len(bins))[np.clip(bins + towards, 0, len(bins) - 1)]
    share = (BINS_PER_TAU * -np.expm1(-step_taus)).clip(0, 1)[:, None, None]
    transformation = (1 - share) * np.eye(len(bins)) + share * moved
    return np.asarray(wind_step @ np.linalg.matrix_power(transformation, POWER), dtype=np.float32)


class Matrices:
    """The leg solved in the biased wind, cached for as long as the plain solve lasts."""

    def __init__(self) -> None:
        self._solved: tuple[Policy, int, Policy] | None = None

    def extra_gain_s(
        self, policy: Policy, stance: Stance, her_right_m: float, place_m: complex, board: int
    ) -> float:
        """How much more a turn at `place_m` gains in the biased wind than in the plain one."""
        if stance == "neutral":
            return 0.0
        our_side = -1 if her_right_m > 0 else 1
        towards = our_side if stance == "split" else -our_side
        if self._solved is None or self._solved[:2] != (policy, towards):
            self._solved = policy, towards, _solve(policy, towards)
        (hold_s, turn_s), (plain_hold_s, plain_turn_s) = (
            each.options_s(-place_m.imag, -place_m.real, board)
            for each in (self._solved[2], policy)
        )
        return float((hold_s - turn_s - plain_hold_s + plain_turn_s)[MIDDLE_BIN])


def _solve(policy: Policy, towards: int) -> Policy:
    lattice, other = policy.lattice, copy(policy)
    step_taus = np.diff(lattice.start_s) / policy.leg.shiftiness.tau_s
    steps = biased(lattice.moves.wind_step, step_taus, towards)
    other.hold_s = sweep(replace(lattice.moves, wind_step=steps))
    return other
