"""One label's polars: its steady windows in bounded buckets, and when to fit them again."""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from advisor.common.maths import interp
from advisor.common.units import Array
from advisor.instruments import Corrections
from advisor.instruments.activity import FASTEST_MOTOR_KN, HULL_SPEED_WIND_KN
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
WELL_KNOWN = 0.8  # the confidence of eight minutes' sailing
KNOWN_WINDOWS = 45  # with fewer, the boat herself is not known
SLOWEST_SHARE = 0.6  # slower than this, the sails are down or flogging
CLOSE_HAULED_DEG = 45.0  # inside this a polar falls steeply, and a vane's error would count
# Fit again when calibration moves any of these (wind speed, angle, boat speed) by that share.
_PROBES = np.array([[6.0, 16, 6, 16], [45, -45, -140, 140], [4.5, 6.5, 4, 7.5]])


Past = tuple[tuple[float, Corrections], ...]


class Calibration(NamedTuple):
    """The corrections now, and those that held before each change of sensor, until its time."""

    now: Corrections
    past: Past = ()

    def applied(self, windows: Iterable[Window]) -> Array:
        """Rows of wind speed, signed angle and boat speed, each by the corrections of its day."""
        read = np.array([(w.tws_kn, w.twa_deg, w.stw_kn, w.at_s) for w in windows]).reshape(-1, 4)
        rows = np.column_stack(self.now.from_raw(*read[:, :3].T))
        for until_s, corrections in reversed(self.past):
            then = read[:, 3] < until_s
            rows[then] = np.column_stack(corrections.from_raw(*read[then, :3].T))
        return rows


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
        cell = int(min(window.tws_kn, MAX_WIND_KN) // CELL_KN), int(window.twa_deg // CELL_DEG)
        bucket = self._buckets.setdefault(cell, deque())
        bucket.append(window)
        if len(bucket) > self._bucket_windows:
            bucket.popleft()
        elif self._count == self._max_windows:
            max(self._buckets.values(), key=len).popleft()
        else:
            self._count += 1

    def windows(self) -> list[Window]:
        return [window for cell in sorted(self._buckets) for window in self._buckets[cell]]

    def rows(self) -> Array:
        """Wind speed, signed angle and boat speed of each window, oldest first in each cell."""
        return np.array([(w.tws_kn, w.twa_deg, w.stw_kn) for w in self.windows()]).reshape(-1, 3)

    def calibrated(self, corrections: Corrections, past: Past = ()) -> Array:
        return Calibration(corrections, past).applied(self.windows())


class Learner:
    """The best and typical polars, fitted again when evidence or calibration has moved."""

    def __init__(self, given: Polar | None, evidence: Evidence, by: Calibration) -> None:
        self._given, self.evidence, self._by = given, evidence, by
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

    def calibrate(self, by: Calibration) -> None:
        if by != self._by:
            has_new_past, self._by = by.past != self._by.past, by
            if has_new_past or np.abs(self._probes() / self._fitted_probes - 1).max() > REAL_CHANGE:
                self._refit()

    def windows(self) -> Array:
        return self.evidence.calibrated(*self._by)

    def confidence(self, tws_kn: float, twa_deg: float) -> float:
        """The confidence of the nearest cell, from 0 to 1."""
        if self._fit is None:
            return 0.0
        angles_deg, winds_kn = self._fit.best.twa_deg.tolist(), self._fit.best.tws_kn.tolist()
        row = min(bisect_left(angles_deg, abs(twa_deg)), len(angles_deg) - 1)
        row -= row > 0 and abs(twa_deg) <= (angles_deg[row - 1] + angles_deg[row]) / 2
        return interp(tws_kn, winds_kn, self._fit.confidence[row].tolist())

    def most_under_sail_kn(self, tws_kn: float, twa_deg: float) -> float:
        """A speed that no trim gives; infinite for a boat of which too little is known."""
        if self._given is None and len(self.evidence) < KNOWN_WINDOWS:
            return inf
        gain = KNOWN_GAIN if self.confidence(tws_kn, twa_deg) > WELL_KNOWN else GUESSED_GAIN
        return gain * self._speeds_kn(tws_kn, twa_deg)[1] + MARGIN_KN

    def usual_kn(self, tws_kn: float, twa_deg: float) -> tuple[float, float]:
        """The speeds between which a window is believed to be sailing."""
        slow_kn, fast_kn = self._speeds_kn(tws_kn, twa_deg)
        if len(self.evidence) < KNOWN_WINDOWS:
            return 0.0, inf
        may_plane = tws_kn > HULL_SPEED_WIND_KN or fast_kn > FASTEST_MOTOR_KN
        return SLOWEST_SHARE * slow_kn, inf if may_plane else KNOWN_GAIN * fast_kn + MARGIN_KN

    def _speeds_kn(self, tws_kn: float, twa_deg: float) -> tuple[float, float]:
        """By the learnt and the starting polar, slower first, lest a bad start lock out truth."""
        twa_deg = max(abs(twa_deg), CLOSE_HAULED_DEG)
        learnt_kn = self.best.speed_kn(tws_kn, twa_deg)
        prior_kn = (self._given or generic_polar()).speed_kn(tws_kn, twa_deg)
        return min(learnt_kn, prior_kn), max(learnt_kn, prior_kn)

    def _probes(self) -> Array:
        return np.array(self._by.now.from_raw(*_PROBES))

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
