"""Surface wind and current from GRIB 1 and 2, decoded by ecCodes through pygrib."""

from __future__ import annotations

import mmap
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pygrib

from advisor.common.geo import vector
from advisor.common.units import Array
from advisor.errors import UserError
from advisor.wind.fields.field import Vectors
from advisor.wind.fields.gridded import DEEPEST_CURRENT_M, HIGHEST_WIND_M, Chart, Kind
from advisor.wind.fields.grids import TOO_LARGE, CurvedGrid, Layout, check_nodes, x_axis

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

MOST_WAITING_BYTES = 100_000_000  # of packed messages whose other part comes later in the file
# Statistics of a wind that are no wind: spreads, errors, probabilities and percentiles.
ENSEMBLE_MEANS = (0, 1, 6)  # of GRIB 2's code table 4.7
NO_WIND_TEMPLATES = (5, 6, 7, 9, 10)  # table 4.0
NO_WIND_PROCESSES = (5, 6, 7)  # table 4.3
NO_WIND_TYPES = ("es", "ses", "cs", "ep", "efi", "sot", "ea", "ef")  # ECMWF's own

Slot = tuple[int, float]  # ensemble member and time


class _Choice(NamedTuple):
    """Of two messages for one slot and part, the greater is taken."""

    is_no_mean: bool
    run: tuple[int, int]
    number: int  # its place in the file


def read_grib(path: Path, kind: Kind, most_nodes: int) -> Iterator[Chart]:
    """Reads the file twice, first for the headings, so that it is never all in memory."""
    _check_whole(path)
    levels = _survey(path, kind, most_nodes)
    whole = [level for level, slots in levels.items() if any(map(_pair, slots.values()))]
    level_m = min(whole or levels, key=lambda level: abs(level - (10 if kind == "wind" else 0)))
    wanted: dict[int, tuple[Slot, str]] = {}
    for slot, parts in levels[level_m].items():
        if not (pair := _pair(parts)):
            raise UserError(f"one time has only the {kind}'s {min(parts)} part. Fetch it again.")
        wanted |= {parts[part].number: (slot, part) for part in pair}
    layout = None
    for (member, time_s), parts in _pairs(path, wanted):
        if layout is None:
            layout, turn = _layout(next(iter(parts.values())))
        if "u" in parts:
            values: Vectors = _values(parts["u"]).astype(complex)
            values.imag = _values(parts["v"])
            values *= turn
        else:
            towards = vector(_values(parts["direction"]), _values(parts["speed"]))
            values = -towards if kind == "wind" else towards
        yield Chart(time_s, layout.grid, layout.arranged(values), level_m, member)


def _survey(path: Path, kind: Kind, most_nodes: int) -> dict[float, dict[Slot, dict[str, _Choice]]]:
    levels: dict[float, dict[Slot, dict[str, _Choice]]] = {}
    elsewhere, grids = set(), set()
    with pygrib.open(str(path)) as messages:
        for number, message in enumerate(messages):
            if (part := _part(message, kind)) is None:
                continue
            if (level := _level_m(message, kind)) is None:
                unit = "hPa" if message.typeOfLevel == "isobaricInhPa" else message.typeOfLevel
                elsewhere.add(f"{kind} at {message.level} {unit}")
                continue
            if _is_statistic(message):
                elsewhere.add("its spread or other statistics")
                continue
            grids.add(_grid_key(message))
            if len(grids) > 1:
                raise UserError(f"it holds {kind} on several grids. Ask for one model and area.")
            check_nodes(message["numberOfDataPoints"], most_nodes)
            is_no_mean = message["stepType"] == "instant" and _derived(message) is None
            choice = _Choice(is_no_mean, (message["dataDate"], message["dataTime"]), number)
            slot = (_get(message, "perturbationNumber", 0), _time_s(message))
            parts = levels.setdefault(level, {}).setdefault(slot, {})
            parts[part] = max(choice, parts.get(part, choice))
    if not levels:
        raise UserError(_lacking(kind, sorted(elsewhere)))
    return levels


def _pair(parts: dict[str, _Choice]) -> tuple[str, ...]:
    return next((pair for pair in (PARTS[:2], PARTS[2:]) if parts.keys() >= set(pair)), ())


def _pairs(
    path: Path, wanted: dict[int, tuple[Slot, str]]
) -> Iterator[tuple[Slot, dict[str, Any]]]:
    waiting: dict[Slot, tuple[str, Any]] = {}
    waiting_bytes = 0
    with pygrib.open(str(path)) as messages:
        for number, message in enumerate(messages):
            if number not in wanted:
                continue
            slot, part = wanted[number]
            if slot in waiting:
                other_part, other = waiting.pop(slot)
                waiting_bytes -= other["totalLength"]
                yield slot, {part: message, other_part: other}
                continue
            waiting[slot] = part, message
            if (waiting_bytes := waiting_bytes + message["totalLength"]) > MOST_WAITING_BYTES:
                raise UserError(TOO_LARGE)


def _layout(message: Any) -> tuple[Layout, Vectors | float]:
    """And what turns the components to east and north."""
    lat, lon = _positions(message)
    layout = Layout(lat, lon)
    if isinstance(layout.grid, CurvedGrid) and _get(message, "uvRelativeToGrid", 0):
        return layout, x_axis(lat, lon) * (-1 if _get(message, "iScansNegatively", 0) else 1)
    return layout, 1.0


def _derived(message: Any) -> int | None:
    code: int | None = _get(message, "derivedForecast")
    return code


def _is_statistic(message: Any) -> bool:
    return (
        message["stepType"] in ("max", "min", "sd", "cov", "diff", "ratio")
        or _derived(message) not in (None, *ENSEMBLE_MEANS)
        or _get(message, "productDefinitionTemplateNumber") in NO_WIND_TEMPLATES
        or _get(message, "typeOfGeneratingProcess") in NO_WIND_PROCESSES
        or _get(message, "marsType") in NO_WIND_TYPES
    )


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
        return PARTS[numbers.index(number)]
    return None if ours else NAMES[kind].get(message["shortName"])


def _level_m(message: Any, kind: Kind) -> float | None:
    """The height of a wind or the depth of a current. None if it is far from the surface."""
    if kind == "current":
        return float(message["level"]) if message["level"] <= DEEPEST_CURRENT_M else None
    if message["typeOfLevel"] in ("heightAboveGround", "heightAboveSea"):
        return float(message["level"] or 10) if message["level"] <= HIGHEST_WIND_M else None
    return 10.0 if message["typeOfLevel"] in ("surface", "meanSea") else None


def _time_s(message: Any) -> float:
    stamp = f"{message['validityDate']:08d}{message['validityTime']:04d}"
    return datetime.strptime(stamp, "%Y%m%d%H%M").replace(tzinfo=UTC).timestamp()


def _values(message: Any) -> Array:
    return np.asarray(np.ma.filled(message.values, np.nan), float)


def _lacking(kind: Kind, elsewhere: list[str]) -> str:
    only = f", only {', '.join(elsewhere[:4])}" if elsewhere else ""
    if kind == "current":
        return f"it has no current{only}. Ask for a file with the surface current's U and V."
    return f"it has no surface wind{only}. Ask for a file with the wind at 10 m."
