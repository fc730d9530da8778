"""The one table of topics: each one's name below the prefix, its payload, and when it is sent."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from advisor.messages import (
    Message,
    course,
    inshore,
    instruments,
    polar,
    practice,
    service,
    tactics,
    wind,
)

P = TypeVar("P", bound=Mapping[str, object])
Outgoing = tuple[str, Mapping[str, object]]  # a topic's name, and a payload with no time yet


@dataclass(frozen=True, slots=True)
class Topic(Generic[P]):
    name: str
    payload_type: type[P]
    when: str  # as docs/interface.md says it
    every_s: float = 0.0  # 0 where the cycle or an event sets the pace

    def of(self, payload: P) -> Outgoing:
        return self.name, payload

    def read(self, message: Message) -> P | None:
        """The payload, if the message is on this topic."""
        return cast("P", message.payload) if message.name == self.name else None


INSTRUMENTS = Topic("instruments", instruments.InstrumentsPayload, "each second")
PERFORMANCE = Topic("performance", polar.PerformancePayload, "each second")
FORECAST = Topic("forecast", wind.ForecastPayload, "each solve")
ADVICE = Topic("advice", tactics.AdvicePayload, "each solve, and on change")
ROUTE = Topic("route", tactics.RoutePayload, "each solve, and when a call begins")
MANOEUVRE = Topic("manoeuvre", tactics.ManoeuvrePayload, "after each tack or gybe")
COURSE = Topic("course", course.CoursePayload, "every 3 s, and on change", 3.0)
LIBRARY = Topic("library", course.LibraryPayload, "every 60 s, if there is one", 60.0)
RACE = Topic("race", course.RacePayload, "every 3 s, and on change", 3.0)
START = Topic("start", course.StartPayload, "each second around a start, and between races")
OPPONENT = Topic(
    "opponent",
    tactics.OpponentPayload,
    "each second with a rival, else every 5 s while boats are heard",
    5.0,
)
POLAR = Topic("polar", polar.PolarPayload, "every 30 s, and when the wind speed changes", 30.0)
SQUAD = Topic("squad", wind.SquadPayload, "every 3 s, once a station is heard", 3.0)
TIDE = Topic("tide", inshore.TidePayload, "every 5 s, with a table or a measured map", 5.0)
SHORE = Topic("shore", inshore.ShorePayload, "every 30 s", 30.0)
HEALTH = Topic("health", instruments.HealthPayload, "every 3 s", 3.0)
TRIAL = Topic("trial", practice.TrialPayload, "each second of a trial or drill, and at its end")
TURN = Topic("turn", practice.TurnPayload, "about 20 s after each tack or gybe")
NOTE = Topic("note", practice.NotePayload, "after each note")
PRACTICE = Topic("practice", practice.PracticePayload, "every 5 s", 5.0)
COACH = Topic("coach", practice.CoachPayload, "each second, on a coach's advisor")
INVITE = Topic("invite", practice.InvitePayload, "each second until a boat answers the coach")
REPLY = Topic("reply", service.ReplyPayload, "after each command")
SERVICE = Topic("service", service.ServicePayload, "every 5 s", 5.0)

TOPICS: dict[str, Topic[Any]] = {
    t.name: t for t in tuple(globals().values()) if isinstance(t, Topic)
}
