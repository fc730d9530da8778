"""The boat as the planner sees it: speed along a course through the water, and what turns cost."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.units import KNOT_MS, Array
from advisor.config import Config
from advisor.config.boat import SHIPPED_POLARS, shipped_polar
from advisor.polar.boat_model import leeway_share
from advisor.polar.performance import Performance
from advisor.polar.table import Polar, generic_polar

WINDS_KN = np.arange(0.0, 60.5, 0.5)
PINCH_DEG = 6.0  # above the target angle: no higher can be held for long
LEAST_LOSS_S = 0.01  # of two equal routes, the one with fewer turns wins
# Close-hauled leeway, as `advisor polar vpp` finds it for the built-in boats.
BUILT_IN_WINDS_KN = (4, 6, 8, 10, 12, 16, 20, 25)
BUILT_IN_LEEWAY_DEG = {
    "laser": (3.0, 3.34, 3.89, 4.52, 4.65, 4.87, 5.3, 4.45),
    "laser-radial": (2.86, 3.0, 3.43, 4.01, 4.22, 4.63, 4.92, 4.41),
}


@dataclass(frozen=True, slots=True)
class RaceBoat:
    """The arrays are by `WINDS_KN`."""

    name: str
    polar: Polar
    leeway_deg: Array
    highest_deg: Array  # the course nearest the wind that can be held
    tack_loss_s: Array
    gybe_loss_s: Array
    warnings: tuple[str, ...] = ()

    def twa_deg(self, tws_kn: Array, course_deg: Array) -> Array:
        """Off the bow, for a course through the water that far off the wind."""
        return np.asarray(course_deg - by_wind(self.leeway_deg, tws_kn) * leeway_share(course_deg))

    def speed_ms(self, tws_kn: Array, course_deg: Array) -> Array:
        return self.polar.speed_kn(tws_kn, self.twa_deg(tws_kn, course_deg)) * KNOT_MS

    @property
    def most_loss_s(self) -> float:
        return float(max(self.tack_loss_s.max(), self.gybe_loss_s.max()))


def by_wind(values: Array, tws_kn: Array) -> Array:
    return np.asarray(np.interp(tws_kn, WINDS_KN, values))


def built_in_name(config: Config) -> str | None:
    return next((n for n in SHIPPED_POLARS if shipped_polar(n) == config.boat.polar), None)


def load_boat(config: Config) -> RaceBoat:
    """Reads the config's polar and tack table. Raises UserError."""
    performance, built_in = Performance(config), built_in_name(config)
    polar, about = performance.given or generic_polar(), performance.health()["polar"]
    leeway_deg = np.full(len(WINDS_KN), config.calibration.leeway_deg or 0.0)
    if built_in and config.calibration.leeway_deg is None:
        leeway_deg = np.interp(WINDS_KN, BUILT_IN_WINDS_KN, BUILT_IN_LEEWAY_DEG[built_in])
    winds_kn, warnings = WINDS_KN.tolist(), list(about["warnings"])
    if performance.given is None:
        warnings.append("the config has no boat.polar, so these are a generic keelboat's times")
    return RaceBoat(
        built_in or about["source"],
        polar,
        leeway_deg,
        np.array([polar.beat(kn).twa_deg for kn in winds_kn]) + leeway_deg - PINCH_DEG,
        np.maximum([performance.loss_s("tack", kn) for kn in winds_kn], LEAST_LOSS_S),
        np.maximum([performance.loss_s("gybe", kn) for kn in winds_kn], LEAST_LOSS_S),
        tuple(warnings),
    )
