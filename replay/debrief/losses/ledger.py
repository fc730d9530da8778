"""Shares out the time lost, so that no second is charged twice.

Each cause in turn claims its seconds from those still free:

- The start: the seconds after a known gun, and any spent in going back to start again.
- Tacks and gybes: what the core measured. An untidy turn that it could not measure, and each
  rounding, loses the furthest that it fell behind the leg's own usual pace. No gust pays for a
  turn's dip in speed.
- Slow spells: against target, or with no wind speed against the leg's own pace.
- Overstanding: the angle given away in reaching for the mark, up to the time behind foresight.
- Roundings: the seconds either side of a mark. They go to the leg that ends there.

Shifts have no seconds of their own. They are what is left of the time to the boat with foresight,
once overstanding and any turning beyond its own are taken out.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from advisor.common.units import KNOT_MS, Array
from advisor.messages import number
from replay.debrief import series
from replay.debrief.losses.crew_model import LEAD_IN_S, LEAD_OUT_S
from replay.debrief.losses.review import Charge, Review
from replay.debrief.sailed.track import Track
from replay.debrief.sailed.turns import AFTER_S, AT_MARK_S, BEFORE_S, SailedTurn

TURNS = ("tacks", "gybes", "scrambles")
SLOW, SLOW_S = 0.9, 31  # a slow spell is under this share of target, over this long
SLOW_BLIND = 0.7  # ... or of the leg's own pace, where a lull cannot be told from bad sailing
LAST_TURN_S = 15  # after this much of a turn that overstood, the boat is reaching for the mark
DIP_S, UNPAID = 20, 0.5  # shooting up or down wind in the turn pays for at most half of its dip
DEEP_DIP = 0.8  # a turn that fell to this share of its speed was not free, whatever gust followed
FORESIGHT_ERROR_S = 3.0
ROUNDING_DEG = 40.0  # legs that meet at a smaller change of course had no mark between them


def fallen_behind_s(shortfall: Array) -> float:
    """The most time lost over any run of these seconds. A gust before or after does not pay it."""
    behind_s = np.append(0.0, np.nancumsum(shortfall))
    return float((behind_s - np.minimum.accumulate(behind_s)).max())


def charge_legs(
    track: Track, reviews: list[Review], starts_s: Mapping[int, float], to_marks: Container[int]
) -> list[Review]:
    """The reviews with their charges.

    Legs are known by their first second. `starts_s` has the start's loss for each that begins at a
    gun, and `to_marks` has those that end at a mark and not at a finish.
    """
    ledger = _Ledger(track, reviews)
    charged = [ledger.leg(review, starts_s.get(review.leg.first)) for review in reviews]
    for i, (review, after) in enumerate(pairwise(reviews)):
        if review.leg.first in to_marks and (rounding := ledger.rounding(review, after)):
            charged[i] = replace(charged[i], charges=(*charged[i].charges, rounding))
    return [replace(review, shifts_loss_s=_shifts_loss_s(review)) for review in charged]


class _Ledger:
    def __init__(self, track: Track, reviews: list[Review]) -> None:
        self._track = track
        self._free = np.ones(len(track), dtype=bool)
        self._shortfall = np.full(len(track), np.nan)
        for review in reviews:
            self._shortfall[review.leg.part] = review.shortfall

    def leg(self, review: Review, start_loss_s: float | None) -> Review:
        leg, charges, turns = review.leg, [], []
        if start_loss_s is not None:
            until = leg.first + review.getaway_s
            charges.append(self._claim("start", leg.first, until, start_loss_s))
        ends = [turn.at - BEFORE_S for turn in review.turns[1:]]
        ends += [max(leg.last - LEAD_OUT_S, turn.at + AT_MARK_S) for turn in review.turns[-1:]]
        for turn, until in zip(review.turns, ends, strict=True):
            turn, charge = self._turn(review, turn, until)
            turns.append(turn)
            charges.append(charge)
        charges += self._slow_spells(review)
        charges += self._overstanding(review)
        return replace(review, turns=turns, charges=tuple(charges))

    def rounding(self, review: Review, after: Review) -> Charge | None:
        mark, heading_deg = review.leg.last, self._track.heading_deg
        first, last = (
            max(mark - LEAD_OUT_S, review.leg.first),
            min(mark + LEAD_IN_S, after.leg.last),
        )
        turned_deg = np.ptp(series.bridged(series.unwrapped(heading_deg[first:last])))
        if after.leg.first != mark or not turned_deg > ROUNDING_DEG:
            return None
        for begin, end in series.spans(self._free[first:last]):
            if begin <= mark - first < end:
                loss_s = fallen_behind_s(self._shortfall[first + begin : first + end])
                return self._claim("roundings", first + begin, first + end, loss_s)
        return None

    def _turn(self, review: Review, turn: SailedTurn, until: int) -> tuple[SailedTurn, Charge]:
        measured, leg, overstand = turn.measured, review.leg, review.overstand
        first = turn.at - BEFORE_S
        last = max(min(turn.at + AFTER_S, until), first + 1)
        loss_s, clean = measured["loss_s"], measured["clean"]
        at_mark = measured["rounding"] or turn.at + AFTER_S > leg.last
        if loss_s is None or at_mark or turn.is_circle_on(leg):
            loss_s, clean = fallen_behind_s(self._shortfall[first:last]), False
        if (measured["min_speed_kn"] or 0.0) < DEEP_DIP * turn.entry_kn:
            loss_s = max(loss_s, _dip_loss_s(self._track, turn, last))
        if (
            overstand
            and overstand.distance_m
            and turn is review.turns[-1]
            and leg.first + overstand.first < last
        ):
            last = min(max(turn.at + LAST_TURN_S, leg.first + overstand.first), last)
            most_s = fallen_behind_s(self._shortfall[first:last])
            loss_s = min(loss_s, max(most_s, review.replay.turn_loss_s if review.replay else 0.0))
        charge = self._claim(f"{turn.kind}s" if clean else "scrambles", first, last, loss_s)
        if (was_s := measured["loss_s"]) and (was_m := measured["loss_m"]):
            loss_m = was_m * charge.loss_s / was_s
        else:
            loss_m = charge.loss_s * series.median(review.achieved_kn) * KNOT_MS
        measured = {**measured, "clean": clean, "loss_s": charge.loss_s, "loss_m": number(loss_m)}
        return replace(turn, measured=measured), charge

    def _slow_spells(self, review: Review) -> Iterator[Charge]:
        leg = review.leg
        pace, least = review.pace * np.exp(np.maximum(review.lopsided * review.side, 0)), SLOW
        if not np.isfinite(pace).any():
            pace, least = 1 - review.shortfall, SLOW_BLIND
        pace = np.where((review.settled | review.stopped) & self._free[leg.part], pace, np.nan)
        for first, last in series.spans((series.smooth(pace, SLOW_S) < least) & np.isfinite(pace)):
            if last - first >= SLOW_S:
                loss_s = float((1 - pace[first:last]).sum())
                yield self._claim(f"{leg.kind}_speed", leg.first + first, leg.first + last, loss_s)

    def _overstanding(self, review: Review) -> Iterator[Charge]:
        if review.overstand is None or review.overstand.lost is None:
            return
        free = self._free[review.leg.part] & (
            np.arange(review.leg.duration_s) >= review.overstand.first
        )
        share, lost_s = 1.0, float(review.overstand.lost[free].sum())
        if review.foresight and lost_s > 0:  # that boat did not overstand
            behind_s = max(review.leg.duration_s - review.foresight.time_s, 0.0)
            share = min((behind_s + FORESIGHT_ERROR_S) / lost_s, 1.0)
        for first, last in series.spans(free):
            loss_s = share * float(review.overstand.lost[first:last].sum())
            yield self._claim(
                "overstanding", review.leg.first + first, review.leg.first + last, loss_s
            )

    def _claim(self, cause: str, first: int, last: int, loss_s: float) -> Charge:
        """Losses are rounded here, so that every total is the sum of what is shown."""
        self._free[first:last] = False
        return Charge(cause, first, last, round(max(loss_s, 0.0), 1))


def _dip_loss_s(track: Track, turn: SailedTurn, last: int) -> float:
    """The least that a turn's dip in speed can have lost, whatever shift or gust followed."""
    stw_kn = track.stw_kn[max(turn.at - BEFORE_S, 0) : min(turn.at + DIP_S, last)]
    return UNPAID * float(np.nansum(np.maximum(1 - stw_kn / turn.entry_kn, 0)))


def _shifts_loss_s(review: Review) -> float | None:
    if review.foresight is None or review.replay is None:
        return None
    extra_turning_s = review.loss_s(*TURNS) - review.foresight.turns * review.replay.turn_loss_s
    behind_s = review.leg.duration_s - review.foresight.time_s
    return round(max(behind_s - review.loss_s("overstanding") - max(extra_turning_s, 0.0), 0.0), 1)
