"""The course's saved state, and the reading of its earlier form."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

from pydantic import ConfigDict, Field, ValidationError, model_validator

from advisor.common.geo import Position
from advisor.config.base import Latitude, Longitude, Table
from advisor.config.course import MAX_LAPS, MAX_MARKS, CourseConfig
from advisor.course.card import END_NAMES, Change, End, Setup
from advisor.course.layout import Layout, raced_layout
from advisor.errors import UserError

LATEST_UTC_S = 1e11

Places = list[tuple[Latitude, Longitude]]


class SavedCourse(Table):
    model_config = ConfigDict(allow_inf_nan=False)

    configured: Places  # tells whether the config has changed since
    setup: Setup = Setup()
    changes: list[Change] = Field(default_factory=list)
    used_utc_s: float | None = None

    @model_validator(mode="after")
    def _sound(self) -> SavedCourse:
        names = {field.name for field in fields(Setup)}
        if any(not names.issuperset(change.fields) for change in self.changes):
            raise ValueError("an unknown field")
        for setup in (self.setup, *(c.before for c in self.changes)):
            layouts = (setup.layout or Layout(), *(each.layout for each in setup.courses.values()))
            if setup.gun and not 0 <= (setup.gun.utc_s or 0) < LATEST_UTC_S:
                raise ValueError("an impossible gun")
            if setup.leg < 0 or not all(map(_is_sound, layouts)):
                raise ValueError("an impossible course")
        _check_places(self.model_dump(mode="json"))
        return self

    def data(self) -> dict[str, Any]:
        changes = [replace(change, before=_by_gps_time(change.before)) for change in self.changes]
        kept = self.model_copy(update={"setup": _by_gps_time(self.setup), "changes": changes})
        return kept.model_dump(mode="json", exclude_defaults=True)


class _FirstForm(Table):
    leg: int = Field(ge=0)
    configured: Places
    crew: CourseConfig | None
    line: dict[str, tuple[Latitude, Longitude]]


def read_saved(state: dict[str, Any]) -> SavedCourse:
    """Raises UserError if `state` is damaged."""
    try:
        if "crew" in state:
            return _migrated(_FirstForm.model_validate(state))
        return SavedCourse.model_validate(state)
    except ValidationError as error:
        raise UserError("the saved course is damaged") from error


def _migrated(saved: _FirstForm) -> SavedCourse:
    """That form has no date, so its course is kept, but gives way to a plotter."""
    layout = None
    if saved.crew is not None:
        if saved.crew.file is not None:
            raise UserError("the saved course is damaged: it names a file")
        layout = replace(raced_layout(saved.crew, "crew"), start=None)
    ends = {end: End(Position(*saved.line[end])) for end in END_NAMES if end in saved.line}
    setup = Setup(layout, saved.leg, stale=layout is not None, ends=ends)
    return SavedCourse(configured=saved.configured, setup=setup)


def _by_gps_time(setup: Setup) -> Setup:
    gun = setup.gun
    if gun is None:
        return setup
    return replace(setup, gun=None if gun.utc_s is None else replace(gun, t_s=None))


def _is_sound(layout: Layout) -> bool:
    if layout.skips_last and not layout.marks:
        return False
    return len(layout.marks) <= MAX_MARKS and 1 <= layout.laps <= MAX_LAPS and layout.legs >= 0


def _check_places(data: object) -> None:
    if isinstance(data, dict):
        lat, lon = data.get("lat"), data.get("lon")
        if isinstance(lat, float) and isinstance(lon, float) and (abs(lat) > 90 or abs(lon) > 180):
            raise ValueError("a place off the globe")
        data = list(data.values())
    if isinstance(data, list):
        for item in data:
            _check_places(item)
