"""A fleet's races, each with its wind, its line and how every boat sailed every leg."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from advisor.common.geo import vector
from advisor.common.units import Array
from replay.debrief import series
from replay.debrief.fleet.boats import Session
from replay.debrief.fleet.course import Times, sailed_courses
from replay.debrief.fleet.gaps import Sailing, Split, sail_leg, split_times
from replay.debrief.fleet.line import LEAST_FOR_LINE, start_line
from replay.debrief.fleet.marks import FleetMark
from replay.debrief.fleet.vanes import Vanes
from replay.debrief.fleet.wind import Across, FleetWind, MeasuredWind, fleet_wind, rough_wind
from replay.debrief.races.find import Source
from replay.debrief.races.start import StartLine
from replay.debrief.races.window import Span


@dataclass(frozen=True, slots=True)
class FleetLeg:
    mark: FleetMark
    times_s: Times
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
    def line_is_shown(self) -> bool:
        """If not, `line` only runs through the boat that was furthest forward."""
        return self.line_is_logged or len(self.legs[0].times_s) >= LEAST_FOR_LINE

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


def fleet_races(
    session: Session,
    measured: Sequence[MeasuredWind],
    given: Sequence[Span] = (),
    rough_deg: float | None = None,
) -> Iterator[FleetRace]:
    """A rough wind finds the legs, and the boats on those legs then give a better one."""
    rough = rough_wind(session, measured, rough_deg)
    courses = list(sailed_courses(session, rough.twd_deg, given))
    wind = fleet_wind(rough, Vanes(session.tracks, courses))
    for course in courses:
        legs = []
        for mark, times_s in course.legs:
            sailed, across = sail_leg(session, wind, mark, times_s)
            legs.append(FleetLeg(mark, times_s, sailed, split_times(sailed), across))
        line, is_logged = start_line(session, float(wind.twd_deg[course.gun]), course)
        sources = course.gun_source, course.finish_source
        yield FleetRace(session, wind, course.gun, *sources, line, is_logged, legs)
