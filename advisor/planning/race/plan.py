"""The plan as a sailor is told it: the start, and each leg's time, turns and rounding."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from advisor.common.geo import Vectors, bearing_deg
from advisor.common.units import KNOT_MS, wrap180
from advisor.course import Gate
from advisor.errors import UserError
from advisor.inshore.shore import Shore
from advisor.planning.race.conditions import Conditions, Weather
from advisor.planning.race.crossings import Crossing, Track, off_the_shore
from advisor.planning.race.moves import TACKS, Helm, RaceBoat
from advisor.planning.race.polish import Route, Waypoint
from advisor.planning.race.router import NoWayError, Progress, find_route
from advisor.planning.race.search import isochrones
from advisor.wind.fields.stations import Stations

END_SHARE = 0.25  # of the start line or a gate, at either end
BEAT_DEG, RUN_DEG = 60.0, 140.0  # of a leg off the wind; between them is a reach
NO_CHANNEL = "the shoreline shows no way through, and is not used: the route may cross land"
ROUNDING_M = 5.0  # a move shorter than this is part of a rounding, and no board


@dataclass(frozen=True, slots=True)
class PlannedTurn:
    kind: str
    place: complex
    t_s: float
    onto: str


@dataclass(frozen=True, slots=True)
class PlannedLeg:
    crossing: Crossing  # where it ends
    rhumb: complex  # from mark to mark
    points: Route  # the first is where it begins
    gate_mark: str | None  # "left" or "right", as the boat comes to it
    isochrones: list[tuple[float, list[Vectors]]]

    @property
    def time_s(self) -> float:
        return self.points[-1].t_s - self.points[0].t_s

    @property
    def sailed_m(self) -> float:
        return sum(abs(after.place - before.place) for before, after in pairwise(self.points))

    @property
    def turns(self) -> list[PlannedTurn]:
        return [
            PlannedTurn(
                "gybe" if after.gybed else "tack", before.place, before.t_s, TACKS[after.tack]
            )
            for before, after in pairwise(self.points)
            if before.tack != after.tack
        ]

    @property
    def first_tack(self) -> str:
        begin, *later = self.points
        clear = (point for point in later if abs(point.place - begin.place) > ROUNDING_M)
        return TACKS[next(clear, later[-1]).tack]

    @property
    def wind(self) -> tuple[float, float]:
        """The mean direction and speed that the boat meets."""
        spans_s = np.diff([point.t_s for point in self.points])
        winds = np.array([point.wind_ms for point in self.points[1:]])
        tws_kn = float(np.average(np.abs(winds), weights=spans_s)) / KNOT_MS
        return bearing_deg(-complex(winds @ spans_s)), tws_kn

    @property
    def kind(self) -> str:
        off_deg = abs(wrap180(bearing_deg(self.rhumb) - self.wind[0]))
        return "beat" if off_deg < BEAT_DEG else "run" if off_deg > RUN_DEG else "reach"


@dataclass(frozen=True, slots=True)
class Plan:
    helm: Helm
    track: Track
    legs: list[PlannedLeg]
    start_end: str | None  # "pin", "middle" or "boat"; None without a line
    end_gain_s: float | None  # on the first leg, from that end over the other
    warnings: list[str]

    @property
    def total_s(self) -> float:
        return self.legs[-1].points[-1].t_s


def plan_inshore(
    boat: RaceBoat, track: Track, weather: Weather, shore: Shore, progress: Progress | None = None
) -> Plan:
    """The plan that keeps off the shore. If only the coarse shoreline bars the way, it says so."""
    kept_off = off_the_shore(track, shore)
    try:
        return plan_race(boat, kept_off, weather, progress)
    except NoWayError:
        if kept_off.shore_grid is None or kept_off.shore is None or kept_off.shore.problem:
            raise
    return plan_race(boat, off_the_shore(track, shore, NO_CHANNEL), weather, progress)


def plan_race(
    boat: RaceBoat, track: Track, weather: Weather, progress: Progress | None = None
) -> Plan:
    """The plan. Raises UserError if there is no way round, or the weather does not cover it."""
    helm = Helm(boat, Conditions(track.plane, weather))
    routed = find_route(helm, track, progress)
    route, start = routed.route, track.crossings[0]
    breaks = [number for number, point in enumerate(route) if point.crossing]
    legs = []
    for leg, (first, last) in enumerate(pairwise(breaks)):
        begin, end = track.crossings[leg : leg + 2]
        one, other = route[first], route[last]
        lines = isochrones(routed.searches[leg], one.place, other.place, one.t_s, other.t_s)
        gate_mark = _gate_mark(end, other)
        legs.append(
            PlannedLeg(end, end.middle - begin.middle, route[first : last + 1], gate_mark, lines)
        )
    warnings = [*boat.warnings, *_wind_warnings(helm, route)]
    if track.shore and track.shore.problem:
        warnings.append(track.shore.problem)
    if routed.hemmed_in:
        warnings.append(f"the route keeps to where the weather is known: {routed.hemmed_in}")
    if not start.buoys:
        return Plan(helm, track, legs, None, None, warnings)
    start_end = _nearer(start, route[0].place, ("pin", "boat")) or "middle"
    gain_s = None if start_end == "middle" else _end_gain_s(helm, track, start_end)
    return Plan(helm, track, legs, start_end, gain_s, warnings)


def _nearer(line: Crossing, place: complex, names: tuple[str, str]) -> str | None:
    share = abs(place - line.one) / abs(line.other - line.one)
    return names[0] if share <= END_SHARE else names[1] if share >= 1 - END_SHARE else None


def _gate_mark(line: Crossing, point: Waypoint) -> str | None:
    if not isinstance(line.target, Gate):
        return None
    first_is_left = ((line.one - line.other) / line.forward).imag > 0
    return _nearer(line, point.place, ("left", "right") if first_is_left else ("right", "left"))


def _end_gain_s(helm: Helm, track: Track, chosen: str) -> float | None:
    """What the chosen end of the line saves on the first leg. None if an end cannot be used."""
    start, mark = track.crossings[:2]
    ends = (replace(start, one=end, other=end) for end in (start.one, start.other))
    try:
        pin_s, boat_s = (
            find_route(helm, replace(track, crossings=(end, mark))).route[-1].t_s for end in ends
        )
    except UserError:
        return None
    return max(boat_s - pin_s if chosen == "pin" else pin_s - boat_s, 0.0)


def _wind_warnings(helm: Helm, route: Route) -> list[str]:
    warnings, weather, polar = [], helm.conditions.weather, helm.boat.polar
    winds_kn = np.abs([point.wind_ms for point in route[1:]]) / KNOT_MS
    covered_kn = polar.tws_kn[polar.tws_kn > 0]
    for beyond, kn, edge_kn, what in (
        (winds_kn.max() > covered_kn[-1] + 0.5, winds_kn.max(), covered_kn[-1], "held"),
        (winds_kn.min() < covered_kn[0] - 0.5, winds_kn.min(), covered_kn[0], "scaled down"),
    ):
        if beyond:
            warnings.append(
                f"the route meets {kn:.1f} kn, beyond the polar: speeds are {what} "
                f"from those in {edge_kn:g} kn"
            )
    stations = weather.stations
    if isinstance(stations, Stations):
        lat, lon, _ = helm.conditions.plane.locate(np.array([point.place for point in route]))
        times_s = np.minimum([weather.gun_s + point.t_s for point in route], stations.end_s)
        among = [stations.surrounds(*each) for each in zip(lat, lon, times_s, strict=True)]
        if (outside := 1 - np.mean(among)) > 0:
            warnings.append(
                f"{outside:.0%} of the route is outside the stations, in their mean wind"
            )
    return warnings
