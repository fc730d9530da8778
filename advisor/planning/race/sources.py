"""The boat and the weather for a plan, from the config and the command's options."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from math import isfinite
from pathlib import Path

import numpy as np

from advisor.common.as_typed import TIME_FORMS, parse_time
from advisor.config import Config
from advisor.config.boat import SHIPPED_POLARS, shipped_polar
from advisor.config.inshore import TideConfig
from advisor.errors import UserError
from advisor.inshore.streams import TidalStreams, springs_share
from advisor.inshore.tide_table import read_tide_table
from advisor.planning.race.conditions import SLACK, Weather
from advisor.planning.race.moves import RaceBoat
from advisor.polar.boat_model import WINDS_KN, BoatModel
from advisor.polar.performance import Performance
from advisor.polar.table import generic_polar
from advisor.wind import fields
from advisor.wind.fields import Constant, Field, Held
from advisor.wind.fields.files import STANDARD_HEIGHT_M
from advisor.wind.fields.stations import Station, Stations

SAIL_HEIGHT_M = 2.68  # of the wind in the built-in polars
SHEAR_EXPONENT = 0.1  # as they were made with
CALMED_S = 60.0  # no boat can be steered through each second's gust, so none may be planned on
PINCH_DEG = 6.0  # above the target angle: no higher can be held for long
LEAST_LOSS_S = 0.01  # of two equal routes, the one with fewer turns wins
# Close-hauled leeway, as `advisor polar vpp` finds it for the built-in boats.
BUILT_IN_WINDS_KN = (4, 6, 8, 10, 12, 16, 20, 25)
BUILT_IN_LEEWAY_DEG = {
    "laser": (3.0, 3.34, 3.89, 4.52, 4.65, 4.87, 5.3, 4.45),
    "laser-radial": (2.86, 3.0, 3.43, 4.01, 4.22, 4.63, 4.92, 4.41),
}


@dataclass(frozen=True, slots=True)
class Asked:
    """The command's options."""

    twd_deg: float | None = None
    tws_kn: float | None = None
    weather: Path | None = None
    stations: Path | None = None
    current: Path | None = None
    set_deg: float | None = None
    drift_kn: float | None = None
    depart: str | None = None
    step_min: float | None = None
    hold_last: bool = False


def built_in_name(config: Config) -> str | None:
    return next((n for n in SHIPPED_POLARS if shipped_polar(n) == config.boat.polar), None)


def load_boat(config: Config) -> RaceBoat:
    """Reads the config's polar and tack table. Raises UserError."""
    performance, built_in = Performance(config), built_in_name(config)
    polar, about = performance.given or generic_polar(), performance.health()["polar"]
    leeway_deg = np.full(len(WINDS_KN), config.calibration.leeway_deg or 0.0)
    if built_in and config.calibration.leeway_deg is None:
        leeway_deg = np.interp(WINDS_KN, BUILT_IN_WINDS_KN, BUILT_IN_LEEWAY_DEG[built_in])
    winds_kn, warnings = WINDS_KN.tolist(), list(about["warnings"])
    if performance.given is None:
        warnings.append("the config has no boat.polar, so these are a generic keelboat's times")
    model = BoatModel(polar, leeway_deg)
    return RaceBoat(
        polar,
        leeway_deg,
        np.maximum([performance.loss_s("tack", kn) for kn in winds_kn], LEAST_LOSS_S),
        np.maximum([performance.loss_s("gybe", kn) for kn in winds_kn], LEAST_LOSS_S),
        name=built_in or about["source"],
        highest_deg=np.array([model.target_course_deg(kn, True) for kn in winds_kn]) - PINCH_DEG,
        warnings=tuple(warnings),
    )


def load_weather(asked: Asked, config: Config) -> Weather:
    """The wind, the current and the time of the gun. Raises UserError."""
    _check(asked)
    wind, current = _wind(asked, config), _current(asked, config)
    stations = wind if isinstance(wind, Stations) else None
    gun_s = _gun_s(asked.depart, wind, current)
    factor = 1.0 if isinstance(wind, Constant) else _wind_factor(config)
    if asked.hold_last:
        wind, current = (f if isinstance(f, Constant) else Held(f) for f in (wind, current))
    step_s = None if asked.step_min is None else 60 * asked.step_min
    return Weather(wind, current, gun_s, step_s, factor, stations)


def _check(asked: Asked) -> None:
    for flag, value, least, most in (
        ("--twd", asked.twd_deg, 0, 360),
        ("--tws", asked.tws_kn, 0.5, 100),
        ("--set", asked.set_deg, 0, 360),
        ("--drift", asked.drift_kn, 0, 15),
        ("--step", asked.step_min, 1, 1440),
    ):
        if value is not None and not least <= value <= most:
            raise UserError(f"{flag} is {value:g}. Give {least:g} to {most:g}.")
    if (asked.twd_deg is None) != (asked.tws_kn is None):
        raise UserError("--twd and --tws go together, as in --twd 108 --tws 11.")
    if (asked.set_deg is None) != (asked.drift_kn is None):
        raise UserError("--set and --drift go together, as in --set 270 --drift 0.8.")
    if asked.current and asked.drift_kn is not None:
        raise UserError("give one current: --current FILE, or --set with --drift.")


def _wind_factor(config: Config) -> float:
    """The factor that takes a wind from 10 m to the height of the polar's wind."""
    shear = config.weather
    if built_in_name(config):
        built_in = {"height_m": SAIL_HEIGHT_M, "shear_exponent": SHEAR_EXPONENT}
        shear = shear.model_copy(update=built_in | shear.model_dump(exclude_unset=True))
    return float((shear.height_m / STANDARD_HEIGHT_M) ** shear.shear_exponent)


def _wind(asked: Asked, config: Config) -> Field:
    given = sum(each is not None for each in (asked.twd_deg, asked.weather, asked.stations))
    path = asked.weather if given else config.weather.wind
    if given > 1 or not (given or path):
        raise UserError("give one wind: --twd DEG with --tws KN, --weather FILE or --stations DIR.")
    if path:
        return fields.read_wind(path, STANDARD_HEIGHT_M, config.weather.shear_exponent)
    if asked.stations:
        found = fields.read_stations(asked.stations)
        return Stations(found.name, [_calmed(station) for station in found.stations])
    return fields.constant_wind(asked.twd_deg or 0.0, asked.tws_kn or 0.0)


def _calmed(station: Station) -> Station:
    sums = np.append(0, station.velocity_ms.cumsum())
    first = station.time_s.searchsorted(station.time_s - CALMED_S / 2)
    last = station.time_s.searchsorted(station.time_s + CALMED_S / 2, side="right")
    return replace(station, velocity_ms=(sums[last] - sums[first]) / (last - first))


def _current(asked: Asked, config: Config) -> Field:
    if asked.set_deg is not None and asked.drift_kn is not None:
        return fields.constant_current(asked.set_deg, asked.drift_kn)
    if config.tide.table and not asked.current:
        return _tidal_streams(config.tide.table, config.tide, asked.depart)
    if path := asked.current or config.weather.current:
        return fields.read_current(path)
    fixed = config.calibration.current()
    return SLACK if fixed is None else fields.constant_current(*fixed)


def _tidal_streams(path: Path, tide: TideConfig, depart: str | None) -> Field:
    table = read_tide_table(path)
    if tide.high_water is None:
        raise UserError(
            "the tide table needs the day's high water. Give --high-water TIME, "
            "or tide.high_water in the config."
        )
    if depart is None:
        raise UserError("the tide depends on the time of the gun. Give --depart.")
    return TidalStreams(table, tide.high_water, springs_share(tide))


def _gun_s(depart: str | None, wind: Field, current: Field) -> float:
    """The time of the gun: as asked, else as soon as both fields have begun."""
    first_s = max(wind.start_s, current.start_s)
    gun_s = _time_s(depart) if depart else first_s if isfinite(first_s) else 0.0
    for field in (wind, current):
        if not field.start_s <= gun_s <= field.end_s:
            first, last, gun = map(field.time_text, (field.start_s, field.end_s, gun_s))
            cure = "Give a --depart within it." if depart else "Use files for the same hours."
            raise UserError(f"{field.name} covers {first} to {last}, not {gun}. {cure}")
    return gun_s


def _time_s(text: str) -> float:
    if text.replace(".", "", 1).isdecimal() and float(text) < 1e10:
        return float(text)
    try:
        return parse_time(text, datetime.now(UTC).replace(microsecond=0)).timestamp()
    except ValueError:
        raise UserError(
            f"--depart is {text[:40]!r}. Write now, or as {TIME_FORMS}, or as seconds on "
            "the stations' own clock."
        ) from None
