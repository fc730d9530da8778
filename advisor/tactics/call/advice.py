"""The call, as it is published."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from advisor.config.tactics import Eagerness
from advisor.manoeuvres.side import Kind
from advisor.messages import direction, number
from advisor.messages.tactics import AdvicePayload, RecordPayload

Action = Literal["hold", "tack", "gybe", "none"]


@dataclass(frozen=True, slots=True)
class Advice:
    action: Action
    reason: str
    gain_s: float | None = None  # of turning now over holding; None for a turn that is due anyway
    confidence: float | None = None
    next_turn_s: float | None = None  # a countdown, when the turn can be foreseen
    next_turn: Kind | None = None  # which kind the next one is
    lift_deg: float | None = None  # against the mean wind; negative is headed
    course_deg: float | None = None  # the heading to steer, when the mark can be laid
    valid_for_s: float = 0.0
    declined_s: float | None = None  # what is left of the crew's "not now"
    plan: str | None = None  # for the leg, in a sentence
    eagerness: Eagerness = "normal"
    record: RecordPayload | None = None  # of the day's calls

    def payload(self) -> AdvicePayload:
        return {
            "action": self.action,
            "reason": self.reason,
            "gain_s": number(self.gain_s),
            "confidence": number(self.confidence, 2),
            "next_turn_s": number(self.next_turn_s, 0),
            "next_turn": self.next_turn,
            "lift_deg": number(self.lift_deg),
            "course_deg": direction(self.course_deg),
            "valid_for_s": self.valid_for_s,
            "declined_s": number(self.declined_s, 0),
            "plan": self.plan,
            "eagerness": self.eagerness,
            "record": self.record,
        }
