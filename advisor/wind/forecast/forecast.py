"""What the forecaster hands to the router."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from advisor.common.units import Array

HORIZONS_S: Array = np.array(
    [0, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 300, 420, 600], dtype=float
)
HORIZONS_S.flags.writeable = False


@dataclass(frozen=True, slots=True)
class Shiftiness:
    """How the wind that a boat feels will stray from the forecast.

    One part reverts (an Ornstein-Uhlenbeck process) and one does not (a random walk).
    """

    sd_deg: float
    tau_s: float
    drift_deg2_per_s: float

    def variance_deg2(self, horizon_s: Array) -> Array:
        reverting = self.sd_deg**2 * -np.expm1(-2 * horizon_s / self.tau_s)
        return reverting + self.drift_deg2_per_s * horizon_s


@dataclass(frozen=True, slots=True)
class Pattern:
    """What the wind has been doing for the last twenty minutes."""

    kind: Literal["steady", "oscillating", "persistent"]
    shift_deg: float  # the standard deviation of its half-minute means, about any trend
    period_s: float | None = None  # only of an oscillation regular enough to time
    trend_deg_per_min: float | None = None  # only of a persistent shift; positive is veering


@dataclass(frozen=True, slots=True)
class Skill:
    """How recent forecasts turned out. NaN until enough have been scored."""

    horizon_s: tuple[int, ...]
    error_deg: Array  # mean absolute
    plain_error_deg: Array  # of whichever plain mean did best
    in_band: Array  # the share that the 80 % band held


@dataclass(frozen=True, slots=True)
class Forecast:
    t_s: float
    horizon_s: Array
    twd_deg: Array  # expected, unwrapped on the track's own branch
    band80_deg: Array  # half-width
    tws_kn: Array
    mean_twd_deg: float  # what "lifted" and "headed" are measured from
    history_s: float  # seconds of wind that it rests on
    shiftiness: Shiftiness
    pattern: Pattern | None = None
    skill: Skill | None = None
    swing_chance: float = 0.0  # that the wind is swinging to and fro ...
    trend_chance: float = 0.0  # ... or going one way
