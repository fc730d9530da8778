"""What the demo has heard: the latest of each topic, the track, and what happened when."""

from __future__ import annotations

from collections import deque

from advisor.common.geo import Position
from advisor.messages import Message, topics
from advisor.messages.course import CoursePayload, StartPayload
from advisor.messages.instruments import InstrumentsPayload
from advisor.messages.polar import PerformancePayload
from advisor.messages.practice import TrialPayload
from advisor.messages.tactics import AdvicePayload, RoutePayload
from advisor.messages.wind import ForecastPayload
from advisor.service.notices import printable

TRACK_S = 1200
WIND_S = 360


def figure(value: object, form: str, unit: str = "") -> str:
    return "--" if value is None else f"{value:{form}}{unit}"


def bearing(deg: float | None) -> str:
    return "--" if deg is None else f"{round(deg) % 360:03d}°T"


def minutes(seconds: float | None) -> str:
    return "--" if seconds is None else "{}:{:02d}".format(*divmod(round(seconds), 60))


class Logbook:
    def __init__(self) -> None:
        self.track: deque[Position] = deque(maxlen=TRACK_S)
        self.twd_deg: deque[float] = deque(maxlen=WIND_S)
        self.entries: deque[str] = deque(maxlen=50)
        self.entry_count = 0
        self.clock = "--:--:--"
        self.instruments: InstrumentsPayload | None = None
        self.performance: PerformancePayload | None = None
        self.forecast: ForecastPayload | None = None
        self.advice: AdvicePayload | None = None
        self.route: RoutePayload | None = None
        self.start: StartPayload | None = None
        self._course: CoursePayload | None = None
        self._trial: TrialPayload | None = None

    @property
    def mark_name(self) -> str:
        mark = self.route["mark"] if self.route else None
        return printable(mark["name"]) if mark else ""

    @property
    def to_start_s(self) -> float | None:
        """Seconds to the gun, until it goes."""
        left_s = self.start["time_to_start_s"] if self.start else None
        return left_s if left_s is not None and left_s > 0 else None

    @property
    def reason(self) -> str:
        if self.start and self.to_start_s:
            line = figure(self.start["distance_m"], ".0f", " m to the line")
            burn = figure(self.start["time_to_burn_s"], ".0f", " s to burn")
            return f"start in {minutes(self.to_start_s)}, {line}, {burn}"
        if trial := self._trial:
            gain = "" if trial["gain_m"] is None else f", {trial['gain_m']:+.0f} m"
            return printable(f"{trial['prompt']}{gain}; {trial['verdict']}")
        return printable(self.advice["reason"]) if self.advice else ""

    @property
    def action(self) -> str:
        return self.advice["action"] if self.advice else "none"

    def hear(self, message: Message) -> None:
        self.performance = topics.PERFORMANCE.read(message) or self.performance
        self.forecast = topics.FORECAST.read(message) or self.forecast
        if instruments := topics.INSTRUMENTS.read(message):
            self.instruments, self.clock = instruments, (message.time or "")[11:19] or "--:--:--"
            self._plot(instruments)
        elif advice := topics.ADVICE.read(message):
            if advice["action"] in ("tack", "gybe") and advice["action"] != self.action:
                self._enter(f"{advice['action'].upper()}: {advice['reason']}")
            self.advice = advice
        elif turn := topics.MANOEUVRE.read(message):
            loss = figure(turn["loss_s"], ".1f", " s"), figure(turn["loss_m"], ".0f", " m")
            self._enter(f"that {turn['kind']} lost {loss[0]}, {loss[1]}")
        elif trial := topics.TRIAL.read(message):
            if not trial["running"] and self._trial:
                self._enter(f"{trial['name']}: {trial['verdict']}")
            self._trial = trial if trial["running"] else None
        elif route := topics.ROUTE.read(message):
            self.route = route
        elif start := topics.START.read(message):
            self._note_gun(start)
        elif course := topics.COURSE.read(message):
            self._note_rounding(course)

    def _note_gun(self, start: StartPayload) -> None:
        before, self.start = self.start, start
        if before and before["at_gun_m"] is None and (metres := start["at_gun_m"]) is not None:
            words = f"over by {-metres:.0f} m" if metres < 0 else f"clean, {metres:.0f} m back"
            self._enter(f"the gun: {words}")

    def _note_rounding(self, course: CoursePayload) -> None:
        before, self._course = self._course, course
        if before and before["mark"] and course["leg"] == before["leg"] + 1:
            self._enter(f"rounded {before['mark']['name']}")

    def _plot(self, instruments: InstrumentsPayload) -> None:
        if instruments["lat"] is not None and instruments["lon"] is not None:
            self.track.append(Position(instruments["lat"], instruments["lon"]))
        if instruments["twd_deg"] is not None:
            self.twd_deg.append(instruments["twd_deg"])

    def _enter(self, text: str) -> None:
        self.entries.append(f"{self.clock}  {printable(text)}")
        self.entry_count += 1
