"""The cost of one straight move over the ground, for many moves at once.

A move is sailed in the mean of the wind and current met along it. The boat steers so that
its way through the water and the current add up to the move. If that puts it on the other tack,
it first loses the turn's seconds, drifting. Tacks are 0 for starboard and 1 for port.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advisor.common.geo import Vectors
from advisor.common.units import KNOT_MS, Array, wrap180
from advisor.planning.race.conditions import Conditions
from advisor.polar.boat_model import BoatModel, ByWind, by_wind

Indices = NDArray[np.intp]

TACKS = ("starboard", "port")
BY_THE_LEE_DEG = 5.0  # this far past a dead run, the boat need not gybe
SETTLE_S = 20.0  # a moment's bearing away does not make a tack into a gybe
STALL_DEG = 4.0  # each time this much above its highest course, a move takes e times as long
SLOWEST_MS = 0.02
CRAB_ROUNDS, CRAB_MISS_RAD = 5, 1e-3
# Where along a move the weather is read. With the middle alone, routes hop from gust to gust.
SAMPLED = np.array([[1 / 6], [1 / 2], [5 / 6]])


@dataclass(frozen=True, slots=True, kw_only=True)
class RaceBoat(BoatModel):
    name: str
    highest_deg: ByWind  # the course nearest the wind that can be held
    warnings: tuple[str, ...] = ()


class States(NamedTuple):
    place: Vectors
    t_s: Array
    tack: Indices
    off_wind_deg: Array  # of late

    def taken(self, which: Indices | NDArray[np.bool_]) -> States:
        return States(
            self.place[which], self.t_s[which], self.tack[which], self.off_wind_deg[which]
        )


class Way(NamedTuple):
    time_s: Array  # infinite if the move cannot be made
    course_deg: Array  # through the water, off the wind; positive on starboard
    too_high_deg: Array


class Moves(NamedTuple):
    end: States
    gybed: NDArray[np.bool_]  # if it turned at all
    course_deg: Array
    too_high_deg: Array
    wind_ms: Vectors  # NaN where the weather is unknown


@dataclass(frozen=True, slots=True)
class Helm:
    boat: RaceBoat
    conditions: Conditions

    def sail(self, states: States, which: Indices, ends: Vectors) -> Moves:
        """The moves from each of `states[which]` to its end."""
        start = states.taken(which)
        run = ends - start.place
        wind, current = (each[which] for each in self.conditions.at(states.place, states.t_s))
        way = self._way(run, wind, current)
        tack, off_wind_deg, gybed, loss_s = self._turn(start, way, wind)
        if not self.conditions.uniform:
            able = np.isfinite(way.time_s)
            places = start.place[able] + SAMPLED * run[able]
            met = self.conditions.at(
                places, (start.t_s + loss_s)[able] + SAMPLED * way.time_s[able]
            )
            wind[able], current[able] = (each.mean(axis=0) for each in met)
        if not self.conditions.uniform or current.any():
            way = self._way(run - current * loss_s, wind, current)
            tack, off_wind_deg, gybed, loss_s = self._turn(start, way, wind)
        stall = np.exp(way.too_high_deg / STALL_DEG)
        t_s = np.nan_to_num(start.t_s + loss_s + way.time_s * stall, nan=np.inf, posinf=np.inf)
        end = States(ends, t_s, tack, off_wind_deg)
        return Moves(end, gybed, way.course_deg, way.too_high_deg, wind)

    def _turn(
        self, start: States, way: Way, wind: Vectors
    ) -> tuple[Indices, Array, NDArray[np.bool_], Array]:
        size_deg, tws_kn = np.abs(way.course_deg), np.abs(wind) / KNOT_MS
        tack = np.where(size_deg > 180 - BY_THE_LEE_DEG, start.tack, way.course_deg < 0)
        settled = np.minimum(way.time_s / SETTLE_S, 1)
        off_wind_deg = start.off_wind_deg + settled * (size_deg - start.off_wind_deg)
        gybed = start.off_wind_deg + off_wind_deg > 180
        return tack, off_wind_deg, gybed, self.boat.loss_s(tws_kn, gybed) * (tack != start.tack)

    @np.errstate(invalid="ignore")  # unknown weather is NaN
    def _way(self, run: Vectors, wind: Vectors, current: Vectors) -> Way:
        tws_kn, length_m = np.abs(wind) / KNOT_MS, np.abs(run)
        highest_deg = by_wind(self.boat.highest_deg, tws_kn)
        track_deg = np.angle(run * np.conj(-wind), deg=True)
        stream_ms = current * np.conj(run) / np.maximum(length_m, 1e-9)  # along, and to the left

        def speed_ms(crab_rad: Array) -> Array:
            course_deg = np.abs(wrap180(track_deg + np.degrees(crab_rad)))
            return self.boat.speed_ms(tws_kn, np.maximum(course_deg, highest_deg)) + 1e-9

        def miss_rad(crab_rad: Array) -> Array:
            return crab_rad + np.arcsin(np.clip(stream_ms.imag / speed_ms(crab_rad), -1, 1))

        crab_rad, held = np.zeros(len(run)), np.ones(len(run), bool)
        if stream_ms.imag.any():  # the angle to steer into the stream, by the secant method
            miss, slope = miss_rad(crab_rad), np.ones(len(run))
            for _ in range(CRAB_ROUNDS):
                step_rad, before = -miss / slope, miss
                crab_rad = crab_rad + step_rad
                miss = miss_rad(crab_rad)
                slope = np.maximum((miss - before) * step_rad / (step_rad**2 + 1e-18), 0.2)
            held = (np.abs(miss) < CRAB_MISS_RAD) & (np.abs(crab_rad) < np.pi / 2 - CRAB_MISS_RAD)
        made_good_ms = speed_ms(crab_rad) * np.cos(crab_rad) + stream_ms.real
        able = held & (made_good_ms > SLOWEST_MS)
        course_deg = wrap180(track_deg + np.degrees(crab_rad))
        time_s = np.where(able, length_m / np.maximum(made_good_ms, SLOWEST_MS), np.inf)
        return Way(time_s, course_deg, np.maximum(highest_deg - np.abs(course_deg), 0))


def on_either_tack(places: Vectors) -> States:
    """The states at the gun: each place on both tacks."""
    count = 2 * len(places)
    return States(np.repeat(places, 2), np.zeros(count), np.arange(count) % 2, np.full(count, 90.0))


def soonest(keys: Indices, t_s: Array) -> Indices:
    """For each key that has a finite time, the index of its least."""
    order = np.lexsort((t_s, keys))
    first = order[np.diff(keys[order], prepend=-1) != 0]
    return np.asarray(first[np.isfinite(t_s[first])])
