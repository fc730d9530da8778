"""Keeps a file's charts within a budget of memory, by cropping them round the sailing area."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from advisor.common.geo import Position
from advisor.errors import UserError
from advisor.wind.fields.gridded import Chart
from advisor.wind.fields.grids import Grid, Window

RADII_DEG = (8.0, 4.0, 2.0, 1.0, 0.5, 0.25)  # from 480 miles, down to the least that holds a race


def within(
    charts: Iterable[Chart], most_values: int, near: Position | None, cure: str
) -> list[Chart]:
    """Whole if they fit, and else as widely round `near` as fits. Raises UserError with `cure`."""
    kept: list[Chart] = []
    radii_deg, crop, count = iter(RADII_DEG), None, 0
    for chart in charts:
        kept.append(crop(chart) if crop else chart)
        count += kept[-1].values.size
        while count > most_values:
            if near is None or (radius_deg := next(radii_deg, None)) is None:
                raise UserError(cure)
            crop = _Crop(near, radius_deg)
            for place, wide in enumerate(kept):  # in place, so that each is freed as it is cut
                kept[place] = crop(wide)
            count = sum(chart.values.size for chart in kept)
    return kept


class _Crop:
    def __init__(self, near: Position, radius_deg: float) -> None:
        self._near, self._radius_deg = near, radius_deg
        self._last: tuple[Grid, Window] | None = None  # most files have one grid throughout

    def __call__(self, chart: Chart) -> Chart:
        if self._last is None or self._last[0] is not chart.grid:
            self._last = chart.grid, chart.grid.around(self._near, self._radius_deg)
        grid, rows, columns = self._last[1]
        return replace(chart, grid=grid, values=chart.values[np.ix_(rows, columns)])
