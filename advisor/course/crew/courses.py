"""The commands that set a whole course, keep one by name, or change the leg."""

from __future__ import annotations

from dataclasses import replace

from advisor.commands import Arguments, Command, Commands
from advisor.config.course import CourseConfig
from advisor.course.arguments import (
    CourseArguments,
    NameArguments,
    NamedLine,
    NamedMark,
    TemplateArguments,
    WaypointArguments,
)
from advisor.course.card import END_NAMES, RACE_ENDED, Card, End, EndName, Saved
from advisor.course.crew.marks import here, sailing_to, true_deg
from advisor.course.following.follower import Follower
from advisor.course.layout import GATE_ABOVE_LINE_M, Layout, apart, raced_layout
from advisor.course.library import Library, folded
from advisor.course.marks import Gate, Mark, between, place_payload
from advisor.errors import UserError
from advisor.instruments import BoatState

MAX_SAVED = 50


class CourseCommands:
    def __init__(self, card: Card, library: Library, follower: Follower) -> None:
        self._card, self._library, self._follower = card, library, follower
        self.boat = BoatState(0.0)
        self.mean_twd_deg: float | None = None
        self.commands: Commands = {
            "set_course": Command(CourseArguments, self._set_course),
            "lay_course": Command(TemplateArguments, self._lay_course),
            "save_course": Command(NameArguments, self._save_course),
            "delete_course": Command(NameArguments, self._delete_course),
            "clear_marks": Command(Arguments, self._clear_marks),
            "reset_course": Command(Arguments, self._reset_course),
            "waypoint": Command(WaypointArguments, self._use_waypoint),
            "shorten": Command(Arguments, self._shorten),
            "next_leg": Command(Arguments, self._next_leg),
            "previous_leg": Command(Arguments, self._previous_leg),
            "undo": Command(Arguments, self._undo),
        }

    def _set_course(self, args: CourseArguments, t_s: float) -> str:
        if args.saved is not None:
            saved = self._card.setup.courses[self._saved_name(args.saved)]
            layout, ends = saved.layout, saved.ends
        else:
            marks, finish = tuple(map(self._found, args.marks)), None
            if isinstance(args.finish, NamedLine):
                finish = self._finish(args.finish)
            at_start = args.finish == "start"
            layout = Layout(marks, args.laps, finish=finish, finishes_at_start=at_start)
            ends = self._ends(args.start or NamedLine())
        if len(ends) == len(END_NAMES):
            apart(ends["pin"].position, ends["boat"].position, "the start line")
        line = {"ends": self._card.setup.ends | ends} if ends else {}
        self._begin("the new course", layout, **line)
        marks_words = ", ".join(_with_side(mark) for mark in layout.marks[:12])
        return f"course {marks_words}" + (f", {layout.laps} laps" if layout.laps > 1 else "")

    def _found(self, named: NamedMark) -> Mark | Gate:
        one = self._library.find(named.name)
        if named.gate is None:
            return Mark(one.name, one.position, "crew", named.side)
        other = self._library.find(named.gate)
        name = f"{one.name}/{other.name}"
        return Gate(name, apart(one.position, other.position, f"gate {name}"), "crew")

    def _ends(self, line: NamedLine) -> dict[EndName, End]:
        found = {end: self._library.find(n) for end in END_NAMES if (n := getattr(line, end))}
        return {end: End(mark.position, "library", mark.name) for end, mark in found.items()}

    def _finish(self, line: NamedLine) -> Gate:
        ends = self._ends(line)
        if len(ends) < len(END_NAMES):
            raise UserError("name both ends of the finish")
        both = apart(ends["pin"].position, ends["boat"].position, "the finish")
        return Gate("finish", both, "crew", finish=True)

    def _lay_course(self, args: TemplateArguments, t_s: float) -> str:
        twd_deg, line = self.mean_twd_deg, self._card.line
        if args.twd_deg is not None:
            twd_deg = true_deg(args.twd_deg, args.magnetic, self.boat)
        if twd_deg is None:
            raise UserError("the wind is not known: give the bearing of the first mark")
        origin = here(self.boat) if line is None else between(line.pin, line.boat)
        template = {"kind": args.kind, "twd_deg": twd_deg % 360}
        keys = {"template": template, "laps": args.laps, "origin": place_payload(origin)}
        config = CourseConfig.model_validate(keys)
        assert config.template is not None
        # A template's beat is from its gate, and the crew's is from the line.
        from_gate = config.template.model_copy(update={"beat_m": args.beat_m - GATE_ABOVE_LINE_M})
        config = config.model_copy(update={"template": from_gate})
        self._begin("the new course", raced_layout(config, "crew"))
        return f"{args.kind} laid to {round(twd_deg) % 360:03d}°T"

    def _save_course(self, args: NameArguments, t_s: float) -> str:
        card, name = self._card, " ".join(args.name.split())
        if not card.laid.marks:
            raise UserError("there is no course to save")
        if folded(name) in map(folded, card.setup.courses):
            raise UserError(f"{name} is taken: use another name, or delete that course")
        if len(card.setup.courses) >= MAX_SAVED:
            raise UserError(f"there may be {MAX_SAVED} saved courses at most: delete one")
        named = {end: at for end, at in card.setup.ends.items() if at.source == "library"}
        courses = card.setup.courses | {name: Saved(card.laid.whole(), named)}
        card.change(f"saving {name}", courses=courses)
        return f"saved as {name}"

    def _delete_course(self, args: NameArguments, t_s: float) -> str:
        name = self._saved_name(args.name)
        kept = {key: course for key, course in self._card.setup.courses.items() if key != name}
        self._card.change(f"deleting {name}", courses=kept)
        return f"{name} deleted"

    def _saved_name(self, wanted: str) -> str:
        for name in self._card.setup.courses:
            if folded(name) == folded(wanted):
                return name
        raise UserError(f"no course is saved as {wanted}")

    def _clear_marks(self, _: Arguments, t_s: float) -> str:
        """The plotter's waypoint goes too, if it is the mark in use."""
        stretch, dismissed = self._follower.stretch, self._card.setup.dismissed
        if stretch is not None and stretch == self._follower.plotter.stretch:
            dismissed = stretch.target.position
        self._begin("clearing the marks", Layout(), dismissed=dismissed, learnt=())
        return "marks cleared"

    def _reset_course(self, _: Arguments, t_s: float) -> str:
        self._begin("the reset", None, ends={}, crossed_deg=None, dismissed=None, route=())
        return "back to the course in the config"

    def _begin(self, what: str, layout: Layout | None, **more: object) -> None:
        self._card.change(what, layout=layout, leg=0, stale=False, **more)

    def _use_waypoint(self, args: WaypointArguments, t_s: float) -> str:
        card, plotter = self._card, self._follower.plotter
        if (heard := plotter.heard) is None:
            raise UserError("the plotter sends no waypoint")
        if not args.on:
            card.change(f"dismissing {heard.name}", dismissed=heard.position)
            return f"{heard.name} dismissed"
        plotter.resume()
        card.change(f"using {heard.name}", dismissed=None, stale=card.stretch is not None)
        return f"sailing to {heard.name}"

    def _shorten(self, _: Arguments, t_s: float) -> str:
        card, stretch = self._card, self._follower.stretch or self._card.stretch
        if stretch is None:
            raise UserError("there is no next mark to finish at")
        if stretch == card.stretch:
            card.change("shortening", layout=replace(card.laid, shortened_to=card.leg + 1))
        else:
            last = replace(stretch.target, source="crew")
            self._begin("shortening", Layout((last,), origin=stretch.previous, shortened_to=1))
        return f"shortened: finish at {stretch.target.name}"

    def _next_leg(self, _: Arguments, t_s: float) -> str:
        card = self._card
        if card.stretch is None:
            raise UserError("there is no leg left: set a mark first")
        finished = card.leg + 1 == card.layout.legs and card.setup.racing
        ended = RACE_ENDED if finished else {}
        card.change("next leg", leg=card.leg + 1, stale=False, **ended)
        return sailing_to(card, self._follower)

    def _previous_leg(self, _: Arguments, t_s: float) -> str:
        card = self._card
        if card.leg == 0:
            raise UserError("this is the first leg")
        card.change("previous leg", leg=card.leg - 1, stale=False)
        return sailing_to(card, self._follower)

    def _undo(self, _: Arguments, t_s: float) -> str:
        return f"undone: {self._card.undo()}"


def _with_side(mark: Mark | Gate) -> str:
    return f"{mark.name} {mark.side}" if isinstance(mark, Mark) and mark.side else mark.name
