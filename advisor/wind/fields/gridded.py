"""A model's charts as a field: linear in both grid directions and in time."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from advisor.common.units import Array
from advisor.wind.fields.field import UNKNOWN, Field, Vectors
from advisor.wind.fields.grids import Grid

Kind = Literal["wind", "current"]

HIGHEST_WIND_M = 120  # the power law holds only in the surface layer
DEEPEST_CURRENT_M = 30


@dataclass(frozen=True, slots=True)
class Chart:
    """One time of one forecast. Each has its own grid, because a WRF nest may move."""

    time_s: float
    grid: Grid
    values: NDArray[np.complex64]  # [row][column]; NaN where the model has none
    height_m: float = 10.0  # of a wind
    member: int = 0  # of an ensemble

    def between(self, row: Array, column: Array) -> Vectors:
        rows, width = self.values.shape
        j = np.fmin(np.fmax(row, 0), rows - 2).astype(np.intp)
        i = np.fmin(np.fmax(column, 0), width - 2).astype(np.intp)
        flat, at, across = self.values.ravel(), j * width + i, column - i
        low, high = flat[at], flat[at + width]
        low = low + across * (flat[at + 1] - low)
        high = high + across * (flat[at + (width + 1)] - high)
        return np.asarray(low + (row - j) * (high - low))

    def between_one(self, row: float, column: float) -> complex:
        if row != row or column != column:
            return UNKNOWN
        rows, width = self.values.shape
        j, i = min(int(row), rows - 2), min(int(column), width - 2)
        value, at, across = self.values.item, j * width + i, column - i
        low, high = value(at), value(at + width)
        low += across * (value(at + 1) - low)
        high += across * (value(at + width + 1) - high)
        return complex(low + (row - j) * (high - low))


class Gridded(Field):
    def __init__(self, name: str, charts: Iterable[Chart]) -> None:
        """Of two charts for one time, the later given is kept."""
        by_time = {chart.time_s: chart for chart in charts}
        self.times_s = sorted(by_time)
        self.charts = [by_time[time_s] for time_s in self.times_s]
        self.name, self.area = name, self.charts[0].grid.area
        self.start_s, self.end_s = self.times_s[0], self.times_s[-1]

    def _velocities(self, lat: Array, lon: Array, time_s: Array) -> Vectors:
        index = np.searchsorted(self.times_s, time_s, side="right") - 1
        first, last = int(index.min()), int(index.max())
        if first == last:
            return self._after(first, lat, lon, time_s)
        velocities = np.empty(lat.shape, dtype=complex)
        for number in np.unique(index).tolist():
            these = index == number
            velocities[these] = self._after(number, lat[these], lon[these], time_s[these])
        return velocities

    def _after(self, number: int, lat: Array, lon: Array, time_s: Array) -> Vectors:
        before = self.charts[number]
        place = before.grid.locate(lat, lon)
        early = before.between(*place)
        if before.time_s == self.end_s:
            return early
        after = self.charts[number + 1]
        late = after.between(*(place if after.grid is before.grid else after.grid.locate(lat, lon)))
        share = (time_s - before.time_s) / (after.time_s - before.time_s)
        return np.where(share > 0, early + share * (late - early), early)

    def at(self, lat: float, lon: float, time_s: float) -> complex:
        if not self.start_s <= time_s <= self.end_s:
            return UNKNOWN
        number = bisect_right(self.times_s, time_s)
        before = self.charts[number - 1]
        row, column = before.grid.locate_one(lat, lon)
        early = before.between_one(row, column)
        if time_s == before.time_s:
            return early
        after = self.charts[number]
        if after.grid is not before.grid:
            row, column = after.grid.locate_one(lat, lon)
        share = (time_s - before.time_s) / (after.time_s - before.time_s)
        return early + share * (after.between_one(row, column) - early)
