"""A planned passage as data, as text for a terminal, and as GPX for a plotter."""

from __future__ import annotations

from cmath import phase
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import pairwise
from math import copysign, degrees, dist, pi, radians
from statistics import fmean

import numpy as np
from gpxpy.gpx import GPX, GPXRoute, GPXRoutePoint

from advisor.common.geo import bearing_deg
from advisor.common.units import KNOT_MS, NAUTICAL_MILE_M, Array
from advisor.planning.passage.helm import Fix, Voyage
from advisor.planning.passage.places import length_m, offset_m, position
from advisor.planning.passage.planner import Passage
from advisor.planning.passage.waters import HARBOUR_OFFINGS
from advisor.planning.payloads import Ensemble, PassagePayload, PassagePoint
from advisor.wind.fields import Field

BEND = radians(3.0)  # a track that has turned by more gets a new point ...
BEND_EVERY_S = 300.0  # ... though no oftener than this ...
POINT_EVERY_S, MOST_TIMED_POINTS = 3600.0, 100  # ... as it does each hour, on a short passage
GALE_KN = 34.0
EDGE_SHARE = 0.02  # of the passage's length

_HEADING = "UTC               latitude   longitude   course   knots     wind        TWA"


def iso(time_s: float) -> str:
    return f"{datetime.fromtimestamp(round(time_s), UTC):%Y-%m-%dT%H:%M:%SZ}"


def duration_text(duration_s: float) -> str:
    hours, minutes = divmod(round(duration_s / 60), 60)
    return f"{hours} h {minutes:02d} min" if hours else f"{minutes} min"


def payload(passage: Passage, forecast_ends_s: float | None = None) -> PassagePayload:
    """The passage as JSON. `forecast_ends_s` is the forecast's true end, if its end was held."""
    voyage, track = passage.voyage, passage.track
    turns = [abs(a.angle - b.angle) < pi for a, b in pairwise(track) if a.angle * b.angle < 0]
    marks = _turning_points(voyage, track)
    legs = [*pairwise(marks), (marks[-1], marks[-1])]
    return {
        "depart": iso(voyage.depart_s),
        "arrive": iso(track[-1].time_s),
        "duration_s": round(track[-1].time_s - track[0].time_s, 1),
        "direct_duration_s": _duration_s(passage.direct),
        "distance_nm": round(length_m([fix.place for fix in track]) / NAUTICAL_MILE_M, 2),
        "tacks": sum(turns),
        "gybes": len(turns) - sum(turns),
        "max_tws_kn": round(max(abs(fix.wind_ms) for fix in track) / KNOT_MS, 1),
        "tack_loss_s": voyage.boat.tack_loss_s,
        "gybe_loss_s": voyage.boat.gybe_loss_s,
        "leeway_deg": voyage.boat.leeway_deg,
        "coast": passage.coast.name or None,
        "methods_s": {name: s and round(s, 1) for name, s in passage.methods_s.items()},
        "ensemble": _ensemble(passage) if len(passage.members) > 1 else None,
        "warnings": list(_warnings(passage, forecast_ends_s)),
        "points": [_point(voyage, track, *leg) for leg in legs],
    }


def _duration_s(track: Sequence[Fix] | None) -> float | None:
    return round(track[-1].time_s - track[0].time_s, 1) if track else None


def _turning_points(voyage: Voyage, track: Sequence[Fix]) -> list[int]:
    """The steps to keep, so that straight lines between them are the track, and are afloat."""
    every_s = max(POINT_EVERY_S, (track[-1].time_s - track[0].time_s) / MOST_TIMED_POINTS)
    marks = [0]
    for number in range(1, len(track) - 1):
        mark, first, onward = track[marks[-1]], track[marks[-1] + 1], track[number + 1]
        bent = abs(phase(onward.ground_ms * first.ground_ms.conjugate())) > BEND
        bent = bent and track[number].time_s - mark.time_s >= BEND_EVERY_S
        due = bent or onward.angle * first.angle < 0 or onward.time_s - mark.time_s > every_s
        if due or (
            onward.place != mark.place and not voyage.waters.is_clear(mark.place, onward.place)
        ):
            marks.append(number)
    # Points under a second apart would share a time, and give a plotter no course.
    marks.append(len(track) - 1)
    apart = (a for a, b in pairwise(marks[1:]) if track[b].time_s - track[a].time_s >= 1)
    return [0, *apart, marks[-1]]


def _point(voyage: Voyage, track: Sequence[Fix], here: int, there: int) -> PassagePoint:
    fix, step = track[here], track[min(here + 1, there)]
    where, away_m = position(fix.place), offset_m(fix.place, track[there].place)
    course_deg = np.array(abs(degrees(step.angle)))
    twa_deg = voyage.boat.model.twa_deg(abs(step.wind_ms) / KNOT_MS, course_deg)
    sog_kn = abs(away_m) / max(track[there].time_s - fix.time_s, 1e-9) / KNOT_MS
    onward = there > here
    return {
        "time": iso(fix.time_s),
        "lat": round(where.lat, 6),
        "lon": round(where.lon, 6),
        "twd_deg": _bearing_deg(-step.wind_ms),
        "tws_kn": round(abs(step.wind_ms) / KNOT_MS, 1),
        "cog_deg": _bearing_deg(away_m) if onward else None,
        "sog_kn": round(sog_kn, 2) if onward else None,
        "twa_deg": round(copysign(twa_deg, step.angle), 1) if onward and not step.pinned else None,
    }


def _bearing_deg(vector: complex) -> float:
    return round(bearing_deg(vector), 1) % 360


def _ensemble(passage: Passage) -> Ensemble:
    members = [(name, _duration_s(track)) for name, track in passage.members]
    durations_s = [duration_s for _, duration_s in members if duration_s is not None]
    return {
        "members": [{"name": name, "duration_s": duration_s} for name, duration_s in members],
        "mean_s": round(fmean(durations_s), 1),
        "shortest_s": min(durations_s),
        "longest_s": max(durations_s),
        "spread_s": round(max(durations_s) - min(durations_s), 1),
    }


def _warnings(passage: Passage, forecast_ends_s: float | None) -> Iterator[str]:
    voyage, track = passage.voyage, passage.track
    places, times_s = (
        np.array([fix.place for fix in track]),
        np.array([fix.time_s for fix in track]),
    )
    steps_s = np.diff(times_s, prepend=times_s[0])

    def unknown(field: Field, shift_deg: Array | float = 0.0) -> np.ndarray:
        lon, lat = (places + shift_deg).T
        return np.isnan(field.velocity_ms(lat, lon, times_s))

    if forecast_ends_s is not None and times_s[-1] > forecast_ends_s:
        held = duration_text(times_s[-1] - max(forecast_ends_s, times_s[0]))
        yield f"the last {held} are past the end of the forecast: its last chart is held"
    if voyage.current and (missing_s := steps_s[unknown(voyage.current)].sum()):
        missing = duration_text(missing_s)
        yield f"{voyage.current.name} does not cover {missing} of the route: none is assumed there"
    edge_deg = EDGE_SHARE * dist(voyage.goal, voyage.start)
    if any(unknown(voyage.wind, edge_deg * side).any() for side in (*np.eye(2), *-np.eye(2))):
        yield "the route nears the edge of the forecast's area: a better one may lie outside it"
    most_kn = max(abs(fix.wind_ms) for fix in track) / KNOT_MS
    if most_kn >= GALE_KN:
        yield f"the route meets a gale, {most_kn:.0f} kn before gusts; waves are not allowed for"
    if most_kn > (top_kn := voyage.boat.polar.tws_kn[-1]) + 0.5:
        yield f"the polar ends at {top_kn:g} kn: its last speeds are used up to {most_kn:.0f} kn"
    if (pinned_s := steps_s[[fix.pinned for fix in track]].sum()) > 60:
        yield f"for {duration_text(pinned_s)} the boat is short-tacking or anchored, close to land"
    if voyage.waters.harbour_m > HARBOUR_OFFINGS[0] * passage.offing_m:
        harbour_nm = voyage.waters.harbour_m / NAUTICAL_MILE_M
        yield f"to reach open water the offing is waived up to {harbour_nm:.0f} nm from an end"
    if not passage.coast.name:
        yield "no coastline is loaded: the route may cross land"
    for name, member in passage.members:
        if member is None:
            yield f"in {name} the route does not arrive in time, so it is left out of the spread"


def summary(figures: PassagePayload) -> list[str]:
    arrive, direct_s = _clock(figures["arrive"]), figures["direct_duration_s"]
    lines = [
        f"Leave {_clock(figures['depart'])} UTC, arrive {arrive}: "
        f"{duration_text(figures['duration_s'])} for {figures['distance_nm']:.1f} nm.",
        "Sailing direct to the goal does not arrive within the forecast."
        if direct_s is None
        else f"Sailing direct to the goal takes {duration_text(direct_s)}: "
        f"the route saves {duration_text(direct_s - figures['duration_s'])}.",
        f"Tacks: {figures['tacks']} at {figures['tack_loss_s']:g} s. "
        f"Gybes: {figures['gybes']} at {figures['gybe_loss_s']:g} s. "
        f"Leeway {figures['leeway_deg']:g}°. Wind up to {figures['max_tws_kn']:.0f} kn.",
    ]
    if figures["coast"]:
        lines.append(f"Land is from {figures['coast']}. Check the route on a chart for dangers.")
    if ensemble := figures["ensemble"]:
        lines.append(
            f"Over all forecasts this route takes {duration_text(ensemble['mean_s'])} on average, "
            f"with a spread of {duration_text(ensemble['spread_s'])}:"
        )
        for member in ensemble["members"]:
            taken = duration_text(member["duration_s"]) if member["duration_s"] else "no arrival"
            lines.append(f"  {taken:>13}  {member['name']}")
    return lines


def table(figures: PassagePayload) -> list[str]:
    return [_HEADING, *map(_row, figures["points"])]


def _clock(iso: str) -> str:
    return iso[:16].replace("T", " ")


def _row(point: PassagePoint) -> str:
    row = f"{_clock(point['time'])}  {point['lat']:8.4f}  {point['lon']:10.4f}"
    if point["cog_deg"] is None:
        return row
    return (
        f"{row}     {round(point['cog_deg']) % 360:03d}°  {point['sog_kn']:6.1f}     "
        f"{round(point['twd_deg']) % 360:03d}° {point['tws_kn']:2.0f} kn  {_tack(point)}"
    )


def _tack(point: PassagePoint) -> str:
    if (twa_deg := point["twa_deg"]) is None:
        return "short tacks"
    return f"{abs(twa_deg):3.0f}° {'starboard' if twa_deg > 0 else 'port'}"


def gpx(figures: PassagePayload) -> bytes:
    """One GPX 1.1 route, with the time and the expected wind at each point."""
    route = GPXRoute(f"Passage {_clock(figures['depart'])} UTC", " ".join(summary(figures)[:2]))
    for number, point in enumerate(figures["points"]):
        wind = f"Wind {point['twd_deg']:03.0f}° {point['tws_kn']:.0f} kn"
        route.points.append(
            GPXRoutePoint(
                point["lat"],
                point["lon"] if point["lon"] < 180 else -180.0,
                time=datetime.fromisoformat(point["time"]),
                name=f"P{number:03d}",
                description=f"{wind}, {_tack(point).strip()}" if point["sog_kn"] else wind,
                symbol="diamond",
            )
        )
    document = GPX()
    document.creator = "sailing-advisor"
    document.routes.append(route)
    return document.to_xml(version="1.1").encode()
