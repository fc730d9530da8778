"""A place is a complex number, lon + lat * 1j, in degrees.

Longitudes run on past 180 from the start's, so the date line is nowhere special. A leg is
straight in these coordinates, and measured on WGS84.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, cos, radians
from typing import TypeVar

import numpy as np

from advisor.common.geo import Position
from advisor.common.units import NAUTICAL_MILE_M, Array, wrap180
from advisor.wind.fields.field import Vectors

DEGREE_M = 111_195.0  # of latitude, on average
LONGEST_LEG_M = 200 * NAUTICAL_MILE_M  # a straight leg this long is nearly a great circle
Cosine = TypeVar("Cosine", float, Array)


def degree_m(cos_lat: Cosine) -> tuple[Cosine, Cosine]:
    """Metres in a degree of longitude, and of latitude."""
    square = cos_lat * cos_lat
    return cos_lat * (111_693.3 - 374.0 * square), 111_692.7 - 1119.6 * square


def offset_m(here: complex, there: complex) -> complex:
    east_m, north_m = degree_m(cos(radians((here.imag + there.imag) / 2)))
    return complex((there.real - here.real) * east_m, (there.imag - here.imag) * north_m)


def offsets_m(here: Vectors, there: Vectors | complex) -> Vectors:
    east_m, north_m = degree_m(np.cos(np.radians((here.imag + there.imag) / 2)))
    return np.asarray((there.real - here.real) * east_m + 1j * (there.imag - here.imag) * north_m)


def moved(here: complex, by_m: complex) -> complex:
    east_m, north_m = degree_m(cos(radians(here.imag)))
    return here + complex(by_m.real / east_m, by_m.imag / north_m)


def length_m(places: Sequence[complex]) -> float:
    return sum(abs(offset_m(here, there)) for here, there in pairwise(places))


def position(place: complex) -> Position:
    return Position(place.imag, wrap180(place.real))


def place_text(place: complex) -> str:
    return f"{place.imag:.4f},{wrap180(place.real):.4f}"


def great_circle(start: Position, goal: Position) -> list[complex]:
    """From start to goal, in as few legs as keep close to the shortest way."""
    bearing_deg, range_m = start.bearing_range(goal)
    legs = ceil(range_m / LONGEST_LEG_M)
    places = [complex(start.lon, start.lat)]
    for point in (*(start.moved(bearing_deg, range_m * n / legs) for n in range(1, legs)), goal):
        places.append(complex(places[-1].real + wrap180(point.lon - places[-1].real), point.lat))
    return places
