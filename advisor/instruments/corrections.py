"""The wind triangle, and the corrections that go into it. It works on one second or on many."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, TypeVar, cast

import numpy as np

from advisor.common.maths import maths_for
from advisor.common.units import Array, wrap180

Values = Array | float
V = TypeVar("V", float, Array)

UPWASH_AWS_KN = (6.0, 12.0, 18.0, 24.0)
NO_UPWASH = (0.0,) * len(UPWASH_AWS_KN)
MAX_UPWASH_DEG = 14.0  # under the first angle below, so that a wider reading is always wider
# The sails bend the wind one way on a beat and often the other on a run; dead ahead and dead
# astern there is no side for it to fall on.
_UPWASH_AWA_DEG = (0.0, 18.0, 45.0, 125.0, 150.0, 180.0)
_BEAT_SHARE = (0.0, 1.0, 1.0, 0.0, 0.0, 0.0)
_RUN_SHARE = (0.0, 0.0, 0.0, 1.0, 1.0, 0.0)

# A rotating mast is taken to be hard over at any reading between these.
_ROTATED_AWA_DEG = (0.0, 2.0, 120.0, 180.0)
MAX_ROTATION_DEG = 45.0

MAX_LEEWAY_DEG = 12.0
MIN_HEEL_DEG = 3.0  # less says more about where the crew sits than about the side force
MIN_LEEWAY_SPEED_KN = 2.5
_HEELED_AWA_DEG, _HEELED_SHARE = (6.0, 14.0, 60.0, 120.0), (0.0, 1.0, 1.0, 0.0)
_LEEWAY_AWA_DEG = (6.0, 14.0, 32.0, 60.0, 120.0)  # head to wind, the engine is on
_LEEWAY_SHARE = (0.0, 1.0, 1.0, 0.5, 0.0)


class Raw(NamedTuple):
    """What the sensors said at one moment, or column by column at many. Flags are 0 or 1."""

    awa_deg: Values
    aws_kn: Values
    speed_kn: Values
    heading_deg: Values  # NaN if unknown
    magnetic: Values  # the heading lacks variation
    by_compass: Values  # the heading is not a course over the ground
    by_log: Values  # the speed is not over the ground
    by_vane: Values  # the angle is off the bow; else it is a true direction, taken as sent


class Wind(NamedTuple):
    awa_deg: Values
    twa_deg: Values
    tws_kn: Values
    twd_deg: Values  # not wrapped


def add_headwind(angle_deg: Values, wind_kn: Values, headwind_kn: Values) -> tuple[Values, Values]:
    """Apparent angle and speed from true; with minus the boat's speed, true from apparent."""
    m = maths_for(angle_deg, wind_kn, headwind_kn)
    angle = m.radians(angle_deg)
    ahead_kn, abeam_kn = wind_kn * m.cos(angle) + headwind_kn, wind_kn * m.sin(angle)
    return m.degrees(m.arctan2(abeam_kn, ahead_kn)), m.hypot(ahead_kn, abeam_kn)


def _mapped_deg(angle_deg: Array, sizes: tuple[float, ...], to: tuple[float, ...]) -> Array:
    m = maths_for(angle_deg)
    return cast(Array, m.sign(angle_deg) * m.interp(abs(angle_deg), sizes, to))


@dataclass(frozen=True, slots=True)
class Corrections:
    """Each is the sensor's error, to be taken out of its reading. The defaults change nothing."""

    variation_deg: float = 0.0
    vane_offset_deg: float = 0.0  # it reads this far clockwise
    upwash_deg: tuple[float, ...] = NO_UPWASH  # it reads this wide on a beat, by UPWASH_AWS_KN
    run_upwash_deg: tuple[float, ...] = NO_UPWASH  # and this much too far aft on a run
    log_factor: float = 1.0  # it reads this times the true speed
    compass_offset_deg: float = 0.0  # it reads this much high on every heading
    deviation_sin_deg: float = 0.0  # and this much more heading east, less heading west
    deviation_cos_deg: float = 0.0  # and this much more heading north, less heading south
    leeway_deg: float = 0.0  # close-hauled, where heel is unknown
    leeway_k: float = 0.0  # leeway is this times heel over the square of speed in knots
    mast_rotation_deg: float = 0.0  # the mast turns this far into the wind, and the vane with it
    log_tack_share: float = 0.0  # the log reads this share high on starboard tack, and low on port

    def heading_deg(self, heading_deg: Values, magnetic: Values, by_compass: Values) -> Values:
        true_deg = heading_deg + magnetic * self.variation_deg
        m = maths_for(true_deg)
        true = m.radians(true_deg)
        deviation_deg = self.deviation_sin_deg * m.sin(true) + self.deviation_cos_deg * m.cos(true)
        return cast(Values, true_deg - by_compass * (self.compass_offset_deg + deviation_deg))

    def speed_kn(self, speed_kn: Values, by_log: Values, awa_deg: Values = 0.0) -> Values:
        """With no wind angle, or NaN, she is taken to be upright."""
        return speed_kn / (1.0 + by_log * (self._log_reads(awa_deg) - 1.0))

    def awa_deg(self, awa_deg: Values, aws_kn: Values) -> Values:
        aligned_deg = wrap180(cast(Array, awa_deg - self.vane_offset_deg))
        if self.mast_rotation_deg:
            aligned_deg = _mapped_deg(aligned_deg, _ROTATED_AWA_DEG, self._unrotated_deg)
        return aligned_deg - self._upwash_deg(aligned_deg, aws_kn)

    def slip_deg(self, awa_deg: Values, stw_kn: Values, heel_deg: Values) -> Values:
        """Leeway, as course through the water minus heading. Unknown heel is NaN."""
        m = maths_for(awa_deg, stw_kn, heel_deg)
        heeled_deg = m.abs(heel_deg)  # makers disagree on its sign; the wind gives the side
        by_heel_deg = self.leeway_k * heeled_deg / m.maximum(stw_kn, MIN_LEEWAY_SPEED_KN) ** 2
        by_angle_deg = self.leeway_deg * m.interp(abs(awa_deg), _LEEWAY_AWA_DEG, _LEEWAY_SHARE)
        size_deg = m.where(heeled_deg >= MIN_HEEL_DEG, by_heel_deg, by_angle_deg)
        return cast(Values, -m.sign(awa_deg) * m.minimum(size_deg, MAX_LEEWAY_DEG))

    def wind(self, raw: Raw) -> Wind:
        vane_error_deg = wrap180(cast(Array, raw.awa_deg - self.awa_deg(raw.awa_deg, raw.aws_kn)))
        awa_deg = raw.awa_deg - raw.by_vane * vane_error_deg
        speed_kn = self.speed_kn(raw.speed_kn, raw.by_log, wrap180(awa_deg))
        twa_deg, tws_kn = add_headwind(awa_deg, raw.aws_kn, -speed_kn)
        heading_deg = self.heading_deg(raw.heading_deg, raw.magnetic, raw.by_compass)
        return Wind(awa_deg, twa_deg, tws_kn, heading_deg + twa_deg)

    def from_raw(self, tws_kn: V, twa_deg: V, stw_kn: V) -> tuple[V, V, V]:
        """Calibrates true wind and speed that were worked out with no corrections."""
        awa_deg, aws_kn = add_headwind(twa_deg, tws_kn, stw_kn)
        awa_deg = self.awa_deg(awa_deg, aws_kn)
        speed_kn = stw_kn / self._log_reads(awa_deg)
        angle_deg, wind_kn = add_headwind(awa_deg, aws_kn, -speed_kn)
        return cast("tuple[V, V, V]", (wind_kn, angle_deg, speed_kn))

    def to_raw(self, tws_kn: V, twa_deg: V, stw_kn: V) -> tuple[V, V, V]:
        """The inverse of `from_raw`."""
        awa_deg, aws_kn = add_headwind(twa_deg, tws_kn, stw_kn)
        read_deg = self._with_upwash_deg(awa_deg, aws_kn)
        if self.mast_rotation_deg:
            read_deg = _mapped_deg(cast(Array, read_deg), self._unrotated_deg, _ROTATED_AWA_DEG)
        read_deg = read_deg + self.vane_offset_deg
        speed_kn = stw_kn * self._log_reads(awa_deg)
        angle_deg, wind_kn = add_headwind(read_deg, aws_kn, -speed_kn)
        return cast("tuple[V, V, V]", (wind_kn, angle_deg, speed_kn))

    def _log_reads(self, awa_deg: Values) -> Values:
        """A paddle wheel off the centreline sits in faster water on one tack than on the other."""
        if not self.log_tack_share:
            return self.log_factor
        m = maths_for(awa_deg)
        heeled = m.sign(awa_deg) * m.interp(abs(awa_deg), _HEELED_AWA_DEG, _HEELED_SHARE)
        heeled = m.where(heeled == heeled, heeled, 0.0)
        return cast(Values, self.log_factor * (1.0 + self.log_tack_share * heeled))

    @property
    def _unrotated_deg(self) -> tuple[float, ...]:
        ahead, first, last, astern = _ROTATED_AWA_DEG
        return ahead, first + self.mast_rotation_deg, last + self.mast_rotation_deg, astern

    def _upwash_deg(self, read_deg: Values, aws_kn: Values) -> Values:
        beat_deg, run_deg = self._upwash_at(aws_kn)
        m, size_deg = maths_for(read_deg), abs(read_deg)
        wide_deg = beat_deg * m.interp(size_deg, _UPWASH_AWA_DEG, _BEAT_SHARE)
        wide_deg = wide_deg + run_deg * m.interp(size_deg, _UPWASH_AWA_DEG, _RUN_SHARE)
        return cast(Values, m.sign(read_deg) * wide_deg)

    def _with_upwash_deg(self, awa_deg: Values, aws_kn: Values) -> Values:
        """Each straight piece of the upwash curve is undone in turn."""
        beat_deg, run_deg = self._upwash_at(aws_kn)
        left_deg, read_deg = np.abs(awa_deg), 0.0
        pieces = map(np.diff, (_UPWASH_AWA_DEG, _BEAT_SHARE, _RUN_SHARE))
        for width_deg, beat, run in zip(*pieces, strict=True):
            true_width_deg = width_deg - beat * beat_deg - run * run_deg
            used_deg = np.minimum(left_deg, true_width_deg)
            read_deg = read_deg + used_deg * width_deg / true_width_deg
            left_deg = left_deg - used_deg
        return cast(Values, np.sign(awa_deg) * read_deg)

    def _upwash_at(self, aws_kn: Values) -> tuple[Values, Values]:
        m = maths_for(aws_kn)
        beat_deg = m.interp(aws_kn, UPWASH_AWS_KN, self.upwash_deg)
        return beat_deg, m.interp(aws_kn, UPWASH_AWS_KN, self.run_upwash_deg)
