"""The sensors at one moment, calibrated, and how far each is from what the others imply."""

from __future__ import annotations

from cmath import phase
from collections.abc import Sequence
from math import degrees, isnan, nan
from typing import NamedTuple

from advisor.common.geo import bearing_deg, vector
from advisor.common.units import wrap180
from advisor.instruments.corrections import Corrections
from advisor.instruments.crosscheck.faults import Sensor
from advisor.instruments.truewind.raw_sample import RawSample

STEERAGE_KN = 2.0  # slower, the tide says more about the ground track than the heading does
BEATING_AWA_DEG = 45.0
LEAST_KN = 0.1  # to divide by


class Snapshot(NamedTuple):
    """Unknown is NaN, so that every test on it fails."""

    t_s: float
    bow: complex  # a unit vector
    speed_kn: float
    way_kn: complex  # through the water, with leeway
    ground_kn: complex
    awa_deg: float
    aws_kn: float
    wind_kn: complex  # true, and pointing where it comes from
    by_log: bool
    by_compass: bool
    raw: RawSample  # the latest that went into it

    @property
    def current_kn(self) -> complex:
        return self.ground_kn - self.way_kn

    @property
    def is_beating(self) -> bool:
        return abs(self.awa_deg) < BEATING_AWA_DEG


def snapshot(raw: RawSample, by: Corrections) -> Snapshot:
    heading_deg = float(by.heading_deg(raw.heading_deg, 0.0, raw.by_compass))
    speed_kn = float(by.speed_kn(raw.speed_kn, raw.by_log, raw.awa_deg))
    awa_deg, slip_deg = nan, 0.0
    if not isnan(raw.awa_deg):
        awa_deg = float(by.awa_deg(raw.awa_deg, raw.aws_kn))
        slip_deg = float(by.slip_deg(raw.awa_deg, speed_kn, raw.heel_deg))
    bow = vector(heading_deg)
    return Snapshot(
        raw.t_s,
        bow,
        speed_kn,
        vector(heading_deg + slip_deg, speed_kn),
        raw.ground_kn,
        awa_deg,
        raw.aws_kn,
        vector(heading_deg + awa_deg, raw.aws_kn) - speed_kn * bow,
        raw.by_log,
        raw.by_compass,
        raw,
    )


def mean_of(shots: Sequence[Snapshot]) -> Snapshot:
    count, last = len(shots), shots[-1]
    if count == 1:
        return last
    _, bows, speeds, ways, grounds, angles, aws, winds, by_log, by_compass, _ = zip(
        *shots, strict=True
    )
    return Snapshot(
        last.t_s,
        sum(bows) / count,
        sum(speeds) / count,
        sum(ways) / count,
        sum(grounds) / count,
        wrap180(last.awa_deg + sum(wrap180(deg - last.awa_deg) for deg in angles) / count),
        sum(aws) / count,
        sum(winds) / count,
        all(by_log),
        all(by_compass),
        last.raw,
    )


def turn_deg(old: complex, new: complex) -> float:
    """The angle from one vector to another, clockwise."""
    return degrees(phase(old * new.conjugate()))


def course_turn_deg(then: Snapshot, now: Snapshot) -> float:
    """How far the GPS says that the boat has turned through the water."""
    way_kn = now.ground_kn - then.current_kn
    if min(abs(way_kn), then.speed_kn) < STEERAGE_KN:
        return nan
    return turn_deg(then.way_kn, way_kn)


def error_of(sensor: Sensor, then: Snapshot, now: Snapshot) -> float:
    """A sensor's error now, if it was sound then and neither wind nor current has changed.

    That is degrees clockwise for an angle, and the share too high for a speed.
    """
    if sensor in ("compass", "log"):
        way_kn = now.ground_kn - then.current_kn
        was_heard = now.by_log and then.by_log if sensor == "log" else now.by_compass
        if not (was_heard and abs(way_kn) >= STEERAGE_KN):
            return nan
        return now.speed_kn / abs(way_kn) - 1 if sensor == "log" else turn_deg(way_kn, now.way_kn)
    if sensor == "masthead":
        return turn_deg(then.wind_kn, now.wind_kn)
    apparent_kn = then.wind_kn + now.speed_kn * now.bow
    if sensor == "cups":
        return now.aws_kn / max(abs(apparent_kn), LEAST_KN) - 1
    return wrap180(now.awa_deg + bearing_deg(now.bow) - bearing_deg(apparent_kn))
