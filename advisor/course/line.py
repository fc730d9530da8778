"""The start line: its ends, which one is favoured, and how far off the boat is."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import cos, radians, sin

from advisor.common.geo import Position
from advisor.common.units import wrap180

SHORTEST_LINE_M = 10.0  # GPS cannot tell the direction of a shorter one


@dataclass(frozen=True, slots=True)
class Line:
    """A start line. Looking up the course, the pin is its left end and the committee boat its
    right, unless `reversed` says they are the other way round.
    """

    pin: Position
    boat: Position
    reversed: bool = False

    @property
    def length_m(self) -> float:
        return self.pin.bearing_range(self.boat)[1]

    @property
    def square_deg(self) -> float:
        """The direction in which the line is crossed."""
        return self.pin.bearing_range(self.boat)[0] + (90 if self.reversed else -90)

    def facing(self, mark: Position) -> Line:
        """The same line, to be crossed towards `mark`."""
        return self if self.distance_m(mark) < 0 else replace(self, reversed=not self.reversed)

    def distance_m(self, position: Position) -> float:
        """The distance square to the line; negative on the course side."""
        bearing_deg, range_m = position.bearing_range(self.pin)
        return range_m * cos(radians(bearing_deg - self.square_deg))

    def bias(self, twd_deg: float) -> tuple[float, float]:
        """The bias in degrees off square and metres to windward; positive favours the boat end."""
        bias_deg = wrap180(twd_deg - self.square_deg)
        if abs(bias_deg) > 90:  # a downwind start, where the end further to leeward is favoured
            bias_deg = wrap180(bias_deg + 180)
        bias_deg *= -1 if self.reversed else 1
        return bias_deg, self.length_m * sin(radians(bias_deg))
