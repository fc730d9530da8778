"""The course stage: the course in use, the leg the boat is on, and the phase of the race."""

from __future__ import annotations

from dataclasses import fields, replace
from datetime import UTC, datetime
from typing import Any

from advisor.commands import Commands
from advisor.config import Config
from advisor.course.card import END_NAMES, Card, Setup
from advisor.course.crew.courses import CourseCommands
from advisor.course.crew.marks import MarkCommands
from advisor.course.following.follower import Follower
from advisor.course.layout import Layout, Stretch, raced_layout
from advisor.course.library import load_library
from advisor.course.marks import Mark, place_payload
from advisor.course.saved import SavedCourse, read_saved
from advisor.course.start import Start
from advisor.instruments import BoatState, Waypoint
from advisor.messages.course import CoursePayload, LibraryPayload, Phase, RacePayload

BEFORE_THE_START, MILLING = "before the start", "milling about"
NEW_DAY_S = 8 * 3600.0  # a course unused for this long is from another day
USED_EVERY_S = 600.0
MAX_PUBLISHED_MARKS = 500  # of the library, the nearest
MAX_PUBLISHED_WARNINGS = 5
_KEPT_OVERNIGHT = ("courses", "dismissed", "antenna_to_bow_m")
_DAILY = tuple(field.name for field in fields(Setup) if field.name not in _KEPT_OVERNIGHT)


class Course:
    def __init__(self, config: Config) -> None:
        """Reads the config's course and library, and raises UserError if either is bad."""
        self._library = library = load_library(config.course)
        self._card = card = Card(raced_layout(config.course))
        self._follower = Follower(card)
        self.start = Start(card, library, config.start.antenna_to_bow_m)
        self._marks = MarkCommands(card, library, self._follower)
        self._courses = CourseCommands(card, library, self._follower)
        self._boat = BoatState(0.0)
        self._used_utc_s: float | None = None
        self._used = card.setup
        self.commands: Commands = (
            self.start.commands | self._marks.commands | self._courses.commands
        )

    @property
    def layout(self) -> Layout:
        return self._card.layout

    @property
    def revision(self) -> int:
        """Changes whenever there is something new to save, as at a rounding or the gun."""
        return self._card.revision

    @property
    def stretch(self) -> Stretch | None:
        """The leg being sailed, if there is one."""
        stretch = self._follower.stretch
        in_doubt = stretch is self._card.stretch and self._follower.legs.in_doubt
        return None if in_doubt else stretch

    @property
    def swept_deg(self) -> float:
        """How far round its mark the boat has come."""
        return self._follower.legs.swept_deg if self.stretch is self._card.stretch else 0.0

    @property
    def phase(self) -> Phase:
        start, boat = self.start, self._boat
        if start.is_pending(boat.t_s) or start.is_recalled(boat.t_s):
            return "prestart"
        if self._card.setup.racing and boat.activity != "motoring":
            return "racing"
        waiting = boat.activity == "sailing" and self._follower.is_milling and start.is_near()
        return "prestart" if waiting else boat.activity

    @property
    def no_calls(self) -> str | None:
        """Why nothing should be advised now."""
        start, t_s = self.start, self._boat.t_s
        if start.at_gun.result == "over" and start.is_fresh(t_s):
            return "over the line at the gun"
        if self.phase == "prestart":
            return BEFORE_THE_START
        # With a mark, there would be advice on how to get there, and she is not going there yet.
        return MILLING if self.stretch and self._follower.is_milling else None

    @property
    def no_turns(self) -> str | None:
        """Why no tack or gybe should be called now: it is not plain where she is bound."""
        if self._follower.is_rounding:
            return "rounding the mark"
        if self._follower.is_casting_off:
            return "just under way"
        return MILLING if self._follower.is_milling else None

    def starting(self, t_s: float) -> bool:
        """Whether there is a start to tell the crew about."""
        return self.start.is_current(t_s)

    def observe(
        self,
        boat: BoatState,
        waypoint: Waypoint | None = None,
        route: tuple[Waypoint, ...] = (),
        mean_twd_deg: float | None = None,
    ) -> None:
        card, start = self._card, self.start
        self._boat = self._marks.boat = self._courses.boat = boat
        self._courses.mean_twd_deg = mean_twd_deg
        if boat.utc is not None:
            self._mind_the_day(boat.utc.timestamp())
        self._take_route(route)
        self._follower.plotter.hear(waypoint)
        marks = () if card.setup.stale else card.layout.marks
        start.observe(boat, mean_twd_deg, marks[0].position if marks else None)
        self._follower.observe(boat, start.is_pending(boat.t_s) or start.is_recalled(boat.t_s))

    def payload(self) -> CoursePayload:
        card, stretch, heard = self._card, self._follower.stretch, self._follower.plotter.heard
        layout, ends, line = card.layout, card.ends, self.start.line
        return {
            "marks": [mark.payload() for mark in (*layout.marks, layout.finish) if mark],
            "leg": card.leg,
            "legs": layout.legs,
            "mark": None if stretch is None else stretch.target.payload(),
            "line": {e: place_payload(ends[e].position) if e in ends else None for e in END_NAMES},
            **layout.area.payload(),
            "laps": layout.laps,
            "next_index": _listed_at(card),
            "shortened": layout.shortened_to is not None,
            "line_from": {end: at.name or at.source for end, at in ends.items()},
            "pinged": [end for end, at in ends.items() if at.source == "ping"],
            "crossed_deg": None if line is None else round(line.square_deg) % 360,
            "antenna_to_bow_m": self.start.antenna_to_bow_m,
            "waypoint": None if heard is None else heard.name,
            "learnt": [mark.payload() for mark in card.setup.learnt],
            "saved": sorted(card.setup.courses),
            "undo": card.changes[-1].what if card.changes else None,
        }

    def race_payload(self) -> RacePayload:
        setup, phase, gun = self._card.setup, self.phase, None
        if setup.gun is not None and setup.gun.utc_s is not None:
            at = datetime.fromtimestamp(setup.gun.utc_s, UTC)
            gun = at.isoformat(timespec="milliseconds")[:23] + "Z"
        return {"phase": phase, "race": setup.race + (phase == "prestart") or None, "gun": gun}

    def library_payload(self) -> LibraryPayload | None:
        library = self._library
        if not library.marks:
            return None
        return {
            "marks": [
                {"name": m.name, "description": m.description, **place_payload(m.position)}
                for m in library.nearest(self._boat.position, MAX_PUBLISHED_MARKS)
            ],
            "count": len(library.marks),
            "warnings": library.warnings[:MAX_PUBLISHED_WARNINGS],
        }

    def state(self) -> dict[str, Any]:
        return SavedCourse.model_construct(
            configured=self._configured_places(),
            setup=self._card.setup,
            changes=list(self._card.changes),
            used_utc_s=self._used_utc_s,
        ).data()

    def restore(self, state: dict[str, Any]) -> None:
        """A course that has been changed in the config since takes the place of the saved one."""
        saved, card = read_saved(state), self._card
        card.setup, self._used_utc_s = saved.setup, saved.used_utc_s
        card.changes.clear()
        card.changes.extend(saved.changes)
        card.set()
        if saved.configured != self._configured_places():
            card.change("the config's new course", layout=None, leg=0, stale=False, ends={})
        self._used = card.setup

    def _configured_places(self) -> list[tuple[float, float]]:
        return [(mark.position.lat, mark.position.lon) for mark in self._card.configured.marks]

    def _mind_the_day(self, utc_s: float) -> None:
        """Puts away what held only for the day on which the course was last used."""
        card = self._card
        setup, unused_s = card.setup, abs(utc_s - (self._used_utc_s or utc_s))
        if unused_s > NEW_DAY_S:
            layout = setup.layout and setup.layout.whole()
            if layout is not None and layout.source == "plotter":
                layout = None
            named = {end: at for end, at in setup.ends.items() if at.source != "ping"}
            today = Setup(layout, stale=layout is not None, ends=named)
            old = [name for name in _DAILY if getattr(setup, name) == getattr(self._used, name)]
            if "layout" not in old:  # it was set this morning, before the GPS had the date
                today = replace(today, stale=False)
            card.change("the new day", **{name: getattr(today, name) for name in old})
        sailed = self._boat.activity == "sailing" and unused_s > USED_EVERY_S
        if card.setup is not self._used or sailed or self._used_utc_s is None:
            self._used_utc_s, self._used = round(utc_s), card.setup

    def _take_route(self, route: tuple[Waypoint, ...]) -> None:
        """A route's first point is where it starts, unless it is the only one."""
        card, places = self._card, tuple(point.position for point in route)
        if not route or places == card.setup.route:
            return
        marks = tuple(Mark(point.name, point.position, "plotter") for point in route[1:] or route)
        layout = Layout(marks, origin=places[0] if route[1:] else None)
        if card.setup.stale:
            card.change("the plotter's route", layout=layout, leg=0, stale=False)
            card.set(route=places)
        elif card.laid.source == "plotter" or not card.laid.legs:
            card.set(layout=layout, leg=0, route=places)


def _listed_at(card: Card) -> int | None:
    """Where the course's next mark stands in `marks`, whether or not the boat is sailing to it."""
    index = card.layout.index_of(card.leg)
    return None if card.stretch is None else len(card.layout.marks) if index is None else index
