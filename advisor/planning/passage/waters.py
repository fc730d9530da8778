"""The water that a passage may use: one piece of sea that holds both ends, kept off the land."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from math import cos, radians

import numpy as np
import shapely
from numpy.typing import NDArray

from advisor.common.geo import DEGREE_M
from advisor.common.units import NAUTICAL_MILE_M, Array
from advisor.errors import UserError
from advisor.planning.passage.coast import Coast, Shape
from advisor.planning.passage.places import Place, Places, length_m, offset_m, place_text
from advisor.wind.fields import Area

ROOM_SHARE, ROOM_M = 0.5, (10e3, 1000e3)  # searched on every side of the shortest way
ROOM_GROWTH = 3.0  # when land bars the way within that
# Within so many offings of each end the offing is waived, to let a boat out of harbour. The larger
# are for an end that is still shut in.
HARBOUR_OFFINGS = (2, 6, 20)
DETAIL_SHARE = 1 / 1500  # of the passage: an ocean crossing keeps further off, a smoother shore
HIGHEST_LAT = 85.0
SLACK_DEG = 1e-3  # so that an end on the forecast's very edge is inside


@dataclass(frozen=True, slots=True)
class Waters:
    sea: Shape  # a prepared polygon
    harbour_m: float  # how far from an end the offing is waived

    def is_clear(self, *places: Place) -> bool:
        """Whether the line through these places is all afloat."""
        line = shapely.linestrings(np.fromiter(chain(*places), float).reshape(-1, 2))
        return bool(shapely.contains_properly(self.sea, line))

    def are_clear(self, here: Places, there: Places) -> NDArray[np.bool_]:
        ends = np.stack([here, there], axis=1)
        return np.asarray(shapely.contains_properly(self.sea, shapely.linestrings(ends)))

    def are_open(self, places: Places, reach_deg: Array) -> NDArray[np.bool_]:
        """Whether there is only sea within so many degrees east, west, north and south."""
        low, high = places - reach_deg, places + reach_deg
        boxes = shapely.box(*low.T, *high.T)
        return np.asarray(shapely.contains_properly(self.sea, boxes))


def find_waters(line: Sequence[Place], coast: Coast, limit: Area, offing_m: float) -> Waters:
    """The waters round the shortest `line`, within the forecast's `limit`. Raises UserError."""
    ends = (line[0], line[-1])
    room_m, area = min(max(ROOM_SHARE * length_m(line), ROOM_M[0]), ROOM_M[1]), None
    while (wider := _area(line, room_m, limit)) != area:
        area, room_m = wider, room_m * ROOM_GROWTH
        box = shapely.box(area.west, area.south, area.east, area.north)
        land = coast.within(area)
        _check_afloat(land, box, ends, coast.name)
        pieces = _pieces(box.difference(land), ends)
        if pieces[0].equals(pieces[1]):
            if waters := _kept_off(pieces[0], land, ends, offing_m):
                return waters
            if area == _area(line, room_m, limit) or room_m > 30 * length_m(line):
                raise UserError(
                    f"no way to the goal keeps {offing_m / NAUTICAL_MILE_M:g} nm off the land. "
                    "Give a smaller --offing."
                )
        elif any(box.contains_properly(piece) for piece in pieces):
            raise UserError(
                f"the goal cannot be reached by water: land shuts in one end, by {coast.name}. "
                "Check both positions, or move that end to open water."
            )
    raise UserError(
        f"the goal cannot be reached by water within the forecast's area ({limit}). "
        "Check both positions, or get a forecast that covers the way round."
    )


def _area(line: Sequence[Place], room_m: float, limit: Area) -> Area:
    lats, lons = [place.lat for place in line], [place.lon for place in line]
    room_deg = room_m / DEGREE_M
    wide_deg = min(room_deg / cos(radians(sum(lats) / len(lats))), 90)
    west, east = min(lons) - wide_deg, max(lons) + wide_deg
    if limit.east - limit.west < 359:
        turn = 360 * round((lons[0] - (limit.west + limit.east) / 2) / 360)
        west = min(max(west, limit.west + turn), lons[0], lons[-1])
        east = max(min(east, limit.east + turn), lons[0], lons[-1])
    south = max(min(lats) - room_deg, limit.south, -HIGHEST_LAT)
    north = min(max(lats) + room_deg, limit.north, HIGHEST_LAT)
    return Area(south - SLACK_DEG, north + SLACK_DEG, west - SLACK_DEG, east + SLACK_DEG)


def _check_afloat(land: Shape, box: Shape, ends: Sequence[Place], source: str) -> None:
    for name, end in zip(("start", "goal"), ends, strict=True):
        if shapely.intersects_xy(land, *end):
            cure = "Check that it is LAT,LON, with south and west negative."
            if not (water := box.difference(land).buffer(-200 / DEGREE_M)).is_empty:
                nearest = Place(*shapely.shortest_line(water, shapely.Point(end)).coords[0])
                away_nm = abs(offset_m(end, nearest)) / NAUTICAL_MILE_M
                cure = f"There is water {away_nm:.1f} nm off, at {place_text(nearest)}."
            raise UserError(f"the {name}, {place_text(end)}, is on land, by {source}. {cure}")


def _pieces(water: Shape, ends: Sequence[Place]) -> list[Shape]:
    """The piece of water that each end lies in."""
    parts = shapely.get_parts(water)
    return [parts[shapely.distance(parts, shapely.Point(end)).argmin()] for end in ends]


def _kept_off(water: Shape, land: Shape, ends: Sequence[Place], offing_m: float) -> Waters | None:
    if not offing_m or land.is_empty:
        shapely.prepare(water)
        return Waters(water, 0.0)
    # A degree of longitude is taken at its shortest, so that the offing is nowhere less than asked.
    scale = np.array([cos(radians(max(abs(water.bounds[1]), abs(water.bounds[3])))), 1]) * DEGREE_M
    shores = shapely.get_parts(shapely.transform(land, lambda points: points * scale))
    detail_m = max(offing_m / 5, DETAIL_SHARE * length_m(ends))
    smooth = shapely.simplify(shores, detail_m)
    margins = shapely.buffer(smooth, 1.1 * (offing_m + detail_m), quad_segs=2)
    margin = shapely.union_all(margins)
    centres = shapely.points(np.array(ends) * scale)
    sizes = [0, 0]
    while max(sizes) < len(HARBOUR_OFFINGS):
        radii_m = [HARBOUR_OFFINGS[size] * max(offing_m, 2 * detail_m) for size in sizes]
        barred = margin.difference(shapely.union_all(shapely.buffer(centres, radii_m)))
        barred = shapely.transform(barred, lambda points: points / scale)
        barred = barred if barred.is_valid else barred.buffer(0)
        first, last = _pieces(water.difference(barred), ends)
        if first.equals(last):
            shapely.prepare(first)
            waived = [
                r for r, end in zip(radii_m, centres, strict=True) if margin.distance(end) < r
            ]
            return Waters(first, max(waived, default=0.0))
        sizes[int(last.area < first.area)] += 1
    return None
