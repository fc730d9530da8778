"""The boat model as look-up tables, since a passage asks for its speed a million times.

Angles are courses through the water, in radians from the eye of the wind. Speeds are in m/s.
"""

from __future__ import annotations

from math import pi

import numpy as np

from advisor.common.geo import Vectors
from advisor.common.units import KNOT_MS, Array
from advisor.polar import Polar
from advisor.polar.boat_model import BoatModel

WIND_STEP_MS, ANGLE_STEP = 0.25 * KNOT_MS, pi / 360
_ANGLES = np.arange(362) * ANGLE_STEP  # one spare, so that dead downwind has a next column
CRAB_ROUNDS = 3  # heading into a cross current changes the speed, and so the heading again
LEAST_MS = 1e-6


class PassageBoat:
    def __init__(
        self, polar: Polar, tack_loss_s: float, gybe_loss_s: float, leeway_deg: float = 0.0
    ) -> None:
        self.polar, self.leeway_deg = polar, leeway_deg
        self.tack_loss_s, self.gybe_loss_s = tack_loss_s, gybe_loss_s
        winds_kn = np.arange(0, polar.tws_kn[-1] + 0.75, WIND_STEP_MS / KNOT_MS)
        self.model = BoatModel(polar, leeway_deg, tack_loss_s, gybe_loss_s)
        courses_deg = np.minimum(np.degrees(_ANGLES), 180)
        self._speeds = self.model.speed_ms(winds_kn[:, None], courses_deg)
        self._rows = self._speeds.tolist()
        self._last_row = len(winds_kn) - 2
        self.top_speed_ms = float(self._speeds.max())
        vmg = self._speeds[:, :-1] * np.cos(_ANGLES[:-1])
        sails = self._speeds.any(axis=1)
        winds, rows = np.arange(len(vmg)), np.flatnonzero(sails) if sails.any() else [0]
        self._targets = np.array(
            [np.interp(winds, rows, _ANGLES[best[rows]]) for best in (vmg.argmax(1), vmg.argmin(1))]
        )
        self._beat, self._run = self._targets.tolist()
        self._closing: dict[int, list[float]] = {}

    def speed_ms(self, tws_ms: float, angle: float) -> float:
        """The speed at a signed angle within half a turn."""
        wind, column = min(tws_ms / WIND_STEP_MS, self._last_row), abs(angle) / ANGLE_STEP
        row, at = int(wind), int(column)
        less, more, across = self._rows[row], self._rows[row + 1], column - at
        low: float = less[at] + across * (less[at + 1] - less[at])
        high: float = more[at] + across * (more[at + 1] - more[at])
        return low + (wind - row) * (high - low)

    def targets(self, tws_ms: float) -> tuple[float, float]:
        """The angles that gain most to windward, and to leeward."""
        row = min(int(tws_ms / WIND_STEP_MS + 0.5), self._last_row)
        return self._beat[row], self._run[row]

    def closing_angles(self, tws_ms: float, bearing: float) -> tuple[float, float]:
        """On each tack, the angle that closes fastest on a point at that bearing off the wind."""
        row = min(max(int(tws_ms / WIND_STEP_MS + 0.5), 1), self._last_row)
        if row not in self._closing:
            angles, bearings = _ANGLES[:-1], np.radians(np.arange(-180, 181))[:, None]
            speeds = self._speeds[row, :-1]
            closing = np.cos(bearings) * (speeds * np.cos(angles))
            closing += np.sin(bearings) * (speeds * np.sin(angles))
            self._closing[row] = np.maximum(angles[closing.argmax(axis=1)], ANGLE_STEP).tolist()
        degree = round(bearing * 180 / pi)
        return self._closing[row][180 + degree], -self._closing[row][180 - degree]

    def made_good_ms(self, course: Vectors, wind_ms: Vectors, current_ms: Vectors) -> Array:
        """Speed over the ground along unit courses, tacking or gybing for free where that pays."""
        over_water = wind_ms - current_ms
        tws_ms = np.abs(over_water)
        turn = -over_water.conj() / np.maximum(tws_ms, LEAST_MS)  # puts the wind's eye at 0
        rows = np.minimum(tws_ms / WIND_STEP_MS, self._last_row)
        beat, run = self._targets[:, np.rint(rows).astype(np.intp)]
        stream = current_ms * course.conj()  # along the course, and across it
        course, current_ms = course * turn, current_ms * turn
        angle = np.angle(course)
        for _ in range(CRAB_ROUNDS if stream.any() else 0):
            speeds = np.maximum(self._speeds_ms(rows, np.clip(abs(angle), beat, run)), LEAST_MS)
            angle = np.angle(course * np.exp(-1j * np.arcsin(np.clip(stream.imag / speeds, -1, 1))))
        spare = self._speeds_ms(rows, np.clip(abs(angle), beat, run)) ** 2 - stream.imag**2
        made_good = np.where(spare > 0, np.sqrt(abs(spare)) + stream.real, 0.0)
        target = np.asarray(np.where(course.real > 0, beat, run), dtype=float)
        board = self._speeds_ms(rows, target) * np.exp(1j * target)
        left, right = ((side + current_ms) * course.conj() for side in (board, board.conj()))
        between = (left.imag * course.real > 0) & (right.imag * course.real < 0)
        zigzag = (board.real + current_ms.real) / np.where(between, course.real, 1)
        return np.asarray(np.maximum(np.where(between, zigzag, made_good), 0))

    def _speeds_ms(self, rows: Array, angle: Array) -> Array:
        row, at = rows.astype(np.intp), np.rint(angle / ANGLE_STEP).astype(np.intp)
        less = self._speeds[row, at]
        return np.asarray(less + (rows - row) * (self._speeds[row + 1, at] - less))
