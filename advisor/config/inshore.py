"""Inshore waters: the tide table and the day's tide, and the shore to keep off."""

from __future__ import annotations

from datetime import UTC, datetime
from typing import Annotated

from pydantic import BeforeValidator, Field, model_validator

from advisor.common.as_typed import parse_time
from advisor.config.base import ConfigPath, Table

MAX_SHALLOWS_FILES = 20

RangeM = Annotated[float, Field(gt=0, le=20)]
Coefficient = Annotated[float, Field(ge=20, le=120)]  # French: 45 at mean neaps, 95 at springs


def _moment(given: object) -> object:
    if isinstance(given, str):
        return parse_time(given)
    if isinstance(given, datetime):
        return given.replace(tzinfo=given.tzinfo or UTC)
    if given is not None:
        raise ValueError('give the date too, as in "2026-06-13 14:05+01:00"')
    return given


def _one_or_many(given: object) -> object:
    return [given] if isinstance(given, str) else given


class TideConfig(Table):
    table: ConfigPath | None = None  # tidal diamonds, or points read off an atlas
    high_water: Annotated[datetime | None, BeforeValidator(_moment)] = None
    range_m: RangeM | None = None  # the day's, at the table's reference port
    coefficient: Coefficient | None = None  # in place of the three ranges
    spring_range_m: RangeM | None = None  # that port's mean ranges
    neap_range_m: RangeM | None = None
    learn: bool = True  # the current that the boat measures, by place

    @model_validator(mode="after")
    def _ranges_fit(self) -> TideConfig:
        springs_m, neaps_m = self.spring_range_m, self.neap_range_m
        if (springs_m is None) != (neaps_m is None) or (self.range_m and springs_m is None):
            raise ValueError("give both spring_range_m and neap_range_m, the port's mean ranges")
        if springs_m and neaps_m and springs_m <= neaps_m:
            raise ValueError("spring_range_m must be more than neap_range_m")
        if self.range_m and self.coefficient:
            raise ValueError("give range_m or coefficient, not both")
        return self


class ShoreConfig(Table):
    shoreline: bool = True  # the world's, which comes with the weather extra
    shallows: Annotated[tuple[ConfigPath, ...], BeforeValidator(_one_or_many)] = Field(
        (), max_length=MAX_SHALLOWS_FILES
    )  # GeoJSON or GPX
    margin_m: float = Field(50.0, ge=10, le=2000)


class InshoreTables(Table):
    tide: TideConfig = TideConfig()
    shore: ShoreConfig = ShoreConfig()
