"""The shape of a fleet debrief's JSON. Keys may be added, and none may be renamed."""

from typing import TypedDict

from advisor.messages.course import Place


class Parts(TypedDict):
    """Seconds lost; negative is gained."""

    speed_s: float | None
    angle_s: float | None
    turns_s: float | None
    side_s: float | None


class BoatLeg(Parts):
    """Its parts are against the fleet's median boat."""

    race: int
    leg: int
    kind: str
    time: str | None
    duration_s: float | None
    elapsed_s: float | None  # from the gun to this leg's mark
    place: int
    behind_s: float | None
    twd_deg: float | None
    sog_kn: float | None
    twa_deg: float | None
    turns: int | None
    left_m: float | None


class BoatStart(TypedDict):
    race: int
    distance_m: float | None
    place_pct: float | None
    sog_kn: float | None


class BoatFigures(TypedDict):
    name: str
    starts: list[BoatStart]
    legs: list[BoatLeg]


class CourseLeg(TypedDict):
    leg: int
    kind: str
    marks: list[Place]
    order: list[str]
    twd_deg: float | None
    tws_kn: float | None
    left_veer_deg: float | None
    left_faster_pct: float | None
    text: str


class FleetRaceFigures(TypedDict):
    race: int
    time: str | None
    gun_source: str
    finish_source: str
    line: list[Place]
    line_source: str
    wind_from: list[str]
    order: list[str]
    legs: list[CourseLeg]
    caveats: list[str]


class Comparison(Parts):
    """Its gap and parts are what the second boat lost to the first."""

    race: int
    leg: int
    boats: list[str]
    gap_s: float | None
    text: str


class FleetFigures(TypedDict):
    version: int
    logs: list[str]
    notes: list[str]
    races: list[FleetRaceFigures]
    boats: list[BoatFigures]
    comparisons: list[Comparison]
