"""A velocity prediction program: the boat's steady speeds, laid out as a polar.

The forces are solved by track through the water. A polar's angles are off the bow, so leeway is
taken off each. A polar cannot show that pinching adds leeway, and would send the boat too high:
inside the best beat its speeds are therefore cut by the ground that the extra leeway loses.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.units import KNOT_MS, Array
from advisor.errors import UserError
from advisor.planning.physics.boat import Boat
from advisor.planning.physics.forces import Forces
from advisor.planning.physics.rig import smoothstep
from advisor.planning.physics.steady import sail_steadily
from advisor.polar import Polar
from advisor.polar.pchip import pchip

TWS_KN = np.array([4.0, 6, 8, 10, 12, 14, 16, 18, 20, 22, 25])
TWA_DEG = np.concatenate([[0], np.arange(26.0, 50, 2), np.arange(50.0, 181, 5)])
TRACK_DEG = np.concatenate([np.arange(28.0, 60), np.arange(60.0, 181, 5)])
WIDEST_BEAT_DEG = 75.0  # of track: a boat that does best wider than this is not beating
NO_GO_VMG = 0.9  # pinching is given up once it has cost a tenth of the best VMG
SURFING_FROM_KN, SURFING_FULL_KN = 6.0, 11.0  # waves big enough to ride come with the wind


@dataclass(frozen=True, slots=True)
class Curve:
    """One wind's steady sailing, at each track that can be sailed."""

    tws_kn: float
    track_deg: Array
    speed_kn: Array
    leeway_deg: Array
    heel_deg: Array
    power: Array
    reef: Array

    @property
    def twa_deg(self) -> Array:
        return self.track_deg - self.leeway_deg

    @property
    def vmg_kn(self) -> Array:
        return np.asarray(self.speed_kn * np.cos(np.radians(self.track_deg)))

    @property
    def beat(self) -> int:
        """The index of the best way to windward."""
        return int(self.vmg_kn.argmax())


def predict(boat: Boat, tws_kn: Array = TWS_KN, tracks_deg: Array = TRACK_DEG) -> list[Curve]:
    """A curve for each wind. Raises UserError if forces do not balance or the boat cannot beat."""
    wind_kn, track_deg = (grid.ravel() for grid in np.meshgrid(tws_kn, tracks_deg, indexing="ij"))
    best = np.zeros((5, len(wind_kn)))
    for spinnaker in {False, boat.spec.sails.spinnaker_m2 > 0}:
        cells = np.flatnonzero(track_deg >= (WIDEST_BEAT_DEG if spinnaker else 0))
        speed_ms, leeway_rad, heel_rad, trim = sail_steadily(
            Forces(boat, spinnaker), wind_kn[cells] * KNOT_MS, np.radians(track_deg[cells])
        )
        found = np.array(
            [speed_ms / KNOT_MS, *np.degrees([leeway_rad, heel_rad]), trim.power, trim.reef]
        )
        faster = found[0] > best[0, cells]
        best[:, cells[faster]] = found[:, faster]
    best[0] += _surfing_kn(boat, wind_kn, track_deg) * (best[0] > 0)
    by_wind = best.reshape(5, len(tws_kn), -1).swapaxes(0, 1)
    return [
        _curve(boat, float(wind), tracks_deg, rows)
        for wind, rows in zip(tws_kn, by_wind, strict=True)
    ]


def as_polar(curves: list[Curve]) -> Polar:
    """The force model's own polar."""
    return polar_of(curves, [_column_kn(curve) for curve in curves])


def polar_of(curves: list[Curve], columns_kn: list[Array]) -> Polar:
    """A polar from each curve's speeds at `TWA_DEG`."""
    table_kn = np.column_stack(columns_kn)
    # A zero between two winds' speeds would be read as a hole, so the no-go zone only widens
    # away from the wind in which it is narrowest.
    edges = (table_kn > 0).argmax(axis=0)
    for side in (edges[edges.argmin() :], edges[edges.argmin() :: -1]):
        side[:] = np.maximum.accumulate(side)
    table_kn[np.arange(len(TWA_DEG))[:, None] < edges] = 0
    return Polar([curve.tws_kn for curve in curves], TWA_DEG, table_kn.round(2))


def _surfing_kn(boat: Boat, tws_kn: Array, track_deg: Array) -> Array:
    """A measured allowance for riding waves: nearly all of it on a broad reach, none abeam."""
    along_waves = np.tanh(2 * np.maximum(-np.cos(np.radians(track_deg)), 0)) / np.tanh(2)
    waves = smoothstep(tws_kn, SURFING_FROM_KN, SURFING_FULL_KN)
    return np.asarray(boat.spec.crew.surfing_kn * waves * along_waves)


def _curve(boat: Boat, tws_kn: float, tracks_deg: Array, rows: Array) -> Curve:
    first = int(np.flatnonzero(np.append(0, rows[0]) == 0)[-1])
    if first >= np.searchsorted(tracks_deg, WIDEST_BEAT_DEG):
        raise cannot_beat(boat, tws_kn)
    return Curve(tws_kn, tracks_deg[first:], *rows[:, first:])


def cannot_beat(boat: Boat, tws_kn: float) -> UserError:
    cure = "sail areas and keel_area_m2" if tws_kn < 10 else "crew, beam, draft and sail areas"
    return UserError(
        f"{boat.name}: as described, this boat cannot sail to windward in {tws_kn:g} kn. "
        f"Check its kind, displacement, {cure}."
    )


def _column_kn(curve: Curve) -> Array:
    beat, twa_deg, vmg_kn = curve.beat, curve.twa_deg, curve.vmg_kn
    speed_kn, off_bow = curve.speed_kn.copy(), np.cos(np.radians(twa_deg))
    speed_kn[:beat] = speed_kn[beat] * vmg_kn[:beat] / vmg_kn[beat] * off_bow[beat] / off_bow[:beat]
    first = int(np.argmax(vmg_kn >= NO_GO_VMG * vmg_kn[beat]))
    rising_deg, kept = np.unique(twa_deg[first:], return_index=True)
    return np.where(rising_deg[0] <= TWA_DEG, pchip(rising_deg, speed_kn[first:][kept], TWA_DEG), 0)
