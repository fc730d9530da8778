"""NetCDF by the CF conventions, and by the usual names where a file leaves them out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import UTC
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from advisor.common.geo import Vectors, vector
from advisor.common.units import KNOT_MS, Array
from advisor.errors import UserError
from advisor.wind.fields.cf_variables import find_pair, is_along_grid, names_of, numbers, surface
from advisor.wind.fields.gridded import Chart, Kind
from advisor.wind.fields.grids import CurvedGrid, Layout, check_nodes, x_axis

SPEEDS_MS = {
    r"(m|met(er|re)s?)(/|per)?s(ec(ond)?)?(-1)?": 1.0,
    r"(cm|centimet(er|re)s?)(/|per)?s(ec(ond)?)?(-1)?": 0.01,
    r"km/?h(r|our)?(-1)?": 1 / 3.6,
    r"k(n|ts?|nots?)": KNOT_MS,
}
CHUNK_CACHE_BYTES = 8_000_000  # for each variable; the library would keep 64 MB
MEMBERS = ("number", "member", "realization", "ensemble_member", "ens")


def open_dataset(path: Path) -> Any:
    # An absolute path, so that the library never takes a name for a web address.
    dataset = netCDF4.Dataset(path.resolve())
    for variable in dataset.variables.values() if dataset.disk_format == "HDF5" else ():
        variable.set_var_chunk_cache(CHUNK_CACHE_BYTES)
    return dataset


def times_s(variable: Any) -> list[float]:
    dates: Any = netCDF4.num2date(
        np.ravel(variable[:]),
        variable.units,
        getattr(variable, "calendar", "standard"),
        only_use_cftime_datetimes=False,
        only_use_python_datetimes=True,
    )
    return [date.replace(tzinfo=UTC).timestamp() for date in np.ravel(dates)]


def cf_charts(held: dict[str, Any], kind: Kind, most_nodes: int) -> Iterator[Chart]:
    first, second = find_pair(held, kind)
    lat, lon, plane = _positions(held, first, most_nodes)
    layout, clock = Layout(lat, lon), _clock(held, first)
    scale: Any = _unit_ms(first)
    polar = any(name.endswith("_speed") for name in names_of(first))
    if polar and "wind_from_direction" in names_of(second):
        scale = -scale
    if isinstance(layout.grid, CurvedGrid) and not polar and is_along_grid(first):
        scale = scale * _turn(held, lat, lon, plane)
    ensemble = next((name for name in first.dimensions if name.lower() in MEMBERS), "")
    picks, height_m = surface(held, first, (*plane, *clock.dimensions, ensemble), kind)
    del lat, lon
    for member in range(first.shape[first.dimensions.index(ensemble)] if ensemble else 1):
        for number, time_s in enumerate(times_s(clock)):
            at = {**picks, ensemble: member, **dict.fromkeys(clock.dimensions, number)}
            values = layout.arranged(_velocities(first, second, at, plane, polar) * scale)
            yield Chart(time_s, layout.grid, values, height_m, member)


def _turn(held: dict[str, Any], lat: Array, lon: Array, plane: tuple[str, ...]) -> Vectors:
    """The way of the grid's rising x, which is nearly always the last dimension."""
    first = plane[0].lower()
    x_first = getattr(held.get(plane[0]), "axis", "") == "X" or first in ("x", "west_east", "rlon")
    x = held.get(plane[0] if x_first else plane[1])
    turn = x_axis(lat.T, lon.T).T if x_first else x_axis(lat, lon)
    return -turn if x is not None and x[0] > x[-1] else turn


def _velocities(
    first: Any, second: Any, at: dict[str, int], plane: tuple[str, ...], polar: bool
) -> Vectors:
    if polar:
        return vector(_slab(second, at, plane), _slab(first, at, plane))
    values = _slab(first, at, plane).astype(complex)
    values.imag = _slab(second, at, plane)
    return values


def _positions(
    held: dict[str, Any], variable: Any, most_nodes: int
) -> tuple[Array, Array, tuple[str, ...]]:
    lat = _coordinate(held, variable, ("latitude", "lat", "nav_lat", "lat_rho"))
    lon = _coordinate(held, variable, ("longitude", "lon", "nav_lon", "lon_rho"))
    if lat.ndim == 2 or lat.dimensions != lon.dimensions:
        check_nodes(lat.size if lat.ndim == 2 else lat.size * lon.size, most_nodes)
    if lat.ndim == 2:
        return numbers(lat[:]), numbers(lon[:]), lat.dimensions
    if lat.dimensions == lon.dimensions:
        raise UserError("its values are on a mesh or a track, not a grid. Ask for a gridded file.")
    lats, lons = np.meshgrid(numbers(lat[:]), numbers(lon[:]), indexing="ij")
    return lats, lons, (*lat.dimensions, *lon.dimensions)


def _coordinate(held: dict[str, Any], variable: Any, names: tuple[str, ...]) -> Any:
    for other in held.values():
        fits = other.ndim in (1, 2) and set(other.dimensions) <= set(variable.dimensions)
        if fits and set(names_of(other)) & set(names):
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
    return max(clocks, key=lambda clock: (clock.size, "ref" not in " ".join(names_of(clock))))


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
