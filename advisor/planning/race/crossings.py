"""A course as a chain of lines to cross.

The start, a gate and the finish are lines already. A mark with a side becomes a line that runs out
from it, half way round the turn that a taut string would make. Each is also a wall: a leg ends just
short of it and the next begins just beyond, so the boat has to come and go on the right sides.
"""

from __future__ import annotations

from cmath import phase, rect
from dataclasses import dataclass, replace
from itertools import pairwise
from math import degrees, radians

import numpy as np

from advisor.common.geo import Position, Vectors
from advisor.common.units import Array
from advisor.course import Area, Gate, Layout, Mark
from advisor.errors import UserError
from advisor.inshore.clearance import ClearanceGrid
from advisor.inshore.shore import Shore, Survey, buoys
from advisor.planning.race.conditions import Plane
from advisor.planning.race.walls import MARGIN_M, Wall, Walls, outline_walls

BERTH_M = 0.5  # a buoy is all but a point: going round it costs the turns and no more
ASTRIDE_M = 0.01
SPOTS = 13  # tried along a line, before polishing slides between them
TOUCHED_DEG = 265.0  # a string that bends this far round a mark is sure to touch it
SHORTEST_LEG_M, LONGEST_LEG_M = 10.0, 500_000.0
MOST_LEGS = 100
# The shore is surveyed this many times the longest leg beyond the marks, in at most so many cells.
SHORE_ROOM, SHORE_CELLS = 1.6, 1000


@dataclass(frozen=True, slots=True)
class Crossing:
    """A line that ends one leg. The boat passes anywhere from `one` to `other`."""

    name: str
    one: complex
    other: complex
    forward: complex = 0j  # of length 1, square to the line; 0 for a point with no side
    wall: Wall | None = None
    buoys: tuple[complex, ...] = ()
    target: Mark | Gate | None = None

    @property
    def middle(self) -> complex:
        return sum(self.buoys) / len(self.buoys) if self.buoys else self.one

    def spots(self) -> Vectors:
        count = 1 if self.one == self.other else SPOTS
        return np.asarray(np.linspace(self.one, self.other, count), complex)

    def slid(self, place: complex, by_m: Array) -> Vectors:
        length_m = abs(self.other - self.one)
        if not length_m:
            return np.array([self.one])
        shares = np.clip((abs(place - self.one) + by_m) / length_m, 0, 1)
        return self.one + np.unique(shares) * (self.other - self.one)

    @property
    def astride(self) -> complex:
        return ASTRIDE_M * self.forward


@dataclass(frozen=True, slots=True)
class Track:
    """A course on its plane. Leg `n` runs from `crossings[n]` to the next."""

    plane: Plane
    layout: Layout
    crossings: tuple[Crossing, ...]
    shore: Survey | None = None

    @property
    def shore_grid(self) -> ClearanceGrid | None:
        return self.shore.grids[0] if self.shore and self.shore.grids else None

    @property
    def area(self) -> Area:
        return replace(self.layout.area, shore=self.shore if self.shore_grid else None)

    def outlines(self) -> list[list[complex]]:
        return [[self.plane.place(p) for p in zone.corners] for zone in self.layout.area.zones]

    def walls(self, leg: int) -> Walls:
        own = [crossing.wall for crossing in self.crossings[leg : leg + 2] if crossing.wall]
        return Walls(
            own + [wall for ring in self.outlines() for wall in outline_walls(ring)],
            self.shore_grid,
        )

    def is_open(self, places: Vectors) -> np.typing.NDArray[np.bool_]:
        waters = self.area.around(self.plane.origin)
        return waters.clearance_m(places.real, places.imag) > MARGIN_M


def lay_track(layout: Layout, start: Position | None = None) -> Track:
    """The lines to cross, from `start` if given, else from the course's own. Raises UserError."""
    origin = start or layout.origin
    if not layout.legs:
        raise UserError("there is no course to plan. Add [[course.marks]] with lat and lon.")
    if origin is None:
        raise UserError("the course has no start. Give --from LAT,LON, or add course.start.")
    if layout.legs > MOST_LEGS:
        raise UserError(f"the course has {layout.legs} legs. Plan {MOST_LEGS} at most: cut laps.")
    plane = Plane(origin)
    targets = [layout.stretch(leg).target for leg in range(layout.legs)]
    places = [0j, *(plane.place(target.position) for target in targets)]
    _check_lengths(places, targets)
    crossings = [Crossing("start", 0j, 0j)]
    if start is None and layout.start is not None:
        ends = plane.place(layout.start.pin), plane.place(layout.start.boat)
        crossings = [_line("start", ends, places[1])]
    for leg, target in enumerate(targets):
        if isinstance(target, Gate):
            ends = plane.place(target.ends[0]), plane.place(target.ends[1])
            crossing = _line(target.name, ends, places[leg + 1] - places[leg])
        else:
            crossing = _rounding(target, *places[leg : leg + 3])
        crossings.append(replace(crossing, target=target))
    track = Track(plane, layout, tuple(crossings))
    _check_open(track)
    return track


def off_the_shore(track: Track, shore: Shore, without_land: str | None = None) -> Track:
    """The same course, kept off land and shallows. Raises UserError if a mark is in shallows."""
    plane, middles = track.plane, np.array([crossing.middle for crossing in track.crossings])
    half_m = float(np.abs(middles).max() + SHORE_ROOM * np.abs(np.diff(middles)).max())
    size = half_m, shore.cell_m(2 * half_m / SHORE_CELLS)
    survey = shore.survey(plane.origin, [size], (plane.origin, *buoys(track.layout)), without_land)
    track = replace(track, shore=survey)
    _check_open(track)
    return track


def _line(name: str, ends: tuple[complex, complex], onward: complex) -> Crossing:
    along = (ends[1] - ends[0]) / abs(ends[1] - ends[0])
    forward = along * (1j if (onward / along).imag > 0 else -1j)
    one, other = ends[0] + BERTH_M * along, ends[1] - BERTH_M * along
    return Crossing(name, one, other, forward, Wall(*ends), ends)


def _rounding(
    mark: Mark, previous: complex, place: complex, following: complex | None = None
) -> Crossing:
    if mark.side is None:
        return Crossing(mark.name, place, place)
    hand = 1 if mark.side == "port" else -1  # anticlockwise leaves it to port
    came = previous - place
    going = -came if following is None else following - place
    swept_deg = (hand * degrees(phase(going / came)) - 90) % 360 + 90
    out = rect(1, phase(came) + hand * radians(swept_deg / 2))
    touched = following is None or swept_deg > TOUCHED_DEG
    room_m = BERTH_M if touched else min(abs(came), abs(going))
    wall = Wall(place, place + out * 2 * max(abs(came), abs(going)))
    one, other = place + out * BERTH_M, place + out * room_m
    return Crossing(mark.name, one, other, out * 1j * hand, wall, (place,))


def _check_lengths(places: list[complex], targets: list[Mark | Gate]) -> None:
    for leg, ((one, other), target) in enumerate(zip(pairwise(places), targets, strict=True), 1):
        length_m, what = abs(other - one), f"leg {leg}, to {target.name!r}, is"
        if length_m < SHORTEST_LEG_M:
            raise UserError(f"{what} only {length_m:.0f} m long. Check where it starts and ends.")
        if length_m > LONGEST_LEG_M:
            raise UserError(
                f"{what} {length_m / 1000:.0f} km long. Check that latitude comes before "
                "longitude, or use advisor passage."
            )


def _check_open(track: Track) -> None:
    waters = track.area.around(track.plane.origin)
    for crossing in track.crossings:
        if not track.is_open(crossing.spots()).any():
            limit = waters.limit_at(crossing.middle.real, crossing.middle.imag)
            raise UserError(
                f"{crossing.name!r} is out of bounds, by {limit!r}. Move it or the limit."
            )
