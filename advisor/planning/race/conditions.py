"""Wind and current on the course's own plane, where a place is east + north * 1j in metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.geo import WGS84, Position, Vectors, bearing_deg
from advisor.common.units import Array
from advisor.wind.fields import Constant, Field

SLACK = Constant(0j, "none")


@dataclass(frozen=True, slots=True)
class Plane:
    origin: Position

    def place(self, position: Position) -> complex:
        return complex(*self.origin.offset_m(position))

    def position(self, place: complex) -> Position:
        return self.origin.shifted(place.real, place.imag)

    def locate(self, places: Vectors) -> tuple[Array, Array, Vectors]:
        """Latitudes, longitudes, and the factor that turns a vector there on to the plane."""
        out_deg, ones = bearing_deg(places), np.ones(places.shape)
        lon, lat, back_deg = WGS84.fwd(
            self.origin.lon * ones, self.origin.lat * ones, out_deg, np.abs(places)
        )
        return lat, lon, np.exp(1j * np.radians(back_deg + 180 - out_deg))


@dataclass(frozen=True, slots=True)
class Weather:
    """A plan's wind and current. A constant wind is over the water; any other, over the ground."""

    wind: Field
    current: Field = SLACK
    gun_s: float = 0.0  # on the fields' clock
    step_s: float | None = None  # the wind stands still for this long at a time, from the gun
    wind_factor: float = 1.0  # from the field's height to the polar's
    stations: Field | None = None  # that the wind comes from


@dataclass(frozen=True, slots=True)
class Conditions:
    plane: Plane
    weather: Weather

    @property
    def uniform(self) -> bool:
        return all(isinstance(f, Constant) for f in (self.weather.wind, self.weather.current))

    def at(self, places: Vectors, t_s: Array) -> tuple[Vectors, Vectors]:
        """The wind over the water and the current, `t_s` after the gun. NaN where unknown."""
        weather = self.weather
        if self.uniform:
            wind_ms, current_ms = weather.wind.at(0, 0, 0), weather.current.at(0, 0, 0)
            return np.full(places.shape, wind_ms), np.full(places.shape, current_ms)
        lat, lon, turn = self.plane.locate(places)
        current = weather.current.velocity_ms(lat, lon, weather.gun_s + t_s)
        wind = weather.wind.velocity_ms(lat, lon, self._wind_time_s(t_s))
        if not isinstance(weather.wind, Constant):
            wind = wind * weather.wind_factor - current
        return np.where(np.isnan(current), current, wind * turn), current * turn

    def why_unknown(self, place: complex, t_s: float) -> str | None:
        weather, at = self.weather, self.plane.position(place)
        wind_time_s = float(self._wind_time_s(np.array(t_s)))
        no_wind = weather.wind.why_unknown(at.lat, at.lon, wind_time_s)
        return no_wind or weather.current.why_unknown(at.lat, at.lon, weather.gun_s + t_s)

    @property
    def last_s(self) -> float:
        """When the first of the fields ends."""
        return min(self.weather.wind.end_s, self.weather.current.end_s) - self.weather.gun_s

    def _wind_time_s(self, t_s: Array) -> Array:
        """The time at which the wind is read. A step never carries it past the end of its file."""
        gun_s, step_s = self.weather.gun_s, self.weather.step_s
        if step_s is None:
            return gun_s + t_s
        return gun_s + np.where(t_s > self.last_s, t_s, t_s // step_s * step_s)
