"""A fleet's races: the gun that most boats agree on, the start, and each boat round the course."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from advisor.common.geo import vector
from advisor.common.units import Array, wrap180
from replay.debrief import series
from replay.debrief.fleet.boats import Session
from replay.debrief.fleet.gaps import Sailing, Split, sail_leg, split_times
from replay.debrief.fleet.marks import FleetMark, find_marks, passings_s, with_last_reach
from replay.debrief.fleet.wind import Across, FleetWind
from replay.debrief.races.find import Race, Source, find_races, legs_between
from replay.debrief.races.signals import SYNC_S
from replay.debrief.races.start import StartLine
from replay.debrief.races.window import Span
from replay.debrief.sailed.legs import find_legs
from replay.debrief.sailed.track import Track

LATE_FINISH = 0.6  # a boat may finish this share of the usual race after the usual finish
LEAST_FOR_LINE, LEAST_LINE_M = 5, 20.0  # boats, for their row to show how the line lay
MOST_SKEW_DEG = 25.0
FRONT_ROW_PCT, IN_ROW_M = 85, 100.0


@dataclass(frozen=True, slots=True)
class FleetLeg:
    mark: FleetMark
    times_s: dict[int, tuple[float, float]]  # each boat's seconds at its two ends
    sailed: dict[int, Sailing]
    splits: dict[int, Split]
    across: Across

    @property
    def part(self) -> slice:
        """From the first boat's beginning it to the last's ending it."""
        began_s, ended_s = zip(*self.times_s.values(), strict=True)
        return slice(int(min(began_s)), int(max(ended_s)) + 1)

    def order(self) -> list[int]:
        return sorted(self.times_s, key=lambda boat: self.times_s[boat][1])


@dataclass(frozen=True, slots=True)
class FleetRace:
    """Boats are known by their place in the session."""

    session: Session
    wind: FleetWind
    gun: int
    gun_source: Source
    finish_source: Source
    line: StartLine
    line_is_logged: bool
    legs: list[FleetLeg]

    @property
    def finish(self) -> int:
        return max(int(leg.part.stop) for leg in self.legs)

    def order(self) -> list[int]:
        """The boats at the finish, and then those that got furthest."""
        return list(dict.fromkeys(boat for leg in reversed(self.legs) for boat in leg.order()))

    def behind_s(self) -> dict[int, Array]:
        """At each second from the gun: how long ago the leader was as far round as each boat is."""
        seconds = np.arange(self.gun, self.finish)
        rounds = {boat: np.full(len(seconds), np.nan) for boat in self.order()}
        for number, leg in enumerate(self.legs):
            axis, wind_deg = leg.mark.inward, series.mean(self.wind.twd_deg[leg.part])
            if leg.mark.kind != "reach" and np.isfinite(wind_deg):
                axis = vector(wind_deg)  # boats on one rung of the ladder are level
            for boat, ends_s in leg.times_s.items():
                along_m = (
                    series.bridged_points(self.session.tracks[boat].place_m)[seconds] / axis
                ).real
                from_m, to_m = np.interp(ends_s, seconds, along_m)
                on = (seconds >= ends_s[0]) & (seconds <= ends_s[1])
                rounds[boat][on] = number + np.clip(
                    (along_m[on] - from_m) / (to_m - from_m or 1.0), 0, 1
                )
        leader = np.maximum.accumulate(np.nan_to_num(np.fmax.reduce(list(rounds.values()))))
        leader += 1e-9 * np.arange(len(seconds))
        return {
            boat: np.maximum(seconds - np.interp(own, leader, seconds), 0)
            for boat, own in rounds.items()
        }


def fleet_races(session: Session, wind: FleetWind, given: Sequence[Span]) -> Iterator[FleetRace]:
    tracks = [
        replace(t, twd_deg=wind.twd_deg % 360, twa_deg=wrap180(wind.twd_deg - t.heading_deg))
        for t in session.tracks
    ]
    session, legs = replace(session, tracks=tracks), [find_legs(track) for track in tracks]
    guns_s = sorted(gun_s for log in session.logs for gun_s in log.signals.guns_s)
    own_races = []
    for log, track, own in zip(session.logs, tracks, legs, strict=True):
        signals = (
            log.signals if log.signals.guns_s else replace(log.signals, guns_s=_distinct(guns_s))
        )
        if named := [gun for gun, _ in given if gun is not None]:  # each boat has its own finish
            signals = replace(signals, guns_s=[track.start_s + gun for gun in named])
        its = find_races(track, own, track.sog_kn, signals)
        own_races.append(
            [replace(r, gun_source="given") for r in its if r.gun in named] if named else its
        )
    agreed = list(_agreed(own_races, tracks))
    for i, races in enumerate(agreed):
        best = [race for race in races.values() if race.gun_source != "guess"] or [*races.values()]
        gun = round(float(np.median([race.gun for race in best])))
        usual_s = float(np.median([race.finish - gun for race in races.values()]))
        later = [race.gun for after in agreed[i + 1 :] for race in after.values()]
        ends = [
            finish for begin, finish in given if finish is not None and finish > gun >= (begin or 0)
        ]
        until = min(round(gun + (1 + LATE_FINISH) * usual_s), len(tracks[0]), *later, *ends)
        logged = {boat: _logged_s(session, boat, gun, race) for boat, race in races.items()}
        sailed = [
            legs_between(tracks[b], legs[b], gun, min(race.finish, until), logged[b][:-1])
            for b, race in races.items()
        ]
        if not any(sailed):
            continue
        marks = find_marks([tracks[boat] for boat in races], sailed)
        times_s = {boat: passings_s(track, marks, gun, until) for boat, track in enumerate(tracks)}
        if not any(logged.values()) and (longer := with_last_reach(tracks, marks, times_s)):
            marks, times_s = (
                longer,
                {b: passings_s(t, longer, gun, until) for b, t in enumerate(tracks)},
            )
        official = {boat: own for boat, own in logged.items() if len(own) == len(marks)}
        times_s |= {boat: list(map(float, own)) for boat, own in official.items()}
        if found := list(_legs(session, wind, marks, gun, times_s)):
            line, is_logged = _line(session, wind, gun, marks[0], list(found[0].times_s))
            finish_source: Source = "log" if len(official) >= len(found[-1].times_s) else "guess"
            yield FleetRace(
                session, wind, gun, best[0].gun_source, finish_source, line, is_logged, found
            )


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

        def shared_s(race: Race, first: int = first, last: int = last) -> int:
            return min(race.finish, last) - max(race.gun, first)

        best = {boat: max(races, key=shared_s) for boat, races in enumerate(own_races) if races}
        if races_then := {
            b: race for b, race in best.items() if 2 * shared_s(race) > race.finish - race.gun
        }:
            yield races_then


def _between_fixes(track: Track) -> series.Mask:
    known = np.isfinite(track.place_m)
    return np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]


def _logged_s(session: Session, boat: int, gun: int, race: Race) -> list[int]:
    """The organiser's times at the marks and the finish, if the boat's log has them."""
    start_s = session.tracks[boat].start_s
    marks = [round(mark_s - start_s) for mark_s in session.logs[boat].signals.marks_s]
    marks = [mark for mark in marks if gun < mark < race.finish]
    return [*marks, race.finish] if marks and race.finish_source == "log" else []


def _legs(
    session: Session,
    wind: FleetWind,
    marks: list[FleetMark],
    gun: int,
    passed_s: dict[int, list[float]],
) -> Iterator[FleetLeg]:
    for i, mark in enumerate(marks):
        times_s = {
            b: (own[i - 1] if i else gun, own[i]) for b, own in passed_s.items() if len(own) > i
        }
        if times_s:
            sailed, across = sail_leg(session, wind, mark, times_s)
            yield FleetLeg(mark, times_s, sailed, split_times(sailed), across)


def _line(
    session: Session, wind: FleetWind, gun: int, mark: FleetMark, boats: list[int]
) -> tuple[StartLine, bool]:
    """The line as some boat logged it, else along the fleet's front row at the gun."""
    places_m = np.array(
        [series.bridged_points(session.tracks[boat].place_m)[gun] for boat in boats]
    )
    middle_m = complex(np.median(places_m.real), np.median(places_m.imag))
    for log in session.logs:
        line = log.signals.line_at(session.tracks[0].start_s + gun)
        if line and (laid := StartLine.of(line, session.origin, mark.place_m)).is_near(middle_m):
            return laid, True
    ahead = vector(float(wind.twd_deg[gun]))
    if mark.kind != "beat":
        ahead = vector(
            series.mean_direction(np.array([t.heading_deg[gun] for t in session.tracks]))
        )
    ahead = mark.inward if np.isnan(ahead) else ahead
    row_m = (places_m - middle_m) / ahead
    row_m = row_m[np.abs(row_m.real) <= max(IN_ROW_M, np.abs(row_m.real).min())]
    if len(row_m) >= LEAST_FOR_LINE and np.ptp(row_m.imag) > LEAST_LINE_M:
        skew = np.arctan(np.polyfit(row_m.imag, row_m.real, 1)[0])
        turn = np.exp(-1j * np.clip(skew, *np.radians([-MOST_SKEW_DEG, MOST_SKEW_DEG])))
        ahead, row_m = complex(ahead * turn), row_m / turn
    front_m = float(np.percentile(row_m.real, FRONT_ROW_PCT))
    ends_m = row_m.imag.max() + LEAST_LINE_M / 2, row_m.imag.min() - LEAST_LINE_M / 2
    pin_m, boat_m = (middle_m + ahead * complex(front_m, left_m) for left_m in ends_m)
    return StartLine(pin_m, boat_m, ahead), False
