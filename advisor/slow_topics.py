"""The topics that come every few seconds or on a change, and which of them are due."""

from __future__ import annotations

from math import inf
from typing import Any

from advisor.instruments import BoatState
from advisor.messages import topics
from advisor.messages.instruments import HealthPayload
from advisor.messages.topics import TOPICS, Outgoing, Topic
from advisor.polar.performance import curve_payload
from advisor.stages import Stages
from advisor.wind import Forecast

EARLY_S = 0.5  # half a cycle, or one that comes a little early would put a topic off by a whole one
POLAR_STEP_KN = 0.5  # a change of wind that makes the polar's curve due


class SlowTopics:
    def __init__(self, stages: Stages) -> None:
        self._stages = stages
        self._due_s = dict.fromkeys(TOPICS, -inf)
        self._course_revision, self._phase, self._polar_tws_kn = -1, "", 0.0  # as last published

    def due(self, boat: BoatState, forecast: Forecast | None) -> list[Outgoing]:
        stages, t_s = self._stages, boat.t_s
        out = self.course(t_s, stages.course.revision != self._course_revision)
        if forecast is not None:
            tws_kn = float(forecast.tws_kn[0])
            if self._is_due(topics.POLAR, t_s, abs(tws_kn - self._polar_tws_kn) > POLAR_STEP_KN):
                self._polar_tws_kn = tws_kn
                out.append(topics.POLAR.of(curve_payload(stages.performance.best, tws_kn)))
        if stages.squad.heard and self._is_due(topics.SQUAD, t_s):
            out.append(topics.SQUAD.of(stages.squad.payload(t_s)))
        if stages.tide.has_news and self._is_due(topics.TIDE, t_s):
            out.append(topics.TIDE.of(stages.tide.payload(stages.shore.marks)))
        if boat.position is not None and self._is_due(topics.SHORE, t_s):
            out.append(topics.SHORE.of(stages.shore.payload()))
        if self._is_due(topics.HEALTH, t_s):
            out.append(topics.HEALTH.of(self._health(t_s)))
        return out

    def course(self, t_s: float, changed: bool) -> list[Outgoing]:
        course, out = self._stages.course, []
        if self._is_due(topics.LIBRARY, t_s) and (library := course.library_payload()):
            out.append(topics.LIBRARY.of(library))
        if self._is_due(topics.RACE, t_s, changed or course.phase != self._phase):
            out.append(topics.RACE.of(course.race_payload()))
        if self._is_due(topics.COURSE, t_s, changed):
            out.append(topics.COURSE.of(course.payload()))
        self._course_revision, self._phase = course.revision, course.phase
        return out

    def _health(self, t_s: float) -> HealthPayload:
        stages = self._stages
        return {
            **stages.instruments.health(t_s),
            **stages.performance.health(),
            **stages.undo.health(),
            **stages.weather.health(),
        }

    def _is_due(self, topic: Topic[Any], t_s: float, changed: bool = False) -> bool:
        due = changed or t_s >= self._due_s[topic.name]
        if due:
            self._due_s[topic.name] = t_s + topic.every_s - EARLY_S
        return due
