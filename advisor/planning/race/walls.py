"""Lines that the boat may not cross: the limits of the course, and those that force a rounding."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advisor.common.geo import Vectors
from advisor.common.units import Array
from advisor.inshore.clearance import ClearanceGrid

MARGIN_M = 2.0  # kept from a boundary or a zone


class Wall(NamedTuple):
    one: complex
    other: complex
    margin_m: float = 0.0

    def distance_m(self, places: Vectors) -> Array:
        return distance_m(places, self.one, self.other)

    def stops(self, starts: Vectors, ends: Vectors) -> NDArray[np.bool_]:
        one, other = self.one, self.other
        stopped = (_side(starts, one, other) * _side(ends, one, other) <= 0) & (
            _side(one, starts, ends) * _side(other, starts, ends) <= 0
        )
        if self.margin_m:  # the wall's other end is the next wall's first
            nearest_m = np.minimum(self.distance_m(ends), distance_m(one, starts, ends))
            stopped |= nearest_m < self.margin_m
        return stopped


def outline_walls(corners: Iterable[complex]) -> list[Wall]:
    ring = list(corners)
    sides = zip(ring, ring[1:] + ring[:1], strict=True)
    return [Wall(one, other, MARGIN_M) for one, other in sides if one != other]


def distance_m(place: Vectors | complex, one: Vectors | complex, other: Vectors | complex) -> Array:
    """The distance to the nearest point between `one` and `other`."""
    run, offset = np.subtract(other, one), np.subtract(place, one)
    share = np.clip((offset * np.conj(run)).real / (np.abs(run) ** 2 + 1e-12), 0, 1)
    return np.asarray(np.abs(offset - share * run))


def _side(place: Vectors | complex, one: Vectors | complex, other: Vectors | complex) -> Array:
    return np.asarray((np.subtract(place, one) * np.conj(np.subtract(other, one))).imag)


class Walls:
    """Many walls, of which only those near a set of moves are tried."""

    def __init__(self, walls: Iterable[Wall], shore: ClearanceGrid | None = None) -> None:
        self._walls, self._shore = list(walls), shore
        self._ends = np.array([wall[:2] for wall in self._walls], complex).reshape(-1, 2).T

    def near(self, middle: complex, radius_m: float) -> list[Wall]:
        close = distance_m(middle, *self._ends) <= radius_m + MARGIN_M
        return [self._walls[number] for number in np.flatnonzero(close)]

    def stop(self, starts: Vectors, ends: Vectors) -> NDArray[np.bool_]:
        both = np.concatenate([starts, ends])
        stopped = self._shore.stops(starts, ends) if self._shore else np.zeros(len(starts), bool)
        for wall in self.near(both.mean(), np.abs(both - both.mean()).max()):
            stopped |= wall.stops(starts, ends)
        return stopped
