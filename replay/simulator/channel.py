"""A straight channel whose tide is strongest in the middle, for a simulated boat and as a table."""

from __future__ import annotations

from dataclasses import dataclass
from math import cos, pi

from advisor.common.geo import Position, bearing_deg
from advisor.inshore.streams import TIDE_H
from replay.simulator.boat import SimulatedBoat


@dataclass(frozen=True, slots=True)
class Channel:
    """It runs north and south. The flood sets north, hardest three hours before high water."""

    middle_east_m: float = 500.0
    half_width_m: float = 1200.0
    springs_kn: float = 1.6
    edge_share: float = 0.15

    def north_kn(self, east_m: float, hour: float) -> float:
        off = min(abs(east_m - self.middle_east_m) / self.half_width_m, 1)
        across = self.edge_share + (1 - self.edge_share) * cos(off * pi / 2) ** 2
        return self.springs_kn * across * cos(2 * pi * (hour + 3) / TIDE_H)

    def carry(self, boat: SimulatedBoat, hour: float) -> None:
        """Sets the boat's current to that where it is. `hour` is from high water."""
        north_kn = self.north_kn(boat.hull.east_m, hour)
        boat.hull.set_deg, boat.hull.drift_kn = bearing_deg(1j * north_kn), abs(north_kn)

    def table(self, origin: Position, strength: float = 1.0) -> str:
        """A tide table with three lines of points across the channel."""
        rows = ["lat,lon,hour,set,springs,neaps"]
        for north_m in (-500, 750, 2000):
            for step in range(-4, 5):
                east_m = self.middle_east_m + step * self.half_width_m / 3
                at = origin.shifted(east_m, north_m)
                for hour in range(-6, 7):
                    north_kn = strength * self.north_kn(east_m, hour)
                    stream = f"{180 * (north_kn < 0)},{abs(north_kn):.2f},{abs(north_kn) / 2:.2f}"
                    rows.append(f"{at.lat:.6f},{at.lon:.6f},{hour},{stream}")
        return "\n".join(rows) + "\n"
