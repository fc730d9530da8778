"""The start: the timer, the ends of the line, and the commands that set them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from pydantic import Field

from advisor.commands import Arguments, Command, Commands
from advisor.common.geo import Position
from advisor.course.line import SHORTEST_LINE_M, Line
from advisor.errors import UserError

SHOWN_AFTER_GUN_S = 60.0


class TimerArguments(Arguments):
    action: Literal["start", "sync", "stop"] = "start"
    minutes: float = Field(5.0, gt=0, le=60)


class PingArguments(Arguments):
    end: Literal["pin", "boat"]


class Start:
    def __init__(self, on_new_timer: Callable[[], None]) -> None:
        self._on_new_timer = on_new_timer
        self.laid: Line | None = None  # by the course
        self.ends: dict[str, Position] = {}  # pinged: each takes the place of the laid one
        self.first_mark: Position | None = None
        self.here: Position | None = None
        self._gun_s: float | None = None
        self.commands: Commands = {
            "timer": Command(TimerArguments, self._timer),
            "ping": Command(PingArguments, self._ping),
        }

    @property
    def line(self) -> Line | None:
        ends = self.known_ends
        if len(ends) < 2:
            return None
        line = Line(ends["pin"], ends["boat"])
        return line if self.first_mark is None else line.facing(self.first_mark)

    @property
    def known_ends(self) -> dict[str, Position]:
        return ({"pin": self.laid.pin, "boat": self.laid.boat} if self.laid else {}) | self.ends

    def is_pending(self, t_s: float) -> bool:
        return self._gun_s is not None and t_s < self._gun_s

    def time_to_start_s(self, t_s: float) -> float | None:
        """Seconds to the gun: negative after it, and None with no timer."""
        return None if self._gun_s is None else self._gun_s - t_s

    def is_current(self, t_s: float) -> bool:
        """Whether there is a start to tell the crew about."""
        if self._gun_s is not None:
            return t_s < self._gun_s + SHOWN_AFTER_GUN_S
        return bool(self.known_ends)

    def _timer(self, args: TimerArguments, t_s: float) -> str:
        if args.action == "stop":
            self._gun_s = None
            return "timer stopped"
        left_s = 60 * args.minutes
        if args.action == "sync":
            if self._gun_s is None or t_s > self._gun_s + 30:
                raise UserError("the timer is not running: start it first")
            left_s = 60.0 * max(round((self._gun_s - t_s) / 60), 0)
        else:
            self._on_new_timer()
        self._gun_s = t_s + left_s
        return f"start in {int(left_s) // 60}:{int(left_s) % 60:02d}"

    def _ping(self, args: PingArguments, t_s: float) -> str:
        if self.here is None:
            raise UserError("no GPS position")
        other = self.known_ends.get("boat" if args.end == "pin" else "pin")
        if other is not None and other.bearing_range(self.here)[1] < SHORTEST_LINE_M:
            raise UserError("this is where the other end is: sail to this end first")
        self.ends[args.end] = self.here
        return f"{args.end} end set" + (f", line {self.line.length_m:.0f} m" if self.line else "")
