"""Everything the tactician is told each second."""

from __future__ import annotations

from dataclasses import dataclass, field

from advisor.common.units import wrap180
from advisor.course import Area, Stretch
from advisor.course.course import BEFORE_THE_START
from advisor.instruments import BoatState, WindTrack
from advisor.polar import Performance
from advisor.tactics.rivals.rival import Rival
from advisor.tactics.router.lagged_wind import LaggedWind
from advisor.wind import Forecast
from advisor.wind.differences import OverTheWater

REACH_DEG = (68.0, 117.0)  # well inside the angles at which a turn is called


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

    @property
    def is_reaching(self) -> bool:
        if self.forecast is None or self.boat.heading_deg is None:
            return False
        twd_deg = float(LaggedWind.of(self.boat.t_s, self.track, self.forecast).twd_deg[0])
        return REACH_DEG[0] < abs(wrap180(twd_deg - self.boat.heading_deg)) < REACH_DEG[1]
