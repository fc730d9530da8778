"""What every trial and drill has in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

from advisor.course import Line
from advisor.instruments import BoatState
from advisor.instruments.contacts import Contacts
from advisor.messages import number
from advisor.messages.practice import ExerciseKind, TrialPayload
from advisor.polar import Performance


@dataclass(slots=True)
class Afloat:
    """Everything that an exercise is told each second."""

    boat: BoatState
    performance: Performance
    contacts: Contacts
    line: Line | None
    before_gun: bool  # of a real race


class Exercise(ABC):
    kind: ExerciseKind

    def __init__(self, identity: str, name: str, t_s: float) -> None:
        self.id, self.name, self.started_s = identity, name, t_s
        self.running = True
        self.prompt = ""

    @abstractmethod
    def step(self, afloat: Afloat) -> None:
        """Takes one second."""

    def end(self, why: str) -> None:
        self.running, self.prompt = False, why

    def payload(self, t_s: float) -> TrialPayload:
        """With no figures: each kind adds its own."""
        return {
            "id": self.id,
            "name": self.name,
            "kind": self.kind,
            "running": self.running,
            "elapsed_s": number(t_s - self.started_s, 0),
            "prompt": self.prompt,
            "verdict": "",
            "results": [],
            "partner": None,
            "leads": True,
            "label": None,
            "compared": [],
            "gain_m": None,
            "forward_m": None,
            "windward_m": None,
            "shift_m": None,
            "gain_m_per_min": None,
            "interval_m_per_min": None,
            "better": None,
            "more_runs": None,
            "in_bad_air": None,
            "swap": False,
            "countdown_s": None,
            "score": None,
            "score_unit": None,
        }


def short_name(prefix: str) -> str:
    """A boat as the crew calls her: "alpha" for "squad/alpha"."""
    return prefix.rpartition("/")[2]
