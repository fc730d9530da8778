"""Searches each leg from wherever the one before could end, then polishes the best whole route."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from advisor.errors import UserError
from advisor.planning.race.crossings import Track
from advisor.planning.race.graph import build_graph
from advisor.planning.race.moves import Helm, States
from advisor.planning.race.polish import Polisher, Route, Waypoint, at_the_gun
from advisor.planning.race.search import Reached, search

# The longest path that is searched, in lengths of the leg. The first holds a beat with tacks 116°
# apart; the others are tried only if it holds no way at all.
DETOURS = (1.9, 4.0, 10.0)
OUT_OF_TIME = (
    "Start earlier with --depart, use a longer file, or keep its last values with --hold-last."
)
OUT_OF_AREA = "Use a file that covers the whole course."

Progress = Callable[[float], None]


class NoWayError(UserError):
    """The weather is known, and still the course cannot be sailed."""


@dataclass(frozen=True, slots=True)
class Routed:
    route: Route
    searches: list[Reached]
    hemmed_in: str | None  # why some water was not searched


def find_route(helm: Helm, track: Track, progress: Progress | None = None) -> Routed:
    """The quickest route. Raises UserError if there is none, or the weather does not cover it."""
    legs, spots = len(track.crossings) - 1, track.crossings[0].spots()
    begun = at_the_gun(spots)
    begun.t_s[np.repeat(~track.is_open(spots), 2)] = np.inf
    searches = []
    for leg in range(legs):
        searches.append(_search_leg(helm, track, leg, begun))
        begun = searches[-1].arrivals
        if progress:
            progress((leg + 1) / (legs + 1))
    rough = _traced(track, searches)
    route = Polisher(helm, [track.walls(leg) for leg in range(legs)]).polish(rough)
    for point in route or rough:
        _check_known(helm, point.place, point.t_s, point.leg)
    if route is None:
        raise _failure(helm, searches[-1], legs - 1, "the boat cannot hold the only route found")
    gaps = (_gap(helm, reached) for reached in searches)
    return Routed(_from_the_gun(route), searches, next(filter(None, gaps), None))


def _search_leg(helm: Helm, track: Track, leg: int, begun: States) -> Reached:
    first, end = begun.taken(begun.t_s.argsort()[:1]), track.crossings[leg + 1]
    _check_known(helm, complex(first.place[0]), float(first.t_s[0]), leg)
    _check_known(helm, end.middle, float(first.t_s[0]), leg)
    wind, _ = helm.conditions.at((first.place + end.middle) / 2, first.t_s)
    axis = complex(np.exp(1j * np.angle(np.nan_to_num(wind[0]))))
    for detour in DETOURS:
        reached = search(helm, build_graph(track, leg, axis, detour), begun)
        if np.isfinite(reached.arrivals.t_s).any():
            return reached
        if reached.unknown and not track.area.has_limits:
            break
    limits = ", or the limits leave no way through" if track.area.has_limits else ""
    cause = f"{end.name!r} cannot be reached: the wind is too light or the current too strong"
    raise _failure(helm, reached, leg, cause + limits)


def _check_known(helm: Helm, place: complex, t_s: float, leg: int) -> None:
    if why := helm.conditions.why_unknown(place, t_s):
        cure = OUT_OF_TIME if t_s > helm.conditions.last_s else OUT_OF_AREA
        raise UserError(f"leg {leg + 1}: {why}. {cure}")


def _failure(helm: Helm, reached: Reached, leg: int, otherwise: str) -> UserError:
    conditions = helm.conditions
    for place, t_s in reached.unknown[::-1]:
        if t_s > conditions.last_s or not conditions.why_unknown(place, t_s):
            weather = conditions.weather
            ended = min(weather.wind, weather.current, key=lambda field: field.end_s)
            if np.isfinite(ended.end_s):
                return UserError(
                    f"leg {leg + 1}: {ended.name} ends at {ended.time_text(ended.end_s)}, "
                    f"before the boat can finish. {OUT_OF_TIME}"
                )
    if gap := _gap(helm, reached):
        return UserError(f"leg {leg + 1}: {gap}. {OUT_OF_AREA}")
    return NoWayError(f"leg {leg + 1}: {otherwise}. Check the course and the weather.")


def _gap(helm: Helm, reached: Reached) -> str | None:
    in_time = (met for met in reached.unknown if met[1] <= helm.conditions.last_s)
    return next(filter(None, (helm.conditions.why_unknown(*met) for met in in_time)), None)


def _traced(track: Track, searches: list[Reached]) -> Route:
    """The route, traced back from the soonest finish."""
    route: Route = []
    goal = int(searches[-1].arrivals.t_s.argmin())
    for leg, reached in reversed(list(enumerate(searches))):
        end, cell, states = track.crossings[leg + 1], reached.grid.cell, reached.states
        first, *between, last = reached.path_to(goal)
        place = complex(end.spots()[goal // 2])
        route.append(Waypoint(place, leg, cell, end, states.t_s[last], last % 2))
        route += [
            Waypoint(complex(states.place[n]), leg, cell, None, states.t_s[n], n % 2)
            for n in between[::-1]
        ]
        goal = first
    start = track.crossings[0]
    route.append(Waypoint(complex(start.spots()[goal // 2]), 0, cell, start, 0.0, goal % 2))
    return route[::-1]


def _from_the_gun(route: Route) -> Route:
    """Takes off the handicap that only breaks ties between the first tacks."""
    handicap_s = float(at_the_gun(np.zeros(1, complex)).t_s[route[0].tack])
    return route[:1] + [replace(point, t_s=point.t_s - handicap_s) for point in route[1:]]
