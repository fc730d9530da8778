"""The course card: all that the crew has set and the race has changed, and how to take it back."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from advisor.common.geo import Position
from advisor.course.layout import Layout, Stretch
from advisor.course.line import SHORTEST_LINE_M, Line
from advisor.course.marks import Gate, Mark, between
from advisor.errors import UserError

MAX_UNDO = 10

EndName = Literal["pin", "boat"]
END_NAMES: tuple[EndName, ...] = ("pin", "boat")


@dataclass(frozen=True, slots=True)
class End:
    """One end of the start line."""

    position: Position
    source: Literal["ping", "library", "config"] = "ping"
    name: str | None = None


@dataclass(frozen=True, slots=True)
class Gun:
    """The starting signal. A restart keeps only its GPS time, from which `t_s` is found again."""

    t_s: float | None = None
    utc_s: float | None = None


@dataclass(frozen=True, slots=True)
class AtGun:
    """How the start went. Both are None where the line or the boat's place was not known."""

    result: Literal["clean", "over", "returned"] | None = None
    distance_m: float | None = None


@dataclass(frozen=True, slots=True)
class Saved:
    """A course that the crew keeps by name, with those ends of its line that are named marks."""

    layout: Layout
    ends: dict[EndName, End]


@dataclass(frozen=True, slots=True)
class Setup:
    """These fields and their types are also the saved form: see saved.py."""

    layout: Layout | None = None  # None for the config's
    leg: int = 0
    stale: bool = False  # the layout is from an earlier day, so the plotter comes first
    ends: dict[EndName, End] = field(default_factory=dict)
    crossed_deg: float | None = None  # the way the line is crossed, if the crew has said
    gun: Gun | None = None
    at_gun: AtGun | None = None
    racing: bool = False
    race: int = 0  # how many have started today
    learnt: tuple[Mark, ...] = ()
    route: tuple[Position, ...] = ()  # the plotter's last, so that it is taken only once
    dismissed: Position | None = None  # a plotter's waypoint that the crew does not want
    courses: dict[str, Saved] = field(default_factory=dict)
    antenna_to_bow_m: float | None = None  # None for the config's


@dataclass(frozen=True, slots=True)
class Change:
    """What `undo` puts back: only these fields, so that the race since then is kept."""

    what: str
    fields: tuple[str, ...]
    before: Setup


RACE_ENDED = {"racing": False, "gun": None, "at_gun": None, "learnt": ()}


class Card:
    def __init__(self, configured: Layout) -> None:
        self.configured = configured
        self.setup = Setup()
        self.changes: deque[Change] = deque(maxlen=MAX_UNDO)
        self.revision = 0  # counts every change of the setup
        self.set()

    @property
    def laid(self) -> Layout:
        """The course as it was entered. `layout` is the same with today's line and limits."""
        return self.configured if self.setup.layout is None else self.setup.layout

    def change(self, what: str, **fields: Any) -> None:
        """Sets fields of the setup, in a way that can be undone."""
        before = {name: getattr(self.setup, name) for name in fields}
        if before != fields:
            self.changes.append(Change(what, tuple(fields), Setup(**before)))
            self.set(**fields)

    def undo(self) -> str:
        if not self.changes:
            raise UserError("there is nothing to undo")
        change = self.changes.pop()
        self.set(**{name: getattr(change.before, name) for name in change.fields})
        return change.what

    def set(self, **fields: Any) -> None:
        self.setup = replace(self.setup, **fields)
        self.revision += 1
        start = self.laid.start or self.configured.start
        fixed = {end: End(getattr(start, end), "config") for end in END_NAMES if start}
        self.ends: dict[EndName, End] = fixed | self.setup.ends
        self.line: Line | None = _line(self.ends)
        self.layout: Layout = replace(self._on_line(start), area=self.configured.area)
        self.leg: int = min(self.setup.leg, self.layout.legs)
        self.stretch: Stretch | None = None
        if self.leg < self.layout.legs:
            self.stretch = self.layout.stretch(self.leg)

    def _on_line(self, fixed: Line | None) -> Layout:
        """A finish that shares an end with the start line moves with that end."""
        laid, line, finish = self.laid, self.line, self.laid.finish
        if line is None or not (laid.marks or finish):
            return laid
        if laid.finishes_at_start:
            finish = Gate("finish", (line.pin, line.boat), laid.source, finish=True)
        elif finish is not None and fixed is not None:
            moved = {fixed.pin: line.pin, fixed.boat: line.boat}
            one, other = (moved.get(end, end) for end in finish.ends)
            finish = replace(finish, ends=(one, other))
        return replace(laid, start=line, origin=between(line.pin, line.boat), finish=finish)


def _line(ends: dict[EndName, End]) -> Line | None:
    if len(ends) < len(END_NAMES):
        return None
    line = Line(ends["pin"].position, ends["boat"].position)
    return line if line.length_m >= SHORTEST_LINE_M else None
