"""What a log itself says of its races: the timer, the ends of the line and the legs.

Times are on the replay's clock.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from advisor.common.geo import Position
from advisor.course.line import SHORTEST_LINE_M, Line
from advisor.messages.course import CoursePayload
from replay.logs.race import Gun, LineEnd, RaceEvent, RaceLeg, TimerStopped

SYNC_S = 60.0  # guns closer together than this are one, put right
TIMER_S = 3600.0  # no timer is set for longer
LATE_PING_S = 30.0  # an end set this soon after the gun is still that start's


@dataclass(slots=True)
class Signals:
    guns_s: list[float] = field(default_factory=list)
    stops_s: list[float] = field(default_factory=list)  # the timer stopped, or the last leg ended
    marks_s: list[float] = field(default_factory=list)  # an organiser's leg number went up
    last_legs_s: list[float] = field(default_factory=list)  # those of them that began the last
    ends: list[tuple[float, str, Position]] = field(default_factory=list)  # "pin" or "boat"
    antenna_to_bow_m: float = 0.0
    _on_course: bool = False
    _to_start_s: float | None = None
    _leg: RaceLeg | None = None

    def hear_timer(self, t_s: float, to_start_s: float | None) -> None:
        """Takes the advisor's own timer. Only one that runs out is a gun."""
        was_s, self._to_start_s = self._to_start_s, to_start_s
        if was_s is not None and to_start_s is not None and to_start_s <= 0 < was_s:
            self.guns_s.append(t_s + to_start_s)

    def hear_course(self, t_s: float, course: CoursePayload) -> None:
        """Takes the advisor's own line, pinged or laid, and the end of its course."""
        was_sailing, self._on_course = self._on_course, course["leg"] < course["legs"]
        if was_sailing and course["legs"] and not self._on_course:
            self.stops_s.append(t_s)
        self.antenna_to_bow_m = course["antenna_to_bow_m"]
        for end, place in course["line"].items():
            if place and (here := Position(place["lat"], place["lon"])) != self._end(end, t_s):
                self.ends.append((t_s, end, here))

    def hear_event(self, t_s: float, event: RaceEvent, clock_ahead_s: float) -> None:
        """Takes what another device logged. Unix time is `clock_ahead_s` ahead of `t_s`."""
        match event:
            case Gun(utc):
                gun_s = utc.timestamp() - clock_ahead_s
                self.guns_s = [
                    s
                    for s in self.guns_s
                    if not t_s < s < t_s + TIMER_S and abs(s - gun_s) > SYNC_S
                ]
                self.guns_s.append(gun_s)
            case TimerStopped():
                self.guns_s = [gun_s for gun_s in self.guns_s if not t_s < gun_s < t_s + TIMER_S]
                self.stops_s.append(t_s)
            case LineEnd(end, lat, lon):
                self.ends.append((t_s, "pin" if end == "pin" else "boat", Position(lat, lon)))
            case RaceLeg():
                self._hear_leg(t_s, event)

    def _hear_leg(self, t_s: float, leg: RaceLeg) -> None:
        was, self._leg = self._leg, leg
        if was is None or was.race != leg.race or leg.leg <= was.leg:
            return
        if was.leg == 0:
            if not any(abs(t_s - gun_s) < SYNC_S for gun_s in self.guns_s):
                self.guns_s.append(t_s)
        elif leg.legs is not None and leg.leg > leg.legs:
            self.stops_s.append(t_s)
        else:
            self.marks_s.append(t_s)
            if leg.leg == leg.legs:
                self.last_legs_s.append(t_s)

    def shifted(self, by_s: float) -> Signals:
        """The same on another clock."""
        times = self.guns_s, self.stops_s, self.marks_s, self.last_legs_s
        guns_s, stops_s, marks_s, last_legs_s = ([t_s + by_s for t_s in each] for each in times)
        ends = [(t_s + by_s, end, at) for t_s, end, at in self.ends]
        return Signals(guns_s, stops_s, marks_s, last_legs_s, ends, self.antenna_to_bow_m)

    def line_at(self, gun_s: float) -> Line | None:
        pin, boat = (self._end(end, gun_s + LATE_PING_S) for end in ("pin", "boat"))
        if pin is None or boat is None or (line := Line(pin, boat)).length_m < SHORTEST_LINE_M:
            return None
        return line

    def _end(self, end: str, until_s: float) -> Position | None:
        places = (at for t_s, name, at in reversed(self.ends) if name == end and t_s <= until_s)
        return next(places, None)
