"""`Advisor`: the whole brain. It wires the stages together and does no I/O once built.

Lines only update the latest readings. Once a second a cycle samples them and passes the state
down the stages: instruments, polar, wind, course, tactics. Time is whatever the caller says it
is, so the same input always gives the same messages.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import deepcopy
from math import floor, isfinite
from pathlib import Path
from typing import Any, Protocol

from advisor.commands import Commands
from advisor.config import Config, load_config
from advisor.course import Course
from advisor.errors import UserError
from advisor.inshore.shore import Shore
from advisor.inshore.tide import Tide
from advisor.instruments import BoatState, Instruments, instruments_payload
from advisor.instruments.readings import Reading
from advisor.messages import Message, Payload, topics
from advisor.messages.topics import TOPICS, Outgoing, Topic
from advisor.polar import Performance
from advisor.polar.performance import curve_payload
from advisor.polar.undo import Undo
from advisor.practice.dinghy import DinghyWind
from advisor.practice.exercise import Afloat
from advisor.practice.stage import Practice
from advisor.tactics import Situation, Tactician
from advisor.tactics.rivals.fleet import Fleet
from advisor.tactics.start import Starter
from advisor.wind import Forecaster
from advisor.wind.fields.local import LocalWeather
from advisor.wind.squad import Squad

__all__ = ["STATE_VERSION", "Advisor", "Message"]

STATE_VERSION = 1
CYCLE_S = 1.0
# A burst of lines often shares one time. A due cycle waits this long for the burst's wind.
WIND_GRACE_S = 0.02
WIND_EXPECTED_S = 1.5  # ... but only if wind was heard this recently
POLAR_STEP_KN = 0.5  # a change of wind that makes the polar's curve due


# The stages that read the config, by attribute: each one's class, and the tables or keys that it
# is built from. A change of settings under way rebuilds only those that it touches.
BUILT_FROM: dict[str, tuple[Callable[[Config], Any], *tuple[str, ...]]] = {
    "instruments": (Instruments, "instruments", "calibration", "rivals.own_mmsi"),
    "performance": (Performance, "boat"),
    "forecaster": (Forecaster, "forecast"),
    "weather": (LocalWeather, "weather"),
    "tide": (Tide, "tide"),
    "shore": (Shore, "shore"),
    "squad": (Squad, "squad"),
    "course": (Course, "course", "start"),
    "tactician": (Tactician, "crew", "router", "rivals.boat_length_m"),
}
Rebuilt = tuple[Config, dict[str, Any]]


class Learner(Protocol):
    """A stage with something worth keeping between outings."""

    def state(self) -> dict[str, Any]: ...

    def restore(self, state: dict[str, Any], /) -> None: ...


class Advisor:
    def __init__(self, config: Config | None = None) -> None:
        """Reads the files that the config names. Raises UserError if one is bad."""
        self.config = config = config or Config()
        self.instruments = Instruments(config)
        self.dinghy = DinghyWind(config)
        self.performance = Performance(config)
        self.forecaster = Forecaster(config)
        self.weather = LocalWeather(config)
        self.tide, self.shore = Tide(config), Shore(config)
        self.squad = Squad(config)
        self.course = Course(config)
        self.tactician = Tactician(config)
        self._fleet = Fleet(config, self.instruments.contacts)
        self._starter = Starter(config.arrival_m)
        self.practice = Practice(config)
        self.boat = BoatState(t_s=0.0)  # as of the last cycle
        self._topics = {name: f"{config.mqtt.prefix}/{name}" for name in TOPICS}
        self._observer: Callable[[BoatState], None] | None = None
        self._now_s: float | None = None
        self._cycle_due_s = float("-inf")
        self._slow_due_s = dict.fromkeys(TOPICS, float("-inf"))
        self._course_revision, self._phase, self._polar_tws_kn = -1, "", 0.0  # as last published

    @classmethod
    def from_config(cls, path: str | Path | None) -> Advisor:
        return cls(load_config(path))

    def feed(self, line: str, t: float) -> list[Message]:
        """Takes one line of text heard at `t`, in monotonic seconds. No line raises."""
        t = self._advance(t)
        self.instruments.feed(line, t)
        return self._cycle_if_due(t)

    def take(self, readings: Iterable[Reading], t: float, source: str = "log") -> list[Message]:
        """Takes the typed readings of one moment, for input that is not lines of text."""
        t = self._advance(t)
        for reading in readings:
            self.instruments.take(reading, t, source)
        return self._cycle_if_due(t)

    @property
    def subscriptions(self) -> tuple[str, ...]:
        """MQTT filters for the messages that `hear` should be given."""
        boats = (f"{prefix}/instruments" for prefix in self.config.squad.prefixes)
        return tuple(
            dict.fromkeys((*boats, *self.squad.subscriptions, *self.practice.subscriptions))
        )

    def hear(self, topic: str, payload: Payload, t: float) -> list[Message]:
        """Takes a message from another boat or a wind station. No message raises."""
        t = self._advance(t)
        if isinstance(payload, dict) and topic != self._topics["instruments"]:
            self.instruments.contacts.hear(topic, payload, t, self.instruments.utc(t))
            self.squad.hear(topic, payload, t)
            self.practice.hear(topic, payload, t)
        return self._cycle_if_due(t)

    def tick(self, t: float) -> list[Message]:
        """Time has passed with no input."""
        return self._cycle_if_due(self._advance(t))

    def sample_only(self, observer: Callable[[BoatState], None]) -> None:
        """Ends each later cycle at the instruments: `observer` gets the boat; nothing is sent."""
        self._observer = observer

    @property
    def next_due_s(self) -> float:
        """The time from which a tick will publish something."""
        return self._cycle_due_s + WIND_GRACE_S

    def command(self, name: str, args: object, t: float) -> list[Message]:
        """Carries out a crew command, and answers on `reply` with success or the cause.

        An `id` among the arguments comes back in the reply, to tell whose it is.
        """
        t = self._advance(t)
        ticket = None
        if isinstance(args, dict) and "id" in args:
            args = dict(args)
            ticket = args.pop("id")
            ticket = ticket if ticket is None or isinstance(ticket, int) else str(ticket)[:80]
        commands = self.commands
        try:
            if name not in commands:
                raise UserError(f"no such command; try {', '.join(sorted(commands))}")
            ok, words = True, commands[name].run(args, t)
        except UserError as error:
            ok, words = False, str(error)
        reply = topics.REPLY.of({"command": name[:80], "id": ticket, "ok": ok, "message": words})
        changed = self._course_news(t, True) if ok and name in self.course.commands else []
        return self._messages([*changed, *self.practice.news(), reply], t)

    @property
    def commands(self) -> Commands:
        stages = (
            self.instruments,
            self.performance,
            Undo(self.instruments, self.performance),
            self.course,
            self.tactician,
            self._fleet,
            self.dinghy,
            self.tide,
            self.practice,
        )
        return {name: command for stage in stages for name, command in stage.commands.items()}

    def state(self) -> dict[str, Any]:
        """What has been learnt, as versioned JSON data."""
        parts = {name: stage.state() for name, stage in self._learners().items()}
        return {"version": STATE_VERSION, **parts}

    def restore(self, state: dict[str, Any]) -> None:
        """Takes back what `state` gave. Raises UserError, and changes nothing, if it is bad."""
        version = state.get("version") if isinstance(state, dict) else None
        if type(version) is not int or version < 1:
            raise UserError("this is not a saved state: it has no format version")
        if version > STATE_VERSION:
            raise UserError(
                f"the saved state has format version {version}, and this release reads up to "
                f"{STATE_VERSION}. Install a newer release, or use another state folder."
            )
        learners = {name: stage for name, stage in self._learners().items() if name in state}
        for name in learners:
            if not isinstance(state[name], dict):
                raise UserError(f"the saved state is damaged: its {name} part is not a table")
        for stages in (deepcopy(learners), learners):  # on copies first, to find any damage
            for name, stage in stages.items():
                stage.restore(deepcopy(state[name]))

    def rebuilt_for(self, config: Config, changed: Iterable[str]) -> Rebuilt:
        """What `reconfigure` takes, for keys changed as `table.key`.

        It reads files and raises UserError, but changes nothing, so another thread may call it.
        """
        touched = {name for key in changed for name in (key, key.partition(".")[0])}
        stages = {
            name: build(config)
            for name, (build, *keys) in BUILT_FROM.items()
            if touched.intersection(keys) and type(getattr(self, name)) is build  # no stand-in
        }
        if "rivals" in touched or "instruments" in stages:
            stages["_fleet"] = Fleet(config, stages.get("instruments", self.instruments).contacts)
        return config, stages

    def reconfigure(self, rebuilt: Rebuilt) -> None:
        """Each new stage takes over as after a restart. The others carry on undisturbed."""
        config, stages = rebuilt
        learners = self._learners().values()
        for name, stage in stages.items():
            if getattr(self, name) in learners:
                stage.restore(getattr(self, name).state())
        vars(self).update(stages, config=config)
        self.dinghy.configure(config)
        self.practice.configure(config)
        self._starter = Starter(config.arrival_m)
        self._slow_due_s = dict.fromkeys(TOPICS, float("-inf"))

    def _learners(self) -> dict[str, Learner]:
        return {
            "instruments": self.instruments,
            "polar": self.performance,
            "course": self.course,
            "tide": self.tide,
            "rivals": self._fleet,
            "practice": self.practice,
            "crew": self.tactician,
        }

    def _advance(self, t: float) -> float:
        """Time never runs backwards in here, whatever the caller's clock does."""
        if not isfinite(t):
            raise ValueError(f"t must be a finite number of seconds, not {t}")
        self._now_s = float(t) if self._now_s is None else max(self._now_s, float(t))
        return self._now_s

    def _cycle_if_due(self, t: float) -> list[Message]:
        if t < self._cycle_due_s:
            return []
        if not isfinite(self._cycle_due_s):
            self._cycle_due_s = t
        heard_s = self.instruments.wind_heard_s
        if t < self.next_due_s and heard_s is not None and 0 < t - heard_s < WIND_EXPECTED_S:
            return []
        self._cycle_due_s += CYCLE_S * (floor((t - self._cycle_due_s) / CYCLE_S) + 1)
        return self._messages(self._cycle(t), t)

    def _sample(self, t: float) -> BoatState:
        boat = self.instruments.sample(t, self.performance)
        if not self.dinghy.is_needed(boat):
            return boat
        mark = self.course.stretch.target.position if self.course.stretch else None
        return self.dinghy.complete(boat, self.performance.typical, self.squad.nearest(boat), mark)

    def _cycle(self, t: float) -> list[Outgoing]:
        boat = self.boat = self._sample(t)
        if self._observer is not None:
            self._observer(boat)
            return []
        manoeuvre = self.performance.observe(boat)
        out = [
            topics.INSTRUMENTS.of(instruments_payload(boat)),
            topics.PERFORMANCE.of(self.performance.payload(boat)),
        ]
        if manoeuvre is not None:
            out.append(topics.MANOEUVRE.of(manoeuvre.payload()))

        track = self.dinghy.track or self.instruments.wind_track()
        forecast = self.squad.improve(self.forecaster.update(track), boat, track)
        self.tide.observe(boat, self.weather.current_file)
        self.weather.observe(boat, forecast, self.tide.field)
        mean_twd_deg = None if forecast is None else forecast.mean_twd_deg
        course, instruments = self.course, self.instruments
        course.observe(boat, instruments.waypoint(t), instruments.route(), mean_twd_deg)
        before_gun = course.start.is_pending(t)
        out += self.practice.observe(
            Afloat(boat, self.performance, instruments.contacts, course.start.line, before_gun)
        )
        situation = Situation(
            boat,
            track,
            forecast,
            self.performance,
            course.stretch,
            course.swept_deg,
            self.shore.around(boat.position, course.layout, course.stretch),
            elsewhere=self.squad.elsewhere + self.weather.elsewhere,
            before_gun=before_gun,
            rival=self._fleet.rival(t),
            no_calls=course.no_calls or self.practice.no_calls,
        )
        verdict = self.tactician.consider(situation)
        if verdict.route is not None:
            if forecast is not None:
                out.append(topics.FORECAST.of(self.forecaster.payload(forecast)))
            out.append(topics.ROUTE.of(verdict.route.payload()))
        if verdict.advice is not None:
            out.append(topics.ADVICE.of(verdict.advice.payload()))
        if (opponent := self._fleet.payload(boat, self.tactician.standing)) is not None:
            out.append(topics.OPPONENT.of(opponent))

        if course.starting(t):
            out.append(topics.START.of(self._starter.payload(course.start, situation)))
        out += self._course_news(t, course.revision != self._course_revision)
        if forecast is not None:
            tws_kn = float(forecast.tws_kn[0])
            if self._is_due(topics.POLAR, t, abs(tws_kn - self._polar_tws_kn) > POLAR_STEP_KN):
                self._polar_tws_kn = tws_kn
                out.append(topics.POLAR.of(curve_payload(self.performance.best, tws_kn)))
        if self.squad.heard and self._is_due(topics.SQUAD, t):
            out.append(topics.SQUAD.of(self.squad.payload(t)))
        if self.tide.has_news and self._is_due(topics.TIDE, t):
            out.append(topics.TIDE.of(self.tide.payload(self.shore.marks)))
        if boat.position is not None and self._is_due(topics.SHORE, t):
            out.append(topics.SHORE.of(self.shore.payload()))
        if self._is_due(topics.HEALTH, t):
            out.append(
                topics.HEALTH.of(
                    {
                        **self.instruments.health(t),
                        **self.performance.health(),
                        **Undo(self.instruments, self.performance).health(),
                        **self.weather.health(),
                    }
                )
            )
        return out

    def _course_news(self, t: float, changed: bool) -> list[Outgoing]:
        course, out = self.course, []
        if self._is_due(topics.LIBRARY, t) and (library := course.library_payload()):
            out.append(topics.LIBRARY.of(library))
        if self._is_due(topics.RACE, t, changed or course.phase != self._phase):
            out.append(topics.RACE.of(course.race_payload()))
        if self._is_due(topics.COURSE, t, changed):
            out.append(topics.COURSE.of(course.payload()))
        self._course_revision, self._phase = course.revision, course.phase
        return out

    def _is_due(self, topic: Topic[Any], t: float, changed: bool = False) -> bool:
        due = changed or t >= self._slow_due_s[topic.name]
        if due:
            self._slow_due_s[topic.name] = t + topic.every_s - CYCLE_S / 2
        return due

    def _messages(self, payloads: list[Outgoing], t: float) -> list[Message]:
        utc = self.instruments.utc(t)
        time = None if utc is None else utc.isoformat(timespec="milliseconds")[:23] + "Z"
        return [Message(self._topics[name], {"time": time, **body}) for name, body in payloads]
