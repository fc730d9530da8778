"""A drill of time-on-distance starts to the pinged line, each scored in seconds lost.

It has a countdown of its own, so the race timer and the course are left alone.
"""

from __future__ import annotations

from math import inf
from statistics import fmean

from advisor.course import Line
from advisor.instruments import BoatState
from advisor.messages import number
from advisor.messages.practice import TrialPayload
from advisor.polar import Polar
from advisor.practice.exercise import Afloat, Exercise

WORST_S = 30.0  # the score for being over, or later than this: about what going back costs
MOMENTUM_S = 10.0  # a boat at rest on the line loses about this long in getting going
PAST_THE_END_M = 3.0  # GPS error
SHOWN_S = 8.0  # a start's result stays up this long into the next countdown


class Starts(Exercise):
    kind = "starts"

    def __init__(self, identity: str, name: str, t_s: float, every_s: float, count: int) -> None:
        super().__init__(identity, name, t_s)
        self._every_s, self._count, self._gun_s = every_s, count, t_s + every_s
        self._lost_s: list[float | None] = []
        self._before: tuple[float, float] | None = None  # a time, and metres behind the line then
        self._result, self._scored_s = "", -inf

    def step(self, afloat: Afloat) -> None:
        boat, line, t_s = afloat.boat, afloat.line, afloat.boat.t_s
        if line is None:
            return self.end("the line has gone")
        if boat.position is None:
            self.prompt, self._before = "no GPS position", None
            return self._score(t_s, None, "not measured") if t_s >= self._gun_s else None
        behind_m = line.distance_m(boat.position)
        (then_s, then_m), self._before = self._before or (t_s, behind_m), (t_s, behind_m)
        self.prompt = f"{abs(behind_m):.0f} m {'to' if behind_m >= 0 else 'over'} the line"
        if t_s - self._scored_s < SHOWN_S:
            self.prompt = self._result
        if t_s < self._gun_s:
            return None
        if behind_m > 0:
            late = t_s - self._gun_s > WORST_S
            return self._score(t_s, WORST_S, f"over {WORST_S:.0f} s late") if late else None
        closing_ms = (then_m - behind_m) / max(t_s - then_s, 1e-3)
        at_gun_m = behind_m + closing_ms * (t_s - self._gun_s)
        if at_gun_m < 0 or closing_ms <= 0:
            return self._score(t_s, WORST_S, f"over by {max(-at_gun_m, 1):.0f} m")
        if not _is_between_the_ends(line, boat):
            return self._score(t_s, WORST_S, "outside the line's ends")
        late_s, pace = at_gun_m / closing_ms, _pace(boat, afloat.performance.best)
        words = f"{late_s:.0f} s late" + ("" if pace is None else f", at {pace:.0%} of speed")
        slow_s = 0.0 if pace is None else MOMENTUM_S * (1 - pace)
        return self._score(t_s, min(late_s + slow_s, WORST_S), words)

    def _score(self, t_s: float, lost_s: float | None, words: str) -> None:
        self._lost_s.append(number(lost_s))
        self.prompt = self._result = words
        self._scored_s, self._gun_s = t_s, t_s + self._every_s
        if len(self._lost_s) >= self._count:
            self.end(words)

    def payload(self, t_s: float) -> TrialPayload:
        known_s = [each for each in self._lost_s if each is not None]
        score = fmean(known_s) if known_s else None
        verdict = "no start measured" + " yet" * self.running
        if score is not None:
            starts = f"{len(known_s)} start{'s' * (len(known_s) > 1)}"
            verdict = f"{starts}, {score:.0f} s lost in each; the last {self._result}"
        return {
            **super().payload(t_s),
            "verdict": verdict,
            "results": list(self._lost_s),
            "countdown_s": max(round(self._gun_s - t_s), 0) if self.running else None,
            "score": number(score),
            "score_unit": "s",
        }


def _is_between_the_ends(line: Line, boat: BoatState) -> bool:
    here = boat.position
    ranges_m = [here.bearing_range(end)[1] for end in (line.pin, line.boat)] if here else [inf]
    return max(ranges_m) < line.length_m + PAST_THE_END_M


def _pace(boat: BoatState, polar: Polar) -> float | None:
    """Her speed as a share of the close-hauled target, up to 1."""
    if boat.tws_kn is None or boat.stw_kn is None:
        return None
    return min(boat.stw_kn / polar.beat(boat.tws_kn).speed_kn, 1.0)
