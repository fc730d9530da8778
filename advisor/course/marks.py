"""What a leg ends at: a mark, a gate, or the finish line."""

from __future__ import annotations

from dataclasses import dataclass, replace

from advisor.common.geo import Position
from advisor.common.units import wrap180
from advisor.config.course import Side
from advisor.messages.course import GatePayload, MarkPayload, Place


def place_payload(position: Position) -> Place:
    return {"lat": round(position.lat, 6), "lon": round(position.lon, 6)}


def between(one: Position, other: Position, share: float = 0.5) -> Position:
    bearing_deg, range_m = one.bearing_range(other)
    return one.moved(bearing_deg, share * range_m)


@dataclass(frozen=True, slots=True)
class Mark:
    name: str
    position: Position
    source: str = "config"  # or "crew", "plotter" or "learnt"
    side: Side | None = None  # on which it is left; with none it is sailed straight to

    def payload(self) -> MarkPayload:
        place = place_payload(self.position)
        return {"name": self.name, **place, "source": self.source, "side": self.side}


@dataclass(frozen=True, slots=True)
class Gate:
    """Two marks to sail between. Either is then rounded, unless it is the finish."""

    name: str
    ends: tuple[Position, Position]
    source: str = "config"
    finish: bool = False

    @property
    def position(self) -> Position:
        return between(*self.ends)

    def marks(self, coming_from: Position) -> tuple[Mark, Mark]:
        """The left mark, which is left to port, and the right mark."""
        one_deg, other_deg = (coming_from.bearing_range(end)[0] for end in self.ends)
        left, right = self.ends if wrap180(other_deg - one_deg) > 0 else self.ends[::-1]
        mark = Mark(f"{self.name}, left", left, self.source, "port")
        return mark, replace(mark, name=f"{self.name}, right", position=right, side="starboard")

    def payload(self) -> GatePayload:
        middle = Mark(self.name, self.position, self.source).payload()
        return {**middle, "ends": [place_payload(end) for end in self.ends], "finish": self.finish}
