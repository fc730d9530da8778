"""Keeps to one source for a quantity, and fails over when it falls silent.

Two sensors never agree exactly, so mixing them would look like a flickering wind or heading.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Generic, TypeVar

from advisor.instruments.readings import Reading

R = TypeVar("R", bound=Reading)

MAX_SOURCES = 16  # for one quantity
MIN_STALE_S = 3.2  # a sensor at 1 Hz may miss two beats
MISSED_BEATS = 2.6  # a slower one may miss one, with room for jitter
SLOWEST_BEAT_S = 12.0  # a longer silence is an outage, not the sensor's rhythm
PREFERRED_RANK, FAULTY_RANK = -100.0, 100.0
ADOPTED_RANK, HOME_RANK = -10.0, -0.5  # the second only breaks a tie
CONFIRMATIONS = 3  # glitches in real logs last one or two readings


class Verdict(Enum):
    USED = auto()
    STANDBY = auto()  # sound, but another source is in use
    SPIKE = auto()
    CROWDED = auto()


@dataclass(slots=True)
class Source(Generic[R]):
    name: str
    reading: R
    t_s: float
    suspect: R | None = None  # a leap that the next readings may confirm
    suspect_s: float = 0.0
    doubts: int = 0
    offset: float = 0.0  # how much higher it reads than the home source
    is_faulty: bool = False
    gaps_s: deque[float] = field(default_factory=lambda: deque(maxlen=9))

    def beat_s(self) -> float | None:
        """The usual time between readings, taken on the long side since buses send in bursts."""
        return sorted(self.gaps_s)[3 * len(self.gaps_s) // 4] if self.gaps_s else None

    def fresh(self, t_s: float) -> bool:
        age_s = t_s - self.t_s
        return age_s <= MIN_STALE_S or age_s <= MISSED_BEATS * (self.beat_s() or 0.0)

    def accept(self, reading: R, t_s: float) -> bool:
        """False for a leap, until it has been heard often enough to be no glitch."""
        gap_s = t_s - (self.t_s if self.suspect is None else self.suspect_s)
        seconds = max(gap_s, 1.0)
        if reading.leaps_from(self.reading, seconds):
            again = self.suspect is not None and not reading.leaps_from(self.suspect, seconds)
            self.doubts = self.doubts + 1 if again else 1
            self.suspect, self.suspect_s = reading, t_s
            if self.doubts < CONFIRMATIONS:
                return False
        if 0.0 < gap_s <= SLOWEST_BEAT_S:
            self.gaps_s.append(gap_s)
        self.reading, self.t_s, self.suspect = reading, t_s, None
        return True


class Channel(Generic[R]):
    """One quantity. Its home source is the first heard, until one of lower `rank` speaks.

    A spare stands in while that is stale, through `less`, which takes its offset out of a reading.
    """

    def __init__(
        self,
        rank: Callable[[R], float] = lambda reading: 0,
        preferred: str | None = None,
        less: Callable[[R, float], R] = lambda reading, offset: reading,
    ) -> None:
        self._base_rank, self._preferred, self._less = rank, preferred, less
        self._adopted: Source[R] | None = None
        self.sources: dict[str, Source[R]] = {}
        self.chosen: Source[R] | None = None
        self.home: Source[R] | None = None

    def offer(self, reading: R, t_s: float, name: str) -> Verdict:
        source = self.sources.get(name)
        if source is None:
            if not self._make_room(t_s):
                return Verdict.CROWDED
            source = self.sources[name] = Source(name, reading, t_s)
        elif not source.accept(reading, t_s):
            return Verdict.SPIKE
        chosen = self.chosen
        if source is not chosen:
            if (
                chosen is not None
                and chosen.fresh(t_s)
                and self._rank(source) >= self._rank(chosen)
            ):
                return Verdict.STANDBY
            self._choose(source)
        return Verdict.USED

    def get(self, t_s: float) -> R | None:
        """The latest reading, or None if every source is stale."""
        if self.chosen is not None and not self.chosen.fresh(t_s):
            if not (spares := self.spares(t_s)):
                return None
            self._choose(min(spares, key=self._rank))
        if (source := self.chosen) is None:
            return None
        return self._less(source.reading, source.offset) if source.offset else source.reading

    def spares(self, t_s: float) -> list[Source[R]]:
        return [s for s in self.sources.values() if s is not self.chosen and s.fresh(t_s)]

    def is_preferred(self, source: Source[R]) -> bool:
        return source.name == self._preferred

    def use(self, source: Source[R], bridged: bool) -> None:
        """Changes source: `bridged` for one that has just gone wrong, else for one never right."""
        if bridged and self.chosen is not None:
            self.chosen.is_faulty, self.chosen = True, source
        else:
            self._adopted = source
            self._choose(source)

    def _choose(self, source: Source[R]) -> None:
        self.chosen, home = source, self.home
        if home is None or (not home.is_faulty and self._rank(source) < self._rank(home)):
            self.home = source
            for each in self.sources.values():
                each.offset = 0.0

    def _rank(self, source: Source[R]) -> float:
        if source.is_faulty:
            return FAULTY_RANK
        if source.name == self._preferred:
            return PREFERRED_RANK
        bonus = ADOPTED_RANK if source is self._adopted else HOME_RANK * (source is self.home)
        return self._base_rank(source.reading) + bonus

    def _make_room(self, t_s: float) -> bool:
        if len(self.sources) < MAX_SOURCES:
            return True
        oldest = min(self.sources.values(), key=lambda source: source.t_s)
        if oldest.fresh(t_s):
            return False
        del self.sources[oldest.name]
        return True
