"""The current, from a compass and a GPS alone.

With no log, only the ground track's component *across* the heading is news: it is current, leeway
and compass error. Two tacks give it on two axes. The boat is as fast on one tack as on the other,
which then tells a current across the wind from the compass error. A Kalman filter holds all four.
"""

from __future__ import annotations

from math import degrees, radians

import numpy as np

from advisor.common.geo import vector

BLOCK_S = 10  # errors within a block are not independent
STRAIGHT = 0.97  # the length of the block's mean unit heading: less is a turn
# The state: current east and north in knots, compass error in radians, and knots on the beat.
_PRIOR_SD = np.array([0.7, 0.7, radians(3.0), 10.0])
_WANDER_SD = np.array([0.015, 0.015, radians(0.03), 0.08])  # in one block
ACROSS_SD_KN, ALONG_SD_KN = 0.2, 0.9  # uneven leeway; and gusts, which outlast a block
MOST_SURPRISE_SDS = 3.0


class Drift:
    def __init__(self) -> None:
        self._state = np.zeros(4)
        self._covariance = np.diag(_PRIOR_SD**2)
        self._course = self._ground_kn = 0j
        self._seconds = 0
        self.current_kn = 0j
        self.compass_error_deg = 0.0  # to be added to the heading
        self.is_known = False

    def interrupt(self) -> None:
        self._course = self._ground_kn = 0j
        self._seconds = 0

    def add(self, course_deg: float, ground_kn: complex) -> None:
        """Takes a second on the beat. `course_deg` is the compass heading with the leeway."""
        self._course += vector(course_deg)
        self._ground_kn += ground_kn
        self._seconds += 1
        if self._seconds == BLOCK_S:
            if abs(self._course) > STRAIGHT * BLOCK_S:
                self._learn(self._course / abs(self._course), self._ground_kn / BLOCK_S)
            self.interrupt()

    def _learn(self, ahead: complex, ground_kn: complex) -> None:
        right, seen_kn = -1j * ahead, ground_kn / ahead
        self._covariance += np.diag(_WANDER_SD**2)
        self._update([ahead.real, ahead.imag, 0.0, 1.0], seen_kn.real, ALONG_SD_KN)
        self._update([right.real, right.imag, seen_kn.real, 0.0], -seen_kn.imag, ACROSS_SD_KN)
        east_kn, north_kn, error, _ = self._state.tolist()
        self.current_kn, self.compass_error_deg = complex(east_kn, north_kn), degrees(error)
        self.is_known = True

    def _update(self, row: list[float], measured_kn: float, sd_kn: float) -> None:
        spread = self._covariance @ row
        variance = float(spread @ row) + sd_kn**2
        most_kn = MOST_SURPRISE_SDS * variance**0.5
        innovation_kn = min(max(measured_kn - float(self._state @ row), -most_kn), most_kn)
        self._state += spread * innovation_kn / variance
        self._covariance -= np.outer(spread, spread) / variance
