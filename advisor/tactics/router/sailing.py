"""How the boat moves through the water on one leg, and how long that takes in constant wind.

A beat and a run are the same problem, seen along the leg's *axis*: straight into the wind on a
beat, straight away from it on a run. Angles here are off that axis, positive to the right. The
boat is on one of two *boards*, heading right (+1) or left (-1) of the axis by the half-angle,
or further off when that points at the mark.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import atan2, cos, degrees, hypot, radians, sin, tan
from typing import TypeVar

import numpy as np

from advisor.common.units import Array, wrap180
from advisor.instruments import BoatState
from advisor.polar import Polar
from advisor.polar.boat_model import BoatModel, leeway_share

Metres = TypeVar("Metres", float, Array)

ANGLES_DEG = np.arange(0.0, 181.0)
SLOWEST_MS = 0.05  # keeps times finite where the polar says the boat stops
HALF_ANGLE_RANGE_DEG = (4.0, 70.0)  # even a boat that runs square has a narrow cone to gybe in
MOST_LEEWAY_DEG = 12.0
LEAST_LEEWAY_SHARE = 0.25  # further off the wind, leeway says little of what it is close-hauled


@dataclass(frozen=True, slots=True)
class Sailing:
    """The polar at one wind speed, by course through the water: leeway is already in."""

    upwind: bool
    half_angle_deg: float  # best VMG
    speeds_ms: Array  # at ANGLES_DEG off the axis
    speed_ms: float  # at the half-angle
    leeway_deg: float

    @classmethod
    def from_polar(
        cls, polar: Polar, tws_kn: float, upwind: bool, leeway_deg: float, wider_deg: float = 0.0
    ) -> Sailing:
        """`leeway_deg` is close-hauled; it fades as the boat bears away, to none on a run."""
        boat = BoatModel(polar, leeway_deg)
        course_deg = ANGLES_DEG if upwind else 180 - ANGLES_DEG
        speeds_ms = np.maximum(boat.speed_ms(tws_kn, course_deg), SLOWEST_MS)
        target_deg = boat.target_course_deg(tws_kn, upwind)
        half_deg = wider_deg + (target_deg if upwind else 180 - target_deg)
        half_deg = min(max(half_deg, HALF_ANGLE_RANGE_DEG[0]), HALF_ANGLE_RANGE_DEG[1])
        speed_ms = float(np.interp(half_deg, ANGLES_DEG, speeds_ms))
        return cls(upwind, half_deg, speeds_ms, speed_ms, leeway_deg)

    @property
    def vmg_ms(self) -> float:
        return self.speed_ms * cos(radians(self.half_angle_deg))

    def speed_at_ms(self, angle_deg: float) -> float:
        return float(np.interp(abs(angle_deg), ANGLES_DEG, self.speeds_ms))

    def leeway_at_deg(self, angle_deg: float) -> float:
        course_deg = abs(angle_deg) if self.upwind else 180 - abs(angle_deg)
        return self.leeway_deg * float(leeway_share(np.array(course_deg)))

    def time_s(self, along_m: float, right_m: float) -> float:
        """To a point in constant wind, turns free: at best VMG inside the laylines, else direct."""
        angle_deg = degrees(atan2(abs(right_m), along_m))
        if angle_deg <= self.half_angle_deg:
            return along_m / self.vmg_ms
        return hypot(along_m, right_m) / self.speed_at_ms(angle_deg)

    def board_s(self, along_m: float, right_m: float, board: int) -> float:
        """Time on `board` until the other one lays the point; negative once overstood."""
        half = radians(self.half_angle_deg)
        return (along_m * tan(half) + board * right_m) / (2 * self.speed_ms * sin(half))


def close_hauled_leeway_deg(boat: BoatState) -> float:
    """The instruments give leeway on the present course, where it has already faded."""
    now_deg = abs(boat.leeway_deg)
    share = float(leeway_share(np.array(abs(boat.twa_deg or 0.0) + now_deg)))
    return min(now_deg / max(share, LEAST_LEEWAY_SHARE), MOST_LEEWAY_DEG)


def along_right(east_m: Metres, north_m: Metres, axis_deg: float) -> tuple[Metres, Metres]:
    sine, cosine = sin(radians(axis_deg)), cos(radians(axis_deg))
    return east_m * sine + north_m * cosine, east_m * cosine - north_m * sine


def board_of(twa_deg: float, upwind: bool) -> int:
    """Port tack heads right of the axis on a beat, and starboard does on a run."""
    return 1 if (twa_deg < 0) == upwind else -1


def is_upwind(bearing_deg: float, twd_deg: float) -> bool:
    return abs(wrap180(bearing_deg - twd_deg)) < 90
