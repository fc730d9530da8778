"""The places that one leg may pass through, and the straight moves between them.

A square grid, turned to the wind, covers an ellipse round the leg. Each point is joined to its
neighbours in 120 directions. More points stand on the leg's two lines, close round their buoys and
along every limit, so that no route is lengthened much by having to keep to the grid.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, gcd, hypot

import numpy as np
from numpy.typing import NDArray

from advisor.common.geo import Vectors
from advisor.planning.race.crossings import BERTH_M, Crossing, Track
from advisor.planning.race.moves import Indices
from advisor.planning.race.walls import MARGIN_M, Wall, distance_m

CELLS = 76  # along the ellipse
REACH = 7.9  # of a move, in cells
_SPAN = range(-int(REACH), int(REACH) + 1)
_STEPS = np.array([(i, j) for i in _SPAN for j in _SPAN if gcd(i, j) == 1 and hypot(i, j) < REACH])
_RING = 1.4 * BERTH_M * np.exp(1j * np.radians(np.arange(30, 360, 60)))


@dataclass(frozen=True, slots=True)
class Grid:
    corner: complex
    cell: complex  # one step along the first axis; the second is to its left
    numbers: Indices  # of the place at each point, or -1


@dataclass(frozen=True, slots=True)
class Graph:
    """Places and moves. The spots where the leg begins come first, then those where it ends."""

    places: Vectors
    goals: Indices
    first_move: Indices  # the moves from place n lead to `leads_to[first_move[n]:first_move[n+1]]`
    leads_to: Indices
    grid: Grid

    def moves_from(self, nodes: Indices) -> tuple[Indices, Indices]:
        """For each move, its index in `nodes` and the place it leads to."""
        counts = self.first_move[nodes + 1] - self.first_move[nodes]
        which = np.repeat(np.arange(len(nodes)), counts)
        shift = self.first_move[nodes] - (np.cumsum(counts) - counts)
        return which, self.leads_to[np.arange(len(which)) + shift[which]]


def build_graph(track: Track, leg: int, axis: complex, detour: float) -> Graph:
    """A graph that holds every path of up to `detour` times the leg's length."""
    begin, end = track.crossings[leg : leg + 2]
    length_m = detour * abs(end.middle - begin.middle)
    width_m = length_m + abs(begin.other - begin.one) + abs(end.other - end.one)
    middle, cell_m = (begin.one + begin.other + end.one + end.other) / 4, width_m / CELLS

    def is_wanted(places: Vectors) -> NDArray[np.bool_]:
        wanted = sum(distance_m(places, c.one, c.other) for c in (begin, end)) <= length_m
        return np.asarray(wanted & track.is_open(places))

    walls = track.walls(leg).near(middle, width_m / 2)
    shore = _along_limits(walls, middle, width_m / 2, cell_m)
    if (land := track.shore_grid) is not None:
        shore = np.append(shore, _thinned(land.alongside(), cell_m))
    starts, goals = begin.spots() + begin.astride, end.spots() - end.astride
    extras = np.concatenate([starts, goals, *_rings(begin), *_rings(end), shore[is_wanted(shore)]])
    i, j = np.indices((CELLS + 1, CELLS + 1))
    corner = middle - cell_m * axis * (1 + 1j) * CELLS / 2
    points = corner + cell_m * axis * (i + 1j * j)
    wanted = is_wanted(points)
    numbers = np.where(wanted, len(extras) + np.cumsum(wanted).reshape(i.shape) - 1, -1)
    places = np.concatenate([extras, points[wanted]])
    froms, tos = np.hstack([_grid_moves(numbers), _extra_moves(places, len(extras), cell_m)])
    order = np.argsort(froms, kind="stable")
    froms, tos = _unstopped(places, froms[order], tos[order], walls, REACH * cell_m)
    if land is not None:
        afloat = ~land.stops(places[froms], places[tos])
        froms, tos = froms[afloat], tos[afloat]
    first_move = np.searchsorted(froms, np.arange(len(places) + 1))
    grid = Grid(corner, cell_m * axis, numbers)
    return Graph(places, len(starts) + np.arange(len(goals)), first_move, tos, grid)


def _rings(crossing: Crossing) -> list[Vectors]:
    return [buoy + _RING * crossing.forward * 1j for buoy in crossing.buoys]


def _along_limits(walls: list[Wall], middle: complex, radius_m: float, cell_m: float) -> Vectors:
    """Places on both sides of each limit and round its corners, thinned out if they crowd."""
    found = [np.zeros(0, complex)]
    for wall in (wall for wall in walls if wall.margin_m):
        length_m = abs(wall.other - wall.one)
        along = (wall.other - wall.one) / length_m
        nearest_m = ((middle - wall.one) / along).real
        low_m, high_m = np.clip([nearest_m - radius_m, nearest_m + radius_m], 0, length_m)
        count = ceil(2 * (high_m - low_m) / cell_m) + 2
        gap_m = 1.25 * MARGIN_M
        alongside_m = np.linspace(low_m - gap_m, high_m + gap_m, count)
        found += [wall.one + along * (alongside_m + side * gap_m) for side in (1j, -1j)]
    places = np.concatenate(found)
    return _thinned(places, cell_m) if len(places) > 12 * CELLS else places


def _thinned(places: Vectors, cell_m: float) -> Vectors:
    """One place in each half of a cell."""
    return np.asarray(places[np.unique(np.round(2 * places / cell_m), return_index=True)[1]])


def _grid_moves(numbers: Indices) -> Indices:
    i, j = np.nonzero(numbers >= 0)
    pad = int(REACH)
    padded = np.pad(numbers, pad, constant_values=-1)
    tos = padded[i[:, None] + pad + _STEPS[:, 0], j[:, None] + pad + _STEPS[:, 1]]
    froms = np.broadcast_to(numbers[i, j][:, None], tos.shape)
    return np.array([froms[tos >= 0], tos[tos >= 0]])


def _extra_moves(places: Vectors, extras: int, cell_m: float) -> Indices:
    apart_m = np.abs(places[:extras, None] - places)
    pairs = np.array(np.nonzero((apart_m > 0) & (apart_m <= REACH * cell_m)))
    return np.hstack([pairs, pairs[::-1, pairs[1] >= extras]])


def _unstopped(
    places: Vectors, froms: Indices, tos: Indices, walls: list[Wall], reach_m: float
) -> tuple[Indices, Indices]:
    kept = np.ones(len(froms), bool)
    for wall in walls:
        near = wall.distance_m(places) <= reach_m + wall.margin_m
        tried = np.flatnonzero(kept & near[froms] & near[tos])
        kept[tried] = ~wall.stops(places[froms[tried]], places[tos[tried]])
    return froms[kept], tos[kept]
