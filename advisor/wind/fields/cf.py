"""NetCDF by the CF conventions, and by the usual names where a file leaves them out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import UTC
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from advisor.common.geo import vector
from advisor.common.units import KNOT_MS, Array
from advisor.errors import UserError
from advisor.wind.fields.gridded import Chart, Kind
from advisor.wind.fields.grids import CurvedGrid, Layout, x_axis

# Pairs of names or standard names, the surest first. An x or y in one means along the grid.
PAIRS = {
    "wind": (
        ("u10", "v10"),
        ("10u", "10v"),
        ("u10m", "v10m"),
        ("x_wind_10m", "y_wind_10m"),
        ("ugrd_10maboveground", "vgrd_10maboveground"),
        ("ugrd10m", "vgrd10m"),
        ("u-component_of_wind_height_above_ground", "v-component_of_wind_height_above_ground"),
        ("eastward_wind", "northward_wind"),
        ("x_wind", "y_wind"),
        ("grid_eastward_wind", "grid_northward_wind"),
        ("uwnd", "vwnd"),
        ("wind_speed", "wind_from_direction"),
    ),
    "current": (
        ("utotal", "vtotal"),
        ("surface_eastward_sea_water_velocity", "surface_northward_sea_water_velocity"),
        ("eastward_sea_water_velocity", "northward_sea_water_velocity"),
        ("x_sea_water_velocity", "y_sea_water_velocity"),
        ("sea_water_x_velocity", "sea_water_y_velocity"),
        ("uo", "vo"),
        ("water_u", "water_v"),
        ("u_eastward", "v_northward"),
    ),
}
ALONG_GRID = re.compile(r"^x_|_x_|^grid_")
SPEEDS_MS = {
    r"(m|met(er|re)s?)(/|per)?s(ec(ond)?)?(-1)?": 1.0,
    r"(cm|centimet(er|re)s?)(/|per)?s(ec(ond)?)?(-1)?": 0.01,
    r"km/?h(r|our)?(-1)?": 1 / 3.6,
    r"k(n|ts?|nots?)": KNOT_MS,
}
MEMBERS = ("number", "member", "realization", "ensemble_member", "ens")
METRES = ("m", "meter", "meters", "metre", "metres")
HIGHEST_WIND_M = 120  # the power law holds only in the surface layer


def open_dataset(path: Path) -> Any:
    # An absolute path, so that the library never takes a name for a web address.
    return netCDF4.Dataset(path.resolve())


def numbers(values: Any) -> Array:
    return np.asarray(np.ma.filled(np.ma.asarray(values).astype(float), np.nan))


def times_s(variable: Any) -> list[float]:
    dates: Any = netCDF4.num2date(
        np.ravel(variable[:]),
        variable.units,
        getattr(variable, "calendar", "standard"),
        only_use_cftime_datetimes=False,
        only_use_python_datetimes=True,
    )
    return [date.replace(tzinfo=UTC).timestamp() for date in np.ravel(dates)]


def cf_charts(held: dict[str, Any], kind: Kind) -> Iterator[Chart]:
    first, second = _pair(held, kind)
    lat, lon, plane = _positions(held, first)
    layout, clock = Layout(lat, lon), _clock(held, first)
    scale: Any = _unit_ms(first)
    if isinstance(layout.grid, CurvedGrid) and any(map(ALONG_GRID.search, _names(first))):
        falling = plane[1] in held and held[plane[1]][0] > held[plane[1]][-1]
        scale = scale * x_axis(lat, lon) * (-1 if falling else 1)
    ensemble = next((name for name in first.dimensions if name.lower() in MEMBERS), "")
    others = [
        name for name in first.dimensions if name not in (*plane, *clock.dimensions, ensemble)
    ]
    picks, height_m = _surface(held, first, others, kind)
    for member in range(first.shape[first.dimensions.index(ensemble)] if ensemble else 1):
        for number, time_s in enumerate(times_s(clock)):
            at = {**picks, ensemble: member, **dict.fromkeys(clock.dimensions, number)}
            a, b = (_slab(variable, at, plane) for variable in (first, second))
            polar = "wind_speed" in _names(first)
            values = (-vector(b, a) if polar else a + 1j * b) * scale
            yield Chart(time_s, layout.grid, layout.arranged(values), height_m, member)


def _names(variable: Any) -> tuple[str, str]:
    return variable.name.lower(), str(getattr(variable, "standard_name", "")).lower()


def _pair(held: dict[str, Any], kind: Kind) -> tuple[Any, Any]:
    for names in PAIRS[kind]:
        firsts, seconds = ([v for v in held.values() if name in _names(v)] for name in names)
        for first, second in zip(firsts, seconds, strict=False):
            if first.dimensions == second.dimensions:
                return first, second
    east, north = next(pair for pair in PAIRS[kind] if pair[0].startswith("eastward"))
    raise UserError(f"it has no {kind}. Ask for a file with {east} and {north}.")


def _positions(held: dict[str, Any], variable: Any) -> tuple[Array, Array, tuple[str, ...]]:
    lat = _coordinate(held, variable, ("latitude", "lat", "nav_lat", "lat_rho"))
    lon = _coordinate(held, variable, ("longitude", "lon", "nav_lon", "lon_rho"))
    if lat.ndim == 2:
        return numbers(lat[:]), numbers(lon[:]), lat.dimensions
    if lat.dimensions == lon.dimensions:
        raise UserError("its values are on a mesh or a track, not a grid. Ask for a gridded file.")
    lats, lons = np.meshgrid(numbers(lat[:]), numbers(lon[:]), indexing="ij")
    return lats, lons, (*lat.dimensions, *lon.dimensions)


def _coordinate(held: dict[str, Any], variable: Any, names: tuple[str, ...]) -> Any:
    for other in held.values():
        fits = other.ndim in (1, 2) and set(other.dimensions) <= set(variable.dimensions)
        if fits and set(_names(other)) & set(names):
            return other
    raise UserError(f"{variable.name} has no {names[0]}. Save the file with its coordinates.")


def _clock(held: dict[str, Any], variable: Any) -> Any:
    """The times that the values are for, rather than when the model was run."""
    clocks = [
        other
        for other in held.values()
        if " since " in str(getattr(other, "units", ""))
        and other.ndim <= 1
        and set(other.dimensions) <= set(variable.dimensions)
    ]
    if not clocks:
        raise UserError(f"{variable.name} has no time. Save the file with its time coordinate.")
    return max(clocks, key=lambda clock: (clock.size, "ref" not in " ".join(_names(clock))))


def _surface(
    held: dict[str, Any], variable: Any, others: list[str], kind: Kind
) -> tuple[dict[str, int], float]:
    """Which level to take on each further dimension, and a wind's height there."""
    picks, height_m = dict.fromkeys(others, 0), 10.0
    for name in others:
        levels = numbers(held[name][:]) if name in held else np.zeros(0)
        unit = str(getattr(held.get(name), "units", "")).lower()
        if kind == "current" and len(levels):
            picks[name] = int(np.abs(levels).argmin())
        elif unit in METRES:
            picks[name] = int(np.abs(levels - 10).argmin())
            height_m = float(levels[picks[name]]) or 10.0
        elif unit.endswith(("pa", "bar", "bars")):
            height_m = np.inf
        elif variable.shape[variable.dimensions.index(name)] > 1:
            raise UserError(f"cannot tell which {name} is the surface. Save that one alone.")
    if not 0 < height_m <= HIGHEST_WIND_M:
        raise UserError("it has no surface wind, only wind aloft. Ask for the wind at 10 m.")
    return picks, height_m


def _slab(variable: Any, at: dict[str, int], plane: tuple[str, ...]) -> Array:
    values = numbers(variable[tuple(at.get(name, slice(None)) for name in variable.dimensions)])
    in_order = variable.dimensions.index(plane[0]) < variable.dimensions.index(plane[1])
    return values if in_order else values.T


def _unit_ms(variable: Any) -> float:
    unit = str(getattr(variable, "units", "m/s"))
    for pattern, speed_ms in SPEEDS_MS.items():
        if re.fullmatch(pattern, re.sub(r"[\s*^.]", "", unit.lower())):
            return speed_ms
    raise UserError(f"{variable.name} is in {unit[:20]!r}. Save it in m/s, cm/s, km/h or knots.")
