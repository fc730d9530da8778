"""The one interface to wind and current.

A velocity is a complex number, east + north * 1j, in m/s over the ground, pointing where the air
or water goes. Times are Unix seconds. Outside its area or its time a field is NaN: it is for the
caller to stop, or to say what it assumed.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from math import inf, nan

import numpy as np
from numpy.typing import ArrayLike

from advisor.common.geo import Vectors as Vectors
from advisor.common.geo import bearing_deg, vector
from advisor.common.units import KNOT_MS, Array, wrap180

UNKNOWN = complex(nan, nan)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class Area:
    """`east` is never less than `west`, so it runs past 180 across the date line."""

    south: float
    north: float
    west: float
    east: float

    def __str__(self) -> str:
        south, north = (f"{abs(lat):.2f}°{'NS'[lat < 0]}" for lat in (self.south, self.north))
        if self.east - self.west >= 360:
            return f"{south} to {north}"
        lons = (wrap180(self.west), wrap180(self.east))
        west, east = (f"{abs(lon):.2f}°{'EW'[lon < 0]}" for lon in lons)
        return f"{south} to {north}, {west} to {east}"


class Field(ABC):
    name: str = ""
    start_s: float = -inf
    end_s: float = inf
    area: Area = Area(-90, 90, -180, 180)  # a box round it; a slanted grid does not fill it

    @abstractmethod
    def _velocities(self, lat: Array, lon: Array, time_s: Array) -> Vectors:
        """For flat arrays of one length, finite and within the field's time."""

    def velocity_ms(self, lat: ArrayLike, lon: ArrayLike, time_s: ArrayLike) -> Vectors:
        """The arguments broadcast. Longitudes may run past 180."""
        lats, lons, times = np.broadcast_arrays(*(np.asarray(a, float) for a in (lat, lon, time_s)))
        known = (times >= self.start_s) & (times <= self.end_s) & np.isfinite(lats + lons)
        velocities = np.full(lats.shape, UNKNOWN)
        if known.any():
            velocities[known] = self._velocities(lats[known], lons[known], times[known])
        return velocities

    def at(self, lat: float, lon: float, time_s: float) -> complex:
        """One velocity. Fields that can do so answer without arrays, which is far quicker."""
        return complex(self.velocity_ms(lat, lon, time_s))

    def wind(self, lat: ArrayLike, lon: ArrayLike, time_s: ArrayLike) -> tuple[Array, Array]:
        """Where it comes from in degrees true, and its speed in knots."""
        return from_deg_kn(self.velocity_ms(lat, lon, time_s))

    def why_unknown(self, lat: float, lon: float, time_s: float) -> str | None:
        """Plain words for why there is no value here; None if there is one."""
        if not self.start_s <= time_s <= self.end_s:
            span = f"{self.time_text(self.start_s)} to {self.time_text(self.end_s)}"
            span = f"only {self.time_text(self.end_s)}" if self.start_s == self.end_s else span
            return f"{self.name} covers {span}, not {self.time_text(time_s)}"
        if np.isnan(self.at(lat, lon, time_s)):
            return (
                f"{self.name} has no value at {lat:.3f},{wrap180(lon):.3f} (it spans {self.area})"
            )
        return None

    def time_text(self, time_s: float) -> str:
        return utc_text(time_s)


class Constant(Field):
    def __init__(self, velocity_ms: complex, name: str = "constant") -> None:
        self.name, self._velocity_ms = name, velocity_ms

    def _velocities(self, lat: Array, lon: Array, time_s: Array) -> Vectors:
        return np.full(lat.shape, self._velocity_ms, dtype=complex)

    def at(self, lat: float, lon: float, time_s: float) -> complex:
        return self._velocity_ms


class Held(Field):
    """A field whose last chart stands for ever after. Only for when the user asks for it."""

    def __init__(self, field: Field) -> None:
        self.name, self.start_s, self.area = field.name, field.start_s, field.area
        self._field = field

    def _velocities(self, lat: Array, lon: Array, time_s: Array) -> Vectors:
        return self._field._velocities(lat, lon, np.minimum(time_s, self._field.end_s))

    def at(self, lat: float, lon: float, time_s: float) -> complex:
        return self._field.at(lat, lon, min(time_s, self._field.end_s))

    def why_unknown(self, lat: float, lon: float, time_s: float) -> str | None:
        return self._field.why_unknown(lat, lon, min(time_s, self._field.end_s))


def constant_wind(twd_deg: float, tws_kn: float) -> Constant:
    return Constant(-towards(twd_deg, tws_kn), f"{tws_kn:g} kn from {twd_deg:g}°")


def constant_current(set_deg: float, drift_kn: float) -> Constant:
    return Constant(towards(set_deg, drift_kn), f"{drift_kn:g} kn setting {set_deg:g}°")


def towards(set_deg: float, speed_kn: float) -> complex:
    return vector(set_deg, speed_kn * KNOT_MS)


def from_deg_kn(velocity_ms: Vectors) -> tuple[Array, Array]:
    return bearing_deg(np.asarray(-velocity_ms)), np.abs(velocity_ms) / KNOT_MS


def utc_text(time_s: float) -> str:
    return f"{_EPOCH + timedelta(seconds=round(time_s)):%Y-%m-%d %H:%M} UTC"
