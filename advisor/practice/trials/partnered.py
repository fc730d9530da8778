"""A partner's trial as our boat shows it: her figures, turned round, so that both agree."""

from __future__ import annotations

from advisor.messages.practice import TrialPayload
from advisor.practice.exercise import Afloat, Exercise, short_name
from advisor.practice.heard import HeardTrial

LATE_S, LOST_S = 5.0, 120.0


class PartneredTrial(Exercise):
    kind = "paired"

    def __init__(self, leader: str, heard: HeardTrial, t_s: float) -> None:
        super().__init__(heard.id, heard.name, t_s)
        self.partner = leader
        self._label: str | None = None
        self.take(heard, t_s)

    def wants(self, heard: HeardTrial) -> bool:
        """Once we have stopped it, only her final figures are still wanted."""
        return self.running or self._was_lost or (self._heard.running and not heard.running)

    def take(self, heard: HeardTrial, t_s: float) -> None:
        self._heard, self._heard_s, self._was_lost = heard, t_s, False
        self.running, self.prompt = heard.running, heard.prompt

    def step(self, afloat: Afloat) -> None:
        self._label, silent_s = afloat.performance.label, afloat.boat.t_s - self._heard_s
        if silent_s > LOST_S:
            self._was_lost = True
            self.end(f"{short_name(self.partner)} was not heard")
        elif silent_s > LATE_S:
            self.prompt = f"{short_name(self.partner)} is not heard"

    def payload(self, t_s: float) -> TrialPayload:
        heard = self._heard
        return {
            **super().payload(t_s),
            "elapsed_s": heard.elapsed_s,
            "verdict": heard.verdict,
            "results": [_negated(result) for result in heard.results],
            "partner": self.partner,
            "leads": False,
            "label": self._label,
            "compared": heard.compared[::-1],
            "gain_m": _negated(heard.gain_m),
            "forward_m": _negated(heard.forward_m),
            "windward_m": _negated(heard.windward_m),
            "shift_m": _negated(heard.shift_m),
            "gain_m_per_min": _negated(heard.gain_m_per_min),
            "interval_m_per_min": heard.interval_m_per_min,
            "better": heard.better,
            "more_runs": heard.more_runs,
            "in_bad_air": heard.in_bad_air,
            "swap": heard.swap and self.running,
        }


def _negated(value: float | None) -> float | None:
    return None if value is None else 0.0 - value
