"""The wind: its forecast, weather files, and a squad's stations."""

from __future__ import annotations

from typing import Annotated

from pydantic import AfterValidator, Field

from advisor.common.as_typed import parse_position
from advisor.common.geo import Position
from advisor.config.base import ConfigPath, Table

MAX_PREFIXES = 32


def _prefix(text: str) -> str:
    for level in text.split("/"):
        if level != "+" and not level.translate(str.maketrans("_.-", "000")).isalnum():
            raise ValueError('write a topic prefix such as "coach", or "squad/+" for all below one')
    return text


class SquadConfig(Table):
    # The topic prefixes of the others. A `+` stands for any one level, as in MQTT.
    prefixes: tuple[Annotated[str, Field(max_length=80), AfterValidator(_prefix)], ...] = Field(
        (), max_length=MAX_PREFIXES
    )
    use_wind: bool = True  # False hears the others as rivals only


class SquadTables(Table):
    squad: SquadConfig = SquadConfig()


def _position(text: str) -> str:
    parse_position(text)
    return text


class WeatherConfig(Table):
    wind: ConfigPath | None = None  # GRIB or NetCDF
    current: ConfigPath | None = None
    height_m: float = Field(10.0, ge=0.5, le=100)  # at which the polar's wind is measured
    shear_exponent: float = Field(1 / 7, ge=0, le=0.5)  # speed grows with height to this power
    # The middle of the sailing area. A file too large to hold is cropped round it.
    near: Annotated[str, AfterValidator(_position)] | None = None

    @property
    def area(self) -> Position | None:
        return None if self.near is None else parse_position(self.near)


class WeatherTables(Table):
    weather: WeatherConfig = WeatherConfig()


class ForecastConfig(Table):
    weights: ConfigPath | None = None  # from `advisor forecast train`; else the shipped ones


class WindTables(Table):
    forecast: ForecastConfig = ForecastConfig()
