"""A wind over the whole course, made from the record of one place.

The pattern blows down the course, so a boat to windward meets it first. Slow changes are the same
right across; quick ones are puffs, and each strip of water has another part of the record.
"""

from __future__ import annotations

from math import cos, radians, sin
from typing import Literal

import numpy as np

from advisor.common.units import KNOT_MS, Array, wrap360
from advisor.wind.records import WindRecord
from replay.simulator import ShiftyWind

Pattern = Literal["plain", "swing", "trend"]

SLOW_S = 60.0  # the standard deviation of the window that parts slow changes from puffs
STRIP_M = 300.0  # a puff is about this wide
STRIP_LATER_S = 457  # each strip has the puffs of this much later than its neighbour
SWING_DEG, SWING_PERIOD_S, SWING_JITTER = (7.0, 13.0), (330.0, 750.0), 0.25
TREND_DEG_PER_MIN = (0.4, 1.1)


def made_up_record(seed: int, length_s: int) -> WindRecord:
    """Shifts that come back within a minute or two, on a mean that wanders."""
    random = np.random.default_rng(seed)
    wind = ShiftyWind(
        seed, 180.0, random.uniform(8, 16), shift_deg=random.uniform(3, 7), memory_s=35.0
    )
    twd_deg, tws_kn = np.array([wind(t_s, 0.0, 0.0) for t_s in range(length_s)]).T
    wander_deg = random.normal(0.0, 0.12, length_s).cumsum()
    return WindRecord(twd_deg + wander_deg + random.uniform(-180, 180), tws_kn)


def with_pattern(record: WindRecord, pattern: Pattern, random: np.random.Generator) -> WindRecord:
    t_s = np.arange(len(record.twd_deg))
    added_deg = np.zeros(len(t_s))
    if pattern == "trend":
        added_deg = random.choice([-1, 1]) * random.uniform(*TREND_DEG_PER_MIN) / 60 * t_s
    elif pattern == "swing":
        period_s = random.uniform(*SWING_PERIOD_S)
        halves_s = period_s / 2 * random.lognormal(0, SWING_JITTER, len(t_s) // 60 + 3)
        crossings_s = halves_s.cumsum() - halves_s[0] - random.uniform(0, period_s)
        phase = np.pi * np.interp(t_s, crossings_s, np.arange(len(crossings_s)))
        added_deg = random.uniform(*SWING_DEG) * np.sin(phase)
    return WindRecord(record.twd_deg + added_deg, record.tws_kn)


class Breeze:
    """A `Wind`. The record, which has no gaps, is that at the origin."""

    def __init__(self, record: WindRecord, twd_deg: float) -> None:
        self.twd_deg = twd_deg  # that the pattern comes from
        self._blows_ms = float(record.tws_kn.mean()) * KNOT_MS
        series, reach = np.array([record.twd_deg, record.tws_kn]), round(3 * SLOW_S)
        window = np.exp(-0.5 * (np.arange(-reach, reach + 1) / SLOW_S) ** 2)
        padded = np.pad(series, ((0, 0), (reach, reach)), "reflect")
        self._slow = np.array([np.convolve(row, window / window.sum(), "valid") for row in padded])
        puffs = series - self._slow
        self._puffs = np.hstack([puffs, puffs[:, ::-1]])  # there and back, so that it has no ends

    def __call__(self, t_s: float, east_m: float, north_m: float) -> tuple[float, float]:
        twd_deg, tws_kn = self.over(t_s, np.array(east_m), np.array(north_m)).tolist()
        return wrap360(twd_deg), tws_kn

    def over(self, t_s: float, east_m: Array, north_m: Array) -> Array:
        """Direction, unwrapped, and speed at each place."""
        sine, cosine = sin(radians(self.twd_deg)), cos(radians(self.twd_deg))
        when = np.rint(t_s + (east_m * sine + north_m * cosine) / self._blows_ms).astype(int)
        strip, share = np.divmod((east_m * cosine - north_m * sine) / STRIP_M, 1)
        first = when + STRIP_LATER_S * strip.astype(int)
        left, right = (
            self._puffs.take(at, 1, mode="wrap") for at in (first, first + STRIP_LATER_S)
        )
        puffs = np.sqrt(1 - share) * left + np.sqrt(share) * right
        wind: Array = self._slow.take(when, 1, mode="clip") + puffs
        wind[1] = np.maximum(wind[1], 1.0)
        return wind
