"""The payloads of `course`, `library`, `race` and `start`."""

from typing import Literal, TypedDict

Phase = Literal["idle", "motoring", "sailing", "prestart", "racing"]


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
    laps: int
    next_index: int | None
    shortened: bool
    line_from: dict[str, str]
    pinged: list[str]
    crossed_deg: float | None
    antenna_to_bow_m: float
    waypoint: str | None
    learnt: list[MarkPayload]
    saved: list[str]
    undo: str | None


class ListedMarkPayload(Place):
    name: str
    description: str


class LibraryPayload(TypedDict):
    marks: list[ListedMarkPayload]
    count: int
    warnings: list[str]


class RacePayload(TypedDict):
    phase: Phase
    race: int | None
    gun: str | None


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
    at_gun: Literal["clean", "over", "returned"] | None
    at_gun_m: float | None
