"""The boat's instruments: its true state as NMEA 0183, with the faults real ones have."""

from __future__ import annotations

from cmath import polar, rect
from dataclasses import dataclass
from datetime import datetime
from functools import reduce
from math import atan2, copysign, cos, degrees, hypot, radians, sin
from operator import xor
from random import Random

from advisor.common.geo import Position
from replay.simulator.hull import Hull

# Standard deviations at `noise=1`, about those of a cruiser-racer in a short sea.
VANE_NOISE_DEG, CUPS_NOISE_KN = 2.0, 0.4
COMPASS_NOISE_DEG, LOG_NOISE_KN, HEEL_NOISE_DEG = 0.8, 0.08, 1.0
COG_NOISE_DEG, SOG_NOISE_KN = 1.0, 0.08


@dataclass(frozen=True, slots=True)
class Faults:
    """What the instruments get wrong. The defaults are perfect ones."""

    vane_offset_deg: float = 0.0  # added to the apparent angle
    upwash_deg: float = 0.0  # how much too wide it reads close-hauled; none dead downwind
    heeled_masthead: bool = False  # a heeled vane feels less of the wind from abeam
    log_factor: float = 1.0  # the log reads this times the true speed
    compass_offset_deg: float = 0.0  # added to the heading
    deviation_deg: float = 0.0  # added too, times the sine of heading plus `deviation_phase_deg`
    deviation_phase_deg: float = 0.0
    noise: float = 0.0  # 1 is a typical boat's
    magnetic_only: bool = False  # HDM in place of HDT, and no variation in RMC
    silent: tuple[str, ...] = ()  # sentences not sent, of RMC, HDT, HDM, VHW, MWV and XDR
    cups_factor: float = 1.0  # the wind speed reads this times the true one
    mast_rotation_deg: float = 0.0  # the mast and its vane turn this far into the wind
    log_tack_share: float = 0.0  # heeled, it reads this share high on starboard and low on port
    frozen: tuple[str, ...] = ()  # sentences that repeat what they last said
    damping_s: float = 0.0  # the time constant of the masthead and the log


def sentence(body: str) -> str:
    """`body` with its $ and checksum."""
    return f"${body}*{reduce(xor, body.encode(), 0):02X}"


class Sensors:
    def __init__(self, hull: Hull, seed: int, variation_deg: float) -> None:
        self._hull, self._variation_deg = hull, variation_deg
        self._random = Random(seed)
        self._said: dict[str, str] = {}
        self._lagging: dict[str, complex] = {}

    def read(self, utc: datetime, position: Position, faults: Faults) -> list[str]:
        bodies = (
            self._gps(utc, position, faults),
            self._compass(faults),
            self._log(faults),
            f"IIXDR,A,{self._hull.heel_deg + self._noise(HEEL_NOISE_DEG, faults):.1f},D,ROLL",
            self._masthead(faults),
        )
        for body in bodies:
            if body[2:5] not in faults.frozen or body[2:5] not in self._said:
                self._said[body[2:5]] = body
        said = (self._said[body[2:5]] for body in bodies if body[2:5] not in faults.silent)
        return [sentence(body) for body in said]

    def _noise(self, size: float, faults: Faults) -> float:
        return self._random.gauss(0.0, size * faults.noise) if faults.noise else 0.0

    def _damped(self, sensor: str, value: complex, faults: Faults) -> complex:
        before = self._lagging.get(sensor, value)
        self._lagging[sensor] = value + (before - value) * faults.damping_s / (1 + faults.damping_s)
        return self._lagging[sensor]

    def _gps(self, utc: datetime, position: Position, faults: Faults) -> str:
        cog_deg, sog_kn = self._hull.over_ground()
        cog = _direction(cog_deg + self._noise(COG_NOISE_DEG, faults))
        sog_kn = abs(sog_kn + self._noise(SOG_NOISE_KN, faults))
        place = f"{_coordinate(position.lat, 2, 'NS')},{_coordinate(position.lon, 3, 'EW')}"
        variation = f"{abs(self._variation_deg):.1f},{'EW'[self._variation_deg < 0]}"
        if faults.magnetic_only:
            variation = ","
        return f"GPRMC,{utc:%H%M%S},A,{place},{sog_kn:.2f},{cog},{utc:%d%m%y},{variation},A"

    def _compass(self, faults: Faults) -> str:
        heading_deg = self._hull.heading_deg
        heading_deg += (
            faults.compass_offset_deg
            + faults.deviation_deg * sin(radians(heading_deg + faults.deviation_phase_deg))
            + self._noise(COMPASS_NOISE_DEG, faults)
        )
        if faults.magnetic_only:
            return f"HCHDM,{_direction(heading_deg - self._variation_deg)},M"
        return f"HCHDT,{_direction(heading_deg)},T"

    def _log(self, faults: Faults) -> str:
        factor = faults.log_factor
        if faults.log_tack_share and abs(awa_deg := self._hull.apparent_wind()[0]) < 90:
            factor *= 1 + copysign(faults.log_tack_share, awa_deg * faults.log_tack_share)
        stw_kn = self._damped("log", self._hull.stw_kn, faults).real
        stw_kn = abs(stw_kn * factor + self._noise(LOG_NOISE_KN, faults))
        return f"VWVHW,,T,,M,{stw_kn:.2f},N,,K"

    def _masthead(self, faults: Faults) -> str:
        awa_deg, aws_kn = self._hull.apparent_wind()
        if faults.damping_s:
            aws_kn, angle = polar(self._damped("masthead", rect(aws_kn, radians(awa_deg)), faults))
            awa_deg = degrees(angle)
        if faults.heeled_masthead:
            ahead = aws_kn * cos(radians(awa_deg))
            abeam = aws_kn * sin(radians(awa_deg)) * cos(radians(self._hull.heel_deg))
            awa_deg, aws_kn = degrees(atan2(abeam, ahead)), hypot(abeam, ahead)
        lift = copysign(min(1.0, (180 - abs(awa_deg)) / 135), awa_deg)
        awa_deg += faults.upwash_deg * lift + faults.vane_offset_deg
        awa_deg -= copysign(faults.mast_rotation_deg, lift)
        aws_kn *= faults.cups_factor
        awa = _direction(awa_deg + self._noise(VANE_NOISE_DEG, faults))
        return f"WIMWV,{awa},R,{abs(aws_kn + self._noise(CUPS_NOISE_KN, faults)):.2f},N,A"


def _direction(deg: float) -> str:
    return f"{round(deg, 1) % 360:.1f}"


def _coordinate(deg: float, width: int, hemispheres: str) -> str:
    whole, minutes = divmod(round(abs(deg) * 60, 5), 60)
    return f"{int(whole):0{width}d}{minutes:08.5f},{hemispheres[deg < 0]}"
