"""An outing's races: as the crew gives them, else as the log says, else as they look."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from advisor.common.units import Array
from replay.debrief import series
from replay.debrief.races.chains import JOIN_S, SailedLegs
from replay.debrief.races.guess import RaceGuesser
from replay.debrief.races.signals import Signals
from replay.debrief.races.window import Span
from replay.debrief.sailed.legs import BEAT_DEG, LEAST_LEG_M, RUN_DEG, Kind, Leg
from replay.debrief.sailed.track import Track

Source = Literal["given", "log", "guess"]

LEAST_LEG_S = 10  # a foiler's reach from the line or to it may be this brief
LEAST_CUT_LEG_S = 45  # less, left over at a gun or a finish, is part of the leg beside it
ONE_TACK = 0.9
LONGEST_LAST_LEG = 0.15  # of the race so far: a log that ends later may have run on past the line
MOST_SILENT_S = JOIN_S  # a leg is not stretched over more silence than this


@dataclass(frozen=True, slots=True)
class Race:
    gun: int  # seconds of the track
    finish: int
    gun_source: Source
    finish_source: Source
    legs: tuple[Leg, ...] = ()  # end to end, from the gun to the finish


def find_races(
    track: Track, legs: list[Leg], form: Array, signals: Signals, given: Sequence[Span] = ()
) -> list[Race]:
    """`form` is as for `SailedLegs`."""
    if not legs:
        return []
    guesser = RaceGuesser(SailedLegs(track, legs, form))
    if given:
        races = list(_as_given(given, legs, guesser, len(track)))
    else:
        races = list(_as_logged(track, guesser, signals))
        logged = list(races)
        for guess in guesser.races():
            apart = all(guess.finish <= race.gun or guess.gun >= race.finish for race in logged)
            if apart and (not logged or (guess.waited and guess.laps)):  # the timer was forgotten
                races.append(Race(guess.gun, guess.finish, "guess", "guess"))
    marks = [round(mark_s - track.start_s) for mark_s in signals.marks_s]

    def with_legs(race: Race) -> Race:
        own = legs_between(track, legs, race.gun, race.finish, marks)
        if own and _ran_on(track, race, own[-1].last):
            finish = guesser.finish_after(race.gun, own[-1].last) or own[-1].last
            return with_legs(replace(race, finish=finish, finish_source="guess"))
        return replace(race, legs=own)

    return sorted((race for race in map(with_legs, races) if race.legs), key=lambda race: race.gun)


def _ran_on(track: Track, race: Race, last: int) -> bool:
    """A timer that ran on well past the last leg does not say when the finish was."""
    after_s = int(np.isfinite(track.stw_kn[last : race.finish]).sum())
    return race.finish_source == "log" and after_s > JOIN_S


def _as_given(
    given: Sequence[Span], legs: list[Leg], guesser: RaceGuesser, length_s: int
) -> Iterator[Race]:
    for gun, finish in given:
        until = min((later for later, _ in given if later and later > (gun or 0)), default=length_s)
        first, last = max(gun or 0, 0), min(until if finish is None else finish, length_s)
        if not (inside := [leg for leg in legs if leg.last > first and leg.first < last]):
            continue
        if finish is None:
            inside[-1] = replace(
                inside[-1], last=guesser.finish_after(first, until) or inside[-1].last
            )
        yield Race(
            first if gun == first else max(inside[0].first, first),
            last if finish == last else min(inside[-1].last, last),
            "given" if gun == first else "guess",
            "given" if finish == last else "guess",
        )


def _as_logged(track: Track, guesser: RaceGuesser, signals: Signals) -> Iterator[Race]:
    guns, stops, last_legs = (
        sorted({round(t_s - track.start_s) for t_s in times_s})
        for times_s in (signals.guns_s, signals.stops_s, signals.last_legs_s)
    )
    guns = [gun for gun in guns if 0 <= gun < len(track)]
    for gun, until in pairwise([*guns, len(track)]):
        stop = next((stop for stop in stops if gun < stop <= until), None)
        last_leg = next((mark for mark in last_legs if gun < mark <= until), None)
        if stop is None and last_leg is not None:
            stop = _end_of_last_leg(track, gun, last_leg, guesser.finish_after(gun, until))
        if stop is not None and guesser.is_finish(gun, stop):
            yield Race(gun, stop, "log", "log")
        elif (finish := guesser.finish_after(gun, until)) is not None:
            yield Race(gun, finish, "log", "guess")


def _end_of_last_leg(track: Track, gun: int, began: int, guessed: int | None) -> int | None:
    """The finish by an organiser's leg numbers, when none follows that of the last leg.

    Its log is cut at the line. If it runs on with no leg sailed, that number meant "finished".
    """
    silent = np.append(np.isnan(track.stw_kn[began:]), True)
    if (lasted_s := int(silent.argmax())) < LONGEST_LAST_LEG * (began - gun):
        return began + lasted_s if lasted_s > LEAST_LEG_S else began
    return began if guessed is None or guessed < began + LEAST_CUT_LEG_S else None


def legs_between(
    track: Track, legs: list[Leg], gun: int, finish: int, marks: Sequence[int] = ()
) -> tuple[Leg, ...]:
    """The legs end to end. What lies between two, such as an offset mark, joins the first."""
    if inside := [mark for mark in marks if gun + LEAST_LEG_S < mark < finish - LEAST_LEG_S]:
        return tuple(_named_leg(track, *ends) for ends in pairwise([gun, *inside, finish]))
    cut = (replace(leg, first=max(leg.first, gun), last=min(leg.last, finish)) for leg in legs)
    joined: list[Leg] = []
    for leg in (leg for leg in cut if leg in legs or leg.duration_s >= LEAST_CUT_LEG_S):
        if not joined or _is_silent(track, joined[-1].last, leg.first):
            joined.append(leg)
        elif _is_same_leg(track, joined[-1], leg):
            joined[-1] = replace(joined[-1], last=leg.last)
        else:
            joined[-1:] = replace(joined[-1], last=leg.first), leg
    if not joined:
        return ()
    if _is_reach(track, gun, joined[0].first):
        joined.insert(0, Leg("reach", gun, joined[0].first))
    elif not _is_silent(track, gun, joined[0].first):
        joined[0] = replace(joined[0], first=gun)
    if _is_reach(track, joined[-1].last, finish):
        joined.append(Leg("reach", joined[-1].last, finish))
    elif finish - joined[-1].last <= JOIN_S and not _is_silent(track, joined[-1].last, finish):
        joined[-1] = replace(joined[-1], last=finish)
    return tuple(joined)


def _named_leg(track: Track, first: int, last: int) -> Leg:
    """A leg between two of the organiser's marks. A brief one is a fetch, whatever its angle."""
    return Leg(
        _kind(track, first, last) if last - first >= LEAST_CUT_LEG_S else "reach", first, last
    )


def _kind(track: Track, first: int, last: int) -> Kind:
    angle_deg = series.median(np.abs(track.twa_deg[first:last]))
    return "beat" if angle_deg < BEAT_DEG else "run" if angle_deg > RUN_DEG else "reach"


def _is_reach(track: Track, first: int, last: int) -> bool:
    """Whether these seconds are one fast, straight reach."""
    part = slice(first, last)
    if last - first < LEAST_LEG_S or _kind(track, first, last) != "reach":
        return False
    if track.sailed_m(part) < LEAST_LEG_M:
        return False
    one_tack = abs(series.mean(track.side[part])) > ONE_TACK
    return one_tack and series.median(track.stw_kn[part]) > series.median(track.stw_kn)


def _is_same_leg(track: Track, before: Leg, leg: Leg) -> bool:
    same_tack = series.mean(track.side[before.part]) * series.mean(track.side[leg.part]) > 0
    return before.kind == leg.kind and (leg.kind != "reach" or same_tack)


def _is_silent(track: Track, first: int, last: int) -> bool:
    return bool(np.isnan(track.stw_kn[first:last]).sum() > MOST_SILENT_S)
