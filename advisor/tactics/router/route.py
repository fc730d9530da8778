"""The expected route and the two laylines over the ground, as they are published."""

from __future__ import annotations

from dataclasses import dataclass
from math import atan2, cos, degrees, radians, sin

from advisor.common.geo import Position
from advisor.course import Mark
from advisor.messages import direction, number
from advisor.messages.tactics import LaylinePayload, RoutePayload
from advisor.tactics.router.frame import LegFrame
from advisor.tactics.router.sailing import Sailing, along_right


def laylines(frame: LegFrame, sailing: Sailing, band_deg: float) -> tuple[Layline, ...]:
    lines = []
    for board in (-1, 1):
        axes_deg = [frame.axis_deg + shift_deg for shift_deg in (-band_deg, 0, band_deg)]
        left, middle, right = (_ground_course_deg(frame, sailing, a, board) for a in axes_deg)
        times_s = [sailing.board_s(*along_right(*frame.aim_m, a), -board) for a in axes_deg]
        lines.append(
            Layline(
                tack="port" if (board > 0) == sailing.upwind else "starboard",
                course_deg=middle,
                bounds_deg=(left, right),
                time_s=times_s[1],
                distance_m=times_s[1] * sailing.speed_ms,
                time_bounds_s=(min(times_s), max(times_s)),
            )
        )
    return tuple(lines)


def _ground_course_deg(frame: LegFrame, sailing: Sailing, axis_deg: float, board: int) -> float:
    course = radians(axis_deg + board * sailing.half_angle_deg)
    east_ms = sailing.speed_ms * sin(course) + frame.current_ms[0]
    north_ms = sailing.speed_ms * cos(course) + frame.current_ms[1]
    return degrees(atan2(east_ms, north_ms))


@dataclass(frozen=True, slots=True)
class Layline:
    tack: str  # "port" or "starboard": the tack that sails along it
    course_deg: float  # over the ground, towards the mark, in the mean wind
    bounds_deg: tuple[float, float]  # the same, with the wind at each edge of its 80 % band
    time_s: float  # on the other tack until it is reached; negative once overstood
    distance_m: float
    time_bounds_s: tuple[float, float]  # soonest and latest

    def payload(self) -> LaylinePayload:
        return {
            "tack": self.tack,
            "course_deg": direction(self.course_deg),
            "bounds_deg": [direction(deg) for deg in self.bounds_deg],
            "time_s": number(self.time_s, 0),
            "distance_m": number(self.distance_m, 0),
            "time_bounds_s": [number(time_s, 0) for time_s in self.time_bounds_s],
        }


@dataclass(frozen=True, slots=True)
class Route:
    """Empty when there is nothing to route."""

    mark: Mark | None = None
    leg: str | None = None  # "beat", "run" or "reach"
    points: tuple[Position, ...] = ()
    eta_s: float | None = None
    turns: int | None = None
    laylines: tuple[Layline, ...] = ()
    bearing_deg: float | None = None  # to the mark
    distance_m: float | None = None

    def payload(self) -> RoutePayload:
        return {
            "points": [{"lat": round(p.lat, 6), "lon": round(p.lon, 6)} for p in self.points],
            "eta_s": number(self.eta_s, 0),
            "laylines": [layline.payload() for layline in self.laylines],
            "mark": None if self.mark is None else self.mark.payload(),
            "leg": self.leg,
            "turns": self.turns,
            "bearing_deg": direction(self.bearing_deg),
            "distance_m": number(self.distance_m, 0),
        }
