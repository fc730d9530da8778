"""The kinds of motion that make up a day's wind, and the mix that explains its spectrum.

Each component has unit variance and the covariance Re(weight * exp(-rate * |lag|)). A real rate
gives a rough reverting process (Ornstein-Uhlenbeck); a complex one gives a smooth damped spring.

The cosine coefficients of a series are nearly independent, so their likelihood (Whittle's) is a
short sum over frequency bands, and a fit is a few Newton steps on the log variances.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from advisor.common.units import Array

NOISE_TAU_S = 0.05  # gone by the next sample
ROUGH_TAUS_S = (3.0, 15.0, 75.0, 5000.0)  # the last is a random walk over any track
SMOOTH_TAUS_S = (1.5, 4.0, 10.0, 25.0, 60.0, 150.0, 1000.0)  # the last is a trend
SMOOTH_DAMPING = 0.9
PERIODS_S: Array = np.geomspace(60.0, 1200.0, 40)  # shorter swings are not worth two tacks
SWING_DAMPING = 0.04  # an oscillation keeps its phase for about four periods

BAND_RATIO = 1.1  # narrow enough to show an oscillation
LONGEST_GAP_S = 20  # a longer gap is closed up to this, or it would read as a steady spell
LENGTH_STEP = 8  # the transform is slow at awkward lengths
RESOLUTION = 0.02  # no instrument is finer, in degrees or knots; it keeps a dead calm finite
LONGEST_STEP = 2.0  # in any log variance
SETTLED = 0.05  # twice the log likelihood still to be gained


@dataclass(frozen=True, slots=True)
class Components:
    weight: NDArray[np.complex128]
    rate_per_s: NDArray[np.complex128]

    def __len__(self) -> int:
        return len(self.weight)

    def variogram(self, lags_s: Array) -> Array:
        """Half the mean square change over each lag: [component, lag]."""
        return -(self.weight[:, None] * np.expm1(-self.rate_per_s[:, None] * lags_s)).real

    def cosine_power(self, radians_per_s: Array, parity: Array, count: int) -> Array:
        """The variance of orthonormal cosine coefficients of `count` samples: [component, band].

        It is the spectrum less a term for the two ends. `parity` is +1 for an even coefficient
        and -1 for an odd one, averaged over the band.
        """
        rate = self.rate_per_s[:, None]
        bend = (2 * np.sinh(rate / 2)) ** 2
        pole = 1 / (bend + (2 * np.sin(radians_per_s / 2)) ** 2)
        ends = 4 / count * bend * np.cos(radians_per_s / 2) ** 2 * pole**2
        power = 2 * np.sinh(rate) * pole - ends * (1 - parity * np.exp(-rate * count))
        variance: Array = np.maximum((self.weight[:, None] * power).real, 0.0)
        return variance


def springs(taus_s: Array, damping: float = SMOOTH_DAMPING) -> Components:
    ringing = np.sqrt(1 - damping**2)
    weight = np.full(len(taus_s), 1 - 1j * damping / ringing)
    return Components(weight, (damping - 1j * ringing) / taus_s)


def _background() -> Components:
    rough_taus_s = np.array([NOISE_TAU_S, *ROUGH_TAUS_S], dtype=complex)
    smooth = springs(np.array(SMOOTH_TAUS_S))
    return Components(
        np.concatenate([np.ones_like(rough_taus_s), smooth.weight]),
        np.concatenate([1 / rough_taus_s, smooth.rate_per_s]),
    )


BACKGROUND = _background()  # sensor noise first
SWINGS = springs(PERIODS_S / (2 * np.pi), SWING_DAMPING)


@dataclass(frozen=True, slots=True)
class Spectrum:
    """Mean square cosine coefficients, in bands of frequency."""

    length_s: int
    radians_per_s: Array
    parity: Array
    counts: Array  # of coefficients in each band
    power: Array

    @classmethod
    def of(cls, series: Array) -> Spectrum:
        """`series` is 1 Hz, with NaN in gaps, and has at least LENGTH_STEP values."""
        heard = np.flatnonzero(np.isfinite(series))
        at = np.cumsum(np.minimum(np.diff(heard, prepend=heard[0]), LONGEST_GAP_S))
        length = int(at[-1] + 1) // LENGTH_STEP * LENGTH_STEP
        filled = np.interp(np.arange(at[-1] + 1 - length, at[-1] + 1), at, series[heard])
        filled -= filled[-1]
        mirrored = np.fft.rfft(np.concatenate([filled, filled[::-1]]))[1:length]
        power = (mirrored.real**2 + mirrored.imag**2) / (2 * length) + RESOLUTION**2
        order = np.arange(1, length)
        starts = np.flatnonzero(np.diff(np.log(order) // np.log(BAND_RATIO), prepend=-1))
        counts = np.diff(starts, append=length - 1).astype(float)
        columns = np.array([order * np.pi / length, 1 - 2 * (order % 2), power])
        radians_per_s, parity, power = np.add.reduceat(columns, starts, axis=1) / counts
        return cls(length, radians_per_s, parity, counts, power)

    def shapes(self, components: Components) -> Array:
        return components.cosine_power(self.radians_per_s, self.parity, self.length_s)

    def misfit(self, expected: Array) -> Array:
        """The negative log likelihood of each expected spectrum (the last axis is the band)."""
        return (np.log(expected) + self.power / expected) @ self.counts / 2


@dataclass(frozen=True)
class Prior:
    """A normal distribution over the components' log variances."""

    mean: Array
    covariance: Array

    @cached_property
    def precision(self) -> Array:
        return np.linalg.inv(self.covariance).astype(float)


@dataclass(frozen=True, slots=True)
class SpectrumFit:
    log_variances: Array
    curvature: Array  # the precision of that estimate
    surprise: float  # the negative log evidence, by Laplace's method: lower is better


def fit(spectrum: Spectrum, shapes: Array, prior: Prior, start: Array, steps: int) -> SpectrumFit:
    """The most probable log variances, by at most `steps` of Fisher scoring from `start`."""

    def cost(logs: Array) -> float:
        off = logs - prior.mean
        return float(spectrum.misfit(np.exp(logs) @ shapes) + off @ prior.precision @ off / 2)

    logs, least, curvature = start, cost(start), prior.precision
    for _ in range(steps):
        parts = np.exp(logs)[:, None] * shapes
        expected = parts.sum(axis=0)
        shares = parts / expected
        counted = shares * (spectrum.counts / 2)
        downhill = counted @ (spectrum.power / expected - 1) - prior.precision @ (logs - prior.mean)
        curvature = counted @ shares.T + prior.precision
        step = np.linalg.solve(curvature, downhill)
        if step @ downhill < SETTLED:
            break
        step *= LONGEST_STEP / max(LONGEST_STEP, np.abs(step).max())
        for share in (1.0, 0.4, 0.1):
            trial = logs + share * step
            if (trial_cost := cost(trial)) < least:
                logs, least = trial, trial_cost
                break
        else:
            break
    narrowing = np.linalg.slogdet(curvature @ prior.covariance)[1]
    return SpectrumFit(logs, curvature, least + float(narrowing) / 2)
