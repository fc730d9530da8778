"""The quickest way to a mark for a boat that knows all the wind to come.

The wind varies in time but not in place, so of two boats on one tack, equally far across the
course, the one further along can never do worse. The search carries only that boat for each narrow
lane, step by step, until the front that they form passes the mark. Positions stay exact: lanes
only decide who is compared with whom.

Everything is in the water's frame, turned so that the real axis runs along the leg's mean wind,
away from it on a run.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import NDArray

from advisor.common.geo import Vectors

MAX_STEPS, LEAST_STEP_S = 300, 2
LANES_PER_STEP = 3  # a step at full speed is this many lanes long

Indices = NDArray[np.intp]


@dataclass(frozen=True, slots=True)
class Passage:
    time_s: float
    turns_s: NDArray[np.float64]
    t_s: NDArray[np.float64]
    place_m: Vectors  # at each of `t_s`, from the start


@dataclass(frozen=True, slots=True)
class _Front:
    place_m: Vectors
    tack: Indices
    parent: Indices  # each boat's place in the front before


def quickest(
    way_ms: Vectors, first_tack: int, turn_loss_s: float, mark_m: complex, mark_drift_ms: complex
) -> Passage | None:
    """The quickest passage to the mark.

    `way_ms[second][tack][choice]` holds the velocities on offer; choice 0 is best VMG.
    None if the mark is not reached in the seconds given.
    """
    step_s = max(LEAST_STEP_S, ceil(len(way_ms) / MAX_STEPS))
    steps = len(way_ms) // step_s
    moves_m = way_ms[: steps * step_s].reshape(steps, step_s, *way_ms.shape[1:]).sum(axis=1)
    lane_m = float(np.abs(moves_m[:, :, 0]).mean()) / LANES_PER_STEP
    fronts = [_Front(np.zeros(1, complex), np.array([first_tack]), np.zeros(1, np.intp))]
    for step, move_m in enumerate(moves_m, 1):
        turn_loss_m = turn_loss_s * max(float(move_m[:, 0].real.mean()), 0.0) / step_s
        fronts.append(front := _advance(fronts[-1], move_m, turn_loss_m, lane_m))
        beyond_m = front.place_m - (mark_m + mark_drift_ms * step * step_s)
        arrived = np.flatnonzero((np.abs(beyond_m.imag) <= lane_m) & (beyond_m.real >= 0))
        if len(arrived):
            winner = int(arrived[beyond_m.real[arrived].argmax()])
            closing_m = max(float(move_m[:, 0].real.mean()) - mark_drift_ms.real * step_s, 1e-6)
            early = min(float(beyond_m.real[winner]) / closing_m, 1.0)
            time_s = (step - early) * step_s
            return _trace(fronts, winner, step_s, time_s, mark_m + mark_drift_ms * time_s)
    return None


def _advance(front: _Front, move_m: Vectors, turn_loss_m: float, lane_m: float) -> _Front:
    turned = front.tack[:, None, None] != np.arange(2)[:, None]
    place_m = (front.place_m[:, None, None] + move_m - turn_loss_m * turned).ravel()
    parent, tack, _ = np.unravel_index(np.arange(len(place_m)), (len(front.tack), *move_m.shape))
    lane = np.rint(place_m.imag / lane_m).astype(np.intp)
    cell = 2 * (lane - lane.min()) + tack
    furthest_m = np.full(cell.max() + 1, -np.inf)
    np.maximum.at(furthest_m, cell, place_m.real)
    leading = np.flatnonzero(place_m.real == furthest_m[cell])
    kept = leading[np.unique(cell[leading], return_index=True)[1]]
    return _Front(place_m[kept], tack[kept], parent[kept])


def _trace(fronts: list[_Front], boat: int, step_s: int, time_s: float, end_m: complex) -> Passage:
    places_m, tacks = [], []
    for front in reversed(fronts):
        places_m.append(front.place_m[boat])
        tacks.append(front.tack[boat])
        boat = int(front.parent[boat])
    t_s = np.minimum(np.arange(len(fronts), dtype=float) * step_s, time_s)
    place_m = np.array([*places_m[:0:-1], end_m])
    return Passage(time_s, t_s[:-1][np.diff(tacks[::-1]) != 0], t_s, place_m)
