"""The boat as every router sees it: its polar, its leeway, and what its turns cost.

A polar is by true wind angle, which is off the bow. A router needs speed by *course*: the angle
from the eye of the wind to the boat's track through the water, which is wider by the leeway.
Leeway is given close-hauled, and fades as the boat bears away.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.units import KNOT_MS, Array
from advisor.polar.table import Polar

WHOLE_DEG, GONE_DEG = 60.0, 130.0  # leeway is whole up to the first course, and gone by the second
WINDS_KN = np.arange(0.0, 60.5, 0.5)

ByWind = float | Array  # one figure for any wind, or one for each of `WINDS_KN`


def leeway_share(course_deg: Array) -> Array:
    return np.minimum(np.maximum((GONE_DEG - course_deg) / (GONE_DEG - WHOLE_DEG), 0), 1)


def by_wind(values: ByWind, tws_kn: float | Array) -> Array:
    return np.asarray(np.interp(tws_kn, WINDS_KN, values) if np.ndim(values) else values)


@dataclass(frozen=True, slots=True)
class BoatModel:
    polar: Polar
    leeway_deg: ByWind = 0.0  # close-hauled
    tack_loss_s: ByWind = 0.0
    gybe_loss_s: ByWind = 0.0

    def twa_deg(self, tws_kn: float | Array, course_deg: Array) -> Array:
        """The true wind angle that gives a course of 0 to 180°."""
        leeway_deg = by_wind(self.leeway_deg, tws_kn) * leeway_share(course_deg)
        return np.asarray(np.maximum(course_deg - leeway_deg, 0))

    def speed_ms(self, tws_kn: float | Array, course_deg: Array) -> Array:
        return np.asarray(self.polar.speed_kn(tws_kn, self.twa_deg(tws_kn, course_deg))) * KNOT_MS

    def target_course_deg(self, tws_kn: float, upwind: bool) -> float:
        """The course made when the helm steers the polar's target angle."""
        if not upwind:
            return self.polar.run(tws_kn).twa_deg
        return self.polar.beat(tws_kn).twa_deg + float(by_wind(self.leeway_deg, tws_kn))

    def loss_s(self, tws_kn: Array, gybing: np.typing.NDArray[np.bool_]) -> Array:
        return np.where(gybing, *(by_wind(s, tws_kn) for s in (self.gybe_loss_s, self.tack_loss_s)))

    @property
    def most_loss_s(self) -> float:
        return float(max(np.max(self.tack_loss_s), np.max(self.gybe_loss_s)))
