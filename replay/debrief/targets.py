"""Each second of a track beside what a polar says of it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.units import Array
from advisor.polar import Polar
from replay.debrief import series
from replay.debrief.legs import Kind

_WINDS_KN = np.arange(0.5, 60.0, 0.5)
LEAST_TARGET_KN = 0.5  # a share of less means nothing


@dataclass(frozen=True, slots=True)
class Target:
    twa_deg: Array
    speed_kn: Array

    @property
    def vmg_kn(self) -> Array:
        return np.asarray(self.speed_kn * np.abs(np.cos(np.radians(self.twa_deg))))


def vmg_target(polar: Polar, kind: Kind, tws_kn: Array) -> Target:
    best = polar.beat if kind == "beat" else polar.run
    twa_deg = np.interp(tws_kn, _WINDS_KN, [best(kn).twa_deg for kn in _WINDS_KN.tolist()])
    return Target(twa_deg, polar.speed_kn(tws_kn, twa_deg))


def off_axis_deg(kind: Kind, twa_deg: Array) -> Array:
    """How far from straight up the wind on a beat, or straight down it on a run."""
    return np.abs(twa_deg) if kind == "beat" else 180 - np.abs(twa_deg)


def share(achieved_kn: Array, target_kn: Array) -> Array:
    return series.ratio(achieved_kn, target_kn, LEAST_TARGET_KN)
