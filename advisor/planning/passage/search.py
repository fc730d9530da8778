"""The global search: the earliest arrival at every node of the mesh, by dynamic programming.

Leaving later never arrives earlier, so each node needs only its earliest time. Nodes are taken a
band of time at once, as isochrones are. Unlike isochrones, nothing is pruned by its bearing or
its distance from the goal, so a way that first leads away from it is found too.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

import numpy as np

from advisor.common.geo import Vectors
from advisor.common.units import Array
from advisor.planning.passage.helm import Voyage
from advisor.planning.passage.mesh import GOAL, START, Indices, Mesh
from advisor.planning.passage.places import Place, Places, offsets_m

BAND_CELLS = 2.0  # a band is the time to sail so many cells at top speed
PIECE_CELLS = 2.2  # a leg is sailed in pieces of this length at most ...
PIECE_S = 1800.0  # ... and of this time, or a band's, so that a calm is waited out
FASTEST_CURRENT_MS = 4.0


@dataclass(frozen=True, slots=True)
class Reach:
    places: Places
    times_s: Array  # infinite where not reached
    path: list[Place] | None  # from start to goal


def search(voyage: Voyage, mesh: Mesh, bound_s: float = inf) -> Reach:
    """The earliest arrival at each node from which the goal could be reached by `bound_s`."""
    top_ms = max(voyage.boat.top_speed_ms, 0.1)
    band_s = BAND_CELLS * mesh.cell_m / top_ms
    top_ms += FASTEST_CURRENT_MS if voyage.current else 0
    least_left_s = np.abs(offsets_m(mesh.places, voyage.goal)) / top_ms
    times_s, previous = np.full(len(mesh.places), inf), np.zeros(len(mesh.places), np.intp)
    waiting = np.zeros(len(mesh.places), bool)
    times_s[START], waiting[START] = voyage.depart_s, True
    while (waiting := waiting & (times_s + least_left_s < min(bound_s, times_s[GOAL]))).any():
        nodes = np.flatnonzero(waiting & (times_s <= times_s[waiting].min() + band_s))
        waiting[nodes] = False
        legs = mesh.legs[nodes].tocoo()
        here, there = nodes[legs.row], legs.col
        hopeful = times_s[here] + legs.data / top_ms < times_s[there]
        here, there = here[hopeful], there[hopeful]
        arrivals_s = _arrivals_s(voyage, mesh, here, there, times_s, max(PIECE_S, 2 * band_s))
        better = arrivals_s < times_s[there]
        np.minimum.at(times_s, there, arrivals_s)
        better &= arrivals_s == times_s[there]
        previous[there[better]], waiting[there[better]] = here[better], True
    return Reach(mesh.places, times_s, mesh.path(previous) if times_s[GOAL] < inf else None)


def _arrivals_s(
    voyage: Voyage, mesh: Mesh, here: Indices, there: Indices, times_s: Array, piece_s: float
) -> Array:
    """Each leg's arrival; infinite if it leaves the forecast or cannot better its end's time."""
    first, span = mesh.places[here], mesh.places[there] - mesh.places[here]
    away_m = offsets_m(first, first + span)
    length_m = np.maximum(np.abs(away_m), 1e-3)
    piece = 1 / np.ceil(length_m / (PIECE_CELLS * mesh.cell_m))  # as a share of the leg
    deadline_s = np.minimum(times_s[there], voyage.latest_s)
    time_s, done = times_s[here], np.zeros(len(here))
    speed_ms = np.full(len(here), max(voyage.boat.top_speed_ms, 0.1) / 2)
    arrivals_s, legs = np.full(len(here), inf), np.arange(len(here))
    while len(legs):
        share = np.minimum(piece[legs], 1 - done[legs])
        # The wind is taken half way along the piece, going by the speed on the one before.
        likely_s = np.minimum(share * length_m[legs] / speed_ms[legs], piece_s)
        midway = done[legs] + likely_s * speed_ms[legs] / length_m[legs] / 2
        place = first[legs] + span[legs] * midway[:, None]
        when_s = np.minimum(time_s[legs] + likely_s / 2, voyage.latest_s)
        speeds = _made_good_ms(voyage, place, when_s, away_m[legs] / length_m[legs])
        speed_ms[legs] = np.maximum(speeds, 1e-9)
        sailed_s = np.minimum(share * length_m[legs] / speed_ms[legs], piece_s)
        time_s[legs] += sailed_s
        done[legs] += sailed_s * speed_ms[legs] / length_m[legs]
        legs = legs[time_s[legs] <= deadline_s[legs]]
        ended = done[legs] > 1 - 1e-9
        arrivals_s[legs[ended]] = time_s[legs[ended]]
        legs = legs[~ended]
    return arrivals_s


def _made_good_ms(voyage: Voyage, place: Places, time_s: Array, course: Vectors) -> Array:
    """Speed over the ground along each course; NaN outside the wind's forecast."""
    lon, lat = place.T
    wind_ms = voyage.wind.velocity_ms(lat, lon, time_s)
    current_ms = np.zeros(len(place), complex)
    if voyage.current:
        current_ms = np.nan_to_num(voyage.current.velocity_ms(lat, lon, time_s))
    unknown = np.isnan(wind_ms)
    speeds = voyage.boat.made_good_ms(course, np.where(unknown, 0, wind_ms), current_ms)
    return np.where(unknown, np.nan, speeds)
