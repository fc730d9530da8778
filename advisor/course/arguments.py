"""The arguments of the crew's commands that lay a course."""

from __future__ import annotations

import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, StringConstraints, model_validator

from advisor.commands import Arguments
from advisor.config.base import Latitude, Longitude
from advisor.config.course import MAX_LAPS, MAX_MARKS, Side, TemplateKind

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80)]

_SIDES = {"p": "port", "port": "port", "s": "starboard", "stbd": "starboard"}
_TYPED_MARK = re.compile(r"(.+?)(?:\s+to)?[\s(]+(p|port|s|stbd|starboard)\)?", re.IGNORECASE)


def _side(word: object) -> object:
    return _SIDES.get(word.strip().lower(), word.strip().lower()) if isinstance(word, str) else word


TypedSide = Annotated[Side | None, BeforeValidator(_side)]


class PlaceArguments(Arguments):
    """A mark is placed at the boat, at a bearing and distance from `origin`, or at a position."""

    bearing_deg: float | None = Field(None, ge=0, le=360)
    distance_m: float | None = Field(None, gt=0, le=2_000_000)
    magnetic: bool = False
    origin: Literal["boat", "line", "previous"] = "boat"
    lat: Latitude | None = None
    lon: Longitude | None = None
    position: Name | None = None  # as sailing instructions spell one

    @property
    def is_here(self) -> bool:
        return self.bearing_deg is None and self.lat is None and self.position is None

    @model_validator(mode="after")
    def _one_way(self) -> PlaceArguments:
        given = [v is not None for v in (self.bearing_deg, self.distance_m, self.lat, self.lon)]
        ways = given[0] + given[2] + (self.position is not None)
        if given[0] != given[1] or given[2] != given[3] or ways > 1:
            raise ValueError("give bearing_deg with distance_m, or lat with lon, or neither")
        return self


class MarkArguments(PlaceArguments):
    name: Name | None = None
    side: TypedSide = None
    before: int | None = Field(None, ge=0)  # its place in the lap, from 0


class WhichMark(Arguments):
    """A mark is picked by its place in the lap, or by its name, or else it is the next."""

    name: Name | None = None
    index: int | None = Field(None, ge=0)

    @property
    def is_next(self) -> bool:
        return self.name is None and self.index is None


class MoveArguments(WhichMark, PlaceArguments):
    pass


class SideArguments(WhichMark):
    side: TypedSide


class NamedMark(Arguments):
    name: Name
    side: TypedSide = None
    gate: Name | None = None  # the gate's other mark

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, data: object) -> object:
        if not isinstance(data, str):
            return data
        match = _TYPED_MARK.fullmatch(data.strip()[:200])
        return {"name": match[1], "side": match[2]} if match else {"name": data}


def _listed(marks: object) -> object:
    """A course as the committee boat shows it: `3D port, 3H (S)`."""
    if not isinstance(marks, str):
        return marks
    return [part for part in re.split(r"[,;\n]| [-–] ", marks) if part.strip()]


class NamedLine(Arguments):
    pin: Name | None = None
    boat: Name | None = None


class CourseArguments(Arguments):
    marks: Annotated[tuple[NamedMark, ...], BeforeValidator(_listed)] = ()
    laps: int = Field(1, ge=1, le=MAX_LAPS)
    start: NamedLine | None = None
    finish: Literal["start"] | NamedLine | None = None
    saved: Name | None = None

    @model_validator(mode="after")
    def _one_way(self) -> CourseArguments:
        if bool(self.marks) == (self.saved is not None):
            raise ValueError("give the marks, or else the name of a saved course")
        if len(self.marks) > MAX_MARKS:
            raise ValueError(f"there may be {MAX_MARKS} marks at most")
        return self


class TemplateArguments(Arguments):
    """A template is laid from the line or else the boat, to `twd_deg` or else the mean wind."""

    kind: TemplateKind = "windward-leeward"
    beat_m: float = Field(1500.0, ge=200, le=50_000)
    laps: int = Field(2, ge=1, le=50)
    twd_deg: float | None = Field(None, ge=0, le=360)
    magnetic: bool = False


class NameArguments(Arguments):
    name: Name


class WaypointArguments(Arguments):
    on: bool
