"""The course in use, and the leg the boat is on.

The crew's marks take the place of the config's. With neither, or once they are sailed, the
plotter's waypoint or route counts.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from pydantic import Field, ValidationError

from advisor.commands import Arguments, Command, Commands
from advisor.common.geo import Position
from advisor.config import Config
from advisor.config.base import Latitude, Longitude, Table
from advisor.config.course import MAX_MARKS, CourseConfig, MarkConfig
from advisor.course.arguments import MarkArguments, TemplateArguments
from advisor.course.layout import Layout, Stretch, load_layout
from advisor.course.marks import Mark, between, place_payload
from advisor.course.passing import Passing
from advisor.course.start import Start
from advisor.errors import UserError
from advisor.instruments import BoatState, Waypoint
from advisor.messages.course import CoursePayload


class SavedCourse(Table):
    leg: int = Field(ge=0)
    configured: list[tuple[Latitude, Longitude]]  # tells whether the config has changed since
    crew: CourseConfig | None
    line: dict[str, tuple[Latitude, Longitude]]


class Course:
    def __init__(self, config: Config) -> None:
        """Reads the config's course file, and raises UserError if the course is bad."""
        self._configured = load_layout(config.course)
        self._crew: CourseConfig | None = None
        self._boat = BoatState(0.0)
        self._mean_twd_deg: float | None = None
        self._waypoint: Waypoint | None = None
        self._route: tuple[Waypoint, ...] = ()
        self._stretch: Stretch | None = None
        self.start = Start(on_new_timer=self._restart)
        self._use(self._configured)
        self._begin(0)
        self.commands: Commands = self.start.commands | {
            "mark": Command(MarkArguments, self._set_mark),
            "lay_course": Command(TemplateArguments, self._lay_course),
            "clear_marks": Command(Arguments, self._clear_marks),
            "reset_course": Command(Arguments, self._reset_course),
            "next_leg": Command(Arguments, self._next_leg),
            "previous_leg": Command(Arguments, self._previous_leg),
        }

    @property
    def stretch(self) -> Stretch | None:
        """The leg being sailed, if there is one."""
        waypoint = self._waypoint
        if waypoint is not None and (self._by_plotter or self._stretch is None):
            return Stretch(Mark(waypoint.name, waypoint.position, "plotter"))
        return self._stretch

    @property
    def swept_deg(self) -> float:
        """How far round its mark the boat has come."""
        return self._passing.swept_deg

    def starting(self, t_s: float) -> bool:
        """Whether there is a start to tell the crew about."""
        return self.start.is_current(t_s) and self._leg == 0

    def observe(
        self,
        boat: BoatState,
        waypoint: Waypoint | None = None,
        route: tuple[Waypoint, ...] = (),
        mean_twd_deg: float | None = None,
    ) -> None:
        self._boat, self._waypoint, self._mean_twd_deg = boat, waypoint, mean_twd_deg
        self.start.here = boat.position
        if route != self._route and (self._by_plotter or not self.layout.legs):
            self._follow(route)
        if boat.position is None or self._stretch is None:
            return
        if self.start.is_pending(boat.t_s):
            self._passing = Passing()  # milling about before the gun rounds nothing
        elif self._passing.has_passed(boat.position, self._stretch):
            self._begin(self._leg + 1)

    def payload(self) -> CoursePayload:
        layout, stretch, ends = self.layout, self.stretch, self.start.known_ends
        line = {end: place_payload(ends[end]) if end in ends else None for end in ("pin", "boat")}
        return {
            "marks": [mark.payload() for mark in (*layout.marks, layout.finish) if mark],
            "leg": self._leg,
            "legs": layout.legs,
            "mark": None if stretch is None else stretch.target.payload(),
            "line": line,
            **layout.area.payload(),
        }

    def state(self) -> dict[str, Any]:
        crew = self._crew
        return {
            "leg": 0 if self._by_plotter else self._leg,
            "configured": [list(place) for place in self._configured_places()],
            "crew": None if crew is None else crew.model_dump(mode="json", exclude_defaults=True),
            "line": {end: [place.lat, place.lon] for end, place in self.start.ends.items()},
        }

    def restore(self, state: dict[str, Any]) -> None:
        """A course that has been changed in the config since takes the place of the saved one."""
        try:
            saved = SavedCourse.model_validate(state)
        except ValidationError as error:
            raise UserError("the saved course is damaged") from error
        if saved.crew is not None and saved.crew.file is not None:
            raise UserError("the saved course is damaged: it names a file")
        if saved.configured != self._configured_places():
            return
        self._set_crew(saved.crew)
        self.start.ends = {e: Position(*saved.line[e]) for e in ("pin", "boat") if e in saved.line}
        self._begin(saved.leg if saved.leg < self.layout.legs else 0)

    @property
    def _by_plotter(self) -> bool:
        return bool(self.layout.marks) and self.layout.marks[0].source == "plotter"

    def _configured_places(self) -> list[tuple[float, float]]:
        return [(mark.position.lat, mark.position.lon) for mark in self._configured.marks]

    def _use(self, layout: Layout) -> None:
        self.layout = replace(layout, area=self._configured.area)
        self.start.laid = layout.start or self._configured.start
        self.start.first_mark = layout.marks[0].position if layout.marks else None

    def _begin(self, leg: int) -> None:
        self._leg, self._passing = leg, Passing()
        self._stretch = self.layout.stretch(leg) if leg < self.layout.legs else None

    def _restart(self) -> None:
        self._begin(0)

    def _follow(self, route: tuple[Waypoint, ...]) -> None:
        """A route's first point is where it starts, unless it is the only one."""
        self._route = route
        marks = tuple(Mark(point.name, point.position, "plotter") for point in route[1:] or route)
        self._use(Layout(marks, origin=route[0].position if route[1:] else None))
        self._begin(0)

    def _set_crew(self, crew: CourseConfig | None) -> None:
        self._use(self._configured if crew is None else load_layout(crew, "crew"))
        self._crew, self._route = crew, ()

    def _set_mark(self, args: MarkArguments, t_s: float) -> str:
        """Adds a mark after the crew's last one."""
        place = self._place_of(args)
        marks = () if self._crew is None else self._crew.marks
        if len(marks) >= MAX_MARKS:
            raise UserError(f"there may be {MAX_MARKS} marks at most: clear them first")
        name = args.name or f"mark {len(marks) + 1}"
        mark = MarkConfig(name=name, lat=place.lat, lon=place.lon, side=args.side)
        self._set_crew(CourseConfig(marks=(*marks, mark)))
        if marks and self._leg < len(marks):
            self._stretch = self.layout.stretch(self._leg)
            return f"{name} added"
        self._begin(len(marks))
        return self._sailing_to()

    def _place_of(self, args: MarkArguments) -> Position:
        if args.lat is not None and args.lon is not None:
            return Position(args.lat, args.lon)
        here, variation_deg = self._here(), self._boat.variation_deg
        if args.bearing_deg is None or args.distance_m is None:
            return here
        if args.magnetic and variation_deg is None:
            raise UserError("the variation is not known: give a true bearing")
        return here.moved(args.bearing_deg + args.magnetic * (variation_deg or 0), args.distance_m)

    def _here(self) -> Position:
        if self._boat.position is None:
            raise UserError("no GPS position")
        return self._boat.position

    def _lay_course(self, args: TemplateArguments, t_s: float) -> str:
        twd_deg = self._mean_twd_deg if args.twd_deg is None else args.twd_deg
        if twd_deg is None:
            raise UserError("the wind is not known: give twd_deg")
        line = self.start.line
        origin = self._here() if line is None else between(line.pin, line.boat)
        keys = {
            "template": {"kind": args.kind, "beat_m": args.beat_m, "twd_deg": twd_deg % 360},
            "laps": args.laps,
            "origin": place_payload(origin),
            "start": line and {"pin": place_payload(line.pin), "boat": place_payload(line.boat)},
        }
        self._set_crew(CourseConfig.model_validate(keys))
        self._begin(0)
        return f"{args.kind} laid to {round(twd_deg) % 360:03d}°T"

    def _clear_marks(self, _: Arguments, t_s: float) -> str:
        self._set_crew(CourseConfig())
        self._begin(0)
        return "marks cleared"

    def _reset_course(self, _: Arguments, t_s: float) -> str:
        self._set_crew(None)
        self.start.ends = {}
        self._begin(0)
        return "back to the course in the config"

    def _next_leg(self, _: Arguments, t_s: float) -> str:
        if self._stretch is None:
            raise UserError("there is no leg left: set a mark first")
        self._begin(self._leg + 1)
        return self._sailing_to()

    def _previous_leg(self, _: Arguments, t_s: float) -> str:
        if self._leg == 0:
            raise UserError("this is the first leg")
        self._begin(self._leg - 1)
        return self._sailing_to()

    def _sailing_to(self) -> str:
        stretch = self.stretch
        return "that was the last mark" if stretch is None else f"sailing to {stretch.target.name}"
