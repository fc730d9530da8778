"""Winds to sail in. Each is a pure function of time and place, so two boats can share one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import cos, radians, sin

import numpy as np

from advisor.common.units import KNOT_MS, Array, wrap360

# (t_s, east_m, north_m) -> (twd_deg, tws_kn), relative to the water
Wind = Callable[[float, float, float], tuple[float, float]]

WAVES = 24  # enough that no single period stands out
SHORTEST_PERIOD_S, LONGEST_PERIOD_S = 15.0, 1200.0


def steady_wind(twd_deg: float = 0.0, tws_kn: float = 12.0) -> Wind:
    return lambda t_s, east_m, north_m: (twd_deg, tws_kn)


class ShiftyWind:
    """Shifts and gusts about a mean, as a sum of waves with seeded periods and phases.

    `shift_deg` and `gust_kn` are standard deviations, and `memory_s` is about how long a shift
    lasts. With `travels`, the pattern blows down the course, so a boat to windward has it first.
    """

    def __init__(
        self,
        seed: int = 0,
        twd_deg: float = 0.0,
        tws_kn: float = 12.0,
        *,
        shift_deg: float = 6.0,
        gust_kn: float = 1.2,
        memory_s: float = 60.0,
        travels: bool = False,
    ) -> None:
        self.twd_deg, self.tws_kn = twd_deg, tws_kn
        random = np.random.default_rng(seed)
        share = (np.arange(WAVES) + random.random((2, WAVES))) / WAVES
        period_s = SHORTEST_PERIOD_S * (LONGEST_PERIOD_S / SHORTEST_PERIOD_S) ** share
        self._rate = 2 * np.pi / period_s
        self._phase = random.uniform(0, 2 * np.pi, (2, WAVES))
        # The spectrum of a process that reverts to its mean, per octave.
        power = self._rate / (1 + (self._rate * memory_s) ** 2)
        power /= power.sum(axis=1, keepdims=True)
        self._size = np.sqrt(2 * power) * [[shift_deg], [gust_kn]]
        lead_s_per_m = 1 / (tws_kn * KNOT_MS) if travels and tws_kn > 0 else 0.0
        self._lead = (lead_s_per_m * sin(radians(twd_deg)), lead_s_per_m * cos(radians(twd_deg)))

    def __call__(self, t_s: float, east_m: float, north_m: float) -> tuple[float, float]:
        t_s += east_m * self._lead[0] + north_m * self._lead[1]
        shift_deg, gust_kn = (self._size * np.sin(self._rate * t_s + self._phase)).sum(1).tolist()
        return wrap360(self.twd_deg + shift_deg), max(0.0, self.tws_kn + gust_kn)


class RecordedWind:
    """Evenly spaced values, the same all over the course. Past either end, that end's holds."""

    def __init__(
        self, twd_deg: Sequence[float] | Array, tws_kn: Sequence[float] | Array, step_s: float = 1.0
    ) -> None:
        if len(twd_deg) != len(tws_kn) or len(twd_deg) < 2:
            raise ValueError("a recorded wind needs two or more directions, and as many speeds")
        self._twd_deg: list[float] = np.unwrap(np.asarray(twd_deg, float), period=360).tolist()
        self._tws_kn: list[float] = np.asarray(tws_kn, float).tolist()
        self._step_s = step_s
        self.duration_s = (len(twd_deg) - 1) * step_s
        self.twd_deg = wrap360(float(np.mean(self._twd_deg)))

    def __call__(self, t_s: float, east_m: float, north_m: float) -> tuple[float, float]:
        place = min(max(t_s, 0.0), self.duration_s) / self._step_s
        i = min(int(place), len(self._twd_deg) - 2)
        twd_deg, tws_kn = (
            values[i] + (place - i) * (values[i + 1] - values[i])
            for values in (self._twd_deg, self._tws_kn)
        )
        return wrap360(twd_deg), tws_kn
