"""An outing at one value a second, worked out again with the calibration known at its end.

Aboard, calibration starts neutral and improves with each tack. Ashore there is no need to live
with that: each second is taken back to what the sensors said, and corrected afresh. If a sensor
changed on the way, each part of the outing has the last calibration that held for it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from advisor.common.geo import Position, Vectors, vector
from advisor.common.units import KNOT_MS, Array, wrap180
from advisor.instruments.corrections import Corrections, add_headwind
from replay.debrief import series
from replay.debrief.sailed.collect import Replayed
from replay.debrief.sailed.heading_wind import BOTH_TACKS_S, LEAST_KN, wind_from_courses
from replay.debrief.series import Mask

MAX_GAP_S = 12.0  # a longer silence is left as a gap
MAX_TURN_S = 60.0  # the wind is drawn straight across a turn, in which the masthead lies
SHIFT_S = 15  # wind changes quicker than this are the mast's motion, or too brief to steer to
SPEED_LAG_S = 8  # boat speed answers to the wind of about this long before
FULL_SIDE_DEG = 20.0  # nearer dead up or down wind than this, the boat is partly on each tack
LEAST_SENSED = 0.02  # of the outing: with less wind than this, the boat has no sensor
MOSTLY = 0.25  # the GPS stood in for log or compass for less than this share of the time
STRAY_FIX_M = 300.0  # from the middle of its neighbours: no boat does that in a few seconds


@dataclass(frozen=True)
class Track:
    """Index 0 is `start_s` on the replay's clock."""

    start_s: float
    start_unix_s: float | None
    origin: Position | None  # None if there was never a fix, and `place_m` is dead reckoning
    place_m: Vectors
    lat: Array
    lon: Array
    sog_kn: Array
    heading_deg: Array
    leeway_deg: Array
    stw_kn: Array
    twa_deg: Array
    tws_kn: Array
    twd_deg: Array
    heel_deg: Array
    log_scale: Array  # the final calibration's speed over that published at the time
    motoring: Mask
    wind_is_guessed: bool = False  # there was no wind sensor, and it is judged from the courses
    feels_tide: bool = False  # it had a log and a compass, so its way is through the water

    def __len__(self) -> int:
        return len(self.stw_kn)

    @cached_property
    def wind_deg(self) -> Array:
        """The wind direction without its noise, unwrapped."""
        smooth_deg = series.smooth_direction(self.twd_deg, SHIFT_S)
        return series.unwrapped(np.where(np.isfinite(self.twd_deg), smooth_deg, np.nan))

    @cached_property
    def sensed_wind_deg(self) -> Array:
        """The same, but unknown wherever it is only judged from the courses."""
        return np.where(np.isfinite(self.lagged_tws_kn), self.wind_deg, np.nan)

    @cached_property
    def lagged_tws_kn(self) -> Array:
        """The wind speed that the boat's speed answers to."""
        earlier = np.maximum(np.arange(len(self)) - SPEED_LAG_S, 0)
        return series.smooth(self.tws_kn, 2 * SPEED_LAG_S + 1)[earlier]

    @cached_property
    def sidedness(self) -> Array:
        """From -1, fully on port tack, to 1. Unlike a tracker aboard, it has no lag."""
        abeam = series.smooth(np.sin(np.radians(self.twa_deg)), SHIFT_S)
        return np.asarray(np.clip(abeam / np.sin(np.radians(FULL_SIDE_DEG)), -1, 1))

    @cached_property
    def side(self) -> Array:
        """1 on starboard tack and -1 on port."""
        return np.sign(self.sidedness)

    @cached_property
    def way_ms(self) -> Vectors:
        """Velocity through the water."""
        course_deg = self.heading_deg + self.leeway_deg
        return np.asarray(self.stw_kn * KNOT_MS * vector(course_deg))

    def sailed_m(self, part: slice) -> float:
        """The distance sailed: over the ground where that is known."""
        speed_kn = np.where(np.isfinite(self.sog_kn[part]), self.sog_kn[part], self.stw_kn[part])
        return float(np.nansum(speed_kn) * KNOT_MS)


def build_track(replayed: Replayed, rough_twd_deg: float | None = None) -> Track:
    """`rough_twd_deg` says which end of the course was upwind, for a boat with no wind sensor."""
    seen = _recalibrated(replayed)
    t_s = seen["t_s"]
    grid_s = t_s[0] + np.arange(round(t_s[-1] - t_s[0]) + 1, dtype=float)

    def even(values: Array, max_gap_s: float = MAX_GAP_S) -> Array:
        return series.resample(t_s, values, grid_s, max_gap_s)

    def even_deg(deg: Array, max_gap_s: float = MAX_GAP_S) -> Array:
        return even(series.unwrapped(deg), max_gap_s)

    heading_deg, read_deg = even_deg(seen["heading_deg"]), even_deg(seen["twa_deg"])
    believed_deg = np.where(seen["turning"] > 0, np.nan, seen["heading_deg"] + seen["twa_deg"])
    twd_deg = even_deg(believed_deg, MAX_TURN_S)
    twd_deg = np.where(np.isfinite(twd_deg + read_deg), twd_deg, heading_deg + read_deg)
    twa_deg = wrap180(np.where(np.isfinite(twd_deg + heading_deg), twd_deg - heading_deg, read_deg))
    origin, place_m = _places(seen["lat"], seen["lon"])
    fixed = np.where(np.isfinite(place_m), 0.0, np.nan)
    offset_s = series.median(seen["unix_s"] - t_s)
    track = Track(
        start_s=float(t_s[0]),
        start_unix_s=None if np.isnan(offset_s) else float(round(t_s[0] + offset_s)),
        origin=origin,
        place_m=np.asarray(even(place_m.real + fixed) + 1j * even(place_m.imag + fixed)),
        lat=even(seen["lat"] + fixed),
        lon=wrap180(even_deg(seen["lon"] + fixed)),
        sog_kn=even(seen["sog_kn"]),
        heading_deg=heading_deg % 360,
        leeway_deg=np.nan_to_num(even(seen["leeway_deg"])),
        stw_kn=even(seen["stw_kn"]),
        twa_deg=twa_deg,
        tws_kn=even(seen["tws_kn"]),
        twd_deg=twd_deg % 360,
        heel_deg=even(seen["heel_deg"]),
        log_scale=even(seen["log_scale"], np.inf),
        motoring=even(seen["motoring"]) > 0.5,
        feels_tide=bool(
            origin and series.mean(seen["stw_from_gps"] + seen["heading_from_gps"]) < MOSTLY
        ),
    )
    sensed = np.isfinite(seen["twa_deg"]) & (seen["wind_from_tacks"] == 0)
    if sensed.mean() < LEAST_SENSED:
        track = _with_guessed_wind(track, rough_twd_deg)
    elif (
        lost := np.isnan(twd_deg) & (track.stw_kn > LEAST_KN) & np.isfinite(heading_deg)
    ).sum() > MAX_TURN_S / 2:
        guessed = _with_guessed_wind(track, series.mean_direction(twd_deg))  # so the legs go on
        track = replace(
            track,
            twd_deg=np.where(lost, guessed.twd_deg, track.twd_deg),
            twa_deg=np.where(lost, guessed.twa_deg, track.twa_deg),
            tws_kn=np.where(lost, np.nan, track.tws_kn),
        )
    return track if origin else replace(track, place_m=_dead_reckoning(track.way_ms))


def _with_guessed_wind(track: Track, rough_twd_deg: float | None) -> Track:
    heading_deg, stw_kn, heel_deg = (
        x[None] for x in (track.heading_deg, track.stw_kn, track.heel_deg)
    )
    twd_deg = wind_from_courses(heading_deg, stw_kn, BOTH_TACKS_S, heel_deg, rough_twd_deg).twd_deg
    return replace(
        track,
        twd_deg=twd_deg % 360,
        twa_deg=wrap180(twd_deg - track.heading_deg),
        tws_kn=np.full(len(track), np.nan),
        wind_is_guessed=bool(np.isfinite(twd_deg).any()),
    )


def _recalibrated(replayed: Replayed) -> dict[str, Array]:
    seen, changes_s = dict[str, Array](), replayed.columns["changed_s"]
    for changed_s in np.unique(changes_s):
        part = {name: column[changes_s == changed_s] for name, column in replayed.columns.items()}
        for name, column in _with_last_correction(part, replayed.corrections).items():
            seen.setdefault(name, np.empty(len(changes_s)))[changes_s == changed_s] = column
    return seen


def _with_last_correction(
    seen: dict[str, Array], corrections: list[Corrections]
) -> dict[str, Array]:
    final = corrections[int(seen["correction"][-1])]
    by_compass = 1 - seen["heading_from_gps"]
    seen["log_scale"] = np.ones(len(by_compass))
    group = 2 * seen["correction"] + seen["stw_from_gps"]
    for key in np.unique(group):
        rows, then, now = group == key, corrections[int(key) // 2], final
        if key % 2:
            then, now = replace(then, log_factor=1.0), replace(now, log_factor=1.0)
        tws_kn, twa_deg, stw_kn = (seen[name][rows] for name in ("tws_kn", "twa_deg", "stw_kn"))
        tws_kn, twa_deg, _ = now.from_raw(*then.to_raw(tws_kn, twa_deg, stw_kn))
        seen["tws_kn"][rows] = tws_kn
        seen["twa_deg"][rows] = np.where(np.isfinite(twa_deg), twa_deg, seen["twa_deg"][rows])
        seen["log_scale"][rows] = then.log_factor / now.log_factor
        read_deg = published_deg = seen["heading_deg"][rows]
        for _ in range(3):  # deviation changes slowly with heading, so this converges at once
            read_deg = read_deg + published_deg - then.heading_deg(read_deg, 0.0, by_compass[rows])
        seen["heading_deg"][rows] = now.heading_deg(read_deg, 0.0, by_compass[rows])
    seen["stw_kn"] *= seen["log_scale"]
    awa_deg, _ = add_headwind(seen["twa_deg"], seen["tws_kn"], seen["stw_kn"])
    seen["leeway_deg"] = by_compass * final.slip_deg(awa_deg, seen["stw_kn"], seen["heel_deg"])
    return seen


def _places(lat: Array, lon: Array) -> tuple[Position | None, Vectors]:
    """Metres from a fix in the middle of the outing, without the stray ones."""
    place_m = np.full(len(lat), np.nan, dtype=complex)
    fixed = np.flatnonzero(np.isfinite(lat))
    if not len(fixed):
        return None, place_m
    middle = fixed[np.argsort(lat[fixed])[len(fixed) // 2]]
    origin = Position(float(lat[middle]), float(lon[middle]))
    offsets_m = np.array([complex(*origin.offset_m(Position(lat[i], lon[i]))) for i in fixed])
    sound = is_sound(offsets_m)
    place_m[fixed[sound]] = offsets_m[sound]
    return origin, place_m


def is_sound(fixes_m: Vectors) -> Mask:
    """Which of a run of fixes are not strays."""
    around = sliding_window_view(np.pad(fixes_m, 7, "reflect"), 15)
    middle_m = np.median(around.real, axis=1) + 1j * np.median(around.imag, axis=1)
    return np.asarray(np.abs(fixes_m - middle_m) < STRAY_FIX_M)


def _dead_reckoning(way_ms: Vectors) -> Vectors:
    return np.asarray(np.where(np.isfinite(way_ms), np.nancumsum(way_ms), np.nan))
