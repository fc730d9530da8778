"""The races that a fleet sailed: the gun that most agree on, and each boat's time at each mark."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from advisor.common.units import Array, wrap180
from replay.debrief import series
from replay.debrief.fleet.boats import Session
from replay.debrief.fleet.marks import FleetMark, find_marks, passings_s, with_last_reach
from replay.debrief.races.find import Race, Source, find_races, legs_between
from replay.debrief.races.signals import SYNC_S, Signals
from replay.debrief.races.window import Span
from replay.debrief.sailed.legs import Leg, find_legs
from replay.debrief.sailed.track import Track

LATE_FINISH = 0.6  # a boat may finish this share of the usual race after the usual finish

Times = dict[int, tuple[float, float]]  # each boat's seconds at the two ends of a leg


@dataclass(frozen=True, slots=True)
class Course:
    """Boats are known by their place in the session."""

    gun: int
    gun_source: Source
    finish_source: Source
    legs: list[tuple[FleetMark, Times]]


@dataclass(frozen=True, slots=True)
class _Boat:
    track: Track
    signals: Signals
    legs: list[Leg]


def sailed_courses(session: Session, twd_deg: Array, given: Sequence[Span]) -> Iterator[Course]:
    """`twd_deg` need only be good enough to tell a beat from a reach."""
    boats = []
    for log, track in zip(session.logs, session.tracks, strict=True):
        track = replace(track, twd_deg=twd_deg % 360, twa_deg=wrap180(twd_deg - track.heading_deg))
        boats.append(_Boat(track, log.signals, find_legs(track)))
    heard_s = _distinct(sorted(gun_s for boat in boats for gun_s in boat.signals.guns_s))
    named = [gun for gun, _ in given if gun is not None]
    agreed = list(_agreed([_own_races(boat, heard_s, named) for boat in boats], session.tracks))
    for i, races in enumerate(agreed):
        best = [race for race in races.values() if race.gun_source != "guess"] or [*races.values()]
        gun = round(float(np.median([race.gun for race in best])))
        usual_s = float(np.median([race.finish - gun for race in races.values()]))
        until = min(
            round(gun + (1 + LATE_FINISH) * usual_s),
            len(twd_deg),
            *(race.gun for after in agreed[i + 1 :] for race in after.values()),
            *(end for begin, end in given if end is not None and end > gun >= (begin or 0)),
        )
        if legs := _round_the_course(boats, races, gun, until):
            timed = all(_logged_s(boats[b], gun, races.get(b)) for b in legs[-1][1])
            yield Course(gun, best[0].gun_source, "log" if timed else "guess", legs)


def _own_races(boat: _Boat, heard_s: list[float], named: list[int]) -> list[Race]:
    """From the guns that were named, else its own, else other boats'. Each finish is its own."""
    guns_s = [boat.track.start_s + gun for gun in named] or boat.signals.guns_s or heard_s
    found = find_races(
        boat.track, boat.legs, boat.track.sog_kn, replace(boat.signals, guns_s=guns_s)
    )
    return [replace(r, gun_source="given") for r in found if r.gun in named] if named else found


def _distinct(guns_s: list[float]) -> list[float]:
    return [gun_s for i, gun_s in enumerate(guns_s) if not i or gun_s - guns_s[i - 1] > SYNC_S]


def _agreed(own_races: list[list[Race]], tracks: list[Track]) -> Iterator[dict[int, Race]]:
    """Each spell in which half the boats then logging were racing, with each one's own race."""
    racing, logging = np.zeros(len(tracks[0])), np.zeros(len(tracks[0]))
    for races, track in zip(own_races, tracks, strict=True):
        logging += _between_fixes(track)
        for race in races:
            racing[race.gun : race.finish] += 1
    for first, last in series.spans((racing > 0) & (2 * racing >= logging)):
        then = {
            boat: race
            for boat, races in enumerate(own_races)
            for race in races
            if 2 * (min(race.finish, last) - max(race.gun, first)) > race.finish - race.gun
        }
        if then:
            yield then


def _between_fixes(track: Track) -> series.Mask:
    known = np.isfinite(track.place_m)
    return np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]


def _round_the_course(
    boats: list[_Boat], races: dict[int, Race], gun: int, until: int
) -> list[tuple[FleetMark, Times]]:
    tracks = [boat.track for boat in boats]
    logged = {b: _logged_s(boats[b], gun, race) for b, race in races.items()}
    sailed = [
        legs_between(tracks[b], boats[b].legs, gun, min(race.finish, until), logged[b][:-1])
        for b, race in races.items()
    ]
    if not any(sailed):
        return []

    def passed(marks: list[FleetMark]) -> dict[int, list[float]]:
        return {b: passings_s(track, marks, gun, until) for b, track in enumerate(tracks)}

    marks = find_marks([tracks[b] for b in races], sailed)
    passed_s = passed(marks)
    if not any(logged.values()) and (longer := with_last_reach(tracks, marks, passed_s)):
        marks, passed_s = longer, passed(longer)
    for b, own in logged.items():
        if len(own) == len(marks):  # a log that died on the last leg has no finish
            short_m = ((marks[-1].place_m - tracks[b].place_m[own[-1] - 1]) / marks[-1].inward).real
            passed_s[b] = list(map(float, own[:-1] if short_m > marks[-1].near_m else own))
    legs = []
    for i, mark in enumerate(marks):
        times_s = {
            b: (own[i - 1] if i else gun, own[i]) for b, own in passed_s.items() if len(own) > i
        }
        if times_s:
            legs.append((mark, times_s))
    return legs


def _logged_s(boat: _Boat, gun: int, race: Race | None) -> list[int]:
    """The organiser's times at the marks and the finish, if the boat's log has them."""
    if race is None or race.finish_source != "log":
        return []
    marks = [round(mark_s - boat.track.start_s) for mark_s in boat.signals.marks_s]
    marks = [mark for mark in marks if gun < mark < race.finish]
    return [*marks, race.finish] if marks else []
