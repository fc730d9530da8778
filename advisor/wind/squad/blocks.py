"""Half an hour of one masthead's wind, as block means that lengthen with age."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import cos, radians, sin

import numpy as np

from advisor.common.geo import Position
from advisor.common.units import Array, wrap180

DEGREE_M = 111_195.0
BIN_S = 5
# The first few minutes are the air still on its way; the long blocks tell a station's bias.
EDGES_S = np.array([0, 10, 20, 35, 55, 80, 110, 145, 185, 235, 300, 400, 600, 1000, 1800])
KEPT_S = int(EDGES_S[-1])
_FIRST_BINS = EDGES_S[:-1] // BIN_S
_WIDTHS_S: Array = np.diff(EDGES_S).astype(float)
_BINS = KEPT_S // BIN_S
_SUMS = 10


def offsets_m(origin: Position, lat: Array, lon: Array) -> tuple[Array, Array]:
    """Metres east and north of `origin`. Flat earth is ample over a race course."""
    east_m = wrap180(lon - origin.lon) * DEGREE_M * cos(radians(origin.lat))
    return east_m, (lat - origin.lat) * DEGREE_M


@dataclass(frozen=True)
class Blocks:
    """One masthead's block means, newest first. Blocks with no reading are left out."""

    age_s: Array
    width_s: Array
    count: Array
    lat: Array
    lon: Array
    twd_deg: Array
    tws_kn: Array  # NaN where no speed was heard
    side: Array

    @cached_property
    def mean_twd_deg(self) -> float:
        return float(np.angle(self.count @ np.exp(1j * np.radians(self.twd_deg)), deg=True))

    @cached_property
    def shift_deg(self) -> Array:
        return wrap180(self.twd_deg - self.mean_twd_deg)

    @property
    def spread_deg(self) -> float:
        """The root mean square of the blocks' shifts."""
        return float(np.sqrt(self.shift_deg @ self.shift_deg / len(self.shift_deg)))


class Log:
    """A station's readings, as a ring buffer of sums over `BIN_S`: any rate costs the same."""

    def __init__(self) -> None:
        self._sums = np.zeros((_BINS, _SUMS))
        self._bins = np.full(_BINS, np.nan)  # which bin of all time each row holds

    def add(
        self, t_s: float, lat: float, lon: float, twd_deg: float, tws_kn: float | None, side: float
    ) -> None:
        which = t_s // BIN_S
        row = int(which) % _BINS
        if self._bins[row] != which:
            self._bins[row], self._sums[row] = which, 0.0
        east, twd = radians(lon), radians(twd_deg)
        speed = (0.0, 0.0) if tws_kn is None else (tws_kn, 1.0)
        self._sums[row] += (1.0, t_s, lat, cos(east), sin(east), cos(twd), sin(twd), side, *speed)

    def forget_since(self, t_s: float) -> None:
        self._bins[self._bins >= t_s // BIN_S] = np.nan

    def blocks(self, t_s: float) -> Blocks:
        wanted = t_s // BIN_S - np.arange(_BINS)
        rows = wanted.astype(int) % _BINS
        sums = np.add.reduceat(
            self._sums[rows] * (self._bins[rows] == wanted)[:, None], _FIRST_BINS
        )
        heard = sums[:, 0] > 0
        count, time, lat, lon_x, lon_y, twd_x, twd_y, side, speed, speeds = sums[heard].T
        return Blocks(
            age_s=t_s - time / count,
            width_s=_WIDTHS_S[heard],
            count=count,
            lat=lat / count,
            lon=np.degrees(np.arctan2(lon_y, lon_x)),
            twd_deg=np.degrees(np.arctan2(twd_y, twd_x)),
            tws_kn=speed / np.where(speeds > 0, speeds, np.nan),
            side=side / count,
        )
