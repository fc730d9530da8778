"""Where the boat may sail: inside the boundary, outside every exclusion zone, and off the shore."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from advisor.common.geo import Position, Vectors
from advisor.common.units import Array
from advisor.course.marks import place_payload
from advisor.messages.course import AreaPayload

POSSIBLE_LAND = "possible land"  # the name of a limit that only the world's coarse shoreline shows


@dataclass(frozen=True, slots=True)
class Zone:
    name: str
    corners: tuple[Position, ...]
    keep_inside: bool


class ShoreLimits(Protocol):
    """Land and shallows, with their margin. Places are metres from `origin`."""

    @property
    def origin(self) -> Position: ...

    def clearance_m(self, places: Vectors, /) -> Array: ...

    def name_at(self, place: complex, /) -> str: ...


@dataclass(frozen=True, slots=True)
class Area:
    zones: tuple[Zone, ...] = ()
    shore: ShoreLimits | None = None

    @property
    def has_limits(self) -> bool:
        return bool(self.zones) or self.shore is not None

    def around(self, origin: Position) -> Waters:
        return Waters(self, origin)

    def payload(self) -> AreaPayload:
        outlines = [(zone, [place_payload(p) for p in zone.corners]) for zone in self.zones]
        return {
            "boundary": next((points for zone, points in outlines if zone.keep_inside), None),
            "exclusions": [
                {"name": zone.name, "points": points}
                for zone, points in outlines
                if not zone.keep_inside
            ],
        }


class Waters:
    """An area in metres east and north of one origin."""

    def __init__(self, area: Area, origin: Position) -> None:
        self._zones, self._shore = area.zones, area.shore
        self._origin_m = complex(*area.shore.origin.offset_m(origin)) if area.shore else 0j
        self._outlines = [np.array([origin.offset_m(p) for p in z.corners]) for z in area.zones]

    def clearance_m(self, east_m: Array, north_m: Array) -> Array:
        """The distance to the nearest limit; negative where the boat may not be."""
        clearance_m = np.full(np.shape(east_m), np.inf)
        for each_m in self._clearances_m(east_m, north_m):
            clearance_m = np.minimum(clearance_m, each_m)
        return clearance_m

    def limit_at(self, east_m: float, north_m: float) -> str:
        """The name of the limit with the least clearance there."""
        clearances_m = self._clearances_m(np.array(east_m), np.array(north_m))
        least = int(np.argmin(clearances_m))
        if self._shore and least == len(self._zones):
            return self._shore.name_at(self._origin_m + complex(east_m, north_m))
        return self._zones[least].name

    def _clearances_m(self, east_m: Array, north_m: Array) -> list[Array]:
        clearances_m = [
            _depth_m(outline, east_m, north_m) * (1 if zone.keep_inside else -1)
            for zone, outline in zip(self._zones, self._outlines, strict=True)
        ]
        if self._shore:
            places = np.asarray(self._origin_m + east_m + 1j * north_m)
            clearances_m.append(self._shore.clearance_m(places))
        return clearances_m


def _depth_m(corners: Array, east_m: Array, north_m: Array) -> Array:
    """How far inside the outline each point is; negative outside."""
    run_x, run_y = (np.roll(corners, -1, axis=0) - corners).T
    x, y = east_m[..., None] - corners[:, 0], north_m[..., None] - corners[:, 1]
    share = np.clip((x * run_x + y * run_y) / np.maximum(run_x**2 + run_y**2, 1e-9), 0, 1)
    distance_m = np.sqrt(((x - share * run_x) ** 2 + (y - share * run_y) ** 2).min(axis=-1))
    # A ray to the east crosses the outline an odd number of times from inside.
    crosses = ((y < 0) != (y < run_y)) & ((x * run_y < y * run_x) == (run_y > 0))
    depth_m: Array = np.where(crosses.sum(axis=-1) % 2, distance_m, -distance_m)
    return depth_m
