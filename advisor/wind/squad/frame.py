"""The course seen from the boat, looking upwind, and our own place and wind in it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import atan2, cos, degrees, hypot, radians, sin

import numpy as np

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS, Array, wrap180
from advisor.instruments import BoatState, WindTrack
from advisor.wind.forecast.forecast import HORIZONS_S
from advisor.wind.forecast.kriging import TARGET_WIDTHS_S
from advisor.wind.squad.blocks import EDGES_S, Blocks, offsets_m
from advisor.wind.squad.model import Spots

BOARD_S = 90.0  # a boat holds its board about this long; after that it may be on either side
SLOWEST_MS = 0.5
AGREE_DEG = 15.0  # a station this close to our own wind has a say in which way the air moves


@dataclass(frozen=True, slots=True)
class UpwindFrame:
    origin: Position
    from_deg: float  # of the wind over the ground
    wind_ms: float

    @classmethod
    def of(
        cls, origin: Position, boat: BoatState, own: Blocks, others: Sequence[Blocks]
    ) -> UpwindFrame:
        own_deg, own_kn = _recent(own)
        turns_deg = [wrap180(_recent(blocks)[0] - own_deg) for blocks in others]
        from_deg = own_deg + float(np.mean([0, *(t for t in turns_deg if abs(t) < AGREE_DEG)]))
        # The true wind is over the water, and the water carries it along.
        set_rad, drift_kn = radians(boat.set_deg or 0.0), boat.drift_kn or 0.0
        east_kn = own_kn * sin(radians(from_deg)) - drift_kn * sin(set_rad)
        north_kn = own_kn * cos(radians(from_deg)) - drift_kn * cos(set_rad)
        wind_ms = max(hypot(east_kn, north_kn) * KNOT_MS, SLOWEST_MS)
        return cls(origin, degrees(atan2(east_kn, north_kn)), wind_ms)

    def place_m(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        """Metres upwind of the boat, and to her right looking upwind."""
        east_m, north_m = offsets_m(self.origin, lat, lon)
        east, north = sin(radians(self.from_deg)), cos(radians(self.from_deg))
        return east_m * east + north_m * north, east_m * north - north_m * east

    def spots(self, blocks: Blocks) -> Spots:
        return Spots(*self.place_m(blocks.lat, blocks.lon), -blocks.age_s, blocks.width_s)

    def path(self, boat: BoatState) -> Spots:
        """Where the boat is likely to be at each horizon of the forecast."""
        speed_ms = 0.0 if boat.cog_deg is None else (boat.sog_kn or 0.0) * KNOT_MS
        off_rad = radians((boat.cog_deg or 0.0) - self.from_deg)
        upwind_m = speed_ms * cos(off_rad) * HORIZONS_S
        right_m = speed_ms * sin(off_rad) * BOARD_S * -np.expm1(-HORIZONS_S / BOARD_S)
        return Spots(upwind_m, right_m, HORIZONS_S, TARGET_WIDTHS_S)


def _recent(blocks: Blocks) -> tuple[float, float]:
    """The mean direction and speed, mostly of the last five minutes."""
    weights = blocks.count / (1 + (blocks.age_s / 300) ** 2)
    deg = np.angle(weights @ np.exp(1j * np.radians(blocks.twd_deg)), deg=True)
    return float(deg), float(weights @ np.nan_to_num(blocks.tws_kn) / weights.sum())


def own_blocks(track: WindTrack, wake: Array) -> Blocks:
    """Our own masthead's blocks. `wake` has rows of time, latitude and longitude, oldest first."""
    kept = min(int(EDGES_S[-1]), round(track.t_s - wake[0, 0]) + 1)
    twd_deg, tws_kn = track.twd_deg[-kept:][::-1], track.tws_kn[-kept:][::-1]
    heard = np.isfinite(twd_deg + tws_kn)
    firsts = EDGES_S[:-1][EDGES_S[:-1] < len(heard)]
    columns = np.array([np.ones(len(heard)), np.arange(len(heard)), twd_deg, tws_kn])
    sums = np.add.reduceat(np.where(heard, columns, 0.0), firsts, axis=1)
    used = sums[0] > 0
    count = sums[0, used]
    age_s, twd_deg, tws_kn = sums[1:, used] / count
    lat = np.interp(track.t_s - age_s, wake[:, 0], wake[:, 1])
    lon = np.interp(track.t_s - age_s, wake[:, 0], np.unwrap(wake[:, 2], period=360))
    width_s = np.diff(EDGES_S)[: len(firsts)][used].astype(float)
    return Blocks(age_s, width_s, count, lat, lon, twd_deg, tws_kn, np.zeros(len(count)))
