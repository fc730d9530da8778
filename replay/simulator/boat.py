"""The simulated boat: wind, hull, helm and instruments, a second at a time."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from math import cos, radians, sin

from advisor.common.geo import Position
from advisor.config import Config
from advisor.messages import Message, topics
from advisor.polar import Polar, generic_polar
from replay.simulator.helm import Crew, Helm, Point
from replay.simulator.hull import Handling, Hull
from replay.simulator.sensors import Faults, Sensors
from replay.simulator.wind import ShiftyWind, Wind

ORIGIN = Position(43.04, 6.27)  # open water in the Rade d'Hyères
VARIATION_DEG = 2.8  # there, at START
START = datetime(2025, 6, 14, 12, tzinfo=UTC)
LAPS = 99
LEEWARD_MARK_M = 60.0  # to windward of the start

_CREW, _HANDLING, _PERFECT = Crew(), Handling(), Faults()


class SimulatedBoat:
    """Starts at full speed on starboard tack, and laps its marks for ever.

    Places are metres east and north of `origin`. `marks` defaults to a windward-leeward course
    of `leg_m`, laid to the wind; with `marks=()` the boat sails best VMG, upwind unless
    `downwind`. `hull` holds the true state and `helm` the turns and roundings made. `wind`,
    `faults`, `hull.pace` and `helm.crew` may be changed between steps.
    """

    def __init__(
        self,
        seed: int = 0,
        *,
        wind: Wind | None = None,
        polar: Polar | None = None,
        marks: Sequence[Point] | None = None,
        leg_m: float = 1200.0,
        downwind: bool = False,
        start: Point = (0.0, 0.0),
        starboard: bool = True,
        set_deg: float = 0.0,
        drift_kn: float = 0.0,
        crew: Crew = _CREW,
        handling: Handling = _HANDLING,
        faults: Faults = _PERFECT,
        origin: Position = ORIGIN,
        variation_deg: float = VARIATION_DEG,
        start_utc: datetime = START,
    ) -> None:
        self.t_s = 0.0
        self.wind = wind or ShiftyWind(seed)
        self.faults, self.origin, self.start_utc = faults, origin, start_utc
        self.hull = Hull(polar or generic_polar(), handling, set_deg, drift_kn)
        self.hull.east_m, self.hull.north_m = start
        self._blow()
        if marks is None:
            marks = _windward_leeward(getattr(self.wind, "twd_deg", self.hull.twd_deg), leg_m)
            self._names = ["windward", "leeward"]
        else:
            self._names = [f"mark {i + 1}" for i in range(len(marks))]
        self.helm = Helm(self.hull, crew, marks, 1 if starboard else -1)
        self.helm.downwind = downwind
        self.hull.settle(self.helm.side * self.helm.wanted_twa_deg())
        self._sensors = Sensors(self.hull, seed, variation_deg)

    @property
    def position(self) -> Position:
        return self.origin.shifted(self.hull.east_m, self.hull.north_m)

    @property
    def utc(self) -> datetime:
        return self.start_utc + timedelta(seconds=self.t_s)

    def config(self, **tables: object) -> Config:
        """The advisor's config for this course and crew. `tables` add to it or replace its own."""
        places = [self.origin.shifted(*mark) for mark in self.helm.marks]
        marks = [
            {"name": name, "lat": place.lat, "lon": place.lon}
            for name, place in zip(self._names, places, strict=True)
        ]
        crew = {"reaction_s": self.helm.crew.reaction_s}
        course = {"marks": marks, "laps": LAPS if len(marks) > 1 else 1}
        return Config.model_validate({"course": course, "crew": crew} | tables)

    def step(self) -> list[str]:
        """Sails for one second, and returns what the instruments then send, at the new `t_s`."""
        self.sail()
        return self._sensors.read(self.utc, self.position, self.faults)

    def sail(self) -> None:
        """`step` without the instruments, for a boat that nobody listens to."""
        wanted_heading_deg = self.helm.steer(self.t_s, 1.0)
        self.t_s += 1.0
        self._blow()
        self.hull.advance(wanted_heading_deg, 1.0)

    def hear(self, message: Message) -> None:
        """Takes any of the advisor's messages, and acts on a call to tack or gybe."""
        if (advice := topics.ADVICE.read(message)) and advice["action"] in ("tack", "gybe"):
            self.helm.call(self.t_s)
        elif advice:
            self.helm.hold()

    def turn(self) -> None:
        """Tacks or gybes at once."""
        self.helm.turn(self.t_s)

    def hold_angle(self, twa_deg: float | None) -> None:
        """Sails this true wind angle, negative for port tack. None goes back to racing."""
        self.helm.fixed_heading_deg = None
        self.helm.fixed_twa_deg = None if twa_deg is None else abs(twa_deg)
        if twa_deg is not None and twa_deg * self.helm.side < 0:
            self.turn()

    def hold_heading(self, heading_deg: float | None) -> None:
        """Steers this true heading whatever the wind does. None goes back to racing."""
        self.helm.fixed_heading_deg, self.helm.fixed_twa_deg = heading_deg, None

    def _blow(self) -> None:
        hull = self.hull
        hull.twd_deg, hull.tws_kn = self.wind(self.t_s, hull.east_m, hull.north_m)


def _windward_leeward(twd_deg: float, leg_m: float) -> list[Point]:
    east, north = sin(radians(twd_deg)), cos(radians(twd_deg))
    return [(up_m * east, up_m * north) for up_m in (LEEWARD_MARK_M + leg_m, LEEWARD_MARK_M)]
