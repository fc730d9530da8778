"""One label's polars: its steady windows in bounded buckets, and when to fit them again."""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from collections.abc import Iterable
from math import inf

import numpy as np

from advisor.common.maths import interp
from advisor.common.units import Array, wrap180
from advisor.instruments import Corrections
from advisor.polar.learning.fit import LEAST_WINDOWS, THIN, PolarFit, fit_polars
from advisor.polar.learning.gate import Window
from advisor.polar.table import Polar, generic_polar

CELL_KN, CELL_DEG = 2.0, 10.0
MAX_WIND_KN = 60.0
BUCKET_WINDOWS = 60  # ten minutes; the oldest give way, so the polar follows the boat
MAX_WINDOWS = 6000  # beyond this the fullest bucket gives way

REFIT_WINDOWS, REFIT_SHARE = 12, 0.05  # fit again after this many new windows, or this share
# A smaller change is within the noise, and would only make targets and laylines wander.
REAL_CHANGE = 0.015
# How far a boat may outrun her best polar under sail: where she has shown it, and elsewhere.
KNOWN_GAIN, GUESSED_GAIN, MARGIN_KN = 1.25, 1.45, 0.3
WELL_KNOWN = 0.6  # the confidence of three minutes' sailing
CLOSE_HAULED_DEG = 45.0  # inside this a polar falls steeply, and a vane's error would count
# Fit again when calibration moves any of these (wind speed, angle, boat speed) by that share.
_PROBES = np.array([[6.0, 16, 6, 16], [45, -45, -140, 140], [4.5, 6.5, 4, 7.5]])


class Evidence:
    """Steady windows in buckets by wind speed and angle, held as read, before calibration."""

    def __init__(
        self,
        windows: Iterable[Window] = (),
        bucket_windows: int = BUCKET_WINDOWS,
        max_windows: int = MAX_WINDOWS,
    ) -> None:
        self._bucket_windows, self._max_windows = bucket_windows, max_windows
        self._buckets: dict[tuple[int, int], deque[Window]] = {}
        self._count = 0
        for window in windows:
            self.add(window)

    def __len__(self) -> int:
        return self._count

    def add(self, window: Window) -> None:
        window = Window(  # as it will be saved
            round(window.tws_kn, 2), round(wrap180(window.twa_deg), 2), round(window.stw_kn, 2)
        )
        cell = int(min(window.tws_kn, MAX_WIND_KN) // CELL_KN), int(window.twa_deg // CELL_DEG)
        bucket = self._buckets.setdefault(cell, deque())
        bucket.append(window)
        if len(bucket) > self._bucket_windows:
            bucket.popleft()
        elif self._count == self._max_windows:
            max(self._buckets.values(), key=len).popleft()
        else:
            self._count += 1

    def rows(self) -> Array:
        """Wind speed, signed angle and boat speed of each window, oldest first in each cell."""
        windows = (w for cell in sorted(self._buckets) for w in self._buckets[cell])
        return np.array([(w.tws_kn, w.twa_deg, w.stw_kn) for w in windows]).reshape(-1, 3)

    def calibrated(self, corrections: Corrections) -> Array:
        return np.column_stack(corrections.from_raw(*self.rows().T))


class Learner:
    """The best and typical polars, fitted again when evidence or calibration has moved."""

    def __init__(self, given: Polar | None, evidence: Evidence, corrections: Corrections) -> None:
        self._given, self.evidence, self._corrections = given, evidence, corrections
        self.best = self.typical = given or generic_polar()
        self._fit: PolarFit | None = None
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
        """The confidence of the nearest cell, from 0 to 1."""
        if self._fit is None:
            return 0.0
        angles_deg, winds_kn = self._fit.best.twa_deg.tolist(), self._fit.best.tws_kn.tolist()
        row = min(bisect_left(angles_deg, abs(twa_deg)), len(angles_deg) - 1)
        row -= row > 0 and abs(twa_deg) <= (angles_deg[row - 1] + angles_deg[row]) / 2
        return interp(tws_kn, winds_kn, self._fit.confidence[row].tolist())

    def most_under_sail_kn(self, tws_kn: float, twa_deg: float) -> float:
        """A speed that no trim gives; infinite for a boat of which nothing is known."""
        if self._fit is None and self._given is None:
            return inf
        gain = KNOWN_GAIN if self.confidence(tws_kn, twa_deg) > WELL_KNOWN else GUESSED_GAIN
        return gain * self.best.speed_kn(tws_kn, max(abs(twa_deg), CLOSE_HAULED_DEG)) + MARGIN_KN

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
