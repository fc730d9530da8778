"""A plan as JSON, and in words."""

from __future__ import annotations

from math import isfinite

import numpy as np

from advisor.common.geo import bearing_deg
from advisor.common.units import KNOT_MS, wrap180
from advisor.course import Gate
from advisor.messages import direction, number
from advisor.planning.payloads import LatLon, PlanLeg, PlanPayload, PlanPoint
from advisor.planning.race.conditions import Plane
from advisor.planning.race.moves import TACKS
from advisor.planning.race.plan import Plan, PlannedLeg
from advisor.polar.boat_model import by_wind

LEAST_GAIN_S = 1.0  # less is inside the error of a line's ends
_HEADING = ("Leg", "To", "Bearing", "Length", "Wind", "", "Time", "Turns", "Begin on", "At the end")
_RIGHT_ALIGNED = ("Leg", "Length", "Time")


def payload(plan: Plan) -> PlanPayload:
    weather = plan.helm.conditions.weather
    return {
        "total_s": number(plan.total_s),
        "start": _place(plan.track.plane, plan.legs[0].points[0].place),
        "start_end": plan.start_end,
        "end_gain_s": number(plan.end_gain_s),
        "first_tack": plan.legs[0].first_tack,
        "depart_s": number(weather.gun_s) if _is_timed(plan) else None,
        "step_s": weather.step_s,
        "legs": [_leg_payload(plan, leg) for leg in plan.legs],
        "warnings": plan.warnings,
    }


def _is_timed(plan: Plan) -> bool:
    weather = plan.helm.conditions.weather
    return isfinite(max(weather.wind.start_s, weather.current.start_s))


def _place(plane: Plane, place: complex) -> LatLon:
    position = plane.position(place)
    return {"lat": round(position.lat, 7), "lon": round(position.lon, 7)}


def _leg_payload(plan: Plan, leg: PlannedLeg) -> PlanLeg:
    plane, turns = plan.track.plane, leg.turns
    return {
        "to": leg.crossing.name,
        "kind": leg.kind,
        "time_s": number(leg.time_s),
        "turns": len(turns),
        "first_tack": leg.first_tack,
        "gate_mark": leg.gate_mark,
        "bearing_deg": direction(bearing_deg(leg.rhumb)),
        "distance_m": number(abs(leg.rhumb)),
        "sailed_m": number(leg.sailed_m),
        "twd_deg": direction(leg.wind[0]),
        "tws_kn": number(leg.wind[1]),
        "manoeuvres": [
            {"kind": t.kind, "onto": t.onto, "t_s": number(t.t_s), **_place(plane, t.place)}
            for t in turns
        ],
        "points": _points(plan, leg),
        "isochrones": [
            {"t_s": t_s, "lines": [[_place(plane, p) for p in line.tolist()] for line in lines]}
            for t_s, lines in leg.isochrones
        ],
    }


def _points(plan: Plan, leg: PlannedLeg) -> list[PlanPoint]:
    points: list[PlanPoint] = []
    for point, after in zip(leg.points, [*leg.points[1:], None], strict=True):
        twa_deg = None
        if after is not None:
            course_deg, tws_kn = np.abs([after.course_deg, after.wind_ms / KNOT_MS])
            twa_deg = float(plan.helm.boat.twa_deg(tws_kn, course_deg) * np.sign(after.course_deg))
        points.append(
            {
                **_place(plan.track.plane, point.place),
                "t_s": number(point.t_s),
                "tack": None if after is None else TACKS[after.tack],
                "twa_deg": number(twa_deg and wrap180(twa_deg)),
            }
        )
    return points


def clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02d}:{second:02d}" if hours else f"{minute}:{second:02d}"


def lines(plan: Plan) -> list[str]:
    rows = [_HEADING, *(_row(count, leg) for count, leg in enumerate(plan.legs, 1))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = [
        "  ".join(
            cell.rjust(width) if name in _RIGHT_ALIGNED else cell.ljust(width)
            for cell, width, name in zip(row, widths, _HEADING, strict=True)
        ).rstrip()
        for row in rows
    ]
    total = f"Total {clock(plan.total_s)} ({plan.total_s:.0f} s). Bearings are true."
    return [
        _boat_line(plan),
        *weather_lines(plan),
        *_shore_lines(plan),
        "",
        start_line(plan),
        "",
        *table,
        "",
        total,
    ]


def _boat_line(plan: Plan) -> str:
    boat, tws_kn = plan.helm.boat, np.array(plan.legs[0].wind[1])
    tack_s, gybe_s, leeway_deg = (
        float(by_wind(each, tws_kn))
        for each in (boat.tack_loss_s, boat.gybe_loss_s, boat.leeway_deg)
    )
    leeway = f"{leeway_deg:.1f}° of leeway upwind" if leeway_deg else "no leeway"
    return f"Boat: {boat.name}; {tack_s:.1f} s a tack, {gybe_s:.1f} s a gybe, {leeway}"


def weather_lines(plan: Plan) -> list[str]:
    weather = plan.helm.conditions.weather
    wind = [weather.wind.name]
    if weather.wind_factor != 1:
        wind.append(f"{weather.wind_factor:.0%} of its speed at 10 m")
    if weather.step_s:
        wind.append(f"held for {weather.step_s / 60:g} min at a time")
    told = [f"Wind: {', '.join(wind)}", f"Current: {weather.current.name}"]
    if _is_timed(plan):
        timed = max(weather.wind, weather.current, key=lambda field: field.start_s)
        told.append(f"Gun: {(weather.stations or timed).time_text(weather.gun_s)}")
    return told


def _shore_lines(plan: Plan) -> list[str]:
    shore = plan.track.shore
    if shore is None or not shore.sources or not (shore.land or shore.shallows):
        return []
    return [f"Shore: {shore.margin_m:g} m off {' and '.join(shore.sources)}. This is no chart."]


def start_line(plan: Plan) -> str:
    tack, gain_s = plan.legs[0].first_tack, plan.end_gain_s
    if plan.start_end is None:
        return f"Start on {tack}."
    if plan.start_end == "middle":
        return f"Start mid-line, on {tack}."
    start = f"Start at the {plan.start_end} end, on {tack}"
    if gain_s is None:
        return f"{start}."
    if gain_s < LEAST_GAIN_S:
        return f"{start}. The other end is as good."
    return f"{start}. It is {gain_s:.0f} s better than the other end."


def turns_text(leg: PlannedLeg) -> str:
    kinds = [turn.kind for turn in leg.turns]
    counts = {kind: kinds.count(kind) for kind in ("tack", "gybe") if kind in kinds}
    return ", ".join(f"{n} {kind}{'s' * (n > 1)}" for kind, n in counts.items()) or "none"


def _row(count: int, leg: PlannedLeg) -> tuple[str, ...]:
    twd_deg, tws_kn = leg.wind
    return (
        str(count),
        leg.crossing.name,
        f"{round(bearing_deg(leg.rhumb)) % 360:03d}°",
        f"{abs(leg.rhumb):.0f} m",
        f"{round(twd_deg) % 360:03d}° {tws_kn:4.1f} kn",
        leg.kind,
        clock(leg.time_s),
        turns_text(leg),
        leg.first_tack,
        _ending(leg),
    )


def _ending(leg: PlannedLeg) -> str:
    target = leg.crossing.target
    if isinstance(target, Gate):
        what = "end" if target.finish else "mark"
        return f"{leg.gate_mark} {what}" if leg.gate_mark else "middle"
    return f"leave to {target.side}" if target and target.side else ""
