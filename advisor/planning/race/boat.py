"""The boat model that a config describes, for planning a race."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.config import Config
from advisor.config.boat import SHIPPED_POLARS, shipped_polar
from advisor.polar.boat_model import WINDS_KN, BoatModel, ByWind
from advisor.polar.performance import Performance
from advisor.polar.table import generic_polar

PINCH_DEG = 6.0  # above the target angle: no higher can be held for long
LEAST_LOSS_S = 0.01  # of two equal routes, the one with fewer turns wins
# Close-hauled leeway, as `advisor polar vpp` finds it for the built-in boats.
BUILT_IN_WINDS_KN = (4, 6, 8, 10, 12, 16, 20, 25)
BUILT_IN_LEEWAY_DEG = {
    "laser": (3.0, 3.34, 3.89, 4.52, 4.65, 4.87, 5.3, 4.45),
    "laser-radial": (2.86, 3.0, 3.43, 4.01, 4.22, 4.63, 4.92, 4.41),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class RaceBoat(BoatModel):
    name: str
    highest_deg: ByWind  # the course nearest the wind that can be held
    warnings: tuple[str, ...] = ()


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
    model = BoatModel(polar, leeway_deg)
    return RaceBoat(
        polar,
        leeway_deg,
        np.maximum([performance.loss_s("tack", kn) for kn in winds_kn], LEAST_LOSS_S),
        np.maximum([performance.loss_s("gybe", kn) for kn in winds_kn], LEAST_LOSS_S),
        name=built_in or about["source"],
        highest_deg=np.array([model.target_course_deg(kn, True) for kn in winds_kn]) - PINCH_DEG,
        warnings=tuple(warnings),
    )
