"""Finds a position's fractional row and column in a model's grid. NaN is outside it."""

from __future__ import annotations

from bisect import bisect_right
from cmath import rect
from math import cos, nan, radians, sin
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advisor.common.geo import Position
from advisor.common.units import Array, wrap180
from advisor.errors import UserError
from advisor.wind.fields.field import Area, Vectors

EDGE_DEG = 2e-5  # files round their corners: 51.7 is stored as 51.699999
EDGE_CELLS = 1e-3
NEWTON_STEPS = 12
ROWS_AT_ONCE = 64  # keeps the working arrays of a large grid small
SETTLED_CELLS = 0.02  # the error left after a Newton step this short is far smaller still
TOO_LARGE = "it is too large to hold. Ask for a smaller area or fewer days."


class RegularGrid:
    """Rows of one latitude and columns of one longitude, both rising, evenly or not."""

    def __init__(self, lats: Array, lons: Array) -> None:
        self._lats, self._lons = lats, lons
        self._lat_list, self._lon_list = lats.tolist(), lons.tolist()
        self.area = Area(*(float(edge) for edge in (lats[0], lats[-1], lons[0], lons[-1])))
        self._west = self.area.west - EDGE_DEG

    def locate(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        return _along(self._lats, lat), _along(self._lons, (lon - self._west) % 360 + self._west)

    def locate_one(self, lat: float, lon: float) -> tuple[float, float]:
        lon = (lon - self._west) % 360 + self._west
        return _one_along(self._lat_list, lat), _one_along(self._lon_list, lon)

    def axes(self) -> tuple[Array, Array]:
        """What builds this grid."""
        return self._lats, self._lons

    def around(self, near: Position, radius_deg: float) -> Window:
        rows = _reach(np.abs(self._lats - near.lat), radius_deg)
        east_deg = wrap180(self._lons - near.lon)
        away_deg = np.abs(east_deg) * cos(radians(near.lat))
        if self.area.east - self.area.west < 360:
            columns = _reach(away_deg, radius_deg)
            lons = self._lons[columns]
        else:  # round the world: start opposite the boat, so that the seam is no edge
            order = np.argsort(east_deg[:-1])
            columns = order[_reach(away_deg[order], radius_deg)]
            lons = near.lon + east_deg[columns]
        return Window(RegularGrid(self._lats[rows], lons), rows, columns)


def _reach(away_deg: Array, radius_deg: float) -> NDArray[np.intp]:
    """The nodes within the radius, or the nearest, and one more at each end."""
    inside = np.flatnonzero(away_deg <= max(radius_deg, away_deg.min()))
    return np.arange(max(inside[0] - 1, 0), min(inside[-1] + 2, len(away_deg)))


def _along(axis: Array, values: Array) -> Array:
    inside = (values >= axis[0] - EDGE_DEG) & (values <= axis[-1] + EDGE_DEG)
    return np.where(inside, np.interp(values, axis, np.arange(len(axis))), nan)


def _one_along(axis: list[float], value: float) -> float:
    if not axis[0] - EDGE_DEG <= value <= axis[-1] + EDGE_DEG:
        return nan
    after = bisect_right(axis, value, 1, len(axis) - 1)
    return after - (axis[after] - value) / (axis[after] - axis[after - 1])


class CurvedGrid:
    """Any smooth grid, known only by the positions of its nodes, so no projection is trusted.

    On a stereographic plane about its middle the grid is nearly straight. A linear guess is
    then corrected by Newton's method on the cell that it falls in.
    """

    def __init__(self, lat: Array, lon: Array) -> None:
        self._rows, self._columns = lat.shape
        middle = (self._rows // 2, self._columns // 2)
        self._lon0 = float(lon[middle])
        self._sin0, self._cos0 = sin(radians(lat[middle])), cos(radians(lat[middle]))
        self._nodes = np.concatenate([self._plane(lat[r], lon[r]) for r in _blocks(lat)]).ravel()
        lon = self._lon0 + wrap180(lon - self._lon0)
        self.area = Area(*(float(edge) for edge in (lat.min(), lat.max(), lon.min(), lon.max())))
        some = np.arange(0, lat.size, 1 + lat.size // 5000)
        some = np.union1d(some, [self._columns - 1, lat.size - self._columns, lat.size - 1])
        places = np.column_stack(
            [np.ones(len(some)), self._nodes[some].real, self._nodes[some].imag]
        )
        indices = some // self._columns + 1j * (some % self._columns)
        self._guess: list[complex] = np.linalg.lstsq(places, indices)[0].tolist()

    def _plane(self, lat: Array, lon: Array) -> Vectors:
        lat, lon = np.radians(lat), np.radians(lon - self._lon0)
        up, out = np.sin(lat), np.cos(lat)
        ahead = out * np.cos(lon)
        plane = out * np.sin(lon) + 1j * (self._cos0 * up - self._sin0 * ahead)
        return np.asarray(plane / (1 + 1e-12 + self._sin0 * up + self._cos0 * ahead))

    def locate(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        place, nodes, width = self._plane(lat, lon), self._nodes, self._columns
        guess = self._guess[0] + self._guess[1] * place.real + self._guess[2] * place.imag
        row, column = guess.real, guess.imag
        with np.errstate(all="ignore"):
            for _ in range(NEWTON_STEPS):
                j = np.fmin(np.fmax(row, 0), self._rows - 2).astype(np.intp)
                i = np.fmin(np.fmax(column, 0), width - 2).astype(np.intp)
                at = j * width + i
                corner = nodes[at]
                right, up = nodes[at + 1] - corner, nodes[at + width] - corner
                twist = nodes[at + width + 1] - corner - right - up
                down, across = np.clip(row - j, 0, 1), np.clip(column - i, 0, 1)
                miss = (
                    place - corner - (column - i) * right - (row - j) * up - down * across * twist
                )
                size = (right.conj() * up).imag
                d_row, d_column = (right.conj() * miss).imag / size, (miss.conj() * up).imag / size
                row, column = row + d_row, column + d_column
                settled = np.abs(d_row) + np.abs(d_column) < SETTLED_CELLS
                if settled.all():
                    break
        settled &= (np.minimum(row, column) > -EDGE_CELLS) & (row < self._rows - 1 + EDGE_CELLS)
        return np.where(settled & (column < width - 1 + EDGE_CELLS), row, nan), column

    def locate_one(self, lat: float, lon: float) -> tuple[float, float]:
        rise, out = sin(radians(lat)), rect(cos(radians(lat)), radians(lon - self._lon0))
        place = complex(out.imag, self._cos0 * rise - self._sin0 * out.real)
        place /= 1 + 1e-12 + self._sin0 * rise + self._cos0 * out.real
        guess = self._guess[0] + self._guess[1] * place.real + self._guess[2] * place.imag
        row, column, node, width = guess.real, guess.imag, self._nodes.item, self._columns
        for _ in range(NEWTON_STEPS):
            j, i = int(min(max(row, 0), self._rows - 2)), int(min(max(column, 0), width - 2))
            at = j * width + i
            corner = node(at)
            right, up = node(at + 1) - corner, node(at + width) - corner
            twist = node(at + width + 1) - corner - right - up
            bend = min(max(row - j, 0), 1) * min(max(column - i, 0), 1) * twist
            miss = place - corner - (column - i) * right - (row - j) * up - bend
            if not (size := (right.conjugate() * up).imag):
                break
            d_row = (right.conjugate() * miss).imag / size
            d_column = (miss.conjugate() * up).imag / size
            row, column = row + d_row, column + d_column
            if abs(d_row) + abs(d_column) < SETTLED_CELLS:
                beyond = max(-row, -column, row - self._rows + 1, column - width + 1)
                return (row, column) if beyond < EDGE_CELLS else (nan, nan)
        return nan, nan

    def around(self, near: Position, radius_deg: float) -> Window:
        nodes = self._nodes.reshape(self._rows, self._columns)
        # On this plane a short arc measures half its radians.
        away = np.abs(nodes - self._plane(np.array(near.lat), np.array(near.lon)))
        rows, columns = (_reach(np.degrees(2 * away.min(axis=a)), radius_deg) for a in (1, 0))
        return Window(CurvedGrid(*self._places(nodes[np.ix_(rows, columns)])), rows, columns)

    def axes(self) -> tuple[Array, Array]:
        """What builds this grid."""
        return self._places(self._nodes.reshape(self._rows, self._columns))

    def _places(self, plane: Vectors) -> tuple[Array, Array]:
        scale = 2 / (1 + np.abs(plane) ** 2)
        east, north, out = plane.real * scale, plane.imag * scale, scale - 1
        lat = np.degrees(np.arcsin(np.clip(self._cos0 * north + self._sin0 * out, -1, 1)))
        lon = self._lon0 + np.degrees(np.arctan2(east, self._cos0 * out - self._sin0 * north))
        return lat, lon


Grid = RegularGrid | CurvedGrid


class Window(NamedTuple):
    """A part of a grid, and which of the whole one's rows and columns it has."""

    grid: Grid
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]


def check_nodes(nodes: int, most_nodes: int) -> None:
    """Before a grid is laid out, which takes many times the memory of one chart."""
    if nodes > most_nodes:
        raise UserError(
            f"its grid has {nodes:,} points, and {most_nodes:,} is the most that fits in memory. "
            "Ask for a smaller area."
        )


class Layout:
    """The grid of a file's nodes, and how to put the file's values in that grid's order."""

    def __init__(self, lat: Array, lon: Array) -> None:
        if lat.ndim != 2 or min(lat.shape) < 2:
            raise UserError(
                "its values are not on a grid of at least 2 by 2. Ask for a larger area."
            )
        if not (np.isfinite(lon).all() and (np.abs(lat) <= 90.001).all()):
            raise UserError("some of its latitudes or longitudes are missing. Fetch it again.")
        self._transposed = _is_regular(lat.T, lon.T)
        self._order = None
        self.grid: Grid
        if self._transposed:
            lat, lon = lat.T, lon.T
        if not _is_regular(lat, lon):
            self.grid = CurvedGrid(lat, lon)
            return
        lats, rows = np.unique(lat[:, 0], return_index=True)
        lons, columns = _eastwards(lon[0])
        if min(len(lats), len(lons)) < 2:
            raise UserError("all its nodes lie on one line. Ask for a larger area.")
        self._order = np.ix_(rows, np.array(columns))
        self.grid = RegularGrid(lats, lons)

    def arranged(self, values: Vectors | Array) -> NDArray[np.complex64]:
        values = values.T if self._transposed else values
        values = values if self._order is None else values[self._order]
        return np.array(values, dtype=np.complex64, order="C")


def _is_regular(lat: Array, lon: Array) -> bool:
    return bool(max(np.ptp(lat, axis=1).max(), np.ptp(lon, axis=0).max()) < EDGE_DEG)


def _eastwards(lon: Array) -> tuple[Array, list[int]]:
    """Rising longitudes, and their columns. A grid round the world repeats its first column."""
    lons, columns = np.unique(np.round(lon % 360, 7) % 360, return_index=True)
    gaps = np.diff(lons, prepend=lons[-1] - 360)
    if len(lons) > 3 and gaps.max() < 1.5 * np.median(gaps):
        return np.append(lons, lons[0] + 360), [*columns, columns[0]]
    first = int(gaps.argmax())
    lons = np.roll(lons, -first)
    return wrap180(lons[0]) + (lons - lons[0]) % 360, np.roll(columns, -first).tolist()


def _blocks(nodes: Array) -> list[slice]:
    return [slice(row, row + ROWS_AT_ONCE) for row in range(0, len(nodes), ROWS_AT_ONCE)]


def x_axis(lat: Array, lon: Array) -> Vectors:
    """The unit vector along each row. Times this, a grid-relative velocity is east and north."""
    if len(lat) > ROWS_AT_ONCE:
        return np.concatenate([x_axis(lat[rows], lon[rows]) for rows in _blocks(lat)])
    lat, lon = np.radians(lat), np.radians(lon)
    points = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    dx, dy, dz = np.gradient(points, axis=2, edge_order=2 if lat.shape[1] > 2 else 1)
    east = dy * np.cos(lon) - dx * np.sin(lon)
    north = dz * np.cos(lat) - (dx * np.cos(lon) + dy * np.sin(lon)) * np.sin(lat)
    return np.asarray(np.exp(1j * np.arctan2(north, east)))
