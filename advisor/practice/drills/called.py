"""A drill of tacks or gybes, each called at a fixed interval and scored by what it lost."""

from __future__ import annotations

from statistics import fmean
from typing import Literal

from advisor.messages import number
from advisor.messages.practice import TrialPayload, TurnPayload
from advisor.practice.exercise import Afloat, Exercise

FIRST_CALL_S = 15.0  # time to put the phone down
NOW_S = 4.0  # "now" shows for this long
EARLY_S = 6.0  # a turn this long before its call still answers it
LAST_VERDICT_S = 45.0  # after the last call, for the turn and its verdict


class CalledTurns(Exercise):
    def __init__(
        self,
        identity: str,
        name: str,
        t_s: float,
        kind: Literal["tacks", "gybes"],
        every_s: float,
        count: int,
    ) -> None:
        super().__init__(identity, name, t_s)
        self.kind, self._turn = kind, kind[:-1]
        self._every_s, self._count, self._first_s = every_s, count, t_s + FIRST_CALL_S
        self._lengths: dict[int, float] = {}  # lost, by the call's number
        self._countdown_s: float | None = FIRST_CALL_S

    def take(self, turn: TurnPayload, t_s: float) -> None:
        call = int((t_s - (turn["age_s"] or 0) - self._first_s + EARLY_S) // self._every_s)
        if turn["kind"] == self._turn and 0 <= call < self._count:
            self._lengths.setdefault(call, turn["loss_lengths"] or 0.0)

    def step(self, afloat: Afloat) -> None:
        since_s = afloat.boat.t_s - self._first_s
        call = max(int((since_s - NOW_S) // self._every_s) + 1, 0)
        if call < self._count:
            self._countdown_s = max(round(call * self._every_s - since_s), 0)
            when = f"in {self._countdown_s}" if self._countdown_s else "now"
            self.prompt = f"{self._turn} {when}"
            return
        self._countdown_s, self.prompt = None, "that was the last"
        waited_s = since_s - (self._count - 1) * self._every_s
        if self._count - 1 in self._lengths or waited_s > LAST_VERDICT_S:
            self.end("done")

    def payload(self, t_s: float) -> TrialPayload:
        # A call counts as missed only once its verdict is overdue.
        overdue = int((t_s - self._first_s - LAST_VERDICT_S) // self._every_s) + 1
        due = min(max(overdue, max(self._lengths, default=-1) + 1), self._count)
        score = fmean(self._lengths.values()) if self._lengths else None
        verdict = f"no {self._turn} measured" + " yet" * self.running
        if score is not None:
            verdict = f"{len(self._lengths)} of {due} {self.kind}, {score:.1f} lengths lost in each"
        return {
            **super().payload(t_s),
            "verdict": verdict,
            "results": [self._lengths.get(call) for call in range(due)],
            "countdown_s": self._countdown_s if self.running else None,
            "score": number(score, 2),
            "score_unit": "lengths",
        }
