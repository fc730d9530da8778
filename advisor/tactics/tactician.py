"""The tactician decides each second whether there is anything to say, and when to solve."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf
from typing import Any

from advisor.commands import Arguments, Command, Commands
from advisor.common.units import wrap180
from advisor.config import Config
from advisor.config.tactics import arrival_m
from advisor.course import Stretch
from advisor.manoeuvres.side import SideTracker
from advisor.tactics.call.advice import Advice
from advisor.tactics.call.caller import DECLINED_S, Caller
from advisor.tactics.call.calls import Calls, Moment
from advisor.tactics.call.strategy import Strategy
from advisor.tactics.call.tide_reason import with_tide_reason
from advisor.tactics.crew import CrewModel
from advisor.tactics.rivals.duel import Duel
from advisor.tactics.rivals.rival import Standing
from advisor.tactics.router.goal import GoalChooser
from advisor.tactics.router.lagged_wind import LaggedWind
from advisor.tactics.router.limits import within_limits
from advisor.tactics.router.plan import Plan
from advisor.tactics.router.route import Route
from advisor.tactics.router.sailing import board_of, is_upwind
from advisor.tactics.router.square_run import running_square
from advisor.tactics.situation import Situation
from advisor.wind import Forecast

LIGHTEST_KN = 2.0  # below this a vane does not follow the wind
NEAR_MARK_M = 60.0  # here the mark's bearing swings, so a beat stays a beat and a run a run
KNOWN_WIND_S = 180.0  # with less history than this, the mean wind is a guess and confidence is cut
CONFIDENCE_RANGE = (0.5, 0.95)  # no better than a coin, and never certain
NEW_WIND_TRUST = 0.5  # the share of its confidence that advice keeps with no history at all
STEERS_FOR_MARK_DEG = 5.0  # this near to laying the mark, the helm may be pointing at it
CLOSE_CALL_S = 1.5  # this near to a call, the leg is solved afresh each second
SWING_S = 3.5  # a luff or a wave swings the bow for this long, and a hold stands through it
GRACE_S = 2.0  # advice outlives the next solve by this


@dataclass(frozen=True, slots=True)
class Verdict:
    advice: Advice | None  # None when the last one stands
    route: Route | None  # at each solve, and when a call changes it


class NotNowArguments(Arguments):
    on: bool = True


class Tactician:
    def __init__(self, config: Config) -> None:
        self._crew, self._strategy = CrewModel(config.crew), Strategy()
        self._interval_s = config.router.interval_s
        self._goals = GoalChooser(arrival_m(config))
        self._turns = SideTracker()
        self._caller = Caller()
        self._calls = Calls(self._turns, self._caller)
        self._plan: Plan | None = None
        self._stretch: Stretch | None = None  # that the plan is for
        self._upwind = True
        self._route: Route | None = None
        self._sentence: str | None = None
        self._solved_s = -inf
        self._said: tuple[object, ...] = ()
        self._hold: tuple[float, Advice | None] = -inf, None  # the last, unless a call followed
        self._duel = Duel()
        self.standing: Standing | None = None  # against the rival, as of the last second
        self.commands: Commands = {
            "not_now": Command(NotNowArguments, self._not_now),
            **self._crew.commands,
        }

    def consider(self, situation: Situation) -> Verdict:
        """Called once a second."""
        boat = situation.boat
        side = self._turns.side
        self._turns.observe(boat.t_s, boat.twa_deg, boat.turning)
        self._crew.habits.reaction.observe(boat.t_s, boat.turning, self._caller.since_s)
        if self._turns.side != side:
            self._crew.habits.reaction.turned(boat.t_s)
            self._caller.turned()
        if boat.turning and not self._turns.building_speed(boat.t_s):
            self._calls.unsettle(boat.t_s)
        self._crew.record.score(situation.track)
        self._route = self.standing = None
        # Cycles come about a second apart: solve on the last one within the interval.
        if boat.t_s - self._solved_s > self._interval_s - 0.9:
            self._plan, self._solved_s, self._route = None, boat.t_s, Route()

        advice = self._advise(situation)
        if advice.action not in ("tack", "gybe"):
            self._caller.interrupt(boat.t_s)
        solved = self._solved_s == boat.t_s
        declined_s = self._caller.declined_s(boat.t_s)
        said = (
            advice.action,
            advice.reason,
            advice.next_turn_s,
            declined_s is None,
            self._crew.eagerness,
        )
        changed, self._said = said != self._said, said
        if not (solved or changed):
            return Verdict(None, None)
        advice = replace(
            advice,
            valid_for_s=self._interval_s + GRACE_S,
            declined_s=declined_s,
            eagerness=self._crew.eagerness,
            record=self._crew.record_payload(),
        )
        return Verdict(advice, self._route)

    def state(self) -> dict[str, Any]:
        return self._crew.state()

    def restore(self, state: dict[str, Any]) -> None:
        self._crew.restore(state)

    def _advise(self, situation: Situation) -> Advice:
        boat, forecast = situation.boat, situation.forecast
        cause = _cannot_say(situation)
        if cause is not None or forecast is None:
            self._crew.habits.watch_helm(situation, for_vmg=False)
            return Advice("none", cause or "reading the wind")
        wind = LaggedWind.of(boat.t_s, situation.track, forecast, self._crew.habits.helm.lag_s)
        twd_deg = float(wind.twd_deg[0])
        off_wind_deg = abs(wrap180(twd_deg - (boat.heading_deg or 0.0)))
        lift_deg = self._turns.side * wrap180(twd_deg - forecast.mean_twd_deg)
        plan = self._current_plan(situation, forecast, wind, off_wind_deg)
        now = plan.assess(situation, wind)
        moment = Moment(situation, plan, now, wind, off_wind_deg, lift_deg)
        if plan.t_s < boat.t_s and self._is_close_call(moment):
            plan = self._plan = self._solve(situation, forecast, wind, plan.upwind, plan.board)
            now = plan.assess(situation, wind)
        now = running_square(now, plan, boat, self._caller.calling)
        now = within_limits(now, plan, situation)
        if situation.rival is not None:
            now, self.standing = self._duel.weigh(now, plan, situation, wind, situation.rival)
        now = with_tide_reason(now, plan, situation)
        was_calling = self._caller.calling
        moment = replace(moment, plan=plan, now=now)
        advice = self._put(moment, forecast)
        calling = advice.action in ("tack", "gybe")
        self._crew.habits.watch_helm(situation, self._steers_for_vmg(moment))
        if calling and not was_calling and advice.gain_s and now.turn_because is None:
            self._crew.record.enter(advice.gain_s, plan, forecast, situation.track)
        if self._solved_s == boat.t_s or (calling and not was_calling):
            self._route = plan.route(now, turning=calling)
        return advice

    def _put(self, moment: Moment, forecast: Forecast) -> Advice:
        boat = moment.situation.boat
        if self._turns.in_turn(boat.t_s):
            reason = "tacking" if self._turns.kind == "tack" else "gybing"
            return Advice("none", reason, plan=self._sentence)
        if boat.turning and not self._caller.calling:
            held_s, hold = self._hold
            if hold is not None and boat.t_s - held_s < SWING_S:
                return hold
            return Advice("none", "turning", plan=self._sentence)
        advice = self._calls.advise(moment)
        confidence = advice.confidence  # a hold with nothing to weigh has none
        if confidence is not None:
            known = min(forecast.history_s / KNOWN_WIND_S, 1.0)
            confidence = min(max(confidence, CONFIDENCE_RANGE[0]), CONFIDENCE_RANGE[1])
            confidence = min(confidence, moment.now.most_confidence)
            confidence *= NEW_WIND_TRUST + (1 - NEW_WIND_TRUST) * known
        # Where the tide or a rival decides the side, a plan for the wind alone would mislead.
        other = moment.now.turn_because or moment.now.hold_because
        plan = self._sentence if other is None and moment.situation.rival is None else None
        advice = replace(advice, lift_deg=moment.lift_deg, confidence=confidence, plan=plan)
        self._hold = boat.t_s, advice if advice.action == "hold" else None
        return advice

    def _current_plan(
        self, situation: Situation, forecast: Forecast, wind: LaggedWind, off_wind_deg: float
    ) -> Plan:
        stretch, upwind = self._leg_in_use(situation, forecast, off_wind_deg)
        plan, board = self._plan, board_of(self._turns.side, upwind)
        if plan is None or (self._stretch, plan.upwind, plan.board) != (stretch, upwind, board):
            self._stretch, self._upwind, self._solved_s = stretch, upwind, situation.boat.t_s
            plan = self._plan = self._solve(situation, forecast, wind, upwind, board)
            sentence = self._strategy.sentence(forecast, upwind, plan.frame.goal is not None)
            self._sentence = None if plan.reach else sentence
        return plan

    def _solve(
        self, situation: Situation, forecast: Forecast, wind: LaggedWind, upwind: bool, board: int
    ) -> Plan:
        goal, here = None, situation.boat.position
        if self._stretch is not None and here is not None:
            goal = self._goals.choose(situation, forecast, self._stretch, here)
        reaction_s = self._crew.habits.reaction.time_s
        caution = self._crew.caution(situation, forecast, wind.usual_tws_kn, upwind)
        return Plan(situation, forecast, wind, goal, upwind, board, reaction_s, caution)

    def _is_close_call(self, moment: Moment) -> bool:
        """Between solves, news is taken for a shift that will fade: too rough to call a turn on."""
        caller, now = self._caller, moment.now
        barred = caller.calling or caller.resting(moment.wind.t_s) or moment.situation.no_turns
        may_call = not barred and (now.has_mark or self._calls.sails_vmg(moment))
        return may_call and abs(now.gain_s - now.margin_s) < CLOSE_CALL_S and not now.reach

    def _steers_for_vmg(self, moment: Moment) -> bool:
        now = moment.now
        if moment.situation.no_turns is not None:
            return False
        if now.has_mark and (now.reach or now.at_mark or now.lays_deg > -STEERS_FOR_MARK_DEG):
            return False
        return not self._turns.building_speed(moment.wind.t_s) and self._calls.sails_vmg(moment)

    def _leg_in_use(
        self, situation: Situation, forecast: Forecast, off_wind_deg: float
    ) -> tuple[Stretch | None, bool]:
        """The leg, unless the boat is sailing for VMG alone, and whether it is upwind."""
        boat, stretch = situation.boat, situation.stretch
        if stretch is None or boat.position is None:
            return None, off_wind_deg < 90
        bearing_deg, range_m = boat.position.bearing_range(stretch.target.position)
        if stretch == self._stretch and range_m < NEAR_MARK_M:
            return stretch, self._upwind
        return stretch, is_upwind(bearing_deg, forecast.mean_twd_deg)

    def _not_now(self, arguments: NotNowArguments, t_s: float) -> str:
        self._caller.decline(t_s, DECLINED_S if arguments.on else 0.0)
        if not arguments.on:
            return "calls are on again"
        return f"no call for {DECLINED_S:.0f} s, except at a layline"


def _cannot_say(situation: Situation) -> str | None:
    boat = situation.boat
    if boat.twd_deg is None or boat.twa_deg is None or boat.tws_kn is None:
        return boat.lacking or "no true wind"
    if situation.no_calls is not None:
        return situation.no_calls
    if boat.activity != "sailing" or boat.activity_reason is not None:
        return boat.activity_reason or boat.activity
    if boat.tws_kn < LIGHTEST_KN:
        return "too little wind"
    return None
