"""Reads a fleet's logs. Of each boat only the GPS track is used, so that all are measured alike."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from advisor.common.geo import WGS84, Position, Vectors, bearing_deg, vector
from advisor.common.units import KNOT_MS, Array
from advisor.config.logs import LogsConfig
from advisor.errors import UserError
from advisor.instruments.readings import ApparentWind, Fix, TrueWindAngle, TrueWindDirection
from advisor.messages import topics
from replay.debrief import series
from replay.debrief.calls.deferred import DeferredCalls
from replay.debrief.races.signals import Signals
from replay.debrief.sailed.collect import ASHORE_S, Collector
from replay.debrief.sailed.fixes import dated_readings
from replay.debrief.sailed.track import Track, is_sound
from replay.logs import Logs
from replay.player import prepare

MOST_BOATS = 120
FIX_EVERY_S = 0.45  # quicker fixes are passed over
MAX_GAP_S = 30.0  # trackers drop out; across a longer silence the track is unknown
LEAST_TOGETHER_S = 300
ALONE_S = 1800  # the last boat may still be racing this long after the others' logs have ended
LEAST_STEERAGE_KN = 0.5
SAME_WATER_M = 100_000.0


@dataclass(frozen=True, slots=True)
class BoatLog:
    name: str
    path: Path
    settings: LogsConfig
    unix_s: Array
    lat: Array
    lon: Array
    signals: Signals  # in Unix time
    has_wind: bool


@dataclass(frozen=True, slots=True)
class Session:
    """Boats afloat together. Every track has the same first second, length and origin."""

    origin: Position
    logs: list[BoatLog]
    tracks: list[Track]


def read_boats(paths: Sequence[Path], settings: LogsConfig, notes: list[str]) -> Iterator[BoatLog]:
    """Each boat of each file: a tracker's export may hold many. Raises UserError."""
    stems, taken = Counter(path.stem for path in paths), Counter[str]()
    for path in paths:
        names = Logs([path], settings).boat_names
        stem = path.stem if stems[path.stem] == 1 else f"{path.resolve().parent.name}/{path.stem}"
        for name in names if len(names) > 1 and len(paths) == 1 else [None]:
            own = settings.model_copy(update={"boat": name}) if name else settings
            logs = Logs([path], own)
            name = name or logs.boat_name or stem
            taken[name] += 1
            if taken.total() > MOST_BOATS:
                raise UserError(f"a fleet can have {MOST_BOATS} boats. Debrief it in parts.")
            log = _read(name if taken[name] == 1 else f"{name} ({taken[name]})", path, own, logs)
            notes += logs.notes if len(names) < 2 else ()
            if len(log.unix_s):
                yield log
            else:
                notes.append(f"{log.name} is left out: {path.name} has no positions with dates")


def _read(name: str, path: Path, settings: LogsConfig, logs: Logs) -> BoatLog:
    rows, has_wind, last_s = array("d"), False, -np.inf
    for t_s, unix_s, reading in dated_readings(logs):
        if isinstance(reading, Fix) and unix_s is not None and abs(unix_s - last_s) >= FIX_EVERY_S:
            rows.extend((unix_s, t_s, reading.lat, reading.lon))
            last_s = unix_s
        elif not has_wind:
            has_wind = isinstance(reading, ApparentWind | TrueWindAngle | TrueWindDirection)
    table, signals = np.frombuffer(rows).reshape(-1, 4), Signals()
    for t_s, event in logs.race_events if len(table) else ():
        unix_s, then_s = table[min(int(np.searchsorted(table[:, 1], t_s)), len(table) - 1), :2]
        signals.hear_event(t_s + unix_s - then_s, event, 0.0)
    if logs.start is not None and len(table):
        signals = _own_signals(path).shifted(series.median(table[:, 0] - table[:, 1]))
    table = table[np.argsort(table[:, 0], kind="stable")]
    return BoatLog(name, path, settings, table[:, 0], table[:, 2], table[:, 3], signals, has_wind)


def _own_signals(path: Path) -> Signals:
    """The timer and pings in an advisor's recording, which only its replay gives."""
    (advisor, logs), collector = prepare([path]), Collector()
    for t_s, message in DeferredCalls(advisor.config).replay(advisor, logs, lambda _: None):
        if message.name in (topics.START.name, topics.COURSE.name):
            collector.add(t_s, message, advisor.boat.correction)
    return collector.signals


def sessions(logs: list[BoatLog]) -> Iterator[Session]:
    """Each spell in which two or more boats were logging on the same water."""
    minutes = np.concatenate([np.empty(0), *(np.unique(log.unix_s // 60) for log in logs)])
    minutes, boats = np.unique(minutes, return_counts=True)
    together_s = 60 * minutes[boats > 1]
    for spell_s in np.split(together_s, np.flatnonzero(np.diff(together_s) > ASHORE_S) + 1):
        if len(spell_s) * 60 < LEAST_TOGETHER_S:
            continue
        last_s = max(log.unix_s[log.unix_s < spell_s[-1] + ALONE_S].max(initial=0) for log in logs)
        grid_s = np.arange(spell_s[0], max(spell_s[-1] + 60, last_s + 2))
        parts = [slice(*np.searchsorted(log.unix_s, grid_s[[0, -1]])) for log in logs]
        afloat = [
            (log, part) for log, part in zip(logs, parts, strict=True) if part.stop > part.start
        ]
        middles = sorted(
            (float(np.median(log.lat[p])), float(np.median(log.lon[p]))) for log, p in afloat
        )
        origin = Position(*middles[len(middles) // 2])
        tracks = [(log, _track(log, part, origin, grid_s)) for log, part in afloat]
        near = [pair for pair in tracks if series.median(np.abs(pair[1].place_m)) < SAME_WATER_M]
        if len(near) > 1:
            yield Session(origin, [log for log, _ in near], [track for _, track in near])


def _track(log: BoatLog, part: slice, origin: Position, grid_s: Array) -> Track:
    """Course and speed over the ground stand in for heading and speed. It has no wind yet."""
    lat, lon = log.lat[part], log.lon[part]
    to_deg, _, range_m = WGS84.inv(
        np.full_like(lon, origin.lon), np.full_like(lat, origin.lat), lon, lat
    )
    fixes_m: Vectors = vector(np.asarray(to_deg), np.asarray(range_m))
    sound = is_sound(fixes_m)
    east_m, north_m = (
        series.resample(log.unix_s[part][sound], x[sound], grid_s, MAX_GAP_S)
        for x in (fixes_m.real, fixes_m.imag)
    )
    way_ms = np.gradient(east_m) + 1j * np.gradient(north_m)
    sog_kn, unknown = np.abs(way_ms) / KNOT_MS, np.full(len(grid_s), np.nan)
    return Track(
        start_s=float(grid_s[0]),
        start_unix_s=float(grid_s[0]),
        origin=origin,
        place_m=np.asarray(east_m + 1j * north_m),
        lat=unknown,
        lon=unknown,
        sog_kn=sog_kn,
        heading_deg=np.where(sog_kn >= LEAST_STEERAGE_KN, bearing_deg(way_ms), np.nan),
        leeway_deg=np.zeros(len(grid_s)),
        stw_kn=sog_kn,
        twa_deg=unknown,
        tws_kn=unknown,
        twd_deg=unknown,
        heel_deg=unknown,
        log_scale=unknown,
        motoring=np.zeros(len(grid_s), dtype=bool),
    )
