"""The caller turns a gain that wavers from second to second into steady calls.

A call is made at once, never after waiting for a second opinion: waiting costs more than a rare
wrong call. It then stands until turning has become clearly worse. One that the crew lets go by
rests for a while, except at a layline, where every second costs. With no shift or rival behind it,
it is no news the second time, and rests for twice as long each time that it is let go by.
"""

from __future__ import annotations

from math import inf

STANDS_S = 12.0  # beyond the reaction time: how long the crew has before a call counts as declined
RESTS_S, LONGEST_REST_S = 25.0, 200.0
DECLINED_S = 30.0  # after "not now"
LEAST_REVERSAL_S = 1.0  # a standing call is dropped only if obeying would lose more than this ...
LAYLINE_REVERSAL = 0.3  # ... and a whole turn, or this share of one once a layline call is overdue


class Caller:
    def __init__(self) -> None:
        self.since_s: float | None = None
        self._rests_until_s = self._declined_until_s = self._repeats_from_s = -inf
        self._repeats_after_s = RESTS_S

    @property
    def calling(self) -> bool:
        return self.since_s is not None

    def resting(self, t_s: float, is_news: bool = True) -> bool:
        return t_s < self._rests_until_s or (t_s < self._repeats_from_s and not is_news)

    def decide(
        self,
        t_s: float,
        gain_s: float,
        loss_s: float,
        reaction_s: float,
        urgent: bool,
        is_news: bool = True,
    ) -> bool:
        """Whether the call is "turn now". `gain_s` is beyond the margin that a call needs."""
        if self.since_s is None:
            if gain_s > 0 and (urgent or not self.resting(t_s, is_news)):
                self.since_s = t_s
        elif t_s - self.since_s < STANDS_S + reaction_s:
            if gain_s < -max(LEAST_REVERSAL_S, loss_s):
                self.rest(t_s, RESTS_S)
        elif not (urgent and gain_s > -max(LEAST_REVERSAL_S, LAYLINE_REVERSAL * loss_s)):
            self.rest(t_s, RESTS_S)
            self._repeats_from_s = t_s + self._repeats_after_s
            self._repeats_after_s = min(2 * self._repeats_after_s, LONGEST_REST_S)
        return self.calling

    def rest(self, t_s: float, for_s: float) -> None:
        self.since_s, self._rests_until_s = None, t_s + for_s

    def decline(self, t_s: float, for_s: float) -> None:
        """The crew has said "not now", or with no time, taken that back."""
        if for_s > 0 or self.declined_s(t_s) is not None:
            self.rest(t_s, for_s)
        self._declined_until_s = t_s + for_s

    def declined_s(self, t_s: float) -> float | None:
        return self._declined_until_s - t_s if t_s < self._declined_until_s else None

    def interrupt(self, t_s: float) -> None:
        """Advice has stopped, though the boat has not turned."""
        if self.calling:
            self.rest(t_s, RESTS_S)

    def turned(self) -> None:
        self.since_s, self._repeats_after_s = None, RESTS_S
        self._rests_until_s = self._declined_until_s = self._repeats_from_s = -inf
