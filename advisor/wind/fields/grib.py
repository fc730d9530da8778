"""Surface wind and current from GRIB 1 and 2, decoded by ecCodes through pygrib."""

from __future__ import annotations

import mmap
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pygrib

from advisor.common.geo import vector
from advisor.common.units import Array
from advisor.errors import UserError
from advisor.wind.fields.field import Vectors
from advisor.wind.fields.gridded import Chart, Kind
from advisor.wind.fields.grids import CurvedGrid, Layout, x_axis

# By WMO number, because ecCodes has no name for some centres' currents.
PARTS = ("u", "v", "direction", "speed")
GRIB1 = {"wind": (33, 34, 31, 32), "current": (49, 50, 47, 48)}
GRIB2 = {"wind": (0, 2), "current": (10, 1)}  # discipline and category
GRIB2_NUMBERS = (2, 3, 0, 1)
LOCAL_TABLES_FROM = 128  # in these, numbers mean what the centre likes, so go by name
NAMES = {
    "wind": {"10u": "u", "10v": "v", "10wdir": "direction", "10si": "speed"},
    "current": {"ocu": "u", "ocv": "v", "ucurr": "u", "vcurr": "v", "uoe": "u", "von": "v"},
}
HIGHEST_WIND_M = 120  # the power law holds only in the surface layer

Slot = tuple[int, float]  # ensemble member and time


def read_grib(path: Path, kind: Kind) -> Iterator[Chart]:
    _check_whole(path)
    levels: dict[float, dict[Slot, dict[str, Any]]] = {}
    aloft, grids = set(), list[str]()
    with pygrib.open(str(path)) as messages:
        for message in messages:
            if (part := _part(message, kind)) is None:
                continue
            if (level := _level_m(message, kind)) is None:
                unit = "hPa" if message.typeOfLevel == "isobaricInhPa" else message.typeOfLevel
                aloft.add(f"{message.level} {unit}")
                continue
            slot = (_get(message, "perturbationNumber", 0), _time_s(message))
            parts = levels.setdefault(level, {}).setdefault(slot, {})
            grids = grids or [_grid_key(message)]
            if _grid_key(message) != grids[0]:
                raise UserError(f"it holds {kind} on several grids. Ask for one model and area.")
            parts[part] = message
    if not levels:
        raise UserError(_lacking(kind, sorted(aloft)))
    level = min(levels, key=lambda level: abs(level - (10 if kind == "wind" else 0)))
    yield from _charts(levels[level], kind, level)


def _charts(slots: dict[Slot, dict[str, Any]], kind: Kind, level_m: float) -> Iterator[Chart]:
    sample = next(iter(next(iter(slots.values())).values()))
    lat, lon = _positions(sample)
    layout = Layout(lat, lon)
    turn: Vectors | float = 1.0
    if isinstance(layout.grid, CurvedGrid) and _get(sample, "uvRelativeToGrid", 0):
        turn = x_axis(lat, lon) * (-1 if _get(sample, "iScansNegatively", 0) else 1)
    while slots:
        (member, time_s), parts = slots.popitem()
        values: Vectors | Array
        if "u" in parts and "v" in parts:
            values = (_values(parts["u"]) + 1j * _values(parts["v"])) * turn
        elif "speed" in parts and "direction" in parts:
            towards = vector(_values(parts["direction"]))
            values = _values(parts["speed"]) * (-towards if kind == "wind" else towards)
        else:
            raise UserError(f"one time has only the {kind}'s {min(parts)} part. Fetch it again.")

        yield Chart(time_s, layout.grid, layout.arranged(values), level_m, member)


def _positions(message: Any) -> tuple[Array, Array]:
    if message["gridType"] != "regular_ll":
        lat, lon = message.latlons()
        return np.asarray(lat, float), np.asarray(lon, float)
    # From the corners: GRIB 1 rounds the step to 0.001 degree, and some servers write it wrongly.
    first_lat, last_lat, first_lon, last_lon = (
        message[f"{axis}Of{end}GridPointInDegrees"]
        for axis in ("latitude", "longitude")
        for end in ("First", "Last")
    )
    way = -1 if message["iScansNegatively"] else 1
    span_deg = way * ((way * (last_lon - first_lon)) % 360 or 360)
    lats = np.linspace(first_lat, last_lat, message["Nj"])
    lons = first_lon + np.linspace(0, span_deg, message["Ni"])
    lat, lon = np.meshgrid(lats, lons, indexing="ij")
    return lat, lon


def _check_whole(path: Path) -> None:
    """ecCodes passes over a cut message in silence, and a broken download is common at sea."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if data.rfind(b"7777") < data.rfind(b"GRIB"):
            raise UserError("it is cut short in its last message. Fetch it again.")


def _get(message: Any, key: str, default: Any = None) -> Any:
    try:
        return message[key]
    except (RuntimeError, KeyError):  # asking first is ten times slower
        return default


def _grid_key(message: Any) -> str:
    corner = ("latitudeOfFirstGridPointInDegrees", "longitudeOfFirstGridPointInDegrees")
    return str([_get(message, key) for key in ("numberOfDataPoints", *corner)])


def _part(message: Any, kind: Kind) -> str | None:
    if message["editionNumber"] == 2:
        ours = (message["discipline"], message["parameterCategory"]) == GRIB2[kind]
        numbers, number = GRIB2_NUMBERS, message["parameterNumber"]
    else:
        ours = message["table2Version"] < LOCAL_TABLES_FROM
        numbers, number = GRIB1[kind], message["indicatorOfParameter"]
    if ours and number in numbers:
        extreme = message["stepType"] in ("max", "min")  # a gust, not the wind
        return None if extreme else PARTS[numbers.index(number)]
    return None if ours else NAMES[kind].get(message["shortName"])


def _level_m(message: Any, kind: Kind) -> float | None:
    """The height of a wind or the depth of a current. None for a wind aloft."""
    if kind == "current":
        return float(message["level"])
    if message["typeOfLevel"] in ("heightAboveGround", "heightAboveSea"):
        return float(message["level"] or 10) if message["level"] <= HIGHEST_WIND_M else None
    return 10.0 if message["typeOfLevel"] in ("surface", "meanSea") else None


def _time_s(message: Any) -> float:
    stamp = f"{message['validityDate']:08d}{message['validityTime']:04d}"
    return datetime.strptime(stamp, "%Y%m%d%H%M").replace(tzinfo=UTC).timestamp()


def _values(message: Any) -> Array:
    return np.asarray(np.ma.filled(message.values, np.nan), float)


def _lacking(kind: Kind, aloft: list[str]) -> str:
    if kind == "current":
        return "it has no current. Ask for a file with the surface current's U and V."
    only = f", only wind at {', '.join(aloft[:4])}" if aloft else ""
    return f"it has no surface wind{only}. Ask for a file with the wind at 10 m."
