"""Surface wind and current from NetCDF: WRF, ROMS, and files that follow the CF conventions."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from datetime import UTC, datetime
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from advisor.common.units import Array
from advisor.errors import UserError
from advisor.wind.fields.cf import cf_charts, open_dataset, times_s
from advisor.wind.fields.cf_variables import numbers
from advisor.wind.fields.gridded import Chart, Kind
from advisor.wind.fields.grids import Layout, check_nodes, x_axis

GRAVITY_MS2 = 9.81  # as in WRF


def read_netcdf(path: Path, kind: Kind, most_nodes: int) -> Iterator[Chart]:
    with open_dataset(path) as dataset, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of fill values that do not fit a packed variable
        held = dataset.variables
        if kind == "wind" and {"XLAT", "XLONG"} <= held.keys():
            check_nodes(prod(held["XLAT"].shape[-2:]), most_nodes)
            yield from _wrf(held)
        elif kind == "current" and "lat_rho" in held and {"u", "ubar"} & held.keys():
            check_nodes(held["lat_rho"].size, most_nodes)
            yield from _roms(held)
        else:
            yield from cf_charts(held, kind, most_nodes)


def _wrf(held: dict[str, Any]) -> Iterator[Chart]:
    """The 10 m wind, or else the lowest level's, which is on the cells' edges."""
    if not ({"U10", "V10"} <= held.keys() or {"U", "V", "PH", "PHB"} <= held.keys()):
        raise UserError("this WRF file has no wind. Write U10 and V10, or U, V, PH and PHB.")
    last = None
    for number, time_s in enumerate(_wrf_times_s(held)):
        lat, lon = (
            numbers(held[name][number] if held[name].ndim == 3 else held[name][:])
            for name in ("XLAT", "XLONG")
        )
        if last is None or not np.array_equal(last, (lat, lon)):
            last, layout, turn = (lat, lon), Layout(lat, lon), x_axis(lat, lon)
            if {"COSALPHA", "SINALPHA"} <= held.keys() and held["COSALPHA"].ndim == 3:
                turn = numbers(held["COSALPHA"][number]) + 1j * numbers(held["SINALPHA"][number])
        if "U10" in held and "V10" in held:
            u, v, height_m = numbers(held["U10"][number]), numbers(held["V10"][number]), 10.0
        else:
            u, v = numbers(held["U"][number, 0]), numbers(held["V"][number, 0])
            u, v = (u[:, :-1] + u[:, 1:]) / 2, (v[:-1] + v[1:]) / 2
            floor, ceiling = numbers(held["PH"][number, :2]) + numbers(held["PHB"][number, :2])
            height_m = float(np.median(ceiling - floor)) / GRAVITY_MS2 / 2
        values = layout.arranged((u + 1j * v) * turn)
        yield Chart(time_s, layout.grid, values, height_m)


def _wrf_times_s(held: dict[str, Any]) -> list[float]:
    if "Times" not in held:
        return times_s(held["XTIME"])
    held["Times"].set_auto_chartostring(False)
    stamps = (row.tobytes().decode()[:19] for row in np.asarray(held["Times"][:]))
    return [datetime.fromisoformat(stamp).replace(tzinfo=UTC).timestamp() for stamp in stamps]


def _roms(held: dict[str, Any]) -> Iterator[Chart]:
    """The top layer, or else the depth mean, moved from the cells' edges to their middles."""
    lat, lon = numbers(held["lat_rho"][:]), numbers(held["lon_rho"][:])
    layout = Layout(lat, lon)
    turn = np.exp(1j * numbers(held["angle"][:])) if "angle" in held else x_axis(lat, lon)
    if "mask_rho" in held:
        held["mask_rho"].set_auto_mask(False)  # packed, 0 or 1 may equal the default fill value
        turn = np.where(numbers(held["mask_rho"][:]) > 0.5, turn, np.nan)
    wet = np.isfinite(turn)
    names = ("u", "v") if "u" in held else ("ubar", "vbar")
    for number, time_s in enumerate(times_s(held[held[names[0]].dimensions[0]])):
        u, v = (
            numbers(held[name][number, -1] if held[name].ndim == 4 else held[name][number])
            for name in names
        )
        values = (_centred(u, wet) + 1j * _centred(v.T, wet.T).T) * turn
        yield Chart(time_s, layout.grid, layout.arranged(values))


def _centred(edges: Array, wet: Any) -> Array:
    """Edge i lies between cells i and i + 1, and nothing flows through one that touches land."""
    cells = wet.shape[1]
    edges = np.nan_to_num(edges[:, :cells])
    edges[:, : cells - 1] *= wet[:, :-1] & wet[:, 1:]
    edges = np.pad(edges, ((0, 0), (1, cells - edges.shape[1])), mode="edge")
    return (edges[:, :-1] + edges[:, 1:]) / 2
