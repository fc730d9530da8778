"""A tide table on one day, as a field of current.

Rates go from neaps to springs in step with the day's range. In time the table is interpolated by
PCHIP, and repeats for one tide either side of the high water that was given. In place it is
kriged with a linear variogram, which runs straight from one point to the next and levels off
beyond them. It knows nothing of the land between them.
"""

from __future__ import annotations

from datetime import datetime

import numpy as np

from advisor.common.geo import Vectors, flat_offsets_m
from advisor.common.units import NAUTICAL_MILE_M, Array, wrap180
from advisor.config.inshore import TideConfig
from advisor.inshore.tide_table import TideTable
from advisor.polar.pchip import pchip
from advisor.wind.fields.field import UNKNOWN, Area, Field

TIDE_H = 12.42  # from one high water to the next
STEPS = 72  # to a tide: about ten minutes each
LONGEST_GAP_H = 2.1  # between tabled hours; the stream is unknown in a longer one
REACH_M = 5 * NAUTICAL_MILE_M  # from the nearest point
NEAPS_COEFFICIENT, SPRINGS_COEFFICIENT = 45.0, 95.0


def springs_share(tide: TideConfig) -> float | None:
    """0 at mean neaps and 1 at mean springs. None if the day's range was not given."""
    if tide.coefficient is not None:
        return (tide.coefficient - NEAPS_COEFFICIENT) / (SPRINGS_COEFFICIENT - NEAPS_COEFFICIENT)
    if tide.range_m and tide.spring_range_m and tide.neap_range_m:
        return (tide.range_m - tide.neap_range_m) / (tide.spring_range_m - tide.neap_range_m)
    return None


class TidalStreams(Field):
    def __init__(self, table: TideTable, high_water: datetime, share: float | None) -> None:
        """`share` is as `springs_share` gives it. With None, the tide is half way."""
        self.name, self._high_s = table.name, high_water.timestamp()
        self.start_s, self.end_s = (self._high_s + side * 1.5 * TIDE_H * 3600 for side in (-1, 1))
        lats, lons = np.array([(each.lat, each.lon) for each in table.positions]).T
        self._origin = table.positions[0]
        lons = lons[0] + wrap180(lons - lons[0])
        self.area = Area(*map(float, (lats.min(), lats.max(), lons.min(), lons.max())))
        self._points_m = flat_offsets_m(self._origin, lats, lons)

        rise_ms = (0.5 if share is None else share) * (table.springs_ms - table.neaps_ms)
        day_ms = table.neaps_ms + rise_ms
        day_ms[(day_ms * table.springs_ms.conj()).real < 0] = 0  # a tide far below neaps
        hours = np.concatenate([table.hours + n * TIDE_H for n in (-1, 0, 1)])
        steps_h = np.linspace(-TIDE_H / 2, TIDE_H / 2, STEPS + 1)
        thrice = np.tile(day_ms, (3, 1))
        by_step = pchip(hours, thrice.real, steps_h) + 1j * pchip(hours, thrice.imag, steps_h)
        self._hours, self._gaps_h = hours, np.diff(hours)

        count = len(lats)
        system = np.ones((count + 1, count + 1))
        system[:count, :count], system[count, count] = self._apart_m(self._points_m), 0
        self._weights = np.linalg.solve(system, np.vstack([by_step.T, np.zeros(STEPS + 1)]))

    def hours_from_high_water(self, time_s: Array) -> Array:
        """From the nearest one."""
        return ((time_s - self._high_s) / 3600 + TIDE_H / 2) % TIDE_H - TIDE_H / 2

    def why_unknown(self, lat: float, lon: float, time_s: float) -> str | None:
        if not self.start_s <= time_s <= self.end_s:
            return f"high water was given for {self.time_text(self._high_s)}, which is another day"
        off_m = self._apart_m(flat_offsets_m(self._origin, np.array([lat]), np.array([lon]))).min()
        if off_m > REACH_M:
            return f"the nearest point of {self.name} is {off_m / NAUTICAL_MILE_M:.0f} nm away"
        if np.isnan(self.at(lat, lon, time_s)):
            return f"{self.name} lacks hour {self.hours_from_high_water(np.array(time_s)):+.1f}"
        return None

    def _velocities(self, lat: Array, lon: Array, time_s: Array) -> Vectors:
        hour = self.hours_from_high_water(time_s)
        at = (hour / TIDE_H + 0.5) * STEPS
        step = np.minimum(at.astype(np.intp), STEPS - 1)
        apart_m = self._apart_m(flat_offsets_m(self._origin, lat, lon))
        weights = np.ascontiguousarray(self._weights[:, step.min() : step.max() + 2])
        by_step = (apart_m @ weights[:-1].view(float)).view(complex) + weights[-1]
        before, after = (by_step[np.arange(len(lat)), step - step.min() + n] for n in (0, 1))
        gap_h = np.minimum(
            *(self._gaps_h[self._hours.searchsorted(hour + e) - 1] for e in (-1e-6, 1e-6))
        )
        known = (gap_h <= LONGEST_GAP_H) & (apart_m.min(axis=1) <= REACH_M)
        return np.where(known, before + (at - step) * (after - before), UNKNOWN)

    def _apart_m(self, places_m: Vectors) -> Array:
        return np.abs(places_m[:, None] - self._points_m)
