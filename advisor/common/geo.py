"""Positions on WGS84, and a flat plane in metres around one of them."""

from __future__ import annotations

from dataclasses import dataclass
from math import atan2, cos, degrees, hypot, radians, sin

from pyproj import Geod

from advisor.common.units import wrap360

_WGS84 = Geod(ellps="WGS84")


def bearing_deg(vector: complex) -> float:
    """Of east + north * 1j."""
    return wrap360(90 - degrees(atan2(vector.imag, vector.real)))


@dataclass(frozen=True, slots=True)
class Position:
    lat: float
    lon: float

    def bearing_range(self, other: Position) -> tuple[float, float]:
        """True bearing in degrees and distance in metres from here to `other`."""
        bearing_deg, _, range_m = _WGS84.inv(self.lon, self.lat, other.lon, other.lat)
        return wrap360(float(bearing_deg)), float(range_m)

    def moved(self, bearing_deg: float, range_m: float) -> Position:
        lon, lat, _ = _WGS84.fwd(self.lon, self.lat, bearing_deg, range_m)
        return Position(lat, lon)

    def offset_m(self, other: Position) -> tuple[float, float]:
        """Metres east and north from here to `other`, on a plane that keeps bearing and range."""
        bearing_deg, range_m = self.bearing_range(other)
        return range_m * sin(radians(bearing_deg)), range_m * cos(radians(bearing_deg))

    def shifted(self, east_m: float, north_m: float) -> Position:
        """The inverse of `offset_m`."""
        return self.moved(degrees(atan2(east_m, north_m)), hypot(east_m, north_m))
