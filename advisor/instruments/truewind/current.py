"""Leeway, and the current: what is left of the track over the ground without the boat's own way."""

from __future__ import annotations

from collections import deque
from math import copysign, isnan, sqrt

from advisor.common.geo import bearing_deg, vector
from advisor.instruments.corrections import Corrections
from advisor.instruments.sensors.motion import STOPPED_KN, UNDER_WAY_KN
from advisor.instruments.truewind.raw_sample import RawSample

MEAN_S = 90
MIN_SAMPLES = 15
STALE_S = 120.0
FADES_S = 3600.0  # a tide changes wholly in about three hours
ALIKE_S = 10  # errors this close together are not independent
LEEWAY_LAG = 8.0  # heel comes and goes with every wave
MEASURED_LEEWAY_LAG = 3.0


class Leeway:
    """The leeway now: its size is damped, and its side follows the wind at once."""

    def __init__(self) -> None:
        self.leeway_deg = 0.0
        self._size_deg = 0.0

    def update(self, sample: RawSample | None, corrections: Corrections, turning: bool) -> float:
        if sample is not None and not isnan(sample.leeway_deg):
            self.leeway_deg += (sample.leeway_deg - self.leeway_deg) / MEASURED_LEEWAY_LAG
            return self.leeway_deg
        if sample is None or isnan(sample.awa_deg):
            self.leeway_deg = 0.0
            return 0.0
        stw_kn = corrections.speed_kn(sample.speed_kn, sample.by_log)
        slip_deg = float(corrections.slip_deg(sample.awa_deg, stw_kn, sample.heel_deg))
        if not turning:
            self._size_deg += (abs(slip_deg) - self._size_deg) / LEEWAY_LAG
        self.leeway_deg = copysign(self._size_deg, -sample.awa_deg) + 0.0
        return self.leeway_deg


class Current:
    """A running mean of the current, which can be worked out again under new corrections."""

    def __init__(self, fixed: tuple[float, float] | None) -> None:
        """`fixed` is a set and drift from the config."""
        self.fixed = fixed
        self._recent: deque[RawSample] = deque(maxlen=6 * MEAN_S)
        self._mean_kn = 0j
        self._scatter_kn2 = 0.0
        self._samples = 0

    def add(self, sample: RawSample, corrections: Corrections) -> None:
        """Takes a sample from a second in which the boat is not turning."""
        if not (sample.by_log and sample.by_compass) or isnan(sample.ground_north_kn):
            return
        if sample.speed_kn <= STOPPED_KN and abs(sample.ground_kn) >= UNDER_WAY_KN:
            return  # the paddle wheel is about to be found stuck
        if self._is_stale(sample.t_s):
            self.start_again()
        self._recent.append(sample)
        self._average(_seen_kn(sample, corrections))

    def rework(self, corrections: Corrections) -> None:
        self._samples = 0
        for sample in self._recent:
            self._average(_seen_kn(sample, corrections))

    def take_back(self, since_s: float, corrections: Corrections) -> None:
        while self._recent and self._recent[-1].t_s >= since_s:
            self._recent.pop()
        self.rework(corrections)

    def start_again(self) -> None:
        self._recent.clear()
        self._samples = 0

    def set_and_drift(self, t_s: float) -> tuple[float | None, float | None]:
        if self.fixed is not None:
            return self.fixed
        if self._samples < MIN_SAMPLES or self._is_stale(t_s):
            return None, None
        return bearing_deg(self._mean_kn), abs(self._mean_kn)

    def last_known_kn(self, t_s: float) -> complex:
        """The current, fading with age: for the GPS to stand in by."""
        if self.fixed is not None:
            return vector(*self.fixed)
        if self._samples < MIN_SAMPLES:
            return 0j
        return self._mean_kn * max(1 - (t_s - self._recent[-1].t_s) / FADES_S, 0.0)

    def sigma_kn(self, speed_error: float) -> float:
        """`speed_error` is the doubt in the boat's own way, as a share of it."""
        if self.fixed is not None or not self._recent:
            return 0.0
        noise_kn2 = self._scatter_kn2 * ALIKE_S / max(self._samples, ALIKE_S)
        return sqrt(noise_kn2 + (speed_error * self._recent[-1].speed_kn) ** 2)

    def _is_stale(self, t_s: float) -> bool:
        return not self._recent or t_s - self._recent[-1].t_s > STALE_S

    def _average(self, seen_kn: complex) -> None:
        self._samples = min(self._samples + 1, MEAN_S)
        self._mean_kn += (seen_kn - self._mean_kn) / self._samples
        scatter_kn2 = abs(seen_kn - self._mean_kn) ** 2
        self._scatter_kn2 += (scatter_kn2 - self._scatter_kn2) / self._samples


def _seen_kn(sample: RawSample, by: Corrections) -> complex:
    """The current that one sample shows."""
    stw_kn = float(by.speed_kn(sample.speed_kn, 1.0, sample.awa_deg))
    slip_deg = sample.leeway_deg
    if isnan(slip_deg):
        slip_deg = float(by.slip_deg(sample.awa_deg, stw_kn, sample.heel_deg))
    heading_deg = float(by.heading_deg(sample.heading_deg, 0.0, 1.0))
    way_kn = vector(heading_deg + (0.0 if isnan(slip_deg) else slip_deg), stw_kn)
    return sample.ground_kn - way_kn
