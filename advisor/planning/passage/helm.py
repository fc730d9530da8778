"""The helm sails the boat to a waypoint, step by step, through the forecast.

There are two ways to steer. By VMG, after Stelzer and Pröll, each step takes the heading that
closes on the waypoint fastest. Laying it, the boat holds the straight track, allowing for the
current, or else stays on its tack until the layline. Either way the waypoint stays in sight over
clear water, so no tack leads into a bay.

Within a step, vectors are turned so that the wind comes from the positive real axis.
"""

from __future__ import annotations

from cmath import phase, rect
from collections.abc import Iterator
from dataclasses import dataclass
from math import asin, cos, inf, pi, radians
from typing import NamedTuple

import numpy as np

from advisor.planning.passage.boat import CRAB_ROUNDS, LEAST_MS, PassageBoat
from advisor.planning.passage.places import Place, degree_m, moved, offset_m
from advisor.planning.passage.waters import Waters
from advisor.wind.fields import Field

STEP_S = 60.0
RADIUS_M = 2000.0  # by VMG, a waypoint is passed from this near, and the goal is laid
FRETTING_S = 240.0  # two turns so close mean that land blocks the VMG course: lay it instead
ARRIVED_M = 1.0
LEAST_BOARD_S = 1.0  # nearer the layline than this, the boat is on it
SHORT_STEPS = (1.0, 0.25)  # shares of a step to try before giving up a tack for the land

Choice = tuple[float, complex, float]  # angle, velocity over the ground, and for how long at most


@dataclass(frozen=True, slots=True)
class Voyage:
    """One boat between two places, in one forecast."""

    start: Place
    goal: Place
    depart_s: float
    latest_s: float  # the end of the forecast, or of all patience with one that has no end
    boat: PassageBoat
    wind: Field
    current: Field | None
    waters: Waters


@dataclass(frozen=True, slots=True)
class Route:
    waypoints: tuple[Place, ...]  # after the start, ending with the goal
    by_vmg: bool = False  # close on each as fast as can be, rather than lay it


class Fix(NamedTuple):
    """The boat at one moment, and how it sailed the step that led there."""

    place: Place
    time_s: float
    angle: float = 0.0  # radians off the wind, positive on starboard tack; 0 before the start
    ground_ms: complex = 0j
    wind_ms: complex = 0j  # over the water
    pinned: bool = False  # too near land to sail a whole step: short tacks, or at anchor


def sail(voyage: Voyage, route: Route, step_s: float = STEP_S) -> list[Fix] | None:
    """Every step of the way. None if the route crosses land or leaves the forecast."""
    track = [Fix(voyage.start, voyage.depart_s)]
    return track if follow(voyage, track[0], route, step_s, voyage.latest_s, track) else None


def follow(
    voyage: Voyage,
    fix: Fix,
    route: Route,
    step_s: float,
    deadline_s: float,
    track: list[Fix] | None = None,
) -> Fix | None:
    """The arrival, if it is by the deadline. Each step is added to `track`."""
    if not voyage.waters.is_clear(fix.place, *route.waypoints):
        return None
    for waypoint, after in zip(route.waypoints, (*route.waypoints[1:], None), strict=True):
        by_vmg, turned_s = route.by_vmg, -inf
        while fix.place != waypoint:
            if (onward := _step(voyage, fix, waypoint, by_vmg, step_s)) is None:
                return None
            if onward.angle * fix.angle < 0:
                by_vmg, turned_s = by_vmg and fix.time_s - turned_s > FRETTING_S, fix.time_s
            fix = onward
            if fix.time_s > deadline_s:
                return None
            if track is not None:
                track.append(fix)
            passing = route.by_vmg and abs(offset_m(fix.place, waypoint)) < RADIUS_M
            if passing and after is not None and voyage.waters.is_clear(fix.place, after):
                break
    return fix


def _step(voyage: Voyage, fix: Fix, waypoint: Place, by_vmg: bool, step_s: float) -> Fix | None:
    place, time_s, boat = fix.place, fix.time_s, voyage.boat
    wind_ms, current_ms = voyage.wind.at(place.lat, place.lon, time_s), 0j
    if wind_ms != wind_ms:
        return None
    if voyage.current:
        current_ms = voyage.current.at(place.lat, place.lon, time_s)
        current_ms = current_ms if current_ms == current_ms else 0j
    wind_ms -= current_ms
    tws_ms = abs(wind_ms)
    eye = -wind_ms / tws_ms if tws_ms else 1 + 0j
    east_m, north_m = degree_m(cos(radians(place.lat)))
    away_m = complex((waypoint.lon - place.lon) * east_m, (waypoint.lat - place.lat) * north_m)
    if abs(away_m) < ARRIVED_M:
        return fix._replace(place=waypoint)
    ahead_m, stream_ms = away_m / eye, current_ms / eye
    for angle, ground_ms, most_s in _choices(boat, tws_ms, ahead_m, stream_ms, fix.angle, by_vmg):
        on_line = abs((ground_ms / ahead_m).imag) < 1e-3 * (ground_ms / ahead_m).real
        ground_ms *= eye
        for share in SHORT_STEPS:
            sailed_s = min(step_s * share, most_s)
            if on_line:
                done = sailed_s * abs(ground_ms) / abs(away_m)
                there = waypoint if done > 1 - 1e-9 else place.towards(waypoint, done)
            else:
                there = moved(place, sailed_s * ground_ms)
            if on_line or voyage.waters.is_clear(place, there, waypoint):
                sailed_s += _loss_s(boat, fix.angle, angle)
                return Fix(there, time_s + sailed_s, angle, ground_ms, wind_ms)
    return _pinned(boat, fix, waypoint, away_m, wind_ms, current_ms, step_s)


def _choices(
    boat: PassageBoat,
    tws_ms: float,
    ahead_m: complex,
    stream_ms: complex,
    angle: float,
    by_vmg: bool,
) -> Iterator[Choice]:
    """Ways to sail the next step, the best first."""
    if by_vmg and abs(ahead_m) > RADIUS_M:
        yield _closing(boat, tws_ms, ahead_m, stream_ms, angle)
    beat, run = boat.targets(tws_ms)
    straight = _straight(boat, tws_ms, ahead_m, stream_ms, beat, run)
    target = beat if ahead_m.real > 0 else run
    # With no tack yet, start on the one that points nearer.
    target = target if (angle or ahead_m.imag) >= 0 else -target
    board_ms = rect(boat.speed_ms(tws_ms, target), target)
    this_ms, other_ms = board_ms + stream_ms, board_ms.conjugate() + stream_ms
    if spread := (this_ms.conjugate() * other_ms).imag:
        this_s = (ahead_m.conjugate() * other_ms).imag / spread
        other_s = (this_ms.conjugate() * ahead_m).imag / spread
        loss_s = boat.tack_loss_s if ahead_m.real > 0 else boat.gybe_loss_s
        between = this_s > -LEAST_BOARD_S and other_s > 0
        straight_s = straight[2] + _loss_s(boat, angle, straight[0]) if straight else inf
        if between and this_s + other_s + loss_s < straight_s:
            if this_s > LEAST_BOARD_S:
                yield target, this_ms, this_s
            yield -target, other_ms, other_s
            return
    # A current that cannot be stemmed carries the boat off, while it closes as best it can.
    yield straight or _closing(boat, tws_ms, ahead_m, stream_ms, angle)


def _straight(
    boat: PassageBoat, tws_ms: float, ahead_m: complex, stream_ms: complex, beat: float, run: float
) -> Choice | None:
    course = ahead_m / abs(ahead_m)
    angle, stream = phase(course), stream_ms / course
    speed_ms = boat.speed_ms(tws_ms, min(max(abs(angle), beat), run) if stream else angle)
    for _ in range(CRAB_ROUNDS if stream else 0):
        if speed_ms <= abs(stream.imag):
            return None
        angle = phase(course * rect(1, -asin(stream.imag / speed_ms)))
        speed_ms = boat.speed_ms(tws_ms, angle)
    ground_ms = rect(speed_ms, angle) + stream_ms
    closing_ms = (ground_ms / course).real
    if closing_ms < LEAST_MS or abs((ground_ms / course).imag) > 0.2 * closing_ms:
        return None
    return angle, ground_ms, abs(ahead_m) / closing_ms


def _closing(
    boat: PassageBoat, tws_ms: float, ahead_m: complex, stream_ms: complex, angle: float
) -> Choice:
    """The best VMG to the waypoint. The other tack must win by a margin that grows near it."""
    bearing = phase(ahead_m)
    this, other = boat.closing_angles(tws_ms, bearing)[:: 1 if angle >= 0 else -1]
    this_ms, other_ms = boat.speed_ms(tws_ms, this), boat.speed_ms(tws_ms, other)
    margin = 1 + RADIUS_M / abs(ahead_m) if angle else 1
    if other_ms * cos(other - bearing) > margin * this_ms * cos(this - bearing):
        this, this_ms = other, other_ms
    most_s = abs(ahead_m) / this_ms / 2 if this_ms else inf
    return this, rect(this_ms, this) + stream_ms, max(most_s, STEP_S)


def _loss_s(boat: PassageBoat, before: float, after: float) -> float:
    if before * after >= 0:
        return 0.0
    return boat.tack_loss_s if abs(before - after) < pi else boat.gybe_loss_s


def _pinned(
    boat: PassageBoat,
    fix: Fix,
    waypoint: Place,
    away_m: complex,
    wind_ms: complex,
    current_ms: complex,
    step_s: float,
) -> Fix:
    """A step with no room for a board: a short tack each minute, or at anchor in a foul tide."""
    course = away_m / abs(away_m)
    vectors = np.array([[course], [wind_ms + current_ms], [current_ms]])
    speed_ms = float(boat.made_good_ms(*vectors)[0]) * STEP_S / (STEP_S + boat.tack_loss_s)
    done = step_s * speed_ms / abs(away_m)
    there = waypoint if done >= 1 else fix.place.towards(waypoint, done)
    return Fix(
        there, fix.time_s + step_s / max(done, 1), fix.angle, speed_ms * course, wind_ms, True
    )
