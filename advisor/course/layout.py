"""A course laid out on the water, from its marks or from one of the usual templates."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field, InstanceOf

from advisor.common.geo import Position
from advisor.config.course import CourseConfig, LineConfig, MarkConfig, Place
from advisor.course.area import Area, Zone
from advisor.course.files import with_file
from advisor.course.line import SHORTEST_LINE_M, Line
from advisor.course.marks import Gate, Mark, between
from advisor.errors import UserError

LINE_M, GATE_M = 150.0, 70.0
GATE_ABOVE_LINE_M = 90.0
REACH_SHARE, REACH_DEG = 2 / 3, 120.0  # a trapezoid's reach: of the beat, and off the wind
LAST_REACH_M = 300.0

_Unsaved = Annotated[InstanceOf[Area], Field(exclude=True)]  # limits always come from the config


@dataclass(frozen=True, slots=True)
class Stretch:
    """One leg: where it ends, and the points before and after that, where there are any."""

    target: Mark | Gate
    previous: Position | None = None
    following: Position | None = None


@dataclass(frozen=True, slots=True)
class Layout:
    marks: tuple[Mark | Gate, ...] = ()  # one lap
    laps: int = 1
    start: Line | None = None
    origin: Position | None = None  # the middle of the start line, if there is one
    finish: Gate | None = None
    area: _Unsaved = Area()  # noqa: RUF009 (frozen)
    skips_last: bool = False  # on the last lap the finish takes the last mark's place
    finishes_at_start: bool = False  # wherever the start line is pinged
    shortened_to: int | None = None  # legs

    @property
    def source(self) -> str:
        return self.marks[0].source if self.marks else "crew"

    @property
    def mark_legs(self) -> int:
        """The legs of the whole course that end at one of `marks`."""
        return len(self.marks) * self.laps - self.skips_last

    @property
    def legs(self) -> int:
        whole = self.mark_legs + (self.finish is not None)
        return whole if self.shortened_to is None else min(whole, self.shortened_to)

    def whole(self) -> Layout:
        return replace(self, shortened_to=None)

    def index_of(self, leg: int) -> int | None:
        """Which of `marks` that leg ends at; None for the finish."""
        return leg % len(self.marks) if leg < self.mark_legs else None

    def stretch(self, leg: int) -> Stretch:
        """The leg of that number, from 0 to `legs` - 1."""
        previous = self._target(leg - 1).position if leg else self.origin
        following = self._target(leg + 1).position if leg + 1 < self.legs else None
        return Stretch(self._target(leg), previous, following)

    def _target(self, leg: int) -> Mark | Gate:
        if self.finish is not None and leg == self.mark_legs:
            return self.finish
        mark = self.marks[leg % len(self.marks)]
        if isinstance(mark, Gate) and leg + 1 == self.shortened_to:
            return replace(mark, finish=True)
        return mark


def raced_layout(config: CourseConfig, source: str = "config") -> Layout:
    """Like `load_layout`, but a template's made-up line is no line to start on."""
    config = with_file(config)
    layout = load_layout(config, source)
    start, finish = layout.start, layout.finish
    if start and finish and set(finish.ends) == {start.pin, start.boat}:
        layout = replace(layout, finishes_at_start=True)
    return replace(layout, start=None) if config.start is None else layout


def load_layout(config: CourseConfig, source: str = "config") -> Layout:
    """Reads the file that `config` names, if any. Raises UserError."""
    skips_last = config.template is not None and config.template.kind == "windward-leeward"
    config = with_template(with_file(config))
    start = None if config.start is None else Line(*_ends(config.start, "course.start"))
    origin = None if config.origin is None else _position(config.origin)
    origin = origin if start is None else between(start.pin, start.boat)
    marks: list[Mark | Gate] = []
    for mark in config.marks:
        marks.append(_mark(mark, marks[-1].position if marks else origin, source))
    finish = None
    if config.finish is not None:
        finish = Gate("finish", _ends(config.finish, "course.finish"), source, finish=True)
    zones = [Zone(z.name, _corners(z.points), keep_inside=False) for z in config.exclusions]
    if config.boundary is not None:
        zones.insert(0, Zone("boundary", _corners(config.boundary), keep_inside=True))
    return Layout(tuple(marks), config.laps, start, origin, finish, Area(tuple(zones)), skips_last)


def _mark(mark: MarkConfig, previous: Position | None, source: str) -> Mark | Gate:
    if mark.lat is not None and mark.lon is not None:
        position = Position(mark.lat, mark.lon)
    elif previous is not None and mark.bearing_deg is not None and mark.distance_m is not None:
        position = previous.moved(mark.bearing_deg, mark.distance_m)
    else:
        raise UserError(f"course.marks: {mark.name!r} has no place. Give its lat and lon.")
    if mark.gate is None:
        return Mark(mark.name, position, source, mark.side)
    return Gate(mark.name, apart(position, _position(mark.gate), f"gate {mark.name!r}"), source)


def _ends(line: LineConfig, what: str) -> tuple[Position, Position]:
    return apart(_position(line.pin), _position(line.boat), what)


def apart(one: Position, other: Position, what: str) -> tuple[Position, Position]:
    if one.bearing_range(other)[1] < SHORTEST_LINE_M:
        raise UserError(f"{what}: its ends are under {SHORTEST_LINE_M:.0f} m apart. Check both.")
    return one, other


def _position(place: Place) -> Position:
    return Position(place.lat, place.lon)


def _corners(points: tuple[tuple[float, float], ...]) -> tuple[Position, ...]:
    return tuple(Position(lat, lon) for lat, lon in points)


def with_template(config: CourseConfig) -> CourseConfig:
    """The same course with its template spelt out as marks and lines.

    A windward-leeward lap ends at the gate, which the last lap leaves out. A trapezoid's laps are
    its outer loop.
    """
    template = config.template
    if template is None:
        return config
    up_deg, beat_m = template.twd_deg, template.beat_m
    start = config.start or _line(_origin(config), up_deg)
    middle = between(
        Position(start.pin.lat, start.pin.lon), Position(start.boat.lat, start.boat.lon)
    )
    bottom = middle.moved(up_deg, GATE_ABOVE_LINE_M)
    top = bottom.moved(up_deg, beat_m)
    if template.kind == "windward-leeward":
        marks, laps, finish = (
            [_port_mark("windward", top), _gate(bottom, up_deg)],
            config.laps,
            start,
        )
    else:
        wing = top.moved(up_deg - REACH_DEG, REACH_SHARE * beat_m)
        corner = wing.moved(up_deg + 180, beat_m)
        outer_loop = [_gate(corner, up_deg), _port_mark("wing", wing)] * (min(config.laps, 50) - 1)
        last = corner.moved(up_deg + 90, GATE_M / 2)
        marks = [
            _port_mark("windward", top),
            _port_mark("wing", wing),
            *outer_loop,
            _port_mark("leeward", last),
        ]
        last_deg = up_deg + REACH_DEG
        laps, finish = 1, _line(last.moved(last_deg, LAST_REACH_M), last_deg)
    laid = {"marks": tuple(marks), "laps": laps, "start": start, "finish": config.finish or finish}
    return config.model_copy(update=laid | {"template": None})


def _origin(config: CourseConfig) -> Position:
    assert config.origin is not None  # the config's own check asks for it or a start
    return Position(config.origin.lat, config.origin.lon)


def _place(position: Position) -> Place:
    return Place(lat=position.lat, lon=position.lon)


def _line(middle: Position, crossed_deg: float) -> LineConfig:
    pin, boat = (_place(middle.moved(crossed_deg + turn, LINE_M / 2)) for turn in (-90, 90))
    return LineConfig(pin=pin, boat=boat)


def _port_mark(name: str, position: Position) -> MarkConfig:
    return MarkConfig(name=name, lat=position.lat, lon=position.lon, side="port")


def _gate(middle: Position, up_deg: float) -> MarkConfig:
    one, other = (middle.moved(up_deg + turn, GATE_M / 2) for turn in (-90, 90))
    return MarkConfig(name="gate", lat=one.lat, lon=one.lon, gate=_place(other))
