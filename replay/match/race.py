"""One start, sailed twice: a beat for two boats, who then swap places."""

from __future__ import annotations

from cmath import rect
from copy import deepcopy
from dataclasses import dataclass, field
from math import radians

import numpy as np

from advisor import Advisor
from advisor.common.geo import vector
from advisor.common.units import Array
from advisor.config.tactics import Attitude
from advisor.messages import Message, topics
from advisor.tactics.rivals.tracks import gaps_m
from advisor.tactics.router.sailing import Sailing
from replay.match import rules
from replay.simulator import Crew, Handling, RecordedWind, SimulatedBoat

WARM_UP_S = 400  # of wind that the advisors have seen at the gun
LEG_M = 800.0
LIMIT_S = 1200
APART_M = 6 * rules.LENGTH_M
FINISH_M = 20.0  # from the mark
TIE_S = 0.05
TACK_LOSS_S = 4.6  # the simulated boat's
HER = "rival"


@dataclass(frozen=True, slots=True)
class Start:
    record: str
    at_s: int  # the gun, in the record
    twd_deg: Array  # from the beginning of the warm-up
    tws_kn: Array
    starboard: bool
    leg_m: float = LEG_M


@dataclass(frozen=True, slots=True)
class Result:
    record: str
    at_s: int
    on_left: bool  # the challenger's place at the start
    margin_s: float  # by which the challenger won
    fouls: int  # by either boat
    closest_m: float
    turns: tuple[int, int]  # the challenger's, and the neutral boat's
    finished: bool

    @property
    def score(self) -> float:
        return 0.5 if abs(self.margin_s) < TIE_S else float(self.margin_s > 0)


@dataclass(slots=True)
class Entrant:
    boat: SimulatedBoat
    advisor: Advisor
    track_m: list[complex] = field(default_factory=list)
    finish_s: float | None = None
    instruments: Message | None = None  # the last that she published

    def sail(self) -> None:
        for line in self.boat.step():
            for message in self.advisor.feed(line, self.boat.t_s):
                self.boat.hear(message)
                if topics.INSTRUMENTS.read(message):
                    self.instruments = message

    def command(self, name: str, **args: object) -> None:
        reply = topics.REPLY.read(self.advisor.command(name, args, self.boat.t_s)[-1])
        if reply and not reply["ok"]:
            raise RuntimeError(f"the advisor refused {name}: {reply['message']}")


def sail_both_ways(start: Start, attitude: Attitude) -> list[Result]:
    ready = warmed_up(start)
    return [Race(start, ready, attitude, on_left).sail() for on_left in (True, False)]


def warmed_up(start: Start) -> Entrant:
    """A boat at the middle of the line at the gun. Every entrant is a copy of her."""
    wind = RecordedWind(start.twd_deg, start.tws_kn)

    def launch(marks: list[tuple[float, float]]) -> SimulatedBoat:
        crew, handling = Crew(overstand_deg=None), Handling(leeway_k=0)
        return SimulatedBoat(
            wind=wind, marks=marks, starboard=start.starboard, crew=crew, handling=handling
        )

    scout = launch([])
    for _ in range(WARM_UP_S):
        scout.sail()
    mark_m = rules.place_m(scout) + start.leg_m * _upwind(start)
    config = launch([(mark_m.real, mark_m.imag)]).config(
        boat={"tack_loss_s": TACK_LOSS_S},
        rivals={"boat_length_m": rules.LENGTH_M, "rival": HER},
        squad={"use_wind": False},
    )
    entrant = Entrant(launch([]), Advisor(config))
    entrant.command("motoring", on=True)  # so that nothing is called before the gun
    for _ in range(WARM_UP_S):
        entrant.sail()
    entrant.command("motoring", on=False)
    entrant.boat.helm.marks = ((mark_m.real, mark_m.imag),)
    return entrant


def _upwind(start: Start) -> complex:
    """The course's direction: the mean wind before the gun, as a committee would lay it."""
    return vector(float(start.twd_deg[:WARM_UP_S].mean()))


class Race:
    def __init__(self, start: Start, ready: Entrant, attitude: Attitude, on_left: bool) -> None:
        self._start, self._on_left = start, on_left
        self.mark_m = complex(*ready.boat.helm.marks[0])
        self.entrants = deepcopy(ready), deepcopy(ready)
        # The line is square to the wind at the gun, so that neither end is favoured.
        to_left_m = vector(ready.boat.hull.twd_deg - 90, APART_M / 2)
        places = ((attitude, on_left), ("neutral", not on_left))
        for entrant, (its_attitude, left) in zip(self.entrants, places, strict=True):
            entrant.command("attitude", attitude=its_attitude)
            place_m = rules.place_m(entrant.boat) + (to_left_m if left else -to_left_m)
            entrant.boat.hull.east_m, entrant.boat.hull.north_m = place_m.real, place_m.imag
            entrant.track_m.append(place_m)
            entrant.instruments = None

    def sail(self) -> Result:
        """Sails the race until the first boat has finished."""
        for _ in range(LIMIT_S):
            self.step()
            if any(entrant.finish_s is not None for entrant in self.entrants):
                break
        return self.result()

    def step(self) -> None:
        """Sails one second. Both boats act on the same moment, so neither gains by going first."""
        pairs = (self.entrants, self.entrants[::-1])
        effects = [
            (rules.clear_air(one.boat, other.boat), rules.dodge_deg(one.boat, other.boat))
            for one, other in pairs
        ]
        for entrant, (pace, dodge_deg) in zip(self.entrants, effects, strict=True):
            entrant.boat.hull.pace, entrant.boat.helm.dodge_deg = pace, dodge_deg
            self._advance(entrant)
        for one, other in pairs:
            sent = other.instruments.payload if other.instruments else {}
            for message in one.advisor.hear(f"{HER}/instruments", sent, one.boat.t_s):
                one.boat.hear(message)

    def _advance(self, entrant: Entrant) -> None:
        entrant.sail()
        entrant.track_m.append(rules.place_m(entrant.boat))
        before_m, now_m = (abs(place_m - self.mark_m) for place_m in entrant.track_m[-2:])
        if now_m <= FINISH_M < before_m:
            entrant.finish_s = entrant.boat.t_s - (FINISH_M - now_m) / (before_m - now_m)

    def result(self) -> Result:
        challenger, neutral = self.entrants
        gap_m = gaps_m(np.array(challenger.track_m) - np.array(neutral.track_m))
        finished = any(entrant.finish_s is not None for entrant in self.entrants)
        return Result(
            record=self._start.record,
            at_s=self._start.at_s,
            on_left=self._on_left,
            margin_s=self._time_s(neutral) - self._time_s(challenger) if finished else 0.0,
            fouls=count_fouls(gap_m),
            closest_m=float(gap_m.min()),
            turns=(len(challenger.boat.helm.turns_s), len(neutral.boat.helm.turns_s)),
            finished=finished,
        )

    def _time_s(self, entrant: Entrant) -> float:
        """The finishing time. The loser's is reckoned in the wind of that moment, with no turn."""
        if entrant.finish_s is not None:
            return entrant.finish_s
        hull, to_go_m = entrant.boat.hull, self.mark_m - rules.place_m(entrant.boat)
        sailing = Sailing.from_polar(hull.polar, hull.tws_kn, upwind=True, leeway_deg=0.0)
        to_go_m *= (1 - FINISH_M / abs(to_go_m)) * rect(1, radians(hull.twd_deg))
        return entrant.boat.t_s + sailing.time_s(to_go_m.imag, to_go_m.real)


def count_fouls(gap_m: Array) -> int:
    """How many times the boats came within a length of each other."""
    return int(np.count_nonzero(np.diff((gap_m < rules.FOUL_M).astype(int), prepend=0) > 0))
