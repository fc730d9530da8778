"""A net of short clear legs over the waters: an even lattice, and a chain along every shore.

The chains keep the net in one piece through channels far narrower than the lattice.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import cos, radians, sqrt

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from advisor.common.geo import DEGREE_M
from advisor.planning.passage.places import (
    LONGEST_LEG_M,
    Place,
    Places,
    offset_m,
    offsets_m,
)
from advisor.planning.passage.waters import Waters

LATTICE_NODES = 3000
REACH_CELLS = 4.2  # gives legs in 40 directions, none more than 14 degrees from the next
SHORE_NODES_A_CELL = 2  # along each side: so many of a chain's nodes are joined to the lattice
INSET_DEG = 2e-5  # 2 m, to put a chain just afloat
START, GOAL = 0, 1
Indices = NDArray[np.intp]


@dataclass(frozen=True, slots=True)
class Mesh:
    places: Places
    legs: csr_array  # metres from node to node
    cell_m: float

    def path(self, previous: Indices) -> list[Place]:
        """The places from start to goal, given the node before each."""
        nodes = [GOAL]
        while nodes[-1] != START:
            nodes.append(int(previous[nodes[-1]]))
        return [Place(*self.places[node].tolist()) for node in reversed(nodes)]


def build_mesh(waters: Waters, start: Place, goal: Place) -> Mesh:
    west, south, east, north = waters.sea.bounds
    squeeze = cos(radians((south + north) / 2))
    cell_deg = sqrt(
        max(waters.sea.area, (east - west) * (north - south) / 50) * squeeze / LATTICE_NODES
    )
    cell = np.array([cell_deg / squeeze, cell_deg])
    lons = np.arange(west + cell[0] / 2, east, cell[0])
    lats = np.arange(south + cell[1] / 2, north, cell[1])
    lattice = np.stack(np.meshgrid(lons, lats, indexing="ij"), axis=-1).reshape(-1, 2)
    lattice = lattice[shapely.contains_xy(waters.sea, *lattice.T)]
    shore, links = _chains(waters, cell_deg)
    places = np.concatenate([[start, goal], lattice, shore])
    cells = places / cell
    first_shore = len(places) - len(shore)
    bins = np.floor(cells[first_shore:] * SHORE_NODES_A_CELL)
    one_a_bin = np.unique(bins, axis=0, return_index=True)[1]
    joined = np.append(np.arange(first_shore), first_shore + one_a_bin)
    pairs = joined[KDTree(cells[joined]).query_pairs(REACH_CELLS, output_type="ndarray")]
    # An end in a creek may see none of those, so it is tried against every shore node near it.
    for end in (START, GOAL):
        near = np.flatnonzero(np.hypot(*(cells - cells[end]).T) < REACH_CELLS)
        near = np.setdiff1d(near, joined)
        pairs = np.vstack([pairs, np.column_stack([np.full(len(near), end), near])])
    is_open = np.zeros(len(places), bool)
    is_open[joined] = waters.are_open(places[joined], cell * REACH_CELLS / 2)
    clear = is_open[pairs].all(axis=1)
    clear[~clear] = waters.are_clear(*places[pairs[~clear].T])
    links = first_shore + links
    pairs = np.vstack([pairs[clear], links[~np.isin(links, joined).all(axis=1)]])
    here, there = pairs.T
    lengths_m = np.maximum(np.abs(offsets_m(places[here], places[there])), 1e-3)
    legs = csr_array((lengths_m, (here, there)), shape=(len(places),) * 2)
    return Mesh(places, legs.maximum(legs.T).tocsr(), cell_deg * DEGREE_M)


def _chains(waters: Waters, cell_deg: float) -> tuple[Places, Indices]:
    """Nodes round the edge of the sea, and the pairs that are neighbours."""
    inset = waters.sea.buffer(-INSET_DEG, join_style="mitre").segmentize(2 * cell_deg)
    rings = shapely.get_rings(shapely.get_parts(inset))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    links = np.flatnonzero(ring[1:] == ring[:-1])
    closing = np.append(ring[1:] != ring[:-1], True)[links + 1]  # a ring ends on its first point
    following = np.where(closing, ring.searchsorted(ring[links]), links + 1)
    numbers = np.zeros(len(ring), np.intp)
    numbers[links] = np.arange(len(links))
    return points[links], np.column_stack([numbers[links], numbers[following]])


def shortest_way(mesh: Mesh, waters: Waters) -> list[Place] | None:
    """The shortest way from start to goal round the land, pulled taut."""
    lengths_m, previous = dijkstra(mesh.legs, indices=START, return_predecessors=True)
    if not np.isfinite(lengths_m[GOAL]):
        return None
    path = mesh.path(previous)
    taut, at = [path[0]], 0
    while at < len(path) - 1:
        at = next(
            onward
            for onward in range(len(path) - 1, at, -1)
            if onward == at + 1
            or (
                abs(offset_m(path[at], path[onward])) < LONGEST_LEG_M
                and waters.is_clear(path[at], path[onward])
            )
        )
        taut.append(path[at])
    return taut
