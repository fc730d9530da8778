"""The shore that the routers keep off: the world's shoreline, and the user's own shallows.

The user's outlines are believed. The shoreline is coarse, and often puts a mark or a harbour on
land, so it gives way round each mark and wherever the boat has sailed across it. It is set aside
while it has the boat on land, or a mark far inland.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import inf

import numpy as np

from advisor.common.geo import Position, Vectors, flat_offsets_m
from advisor.common.units import Array, wrap180
from advisor.config.inshore import InshoreTables
from advisor.course import Area, Gate, Layout, Stretch
from advisor.course.area import POSSIBLE_LAND
from advisor.inshore.clearance import ClearanceGrid, Edges, outlines_round
from advisor.inshore.outlines import Outline, Outlines, read_outlines
from advisor.inshore.shoreline import Shoreline, installed_shoreline
from advisor.messages.inshore import OutlinePayload, ShorePayload

FINEST_CELL_M, CELLS_IN_MARGIN = 12.5, (4, 12)  # at least, where the grid allows, and at most
LIVE_CELLS, FAR_FACTOR = 128, 8  # to each side of the boat; a second grid is this much coarser
RENEWED_SHARE = 0.55  # of the near grid's half width: the boat sails this far between surveys
# A route keeps within this share of the leg, and so many metres more, of the leg's middle.
LEG_WIDTH, LOOK_OUT_M = 0.8, 300.0
CROSSINGS_KEPT, CROSSINGS_APART_M = 30, 400.0
MOST_DRAWN_POINTS = 3000

UNKNOWN = 'land is unknown: the shoreline needs pip install "sailing-advisor[weather]"'
ASHORE = "the shoreline is too coarse here, and is not used: it has {} on land"
SWITCHED_OFF = "land is unknown: shore.shoreline is off"


@dataclass(frozen=True)
class Survey:
    """The limits round one origin."""

    origin: Position
    land: list[Outline]
    shallows: list[Outline]
    land_edges: Edges | None
    shallows_edges: Edges | None
    problem: str | None  # why land is not kept off
    margin_m: float
    sources: list[str]  # of the outlines in use
    sizes: Sequence[tuple[float, float]]  # each grid's half width and cell, from fine to coarse
    marks: list[complex]
    crossed: list[complex]  # where the boat has sailed on the shoreline's land

    @cached_property
    def grids(self) -> tuple[ClearanceGrid, ...]:
        """Empty in open water."""
        land, own = None if self.problem else self.land_edges, self.shallows_edges
        grids = [ClearanceGrid(0j, *size, self.margin_m) for size in self.sizes if land or own]
        for grid in grids:
            if land:
                grid.bar(land, self.marks, trusted=False, disproved=self.crossed)
            if own:
                grid.bar(own, self.marks, trusted=True)
        return () if all(grid.is_open for grid in grids) else tuple(grids)

    def is_near(self, place: complex, within_m: float) -> bool:
        used = filter(None, (None if self.problem else self.land_edges, self.shallows_edges))
        return any(edges.nearest(place)[0] < within_m + self.margin_m for edges in used)

    def clearance_m(self, places: Vectors) -> Array:
        clearance_m = np.full(places.shape, self.grids[0].most_m)
        for grid in reversed(self.grids):
            if (covered := grid.covers(places)).any():
                clearance_m[covered] = grid.clearance_m(places[covered])
        return clearance_m

    def name_at(self, place: complex) -> str:
        own_m, name = self.shallows_edges.nearest(place) if self.shallows_edges else (inf, "")
        land = self.land_edges if self.problem is None else None
        return POSSIBLE_LAND if land and land.nearest(place)[0] < own_m else name or "shallows"


@lru_cache(maxsize=512)
def _is_inland(shoreline: Shoreline, mark: Position) -> bool:
    """Whether it is further from water than the shoreline's coarseness explains."""
    land = outlines_round(shoreline, mark, 2 * shoreline.coarseness_m)
    return bool(land) and Edges(land, mark).nearest(0j)[0] < -shoreline.coarseness_m


def buoys(layout: Layout) -> tuple[Position, ...]:
    """Every place of a course that must be afloat."""
    found = [] if layout.start is None else [layout.start.pin, layout.start.boat]
    for target in filter(None, (*layout.marks, layout.finish)):
        found += target.ends if isinstance(target, Gate) else [target.position]
    return tuple(dict.fromkeys(found))


class Shore:
    def __init__(self, config: InshoreTables) -> None:
        """Reads the shoreline and the config's shallows. Raises UserError."""
        table = config.shore
        self.margin_m, self._files = table.margin_m, [path.name for path in table.shallows]
        self.shoreline = installed_shoreline() if table.shoreline else None
        self._lacking = None if self.shoreline else UNKNOWN if table.shoreline else SWITCHED_OFF
        self._shallows = Outlines([each for path in table.shallows for each in read_outlines(path)])
        self._survey: Survey | None = None
        self._layout: Layout | None = None
        self.marks: tuple[Position, ...] = ()
        self._crossed: deque[Position] = deque(maxlen=CROSSINGS_KEPT)
        self._ashore = False
        self._near: tuple[Survey | None, Position | None, bool] = (None, None, False)
        self._checked: tuple[complex, float, Survey | None] = (0j, 0.0, None)

    @property
    def sources(self) -> list[str]:
        return [*self._files, *([self.shoreline.name] if self.shoreline else [])]

    def survey(
        self,
        origin: Position,
        sizes: Sequence[tuple[float, float]],
        marks: Sequence[Position],
        without_land: str | None = None,
    ) -> Survey:
        """A grid for each half width and cell in `sizes`. `without_land` is why to leave it out."""
        reach_m = ClearanceGrid.reach_m(*sizes[-1], self.margin_m)
        land = outlines_round(self.shoreline, origin, reach_m) if self.shoreline else []
        shallows = outlines_round(self._shallows, origin, reach_m)
        land_edges, own_edges = (Edges(each, origin) if each else None for each in (land, shallows))
        places, crossed = (
            [complex(*origin.offset_m(p)) for p in some] for some in (marks, self._crossed)
        )
        problem = without_land or self._lacking
        if self.shoreline and not problem and any(_is_inland(self.shoreline, p) for p in marks):
            problem = ASHORE.format("a mark")
        sources = self._files if problem else self.sources
        found = land, shallows, land_edges, own_edges
        return Survey(origin, *found, problem, self.margin_m, sources, sizes, places, crossed)

    def cell_m(self, least_m: float = 0.0) -> float:
        fine_m = min(FINEST_CELL_M, self.margin_m / CELLS_IN_MARGIN[0])
        return max(fine_m, self.margin_m / CELLS_IN_MARGIN[1], least_m)

    def around(self, here: Position | None, layout: Layout, stretch: Stretch | None = None) -> Area:
        """The layout's area, with the shore if the leg could come near it. Called once a second."""
        if layout is not self._layout:
            marks, self._layout = buoys(layout), layout
            self._survey, self.marks = self._survey if marks == self.marks else None, marks
        if here is None or not self.sources:
            return layout.area
        cell_m = self.cell_m(FINEST_CELL_M)
        sizes = [(LIVE_CELLS * cell_m * n, cell_m * n) for n in (1, FAR_FACTOR)]
        survey = self._survey
        place = complex(*survey.origin.offset_m(here)) if survey else 0j
        if survey is None or abs(place) > RENEWED_SHARE * sizes[0][0]:
            survey, place = self._renewed(here, sizes), 0j
        if self._has_crossed(survey, here, place):
            survey = self._renewed(here, sizes)
        mark = stretch.target.position if stretch else survey.origin
        if self._near[0] is not survey or self._near[1] != mark:
            to_mark = complex(*survey.origin.offset_m(mark))
            to_mark *= min(1, sizes[-1][0] / max(abs(to_mark), 1))
            within_m = LEG_WIDTH * abs(to_mark) + LOOK_OUT_M + RENEWED_SHARE * sizes[0][0]
            self._near = survey, mark, survey.is_near(to_mark / 2, within_m) and bool(survey.grids)
        return replace(layout.area, shore=survey) if self._near[2] else layout.area

    def payload(self) -> ShorePayload:
        survey = self._survey
        land, shallows = (survey.land, survey.shallows) if survey else ([], [])
        return {
            "shoreline_good_to_m": self.shoreline.coarseness_m if self.shoreline else None,
            "margin_m": self.margin_m,
            "problem": survey.problem if survey else self._lacking,
            "land": _drawn(land, survey),
            "shallows": _drawn(shallows, survey),
        }

    def _renewed(self, here: Position, sizes: Sequence[tuple[float, float]]) -> Survey:
        why = ASHORE.format("the boat") if self._ashore else None
        self._survey = self.survey(here, sizes, self.marks, why)
        return self._survey

    def _has_crossed(self, survey: Survey, here: Position, place: complex) -> bool:
        """Whether the boat has just gone on to the shoreline's land, or come off it."""
        was_ashore, edges = self._ashore, survey.land_edges
        if edges is None:
            self._ashore = False
        elif abs(place - self._checked[0]) >= self._checked[1] or survey is not self._checked[2]:
            off_m = edges.nearest(place)[0]
            self._checked = place, abs(off_m), survey  # it cannot cross in a shorter way
            self._ashore = off_m < (self.margin_m if was_ashore else 0)
            last = self._crossed[-1] if self._crossed else None
            if off_m < 0 and (last is None or last.bearing_range(here)[1] > CROSSINGS_APART_M):
                self._crossed.append(here)
        return self._ashore != was_ashore


def _drawn(outlines: list[Outline], survey: Survey | None) -> list[OutlinePayload]:
    """The nearest outlines that a message has room for, each thinned if it alone is too long."""
    if survey is None:
        return []

    def off_m(outline: Outline) -> float:
        return float(np.abs(flat_offsets_m(survey.origin, *outline.points.T[::-1])).min())

    drawn: dict[int, OutlinePayload] = {}
    room = MOST_DRAWN_POINTS
    for number in sorted(range(len(outlines)), key=lambda number: off_m(outlines[number])):
        points, fill, name = outlines[number]
        lon, lat = points[:: 1 + 2 * len(points) // MOST_DRAWN_POINTS].T
        if (room := room - len(lat)) < 0:
            break
        rows = np.column_stack([lat, wrap180(lon)]).round(5).tolist()
        drawn[number] = {"name": name, "hole": fill < 0, "points": rows}
    return [drawn[number] for number in sorted(drawn)]
