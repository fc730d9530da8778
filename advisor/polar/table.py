"""A polar: boat speed by true wind speed and angle, and the best angles up and down wind.

The table is interpolated by PCHIP once, on to a fine even grid, so that a look-up is a few array
operations. Speed falls to zero with the wind, and is held above the table's strongest wind.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from math import cos, radians
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from advisor.common.units import Array
from advisor.polar.pchip import pchip
from advisor.polar.shape import GENERIC_KN, GENERIC_TWA_DEG, GENERIC_TWS_KN, whole_curve

MAX_TWS_KN = 100.0
_STEP_KN, _STEP_DEG = 0.25, 0.5
_FINE_DEG = np.arange(0, 180 + _STEP_DEG, _STEP_DEG)
# The target is the middle of the angles within this share of the best VMG. The very top of so
# flat a curve is set by the rounding of the table.
_VMG_PLATEAU = 0.001
_LEAST_TARGET_KN = 0.01  # so that a time can always be worked out
_BEAT_DEG, _RUN_DEG = (20.0, 85.0), (95.0, 180.0)  # where targets are looked for


@dataclass(frozen=True, slots=True)
class Target:
    """The best way straight up or down wind. All three are positive."""

    twa_deg: float
    speed_kn: float
    vmg_kn: float


class Polar:
    """An immutable table, `table_kn[angle][wind]`. Both axes rise; angles lie in 0..180."""

    def __init__(
        self, tws_kn: ArrayLike, twa_deg: ArrayLike, table_kn: ArrayLike, error_pct: float = 0.0
    ) -> None:
        """`error_pct` is that of a predicted polar, beyond what a certificate would have."""
        self.error_pct = error_pct
        self._tws_kn = _axis(tws_kn, MAX_TWS_KN, "wind speeds")
        self._twa_deg = _axis(twa_deg, 180, "angles")
        self._table_kn = _frozen(table_kn)
        if self._table_kn.shape != (len(self._twa_deg), len(self._tws_kn)):
            raise ValueError("a polar needs one row an angle and one column a wind speed")
        if not (np.isfinite(self._table_kn) & (self._table_kn >= 0)).all():
            raise ValueError("a polar's speeds must be numbers, and not negative")

    @property
    def tws_kn(self) -> Array:
        return self._tws_kn

    @property
    def twa_deg(self) -> Array:
        return self._twa_deg

    @property
    def table_kn(self) -> Array:
        return self._table_kn

    def with_error(self, error_pct: float) -> Polar:
        return Polar(self._tws_kn, self._twa_deg, self._table_kn, error_pct)

    @overload
    def speed_kn(self, tws_kn: float, twa_deg: float) -> float: ...
    @overload
    def speed_kn(self, tws_kn: Array, twa_deg: float | Array) -> Array: ...
    @overload
    def speed_kn(self, tws_kn: float, twa_deg: Array) -> Array: ...
    def speed_kn(self, tws_kn: float | Array, twa_deg: float | Array) -> float | Array:
        """Speed through the water at any signed angle. Arrays broadcast; NaN gives NaN."""
        if isinstance(tws_kn, float | int) and isinstance(twa_deg, float | int):
            return self._one_speed_kn(tws_kn, twa_deg)
        flat, width = self._fine_kn.ravel(), self._fine_kn.shape[1]
        wind = np.clip(np.divide(tws_kn, _STEP_KN), 0, len(self._fine_kn) - 2)
        angle = np.abs(twa_deg - 360 * np.rint(np.divide(twa_deg, 360))) / _STEP_DEG
        row, column = np.fmax(wind, 0).astype(np.intp), np.fmax(angle, 0).astype(np.intp)
        at, across = row * width + column, angle - column
        less, more = flat[at], flat[at + width]
        less = less + across * (flat[at + 1] - less)
        more = more + across * (flat[at + (width + 1)] - more)
        speeds: Array = less + (wind - row) * (more - less)
        return speeds

    def beat(self, tws_kn: float) -> Target:
        return self._target(tws_kn, self._beat_deg)

    def run(self, tws_kn: float) -> Target:
        return self._target(tws_kn, self._run_deg)

    def _one_speed_kn(self, tws_kn: float, twa_deg: float) -> float:
        wind = min(max(tws_kn / _STEP_KN, 0.0), len(self._fine_kn) - 2)
        angle = abs((twa_deg + 180) % 360 - 180) / _STEP_DEG
        if not wind + angle >= 0:
            return float("nan")
        row, column = int(wind), int(angle)
        (a, b), (c, d) = self._fine_kn[row : row + 2, column : column + 2].tolist()
        less, more = a + (angle - column) * (b - a), c + (angle - column) * (d - c)
        return float(less + (wind - row) * (more - less))

    def _target(self, tws_kn: float, angles_deg: Array) -> Target:
        wind = min(max(tws_kn / _STEP_KN, 0.0), len(angles_deg) - 1)
        row = min(int(wind), len(angles_deg) - 2) if wind >= 0 else 0
        less, more = angles_deg.item(row), angles_deg.item(row + 1)
        twa_deg = float(less + (wind - row) * (more - less))
        speed_kn = max(self._one_speed_kn(tws_kn, twa_deg), _LEAST_TARGET_KN)
        return Target(twa_deg, speed_kn, speed_kn * abs(cos(radians(twa_deg))))

    @cached_property
    def _fine_tws_kn(self) -> Array:
        return np.arange(np.ceil(self._tws_kn[-1] / _STEP_KN) + 2, dtype=float) * _STEP_KN

    @cached_property
    def _fine_kn(self) -> Array:
        """[wind][angle], with a spare row and column so that every cell has a next one."""
        winds, curves = [0.0], [np.zeros(len(_FINE_DEG))]
        for tws_kn, column in zip(self._tws_kn, self._table_kn.T, strict=True):
            if tws_kn > 0:
                winds.append(tws_kn)
                curves.append(whole_curve(tws_kn, self._twa_deg, column, _FINE_DEG))
        fine = np.maximum(pchip(np.array(winds), np.array(curves), self._fine_tws_kn), 0.0)
        return np.hstack([fine, fine[:, -1:]])

    @cached_property
    def _beat_deg(self) -> Array:
        return self._best_angles(*_BEAT_DEG)

    @cached_property
    def _run_deg(self) -> Array:
        return self._best_angles(*_RUN_DEG)

    def _best_angles(self, least_deg: float, most_deg: float) -> Array:
        columns = np.flatnonzero((least_deg <= _FINE_DEG) & (most_deg >= _FINE_DEG))
        angles = _FINE_DEG[columns]
        vmg = self._fine_kn[:, columns] * np.abs(np.cos(np.radians(angles)))
        sailing = vmg.max(axis=1) > 0
        if not sailing.any():
            return np.full(len(vmg), (least_deg + most_deg) / 2)
        vmg = vmg[sailing]
        height = np.maximum(vmg - vmg.max(axis=1, keepdims=True) * (1 - _VMG_PLATEAU), 0)
        hill = np.cumsum(height == 0, axis=1)  # of two humps, only the higher counts
        height *= hill == hill[np.arange(len(vmg)), vmg.argmax(axis=1), None]
        best_deg = height @ angles / height.sum(axis=1)
        return np.asarray(np.interp(self._fine_tws_kn, self._fine_tws_kn[sailing], best_deg))


@cache
def generic_polar() -> Polar:
    """A ten-metre keelboat, for a boat that has no polar yet."""
    return Polar(GENERIC_TWS_KN, GENERIC_TWA_DEG, GENERIC_KN)


def _frozen(values: ArrayLike) -> Array:
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


def _axis(values: ArrayLike, most: float, name: str) -> Array:
    axis = _frozen(values)
    rising = axis.ndim == 1 and len(axis) > 0 and (np.diff(axis) > 0).all()
    if not (rising and axis[0] >= 0 and axis[-1] <= most):
        raise ValueError(f"a polar's {name} must rise, within 0 to {most:g}")
    return axis
