"""The arguments of the crew's commands that lay a course."""

from __future__ import annotations

from pydantic import Field, model_validator

from advisor.commands import Arguments
from advisor.config.base import Latitude, Longitude
from advisor.config.course import Side, TemplateKind


class MarkArguments(Arguments):
    """A mark is placed at the boat, at a bearing and distance from it, or at a position."""

    name: str | None = Field(None, min_length=1, max_length=80)
    bearing_deg: float | None = Field(None, ge=0, le=360)
    distance_m: float | None = Field(None, gt=0, le=2_000_000)
    magnetic: bool = False
    side: Side | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None

    @model_validator(mode="after")
    def _one_way(self) -> MarkArguments:
        given = [v is not None for v in (self.bearing_deg, self.distance_m, self.lat, self.lon)]
        if given[0] != given[1] or given[2] != given[3] or all(given):
            raise ValueError("give bearing_deg with distance_m, or lat with lon, or neither")
        return self


class TemplateArguments(Arguments):
    """A template is laid from the line or else the boat, to `twd_deg` or else the mean wind."""

    kind: TemplateKind = "windward-leeward"
    beat_m: float = Field(1500.0, ge=200, le=50_000)
    laps: int = Field(2, ge=1, le=50)
    twd_deg: float | None = Field(None, ge=0, le=360)
