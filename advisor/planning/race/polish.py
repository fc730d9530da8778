"""Frees a route from the grid.

Each waypoint is given a few places near its own, and the same dynamic programme finds the best
chain through them, over the whole course at once. The places close in as the gains run out.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil, inf

import numpy as np

from advisor.common.geo import Vectors
from advisor.planning.race.crossings import Crossing
from advisor.planning.race.moves import Helm, Indices, States, on_either_tack, soonest
from advisor.planning.race.walls import Walls

# Of a move where the weather varies: at first, and at most. A longer one could step over a lull.
DIVIDED_CELLS, LONGEST_CELLS = 2.5, 3.2
FIRST_CELLS = 0.5  # how far a waypoint is first tried from its place
MOST_ROUNDS = 40
# The last such distance, and the share of the whole time that earns another round at the same one.
# Weather that varies is dearer to look up, and is not known well enough to repay more.
FINE, COARSE = (0.01, 2e-5), (0.05, 4e-4)
WAYPOINT_S = 0.1  # one that gains less is dropped
PORT_START_S = 0.05  # all else being equal, start with the right of way
_AROUND = np.array([east + 1j * north for east in (-1, 0, 1) for north in (-1, 0, 1)])
_ALONG = np.array([-2, -1, -0.5, 0, 0.5, 1, 2])


@dataclass(frozen=True, slots=True)
class Waypoint:
    """A point of the route, with the move that ends there."""

    place: complex
    leg: int
    cell: complex  # of that leg's grid
    crossing: Crossing | None = None
    t_s: float = 0.0
    tack: int = 0
    gybed: bool = False
    course_deg: float = 0.0
    wind_ms: complex = 0j


Route = list[Waypoint]


def at_the_gun(places: Vectors) -> States:
    states = on_either_tack(places)
    return states._replace(t_s=np.where(states.tack, PORT_START_S, 0.0))


@dataclass(frozen=True, slots=True)
class Polisher:
    helm: Helm
    walls: list[Walls]  # by leg

    def polish(self, route: Route) -> Route | None:
        """The route with its waypoints at their best. None if it proves impossible to sail."""
        uniform = self.helm.conditions.uniform
        best = self._thinned(route) if uniform else self._nudged(_divided(route), FIRST_CELLS / 8)
        cells, (last_cells, worthwhile) = FIRST_CELLS, FINE if uniform else COARSE
        for _ in range(MOST_ROUNDS):
            if best is None or cells < last_cells:
                break
            tried = self._nudged(best, cells)
            gain_s = -inf if tried is None else best[-1].t_s - tried[-1].t_s
            cells /= 1 if gain_s > worthwhile * best[-1].t_s else 2
            best = tried if gain_s > 0 else best
        return (best and self._thinned(best)) if uniform else best

    def _thinned(self, route: Route) -> Route | None:
        """The route without needless waypoints: in uniform weather a move may be of any length."""
        thin = self._best_chain(route, _unmoved(route), skipping=True)
        return thin and self._best_chain(thin, _unmoved(thin), skipping=False)

    def _nudged(self, route: Route, cells: float) -> Route | None:
        choices = [
            point.crossing.slid(point.place, _ALONG * cells * abs(point.cell))
            if point.crossing
            else np.append(point.place + _AROUND * cells * point.cell, straight)
            for point, straight in zip(route, _straightened(route), strict=True)
        ]
        return self._best_chain(route, choices, skipping=False)

    def _best_chain(self, route: Route, choices: list[Vectors], skipping: bool) -> Route | None:
        """The quickest route through one choice for each waypoint.

        `pool` holds the states that the next waypoint may be reached from, and `chains` the
        way to each of them, as nested pairs of a waypoint and the way to the one before.
        """
        pool = at_the_gun(choices[0])
        chains: list[Chain] = [
            (replace(route[0], place=place, tack=tack), None)
            for place, tack in zip(pool.place.tolist(), pool.tack.tolist(), strict=True)
        ]
        pool = pool._replace(place=pool.place + _astride(route[0]))
        for point, places in zip(route[1:], choices[1:], strict=True):
            ends, points, parents = self._reach(pool, point, places, WAYPOINT_S * skipping)
            longer: list[Chain] = [(p, chains[n]) for p, n in zip(points, parents, strict=True)]
            if skipping and point.crossing is None:
                pool = States(*(np.concatenate(both) for both in zip(pool, ends, strict=True)))
                chains += longer
            elif longer:
                pool, chains = ends, longer
            else:
                return None
        return _unwound(chains[int(pool.t_s.argmin())])

    def _reach(
        self, pool: States, point: Waypoint, places: Vectors, toll_s: float
    ) -> tuple[States, list[Waypoint], Indices]:
        """The soonest way to each of `places` on each tack, and where in the pool it came from."""
        which, spot = (index.ravel() for index in np.indices((len(pool.t_s), len(places))))
        ends = places[spot] - _astride(point)
        moves = self.helm.sail(pool, which, ends)
        stopped = self.walls[point.leg].stop(pool.place[which], ends)
        if not self.helm.conditions.uniform:
            stopped |= np.abs(ends - pool.place[which]) > LONGEST_CELLS * abs(point.cell)
        best = soonest(2 * spot + moves.end.tack, np.where(stopped, inf, moves.end.t_s))
        end, reached = moves.end.taken(best), places[spot[best]]
        told = (end.t_s, end.tack, moves.gybed[best], moves.course_deg[best], moves.wind_ms[best])
        points = [
            Waypoint(place, point.leg, point.cell, point.crossing, *rest)
            for place, *rest in zip(*(each.tolist() for each in (reached, *told)), strict=True)
        ]
        return (
            end._replace(place=reached + _astride(point), t_s=end.t_s + toll_s),
            points,
            which[best],
        )


Chain = tuple[Waypoint, "Chain | None"]


def _unwound(chain: Chain | None) -> Route:
    route = []
    while chain is not None:
        route.append(chain[0])
        chain = chain[1]
    return route[::-1]


def _unmoved(route: Route) -> list[Vectors]:
    return [np.array([point.place]) for point in route]


def _astride(point: Waypoint) -> complex:
    return point.crossing.astride if point.crossing else 0j


def _divided(route: Route) -> Route:
    divided = route[:1]
    for before, point in pairwise(route):
        parts = max(ceil(abs(point.place - before.place) / abs(point.cell) / DIVIDED_CELLS), 1)
        between = np.linspace(before.place + _astride(before), point.place, parts + 1)[1:-1]
        divided += [*(replace(point, place=p, crossing=None) for p in between.tolist()), point]
    return divided


def _straightened(route: Route) -> Vectors:
    """Each waypoint's place if every board were straight, which small nudges are slow to find."""
    places = np.array([point.place for point in route])
    sailed_m = np.append(0, np.abs(np.diff(places)).cumsum())
    corners = [bool(p.crossing) or p.tack != after.tack for p, after in pairwise(route)] + [True]
    return np.asarray(np.interp(sailed_m, sailed_m[corners], places[corners]))
