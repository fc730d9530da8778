"""A plan is one solve of the leg, and what it says about turning in the seconds until the next."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from math import atan2, cos, degrees, expm1, hypot, inf, radians, sin, sqrt
from statistics import NormalDist

import numpy as np

from advisor.common.units import Array
from advisor.tactics.router.caution import NO_CAUTION, Caution
from advisor.tactics.router.frame import lay_frame, surroundings_of
from advisor.tactics.router.goal import Goal
from advisor.tactics.router.lagged_wind import LaggedWind
from advisor.tactics.router.lattice import LANES, STAGE_S, LegProblem, finish_s
from advisor.tactics.router.markov import BINS_SD
from advisor.tactics.router.policy import NEAR_LAYLINE_DEG, Policy, Step, margin_s
from advisor.tactics.router.route import Route, laylines
from advisor.tactics.router.sailing import Sailing, close_hauled_leeway_deg
from advisor.tactics.router.simple_race import gain_over_simple_race_s
from advisor.tactics.situation import Situation
from advisor.wind import Forecast

OPEN_LANES = 11  # enough with no mark, unless the wind or the limits differ across the course
SMALLEST_SHIFT_DEG = 0.3  # no wind is steadier, and the wind bins need a width
REACH_MARGIN_DEG = 6.0  # the mark is this near the lattice's edge: there is nothing left to route
NEWS_S = np.array([2.0, 6.0, 12.0, 20.0, 30.0])  # the forecast's change over these times counts
DOUBT_HORIZON_S = 14.0  # confidence allows for the wind's error this long after the helm goes over
INSTRUMENT_DOUBT_DEG = 1.5
FORESEEN_S = 45.0  # no turn further off than this is counted down
# A countdown needs the turn to stay due in a lift of this many standard deviations, in which it
# may come later by this factor and these seconds.
LIKELY_LIFT_SDS, DELAY_FACTOR, DELAY_S = 0.7, 1.5, 10.0
OPEN_ROUTE_S = 300.0  # with no mark, this much of the route is shown
_NORMAL_QUANTILES = np.array([NormalDist().inv_cdf((i + 0.5) / 20) for i in range(20)])


@dataclass(frozen=True, slots=True)
class Assessment:
    """What turning is worth, as the helm would go over after the crew's reaction time."""

    gain_s: float  # over holding for a few seconds more
    margin_s: float  # that a call needs
    turn_chance: float  # that turning is the better, given the doubt about the wind
    lays_deg: float  # by how much this board lays the mark; negative is short of it
    other_lays_deg: float
    course_deg: float  # through the water, straight at the mark
    to_go_s: float
    has_mark: bool
    reach: bool
    at_mark: bool  # too near for any turn to bring it sooner
    turn_due_s: float = inf  # until the next call, if it can be foreseen
    # What overrules the gain, in the crew's words.
    must_turn: str | None = None
    must_hold: str | None = None
    avoiding: str | None = None  # `course_deg` leads round this
    most_confidence: float = 1.0  # less when a limit itself is in doubt
    # What tipped the gain, when it was not the wind.
    turn_because: str | None = None
    hold_because: str | None = None
    layline_s: float = inf  # on this board, until the other lays the mark

    @property
    def at_layline(self) -> bool:
        return self.has_mark and self.other_lays_deg > -NEAR_LAYLINE_DEG


class Plan:
    def __init__(
        self,
        situation: Situation,
        forecast: Forecast,
        wind: LaggedWind,
        goal: Goal | None,
        upwind: bool,
        board: int,
        reaction_s: float,
        caution: Caution = NO_CAUTION,
    ) -> None:
        boat, self._caution, self._shiftiness = situation.boat, caution, forecast.shiftiness
        self.t_s, self.upwind, self.board = boat.t_s, upwind, board
        self.reaction_s = reaction_s + caution.lead_s
        leeway_deg = close_hauled_leeway_deg(boat)
        polar = situation.performance.typical
        self.sailing = Sailing.from_polar(
            polar, wind.usual_tws_kn, upwind, leeway_deg, caution.wider_deg
        )
        self.frame = lay_frame(boat, wind, goal, self.sailing)
        self.leg = leg = self._pose(situation, forecast, wind)
        self._errors_deg = leg.shiftiness.sd_deg * BINS_SD
        doubt_deg = hypot(
            self._error_deg(self.reaction_s + DOUBT_HORIZON_S),
            INSTRUMENT_DOUBT_DEG,
            boat.twd_doubt_deg,
        )
        self._doubts_deg = doubt_deg * _NORMAL_QUANTILES
        fading = np.exp(-NEWS_S / leg.shiftiness.tau_s)
        self._news_weights = fading / (fading @ fading)
        self.reach = abs(degrees(atan2(leg.right_m, leg.along_m))) > leg.edge_deg - REACH_MARGIN_DEG
        near = leg.along_m < leg.last_stage_m + STAGE_S * self.sailing.vmg_ms / 2
        self.policy = None if self.reach or near else Policy(leg, caution.margin_s)
        self.steps = [] if self.policy is None else self.policy.route(board)
        self._turn_due_s = self.t_s + self._foreseen_turn_s()
        self._band_deg = float(np.interp(120.0, forecast.horizon_s, forecast.band80_deg))

    def assess(self, situation: Situation, wind: LaggedWind) -> Assessment:
        leg, board, shifts_deg = self.leg, self.board, self.frame.shift_deg(wind)
        (along_m, right_m), nearest_m = self._when_helm_goes_over(situation, float(shifts_deg[0]))
        bearing_deg = degrees(atan2(right_m, along_m))
        off_wind_deg = bearing_deg - float(np.interp(self.reaction_s, wind.times_s, shifts_deg))
        errors_deg = self._errors_deg
        if self.policy is None:
            news_deg = 0.0
            hold_s, turn_s = self._direct_s(hypot(along_m, right_m), off_wind_deg - errors_deg)
        else:
            news_deg = self._news_deg(wind, shifts_deg)
            hold_s, turn_s = self.policy.options_s(along_m, right_m, board)
        gains_s = hold_s - turn_s
        half_deg = float(np.interp(wind.t_s - self.t_s, leg.times_s, leg.half_angle_deg))
        other_lays_deg = -board * off_wind_deg - half_deg
        needed_s = margin_s(self.sailing, other_lays_deg, self._caution.margin_s)
        return Assessment(
            gain_s=float(np.interp(news_deg, errors_deg, gains_s)),
            margin_s=needed_s,
            turn_chance=self._chance_above(gains_s - needed_s, news_deg),
            lays_deg=board * off_wind_deg - half_deg,
            other_lays_deg=other_lays_deg,
            course_deg=self.frame.axis_deg + bearing_deg,
            to_go_s=float(np.interp(news_deg, errors_deg, np.minimum(hold_s, turn_s))),
            has_mark=self.frame.goal is not None,
            reach=self.reach,
            at_mark=nearest_m < leg.last_stage_m,
            turn_due_s=self._turn_due_s - wind.t_s,
            layline_s=self.sailing.board_s(along_m, right_m, board),
        )

    def either_board_s(self, situation: Situation, wind: LaggedWind) -> tuple[float, float]:
        """Time to go from the plan's own place on this board, and starting on the other."""
        if self.policy is None:
            now = self.assess(situation, wind)
            other_s = now.to_go_s + (-self.leg.loss_s if now.gain_s > 0 else self.leg.loss_s)
            return now.to_go_s, other_s
        place_m, middle = (self.leg.along_m, self.leg.right_m), len(BINS_SD) // 2
        this, other = (self.policy.options_s(*place_m, b)[0] for b in (self.board, -self.board))
        return float(this[middle]), float(other[middle])

    def worth_of_call(
        self, now: Assessment, hold_for_s: float, wind: LaggedWind
    ) -> tuple[float, float]:
        """What turning now gains over holding on for that long, and the chance that it gains."""
        if self.policy is None:
            return max(now.gain_s, 0.0), now.turn_chance
        _, turn_s = self.policy.options_s(self.leg.along_m, self.leg.right_m, self.board)
        gains_s = self.policy.stubborn_s(self.board, hold_for_s) - turn_s
        news_deg = self._news_deg(wind, self.frame.shift_deg(wind))
        gain_s = float(np.interp(news_deg, self._errors_deg, gains_s))
        return max(gain_s, now.gain_s, 0.0), self._chance_above(gains_s, news_deg)

    def claim_s(self, wind: LaggedWind) -> float:
        """What turning now gains over standing on to the layline."""
        news_deg = self._news_deg(wind, self.frame.shift_deg(wind))
        return gain_over_simple_race_s(self.leg, self.board, news_deg)

    def route(self, now: Assessment, turning: bool) -> Route:
        """`turning` says that the call is to turn now, whatever the table would rather do."""
        frame, goal, origin = self.frame, self.frame.goal, self.frame.origin
        leg = "reach" if self.reach else "beat" if self.upwind else "run"
        if origin is None:
            return Route(leg=leg)
        steps = self.policy.route(-self.board) if turning and self.policy else self.steps
        steps = [step for step in steps if goal is not None or step.t_s <= OPEN_ROUTE_S]
        turns = {i for i, (a, b) in enumerate(pairwise(steps), 1) if a.board != b.board}
        points = [origin] + [
            origin.shifted(*frame.ground_m(step.along_m, step.right_m, step.t_s + self.reaction_s))
            for i, step in enumerate(steps)
            if i % 6 == 0 or i in turns or i == len(steps) - 1
        ]
        if goal is None:
            return Route(leg=leg, points=tuple(points))
        bearing_deg, distance_m = origin.bearing_range(goal.mark.position)
        to_go_s = now.to_go_s + min(goal.arrival_m, distance_m) / self.sailing.speed_ms
        turn_count = len(turns) + (steps[0].board != self.board if steps else now.gain_s > 0)
        to_go_s -= turn_count * self.leg.surcharge_s
        if steps and self.leg.surroundings is not None:  # the table's times include fines
            to_go_s = steps[-1].t_s + steps[-1].along_m / self.sailing.vmg_ms
        return Route(
            mark=goal.mark,
            leg=leg,
            points=(*points, goal.aim),
            eta_s=self.reaction_s + to_go_s,
            turns=turn_count,
            laylines=() if self.reach else laylines(frame, self.sailing, self._band_deg),
            bearing_deg=bearing_deg,
            distance_m=distance_m,
        )

    def _pose(self, situation: Situation, forecast: Forecast, wind: LaggedWind) -> LegProblem:
        sailing, goal, tws_kn = self.sailing, self.frame.goal, wind.usual_tws_kn
        polar = situation.performance.typical
        winds_kn = [float(wind.tws_kn.min()) - 1e-3, tws_kn, float(wind.tws_kn.max()) + 1e-3]
        targets = [polar.beat(kn) if self.upwind else polar.run(kn) for kn in winds_kn]
        wider_deg = [(t.twa_deg - targets[1].twa_deg) * (1 if self.upwind else -1) for t in targets]
        pace = [(t.speed_kn + 0.1) / (targets[1].speed_kn + 0.1) for t in targets]
        half_deg = sailing.half_angle_deg + np.interp(wind.tws_kn, winds_kn, wider_deg)
        shifts_deg, shifty = self.frame.shift_deg(wind), self._caution.usable(forecast.shiftiness)
        (along_m, right_m), _ = self._when_helm_goes_over(situation, float(shifts_deg[0]))
        surroundings = surroundings_of(situation, self.frame, sailing, tws_kn, self.reaction_s)
        return LegProblem(
            along_m=along_m,
            right_m=right_m,
            sailing=sailing,
            times_s=wind.times_s - self.reaction_s,
            shift_deg=shifts_deg,
            half_angle_deg=np.clip(half_deg, 2, 72),
            pace=np.interp(wind.tws_kn, winds_kn, pace),
            shiftiness=replace(shifty, sd_deg=max(shifty.sd_deg, SMALLEST_SHIFT_DEG)),
            loss_s=situation.performance.loss_s("tack" if self.upwind else "gybe", tws_kn),
            arrival_m=0.0 if goal is None else goal.arrival_m,
            final_board=0 if goal is None else goal.final_board,
            lanes=OPEN_LANES if goal is None and surroundings is None else LANES,
            surroundings=surroundings,
            surcharge_s=self._caution.surcharge_s,
        )

    def _when_helm_goes_over(
        self, situation: Situation, shift_deg: float
    ) -> tuple[tuple[float, float], float]:
        """Where the aim then lies, and how near the boat comes to it meanwhile."""
        along_m, right_m = self.frame.place_m(situation.boat.position, situation.boat.t_s)
        board, sailing = self.board, self.sailing
        bearing_deg = board * degrees(atan2(right_m, along_m))
        course = radians(max(board * shift_deg + sailing.half_angle_deg, bearing_deg))
        ahead, aside = cos(course), board * sin(course)
        run_m = self.reaction_s * sailing.speed_ms
        closing_m = min(max(along_m * ahead + right_m * aside, 0.0), run_m)
        nearest_m = hypot(along_m - closing_m * ahead, right_m - closing_m * aside)
        return (along_m - run_m * ahead, right_m - run_m * aside), nearest_m

    def _chance_above(self, gains_s: Array, news_deg: float) -> float:
        """That a gain, given by wind bin, is positive, given the doubt about the wind."""
        likely_s = np.interp(news_deg + self._doubts_deg, self._errors_deg, gains_s)
        return int(np.count_nonzero(likely_s > 0)) / len(likely_s)

    def _error_deg(self, horizon_s: float) -> float:
        shifty = self._shiftiness
        reverting = -(shifty.sd_deg**2) * expm1(-2 * horizon_s / shifty.tau_s)
        return sqrt(reverting + shifty.drift_deg2_per_s * horizon_s)

    def _foreseen_turn_s(self) -> float:
        """When the next call is due, if a likely shift would hardly move it."""
        turn_s = _first_turn_s(self.steps, self.board)
        if self.policy is None or turn_s > FORESEEN_S:
            return inf
        lift_deg = LIKELY_LIFT_SDS * self._error_deg(turn_s)
        lifted_s = _first_turn_s(self.policy.route(self.board, -self.board * lift_deg), self.board)
        return turn_s if lifted_s < DELAY_FACTOR * turn_s + DELAY_S else inf

    def _news_deg(self, wind: LaggedWind, shifts_deg: Array) -> float:
        """How far the coming wind has moved since the solve, as an error that will fade."""
        age_s, leg = wind.t_s - self.t_s, self.leg
        if age_s <= 0:
            return 0.0
        now_deg = np.interp(NEWS_S + self.reaction_s, wind.times_s, shifts_deg)
        then_deg = np.interp(NEWS_S + age_s, leg.times_s, leg.shift_deg)
        return float((now_deg - then_deg).dot(self._news_weights))

    def _direct_s(self, range_m: float, off_wind_deg: Array) -> tuple[Array, Array]:
        """Holding and turning on a reach, or in the last few metres, in constant wind."""
        off_wind, leg = np.radians(off_wind_deg), replace(self.leg, final_board=0)
        times_s = finish_s(leg, np.array(range_m), off_wind[None, :])[:, 0].astype(float)
        this = int(self.board > 0)
        # Holding on the wrong board only puts the turn off, and costs the ground lost meanwhile.
        away = self.board * off_wind < -np.radians(leg.sailing.half_angle_deg)
        wrong = (times_s[this] > times_s[1 - this]) | (away & (range_m > leg.arrival_m))
        return times_s[this] + STAGE_S * wrong, times_s[1 - this] + leg.price_s


def _first_turn_s(steps: list[Step], board: int) -> float:
    return next((step.t_s for step in steps if step.board != board), inf)
