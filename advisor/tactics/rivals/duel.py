"""The one-minute look-ahead against the chosen rival, as a correction to the router's gain.

The router's lattice is too coarse for boat on boat. So each moment at which we might turn is sailed
out finely against each at which the rival might. What her bad air, a duck and the risk of covering
or splitting cost is added to the gain of turning now. A turn that would come within the safety
distance is vetoed, whatever it gains.
"""

from __future__ import annotations

from dataclasses import replace
from math import inf

import numpy as np

from advisor.common.units import KNOT_MS, Array
from advisor.tactics.rivals.air import bad_air
from advisor.tactics.rivals.encounter import Encounter, meet
from advisor.tactics.rivals.learnt_policy import Opinion, is_in_distribution, opinion
from advisor.tactics.rivals.matrices import Matrices, stance_at
from advisor.tactics.rivals.policy_network import load_policy_network
from advisor.tactics.rivals.rival import Rival, Stance, Standing
from advisor.tactics.rivals.sighting import STRAYS_MS, Sighting, too_close_in_s
from advisor.tactics.rivals.tracks import STEP_S, Tracks, Water, turning_gain_s
from advisor.tactics.rivals.win_chance import Chances
from advisor.tactics.router.lagged_wind import LaggedWind
from advisor.tactics.router.plan import Assessment, Plan
from advisor.tactics.situation import Situation

TIME_TO_DUCK_S = 30.0  # at a boundary, a meeting this far off is better than sailing on
DOUBT_S_PER_S = 0.15  # in the lead, for each second that her position is old
AGREE_S = 0.5  # the look-ahead and the router's table differ by this much for no reason
SAME_RACE_M = 20_000.0  # further off, she has another wind, or a faulty GPS
OLD_S = 10.0  # with a position older than this, a veto is more doubt than knowledge
WARN_DUCK_S = 30.0
NOTICED_AIR = 0.04
DECIDED_CHANCE, DECIDED_LEAD_S = 0.02, 25.0
# The crew's words for why to turn, and why to hold, by what tipped the call.
REASONS = {
    "air": ("bad air from her", "would {turn} into her bad air"),
    "duck": ("would have to duck her", "would have to duck her after a {turn}"),
    "barred": ("last chance before she pins us", "wait until clear of her"),
    "cover": ("cover her", "covering her"),
    "split": ("split from her", "splitting from her"),
    "follow": ("go with her", "staying with her"),
    "pin": ("go with her", "keeping her from tacking"),
    "neutral": ("to get ahead of her", "holding our place on her"),
}


class Duel:
    def __init__(self) -> None:
        self._matrices, self._network = Matrices(), load_policy_network()

    def weigh(
        self, now: Assessment, plan: Plan, situation: Situation, wind: LaggedWind, rival: Rival
    ) -> tuple[Assessment, Standing | None]:
        boat = situation.boat
        if boat.position is None:
            return now, None
        water, half_deg = Water(plan, wind), plan.sailing.half_angle_deg
        along_m, right_m = plan.frame.place_m(boat.position, boat.t_s)
        place_m = -complex(right_m, along_m)
        offset_m = boat.position.offset_m(rival.contact.position)
        seen = Sighting.of(rival.contact, offset_m, place_m, water, boat.t_s)
        speed_ms = None if boat.stw_kn is None else boat.stw_kn * KNOT_MS
        ours = water.tracks(place_m, plan.board, speed_ms)
        safety_m = rival.safety_m + STRAYS_MS * seen.age_s
        close_s = too_close_in_s(ours, seen.possible_m(half_deg), safety_m)
        if seen.sails_our_leg(half_deg) and abs(seen.place_m - place_m) < SAME_RACE_M:
            now, standing = self._race(now, ours, seen, water, rival, may_turn=close_s is None)
        else:
            now, standing = _pass_by(now, ours, seen, water, rival)
        if close_s is not None and not boat.turning:  # a turn under way is not called off
            now = _vetoed(now, close_s, _turn(plan), seen.age_s)
        right_m = (seen.place_m - place_m).real
        return now, replace(standing, right_m=right_m, turn_is_clear=close_s is None)

    def _race(
        self,
        now: Assessment,
        ours: Tracks,
        seen: Sighting,
        water: Water,
        rival: Rival,
        may_turn: bool,
    ) -> tuple[Assessment, Standing]:
        plan, doubt_s = water.plan, DOUBT_S_PER_S * seen.age_s
        hers = water.tracks(seen.place_m, seen.board, abs(seen.velocity_ms))
        encounter = meet(ours, hers, water, rival)
        chances = Chances(ours, hers, encounter, water, doubt_s)
        standing = Standing(
            lead_s=chances.lead_s,
            lead_doubt_s=doubt_s,
            win_chance=chances.win_chance,
            bad_air=encounter.bad_air,
            duck_in_s=encounter.duck_in_s,
        )
        if plan.policy is None:
            return _adjusted(now, {}, ours, standing, plan), standing
        extras_s, costs_s = _by_cause_s(ours, encounter)
        if rival.attitude == "auto" and is_in_distribution(plan, now, ours, seen):
            learnt = opinion(self._network, now, (ours, hers), water, rival)
            stance: Stance = "cover" if chances.lead_s > 0 else "split"
            standing = replace(standing, stance=stance, win_chance=learnt.win_chance)
            # The network was trained only on turns that were free to be made.
            if may_turn and not _just_go_to_the_mark(now, standing):
                return _overruled(now, extras_s, learnt, ours, standing, plan), standing
            return _adjusted(now, extras_s, ours, standing, plan), standing
        if rival.attitude == "matrices":
            stance, place_m = stance_at(chances.lead_s), complex(ours.place_m[0, 0])
            right_m = (seen.place_m - place_m).real
            risk_s = self._matrices.extra_gain_s(plan.policy, stance, right_m, place_m, plan.board)
        elif rival.attitude == "neutral":
            stance, risk_s = "neutral", 0.0
        else:
            stance = chances.stance(rival.attitude)
            risk_s = turning_gain_s(chances.costs_s(rival.attitude)) - turning_gain_s(costs_s)
            if rival.attitude == "auto" and _just_go_to_the_mark(now, standing):
                risk_s = 0.0
        standing = replace(standing, stance=stance)
        return _adjusted(now, extras_s | {stance: risk_s}, ours, standing, plan), standing


def _just_go_to_the_mark(now: Assessment, standing: Standing) -> bool:
    """Whether we are at a layline in a race that is as good as won or lost.

    The lead must be large too: with a small one, the chance is high only while the rival is pinned.
    """
    chance, lead_s = standing.win_chance, standing.lead_s
    if not now.at_layline or chance is None or lead_s is None:
        return False
    return min(chance, 1 - chance) < DECIDED_CHANCE and abs(lead_s) > DECIDED_LEAD_S


def _pass_by(
    now: Assessment, ours: Tracks, seen: Sighting, water: Water, rival: Rival
) -> tuple[Assessment, Standing]:
    """The correction for a rival on another leg: there is no lead, but her bad air counts."""
    offset_m = (ours.place_m - seen.straight_on_m())[:, :-1]
    air = ours.sailing * bad_air(
        offset_m, np.array(seen.velocity_ms), water.wind_ms, rival.length_m
    )
    standing = Standing(bad_air=float(air[-1, 0]))
    if water.plan.policy is None:
        return now, standing
    extra_s = turning_gain_s(ours.to_go_s + STEP_S * air.sum(axis=1)) - turning_gain_s(ours.to_go_s)
    return _adjusted(now, {"air": extra_s}, ours, standing, water.plan), standing


def _by_cause_s(ours: Tracks, encounter: Encounter) -> tuple[dict[str, float], Array]:
    """What bad air, ducks and barred turns each add to a turn's gain, and our times with all."""
    costs, times_s, extras_s = encounter.ours, ours.to_go_s, {}
    for cause, cost_s in (("air", costs.air_s), ("duck", costs.duck_s), ("barred", costs.barred_s)):
        before_s, times_s = times_s, times_s + encounter.expected(cost_s)
        extras_s[cause] = turning_gain_s(times_s) - turning_gain_s(before_s)
    return extras_s, times_s


def _with_extras_s(now: Assessment, extras_s: dict[str, float], ours: Tracks) -> float:
    # The router may price a turn with a quick turn back in mind. The extras were found for a
    # whole minute on the new board, so they must first pay for that minute.
    extra_s = sum(extras_s.values())
    staying_s = max(now.gain_s - turning_gain_s(ours.to_go_s) - AGREE_S, 0.0)
    return now.gain_s + min(extra_s, max(extra_s - staying_s, 0.0))


def _adjusted(
    now: Assessment, extras_s: dict[str, float], ours: Tracks, standing: Standing, plan: Plan
) -> Assessment:
    return _explained(now, _with_extras_s(now, extras_s, ours), extras_s, standing, plan)


def _overruled(
    now: Assessment,
    extras_s: dict[str, float],
    learnt: Opinion,
    ours: Tracks,
    standing: Standing,
    plan: Plan,
) -> Assessment:
    """The network's call. Where neutral racing agrees, the neutral gain and reason stay."""
    gain_s = _with_extras_s(now, extras_s, ours)
    turns = learnt.gain_s > now.margin_s
    if turns != (gain_s > now.margin_s):
        gain_s, extras_s = learnt.gain_s, {learnt.aim: learnt.gain_s - gain_s}
    elif not turns:
        gain_s = max(gain_s, learnt.gain_s)  # so that a call which stands is not dropped at once
    if learnt.aim == "pin":
        now = replace(now, turn_due_s=inf)
    return _explained(now, gain_s, extras_s, standing, plan)


def _explained(
    now: Assessment, gain_s: float, extras_s: dict[str, float], standing: Standing, plan: Plan
) -> Assessment:
    turn = _turn(plan)
    turns, would_turn = gain_s > now.margin_s, now.gain_s > now.margin_s
    now = replace(now, gain_s=gain_s)
    if turns and not would_turn:
        words = REASONS[max(extras_s, key=extras_s.__getitem__)][0]
        return replace(now, turn_because=words)
    if not turns and standing.duck_in_s is not None and standing.duck_in_s < WARN_DUCK_S:
        return replace(now, hold_because="she is on starboard, duck her", turn_due_s=inf)
    if would_turn and not turns:
        words = REASONS[min(extras_s, key=extras_s.__getitem__)][1].format(turn=turn)
        return replace(now, hold_because=words, turn_due_s=inf)
    if standing.bad_air > NOTICED_AIR:
        return replace(now, hold_because=f"in her bad air, but a {turn} costs more")
    return now


def _vetoed(now: Assessment, close_s: float, turn: str, age_s: float) -> Assessment:
    if now.must_turn is None:
        words = f"no room to {turn}: too close to her"
        if age_s > OLD_S:
            words = f"her position is old: look before you {turn}"
        words = now.must_hold or words
        return replace(now, must_hold=words, turn_due_s=inf)
    if close_s > TIME_TO_DUCK_S:
        return replace(now, must_turn=f"{now.must_turn}, watch her")
    words = f"{now.must_turn} ahead, no room to {turn}: hail her"
    return replace(now, must_turn=None, must_hold=words, gain_s=max(now.gain_s, now.margin_s + 0.1))


def _turn(plan: Plan) -> str:
    return "tack" if plan.upwind else "gybe"
