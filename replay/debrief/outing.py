"""One outing, analysed: its track, its races, their legs and starts, and its turns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property

import numpy as np

from advisor.common.units import Array
from advisor.messages import number
from advisor.polar import Polar
from replay.debrief import series
from replay.debrief.formatting import Clock
from replay.debrief.losses.ledger import charge_legs
from replay.debrief.losses.review import Review, review_legs
from replay.debrief.losses.tide import is_uneven
from replay.debrief.races.chains import SailedLegs
from replay.debrief.races.find import Race, find_races
from replay.debrief.races.start import Start, judge_start
from replay.debrief.races.window import Window
from replay.debrief.sailed.collect import Replayed
from replay.debrief.sailed.legs import Leg, find_legs
from replay.debrief.sailed.track import Track, build_track
from replay.debrief.sailed.turns import SailedTurn, find_turns, place_turns
from replay.debrief.sailed.wind_steps import Step, measure_steps, without_steps
from replay.debrief.schema import Timed


@dataclass(frozen=True, slots=True)
class Call:
    """What the advisor said from `t_s` until the next call."""

    t_s: float
    action: str
    reason: str

    @property
    def said(self) -> tuple[str, str]:
        return self.action, self.reason


@dataclass(frozen=True)
class Outing:
    replayed: Replayed
    track: Track
    clock: Clock
    reviews: list[Review]  # every leg, in order
    raced: list[Review]  # those that count: in a race, or on a day with none, sailed in earnest
    races: list[Race]
    starts: list[Start | None]  # one for each race; None where the gun is only a guess
    turns: list[SailedTurn]
    steps: dict[str, Step]
    calls: Sequence[Call] = ()  # on the legs that count

    @cached_property
    def numbers(self) -> dict[Leg, int]:
        """The legs that count, numbered from 1 through the outing."""
        return {review.leg: n for n, review in enumerate(self.raced, 1)}

    def race_at(self, second: int) -> int | None:
        """The race's number, from 1."""
        numbers = (n for n, race in enumerate(self.races, 1) if race.gun <= second < race.finish)
        return next(numbers, None)

    def timed(self, outing_number: int, second: int) -> Timed:
        start_s = number(self.track.start_s + second)
        return {"outing": outing_number, "time": self.clock.iso(second), "start_s": start_s}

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
            lift_deg = np.nan if review.leg.kind == "reach" else review.lift_deg
            values = (
                review.target_speed_kn,
                review.target_twa_deg,
                100 * review.pace,
                lift_deg,
                self.numbers.get(review.leg, np.nan),
            )
            for name, value in zip(names, values, strict=True):
                columns[name][review.leg.part] = value
        return columns


def analyse(
    replayed: Replayed,
    best: Polar,
    typical: Polar,
    zone: tzinfo,
    windows: Sequence[Window] = (),
    rough_twd_deg: float | None = None,
) -> Outing:
    track = build_track(replayed, rough_twd_deg)
    clock = Clock(track.start_unix_s, zone)
    found = find_legs(track)
    turns = find_turns(track) if track.wind_is_guessed else place_turns(track, replayed.manoeuvres)
    steps = measure_steps(track, found, turns)
    track = without_steps(track, found, steps)

    form = track.stw_kn
    if not track.wind_is_guessed:
        form = series.ratio(form, typical.speed_kn(track.lagged_tws_kn, np.abs(track.twa_deg)))
    given = [window.seconds(clock, len(track)) for window in windows]
    races = find_races(track, found, form, replayed.signals, given)
    if not given and any(message.name == "trial" for _, message in replayed.practice):
        races = [race for race in races if race.gun_source != "guess"]  # it was a training day
    counted = [leg for race in races for leg in race.legs]
    if found and not races and not given:
        day = SailedLegs(track, found, form)
        counted = [leg for leg in found if not day.is_slack(leg)]
    spare = [x for x in found if all(x.last <= leg.first or x.first >= leg.last for leg in counted)]

    legs = sorted([*counted, *spare], key=lambda leg: leg.first)
    reviews = review_legs(track, legs, turns, best, typical)
    starts = [_start(track, race, reviews, replayed) for race in races]
    judged = {race.gun: start for race, start in zip(races, starts, strict=True) if start}
    starts_s = {gun: start.loss_s for gun, start in judged.items()}
    reviews = [
        r.restarted(start.restart_s)
        if (start := judged.get(r.leg.first)) and start.restart_s
        else r
        for r in reviews
    ]
    firsts = {leg.first for leg in counted}
    last_legs = {race.legs[-1].first for race in races}
    reviews = charge_legs(track, reviews, starts_s, firsts - last_legs)
    doubted = {kind for kind, step in steps.items() if step.untrusted}
    reviews = [  # where the route cannot be judged, neither can the shifts or the calls
        replace(r, shifts_loss_s=None, replay=None)
        if r.leg.kind in doubted or is_uneven(track, r)
        else r
        for r in reviews
    ]
    charged = {turn.at: turn for review in reviews for turn in review.turns}
    raced = [review for review in reviews if review.leg.first in firsts]
    turns = [charged.get(turn.at, turn) for turn in turns]
    return Outing(replayed, track, clock, reviews, raced, races, starts, turns, steps)


def _start(track: Track, race: Race, reviews: list[Review], replayed: Replayed) -> Start | None:
    first = next((review for review in reviews if review.leg.first == race.gun), None)
    if first is None or race.gun_source == "guess":
        return None
    line = replayed.signals.line_at(track.start_s + race.gun)
    return judge_start(track, first, line, replayed.signals.antenna_to_bow_m)
