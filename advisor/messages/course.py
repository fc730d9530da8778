"""The payloads of `course` and `start`."""

from typing import TypedDict


class Place(TypedDict):
    lat: float
    lon: float


class MarkPayload(Place):
    name: str
    source: str
    side: str | None


class GatePayload(MarkPayload):
    """A gate or a finish line, placed at its middle."""

    ends: list[Place]
    finish: bool


class ZonePayload(TypedDict):
    name: str
    points: list[Place]


class AreaPayload(TypedDict):
    boundary: list[Place] | None
    exclusions: list[ZonePayload]


class CoursePayload(AreaPayload):
    marks: list[MarkPayload]
    leg: int
    legs: int
    mark: MarkPayload | None
    line: dict[str, Place | None]


class FirstLeg(TypedDict):
    best_end: str | None
    first_tack: str | None
    end_gain_s: float | None


class StartPayload(FirstLeg):
    time_to_start_s: float | None
    distance_m: float | None
    bias_deg: float | None
    bias_m: float | None
    favoured_end: str | None
    time_to_line_s: float | None
    time_to_burn_s: float | None
