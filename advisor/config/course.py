"""The course: its lines and marks in the order they are sailed, and where the boat may go."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from advisor.config.base import ConfigPath, Latitude, Longitude, Table

MAX_MARKS = 200
MAX_LAPS = 1000
MAX_BOW_M = 60.0
MAX_CORNERS = 100  # of one outline
MAX_ZONES = 20

Side = Literal["port", "starboard"]
TemplateKind = Literal["windward-leeward", "trapezoid"]
Outline = Annotated[
    tuple[tuple[Latitude, Longitude], ...], Field(min_length=3, max_length=MAX_CORNERS)
]


def _folded(word: object) -> object:
    return word.strip().lower() if isinstance(word, str) else word


class Place(Table):
    lat: Latitude
    lon: Longitude


class LineConfig(Table):
    pin: Place
    boat: Place


class MarkConfig(Table):
    """Placed by `lat` and `lon`, or from the point before it, or by its name in a file of marks."""

    name: str = Field("mark", max_length=80)
    lat: Latitude | None = None
    lon: Longitude | None = None
    bearing_deg: float | None = Field(None, ge=0, le=360)
    distance_m: float | None = Field(None, gt=0, le=2_000_000)
    side: Annotated[Side | None, BeforeValidator(_folded)] = None  # on which it is left
    gate: Place | None = None  # the gate's other mark

    @property
    def is_placed(self) -> bool:
        return self.lat is not None or self.bearing_deg is not None

    @model_validator(mode="after")
    def _placed_one_way(self) -> MarkConfig:
        for one, other in (("lat", "lon"), ("bearing_deg", "distance_m")):
            if (getattr(self, one) is None) != (getattr(self, other) is None):
                raise ValueError(f"{one if getattr(self, one) is None else other} is missing")
        if self.lat is not None and self.bearing_deg is not None:
            raise ValueError("give lat and lon, or bearing_deg and distance_m, not both")
        if self.side is not None and self.gate is not None:
            raise ValueError("a gate has no side: leave one of the two out")
        return self


class TemplateConfig(Table):
    kind: Annotated[TemplateKind, BeforeValidator(_folded)] = "windward-leeward"
    twd_deg: float = Field(ge=0, le=360)
    beat_m: float = Field(1500.0, ge=200, le=50_000)


class ZoneConfig(Table):
    name: str = Field("exclusion zone", max_length=80)
    points: Outline


class CourseConfig(Table):
    marks: tuple[MarkConfig, ...] = Field((), max_length=MAX_MARKS)
    laps: int = Field(1, ge=1, le=MAX_LAPS)
    start: LineConfig | None = None
    finish: LineConfig | None = None
    origin: Place | None = None  # where the course begins, when there is no start line
    template: TemplateConfig | None = None
    file: ConfigPath | None = None  # GPX, or a race committee's course XML
    library: ConfigPath | None = None  # marks to pick by name: GPX, KML or CSV
    route: str | None = Field(None, max_length=200)  # which of the file's routes
    boundary: Outline | None = None
    exclusions: tuple[ZoneConfig, ...] = Field((), max_length=MAX_ZONES)

    @model_validator(mode="after")
    def _one_source_of_marks(self) -> CourseConfig:
        if sum(bool(given) for given in (self.marks, self.template, self.route)) > 1:
            raise ValueError("give only one of marks, template and route")
        if self.route and not self.file:
            raise ValueError('route names a route in a GPX file: add file = "marks.gpx"')
        placed = self.start is not None or self.origin is not None
        if not placed and (self.template or (self.marks and self.marks[0].bearing_deg is not None)):
            raise ValueError("add start or origin, to say where the course is laid from")
        for mark in self.marks:
            if not (mark.is_placed or self.file or self.library):
                raise ValueError(f"{mark.name!r} has no place: give its lat and lon")
        return self


class StartConfig(Table):
    antenna_to_bow_m: float = Field(0.0, ge=0, le=MAX_BOW_M)  # from the GPS antenna, forward


class CourseTables(Table):
    start: StartConfig = StartConfig()
    course: CourseConfig = CourseConfig()
