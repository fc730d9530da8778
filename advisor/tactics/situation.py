"""Everything the tactician is told each second."""

from __future__ import annotations

from dataclasses import dataclass, field

from advisor.course import Area, Stretch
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
    before_gun: bool = False
    rival: Rival | None = None
    no_calls: str | None = None  # why no call should be made now, in the crew's words
