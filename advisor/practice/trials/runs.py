"""A speed trial as a series of runs, each a spell of steady sailing."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from advisor.common.units import Array
from advisor.messages import number
from advisor.messages.practice import TrialPayload
from advisor.practice.exercise import Exercise
from advisor.practice.trials.estimate import Difference, fit_difference, more_runs, verdict

RUN_S = 120.0  # longer than most gusts and lifts
SHORTEST_RUN_S = 45.0
SETTLE_S = 20.0  # after anything that spoils a run, until both speed and trim are back
UNNOTICED_S = 8  # what spoils a run began about this long before it showed
MAX_STEP_S = 3.0
MAX_RUNS = 200


class Gain(NamedTuple):
    """What was gained over a spell: a second, a run or the whole trial."""

    seconds: float = 0.0
    sailed_m: float = 0.0  # up or down the wind, by sailing
    shift_m: float = 0.0  # likewise, by the wind's turning
    forward_m: float = 0.0
    windward_m: float = 0.0
    made_good_m: float = 0.0  # our own progress, for scale

    def plus(self, other: Gain) -> Gain:
        return Gain(*(ours + theirs for ours, theirs in zip(self, other, strict=True)))

    @property
    def m_per_min(self) -> float:
        return 60 * self.sailed_m / self.seconds


@dataclass(frozen=True, slots=True)
class Run:
    gain: Gain
    side: int  # +1 or -1: windward or leeward of the partner, or the first or second setting
    board: int  # which tack, and which point of sail


class SpeedTrial(Exercise):
    def __init__(self, identity: str, name: str, t_s: float, run_s: float) -> None:
        super().__init__(identity, name, t_s)
        self.run_s = run_s
        self.runs: list[Run] = []
        self.side, self.board = 1, 0  # of the run under way
        self.swap = False
        self.spoilt_s = -inf
        self._so_far: list[Gain] = []  # of the run under way, at each of its seconds
        self._closed = Gain()
        self._difference: Difference | None = None
        self._more_runs = more_runs(None, 0, 0.0)

    @property
    @abstractmethod
    def compared(self) -> list[str]:
        """The names of the two boats or settings."""

    @abstractmethod
    def design(self) -> Array:
        """A row for each run. The first column's coefficient is the difference sought."""

    @property
    def under_way(self) -> Gain:
        return self._so_far[-1] if self._so_far else Gain()

    def add(self, second: Gain) -> None:
        self._so_far.append(self.under_way.plus(second))
        if self.under_way.seconds >= self.run_s:
            self.close_run()

    def spoil(self, t_s: float, prompt: str) -> None:
        del self._so_far[-UNNOTICED_S:]
        self.close_run()
        self.spoilt_s, self.prompt = t_s, prompt

    def close_run(self) -> None:
        gain, self._so_far = self.under_way, []
        self._closed = self._closed.plus(gain)
        if gain.seconds >= SHORTEST_RUN_S:
            self.runs.append(Run(gain, self.side, self.board))
            values, seconds = np.transpose([(r.gain.m_per_min, r.gain.seconds) for r in self.runs])
            speed_m_per_min = 60 * abs(self._closed.made_good_m) / self._closed.seconds
            self._difference = fit_difference(values, seconds, self.design(), speed_m_per_min)
            self._more_runs = more_runs(self._difference, len(self.runs), speed_m_per_min)
            if len(self.runs) >= MAX_RUNS:
                self.end(f"that is {MAX_RUNS} runs")

    def end(self, why: str) -> None:
        self.close_run()
        self.swap = False
        super().end(why)

    def rough_m_per_min(self, total: Gain) -> float | None:
        """The difference so far, until there are runs enough for an interval."""
        return total.m_per_min if total.seconds >= SETTLE_S else None

    def payload(self, t_s: float) -> TrialPayload:
        total, found = self._closed.plus(self.under_way), self._difference
        more = self._more_runs
        return {
            **super().payload(t_s),
            "verdict": verdict(found, self.compared, more),
            "results": [number(run.gain.m_per_min) for run in self.runs],
            "compared": self.compared,
            "gain_m": number(total.sailed_m + total.shift_m),
            "forward_m": number(total.forward_m),
            "windward_m": number(total.windward_m),
            "shift_m": number(total.shift_m),
            "gain_m_per_min": number(found.m_per_min if found else self.rough_m_per_min(total)),
            "interval_m_per_min": number(found.interval_m_per_min) if found else None,
            "better": self.compared[found.m_per_min < 0] if found and found.is_shown else None,
            "more_runs": more,
            "swap": self.swap,
        }


def along(vector: complex, unit: complex) -> float:
    return (vector * unit.conjugate()).real
