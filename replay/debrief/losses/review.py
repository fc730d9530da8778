"""Goes through each leg, and shares out the time lost so that no second is counted twice.

- Turns: what each clean tack or gybe lost, over the seconds around it.
- Scrambles: turns too close together or too untidy to measure singly, against the leg's own pace.
- Overstanding: the angle given away in reaching for the mark.
- Speed: slow spells, in seconds that belong to no turn or rounding.
- Shifts: what is left of the time to the boat with foresight, once overstanding and any turns
  beyond its own are taken out. That boat has the crew's speed, slow spells and all.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from advisor.common.units import Array
from advisor.polar import Polar
from replay.debrief import series
from replay.debrief.losses.crew_model import (
    LEAD_IN_S,
    LEAD_OUT_S,
    LEAST_SETTLED_S,
    CrewModel,
    Foresight,
    Overstand,
)
from replay.debrief.losses.polars import share, vmg_target
from replay.debrief.sailed.legs import Leg, off_axis_deg
from replay.debrief.sailed.track import Track
from replay.debrief.sailed.turns import TURN_OF, SailedTurn, in_turns, usual_loss_s
from replay.debrief.series import Mask

BUILDING_S = 25  # after a rounding the boat is still settling to its new speed
FETCH_DEG = {"beat": 8.0, "run": 15.0}  # with no turn, and this much wider than usual: a reach
ELSEWHERE_DEG, ELSEWHERE_S = {"beat": 16.0, "run": 28.0, "reach": 0.0}, 45
SLOW, SLOW_S = 0.9, 31  # a slow spell is under this share of target, over this long
LOPSIDED, LEAST_SIDE_S = 0.05, 480  # one tack slower by this share, over this long on each
SHIFT_DEG = 2.0  # nearer the mean than this is neither lifted nor headed


@dataclass(frozen=True, slots=True)
class Spell:
    first: int  # a second of the track
    duration_s: int
    loss_s: float


@dataclass(frozen=True, slots=True)
class Review:
    """One leg against its targets. Arrays cover the leg's own seconds."""

    leg: Leg
    settled: Mask
    achieved_kn: Array  # VMG, or speed where the boat was reaching
    target_kn: Array  # of the same
    target_speed_kn: Array
    target_twa_deg: Array  # unknown where the boat was reaching
    lift_deg: Array  # against the leg's mean wind
    side: Array
    turns: list[SailedTurn]
    lopsided: float = 0.0  # see `lopsidedness`
    scrambles: tuple[Spell, ...] = ()
    overstand: Overstand | None = None
    foresight: Foresight | None = None
    shifts_loss_s: float | None = None

    @property
    def pace(self) -> Array:
        """The share of target, second by second."""
        return share(self.achieved_kn, self.target_kn)

    @property
    def mean_pace(self) -> float:
        return series.mean(self.pace[self.settled])

    @property
    def turns_loss_s(self) -> float:
        return max(sum(turn.loss_s or 0.0 for turn in self.turns), 0.0)

    @property
    def scrambles_loss_s(self) -> float:
        return max(sum(spell.loss_s for spell in self.scrambles), 0.0)

    def spells(self) -> list[Spell]:
        levelled = self.pace * np.exp(np.maximum(self.lopsided * self.side, 0))
        pace = np.where(self.settled, levelled, np.nan)
        slow = (series.smooth(pace, SLOW_S) < SLOW) & np.isfinite(pace)
        return [
            Spell(self.leg.first + first, last - first, float((1 - pace[first:last]).sum()))
            for first, last in series.spans(slow)
            if last - first >= SLOW_S
        ]


def review_legs(
    track: Track, legs: list[Leg], turns: list[SailedTurn], best: Polar, typical: Polar
) -> list[Review]:
    clear = ~in_turns(len(track), turns) & np.isfinite(track.twa_deg + track.stw_kn)
    settled = {leg: _settled(clear & ~track.motoring, leg) for leg in legs}
    models = {
        leg: CrewModel(track, leg, typical, settled[leg]) for leg in legs if leg.kind in TURN_OF
    }
    usual_deg = {kind: _usual_offset_deg(models, kind) for kind in TURN_OF}
    on_legs = [turn for turn in turns if any(map(turn.is_on, legs))]

    def reviewed(leg: Leg) -> Review:
        own, model = [turn for turn in on_legs if turn.is_on(leg)], models.get(leg)
        as_reach = _against_target(track, replace(leg, kind="reach"), best, settled[leg], own, 0)
        if model is None:
            return as_reach
        if not np.isfinite(track.lagged_tws_kn[leg.part]).any():
            return _against_target(track, leg, best, settled[leg], own, leg.duration_s)
        angle_deg = model.angle_deg(usual_deg[leg.kind])
        overstand = model.overstand(angle_deg)
        laid_at_once = (
            overstand.distance_m and settled[leg][: overstand.first].sum() < LEAST_SETTLED_S
        )
        fetched = not own and model.wider_deg() > usual_deg[leg.kind] + FETCH_DEG[leg.kind]
        if fetched or (laid_at_once and not own):
            return as_reach
        each_s = usual_loss_s(TURN_OF[leg.kind], on_legs)
        review = _against_target(track, leg, best, settled[leg], own, overstand.first)
        if laid_at_once and len(own) == 1:  # there was no other way to sail it
            return review
        foresight = model.foresight(angle_deg, overstand.first, each_s)
        return _with_route(review, overstand, foresight, each_s)

    reviews = [reviewed(leg) for leg in legs]
    lopsided = {kind: lopsidedness(reviews, kind) for kind in TURN_OF}
    return [replace(review, lopsided=lopsided.get(review.leg.kind, 0.0)) for review in reviews]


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


def _with_route(
    review: Review, overstand: Overstand, foresight: Foresight | None, each_turn_s: float
) -> Review:
    if foresight is None:
        return replace(review, overstand=overstand)
    turning_s = review.turns_loss_s + review.scrambles_loss_s
    extra_turning_s = max(turning_s - foresight.turns * each_turn_s, 0.0)
    left_s = review.leg.duration_s - foresight.time_s - overstand.loss_s - extra_turning_s
    return replace(review, overstand=overstand, foresight=foresight, shifts_loss_s=max(left_s, 0.0))


def _settled(clear: Mask, leg: Leg) -> Mask:
    settled = clear[leg.part].copy()
    settled[: max(BUILDING_S, LEAD_IN_S)] = settled[-LEAD_OUT_S:] = False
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
    reaching = _reaching(leg, twa_deg, target.twa_deg)
    reaching[reach_from:] = True
    vmg_kn = stw_kn * np.cos(np.radians(off_axis_deg(leg.kind, twa_deg)))
    wind_deg = np.where(np.isfinite(tws_kn), track.wind_deg[leg.part], np.nan)  # not a guessed one
    review = Review(
        leg=leg,
        settled=settled,
        achieved_kn=np.where(reaching, stw_kn, vmg_kn),
        target_kn=np.where(reaching, polar_kn, target.vmg_kn),
        target_speed_kn=np.where(reaching, polar_kn, target.speed_kn),
        target_twa_deg=np.where(reaching, np.nan, target.twa_deg),
        lift_deg=(wind_deg - series.mean(wind_deg)) * track.side[leg.part],
        side=track.side[leg.part],
        turns=turns,
    )
    return replace(review, scrambles=_scrambles(review))


def _reaching(leg: Leg, twa_deg: Array, target_deg: Array) -> Mask:
    """The seconds held far wide of the target angle, which are judged on speed alone."""
    wide_deg = off_axis_deg(leg.kind, twa_deg) - off_axis_deg(leg.kind, target_deg)
    reaching = np.zeros(leg.duration_s, dtype=bool)
    for first, last in series.spans(series.smooth(wide_deg, 15) > ELSEWHERE_DEG[leg.kind]):
        reaching[first:last] = last - first >= ELSEWHERE_S
    return reaching


def _scrambles(review: Review) -> tuple[Spell, ...]:
    leg = review.leg
    untidy, clean = (
        in_turns(leg.last, [t for t in review.turns if (t.loss_s is None) == unmeasured])[leg.part]
        for unmeasured in (True, False)
    )
    untidy[:LEAD_IN_S] = untidy[-LEAD_OUT_S:] = False
    lost = 1 - review.pace / max(review.mean_pace, 0.1)
    return tuple(
        Spell(leg.first + first, last - first, float(np.nansum(lost[first:last])))
        for first, last in series.spans(untidy & ~clean)
    )
