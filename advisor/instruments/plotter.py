"""The chart plotter's next mark and route, where they can be believed."""

from __future__ import annotations

from advisor.common.geo import Position
from advisor.common.units import NAUTICAL_MILE_M
from advisor.instruments.readings import MAX_ROUTE_POINTS, ActiveWaypoint, NamedPoint, RoutePart
from advisor.instruments.state import Waypoint

STALE_S = 15.0  # plotters repeat the mark less often than sensors report
MAX_RANGE_M = 500 * NAUTICAL_MILE_M  # beyond this it is a factory dummy, or no matter for tactics
# A plotter's own range is rounded, a little late, and may be by rhumb line.
RANGE_SLACK_M, RANGE_SLACK = 0.25 * NAUTICAL_MILE_M, 0.2
MAX_NAME_CHARS = 40
MAX_NAMED_POINTS = 2 * MAX_ROUTE_POINTS


def _clean(name: str) -> str:
    return "".join(filter(str.isprintable, name[:MAX_NAME_CHARS])).strip()


class Plotter:
    def __init__(self) -> None:
        self.doubt: str | None = None  # why the present waypoint is ignored
        self.route: tuple[Waypoint, ...] = ()
        self._active: tuple[Waypoint, float] | None = None
        self._points: dict[str, Position] = {}
        self._parts: list[RoutePart] = []

    def waypoint(self, t_s: float) -> Waypoint | None:
        if self._active is None or t_s - self._active[1] > STALE_S:
            return None
        return self._active[0]

    def steer_for(self, sent: ActiveWaypoint, boat: Position | None, t_s: float) -> None:
        mark = Position(sent.lat, sent.lon)
        self.doubt = None if boat is None else _doubt(boat.bearing_range(mark)[1], sent.range_m)
        if boat is not None and self.doubt is None:
            self._active = Waypoint(_clean(sent.name) or "waypoint", mark), t_s

    def define(self, point: NamedPoint) -> None:
        name = _clean(point.name)
        self._points.pop(name, None)
        self._points[name] = Position(point.lat, point.lon)
        if len(self._points) > MAX_NAMED_POINTS:
            del self._points[next(iter(self._points))]
        self._assemble()

    def add_part(self, part: RoutePart) -> None:
        if part.part == 1:
            self._parts = [part]
        elif part.part == len(self._parts) + 1 and part.parts == self._parts[0].parts:
            self._parts.append(part)
        self._assemble()

    def _assemble(self) -> None:
        """The route changes only when all its parts and all their marks have been heard."""
        if not self._parts or len(self._parts) < self._parts[0].parts:
            return
        names = [_clean(name) for part in self._parts for name in part.names]
        names = names[self._parts[0].from_last_mark :]
        if len(names) <= MAX_ROUTE_POINTS and all(name in self._points for name in names):
            self.route = tuple(Waypoint(name, self._points[name]) for name in names)


def _doubt(range_m: float, stated_m: float | None) -> str | None:
    miles = f"{range_m / NAUTICAL_MILE_M:.1f} miles away"
    if range_m > MAX_RANGE_M:
        return f"it is {miles}"
    if stated_m is not None and abs(stated_m - range_m) > RANGE_SLACK_M + RANGE_SLACK * range_m:
        return f"it is {miles}, which is not the range that the plotter gives"
    return None
