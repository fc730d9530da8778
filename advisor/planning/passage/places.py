"""Places on a passage's chart, in degrees.

Longitudes run on past 180 from the start's, so the date line is nowhere special. A leg is
straight in these coordinates, and measured on WGS84.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, cos, radians
from typing import NamedTuple, TypeVar

import numpy as np

from advisor.common.geo import Position, Vectors
from advisor.common.units import NAUTICAL_MILE_M, Array, wrap180

LONGEST_LEG_M = 200 * NAUTICAL_MILE_M  # a straight leg this long is nearly a great circle
Cosine = TypeVar("Cosine", float, Array)
Places = Array  # a row for each `Place`


class Place(NamedTuple):
    """A point of the chart. Longitude is first, as x is for shapely."""

    lon: float
    lat: float

    def towards(self, there: Place, share: float) -> Place:
        return Place(
            self.lon + share * (there.lon - self.lon), self.lat + share * (there.lat - self.lat)
        )


def degree_m(cos_lat: Cosine) -> tuple[Cosine, Cosine]:
    """Metres in a degree of longitude, and of latitude."""
    square = cos_lat * cos_lat
    return cos_lat * (111_693.3 - 374.0 * square), 111_692.7 - 1119.6 * square


def offset_m(here: Place, there: Place) -> complex:
    east_m, north_m = degree_m(cos(radians((here.lat + there.lat) / 2)))
    return complex((there.lon - here.lon) * east_m, (there.lat - here.lat) * north_m)


def offsets_m(here: Places, there: Places | Place) -> Vectors:
    (lon, lat), (to_lon, to_lat) = here.T, np.transpose(there)
    east_m, north_m = degree_m(np.cos(np.radians((lat + to_lat) / 2)))
    return np.asarray((to_lon - lon) * east_m + 1j * (to_lat - lat) * north_m)


def moved(here: Place, by_m: complex) -> Place:
    east_m, north_m = degree_m(cos(radians(here.lat)))
    return Place(here.lon + by_m.real / east_m, here.lat + by_m.imag / north_m)


def length_m(places: Sequence[Place]) -> float:
    return sum(abs(offset_m(here, there)) for here, there in pairwise(places))


def position(place: Place) -> Position:
    return Position(place.lat, wrap180(place.lon))


def place_text(place: Place) -> str:
    return f"{place.lat:.4f},{wrap180(place.lon):.4f}"


def great_circle(start: Position, goal: Position) -> list[Place]:
    """The places from start to goal, in as few legs as keep close to the shortest way."""
    bearing_deg, range_m = start.bearing_range(goal)
    legs = ceil(range_m / LONGEST_LEG_M)
    places = [Place(start.lon, start.lat)]
    for point in (*(start.moved(bearing_deg, range_m * n / legs) for n in range(1, legs)), goal):
        places.append(Place(places[-1].lon + wrap180(point.lon - places[-1].lon), point.lat))
    return places
