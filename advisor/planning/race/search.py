"""The soonest arrival at every place of one leg, on each tack, and its isochrones.

This is the forward dynamic programme of the Delft thesis, with the tack added to the state so that
turns can be charged. States are expanded in order of time, a slice at once. State `2n + tack`
is place `n` of the graph.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from advisor.common.geo import Vectors
from advisor.common.units import KNOT_MS, Array
from advisor.planning.race.graph import Graph, Grid
from advisor.planning.race.moves import Helm, Indices, States, soonest

FAN = np.exp(1j * np.radians(np.arange(-60, 61, 2.5)))  # either side of the leg
RANGES = np.linspace(0, 1.5, 151)  # in lengths of the leg
INTERVALS_S = (5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 86_400)
MOST_LINES = 10  # on one leg

SLICE_CELLS = 2.0  # a slice is the time to sail this far at the boat's best
TOO_HIGH_DEG = 2.0


def isochrones(
    reached: Reached, begin: complex, end: complex, from_s: float, until_s: float
) -> list[tuple[float, list[Vectors]]]:
    """Each isochrone's time and its lines, which break at a limit."""
    interval_s = next((s for s in INTERVALS_S if s * MOST_LINES >= until_s - from_s), until_s)
    places = begin + (end - begin) * FAN[:, None] * RANGES
    times_s = _times_s(reached, places)
    levels_s = np.arange(from_s // interval_s + 1, until_s / interval_s) * interval_s
    return [(level_s, _lines(places, times_s, level_s)) for level_s in levels_s.tolist()]


def _times_s(reached: Reached, places: Vectors) -> Array:
    from scipy.ndimage import map_coordinates

    at = (places - reached.grid.corner) / reached.grid.cell
    known_s = np.nan_to_num(reached.grid_times_s(), posinf=np.nan)
    return np.asarray(map_coordinates(known_s, [at.real, at.imag], order=1, cval=np.nan))


def _lines(places: Vectors, times_s: Array, level_s: float) -> list[Vectors]:
    passes = (times_s[:, :-1] <= level_s) & (times_s[:, 1:] > level_s)
    rays = np.flatnonzero(passes.any(axis=1))
    near = passes.shape[1] - 1 - passes[rays, ::-1].argmax(axis=1)
    share = (level_s - times_s[rays, near]) / (times_s[rays, near + 1] - times_s[rays, near])
    points = places[rays, near] + share * (places[rays, near + 1] - places[rays, near])
    runs = np.split(points, np.flatnonzero(np.diff(rays) > 1) + 1)
    return [run for run in runs if len(run) > 1]


@dataclass(slots=True)
class Reached:
    states: States
    parent: Indices  # -1 where the leg begins
    goals: Indices  # states, in the order of the next leg's first ones
    grid: Grid
    unknown: list[tuple[complex, float]] = field(default_factory=list)  # met, with no weather

    @property
    def arrivals(self) -> States:
        return self.states.taken(self.goals)

    def path_to(self, goal: int) -> list[int]:
        path = [int(self.goals[goal])]
        while self.parent[path[-1]] >= 0:
            path.append(int(self.parent[path[-1]]))
        return path[::-1]

    def grid_times_s(self) -> Array:
        """The soonest arrival at each point of the grid; infinite where there is none."""
        soonest_s = self.states.t_s.reshape(-1, 2).min(axis=1)
        return np.where(self.grid.numbers >= 0, soonest_s[self.grid.numbers], np.inf)


def search(helm: Helm, graph: Graph, begun: States) -> Reached:
    count, first = 2 * len(graph.places), len(begun.t_s)
    t_s, off_wind_deg = np.full(count, np.inf), np.zeros(count)
    t_s[:first], off_wind_deg[:first] = begun.t_s, begun.off_wind_deg
    states = States(np.repeat(graph.places, 2), t_s, np.arange(count) % 2, off_wind_deg)
    goals = (2 * graph.goals[:, None] + (0, 1)).ravel()
    reached = Reached(states, np.full(count, -1), goals, graph.grid)
    waiting, most_loss_s = np.isfinite(t_s), helm.boat.most_loss_s
    slice_s = SLICE_CELLS * abs(graph.grid.cell) / _best_speed_ms(helm, begun)
    while waiting.any():
        now_s = t_s[waiting].min()
        # An arrival this late is no better than the soonest one and a turn.
        too_late_s = np.minimum(t_s[0::2], t_s[1::2]) + most_loss_s
        if now_s > too_late_s[graph.goals].max():
            break
        due = np.flatnonzero(waiting & (t_s <= now_s + slice_s))
        waiting[due] = False
        due = due[t_s[due] <= too_late_s[due // 2]]
        waiting[_expand(helm, graph, reached, due, too_late_s)] = True
    return reached


def _best_speed_ms(helm: Helm, begun: States) -> float:
    wind, _ = helm.conditions.at(begun.place, np.full(len(begun.t_s), begun.t_s.min()))
    tws_kn = float(np.nan_to_num(np.abs(wind)).max()) / KNOT_MS
    return max(helm.boat.polar.speed_kn(tws_kn, 100.0), 0.5) * KNOT_MS


def _expand(helm: Helm, graph: Graph, reached: Reached, due: Indices, too_late_s: Array) -> Indices:
    """Sails every move from the states that are due, and returns those reached sooner."""
    states = reached.states
    which, nodes = graph.moves_from(due // 2)
    useful = states.t_s[due][which] < too_late_s[nodes]
    which, nodes = which[useful], nodes[useful]
    if not len(nodes):
        return nodes
    moves = helm.sail(states.taken(due), which, graph.places[nodes])
    for lost in np.flatnonzero(np.isnan(moves.wind_ms))[-1:]:
        start = due[which[lost]]
        halfway = (states.place[start] + moves.end.place[lost]) / 2
        reached.unknown.append((complex(halfway), float(states.t_s[start])))
    ends = 2 * nodes + moves.end.tack
    sooner = (moves.end.t_s < states.t_s[ends] - 1e-6) & (moves.too_high_deg < TOO_HIGH_DEG)
    best = np.flatnonzero(sooner)[soonest(ends[sooner], moves.end.t_s[sooner])]
    ends = ends[best]
    states.t_s[ends], states.off_wind_deg[ends] = moves.end.t_s[best], moves.end.off_wind_deg[best]
    reached.parent[ends] = due[which[best]]
    return ends
