"""What two boats cost each other in the next minute, by [our call, her call]."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.units import Array
from advisor.tactics.rivals.air import bad_air
from advisor.tactics.rivals.rival import Rival
from advisor.tactics.rivals.tracks import CALLS_S, STEP_S, TIMES_S, Tracks, Water, gaps_m

OUT_OF_REACH_LENGTHS = 20.0  # no bad air carries this far
DUCK_SHARE = 0.5  # of the ground given up in a duck; the rest comes back as speed and distance
BARRED_S = 15.0  # the price on a later turn that the safety distance would bar
# Her choice of call is a softmax over its time: one that is this much slower is e times less
# likely. The prior favours holding on, which stands for every later turn too.
HER_TEMPERATURE_S = 1.5
_HER_PRIOR = np.array([0.5, 0.5, 0.7, 1.0, 1.0, 1.0, 1.0, 4.0])


@dataclass(frozen=True, slots=True)
class Costs:
    air_s: Array
    duck_s: Array
    barred_s: Array

    @property
    def total_s(self) -> Array:
        return self.air_s + self.duck_s + self.barred_s


@dataclass(frozen=True, slots=True)
class Encounter:
    ours: Costs
    hers: Costs
    chance: Array  # of each of her calls, given ours
    bad_air: float  # on us, now
    duck_in_s: float | None  # if both hold on

    def expected(self, values: Array) -> Array:
        """The mean of `values` over her likely calls, by our call."""
        return np.asarray((self.chance * values).sum(axis=1))


def meet(ours: Tracks, hers: Tracks, water: Water, rival: Rival) -> Encounter:
    offset_m = ours.place_m[:, None] - hers.place_m
    if np.abs(offset_m).min() > max(OUT_OF_REACH_LENGTHS * rival.length_m, 2 * rival.safety_m):
        free = Costs(*np.zeros((3, len(CALLS_S), len(CALLS_S))))
        return Encounter(free, free, _her_choice(hers, free), 0.0, None)
    racing, start_m = ours.sailing[:, None] * hers.sailing, offset_m[..., :-1]
    on_us = racing * bad_air(start_m, hers.velocity_ms, water.wind_ms, rival.length_m)
    on_her = racing * bad_air(-start_m, ours.velocity_ms[:, None], water.wind_ms, rival.length_m)

    gap_m = gaps_m(offset_m)
    crossing = (ours.board[:, None] != hers.board) & (gap_m < np.abs(start_m) - 1e-3)
    close = (gap_m < rival.safety_m) & crossing & (racing > 0)
    meets, step = close.any(axis=2), close.argmax(axis=2)
    we, she = np.indices(step.shape)
    ahead_m, on_port = start_m[we, she, step].imag, ours.board[we, step] == water.port_board
    per_m = meets * DUCK_SHARE / water.plan.sailing.vmg_ms
    # Of two boats that meet, the one that turned last should not have.
    our_turn_s, her_turn_s = (
        np.where(turn_s < TIMES_S[step] + STEP_S, turn_s, -1.0)
        for turn_s in (ours.turn_s[:, None], hers.turn_s)
    )
    our_costs = Costs(
        STEP_S * on_us.sum(axis=2),
        per_m * on_port * np.maximum(rival.safety_m + ahead_m, 0),
        BARRED_S * (meets & (our_turn_s > her_turn_s)),
    )
    her_costs = Costs(
        STEP_S * on_her.sum(axis=2),
        per_m * ~on_port * np.maximum(rival.safety_m - ahead_m, 0),
        BARRED_S * (meets & (her_turn_s > our_turn_s)),
    )
    duck_in_s = float(TIMES_S[step[-1, -1]]) if meets[-1, -1] and on_port[-1, -1] else None
    chance = _her_choice(hers, her_costs)
    return Encounter(our_costs, her_costs, chance, float(on_us[-1, -1, 0]), duck_in_s)


def _her_choice(hers: Tracks, costs: Costs) -> Array:
    # She minds our air and our rights only as we are sailing now, or once she has seen us turn.
    seen = CALLS_S[:, None] < CALLS_S
    time_s = hers.to_go_s + costs.total_s
    unseen = _softmin(time_s[-1:]) * ~seen
    rest = 1 - unseen.sum(axis=1, keepdims=True)
    return np.asarray(unseen + np.maximum(rest, 0) * _softmin(time_s + 1e3 * ~seen))


def _softmin(time_s: Array) -> Array:
    weight = _HER_PRIOR * np.exp((time_s.min(axis=1, keepdims=True) - time_s) / HER_TEMPERATURE_S)
    return np.asarray(weight / weight.sum(axis=1, keepdims=True))
