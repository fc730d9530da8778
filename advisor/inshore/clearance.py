"""How far each place is from land or shallows, on a grid, so that a look-up is a few operations."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, cos, radians

import numpy as np

from advisor.common.geo import DEGREE_M, WGS84, Position, Vectors, vector
from advisor.common.units import Array
from advisor.inshore.outlines import Outline, Outlines, clipped

SEEN_CELLS = 8  # clearance is known this far beyond the margin, and held there
# Round a place that must be afloat, limits give way for this far, and twice their overlap more.
WAIVED_M = 150.0
DISPROVED_M = 800.0  # round a place where the boat has sailed over what was drawn as land
Mask = np.typing.NDArray[np.bool_]


def outlines_round(source: Outlines, centre: Position, half_m: float) -> list[Outline]:
    """The outlines, cut to a box that reaches at least so far each way."""
    half_deg = 1.05 * half_m / DEGREE_M
    squeeze = cos(radians(min(abs(centre.lat) + half_deg, 89)))
    middle, half = np.array([centre.lon, centre.lat]), np.array([half_deg / squeeze, half_deg])
    cut = (
        outline._replace(points=clipped(outline.points, middle - half, middle + half))
        for outline in source.near(middle - half, middle + half)
    )
    return [outline for outline in cut if len(outline.points)]


class Edges:
    """The sides of some outlines, in metres from an origin."""

    def __init__(self, outlines: Sequence[Outline], origin: Position) -> None:
        sizes = np.array([len(outline.points) for outline in outlines])
        lon, lat = np.vstack([outline.points for outline in outlines]).T
        ones, firsts = np.ones(len(lat)), sizes.cumsum() - sizes
        out_deg, _, range_m = WGS84.inv(origin.lon * ones, origin.lat * ones, lon, lat)
        following = np.arange(1, len(lat) + 1)
        following[firsts + sizes - 1] = firsts
        self.starts: Vectors = vector(np.asarray(out_deg), np.asarray(range_m))
        self.ends = self.starts[following]
        # Each ring counts as if it ran anticlockwise, so that winding numbers can be summed.
        turning = np.sign(np.add.reduceat((self.starts.conj() * self.ends).imag, firsts))
        self._counts = np.repeat(turning * [outline.fill for outline in outlines], sizes)
        self._names, self._firsts = [outline.name for outline in outlines], firsts

    def nearest(self, place: complex) -> tuple[float, str]:
        """The distance to the nearest side, negative from inside, and its outline's name."""
        one, other = self.starts - place, self.ends - place
        run = other - one
        share = np.clip(-(one * run.conj()).real / (np.abs(run) ** 2 + 1e-12), 0, 1)
        distances_m = np.abs(one + share * run)
        inside = abs(self._counts @ np.angle(other * one.conj())) > np.pi
        name = self._names[self._firsts.searchsorted(distances_m.argmin(), "right") - 1]
        return float(distances_m.min()) * (-1 if inside else 1), name

    def barred(self, corner: complex, cell_m: float, size: int) -> Mask:
        """By [north][east], the grid's points that are inside an outline or beside a side."""
        one, other = (self.starts - corner) / cell_m, (self.ends - corner) / cell_m
        low, high = (
            np.ceil(end(one.imag, other.imag)).clip(0, size) for end in (np.minimum, np.maximum)
        )
        side, step = _spread((high - low).astype(np.intp))
        run, row = (other - one)[side], (low[side] + step).astype(np.intp)
        east = one.real[side] + (row - one.imag[side]) * run.real / run.imag
        winding = np.zeros((size, size + 1), np.int16)
        crossing = (self._counts[side] * np.sign(run.imag)).astype(np.int16)
        np.add.at(winding, (row, np.ceil(east).clip(0, size).astype(np.intp)), crossing)
        barred = winding.cumsum(axis=1, dtype=np.int16)[:, :-1] != 0

        pieces = np.ceil(np.abs(other - one)).astype(np.intp) + 1
        side, step = _spread(pieces)
        along = one[side] + (other - one)[side] * step / pieces[side]
        at = np.rint([along.imag, along.real]).astype(np.intp)
        barred[tuple(at[:, ((at >= 0) & (at < size)).all(axis=0)])] = True
        return np.asarray(barred)


def _spread(counts: np.typing.NDArray[np.intp]) -> tuple[np.typing.NDArray[np.intp], Array]:
    """Each index repeated `counts` times, and the number of each repeat."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, (np.arange(len(index)) - (counts.cumsum() - counts)[index]).astype(float)


class ClearanceGrid:
    """Metres beyond the margin, in a square round `middle`. It is good to about one cell."""

    def __init__(self, middle: complex, half_m: float, cell_m: float, margin_m: float) -> None:
        self.cell_m, self.most_m = cell_m, SEEN_CELLS * cell_m
        self._middle, self._half_m, self._margin_m = middle, half_m, margin_m
        self._reach = ceil(margin_m / cell_m) + SEEN_CELLS
        half = ceil(half_m / cell_m) + self._reach
        self._corner, self._size = middle - half * cell_m * (1 + 1j), 2 * half + 1
        self._values_m = np.full((self._size, self._size), self.most_m, np.float32)

    @staticmethod
    def reach_m(half_m: float, cell_m: float, margin_m: float) -> float:
        """How far from its middle such a grid needs the outlines."""
        return half_m + margin_m + (SEEN_CELLS + 4) * cell_m

    @property
    def is_open(self) -> bool:
        return bool(self._values_m.min() >= self.most_m)

    def bar(
        self,
        edges: Edges,
        afloat: Sequence[complex],
        trusted: bool,
        disproved: Sequence[complex] = (),
    ) -> None:
        """Bars the outlines, but leaves a way to each of `afloat`.

        Of `trusted` outlines only the margin gives way. The others are wrong there, and do too.
        Round each of `disproved` they give way widely.
        """
        barred = edges.barred(self._corner, self.cell_m, self._size)
        if not barred.any():
            return
        distance_m = self.cell_m * (
            _cells_to(barred, self._reach) - _cells_to(~barred, self._reach)
        )
        clearance_m = distance_m - self._margin_m
        axis_m = (np.arange(self._size) * self.cell_m).astype(np.float32)
        near = (place for place in afloat if self.covers(np.array(place)))
        overlaps = ((p, self._margin_m + 2 * self.cell_m - edges.nearest(p)[0]) for p in near)
        waived = [(place, WAIVED_M + 2 * over_m) for place, over_m in overlaps if over_m > 0]
        for place, radius_m in (*waived, *((place, DISPROVED_M) for place in disproved)):
            at = place - self._corner
            spare_m = radius_m - np.sqrt((axis_m - at.real) ** 2 + (axis_m[:, None] - at.imag) ** 2)
            spare_m = np.minimum(spare_m, distance_m) if trusted else spare_m
            np.maximum(clearance_m, spare_m, out=clearance_m)
        np.minimum(self._values_m, clearance_m, out=self._values_m)

    def covers(self, places: Vectors) -> Mask:
        off_m = places - self._middle
        return np.asarray(np.maximum(np.abs(off_m.real), np.abs(off_m.imag)) <= self._half_m)

    def clearance_m(self, places: Vectors) -> Array:
        """Bilinear, and held beyond the grid's edge."""
        at = (places - self._corner) / self.cell_m
        # fmax takes NaN to 0, at a tenth of the cost of nan_to_num and clip.
        north, east = (np.fmin(np.fmax(part, 0), self._size - 1.001) for part in (at.imag, at.real))
        row, column = north.astype(np.intp), east.astype(np.intp)
        flat, first, across = self._values_m.ravel(), row * self._size + column, east - column
        low, high = (
            flat[n] + across * (flat[n + 1] - flat[n]) for n in (first, first + self._size)
        )
        return np.asarray(low + (north - row) * (high - low))

    def stops(self, starts: Vectors, ends: Vectors) -> Mask:
        """Whether each straight move enters the margin or leaves the grid, by sphere tracing."""
        stopped = (self.clearance_m(ends) < 0) | ~self.covers(ends)
        length_m, done_m = np.abs(ends - starts), np.zeros(len(starts))
        going = np.flatnonzero(~stopped & (length_m > 0))
        while len(going):
            share = done_m[going] / length_m[going]
            clear_m = self.clearance_m(starts[going] + share * (ends[going] - starts[going]))
            stopped[going] = clear_m < 0
            done_m[going] += np.maximum(clear_m, self.cell_m)
            going = going[(clear_m >= 0) & (done_m[going] < length_m[going])]
        return stopped

    def alongside(self) -> Vectors:
        """The grid's points just outside the margin."""
        row, column = np.nonzero((self._values_m > 0) & (self._values_m < 1.5 * self.cell_m))
        return np.asarray(self._corner + self.cell_m * (column + 1j * row))


def _cells_to(mask: Mask, reach: int) -> Array:
    """The Euclidean distance transform, up to `reach`. scipy's would double the daemon's memory."""
    squares = np.where(mask, 0, reach**2).astype(np.int16)
    for _ in range(2):
        before = squares.copy()
        for shift in range(1, reach):
            np.minimum(squares[shift:], before[:-shift] + shift**2, out=squares[shift:])
            np.minimum(squares[:-shift], before[shift:] + shift**2, out=squares[:-shift])
        squares = np.ascontiguousarray(squares.T)
    return np.asarray(np.sqrt(squares))
