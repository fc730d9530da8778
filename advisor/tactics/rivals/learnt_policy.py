"""The policy network's call on the present beat, where that is like the beats it trained on."""

from __future__ import annotations

from dataclasses import dataclass
from math import radians, tanh
from typing import Literal

import numpy as np

from advisor.tactics.rivals.policy_network import (
    LOGIT_PER_S,
    LONGEST_S,
    PolicyInputs,
    PolicyNetwork,
)
from advisor.tactics.rivals.rival import Rival
from advisor.tactics.rivals.sighting import Sighting
from advisor.tactics.rivals.tracks import STEP_S, Tracks, Water, turning_gain_s
from advisor.tactics.router.plan import Assessment, Plan

Aim = Literal["cover", "follow", "pin", "split", "neutral"]

PINS_WITHIN_LENGTHS = 10.0
FRESH_S = 5.0  # in training the rival's position was never old
SD_DEG, TAU_S, LOSS_S = (2.0, 14.0), (30.0, 260.0), (2.0, 14.0)  # a little beyond training's
MOST_DRIFT_DEG2_PER_S = 0.2
SHORTEST_S, FURTHEST_M = 10.0, 700.0
MOST_LOSSES = 1.5  # the network's certainty is shown as a gain of no more than this many tacks


@dataclass(frozen=True, slots=True)
class Opinion:
    gain_s: float  # beyond the call's margin if it would turn; not a time that will be gained
    win_chance: float
    aim: Aim  # what its choice amounts to


def is_in_distribution(plan: Plan, now: Assessment, ours: Tracks, seen: Sighting) -> bool:
    """Whether the wind, the boat and the rival lie within the ranges of the training races."""
    leg = plan.leg
    met = ((leg.shiftiness.sd_deg, SD_DEG), (leg.shiftiness.tau_s, TAU_S), (leg.loss_s, LOSS_S))
    return (
        plan.upwind
        and now.has_mark
        and plan.policy is not None
        and SHORTEST_S < now.to_go_s < LONGEST_S
        and seen.age_s < FRESH_S
        and abs(seen.place_m - ours.place_m.item(0)) < FURTHEST_M
        and leg.shiftiness.drift_deg2_per_s < MOST_DRIFT_DEG2_PER_S
        and all(least <= value <= most for value, (least, most) in met)
    )


def opinion(
    network: PolicyNetwork, now: Assessment, pair: tuple[Tracks, Tracks], water: Water, rival: Rival
) -> Opinion:
    inputs = _inputs(now, pair, water, rival)
    lead_s = inputs.to_go_s[1] - inputs.to_go_s[0]
    turn_logit, win_chance = (each.item() for each in network.judge(inputs, lead_s))
    most_s = MOST_LOSSES * water.plan.leg.loss_s
    return Opinion(
        gain_s=now.margin_s + most_s * tanh(turn_logit / LOGIT_PER_S / most_s),
        win_chance=win_chance,
        aim=_aim(inputs, turns=turn_logit > 0),
    )


def _aim(inputs: PolicyInputs, turns: bool) -> Aim:
    board = -inputs.board.item(0) if turns else inputs.board.item(0)
    apart_m = inputs.place_m.item(1) - inputs.place_m.item(0)
    towards_her = board * apart_m.real > 0
    if board != inputs.board.item(1):
        return "neutral" if towards_her else "split"
    if towards_her and not turns and abs(apart_m) < PINS_WITHIN_LENGTHS * inputs.length_m.item():
        return "pin"
    return "cover" if inputs.to_go_s.item(0) < inputs.to_go_s.item(1) else "follow"


def _inputs(
    now: Assessment, pair: tuple[Tracks, Tracks], water: Water, rival: Rival
) -> PolicyInputs:
    plan, shifty = water.plan, water.plan.leg.shiftiness
    step = min(int(plan.reaction_s / STEP_S), len(water.shift) - 1)
    places_m = [each.place_m[-1, 0] + plan.reaction_s * each.velocity_ms[-1, 0] for each in pair]
    pairs = (
        places_m,
        [each.board[-1, 0] for each in pair],
        [each.to_go_s.min() - plan.reaction_s for each in pair],
        [now.gain_s, turning_gain_s(pair[1].to_go_s)],
        [each.pace for each in pair],
    )
    singles = (
        water.shift[step],
        radians(plan.sailing.half_angle_deg),
        plan.sailing.speed_ms,
        abs(water.wind_ms[0]),
        rival.length_m,
        plan.leg.loss_s,
        radians(shifty.sd_deg),
        shifty.tau_s,
        shifty.drift_deg2_per_s,
    )
    return PolicyInputs(*(np.array(each)[:, None] for each in pairs), *np.array(singles)[:, None])
