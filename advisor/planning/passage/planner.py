"""Plans a passage: routes it in several ways, sails each at 60 s steps, and keeps the best."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf
from statistics import fmean

import numpy as np

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS, NAUTICAL_MILE_M
from advisor.errors import UserError
from advisor.planning.passage.boat import PassageBoat
from advisor.planning.passage.coast import Coast
from advisor.planning.passage.helm import Fix, Route, Voyage, sail
from advisor.planning.passage.mesh import GOAL, Mesh, build_mesh, shortest_way
from advisor.planning.passage.places import Place, great_circle, length_m, offsets_m
from advisor.planning.passage.refine import from_direct, refined
from advisor.planning.passage.search import Reach, search
from advisor.planning.passage.waters import HIGHEST_LAT, Waters, find_waters
from advisor.wind.fields import Area, Field, utc_text

OFFING_M = 0.5 * NAUTICAL_MILE_M
SHORTEST_M = 50.0
SLOWEST_MS, PATIENCE_S = 0.5 * KNOT_MS, 10 * 86400.0  # to give up by, in a wind that has no end
BOUND_SHARE = 1.1  # the mesh's few headings make it a little slower than the boat
DETOUR_SHARE = 1.2  # when land adds more than this, the search needs room round the detour
MOST_ROUTED = 6  # members of an ensemble that get a route of their own; all sail every route


@dataclass(frozen=True, slots=True)
class Passage:
    voyage: Voyage  # in the first forecast, which the tracks are for
    track: list[Fix]
    direct: list[Fix] | None  # None if sailing direct does not arrive within the forecast
    methods_s: dict[str, float | None]  # the duration by each way of routing
    reach: Reach
    members: list[tuple[str, list[Fix] | None]]  # the chosen route in every forecast
    offing_m: float
    coast: Coast


@dataclass(frozen=True, slots=True)
class _Sailed:
    route: Route
    track: list[Fix] | None

    @property
    def end_s(self) -> float:
        return _end_s(self.track)


def plan_passage(
    start: Position,
    goal: Position,
    boat: PassageBoat,
    winds: Sequence[Field],
    depart_s: float,
    coast: Coast,
    current: Field | None = None,
    offing_m: float = OFFING_M,
) -> Passage:
    """With several winds, the route that is quickest on average. Raises UserError."""
    _check_ends(start, goal, winds, current, depart_s)
    line = great_circle(start, goal)
    waters, mesh, way = _survey(line, coast, winds[0].area, offing_m)
    if length_m(way) > DETOUR_SHARE * length_m(line):
        waters, mesh, way = _survey(way, coast, winds[0].area, offing_m)
    patience_s = depart_s + PATIENCE_S + length_m(way) / SLOWEST_MS
    voyages = [
        Voyage(
            line[0], line[-1], depart_s, min(wind.end_s, patience_s), boat, wind, current, waters
        )
        for wind in winds
    ]
    first = voyages[0]
    tried, reach = _routes(first, mesh, way)
    best, direct = min(tried.values(), key=lambda sailed: sailed.end_s), tried["direct"]
    if best.track is None:
        raise UserError(_why_not(first, reach))
    routes = [best.route, direct.route] if len(voyages) > 1 else []
    for voyage in voyages[1:MOST_ROUTED]:
        routes.append(min(_routes(voyage, mesh, way)[0].values(), key=lambda s: s.end_s).route)
    tracks = _best_for_all(voyages, routes, direct.end_s) if routes else [best.track]
    methods_s = {name: s.end_s - depart_s if s.track else None for name, s in tried.items()}
    members = [(wind.name, track) for wind, track in zip(winds, tracks, strict=True)]
    track = tracks[0] or best.track
    return Passage(first, track, direct.track, methods_s, reach, members, offing_m, coast)


def _survey(
    line: list[Place], coast: Coast, limit: Area, offing_m: float
) -> tuple[Waters, Mesh, list[Place]]:
    """The waters round a first guess at the way, their mesh, and the shortest way through."""
    waters = find_waters(line, coast, limit, offing_m)
    mesh = build_mesh(waters, line[0], line[-1])
    if (way := line if waters.is_clear(*line) else shortest_way(mesh, waters)) is None:
        raise UserError("the only way to the goal is too narrow. Move the ends to open water.")
    return waters, mesh, way


def _routes(voyage: Voyage, mesh: Mesh, way: list[Place]) -> tuple[dict[str, _Sailed], Reach]:
    def sailed(route: Route) -> _Sailed:
        return _Sailed(route, sail(voyage, route))

    direct = sailed(Route(tuple(way[1:]), by_vmg=True))
    tried = {"direct": direct, "shortest": sailed(replace(direct.route, by_vmg=False))}
    if direct.track:
        tried["waypoints"] = sailed(from_direct(voyage, direct.track))
    best_s = min(each.end_s for each in tried.values()) - voyage.depart_s
    reach = search(voyage, mesh, voyage.depart_s + BOUND_SHARE * best_s)
    if reach.path:
        tried["search"] = sailed(Route(tuple(reach.path[1:])))
        duration_s = float(reach.times_s[GOAL]) - voyage.depart_s
        tried["refined"] = sailed(refined(voyage, reach.path, duration_s))
    return tried, reach


def _best_for_all(
    voyages: list[Voyage], routes: list[Route], direct_s: float
) -> list[list[Fix] | None]:
    """The tracks of the best route on average, of those no slower than direct in the first."""

    def cost(tracks: list[list[Fix] | None]) -> tuple[bool, int, float]:
        ends_s = [track[-1].time_s for track in tracks if track]
        return not tracks[0] or _end_s(tracks[0]) > direct_s, -len(ends_s), fmean(ends_s or [inf])

    return min(([sail(voyage, route) for voyage in voyages] for route in routes), key=cost)


def _end_s(track: list[Fix] | None) -> float:
    return track[-1].time_s if track else inf


def _check_ends(
    start: Position, goal: Position, winds: Sequence[Field], current: Field | None, depart_s: float
) -> None:
    if start.bearing_range(goal)[1] < SHORTEST_M:
        raise UserError("the start and the goal are the same place. Check --from and --to.")
    if max(abs(start.lat), abs(goal.lat)) >= HIGHEST_LAT:
        raise UserError(f"passages are planned up to latitude {HIGHEST_LAT:g}. Check both ends.")
    for field in (*winds, *filter(None, [current])):
        if not field.start_s <= depart_s <= field.end_s:
            problem = field.why_unknown(start.lat, start.lon, depart_s)
            raise UserError(f"{problem}. Choose another --depart, or get a file for that time.")
    for wind in winds:
        for name, end in (("start", start), ("goal", goal)):
            if problem := wind.why_unknown(end.lat, end.lon, depart_s):
                raise UserError(
                    f"the {name} is outside the forecast: {problem}. Check that it is LAT,LON "
                    "with south and west negative, or get a file that covers it."
                )


def _why_not(voyage: Voyage, reach: Reach) -> str:
    left_nm = np.abs(offsets_m(reach.places[reach.times_s < inf], voyage.goal)).min()
    left = f"about {max(left_nm / NAUTICAL_MILE_M, 0.1):.1f} nm short of the goal"
    if voyage.latest_s < voyage.wind.end_s:
        return (
            f"the goal cannot be reached: by {utc_text(voyage.latest_s)} the boat is still {left}, "
            "for want of wind or against the current. Check the forecast and the polar."
        )
    return (
        f"the goal cannot be reached within {voyage.wind.name}: when it ends, at "
        f"{utc_text(voyage.latest_s)}, the boat is at best {left}. Get a longer forecast, "
        "leave earlier, or give --hold-last to assume that its last chart stands."
    )
