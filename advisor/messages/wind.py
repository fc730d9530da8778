"""The payloads of `forecast` and `squad`, and the weather files' part of `health`."""

from typing import NotRequired, TypedDict


class SkillPayload(TypedDict):
    horizon_s: list[int]
    error_deg: list[float | None]
    plain_error_deg: list[float | None]
    in_band_pct: list[float | None]


class ForecastPayload(TypedDict):
    horizon_s: list[int]
    twd_deg: list[float | None]
    band80_deg: list[float | None]
    tws_kn: list[float | None]
    mean_twd_deg: float | None
    history_s: int
    pattern: str | None
    shift_deg: float | None
    period_s: float | None
    trend_deg_per_min: float | None
    skill: SkillPayload | None
    weights: dict[str, list[float | None]]


class StationPayload(TypedDict):
    name: str
    lat: float | None
    lon: float | None
    twd_deg: float | None
    tws_kn: float | None
    age_s: float | None
    problem: str | None
    weight: float | None
    bias_deg: float | None
    shift_deg: float | None
    arrives_s: float | None


class SquadPayload(TypedDict):
    stations: list[StationPayload]
    horizon_s: list[int]
    correction_deg: list[float | None] | None
    error_deg: float | None
    alone_error_deg: float | None
    turned_away: int


class WeatherUse(TypedDict):
    """How one file is used. Only wind has a shift and a ratio."""

    file: str
    used: bool
    problem: str | None
    shift_deg: NotRequired[float | None]
    speed_ratio: NotRequired[float | None]


class WeatherHealthPart(TypedDict):
    weather: NotRequired[dict[str, WeatherUse]]
