"""Which of a NetCDF file's variables are the surface wind or current, and along which axes."""

from __future__ import annotations

import re
from math import inf, log
from typing import Any

import numpy as np

from advisor.common.units import Array
from advisor.errors import UserError
from advisor.wind.fields.gridded import DEEPEST_CURRENT_M, HIGHEST_WIND_M, Kind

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
        ("uas", "vas"),
        ("wind_speed", "wind_from_direction"),
        ("wind_speed", "wind_to_direction"),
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
        ("sea_water_speed", "sea_water_velocity_to_direction"),
        ("sea_water_speed", "direction_of_sea_water_velocity"),
    ),
}
# NCEP's projected models are all along the grid, and wgrib2 and THREDDS do not turn them.
ALONG_GRID = re.compile(r"^x_|_x_|^grid_|^ugrd|^u-component")
METRES = ("m", "meter", "meters", "metre", "metres")
PRESSURES = ("pa", "bar", "bars", "mb")  # how their units end
# Words in a variable's attributes. A file converted from GRIB keeps that format's keys.
_STATISTIC = re.compile(r"spread|standard.?(dev|err)|\bstd|variance|probabilit|gust|m(ax|in)imum")
_ALOFT = re.compile(r"\d ?(hpa|mb)\b|isobaric|tropopause|max.?wind|hybrid|theta|pressure.level")
_PRESSURE_LEVEL = re.compile(r"isobaric|plev|pressure")
_AT_HEIGHT = re.compile(r"(?:^[uv]_?|^(?=\d+[uv]$)|_(?=\d+m))(\d{1,3})(?!\d)")  # u100, x_wind_50m
_SAYS_GRID = re.compile(
    r"grid.relative|relative to (the )?(model )?grid|along.(the.)?([xy]\b|grid)"
)
_SAYS_EARTH = re.compile(r"earth.relative|relative to (the )?earth|rotated to")
_HORIZONTAL = re.compile(r"^[xy](c|\d|_\w+)?$|projection|(east|north)ing|^(south|west)_")
_DESCRIPTIONS = ("long_name", "description", "comment", "cell_methods", "GRIB_typeOfLevel")


def numbers(values: Any) -> Array:
    return np.asarray(np.ma.filled(np.ma.asarray(values).astype(float), np.nan))


def names_of(variable: Any) -> tuple[str, str]:
    return variable.name.lower(), str(getattr(variable, "standard_name", "")).lower()


def _described(variable: Any) -> str:
    return " ".join(str(getattr(variable, name, "")) for name in _DESCRIPTIONS).lower()


def is_along_grid(variable: Any) -> bool:
    if (flag := getattr(variable, "GRIB_uvRelativeToGrid", None)) is not None:
        return bool(int(flag))  # beside it, cfgrib writes eastward_wind either way
    if _SAYS_EARTH.search(words := _described(variable)):
        return False
    return bool(_SAYS_GRID.search(words) or any(map(ALONG_GRID.search, names_of(variable))))


def _is_statistic(variable: Any) -> bool:
    words = f"{variable.name.lower()} {_described(variable)}"
    return bool(_STATISTIC.search(words)) or getattr(variable, "GRIB_dataType", "") == "es"


def find_pair(held: dict[str, Any], kind: Kind) -> tuple[Any, Any]:
    """The surest pair at the surface, or failing that one aloft, which is refused later."""
    usable = [variable for variable in held.values() if not _is_statistic(variable)]
    pairs = [
        (first, second)
        for names in PAIRS[kind]
        for first, second in zip(
            *([v for v in usable if name in names_of(v)] for name in names), strict=False
        )
        if first.dimensions == second.dimensions
    ]
    if pairs and kind == "wind":
        return min(pairs, key=lambda pair: abs(log(_height_m(held, pair[0]) / 10)))
    if pairs:
        return pairs[0]
    east, north = next(pair for pair in PAIRS[kind] if pair[0].startswith("eastward"))
    raise UserError(f"it has no {kind}. Ask for a file with {east} and {north}.")


def _unit(variable: Any) -> str:
    return str(getattr(variable, "units", "")).lower()


def _vertical(held: dict[str, Any], variable: Any) -> list[Any]:
    """Its coordinates of level: dimensions, or scalars that it names. A projection's are not."""
    named = str(getattr(variable, "coordinates", "")).split()
    scalars = [v for v in held.values() if v.ndim == 0 and (v.name in named or _is_pressure(v))]
    scalars = [scalar for scalar in scalars if scalar.name in named] if named else scalars
    if (level := getattr(variable, "GRIB_typeOfLevel", None)) is not None:
        scalars = [scalar for scalar in scalars if scalar.name == level]  # merged files name all
    axes = [held[name] for name in variable.dimensions if name in held and held[name].ndim == 1]
    return [
        axis
        for axis in (*axes, *scalars)
        if (_unit(axis) in METRES or _is_pressure(axis))
        and not any(map(_HORIZONTAL.search, names_of(axis)))
    ]


def _is_pressure(axis: Any) -> bool:
    by_name = not _unit(axis) and _PRESSURE_LEVEL.search(" ".join(names_of(axis)))
    return _unit(axis).endswith(PRESSURES) or bool(by_name)


def _is_depth(axis: Any) -> bool:
    return "depth" in " ".join(names_of(axis))


def _height_m(held: dict[str, Any], variable: Any) -> float:
    """A wind's height, at the level nearest to 10 m. Infinite on a pressure level."""
    named = _AT_HEIGHT.search(variable.name.lower())
    axes = [axis for axis in _vertical(held, variable) if not _is_depth(axis)]
    # A merged file may name other variables' levels too, such as the thermometer's.
    axes = [axis for axis in axes if axis.ndim] or ([] if named else axes)
    levels = [
        abs(float(level)) or 10.0 if _unit(axis) in METRES else inf
        for axis in axes
        for level in np.ravel(numbers(axis[:]))
    ]
    if levels:
        return min(levels, key=lambda level: abs(level - 10))
    if _ALOFT.search(_described(variable)):
        return inf
    return float(named[1]) or 10.0 if named else 10.0


def surface(
    held: dict[str, Any], variable: Any, known: tuple[str, ...], kind: Kind
) -> tuple[dict[str, int], float]:
    """Which level to take on each further dimension, and a wind's height there."""
    height_m = _height_m(held, variable) if kind == "wind" else 10.0
    if not height_m <= HIGHEST_WIND_M:
        raise UserError("it has no surface wind, only wind aloft. Ask for the wind at 10 m.")
    for axis in _vertical(held, variable) if kind == "current" else ():
        if _is_depth(axis) and np.abs(numbers(axis[:])).min() > DEEPEST_CURRENT_M:
            raise UserError("it has no surface current, only deeper ones. Ask for the top layer.")
    picks = {name: 0 for name in variable.dimensions if name not in known}
    for name in picks:
        if name in held and (kind == "current" or _unit(held[name]) in METRES):
            picks[name] = int(np.abs(numbers(held[name][:]) - 10 * (kind == "wind")).argmin())
        elif variable.shape[variable.dimensions.index(name)] > 1:
            raise UserError(f"cannot tell which {name} is the surface. Save that one alone.")
    return picks, height_m
