"""Each leg against its targets, and against a boat with perfect foresight."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from advisor.common.units import Array
from advisor.polar import Polar
from replay.debrief import series
from replay.debrief.losses.crew_model import (
    LEAD_IN_S,
    LEAD_OUT_S,
    LEAST_SETTLED_S,
    CrewModel,
    LegReplay,
    Overstand,
    Route,
)
from replay.debrief.losses.polars import share, vmg_target
from replay.debrief.sailed.legs import BACK_DEG, LEAST_WAY_KN, Leg, off_axis_deg, stops
from replay.debrief.sailed.track import Track
from replay.debrief.sailed.turns import BEFORE_S, TURN_OF, SailedTurn, in_turns, usual_loss_s
from replay.debrief.series import Mask

FETCH_DEG = {"beat": 8.0, "run": 15.0}  # with no turn, and this much wider than usual: a reach
ELSEWHERE_DEG, ELSEWHERE_S = {"beat": 16.0, "run": 28.0, "reach": 0.0}, 45
DETOUR_S = 90  # going back for so short a time, she is not bound for another mark
OFFSET_LEG_S = 18  # at a mark, a reach this long leads to another and is no wide rounding
LOPSIDED, LEAST_SIDE_S = 0.05, 480  # one tack slower by this share, over this long on each
SHIFT_DEG = 2.0  # nearer the mean than this is neither lifted nor headed


@dataclass(frozen=True, slots=True)
class Charge:
    """Time lost to one cause, from second `first` of the track up to `last`."""

    cause: str
    first: int
    last: int
    loss_s: float


@dataclass(frozen=True, slots=True)
class Review:
    """One leg against its targets. Arrays cover the leg's own seconds."""

    leg: Leg
    settled: Mask
    stopped: Mask
    achieved_kn: Array  # VMG, or speed where the boat was reaching
    target_kn: Array  # of the same; unknown with no wind speed
    target_speed_kn: Array
    target_twa_deg: Array  # unknown where the boat was reaching
    shortfall: Array  # the share of each second lost against the leg's own usual pace
    lift_deg: Array  # against the leg's mean wind
    side: Array
    turns: list[SailedTurn]
    lopsided: float = 0.0  # see `lopsidedness`
    overstand: Overstand | None = None
    replay: LegReplay | None = None
    foresight: Route | None = None
    obeying: Route | None = None  # as a boat that followed the calls would have sailed it
    charges: tuple[Charge, ...] = ()  # no second is in two, on this leg or the next
    shifts_loss_s: float | None = None
    restart_s: int = 0  # on a first leg, when a boat that was over the line crossed it again

    @property
    def pace(self) -> Array:
        """The share of target, second by second."""
        return share(self.achieved_kn, self.target_kn)

    @property
    def mean_pace(self) -> float:
        return series.mean(self.pace[self.settled])

    @property
    def getaway_s(self) -> int:
        """On a first leg, the seconds that belong to the start: they end at any early turn."""
        turns_s = (turn.at - BEFORE_S - self.leg.first for turn in self.turns)
        return min([self.restart_s + LEAD_IN_S, self.leg.duration_s, *turns_s])

    def restarted(self, restart_s: int) -> Review:
        """Its turns until then are the start's, and its route cannot be judged from the gun."""
        turns = [turn for turn in self.turns if turn.at - BEFORE_S > self.leg.first + restart_s]
        return replace(self, restart_s=restart_s, turns=turns, replay=None, foresight=None)

    @property
    def judged_foresight(self) -> Route | None:
        """None too where the tide or the instruments make that route unfair to show."""
        return None if self.shifts_loss_s is None else self.foresight

    def charged(self, *causes: str) -> list[Charge]:
        return [charge for charge in self.charges if charge.cause in causes]

    def loss_s(self, *causes: str) -> float:
        return sum(charge.loss_s for charge in self.charged(*causes))


def review_legs(
    track: Track, legs: list[Leg], turns: list[SailedTurn], best: Polar, typical: Polar
) -> list[Review]:
    clear = ~in_turns(len(track), turns) & (
        np.isfinite(track.twa_deg + track.stw_kn) | (track.stw_kn < LEAST_WAY_KN)
    )
    settled = {leg: _settled(track, clear, leg) for leg in legs}
    models = {
        leg: CrewModel(track, leg, typical, settled[leg]) for leg in legs if leg.kind in TURN_OF
    }
    usual_deg = {kind: _usual_offset_deg(models, kind) for kind in TURN_OF}
    laps = {leg for pair in pairwise(legs) if _is_lap(*pair) for leg in pair}
    on_legs = [turn for turn in turns if any(map(turn.is_on, legs))]

    def reviewed(leg: Leg) -> Review:
        own, model = [turn for turn in on_legs if turn.is_on(leg)], models.get(leg)
        as_reach = _against_target(track, replace(leg, kind="reach"), best, settled[leg], own, 0)
        if model is None:
            return as_reach
        # After a stop she has another wind than a boat that sailed on: her route cannot be judged.
        if as_reach.stopped.any() or np.isnan(track.lagged_tws_kn[leg.part]).all():
            return _against_target(track, leg, best, settled[leg], own, leg.duration_s)
        angle_deg = model.angle_deg(usual_deg[leg.kind])
        overstand = model.overstand(angle_deg)
        laid_at_once = (
            overstand.distance_m and settled[leg][: overstand.first].sum() < LEAST_SETTLED_S
        )
        fetched = model.wider_deg() > usual_deg[leg.kind] + FETCH_DEG[leg.kind] or laid_at_once
        if fetched and not own:  # judged on speed; and it is no beat or run at all, unless a lap's
            return replace(as_reach, leg=leg) if leg in laps else as_reach
        each_s = usual_loss_s(TURN_OF[leg.kind], on_legs)
        review = _against_target(track, leg, best, settled[leg], own, overstand.first)
        if laid_at_once and len(own) == 1:  # there was no other way to sail it
            return review
        replay = model.replay(angle_deg, overstand.first, each_s)
        return replace(
            review,
            overstand=overstand,
            replay=replay,
            foresight=replay.foresight() if replay else None,
        )

    reviews = [reviewed(leg) for leg in legs]
    lopsided = {kind: lopsidedness(reviews, kind) for kind in TURN_OF}
    return [replace(review, lopsided=lopsided.get(review.leg.kind, 0.0)) for review in reviews]


def _is_lap(leg: Leg, after: Leg) -> bool:
    return leg.last == after.first and {leg.kind, after.kind} == {"beat", "run"}


def lopsidedness(reviews: list[Review], kind: str) -> float:
    """The log of the usual pace on port over that on starboard; 0 unless it stands out."""
    own = [review for review in reviews if review.leg.kind == kind]
    port, starboard = (
        np.concatenate([np.empty(0), *(r.pace[r.settled & (r.side == side)] for r in own)])
        for side in (-1, 1)
    )
    if min(len(port), len(starboard)) < LEAST_SIDE_S:
        return 0.0
    lopsided = float(np.log(max(series.median(port), 0.1) / max(series.median(starboard), 0.1)))
    return lopsided if abs(lopsided) > LOPSIDED else 0.0


def _settled(track: Track, clear: Mask, leg: Leg) -> Mask:
    settled = clear[leg.part] & ~track.motoring[leg.part] & ~stops(track.stw_kn[leg.part])
    settled[:LEAD_IN_S] = settled[-LEAD_OUT_S:] = False
    return settled


def _usual_offset_deg(models: dict[Leg, CrewModel], kind: str) -> float:
    """How much wider than target this crew sails when no mark says otherwise."""
    offsets = [model.free_offsets_deg() for leg, model in models.items() if leg.kind == kind]
    offsets_deg = np.concatenate([np.empty(0), *offsets])
    return series.median(offsets_deg) if len(offsets_deg) >= LEAST_SETTLED_S else 0.0


def _against_target(
    track: Track, leg: Leg, best: Polar, settled: Mask, turns: list[SailedTurn], reach_from: int
) -> Review:
    stw_kn, twa_deg, tws_kn = (
        x[leg.part] for x in (track.stw_kn, track.twa_deg, track.lagged_tws_kn)
    )
    polar_kn = best.speed_kn(tws_kn, series.smooth(np.abs(twa_deg), 15))
    target = vmg_target(best, leg.kind, tws_kn)
    going = ~stops(stw_kn)
    usual_deg = series.median(np.abs(twa_deg[going]))
    reaching = _reaching(leg, twa_deg, np.nan_to_num(target.twa_deg, nan=usual_deg))
    reaching[reach_from:] = True
    vmg_kn = stw_kn * np.cos(np.radians(off_axis_deg(leg.kind, twa_deg)))
    vmg_kn[np.isnan(twa_deg) & (stw_kn < LEAST_WAY_KN)] = 0.0  # stopped, a GPS gives no course
    achieved_kn, target_kn = (
        np.where(reaching, stw_kn, vmg_kn),
        np.where(reaching, polar_kn, target.vmg_kn),
    )
    own_kn = np.where(reaching, series.median(stw_kn[going]), series.median(vmg_kn[going]))
    pace = share(achieved_kn, target_kn if np.isfinite(target_kn).any() else own_kn)
    usual = series.median(pace[settled if settled.sum() >= LEAST_SETTLED_S else going])
    wind_deg = track.sensed_wind_deg[leg.part]
    return Review(
        leg=leg,
        settled=settled,
        stopped=~going,
        achieved_kn=achieved_kn,
        target_kn=target_kn,
        target_speed_kn=np.where(reaching, polar_kn, target.speed_kn),
        target_twa_deg=np.where(reaching, np.nan, target.twa_deg),
        shortfall=1 - pace / max(usual, 0.1),
        lift_deg=(wind_deg - series.mean(wind_deg)) * track.side[leg.part],
        side=track.side[leg.part],
        turns=turns,
    )


def _reaching(leg: Leg, twa_deg: Array, target_deg: Array) -> Mask:
    """The seconds held far wide of the target angle, which are judged on speed alone."""
    wide_deg = off_axis_deg(leg.kind, twa_deg) - off_axis_deg(leg.kind, target_deg)
    reaching = np.zeros(leg.duration_s, dtype=bool)
    for first, last in series.spans(series.smooth(wide_deg, 15) > ELSEWHERE_DEG[leg.kind]):
        at_mark = first == 0 or last == leg.duration_s
        went_back = series.median(off_axis_deg(leg.kind, twa_deg[first:last])) > BACK_DEG
        is_detour = went_back and last - first < DETOUR_S and not at_mark and leg.kind != "reach"
        least_s = OFFSET_LEG_S if at_mark else ELSEWHERE_S
        reaching[first:last] = last - first >= least_s and not is_detour
    return reaching
