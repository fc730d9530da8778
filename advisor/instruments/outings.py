"""The outings, and the clock that dates all that is learnt, so that some of it can be undone.

That clock counts the seconds for which the advisor has run, and carries on across restarts. It
needs no GPS, and no wrong date can move it. Evidence from before it existed is dated 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated

from pydantic import AwareDatetime, Field

ASHORE = timedelta(hours=1)  # with no sailing for this long, the next is a new outing
MAX_OUTINGS = 200

Stamp = Annotated[float, Field(ge=0, le=1e12)]


@dataclass(slots=True)
class Outing:
    number: Annotated[int, Field(ge=1)]
    from_s: Stamp
    to_s: Stamp
    began: AwareDatetime | None = None
    ended: AwareDatetime | None = None


class Outings:
    def __init__(self, outings: tuple[Outing, ...] = (), clock_s: float = 0.0) -> None:
        self.all = list(outings)
        self.now_s = max([clock_s, *(outing.to_s for outing in outings)]) + 1.0
        self._offset_s: float | None = None
        self._has_sailed = False  # since the advisor started

    def stamp_s(self, t_s: float) -> float:
        """A monotonic time, on the clock of what is learnt."""
        if self._offset_s is None:
            self._offset_s = self.now_s - t_s
        return max(t_s + self._offset_s, 1.0)

    def follow(self, t_s: float, utc: datetime | None, sailing: bool) -> None:
        self.now_s = now_s = self.stamp_s(t_s)
        if not sailing:
            return
        if not self._goes_on(utc):
            number = self.all[-1].number + 1 if self.all else 1
            self.all = [*self.all[1 - MAX_OUTINGS :], Outing(number, now_s, now_s)]
        outing, self._has_sailed = self.all[-1], True
        outing.to_s, outing.began, outing.ended = now_s, outing.began or utc, utc

    def remove(self, outing: Outing) -> None:
        self._has_sailed &= outing is not self.all[-1]
        self.all.remove(outing)

    def _goes_on(self, utc: datetime | None) -> bool:
        if not self.all:
            return False
        last = self.all[-1]
        if self._has_sailed:
            return self.now_s - last.to_s < ASHORE.total_seconds()
        return (
            utc is not None and last.ended is not None and last.ended <= utc < last.ended + ASHORE
        )
