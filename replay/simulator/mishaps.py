"""One sensor of the simulated boat goes wrong at random. What does the advisor say meanwhile?"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field, replace
from random import Random

from advisor.common.units import wrap180
from advisor.core import Advisor
from advisor.messages import topics
from replay.simulator.boat import SimulatedBoat
from replay.simulator.helm import Crew
from replay.simulator.sensors import Faults

BOARD_S, SOUND_BOARDS = 90, 5
WRONG_DEG = 12.0  # from every true wind of the last LATELY_S, since the published one is damped
LATELY_S = 10
SOUND = Faults(noise=1)


def random_faults(dice: Random) -> Faults:
    """Each is large enough to move the wind by about WRONG_DEG or more, unless it is the GPS's."""
    way = dice.choice((-1, 1))
    return dice.choice(
        (
            replace(SOUND, frozen=(dice.choice(("MWV", "HDT", "VHW", "RMC")),)),
            replace(SOUND, vane_offset_deg=way * dice.uniform(15, 60)),
            replace(SOUND, compass_offset_deg=way * dice.uniform(15, 90)),
            replace(SOUND, log_factor=dice.choice((0.0, dice.uniform(0.3, 0.6), 1.6))),
            replace(SOUND, cups_factor=dice.choice((0.0, dice.uniform(0.3, 0.6), 1.94))),
        )
    )


@dataclass
class Outcome:
    wrong_calls: list[str] = field(default_factory=list)  # each turn called on a wrong wind
    misled_s: int = 0  # of any advice on a wrong wind
    told: set[str] = field(default_factory=set)  # the warnings and substitutions


class Beat:
    """A boat that tacks by the clock in shifty wind, and ignores her advisor."""

    def __init__(self, seed: int) -> None:
        crew = Crew(obeys=False, overstand_deg=None)
        self.sim = SimulatedBoat(seed, marks=(), crew=crew, faults=SOUND, set_deg=70, drift_kn=0.7)
        self.advisor = Advisor()
        self._winds_deg: deque[float] = deque(maxlen=LATELY_S)
        self._action = self._reason = "none"
        self.sail(SOUND_BOARDS * BOARD_S)

    def sail(self, seconds: int) -> Outcome:
        outcome = Outcome()
        for _ in range(seconds):
            if self.sim.t_s % BOARD_S == BOARD_S - 1:
                self.sim.turn()
            self._step(outcome)
            self._winds_deg.append(self.sim.hull.twd_deg)
            twd_deg = self.advisor.boat.twd_deg
            if twd_deg is None or self._action == "none":
                continue
            if min(abs(wrap180(twd_deg - true_deg)) for true_deg in self._winds_deg) > WRONG_DEG:
                outcome.misled_s += 1
                if self._action != "hold":
                    outcome.wrong_calls.append(self._reason)
        return outcome

    def _step(self, outcome: Outcome) -> None:
        for line in self.sim.step():
            for message in self.advisor.feed(line, self.sim.t_s):
                if advice := topics.ADVICE.read(message):
                    self._action, self._reason = advice["action"], advice["reason"]
                elif health := topics.HEALTH.read(message):
                    outcome.told.update(health["warnings"], health["substitutions"])
