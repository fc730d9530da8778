"""Everything that can happen to the core. Live sailing and its replay both apply these."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from advisor.messages import Message
from advisor.service.limits import MAX_JSON_DEPTH

if TYPE_CHECKING:
    from advisor.core import Advisor
    from advisor.service.recording.start import Start
    from advisor.stages import Rebuilt


@dataclass(frozen=True, slots=True)
class Line:
    t_s: float
    text: str

    def apply(self, advisor: Advisor) -> list[Message]:
        return advisor.feed(self.text, self.t_s)


@dataclass(frozen=True, slots=True)
class Tick:
    t_s: float

    def apply(self, advisor: Advisor) -> list[Message]:
        return advisor.tick(self.t_s)


@dataclass(frozen=True, slots=True)
class CrewCommand:
    t_s: float
    name: str
    body: str  # the arguments as they were sent

    def apply(self, advisor: Advisor) -> list[Message]:
        # What is not JSON goes in as text, which the core answers with the cause.
        args = parse_json(self.body, otherwise=self.body) if self.body.strip() else {}
        return advisor.command(self.name, args, self.t_s)


@dataclass(frozen=True, slots=True)
class RefusedCommand:
    """A command that was past a limit, so only its answer remains."""

    t_s: float
    name: str
    cause: str

    def apply(self, advisor: Advisor) -> list[Message]:
        answer = {"command": self.name, "message": self.cause}
        refusals = advisor.command("", None, self.t_s)  # no command has this name
        return [Message(refusal.topic, refusal.payload | answer) for refusal in refusals]


@dataclass(frozen=True, slots=True)
class Heard:
    """A message from another boat or a wind station."""

    t_s: float
    topic: str
    body: str

    def apply(self, advisor: Advisor) -> list[Message]:
        payload = parse_json(self.body, otherwise=None)
        return advisor.hear(self.topic, payload, self.t_s) if isinstance(payload, dict) else []


@dataclass(frozen=True, slots=True)
class NewSettings:
    """Settings changed under way. Live, the stages that they need were built beforehand."""

    t_s: float
    changed: tuple[str, ...]  # keys, as table.key
    start: Start  # with no state
    built: Rebuilt | None = field(default=None, compare=False)

    def apply(self, advisor: Advisor) -> list[Message]:
        built = self.built
        if built is None:
            with self.start.unpacked() as config:
                built = advisor.rebuilt_for(config, self.changed)
        advisor.reconfigure(built)
        return []


Event = Line | Tick | CrewCommand | RefusedCommand | Heard | NewSettings


def parse_json(text: str, otherwise: Any) -> Any:
    """Strict JSON: nothing infinite, deeply nested or unfit to be encoded again."""
    try:
        value = json.loads(text)
        _check(value, MAX_JSON_DEPTH)
    except (ValueError, RecursionError, OverflowError):
        return otherwise
    return value


def _check(value: Any, depth: int) -> None:
    if isinstance(value, dict | list):
        if depth == 0:
            raise ValueError("nested too deeply")
        for item in (*value, *value.values()) if isinstance(value, dict) else value:
            _check(item, depth - 1)
    elif isinstance(value, str):
        value.encode()  # raises for half a surrogate pair
    elif value is not None and not math.isfinite(value):
        raise ValueError("not finite")
