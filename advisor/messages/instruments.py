"""The payloads of `instruments` and `health`."""

from typing import Literal, TypedDict

from advisor.messages.polar import OutingsHealthPart, PolarHealthPart
from advisor.messages.wind import WeatherHealthPart


class InstrumentsPayload(TypedDict):
    twd_deg: float | None
    tws_kn: float | None
    twa_deg: float | None
    awa_deg: float | None
    aws_kn: float | None
    stw_kn: float | None
    sog_kn: float | None
    cog_deg: float | None
    heading_deg: float | None
    lat: float | None
    lon: float | None
    set_deg: float | None
    drift_kn: float | None
    heel_deg: float | None
    leeway_deg: float | None
    variation_deg: float | None
    wind_age_s: float | None
    wind_from_tacks: bool
    wind_source: str | None
    twd_doubt_deg: float | None
    tws_from_speed: bool
    turning: bool
    stw_from_gps: bool
    heading_from_gps: bool
    activity: Literal["idle", "motoring", "sailing"]


class QuantityHealth(TypedDict):
    source: str | None
    age_s: float | None
    fresh: bool
    every_s: float | None
    standby: list[str]


class Finding(TypedDict):
    name: str
    text: str
    cure: str


class SensorHealth(TypedDict):
    quantities: dict[str, QuantityHealth]
    substitutions: list[str]
    warnings: list[str]
    faults: list[Finding]  # each is among the warnings too
    lacking: str | None
    line_age_s: float | None
    lines: int
    refused: dict[str, int]
    unused: dict[str, int]


class FigureEstimate(TypedDict):
    value: float | None
    sigma: float | None
    fixed: bool
    learnt: bool


class TableEstimate(TypedDict):
    """A correction that varies with the apparent wind speed."""

    aws_kn: list[float]
    value: list[float | None]
    sigma: list[float | None]
    fixed: bool
    learnt: bool


class CurrentEstimate(TypedDict):
    set_deg: float | None
    drift_kn: float | None
    sigma_kn: float | None
    fixed: bool


class CalibrationReport(TypedDict):
    turns: int
    settle_s: float
    estimates: dict[str, FigureEstimate | TableEstimate]
    current: CurrentEstimate
    findings: list[Finding]


class InstrumentHealth(SensorHealth):
    calibration: CalibrationReport


class HealthPayload(InstrumentHealth, PolarHealthPart, OutingsHealthPart, WeatherHealthPart):
    """Each stage gives its own part."""
