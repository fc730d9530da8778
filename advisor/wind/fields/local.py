"""A loaded forecast, corrected by what the boat measures, for the live router.

A model is often some degrees and knots out, yet right about how the wind bends round a headland.
So the whole field is turned and scaled until it agrees with the boat's mean wind at the boat,
and only the differences from there are used. A model that is far out is not believed at all.
"""

from __future__ import annotations

from cmath import isnan, phase
from dataclasses import dataclass
from math import degrees, log

import numpy as np

from advisor.common.geo import Vectors
from advisor.common.units import KNOT_MS, Array
from advisor.config.wind import WeatherTables
from advisor.instruments import BoatState
from advisor.messages.wind import WeatherHealthPart, WeatherUse
from advisor.wind.differences import Differences, OverTheWater
from advisor.wind.fields.field import Field, towards
from advisor.wind.fields.files import read_aboard
from advisor.wind.forecast.forecast import Forecast

# Belief in the model's wind fades from whole to none between these errors at the boat.
BELIEVED_DEG = (25.0, 50.0)
BELIEVED_LOG_RATIO = (log(1.6), log(2.5))
BELIEVED_KN = (4.0, 2.0)  # a model's direction means little in a near calm
MOST_SHIFT_DEG = 45.0  # the router's lattice assumes that a beat stays a beat
SPEED_RATIOS = (0.3, 2.0)
TREND_S = 600.0


@dataclass(frozen=True, slots=True)
class _Anchor:
    """The boat's measure and the models' at the same place and time. NaN where a model has none."""

    time_s: float
    measured_ms: complex  # the mean wind over the water
    wind_ms: complex
    current_ms: complex
    belief: float
    counted_deg_per_s: float  # the part of the model's trend that the boat's forecast has too
    routed_ms: complex  # the current that the router allows for already


class LocalWeather:
    def __init__(
        self, config: WeatherTables, wind: Field | None = None, current: Field | None = None
    ) -> None:
        """Reads the config's files, unless given fields. Raises UserError."""
        table = config.weather
        if wind is None and table.wind:
            wind = read_aboard(table.wind, "wind", table.area, table.height_m, table.shear_exponent)
        if current is None and table.current:
            current = read_aboard(table.current, "current", table.area)
        self._wind, self.current_file, self._current = wind, current, current
        self._boat = BoatState(t_s=0.0)
        self._anchor: _Anchor | None = None

    @property
    def active(self) -> bool:
        """Whether it has anything to tell the router now."""
        anchor = self._anchor
        return anchor is not None and (anchor.belief > 0 or not isnan(anchor.current_ms))

    @property
    def elsewhere(self) -> tuple[OverTheWater, ...]:
        return (self,) if self.active else ()

    def observe(
        self, boat: BoatState, forecast: Forecast | None, tide: Field | None = None
    ) -> None:
        """`tide` is a current already corrected by the boat's measure. It replaces the file's."""
        self._boat, self._anchor, self._current = boat, None, tide or self.current_file
        if not (self._wind or self._current) or forecast is None or not forecast.tws_kn[0] > 0:
            return
        if boat.position is None or boat.utc is None:
            return
        here, time_s = (boat.position.lat, boat.position.lon), boat.utc.timestamp()
        wind_ms, current_ms = (
            field.at(*here, time_s) if field else complex("nan")
            for field in (self._wind, self._current)
        )
        measured_ms = -towards(forecast.mean_twd_deg, float(forecast.tws_kn[0]))
        belief = _belief(measured_ms + (0 if isnan(current_ms) else current_ms), wind_ms)
        counted = 0.0
        if self._wind and belief and forecast.pattern and forecast.pattern.trend_deg_per_min:
            model = -degrees(phase(self._wind.at(*here, time_s + TREND_S) / wind_ms)) / TREND_S
            own = forecast.pattern.trend_deg_per_min / 60
            counted = min(belief * model, own, key=abs) if model * own > 0 else 0.0
        routed_ms = 0j
        if boat.stw_from_gps or boat.heading_from_gps or (boat.drift_kn is not None and not tide):
            routed_ms = current_ms
        elif boat.drift_kn is not None:
            routed_ms = towards(boat.set_deg or 0.0, boat.drift_kn)
        self._anchor = _Anchor(time_s, measured_ms, wind_ms, current_ms, belief, counted, routed_ms)

    def differences(self, lat: Array, lon: Array, ahead_s: Array) -> Differences | None:
        """At those places, so long after the last cycle. Neutral where a file has no value."""
        if (anchor := self._anchor) is None or not self.active:
            return None
        time_s, here_ms = anchor.time_s + ahead_s, 0j
        extra_ms: Vectors = np.zeros(np.broadcast(lat, lon, ahead_s).shape, complex)
        if self._current and not isnan(anchor.current_ms):
            here_ms = anchor.current_ms
            extra_ms = _or_zero(self._current.velocity_ms(lat, lon, time_s) - here_ms)
        change = 1 - extra_ms / anchor.measured_ms
        counted_deg: Array | float = 0.0
        if self._wind and anchor.belief:
            growth = self._wind.velocity_ms(lat, lon, time_s) / anchor.wind_ms - 1
            change += _or_zero(growth) * (anchor.belief * (1 + here_ms / anchor.measured_ms))
            counted_deg = (
                anchor.counted_deg_per_s * np.minimum(ahead_s, TREND_S) * ~np.isnan(growth)
            )
        shift_deg = np.clip(-np.angle(change, True) - counted_deg, -MOST_SHIFT_DEG, MOST_SHIFT_DEG)
        if not isnan(anchor.current_ms):
            extra_ms += here_ms - anchor.routed_ms
        speed_ratio = np.clip(np.abs(change), *SPEED_RATIOS)
        tide_alone = self._current is not self.current_file and not anchor.belief
        return Differences(shift_deg, speed_ratio, extra_ms.real, extra_ms.imag, tide_alone)

    def health(self) -> WeatherHealthPart:
        """Under `weather`, how each file is used, or why not. Empty if there is no file."""
        fields = {"wind": self._wind, "current": self.current_file}
        parts = {kind: self._use(kind, field) for kind, field in fields.items() if field}
        return {"weather": parts} if parts else {}

    def _use(self, kind: str, field: Field) -> WeatherUse:
        boat, anchor = self._boat, self._anchor
        shift_deg = speed_ratio = None
        if boat.position is None or boat.utc is None:
            problem: str | None = "no GPS position and date to look it up by"
        else:
            problem = field.why_unknown(boat.position.lat, boat.position.lon, boat.utc.timestamp())
        if anchor is None:
            problem = problem or "no measured wind to correct it by"
        elif kind == "wind" and not problem:
            if anchor.wind_ms:
                error = (anchor.measured_ms + np.nan_to_num(anchor.current_ms)) / anchor.wind_ms
                shift_deg = round(-degrees(phase(error)), 1)
                speed_ratio = round(float(abs(error)), 2)
            problem = None if anchor.belief else "its wind is too light, or too unlike the boat's"
        use: WeatherUse = {"file": field.name, "used": problem is None, "problem": problem}
        return (
            {**use, "shift_deg": shift_deg, "speed_ratio": speed_ratio} if kind == "wind" else use
        )


def _belief(measured_ms: complex, model_ms: complex) -> float:
    if not (abs(model_ms) > 0 and abs(measured_ms) > 0):
        return 0.0
    error = measured_ms / model_ms
    doubts = (
        (abs(degrees(phase(error))), BELIEVED_DEG),
        (abs(log(abs(error))), BELIEVED_LOG_RATIO),
        (abs(model_ms) / KNOT_MS, BELIEVED_KN),
    )
    return max(0.0, min(1.0, *((none - value) / (none - whole) for value, (whole, none) in doubts)))


def _or_zero(values: Vectors) -> Vectors:
    return np.where(np.isnan(values), 0, values)
