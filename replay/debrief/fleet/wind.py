"""The fleet's wind: as some boat measured it, else from the courses that all of them sailed.

Across the course it is judged from the fleet either way. Each moment, the wind that each boat's
course shows, and its speed, are set against how far left it is. The slopes of those lines are the
differences from side to side. If all the quick boats went left, the left will seem the windier.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from advisor.common.geo import bearing_deg, vector
from advisor.common.units import Array
from advisor.config import Config
from advisor.core import Advisor
from advisor.instruments import BoatState
from replay.debrief import series
from replay.debrief.fleet.boats import Session
from replay.debrief.fleet.vanes import Vanes
from replay.debrief.sailed.heading_wind import wind_from_courses
from replay.debrief.series import Mask
from replay.logs import Logs
from replay.player import play

MOST_SENSORS = 4  # each costs a replay, and more add little
MEAN_S = 45  # about as long as a shift takes to cross a fleet
MAX_GAP_S = 60.0
ONE_BOAT_S = 180  # the mean of fewer boats' courses must be longer, to be of the wind
LEAST_BOATS = 5  # with fewer, a side cannot be told from the boats that were on it
LEAST_SEEN = 0.4  # of a leg
SLOPE_S = 180
CLOSE_M = 100.0  # the slope is shrunk as if every boat also stood this far off, and saw none


@dataclass(frozen=True, slots=True)
class MeasuredWind:
    name: str
    unix_s: Array
    twd_deg: Array
    tws_kn: Array


@dataclass(frozen=True, slots=True)
class FleetWind:
    """A value a second."""

    twd_deg: Array  # unwrapped
    tws_kn: Array
    measured_by: list[str]  # empty if it is all from the courses
    is_measured: Mask
    vanes_deg: Array  # [boat][second]: the wind that each boat's course shows

    def is_seen(self, part: slice) -> bool:
        """Whether it was measured or read from the courses then, and not carried over."""
        vanes = np.isfinite(self.vanes_deg[:, part]).any(axis=0)
        return bool((self.is_measured[part] | vanes).mean() > LEAST_SEEN)


@dataclass(frozen=True, slots=True)
class Across:
    """What each boat had of the wind over one leg, by [boat][second], against the fleet's."""

    veer_deg: Array
    pressure: Array  # as a share of boat speed
    left_veer_deg: float | None  # on the fleet's left against its right, looking along the leg
    left_faster_pct: float | None


def measure_wind(name: str, logs: Logs, config: Config) -> MeasuredWind:
    rows: list[tuple[float, float, float]] = []

    def note(boat: BoatState) -> None:
        if boat.utc and boat.twd_deg is not None and not (boat.turning or boat.wind_from_tacks):
            rows.append((boat.utc.timestamp(), boat.twd_deg, boat.tws_kn or np.nan))

    advisor = Advisor(config)
    advisor.sample_only(note)
    for _ in play(advisor, logs):
        pass
    return MeasuredWind(name, *np.array(sorted(rows)).reshape(-1, 3).T)


def rough_wind(
    session: Session, measured: Sequence[MeasuredWind], rough_deg: float | None
) -> FleetWind:
    """Where nobody measured it, from all the sailing, racing or not."""
    tracks = session.tracks
    grid_s = tracks[0].start_s + np.arange(len(tracks[0]), dtype=float)
    directions, speeds_kn, names = np.zeros(len(grid_s), complex), [], []
    for wind in measured:
        twd_deg = series.resample(wind.unix_s, series.unwrapped(wind.twd_deg), grid_s, MAX_GAP_S)
        if np.isfinite(twd_deg).any():
            directions += np.nan_to_num(vector(twd_deg))
            speeds_kn.append(series.resample(wind.unix_s, wind.tws_kn, grid_s, MAX_GAP_S))
            names.append(wind.name)
    measured_deg = np.where(directions != 0, bearing_deg(directions), np.nan)
    sailed = wind_from_courses(
        np.array([track.heading_deg for track in tracks]),
        np.array([track.sog_kn for track in tracks]),
        _window_s(len(tracks)),
        rough_deg=series.mean_direction(measured_deg) if names else rough_deg,
    )
    measured_deg = series.smooth_direction(measured_deg, MEAN_S)
    twd_deg = series.unwrapped(
        np.where(np.isfinite(measured_deg), measured_deg, sailed.twd_deg) % 360
    )
    tws_kn = series.pooled(np.array(speeds_kn).reshape(-1, len(grid_s)), MEAN_S)
    return FleetWind(twd_deg, tws_kn, names, np.isfinite(measured_deg), sailed.vanes_deg)


def fleet_wind(rough: FleetWind, vanes: Vanes) -> FleetWind:
    sailed_deg = vanes.wind_deg(rough.twd_deg, _window_s(len(rough.vanes_deg)))
    twd_deg = np.where(rough.is_measured, rough.twd_deg, sailed_deg)
    return replace(rough, twd_deg=twd_deg, vanes_deg=vanes.about(twd_deg))


def _window_s(boats: int) -> int:
    return max(round(ONE_BOAT_S / boats), MEAN_S)


def across_course(left_m: Array, veer_deg: Array, speed_kn: Array) -> Across:
    """All are [boat][second], and unknown where a boat was not sailing steadily on this leg."""
    enough = np.isfinite(speed_kn).any(axis=1).sum() >= LEAST_BOATS
    if not enough:
        return Across(np.zeros(left_m.shape), np.ones(left_m.shape), None, None)
    left_m = left_m - series.pooled(left_m, 1)
    apart_m = 2 * series.mean(np.abs(left_m))
    veer, pressure = (_slope(left_m, x) for x in (veer_deg, np.log(np.maximum(speed_kn, 0.1))))
    weights = np.nansum(left_m**2, axis=0) + 1e-9
    return Across(
        veer_deg=np.nan_to_num(veer * left_m),
        pressure=np.exp(np.nan_to_num(pressure * left_m)),
        left_veer_deg=float(np.average(veer, weights=weights)) * apart_m
        if np.isfinite(veer_deg).any()
        else None,
        left_faster_pct=100 * float(np.average(pressure, weights=weights)) * apart_m,
    )


def _slope(left_m: Array, values: Array) -> Array:
    values = values - series.pooled(values, 1)
    left_m = np.where(np.isfinite(values), left_m, np.nan)
    spread_m2 = series.pooled(left_m**2, SLOPE_S) + CLOSE_M**2
    return np.nan_to_num(series.pooled(left_m * values, SLOPE_S) / spread_m2)
