"""The payloads of `performance` and `polar`, and the polar's part of `health`."""

from typing import TypedDict


class PerformancePayload(TypedDict):
    target_speed_kn: float | None
    target_twa_deg: float | None
    target_vmg_kn: float | None
    target_confidence: float | None
    polar_speed_kn: float | None
    polar_pct: float | None
    polar_confidence: float | None
    vmg_kn: float | None
    vmg_pct: float | None
    steady: bool
    not_steady: str | None
    motoring: bool
    label: str


class PolarPayload(TypedDict):
    tws_kn: float | None
    twa_deg: list[float]
    speed_kn: list[float]
    beat_deg: float | None
    run_deg: float | None


class PolarHealth(TypedDict):
    source: str
    warnings: list[str]
    label: str
    labels: list[str]
    steady_minutes: float | None
    refused_s: dict[str, int]
    tacks_measured: int
    gybes_measured: int


class OutingSummary(TypedDict):
    number: int
    began: str | None
    minutes: int
    steady_minutes: int
    held: str | None  # how it contradicts the season


class OutingsHealthPart(TypedDict):
    outings: list[OutingSummary]  # the latest first


class PolarHealthPart(TypedDict):
    polar: PolarHealth
