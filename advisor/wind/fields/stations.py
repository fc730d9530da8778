"""Wind between measuring stations, and the folder of tables that they are read from.

Carrying a gradient on past the last station is worse than ignoring it: the Delft thesis on the
Laser's minimal-time path found leg times over 25 % wrong that way.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import cos, radians
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from advisor.common.as_typed import parse_degrees, parse_time
from advisor.common.cells import SPREADSHEET_1970_DAYS, SPREADSHEET_DAYS, is_blank, is_number
from advisor.common.geo import vector
from advisor.common.headings import KNOTS_PER, plain, read_heading
from advisor.common.textfile import read_text
from advisor.common.units import KNOT_MS, Array, wrap180
from advisor.errors import UserError
from advisor.wind.fields.field import UNKNOWN, Area, Field, Vectors, utc_text
from advisor.wind.records import MAX_BYTES, Sheet, cell_value

RANGES = {
    "t_s": (-1e10, 1e10),
    "lat": (-90, 90),
    "lon": (-180, 360),
    "twd_deg": (-360, 720),
    "tws_kn": (0, 200),
}
_NAMES = dict(zip(("time", "lat", "lon", "twd", "tws"), RANGES, strict=True)) | {"date": "date"}
MAX_TITLE_LINES, MAX_HEADING_CHARS = 200, 20_000
SUFFIXES = (".csv", ".tsv")
_HEADING = f"The first line should be {','.join(RANGES)}"

BRIDGED_S = 600.0  # readings this close are joined by a line; a shore station's come that seldom
LAYOUT_S = 60.0  # mark boats move, so the triangles are laid afresh this often
REACH_DEG = 0.2  # 12 miles: further from every station, their mean says nothing
LONGEST_STEP_DAYS = 0.045  # an hour; as seconds it would be over 20 readings a second
UNIX_FROM_S = 1e8  # smaller times are on the record's own clock


def read_stations(folder: Path) -> Stations:
    """Raises UserError."""
    try:
        paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES)
    except OSError as error:
        raise UserError(
            f"{folder}: cannot list this folder of stations ({error.strerror}). Check the path."
        ) from error
    stations = [_station(path) for path in paths if not path.name.startswith((".", "~"))]
    if not stations:
        raise UserError(f"{folder}: no .csv file here. Give a folder with one for each station.")
    return Stations(folder.resolve().name, stations)


def _station(path: Path) -> Station:
    text = read_text(path, "station record", MAX_BYTES)
    try:
        rows = np.fromiter(_rows(text), dtype=(float, len(RANGES)))
    except UserError as error:
        raise UserError(f"{path}: {error}") from error
    rows = rows[np.isfinite(rows).all(axis=1) & rows[:, 1:3].any(axis=1)]  # 0,0 is no fix
    if not len(rows):
        raise UserError(f"{path}: no row has a time, a position and a wind. Mend or remove it.")
    time_s, lat, lon, twd_deg, tws_kn = rows[np.unique(rows[:, 0], return_index=True)[1]].T.copy()
    is_serial = SPREADSHEET_DAYS[0] < time_s[0] < SPREADSHEET_DAYS[1] and len(time_s) > 1
    if is_serial and np.median(np.diff(time_s)) < LONGEST_STEP_DAYS:
        time_s = np.round((time_s - SPREADSHEET_1970_DAYS) * 86400)
    velocity_ms = -vector(twd_deg, tws_kn * KNOT_MS)
    return Station(path.stem, time_s, lat, lon, velocity_ms)


def _rows(text: str) -> Iterator[list[float]]:
    lines = text.split("\n")
    top = next((n for n, line in enumerate(lines[:MAX_TITLE_LINES]) if _names_wind(line)), None)
    if top is None:
        raise UserError(f"no heading found. {_HEADING}")
    sheet = Sheet(lines, top)
    try:
        places, unit_kn = _columns(sheet)
    except UserError as error:
        raise UserError(f"line {top + 1}: {error}") from error

    def read(cells: list[str]) -> list[float]:
        time = " ".join(cells[places[name]] for name in ("date", "t_s") if name in places)
        lat, lon = (_degrees(cells[places[name]], name) for name in ("lat", "lon"))
        twd_deg, speed = (
            cell_value(cells[places[n]], n, *RANGES[n]) for n in ("twd_deg", "tws_kn")
        )
        return [_time_s(time), lat, lon, twd_deg, speed * unit_kn]

    return sheet.rows(read)


def _names_wind(line: str) -> bool:
    cells = re.split("[,;\t|]", line[:MAX_HEADING_CHARS])
    return len(cells) > 1 and any(read_heading(cell).quantity == "twd" for cell in cells)


def _columns(sheet: Sheet) -> tuple[dict[str, int], float]:
    """The place of each column by its plain name, and the knots in the speed's unit."""
    found: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for place, name in enumerate(sheet.names):
        if (heading := read_heading(name)).quantity in _NAMES:
            found[_NAMES[heading.quantity]].append((heading.rank, place))
    if "t_s" not in found and "date" in found:
        found["t_s"] = found.pop("date")
    for name in RANGES:
        ranks = sorted(rank for rank, _ in found[name])
        if not ranks or ranks[:1] == ranks[1:2]:
            raise UserError(f"the heading needs {name}, once. {_HEADING}")
    places = {name: min(ranked)[1] for name, ranked in found.items()}
    direction, speed = (sheet.with_units[places[name]] for name in ("twd_deg", "tws_kn"))
    if read_heading(direction).north == "magnetic" or read_heading(direction).unit == "rad":
        raise UserError(f"{direction[:40]!r} must be in degrees true. Convert it.")
    unit = read_heading(speed).unit or ("kn" if plain(speed) == "tws" else None)
    if unit not in KNOTS_PER:
        raise UserError(f"{speed[:40]!r} names no unit. Add (kn), (m/s), (km/h) or (mph) to it.")
    return places, KNOTS_PER[unit]


def _time_s(cell: str) -> float:
    if not (is_number(cell) or is_blank(cell)):
        try:
            return parse_time(cell).timestamp()
        except (ValueError, OverflowError) as error:
            raise UserError(f"{cell.strip()[:30]!r} is no time: {error}.") from error
    return cell_value(cell, "t_s", *RANGES["t_s"])


def _degrees(cell: str, name: str) -> float:
    if not is_number(cell):
        with suppress(ValueError):
            return parse_degrees(cell, "NS" if name == "lat" else "EW")
    return cell_value(cell, name, *RANGES[name])


@dataclass(frozen=True, slots=True)
class Station:
    name: str
    time_s: Array  # rising
    lat: Array
    lon: Array
    velocity_ms: Vectors

    def velocity_at(self, time_s: Array) -> Vectors:
        """NaN while it was silent."""
        after = np.minimum(self.time_s.searchsorted(time_s), len(self.time_s) - 1)
        gap_s = self.time_s[after] - self.time_s[np.maximum(after - 1, 0)]
        heard = (gap_s <= BRIDGED_S) | (self.time_s[after] == time_s)
        values = np.interp(time_s, self.time_s, self.velocity_ms, UNKNOWN, UNKNOWN)
        return np.where(heard, values, UNKNOWN)


class Stations(Field):
    """Its times are those of the records' `t_s`, which need not be Unix times."""

    def __init__(self, name: str, stations: Sequence[Station]) -> None:
        self.name, self.stations = name, stations
        self.start_s = float(min(station.time_s[0] for station in stations))
        self.end_s = float(max(station.time_s[-1] for station in stations))
        self._lat0, self._lon0 = float(np.median(stations[0].lat)), float(stations[0].lon[0])
        lats = [float(np.median(station.lat)) for station in stations]
        lons = [self._lon0 + float(np.median(wrap180(s.lon - self._lon0))) for s in stations]
        self.area = Area(min(lats), max(lats), min(lons), max(lons))
        self._places = self._plane(np.array(lats), np.array(lons))
        self._layouts: dict[int, tuple[NDArray[np.intp], Any]] = {}

    def time_text(self, time_s: float) -> str:
        return utc_text(time_s) if self.start_s > UNIX_FROM_S else f"{time_s:.0f} s"

    def surrounds(self, lat: ArrayLike, lon: ArrayLike, time_s: float) -> NDArray[np.bool_]:
        """Whether places lie among the stations, rather than where their mean stands in."""
        places = self._plane(np.asarray(lat, float), np.asarray(lon, float))
        _, mesh = self._layout(int((time_s - self.start_s) // LAYOUT_S))
        if mesh is None:
            return np.zeros(places.shape, bool)
        return np.asarray(mesh.find_simplex(np.stack([places.real, places.imag], axis=-1)) >= 0)

    def _plane(self, lat: Array, lon: Array) -> Vectors:
        east = wrap180(lon - self._lon0) * cos(radians(self._lat0))
        return np.asarray(east + 1j * (lat - self._lat0))

    def _velocities(self, lat: Array, lon: Array, time_s: Array) -> Vectors:
        times_s, when = np.unique(time_s, return_inverse=True)
        readings = np.array([station.velocity_at(times_s) for station in self.stations])
        with np.errstate(invalid="ignore"):
            means = np.nansum(readings, axis=0) / np.isfinite(readings).sum(axis=0)
        readings = np.where(np.isfinite(readings), readings, means)
        places, velocities = self._plane(lat, lon), means[when]
        blocks = ((time_s - self.start_s) // LAYOUT_S).astype(int)
        for block in np.unique(blocks).tolist():
            heard, mesh = self._layout(block)
            if mesh is None:
                continue
            these = np.flatnonzero(blocks == block)
            points = np.column_stack([places[these].real, places[these].imag])
            triangle = mesh.find_simplex(points)
            these, points, triangle = (a[triangle >= 0] for a in (these, points, triangle))
            maps = mesh.transform[triangle]
            two = np.einsum("nij,nj->ni", maps[:, :2], points - maps[:, 2])
            weights = np.column_stack([two, 1 - two.sum(axis=1)])
            corners = readings[heard[mesh.simplices[triangle]], when[these, None]]
            velocities[these] = (weights * corners).sum(axis=1)
        near = np.abs(places[:, None] - self._places).min(axis=1) <= REACH_DEG
        return np.where(near, velocities, UNKNOWN)

    def _layout(self, block: int) -> tuple[NDArray[np.intp], Any]:
        """The stations heard in that minute, and their triangles if they have any."""
        from scipy.spatial import Delaunay, QhullError

        if block not in self._layouts:
            at_s = np.array([min(self.start_s + (block + 0.5) * LAYOUT_S, self.end_s)])
            heard = np.flatnonzero([np.isfinite(s.velocity_at(at_s)[0]) for s in self.stations])
            fixes = [
                (s, s.time_s.searchsorted(at_s[0]))
                for s in (self.stations[n] for n in heard.tolist())
            ]
            places = self._plane(*np.reshape([(s.lat[n], s.lon[n]) for s, n in fixes], (-1, 2)).T)
            try:
                mesh = Delaunay(np.column_stack([places.real, places.imag]))
            except (QhullError, ValueError):  # fewer than three, or all in a line
                mesh = None
            self._layouts[block] = heard, mesh
        return self._layouts[block]
