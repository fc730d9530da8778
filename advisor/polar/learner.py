"""One label's polars: the evidence, and when it is worth fitting and publishing them again."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from advisor.instruments import Corrections
from advisor.maths import interp
from advisor.polar.evidence import Evidence
from advisor.polar.fit import LEAST_WINDOWS, THIN, Fit, fit_polars
from advisor.polar.steady import Window
from advisor.polar.table import Polar, generic_polar
from advisor.units import Array

REFIT_WINDOWS, REFIT_SHARE = 12, 0.05  # fit again after this many new windows, or this share
# A smaller change is within the noise, and would only make targets and laylines wander.
REAL_CHANGE = 0.015
# Fit again when calibration moves any of these (wind speed, angle, boat speed) by that share.
_PROBES = np.array([[6.0, 16, 6, 16], [45, -45, -140, 140], [4.5, 6.5, 4, 7.5]])


class Learner:
    def __init__(self, given: Polar | None, evidence: Evidence, corrections: Corrections) -> None:
        self._given, self.evidence, self._corrections = given, evidence, corrections
        self.best = self.typical = given or generic_polar()
        self._fit: Fit | None = None
        self._fresh = 0
        self._fitted_probes = self._probes()
        self._refit()

    def add(self, window: Window) -> None:
        self.evidence.add(window)
        self._fresh += 1
        if self._fresh >= max(REFIT_WINDOWS, REFIT_SHARE * len(self.evidence)):
            self._refit()

    def calibrate(self, corrections: Corrections) -> None:
        if corrections != self._corrections:
            self._corrections = corrections
            if np.abs(self._probes() / self._fitted_probes - 1).max() > REAL_CHANGE:
                self._refit()

    def windows(self) -> Array:
        return self.evidence.calibrated(self._corrections)

    def confidence(self, tws_kn: float, twa_deg: float) -> float:
        """That of the nearest cell, from 0 to 1."""
        if self._fit is None:
            return 0.0
        angles_deg, winds_kn = self._fit.best.twa_deg.tolist(), self._fit.best.tws_kn.tolist()
        row = min(bisect_left(angles_deg, abs(twa_deg)), len(angles_deg) - 1)
        row -= row > 0 and abs(twa_deg) <= (angles_deg[row - 1] + angles_deg[row]) / 2
        return interp(tws_kn, winds_kn, self._fit.confidence[row].tolist())

    def _probes(self) -> Array:
        return np.array(self._corrections.from_raw(*_PROBES))

    def _refit(self) -> None:
        if len(self.evidence) < LEAST_WINDOWS:
            return
        self._fresh, self._fitted_probes = 0, self._probes()
        fit = self._fit = fit_polars(self.windows(), self._given)
        seen = fit.confidence > THIN
        if _differs(self.best, fit.best, seen) or _differs(self.typical, fit.typical, seen):
            self.best, self.typical = fit.best, fit.typical


def _differs(old: Polar, new: Polar, where: np.typing.NDArray[np.bool_]) -> bool:
    old_kn = old.speed_kn(new.tws_kn, new.twa_deg[:, None])
    return bool((np.abs(new.table_kn - old_kn) > REAL_CHANGE * old_kn)[where].any())
