"""From an assessment to the advice: which case the boat is in, and whether to call the turn."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf

from advisor.common.units import KNOT_MS, wrap180
from advisor.manoeuvres.side import HEAD_TO_WIND_DEG, Kind, SideTracker
from advisor.tactics.call import reasons
from advisor.tactics.call.advice import Advice
from advisor.tactics.call.caller import RESTS_S, Caller
from advisor.tactics.router.lagged_wind import LaggedWind
from advisor.tactics.router.plan import FORESEEN_S, Assessment, Plan
from advisor.tactics.situation import Situation

# A boat between these wind angles is reaching, so a shift is no reason to turn. The angles
# close in while a call stands, or it would come and go with each wave.
BEAT_DEG, RUN_DEG, CALLING_DEG = 62.0, 122.0, 20.0
SETTLES_S = 10.0  # on a new course, the helm and the masthead need this long
ABEAM_DEG = 15.0  # this near a beam reach, a call stays the tack or the gybe that it was
SLOWEST_SHARE = 0.35  # of her usual speed: with less, a turn would stop her
NEW_WIND_DEG = 50.0  # further from the mean, it is another wind or a sensor's, and no shift
LEAST_GAIN_S = 1.0  # no crew is asked to turn for less
MOST_GAIN_S = 2 * RESTS_S  # no shift is worth more: the rest is the fine for passing a limit
ROUNDING_M, ROUNDING_DEG = 50.0, 75.0  # this near a mark and this far round, the boat is rounding
LEARNT_DOUBT_M = 100.0  # a learnt mark can be half this out, so nearer in the crew see better


@dataclass(frozen=True, slots=True)
class Moment:
    situation: Situation
    plan: Plan
    now: Assessment
    wind: LaggedWind
    off_wind_deg: float  # the boat's angle to the lagged wind, 0..180
    lift_deg: float

    @property
    def turn(self) -> Kind:
        return "tack" if self.off_wind_deg < 90 else "gybe"


class Calls:
    def __init__(self, turns: SideTracker, caller: Caller) -> None:
        self._turns, self._caller = turns, caller
        self._claim_s = self._chance = 0.0  # of the standing call
        self._turn: Kind = "tack"
        self._unsettled_s = -inf

    def unsettle(self, t_s: float) -> None:
        """The bow has swung, other than in a tack or gybe, or she is reaching or luffing."""
        self._unsettled_s = t_s

    def advise(self, moment: Moment) -> Advice:
        plan, now = moment.plan, moment.now
        if _is_rounding(moment):
            return self._round(moment)
        if _is_near_learnt_mark(moment) and not self._caller.calling:
            return Advice("hold", "near last lap's mark, round by eye")
        at_vmg = self.sails_vmg(moment)
        if not at_vmg or moment.off_wind_deg < HEAD_TO_WIND_DEG:
            self.unsettle(moment.wind.t_s)
        if not now.has_mark and not at_vmg:
            heading_deg = moment.situation.boat.heading_deg
            return Advice("hold", "reaching, no mark set", course_deg=heading_deg)
        course_deg = self._heading_deg(plan, now) if now.has_mark and now.lays_deg >= 0 else None
        if now.reach and course_deg is not None:
            cause = "reaching" if now.avoiding is None else f"{now.avoiding} ahead"
            reason = f"{cause}, steer {reasons.bearing_words(course_deg)}"
            return Advice("hold", reason, gain_s=min(now.gain_s, 0.0), course_deg=course_deg)
        if now.reach and _is_learnt(moment):  # so far past its layline, she is bound elsewhere
            return Advice("hold", "last lap's mark is on the other tack")
        right_way = (moment.turn == "tack") == plan.upwind
        # Off VMG, she may not be going to a learnt mark at all.
        at_layline = now.at_layline and not _is_learnt(moment)
        if not (at_vmg or now.reach or (right_way and (at_layline or course_deg is not None))):
            words = "upwind, come up" if plan.upwind else "downwind, bear away"
            return Advice("hold", f"the mark is {words}", course_deg=course_deg)
        return self._turn_or_hold(moment, course_deg)

    def _round(self, moment: Moment) -> Advice:
        plan, goal = moment.plan, moment.plan.frame.goal
        if goal is None or goal.mark.side is None:
            return Advice("hold", "at the mark")
        if goal.final_board not in (0, plan.board) and moment.now.must_hold is None:
            must = replace(moment.now, must_turn="clear of the mark")
            return self._turn_or_hold(replace(moment, now=must), None)
        return Advice("hold", f"round the mark to {goal.mark.side}")

    def _turn_or_hold(self, moment: Moment, course_deg: float | None) -> Advice:
        plan, now, caller, t_s = moment.plan, moment.now, self._caller, moment.wind.t_s
        if not caller.calling:
            self._turn = moment.turn
        elif moment.turn != self._turn and abs(moment.off_wind_deg - 90) > ABEAM_DEG:
            return Advice("none", "turning")  # she has gone the other way, which ends the call
        turn, on_shift = self._turn, reasons.is_against(self._turn, moment.lift_deg)
        is_news = on_shift or moment.situation.rival is not None
        if (no_turns := moment.situation.no_turns) is not None:
            if now.must_turn is not None:  # she must not be told to hold on into it
                return Advice("none", f"{now.must_turn} ahead")
            return Advice("hold", now.must_hold or now.hold_because or f"{no_turns}, no calls")
        hold = _hold(moment, course_deg)
        if now.must_turn is not None:
            caller.decide(t_s, inf, plan.leg.price_s, plan.reaction_s, urgent=True)
            return Advice(turn, f"{now.must_turn}, {turn} now", None, 1.0, 0.0, turn)
        if now.must_hold is not None:
            wanted = now.gain_s > now.margin_s or caller.calling
            return replace(hold, reason=now.must_hold, confidence=1.0) if wanted else hold
        if self._turns.building_speed(t_s + plan.reaction_s):
            return replace(hold, reason="building speed")
        urgent, beyond_s = now.reach or now.at_layline, now.gain_s - now.margin_s
        if not (urgent or caller.calling) and (wait := self._why_wait(moment, beyond_s > 0)):
            return Advice("hold", now.hold_because or wait, next_turn=turn, course_deg=course_deg)
        if beyond_s > 0 and (not caller.calling or plan.t_s == t_s):
            worth_s, chance = plan.worth_of_call(now, RESTS_S, moment.wind)
            if worth_s >= LEAST_GAIN_S or not caller.calling:
                self._claim_s, self._chance = _claim_s(moment, worth_s), chance
            if worth_s < LEAST_GAIN_S and not (urgent or moment.situation.rival):
                beyond_s = 0.0
        if caller.calling and on_shift and not urgent:
            beyond_s = max(beyond_s, 0.0)  # a call on a shift stands while the shift does
        if caller.decide(t_s, beyond_s, plan.leg.price_s, plan.reaction_s, urgent, is_news):
            # The simple race turns at the layline too, so that turn is no gain of ours.
            gain_s = None if urgent or self._claim_s < LEAST_GAIN_S else self._claim_s
            reason = reasons.why_turn(
                turn, now, moment.lift_deg, gain_s, _going(moment), _is_for_room(moment)
            )
            return Advice(turn, reason, gain_s, self._chance, 0.0, turn)
        if caller.resting(t_s, is_news) and beyond_s > 0:
            return replace(hold, reason=f"holding on, a {turn} would still pay")
        if now.turn_due_s <= FORESEEN_S and not caller.resting(t_s + now.turn_due_s, is_news):
            due_s = max(round(now.turn_due_s), 1)
            return replace(hold, reason=f"ready to {turn}", next_turn_s=due_s)
        return hold

    def _why_wait(self, moment: Moment, pays: bool) -> str | None:
        """What makes the wind too doubtful, or the boat too slow, for a new call on a shift."""
        boat, usual_kn = moment.situation.boat, moment.plan.sailing.speed_ms / KNOT_MS
        if boat.wind_held:
            return "checking the instruments"
        if abs(moment.lift_deg) > NEW_WIND_DEG:
            return "a new wind, no calls yet"
        if pays and boat.stw_kn is not None and boat.stw_kn < SLOWEST_SHARE * usual_kn:
            return f"too slow to {moment.turn}"
        is_settled = moment.wind.t_s - self._unsettled_s >= SETTLES_S
        return "settling on course" if pays and not is_settled else None

    def sails_vmg(self, moment: Moment) -> bool:
        slack_deg = CALLING_DEG if self._caller.calling else 0.0
        half_deg = moment.plan.sailing.half_angle_deg
        if moment.plan.upwind:
            return moment.off_wind_deg < max(BEAT_DEG, half_deg + 12) + slack_deg
        return moment.off_wind_deg > min(RUN_DEG, 165 - half_deg) - slack_deg

    def _heading_deg(self, plan: Plan, now: Assessment) -> float:
        """The heading that makes the course to the mark good, allowing for leeway."""
        off_axis_deg = wrap180(now.course_deg - plan.frame.axis_deg)
        return now.course_deg + self._turns.side * plan.sailing.leeway_at_deg(off_axis_deg)


def _claim_s(moment: Moment, worth_s: float) -> float:
    """`worth_s` is the gain over letting the call go by. It is the least that can be claimed."""
    if reasons.nears_layline(moment.now) or worth_s > MOST_GAIN_S:
        worth_s = 0.0
    # With no mark there is no layline to stand on to, and the leg is only imagined.
    return max(moment.plan.claim_s(moment.wind), worth_s) if moment.now.has_mark else worth_s


def _hold(moment: Moment, course_deg: float | None) -> Advice:
    now, leg, turn = moment.now, moment.plan.leg, moment.turn
    # The surcharge guides the choice, but is no time that the boat would lose.
    real_share = leg.loss_s / leg.price_s if leg.surcharge_s else 1.0
    cost_s = max(now.gain_s, real_share * now.gain_s)
    fined = moment.situation.area.has_limits and abs(cost_s) > MOST_GAIN_S
    reason, shown_s = reasons.why_hold(turn, now, moment.lift_deg), None if fined else cost_s
    return Advice("hold", reason, shown_s, 1 - now.turn_chance, None, turn, None, course_deg)


def _is_for_room(moment: Moment) -> bool:
    """Whether only the limits can be behind a turn, since no shift is on its way."""
    wind = moment.wind
    against_deg = moment.plan.board * (wind.twd_deg - wind.usual_twd_deg)
    return moment.situation.area.has_limits and float(against_deg.max()) < reasons.NOTICED_DEG


def _going(moment: Moment) -> str | None:
    """The side that a turn leads to, if the wind is expected to go on shifting that way."""
    veer_deg = float(moment.wind.twd_deg[-1]) - moment.wind.usual_twd_deg
    if -moment.plan.board * veer_deg < reasons.NOTICED_DEG:
        return None
    return "right" if veer_deg > 0 else "left"


def _is_learnt(moment: Moment) -> bool:
    goal = moment.plan.frame.goal
    return goal is not None and goal.mark.source == "learnt"


def _is_near_learnt_mark(moment: Moment) -> bool:
    goal, position = moment.plan.frame.goal, moment.situation.boat.position
    if goal is None or position is None or not _is_learnt(moment):
        return False
    return position.bearing_range(goal.mark.position)[1] < LEARNT_DOUBT_M


def _is_rounding(moment: Moment) -> bool:
    goal, position = moment.plan.frame.goal, moment.situation.boat.position
    if goal is None or position is None:
        return False
    if moment.now.at_mark or moment.situation.swept_deg < ROUNDING_DEG:
        return moment.now.at_mark
    return position.bearing_range(goal.mark.position)[1] < ROUNDING_M
