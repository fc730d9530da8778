"""The online model: today's mix of components, refitted from the whole track."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from advisor.common.units import Array
from advisor.wind.forecast.kriging import Kriging
from advisor.wind.forecast.priors import Climate
from advisor.wind.forecast.running_mean import running_mean_chance
from advisor.wind.forecast.spectrum import (
    BACKGROUND,
    PERIODS_S,
    SWINGS,
    Prior,
    Spectrum,
    SpectrumFit,
    fit,
)

LEAST_FIT_S = 30  # with less wind than this the prior stands alone
STEPS = 6  # a refit carries on from the last, so it need not finish: this bounds its time
FAR_BEHIND = 6.0  # in log evidence
SWING_HANDICAP = 2.0  # log odds against a regular oscillation
SWING_SPREAD = 1.5
SWING_SHARES: Array = np.array([0.1, 0.3, 0.8])  # of the series' variance, tried in the search
LEAST_SWINGS = 2.5  # periods that must have been seen
HOPELESS = -1.0  # a log likelihood ratio too low to be worth a fit


def _chances(surprises: Array) -> Array:
    likelihoods: Array = np.exp(surprises.min() - surprises)
    return likelihoods / float(likelihoods.sum())


class OnlineModel:
    def __init__(self, climates: Sequence[Climate], *, swings: bool) -> None:
        self._climates, self._swings = climates, swings
        self._starts = np.array([climate.prior.mean for climate in climates])
        self._contenders, self._turn = list(range(len(climates))), 0
        self.kriging = Kriging(np.exp(self._starts[0]))
        self.swing_chance = 0.0  # that the series has a regular oscillation ...
        self.period_s: float | None = None  # ... of this period
        self.averaged_chance = 0.0  # that the series is a running mean

    def refit(self, series: Array) -> None:
        """`series` is 1 Hz, oldest first, with NaN in gaps."""
        if np.count_nonzero(np.isfinite(series)) < LEAST_FIT_S:
            return
        spectrum = Spectrum.of(series)
        shapes = spectrum.shapes(BACKGROUND)
        best, plain, variances = self._fit_climates(spectrum, shapes)
        self.swing_chance, self.period_s = 0.0, None
        self.averaged_chance = running_mean_chance(series, variances) if best.averaged else 0.0
        found = self._swings and _fit_swing(spectrum, shapes, best, plain)
        if not found:
            self.kriging = Kriging(variances)
            return
        swung, periods = found
        chance = float(_chances(np.array([swung.surprise, plain.surprise]))[0])
        self.averaged_chance *= 1 - chance
        with_swing = chance * np.exp(swung.log_variances)
        self.kriging = Kriging((1 - chance) * variances + with_swing[:-1], with_swing[-1] * periods)
        self.swing_chance, self.period_s = chance, float(np.exp(periods @ np.log(PERIODS_S)))

    def _fit_climates(
        self, spectrum: Spectrum, shapes: Array
    ) -> tuple[Climate, SpectrumFit, Array]:
        """The likeliest climate, its fit, and the variances averaged over all by their chances.

        Those that were far behind last time take turns, one a refit.
        """
        self._turn = (self._turn + 1) % len(self._climates)
        tried = sorted({*self._contenders, self._turn})
        fits = [
            fit(spectrum, shapes, self._climates[at].prior, self._starts[at], STEPS) for at in tried
        ]
        self._starts[tried] = [each.log_variances for each in fits]
        surprises = np.array([each.surprise for each in fits])
        surprises += [self._climates[at].handicap for at in tried]
        self._contenders = np.array(tried)[surprises < surprises.min() + FAR_BEHIND].tolist()
        best = int(surprises.argmin())
        variances = _chances(surprises) @ np.exp(self._starts[tried])
        return self._climates[tried[best]], fits[best], variances


def _fit_swing(
    spectrum: Spectrum, shapes: Array, climate: Climate, plain: SpectrumFit
) -> tuple[SpectrumFit, Array] | None:
    """The fit with an oscillation as its last component, and the chance of each of PERIODS_S."""
    seen = int(PERIODS_S.searchsorted(spectrum.length_s / LEAST_SWINGS))
    if not seen:
        return None
    swings = spectrum.shapes(SWINGS)[:seen]
    expected = np.exp(plain.log_variances) @ shapes
    sizes = SWING_SHARES * (spectrum.power @ spectrum.counts) / spectrum.length_s
    gains = spectrum.misfit(expected) - spectrum.misfit(expected + sizes[:, None, None] * swings)
    if gains.max() < HOPELESS:
        return None
    chances = _chances(-gains)
    periods = chances.sum(axis=0)
    mean = np.append(climate.prior.mean, np.log(sizes @ chances.sum(axis=1)))
    covariance = np.diag(np.full(len(mean), SWING_SPREAD**2))
    covariance[:-1, :-1] = climate.prior.covariance
    start = np.append(plain.log_variances, mean[-1])
    shapes = np.vstack([shapes, periods @ swings])
    swung = fit(spectrum, shapes, Prior(mean, covariance), start, STEPS)
    # Among many periods one fits by luck: charge for how far the search narrowed them.
    searched = float(np.log(seen * (periods @ periods)))
    surprise = swung.surprise + SWING_HANDICAP + searched
    periods = np.concatenate([periods, np.zeros(len(PERIODS_S) - seen)])
    return SpectrumFit(swung.log_variances, swung.curvature, surprise), periods
