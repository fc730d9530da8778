"""Chooses the wind to go by, and pairs it with the heading and speed of its own moment.

Apparent wind comes first, since only it can be calibrated from the sensor up. True wind that the
instruments worked out is turned back into apparent, so that one path serves every boat.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from math import atan2, cos, degrees, isnan, nan, radians, sin

from advisor.common.geo import bearing_deg, vector
from advisor.common.units import wrap180
from advisor.instruments.corrections import Raw, add_headwind
from advisor.instruments.readings import ApparentWind, TrueWindAngle, TrueWindDirection
from advisor.instruments.sensors.bus import Bus
from advisor.instruments.sensors.heading_history import HeadingHistory
from advisor.instruments.sensors.mast import RotatingMast
from advisor.instruments.sensors.motion import UNDER_WAY_KN, Motion

WindReading = ApparentWind | TrueWindAngle | TrueWindDirection

MAX_PENDING = 60  # readings between two cycles
MIN_SENT_WIND_KN = 1.0  # with this much true wind, an apparent speed of exactly 0 is a fault
ASTERN_DEG = 120.0  # only with the wind further aft can a boat outrun it and feel none


@dataclass(frozen=True, slots=True)
class Observation:
    raw: Raw
    t_s: float  # when it was heard
    has_apparent: bool
    has_true: bool
    substitution: str | None = None


def mean_wind(winds: list[tuple[float, float]]) -> tuple[float, float]:
    """The mean of (angle, speed) pairs: angles as unit vectors, so that north is no trap."""
    across = sum(sin(radians(angle_deg)) for angle_deg, _ in winds)
    along = sum(cos(radians(angle_deg)) for angle_deg, _ in winds)
    return degrees(atan2(across, along)), sum(speed for _, speed in winds) / len(winds)


def _angle_and_speed(reading: WindReading) -> tuple[float, float]:
    if isinstance(reading, ApparentWind):
        return reading.awa_deg, reading.aws_kn
    if isinstance(reading, TrueWindAngle):
        return reading.twa_deg, reading.tws_kn
    return reading.twd_deg, reading.tws_kn


class Masthead:
    def __init__(self, bus: Bus, headings: HeadingHistory, mast: RotatingMast) -> None:
        self._bus, self._headings, self._mast = bus, headings, mast
        self._pending: deque[tuple[float, WindReading]] = deque(maxlen=MAX_PENDING)
        self._kind: type[WindReading] | None = None
        self._last: Observation | None = None
        self.heard_s: float | None = None

    def hear(self, reading: WindReading, t_s: float) -> None:
        self._pending.append((t_s, reading))
        if self._kind in (None, type(reading)):
            self.heard_s = t_s

    def observe(
        self, t_s: float, motion: Motion, variation_deg: float | None
    ) -> Observation | None:
        """The wind since the last call; on a slow bus, the last one again until it is stale."""
        chosen = self._choose(t_s, motion, variation_deg)
        kind = None if chosen is None else type(chosen)
        heard = [(when_s, reading) for when_s, reading in self._pending if type(reading) is kind]
        self._pending.clear()
        changed, self._kind = kind is not self._kind, kind
        if chosen is None:
            self._last = None
        elif heard or changed:
            heard = [pair for pair in heard if pair[0] >= heard[-1][0] - 1.0] or [(t_s, chosen)]
            when_s = sum(when_s for when_s, _ in heard) / len(heard)
            wind = mean_wind([_angle_and_speed(reading) for _, reading in heard])
            self._last = self._paired(chosen, wind, when_s, motion, variation_deg or 0.0)
        return self._last

    def _choose(self, t_s: float, motion: Motion, variation: float | None) -> WindReading | None:
        apparent = self._bus.apparent_wind.get(t_s)
        angle = self._bus.true_wind_angle.get(t_s)
        direction = self._bus.true_wind_direction.get(t_s)
        if direction is not None and direction.magnetic and variation is None:
            direction = None
        sent = angle or direction
        if angle is not None and angle.over_ground and direction and not direction.over_ground:
            sent = direction
        if apparent is None or sent is None:
            return apparent or sent
        is_dead = apparent.aws_kn == 0.0 and sent.tws_kn >= MIN_SENT_WIND_KN
        return sent if is_dead or motion.speed_kn is None else apparent

    def _paired(
        self,
        kind: WindReading,
        wind: tuple[float, float],
        when_s: float,
        motion: Motion,
        variation_deg: float,
    ) -> Observation:
        angle_deg, wind_kn = wind
        heading_deg = nan if motion.heading_deg is None else self._headings.at(when_s)
        speed_kn, has_speed = motion.speed_kn or 0.0, motion.speed_kn is not None
        boat = (speed_kn, heading_deg, motion.magnetic, motion.by_compass, motion.by_log, True)
        if isinstance(kind, ApparentWind):
            if (mast := self._bus.mast_rotation.get(when_s)) is not None:
                angle_deg = self._mast.awa_deg(
                    when_s, wind, mast.rotation_deg, heading_deg, speed_kn
                )
            seized = wind_kn == 0.0 and speed_kn > UNDER_WAY_KN and abs(angle_deg) < ASTERN_DEG
            raw = Raw(angle_deg, wind_kn, *boat)
            return Observation(raw, when_s, True, has_speed and not seized)
        note = "no usable apparent wind: the instruments' own true wind stands in"
        if isinstance(kind, TrueWindDirection):
            if motion.heading_deg is None:
                raw = Raw(angle_deg, wind_kn, 0.0, 0.0, kind.magnetic, False, False, False)
                return Observation(raw, when_s, False, True, note)
            angle_deg += (kind.magnetic - motion.magnetic) * variation_deg - heading_deg
        raw = Raw(*add_headwind(angle_deg, wind_kn, speed_kn), *boat)
        sog_kn, cog_deg = motion.sog_kn, motion.cog_deg
        if (
            kind.over_ground
            and sog_kn is not None
            and cog_deg is not None
            and not isnan(heading_deg)
        ):
            crab_deg = cog_deg - heading_deg - motion.magnetic * variation_deg
            apparent_kn = vector(angle_deg, wind_kn) + vector(crab_deg, sog_kn)
            raw = Raw(wrap180(bearing_deg(apparent_kn)), abs(apparent_kn), *boat)
        return Observation(raw, when_s, has_speed, True, note)
