"""Positions on WGS84, and vectors on a flat plane around one of them.

A complex number is east + north * 1j, and nothing else: a place in metres from some origin, a
velocity that points where the thing goes, or a factor that turns one. Multiplying by 1j turns it
to the left. Bearings run the other way, clockwise from north, so convert only with `vector` and
`bearing_deg`. Latitude and longitude are never a complex number.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import atan2, cos, degrees, hypot, radians, sin
from typing import overload

import numpy as np
from numpy.typing import NDArray
from pyproj import Geod

from advisor.common.units import Array, wrap180, wrap360

Vectors = NDArray[np.complex128]

WGS84 = Geod(ellps="WGS84")
DEGREE_M = 111_195.0  # of latitude, on average


@overload
def vector(bearing_deg: float, length: float = 1.0) -> complex: ...
@overload
def vector(bearing_deg: Array, length: float | Array = 1.0) -> Vectors: ...
def vector(bearing_deg: float | Array, length: float | Array = 1.0) -> complex | Vectors:
    """The vector of that length that points along a bearing."""
    if isinstance(bearing_deg, np.ndarray):
        return np.asarray(length * np.exp(1j * np.radians(90 - bearing_deg)))
    angle = radians(90 - bearing_deg)
    return float(length) * complex(cos(angle), sin(angle))


@overload
def bearing_deg(vector: complex) -> float: ...
@overload
def bearing_deg(vector: Vectors) -> Array: ...
def bearing_deg(vector: complex | Vectors) -> float | Array:
    """The bearing along which a vector points, 0..360. A wind comes from that of its negative."""
    if isinstance(vector, np.ndarray):
        return wrap360(np.asarray(np.degrees(np.arctan2(vector.real, vector.imag)), float))
    return wrap360(90 - degrees(atan2(vector.imag, vector.real)))


@dataclass(frozen=True, slots=True)
class Position:
    lat: float
    lon: float

    def bearing_range(self, other: Position) -> tuple[float, float]:
        """True bearing in degrees and distance in metres from here to `other`."""
        bearing_deg, _, range_m = WGS84.inv(self.lon, self.lat, other.lon, other.lat)
        return wrap360(float(bearing_deg)), float(range_m)

    def moved(self, bearing_deg: float, range_m: float) -> Position:
        lon, lat, _ = WGS84.fwd(self.lon, self.lat, bearing_deg, range_m)
        return Position(lat, lon)

    def offset_m(self, other: Position) -> tuple[float, float]:
        """Metres east and north from here to `other`, on a plane that keeps bearing and range."""
        bearing_deg, range_m = self.bearing_range(other)
        return range_m * sin(radians(bearing_deg)), range_m * cos(radians(bearing_deg))

    def shifted(self, east_m: float, north_m: float) -> Position:
        """The inverse of `offset_m`."""
        return self.moved(degrees(atan2(east_m, north_m)), hypot(east_m, north_m))


def flat_offsets_m(origin: Position, lat: Array, lon: Array) -> Vectors:
    """Places in metres from `origin`: quick, and good to half a per cent for some miles round."""
    east_deg = wrap180(lon - origin.lon) * cos(radians(origin.lat))
    return np.asarray(DEGREE_M * (east_deg + 1j * (lat - origin.lat)))
