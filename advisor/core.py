"""`Advisor`: the whole brain. It wires the stages together and does no I/O once built.

Lines only update the latest readings. Once a second a cycle samples them and passes the state
down the stages: instruments, polar, wind, course, practice, tactics. Time is whatever the caller
says it is, so the same input always gives the same messages.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import floor, isfinite
from pathlib import Path

from advisor.config import Config, load_config
from advisor.errors import UserError
from advisor.instruments import BoatState, instruments_payload
from advisor.instruments.readings import Reading
from advisor.messages import Message, Payload, topics
from advisor.messages.topics import TOPICS, Outgoing
from advisor.practice.exercise import Afloat
from advisor.slow_topics import SlowTopics
from advisor.stages import STATE_VERSION, Rebuilt, Stages
from advisor.tactics import Situation

__all__ = ["STATE_VERSION", "Advisor", "Message"]

CYCLE_S = 1.0
# A burst of lines often shares one time. A due cycle waits this long for the burst's wind.
WIND_GRACE_S = 0.02
WIND_EXPECTED_S = 1.5  # ... but only if wind was heard this recently


class Advisor(Stages):
    def __init__(self, config: Config | None = None) -> None:
        """Reads the files that the config names. Raises UserError if one is bad."""
        super().__init__(config or Config())
        self.boat = BoatState(t_s=0.0)  # as of the last cycle
        self._topics = {name: f"{self.config.mqtt.prefix}/{name}" for name in TOPICS}
        self._observer: Callable[[BoatState], None] | None = None
        self._now_s: float | None = None
        self._cycle_due_s = float("-inf")
        self._slow = SlowTopics(self)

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
        changed = self._slow.course(t, changed=True) if ok and name in self.course.commands else []
        return self._messages([*changed, *self.practice.news(), reply], t)

    def reconfigure(self, rebuilt: Rebuilt) -> None:
        super().reconfigure(rebuilt)
        self._slow = SlowTopics(self)  # so that the crew sees the change at once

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
            rival=self.fleet.rival(t),
            no_calls=course.no_calls or self.practice.no_calls,
            no_turns=course.no_turns,
        )
        verdict = self.tactician.consider(situation)
        if verdict.route is not None:
            if forecast is not None:
                out.append(topics.FORECAST.of(self.forecaster.payload(forecast)))
            out.append(topics.ROUTE.of(verdict.route.payload()))
        if verdict.advice is not None:
            out.append(topics.ADVICE.of(verdict.advice.payload()))
        if (opponent := self.fleet.payload(boat, self.tactician.standing)) is not None:
            out.append(topics.OPPONENT.of(opponent))

        if course.starting(t):
            out.append(topics.START.of(self.starter.payload(course.start, situation)))
        return out + self._slow.due(boat, forecast)

    def _messages(self, payloads: list[Outgoing], t: float) -> list[Message]:
        utc = self.instruments.utc(t)
        time = None if utc is None else utc.isoformat(timespec="milliseconds")[:23] + "Z"
        return [Message(self._topics[name], {"time": time, **body}) for name, body in payloads]
