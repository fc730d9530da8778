"""One outing, analysed: its track, its legs, which were raced, and its turns."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import time, tzinfo
from functools import cached_property

import numpy as np

from advisor.common.units import Array
from advisor.polar import Polar
from replay.debrief.formatting import Clock
from replay.debrief.losses.review import Review, review_legs
from replay.debrief.races import find_races
from replay.debrief.sailed.collect import Replayed
from replay.debrief.sailed.legs import Leg, find_legs
from replay.debrief.sailed.track import Track, build_track
from replay.debrief.sailed.turns import SailedTurn, place_turns
from replay.debrief.sailed.wind_steps import Step, measure_steps, without_steps

DAY_S = 86400
LEAST_CUT_LEG_S = 90
PRE_START_S = 300


@dataclass(frozen=True, slots=True)
class Window:
    """The times of day between which the crew says it raced. Either may be open."""

    start: time | None = None
    finish: time | None = None


@dataclass(frozen=True)
class Outing:
    replayed: Replayed
    track: Track
    clock: Clock
    reviews: list[Review]
    races: list[list[Review]]
    turns: list[SailedTurn]
    steps: dict[str, Step]

    @cached_property
    def raced(self) -> list[Review]:
        return [review for race in self.races for review in race]

    @cached_property
    def numbers(self) -> dict[Leg, int]:
        """The raced legs, counted from 1 through the outing."""
        return {review.leg: number for number, review in enumerate(self.raced, 1)}

    def legs_of(self, kind: str) -> list[Review]:
        return [review for review in self.raced if review.leg.kind == kind]

    def turns_of(self, kind: str) -> list[SailedTurn]:
        """The tacks or gybes made while racing, roundings apart."""
        return [turn for review in self.raced for turn in review.turns if turn.kind == kind]

    def against_target(self) -> dict[str, Array]:
        """Columns for the plots and the CSV, a value a second, known on legs only."""
        names = ("target_speed_kn", "target_twa_deg", "target_pct", "lift_deg", "leg")
        columns = {name: np.full(len(self.track), np.nan) for name in names}
        for review in self.reviews:
            number = self.numbers.get(review.leg, np.nan)
            lift_deg = np.nan if review.leg.kind == "reach" else review.lift_deg
            values = (
                review.target_speed_kn,
                review.target_twa_deg,
                100 * review.pace,
                lift_deg,
                number,
            )
            for name, value in zip(names, values, strict=True):
                columns[name][review.leg.part] = value
        return columns


def analyse(
    replayed: Replayed, best: Polar, typical: Polar, zone: tzinfo, window: Window
) -> Outing:
    track = build_track(replayed)
    clock = Clock(track.start_unix_s, zone)
    legs, turns = find_legs(track), place_turns(track, replayed.manoeuvres)
    steps = measure_steps(track, legs, turns)
    track = without_steps(track, legs, steps)
    for gun in (round(gun_s - track.start_s) for gun_s in replayed.guns_s):
        legs = _within(legs, 0, gun - PRE_START_S) + _within(legs, gun, len(track))
    if window != Window():
        legs = _within(legs, *_seconds(window, clock, len(track)))
    reviews = review_legs(track, legs, turns, best, typical)
    doubted = {kind for kind, step in steps.items() if step.untrusted}
    reviews = [replace(r, shifts_loss_s=None) if r.leg.kind in doubted else r for r in reviews]
    races = find_races(reviews) if window == Window() or not reviews else [reviews]
    return Outing(replayed, track, clock, reviews, races, turns, steps)


def _seconds(window: Window, clock: Clock, length_s: int) -> tuple[int, int]:
    """Each time is taken on the day that puts it nearest the outing. With no clock, elapsed."""
    began = clock.moment(0)
    began_s = 0 if began is None else _of_day_s(began.time())
    earliest_s = min((length_s - DAY_S) // 2, 0)
    first, last = (
        open_s if at is None else (_of_day_s(at) - began_s - earliest_s) % DAY_S + earliest_s
        for at, open_s in ((window.start, 0), (window.finish, length_s))
    )
    return first, last


def _of_day_s(at: time) -> int:
    return at.hour * 3600 + at.minute * 60 + at.second


def _within(legs: list[Leg], first: int, last: int) -> list[Leg]:
    cut = (replace(leg, first=max(leg.first, first), last=min(leg.last, last)) for leg in legs)
    return [leg for leg in cut if leg in legs or leg.duration_s >= LEAST_CUT_LEG_S]
