"""What a sensor said, whatever format carried it: uncalibrated, in degrees, knots and metres.

A decoder makes a reading only of what was really sent: an empty field gives no reading. Each
reading knows the values it can take, so every format is held to the same limits.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from math import cos, hypot, radians
from typing import ClassVar, Self

from advisor.common.units import wrap180

# Beyond these a value is a fault, or a maker's code for "unknown" such as 999.9.
MAX_WIND_KN = 120.0
MAX_BOAT_KN = 70.0
MAX_STERNWAY_KN = 5.0
MAX_HEEL_DEG = 180.0
MAX_LEEWAY_DEG = 45.0
MAX_DRIFT_KN = 20.0
MAX_ENGINE_RPM = 12_000.0
YEARS = range(1980, 2200)
MAX_ROUTE_POINTS = 200

# The most that a true value changes in a second. A greater leap waits for a second opinion.
WIND_LEAP_KN = 20.0
BOAT_LEAP_KN = 8.0
HEADING_LEAP_DEG = 60.0
VANE_LEAP_DEG = 75.0
FIRM_WIND_KN = 4.0  # in less, a vane may swing anywhere and cups may stop
POSITION_LEAP_M = 200.0
DEGREE_OF_LATITUDE_M = 111_200.0


def _is_angle(deg: float) -> bool:
    return -180.0 <= deg <= 360.0


def _wind_leaps(swing_deg: float, wind_kn: float, last_kn: float, seconds: float) -> bool:
    if wind_kn == 0.0 and last_kn > FIRM_WIND_KN * seconds:  # wireless units send 0 for a lost beat
        return True
    if min(wind_kn, last_kn) > FIRM_WIND_KN and abs(wrap180(swing_deg)) > VANE_LEAP_DEG * seconds:
        return True
    return abs(wind_kn - last_kn) > WIND_LEAP_KN * seconds


def _is_place(lat: float, lon: float) -> bool:
    # Exactly 0 N 0 E is what receivers and plotters send when they have no position.
    return abs(lat) <= 90.0 and abs(lon) <= 180.0 and (lat, lon) != (0.0, 0.0)


@dataclass(frozen=True, slots=True)
class Reading:
    quantity: ClassVar[str]

    def possible(self) -> bool:
        """False for a value that no sensor could truly give, NaN included."""
        return True

    def leaps_from(self, last: Self, seconds: float) -> bool:
        """True if it cannot have changed so much since `last`."""
        return False


@dataclass(frozen=True, slots=True)
class ApparentWind(Reading):
    quantity = "apparent_wind"
    awa_deg: float  # clockwise from the bow: -180..180 or 0..360
    aws_kn: float

    def possible(self) -> bool:
        return _is_angle(self.awa_deg) and 0.0 <= self.aws_kn <= MAX_WIND_KN

    def leaps_from(self, last: Self, seconds: float) -> bool:
        return _wind_leaps(self.awa_deg - last.awa_deg, self.aws_kn, last.aws_kn, seconds)


@dataclass(frozen=True, slots=True)
class TrueWindAngle(Reading):
    quantity = "true_wind_angle"
    twa_deg: float  # clockwise from the bow: -180..180 or 0..360
    tws_kn: float
    over_ground: bool = False  # worked out from the GPS's course and speed, so without the tide

    def possible(self) -> bool:
        return _is_angle(self.twa_deg) and 0.0 <= self.tws_kn <= MAX_WIND_KN

    def leaps_from(self, last: Self, seconds: float) -> bool:
        return _wind_leaps(self.twa_deg - last.twa_deg, self.tws_kn, last.tws_kn, seconds)


@dataclass(frozen=True, slots=True)
class TrueWindDirection(Reading):
    quantity = "true_wind_direction"
    twd_deg: float
    tws_kn: float
    magnetic: bool = False
    over_ground: bool = False

    def possible(self) -> bool:
        return _is_angle(self.twd_deg) and 0.0 <= self.tws_kn <= MAX_WIND_KN

    def leaps_from(self, last: Self, seconds: float) -> bool:
        return _wind_leaps(self.twd_deg - last.twd_deg, self.tws_kn, last.tws_kn, seconds)


@dataclass(frozen=True, slots=True)
class WaterSpeed(Reading):
    quantity = "water_speed"
    stw_kn: float

    def possible(self) -> bool:
        return -MAX_STERNWAY_KN <= self.stw_kn <= MAX_BOAT_KN

    def leaps_from(self, last: Self, seconds: float) -> bool:
        return abs(self.stw_kn - last.stw_kn) > BOAT_LEAP_KN * seconds


@dataclass(frozen=True, slots=True)
class Heading(Reading):
    quantity = "heading"
    heading_deg: float  # with any deviation that the compass itself reports already added
    magnetic: bool = False
    relayed: bool = False  # repeated by another instrument, so later and coarser than the compass

    def possible(self) -> bool:
        return _is_angle(self.heading_deg)

    def leaps_from(self, last: Self, seconds: float) -> bool:
        return abs(wrap180(self.heading_deg - last.heading_deg)) > HEADING_LEAP_DEG * seconds


@dataclass(frozen=True, slots=True)
class Variation(Reading):
    quantity = "variation"
    variation_deg: float  # east is positive
    from_compass: bool = False  # it came with the heading, so the boat's displays use this one

    def possible(self) -> bool:
        return abs(self.variation_deg) <= 180.0


@dataclass(frozen=True, slots=True)
class Fix(Reading):
    quantity = "position"
    lat: float
    lon: float

    def possible(self) -> bool:
        return _is_place(self.lat, self.lon)

    def leaps_from(self, last: Self, seconds: float) -> bool:
        east_deg = wrap180(self.lon - last.lon) * cos(radians(self.lat))
        moved_m = DEGREE_OF_LATITUDE_M * hypot(self.lat - last.lat, east_deg)
        return moved_m > POSITION_LEAP_M * seconds


@dataclass(frozen=True, slots=True)
class GroundTrack(Reading):
    quantity = "ground_track"
    sog_kn: float
    cog_deg: float | None  # a receiver at rest may send none
    magnetic: bool = False

    def possible(self) -> bool:
        course_is_sound = self.cog_deg is None or _is_angle(self.cog_deg)
        return course_is_sound and 0.0 <= self.sog_kn <= MAX_BOAT_KN

    def leaps_from(self, last: Self, seconds: float) -> bool:
        return abs(self.sog_kn - last.sog_kn) > BOAT_LEAP_KN * seconds


@dataclass(frozen=True, slots=True)
class Utc(Reading):
    quantity = "utc"
    utc: datetime  # with its zone

    def possible(self) -> bool:
        return self.utc.tzinfo is not None and self.utc.year in YEARS


@dataclass(frozen=True, slots=True)
class TimeOfDay(Reading):
    quantity = "time_of_day"
    since_midnight_s: float  # UTC

    def possible(self) -> bool:
        return 0.0 <= self.since_midnight_s < 86_401.0


@dataclass(frozen=True, slots=True)
class Heel(Reading):
    quantity = "heel"
    heel_deg: float  # positive to starboard

    def possible(self) -> bool:
        return abs(self.heel_deg) <= MAX_HEEL_DEG


@dataclass(frozen=True, slots=True)
class MeasuredLeeway(Reading):
    quantity = "leeway"
    leeway_deg: float  # from the heading to the way through the water, positive to starboard

    def possible(self) -> bool:
        return abs(self.leeway_deg) <= MAX_LEEWAY_DEG


@dataclass(frozen=True, slots=True)
class MeasuredCurrent(Reading):
    quantity = "current"
    set_deg: float  # where the water goes
    drift_kn: float
    magnetic: bool = False

    def possible(self) -> bool:
        return _is_angle(self.set_deg) and 0.0 <= self.drift_kn <= MAX_DRIFT_KN


@dataclass(frozen=True, slots=True)
class MastRotation(Reading):
    """Some instruments have added it to the wind angle that they send, and some have not."""

    quantity = "mast_rotation"
    rotation_deg: float  # clockwise from above: the wind off the bow is the vane's angle plus this

    def possible(self) -> bool:
        return abs(self.rotation_deg) <= 180.0


@dataclass(frozen=True, slots=True)
class EngineSpeed(Reading):
    quantity = "engine_speed"
    rpm: float  # ahead or astern
    engine: int = 0

    def possible(self) -> bool:
        return 0.0 <= self.rpm <= MAX_ENGINE_RPM


@dataclass(frozen=True, slots=True)
class OtherBoat(Reading):
    """An AIS report. One that only names her has no position."""

    quantity = "other_boat"
    mmsi: int
    name: str = ""
    lat: float | None = None
    lon: float | None = None
    cog_deg: float | None = None
    sog_kn: float | None = None
    second: int | None = None  # of the UTC minute, at the fix
    is_own: bool = False  # our own transponder's

    def possible(self) -> bool:
        return 0 <= self.mmsi < 2**30


@dataclass(frozen=True, slots=True)
class ActiveWaypoint(Reading):
    """The mark that the plotter steers for."""

    quantity = "waypoint"
    name: str
    lat: float
    lon: float
    range_m: float | None = None  # the plotter's own figure, to check the position against

    def possible(self) -> bool:
        return _is_place(self.lat, self.lon) and (self.range_m is None or self.range_m >= 0.0)


@dataclass(frozen=True, slots=True)
class NamedPoint(Reading):
    """A mark that a route may name. Defining it does not make it the next mark."""

    quantity = "named_point"
    name: str
    lat: float
    lon: float

    def possible(self) -> bool:
        return _is_place(self.lat, self.lon)


@dataclass(frozen=True, slots=True)
class RoutePart(Reading):
    """Part `part` of `parts` of the plotter's route, as the names of its marks."""

    quantity = "route"
    names: tuple[str, ...]
    part: int = 1
    parts: int = 1
    from_last_mark: bool = False  # the first name is the mark just left
    places: tuple[tuple[float, float], ...] = ()  # each name's lat and lon, if they come with it

    def possible(self) -> bool:
        sizes = (self.parts, len(self.names))
        placed = all(_is_place(*place) for place in self.places)
        return 1 <= self.part <= self.parts and max(sizes) <= MAX_ROUTE_POINTS and placed
