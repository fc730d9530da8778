"""How wind and current elsewhere on the course differ from what the boat expects for itself."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from advisor.common.units import Array


@dataclass(frozen=True, slots=True)
class Differences:
    """Each is shaped like the places asked for, and is neutral where nothing is known."""

    shift_deg: Array  # to the right of the boat's own forecast for that time
    speed_ratio: Array
    current_east_ms: Array  # on top of the current that the boat measures
    current_north_ms: Array
    needs_mark: bool = False  # they favour a side only for a boat that is going somewhere


class OverTheWater(Protocol):
    def differences(self, lat: Array, lon: Array, ahead_s: Array) -> Differences | None:
        """At those places, so long after the last cycle. None if nothing is known anywhere."""
