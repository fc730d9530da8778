"""The chart plotter's next mark and route, where they can be believed."""

from __future__ import annotations

from collections import Counter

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
        # Names repeat, being cut short or blank, so each keeps its places in the order heard.
        self._points: dict[str, list[Position]] = {}
        self._newer: dict[str, list[Position]] = {}  # those heard since the route was last named
        self._last_point: NamedPoint | None = None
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
        if point == self._last_point and self._newer:  # a multiplexer's double
            return
        name, self._last_point = _clean(point.name), point
        places = [*self._newer.pop(name, []), Position(point.lat, point.lon)]
        self._newer[name] = places[-MAX_ROUTE_POINTS:]
        _forget_oldest(self._newer)
        self._assemble()

    def add_part(self, part: RoutePart) -> None:
        if part.places:
            places = (Position(*place) for place in part.places)
            self._adopt(list(zip(map(_clean, part.names), places, strict=False)))
            self._parts = []
            return
        if part.part == 1:
            self._parts = [part]
            older = {name: old for name, old in self._points.items() if name not in self._newer}
            self._points, self._newer = older | self._newer, {}
            _forget_oldest(self._points)
        elif part.part == len(self._parts) + 1 and part.parts == self._parts[0].parts:
            self._parts.append(part)
        self._assemble()

    def _assemble(self) -> None:
        """The route changes only when all its parts and all their marks have been heard."""
        if not self._parts or len(self._parts) < self._parts[0].parts:
            return
        names = [_clean(name) for part in self._parts for name in part.names]
        if len(names) > MAX_ROUTE_POINTS:
            return
        skipped = int(self._parts[0].from_last_mark)
        if skipped and names and names[0] not in names[1:]:
            names, skipped = names[1:], 0  # the mark just left need not have been heard
        places = {name: self._places(name, uses) for name, uses in Counter(names).items()}
        # An empty field is a mark while there is a nameless point for it, and else only padding.
        marks = [(name, places[name].pop(0)) for name in names if places[name]]
        if len(marks) - sum(not name for name, _ in marks) == sum(map(bool, names)):
            self._adopt(marks[skipped:])
        elif all(name in self._points or name in self._newer for name in names if name):
            self.route = ()  # all were heard, but which place is which cannot be told

    def _places(self, name: str, uses: int) -> list[Position]:
        """A place for each use of the name, or none if they cannot be told."""
        known, newer = self._points.get(name, [])[-uses:], self._newer.get(name, [])
        count = len(known) or min(len(newer), uses)
        places = newer[-count:] if len(newer) >= count else known
        if not (name and places):
            return places
        return places * (uses // count) if uses % count == 0 else []  # marks rounded on each lap

    def _adopt(self, marks: list[tuple[str, Position]]) -> None:
        route = tuple(Waypoint(name or f"mark {n}", at) for n, (name, at) in enumerate(marks))
        # A "go to" starts wherever the boat was, which is no change of route.
        if route and not (len(route) == len(self.route) == 2 and route[1] == self.route[1]):
            self.route = route


def _forget_oldest(points: dict[str, list[Position]]) -> None:
    for name in list(points)[:-MAX_NAMED_POINTS]:
        del points[name]


def _doubt(range_m: float, stated_m: float | None) -> str | None:
    miles = f"{range_m / NAUTICAL_MILE_M:.1f} miles away"
    if range_m > MAX_RANGE_M:
        return f"it is {miles}"
    if stated_m is not None and abs(stated_m - range_m) > RANGE_SLACK_M + RANGE_SLACK * range_m:
        return f"it is {miles}, which is not the range that the plotter gives"
    return None
