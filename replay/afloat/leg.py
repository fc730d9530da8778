"""The leg, and who sails it: ten minutes of tuning up, and then about ten of racing to one mark.

The crew takes 8 s to act, and drops a call that is withdrawn meanwhile. The boat has momentum,
leeway and a wandering helm, and there is a tide. Her instruments are damped, noisy and wrong in
their own way on each leg, and her polar flatters her.
"""

from __future__ import annotations

import tempfile
from collections import deque
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from math import dist, inf
from pathlib import Path
from statistics import fmean

import numpy as np

from advisor import Advisor
from advisor.common.geo import vector
from advisor.common.units import KNOT_MS, wrap180
from advisor.messages import topics
from advisor.polar import Polar, generic_polar, write_polar
from advisor.wind.records import WindRecord
from replay.afloat.breeze import Breeze, Pattern, with_pattern
from replay.simulator import Crew, Faults, Handling, SimulatedBoat

TUNING_S, LEG_S, LONGEST_S = 600, 600, 1100
RECORD_S = 1300  # of wind that a leg needs
TUNING_TURNS_S = (70, 190, 310, 430, 540)
FINISH_M = 22.0
TIDE_KN = 0.7
FLATTERY = 1.05  # the polar in the config, over the boat's true speeds
CREW = Crew(
    reaction_s=8.0, rest_s=20.0, feel_s=4.0, overstand_deg=None, wander_deg=1.5, heeds_holds=True
)
HANDLING = Handling(turn_rate_deg_s=10.0, speed_lag_s=12.0, turn_drag=0.3, gybe_refill_s=5.0)
# The rules of thumb: the header at which each turns, and the seconds over which it judges one.
RULES = {"laylines": (inf, 1), "patient": (12.0, 20), "keen": (6.0, 5)}
NO_SHIFTS_WITHIN_M = 350.0


@dataclass(slots=True)
class Sailed:
    time_s: float = 0.0
    turns: int = 0
    withdrawn: int = 0  # calls
    claimed_s: float = 0.0  # by the calls obeyed
    track_m: list[tuple[float, float]] = field(default_factory=list)


class Leg:
    def __init__(
        self, record: WindRecord, seed: int, pattern: Pattern, upwind: bool, starboard: bool
    ) -> None:
        random = np.random.default_rng(seed)
        record = with_pattern(record, pattern, random)
        self.upwind, self.twd_deg = upwind, float(record.twd_deg[:TUNING_S].mean())
        self.breeze, self.polar = Breeze(record, self.twd_deg), generic_polar()
        target = (self.polar.beat if upwind else self.polar.run)(float(record.tws_kn.mean()))
        way_ms = vector(self.twd_deg + 180 * (not upwind), abs(target.vmg_kn) * KNOT_MS)
        mark, start = way_ms * LEG_S, -0.85 * way_ms * TUNING_S
        self.mark = mark.real, mark.imag
        self._launched = SimulatedBoat(
            seed,
            wind=self.breeze,
            marks=[self.mark],
            start=(start.real, start.imag),
            starboard=starboard,
            set_deg=random.uniform(0, 360),
            drift_kn=TIDE_KN,
            crew=replace(CREW, obeys=False),
            handling=HANDLING,
            faults=Faults(
                vane_offset_deg=random.normal(0, 3),
                upwash_deg=random.normal(0, 2),
                log_factor=random.normal(1.03, 0.05),
                compass_offset_deg=random.normal(0, 2),
                deviation_deg=random.normal(0, 1.5),
                deviation_phase_deg=random.uniform(0, 360),
                noise=1.0,
                damping_s=2.5,
            ),
        )
        self._winds_deg: list[float] = []
        self.at_gun = deepcopy(self._launched)
        self._tune_up(self.at_gun, self._sail_unheard)

    def by_rule(self, name: str) -> Sailed:
        """The rules see the true wind, and never misjudge a layline."""
        header_deg, judged_s = RULES[name]
        boat, winds_deg = deepcopy(self.at_gun), deque(self._winds_deg, maxlen=TUNING_S)
        helm, hull = boat.helm, boat.hull
        helm.crew = replace(CREW, overstand_deg=0.0)

        def second(_: SimulatedBoat) -> None:
            boat.sail()
            winds_deg.append(wrap180(hull.twd_deg - self.twd_deg))
            veer_deg = fmean(winds_deg[-1 - age] for age in range(judged_s)) - fmean(winds_deg)
            against_deg = veer_deg * helm.side * (-1 if self.upwind else 1)
            far = dist((hull.east_m, hull.north_m), self.mark) > NO_SHIFTS_WITHIN_M
            if against_deg > header_deg and far and not helm.lays_the_mark():
                helm.call(boat.t_s)
            elif against_deg < header_deg / 2:
                helm.hold()

        return self._race(boat, second, Sailed())

    def advised(self, bare: bool = False) -> Sailed:
        """With `bare`, the config holds the mark alone."""
        boat, sailed = deepcopy(self._launched), Sailed()
        with tempfile.TemporaryDirectory() as folder:
            true, path = self.polar, Path(folder, "boat.pol")
            write_polar(Polar(true.tws_kn, true.twa_deg, FLATTERY * true.table_kn), path)
            advisor = Advisor(boat.config(crew={}) if bare else boat.config(boat={"polar": path}))
        claim_s: float | None = None

        def second(_: SimulatedBoat) -> None:
            nonlocal claim_s
            helm, turns = boat.helm, len(boat.helm.turns_s)
            lines = boat.step()
            if claim_s is not None and len(helm.turns_s) > turns:
                sailed.claimed_s, claim_s = sailed.claimed_s + claim_s, None
            for message in (m for line in lines for m in advisor.feed(line, boat.t_s)):
                if advice := topics.ADVICE.read(message):
                    was_ready = helm.is_ready
                    boat.hear(message)
                    sailed.withdrawn += was_ready and not helm.is_ready
                    if helm.is_ready and not was_ready:
                        claim_s = advice["gain_s"]

        self._tune_up(boat, second)
        boat.helm.crew = CREW
        return self._race(boat, second, sailed)

    def _sail_unheard(self, boat: SimulatedBoat) -> None:
        boat.sail()
        self._winds_deg.append(wrap180(boat.hull.twd_deg - self.twd_deg))

    def _tune_up(self, boat: SimulatedBoat, second: Callable[[SimulatedBoat], None]) -> None:
        for t_s in range(TUNING_S):
            if t_s in TUNING_TURNS_S:
                boat.turn()
            second(boat)

    def _race(
        self, boat: SimulatedBoat, second: Callable[[SimulatedBoat], None], sailed: Sailed
    ) -> Sailed:
        while sailed.time_s < LONGEST_S:
            second(boat)
            sailed.time_s += 1
            sailed.track_m.append((boat.hull.east_m, boat.hull.north_m))
            if dist(sailed.track_m[-1], self.mark) <= FINISH_M:
                break
        sailed.turns = len(boat.helm.turns_s) - len(TUNING_TURNS_S)
        return sailed
