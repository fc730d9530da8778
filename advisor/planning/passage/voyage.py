"""What every stage of the routing works on, and what it gives back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from advisor.planning.passage.boat import PassageBoat
from advisor.planning.passage.places import Place
from advisor.planning.passage.waters import Waters
from advisor.wind.fields import Field


@dataclass(frozen=True, slots=True)
class Voyage:
    start: Place
    goal: Place
    depart_s: float
    latest_s: float  # the end of the forecast, or of all patience with one that has no end
    boat: PassageBoat
    wind: Field
    current: Field | None
    waters: Waters


@dataclass(frozen=True, slots=True)
class Route:
    waypoints: tuple[Place, ...]  # after the start, ending with the goal
    by_vmg: bool = False  # close on each as fast as can be, rather than lay it


class Fix(NamedTuple):
    """The boat at one moment, and how it sailed the step that led there."""

    place: Place
    time_s: float
    angle: float = 0.0  # radians off the wind, positive on starboard tack; 0 before the start
    ground_ms: complex = 0j
    wind_ms: complex = 0j  # over the water
    pinned: bool = False  # too near land to sail a whole step: short tacks, or at anchor
