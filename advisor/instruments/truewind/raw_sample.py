"""One second of raw readings, as calibration and the estimate of the current take it."""

from __future__ import annotations

from math import nan
from typing import NamedTuple

from advisor.common.geo import vector
from advisor.common.units import wrap180
from advisor.instruments.sensors.masthead import Observation
from advisor.instruments.sensors.motion import Motion

AT_REST_KN = 0.3  # slower than this, a missing course over the ground does not matter
UNKNOWN_KN = complex(nan, nan)


class RawSample(NamedTuple):
    """What the sensors said, uncorrected but for variation. NaN is unknown."""

    t_s: float
    heading_deg: float
    awa_deg: float
    aws_kn: float
    speed_kn: float
    ground_north_kn: float
    ground_east_kn: float
    heel_deg: float
    by_log: bool
    by_compass: bool
    leeway_deg: float = nan  # where a sensor measures it

    @property
    def ground_kn(self) -> complex:
        return complex(self.ground_east_kn, self.ground_north_kn)


def raw_sample(
    t_s: float, motion: Motion, seen: Observation | None, variation_deg: float
) -> RawSample | None:
    """This second's sample, or None without a heading and a speed."""
    if motion.heading_deg is None or motion.speed_kn is None:
        return None
    awa_deg = aws_kn = nan
    if seen is not None and seen.raw.by_vane:
        awa_deg, aws_kn = wrap180(float(seen.raw.awa_deg)), float(seen.raw.aws_kn)
    ground_kn = UNKNOWN_KN
    if motion.sog_kn is not None and motion.cog_deg is not None:
        ground_kn = vector(motion.cog_deg, motion.sog_kn)
    elif motion.sog_kn is not None and motion.sog_kn < AT_REST_KN:
        ground_kn = 0j
    return RawSample(
        t_s,
        motion.heading_deg + motion.magnetic * variation_deg,
        awa_deg,
        aws_kn,
        motion.speed_kn,
        ground_kn.imag,
        ground_kn.real,
        nan if motion.heel_deg is None else motion.heel_deg,
        motion.by_log,
        motion.by_compass,
        nan if motion.leeway_deg is None else motion.leeway_deg,
    )
