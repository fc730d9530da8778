"""The demo's training mode: a partner alongside, and a programme of trials and drills."""

from __future__ import annotations

import json
from itertools import cycle

from advisor import Advisor
from advisor.config import Config
from advisor.messages import Message, topics
from advisor.messages.practice import TrialPayload
from advisor.service.hub import Hub
from replay.simulator import Crew, Faults, ShiftyWind, SimulatedBoat
from replay.simulator.partners import Partners

OURS, HERS = "squad/alpha", "squad/bravo"
PACE = {"J2": 1.02}  # by label: the truth that the trial should find
SHARED = (topics.INSTRUMENTS.name, topics.PERFORMANCE.name, topics.TRIAL.name)
PAUSE_S, TRIAL_S = 30.0, 720.0
PROGRAMME = (
    {"name": "J2 against J1", "partner": HERS, "run_s": 60},
    {"name": "Called tacks", "kind": "tacks", "every_s": 40, "count": 5},
)


class TrainingDay:
    """Whatever is started from the cockpit runs to its end, and then the programme goes on."""

    def __init__(self, seed: int, first_s: float) -> None:
        wind = ShiftyWind(seed, shift_deg=4.0, travels=True)
        self.boat, self._partner = (
            SimulatedBoat(seed + n, wind=wind, marks=(), crew=Crew(), faults=Faults(noise=1))
            for n in range(2)
        )
        self._pair = Partners(self.boat, self._partner)
        self.config = self._config(OURS)
        self._hers = Advisor(self._config(HERS))
        self._hers.command("label", {"label": "J1"}, 0.0)
        self._programme, self._next_s = cycle(PROGRAMME), first_s
        self._trial: TrialPayload | None = None

    def hear(self, message: Message) -> None:
        """Takes each message of our own advisor."""
        if message.name in SHARED:
            self._hers.hear(message.topic, message.payload, self.boat.t_s)
        if performance := topics.PERFORMANCE.read(message):
            self._pair.paces[0] = PACE.get(performance["label"], 1.0)
        elif trial := topics.TRIAL.read(message):
            self._trial, self._next_s = trial, self.boat.t_s + PAUSE_S
            self._pair.obey(trial)

    def step(self, hub: Hub) -> None:
        """Call after each of our boat's seconds."""
        t_s, trial = self.boat.t_s, self._trial
        for line in self._partner.step():
            for message in self._hers.feed(line, t_s):
                if message.name in SHARED:
                    hub.hear(message.topic, json.dumps(message.payload).encode())
        self._pair.steer()
        if t_s == 1:
            hub.command("label", json.dumps({"label": "J2"}))
        elif t_s >= self._next_s:
            self._next_s = t_s + PAUSE_S
            hub.command("trial", json.dumps(next(self._programme)))
        elif trial and trial["name"] == PROGRAMME[0]["name"] and _is_over(trial):
            hub.command("note", json.dumps({"text": "Talk about this"}))
            hub.command("trial", json.dumps({"action": "stop"}))

    def _config(self, prefix: str) -> Config:
        return self.boat.config(
            boat={"labels": ["J1", "J2"]},
            mqtt={"prefix": prefix},
            squad={"prefixes": ["squad/+"], "use_wind": False},
            practice={"coach": prefix == OURS},
        )


def _is_over(trial: TrialPayload) -> bool:
    return trial["running"] and (trial["elapsed_s"] or 0) >= TRIAL_S
