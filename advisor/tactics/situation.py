"""Everything the tactician is told each second."""

from __future__ import annotations

from dataclasses import dataclass, field

from advisor.course import Area, Stretch
from advisor.course.course import BEFORE_THE_START
from advisor.instruments import BoatState, WindTrack
from advisor.polar import Performance
from advisor.tactics.rivals.rival import Rival
from advisor.wind import Forecast
from advisor.wind.differences import OverTheWater


@dataclass(frozen=True, slots=True)
class Situation:
    boat: BoatState
    track: WindTrack
    forecast: Forecast | None
    performance: Performance
    stretch: Stretch | None = None  # the leg being sailed
    swept_deg: float = 0.0  # how far round its mark the boat has come
    area: Area = field(default_factory=Area)
    elsewhere: tuple[OverTheWater, ...] = ()  # those who know the wind away from the boat
    before_gun: bool = False  # a released way to give `no_calls`, which is all that is read
    rival: Rival | None = None
    no_calls: str | None = None  # why nothing should be advised now, in the crew's words
    no_turns: str | None = None  # why no turn should be called, though she may be told to hold

    def __post_init__(self) -> None:
        if self.before_gun:
            object.__setattr__(self, "no_calls", BEFORE_THE_START)
