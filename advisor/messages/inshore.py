"""The payloads of `tide` and `shore`."""

from typing import TypedDict


class TideArrow(TypedDict):
    lat: float
    lon: float
    set_deg: float
    drift_kn: float


class TidePayload(TypedDict):
    table: str | None
    high_water: str | None
    range_m: float | None
    coefficient: float | None
    spring_range_m: float | None
    hours_from_high_water: float | None
    problem: str | None  # why the table is not used
    learnt: bool  # the current measured by place is used
    arrows: list[TideArrow]


class OutlinePayload(TypedDict):
    name: str
    hole: bool  # water, within the outline before it
    points: list[list[float]]  # latitude, longitude


class ShorePayload(TypedDict):
    shoreline_good_to_m: int | None
    margin_m: float
    problem: str | None  # why land is not kept off
    land: list[OutlinePayload]
    shallows: list[OutlinePayload]
