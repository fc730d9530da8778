"""A fleet's figures as JSON data. The page's tables and sentences are these."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from statistics import fmean

import numpy as np

from advisor.course.marks import place_payload
from advisor.messages import direction, number
from advisor.messages.course import Place
from replay.debrief import series
from replay.debrief.fleet.gaps import Split, gap_words
from replay.debrief.fleet.race import FleetLeg, FleetRace
from replay.debrief.fleet.schema import (
    BoatFigures,
    BoatLeg,
    BoatStart,
    Comparison,
    CourseLeg,
    FleetFigures,
    FleetRaceFigures,
    Parts,
)
from replay.debrief.fleet.wind import LEAST_BOATS
from replay.debrief.formatting import Clock, bearing, figure, sentence

FORMAT_VERSION = 1
NOTICED_DEG, NOTICED_PCT = 3.0, 2.0
LEAST_FOR_SIDES, SIDE_S = 6, 5.0  # boats, to say which side paid; and seconds, for it to matter
_MEDIAN_BOAT = Split(0.0, 0.0, 0.0, 0.0)


def fleet_figures(
    races: list[FleetRace], boats: list[str], logs: list[str], notes: list[str]
) -> FleetFigures:
    own: dict[str, BoatFigures] = {name: {"name": name, "starts": [], "legs": []} for name in boats}
    for n, race in enumerate(races, 1):
        for boat in race.order():
            figures = own[race.session.logs[boat].name]
            figures["starts"].append(_start(n, race, boat))
            figures["legs"] += _boat_legs(n, race, boat)
    return {
        "version": FORMAT_VERSION,
        "logs": logs,
        "notes": notes,
        "races": [_race(n, race) for n, race in enumerate(races, 1)],
        "boats": list(own.values()),
        "comparisons": [each for n, race in enumerate(races, 1) for each in _comparisons(n, race)],
    }


def _race(n: int, race: FleetRace) -> FleetRaceFigures:
    return {
        "race": n,
        "time": _iso(race, race.gun),
        "gun_source": race.gun_source,
        "finish_source": race.finish_source,
        "line": _places(race, race.line.pin_m, race.line.boat_m),
        "line_source": "log" if race.line_is_logged else "guess",
        "wind_from": race.wind.measured_by,
        "order": _names(race, race.order()),
        "legs": [_course_leg(i, race, leg) for i, leg in enumerate(race.legs, 1)],
        "caveats": list(_caveats(race)),
    }


def _course_leg(i: int, race: FleetRace, leg: FleetLeg) -> CourseLeg:
    return {
        "leg": i,
        "kind": leg.mark.kind,
        "marks": _places(race, *leg.mark.buoys_m),
        "order": _names(race, leg.order()),
        "twd_deg": direction(series.mean(race.wind.twd_deg[leg.part])),
        "tws_kn": number(series.mean(race.wind.tws_kn[leg.part])),
        "left_veer_deg": number(leg.across.left_veer_deg),
        "left_faster_pct": number(leg.across.left_faster_pct),
        "text": " ".join(map(sentence, _leg_words(race, leg))),
    }


def _leg_words(race: FleetRace, leg: FleetLeg) -> Iterator[str]:
    wind_deg, across = race.wind.twd_deg[leg.part], leg.across
    thirds_deg = [series.mean(third) for third in np.array_split(wind_deg, 3)]
    text = f"wind {bearing(number(series.mean(wind_deg)))}"
    if abs(veer_deg := thirds_deg[-1] - thirds_deg[0]) >= NOTICED_DEG:
        text += f", {'veering' if veer_deg > 0 else 'backing'} {figure(abs(veer_deg), 0, '°')}"
    yield text
    if leg.mark.kind != "reach" and len(leg.sailed) >= LEAST_FOR_SIDES:
        boats = sorted(leg.sailed, key=lambda boat: leg.sailed[boat].left_m)
        third = len(boats) // 3
        right_s, left_s = (
            fmean(leg.splits[b].side_s for b in part) for part in (boats[:third], boats[-third:])
        )
        side, paid_s = "left" if left_s < right_s else "right", abs(left_s - right_s)
        by = figure(paid_s, 0, "s")
        yield f"the {side} paid by {by}" if paid_s >= SIDE_S else "neither side paid"
    if abs(faster_pct := across.left_faster_pct or 0.0) >= NOTICED_PCT:
        side = "left" if faster_pct > 0 else "right"
        yield f"boats on the {side} went {figure(abs(faster_pct), 0, '%')} faster"
    if abs(veer_deg := across.left_veer_deg or 0.0) >= NOTICED_DEG:
        turned = f"{figure(abs(veer_deg), 0, '°')} {'veered' if veer_deg > 0 else 'backed'}"
        yield f"on the left the wind was {turned} from that on the right"


def _caveats(race: FleetRace) -> Iterator[str]:
    if race.gun_source == "guess":
        yield "The time of the gun is a guess from the tracks. If you know it, give it with --race."
    if not race.line_is_logged:
        yield "No log has the line's ends, so the line is drawn along the front row at the gun."
    if race.finish_source == "guess":
        yield (
            "The marks are where the fleet turned, and the finish is where its last leg seems to "
            "end. Boats within a few seconds may be in the wrong order: these are not results."
        )
    if not race.wind.measured_by:
        yield "No log has wind, so it is judged from the fleet's courses, with any tide in them."
    if len(race.order()) < LEAST_BOATS:
        yield "With so few boats, a better breeze on one side shows as speed or angle."
    absent = [boat for boat in range(len(race.session.logs)) if boat not in race.order()]
    if absent:
        yield f"Not seen to reach the first mark: {', '.join(_names(race, absent))}."


def _start(n: int, race: FleetRace, boat: int) -> BoatStart:
    track = race.session.tracks[boat]
    place_m = track.place_m[race.gun : race.gun + 1]
    return {
        "race": n,
        "distance_m": number(float(race.line.behind_m(place_m)[0]), 0),
        "place_pct": number(100 * race.line.along(complex(place_m[0])), 0),
        "sog_kn": number(float(track.sog_kn[race.gun])),
    }


def _boat_legs(n: int, race: FleetRace, boat: int) -> Iterator[BoatLeg]:
    for i, leg in enumerate(race.legs, 1):
        if boat not in leg.times_s:
            return
        (began_s, ended_s), order, sailed = leg.times_s[boat], leg.order(), leg.sailed.get(boat)
        part, twa_deg = slice(int(began_s), int(ended_s) + 1), None
        if sailed and leg.mark.kind != "reach":
            twa_deg = sailed.angle_deg if leg.mark.kind == "beat" else 180 - sailed.angle_deg
        yield {
            "race": n,
            "leg": i,
            "kind": leg.mark.kind,
            "time": _iso(race, round(began_s)),
            "duration_s": number(ended_s - began_s),
            "elapsed_s": number(ended_s - race.gun),
            "place": order.index(boat) + 1,
            "behind_s": number(ended_s - leg.times_s[order[0]][1]),
            "twd_deg": direction(series.mean(race.wind.twd_deg[part])),
            "sog_kn": number(sailed.speed_kn, 2) if sailed else None,
            "twa_deg": number(twa_deg),
            "turns": sailed.turns if sailed else None,
            "left_m": number(sailed.left_m, 0) if sailed else None,
            **_parts(leg.splits.get(boat), _MEDIAN_BOAT),
        }


def _comparisons(n: int, race: FleetRace) -> Iterator[Comparison]:
    for pair in combinations(race.order(), 2):
        names = _names(race, list(pair))
        for i, leg in enumerate(race.legs, 1):
            if not all(boat in leg.times_s for boat in pair):
                continue
            first_s, second_s = (leg.times_s[boat][1] - leg.times_s[boat][0] for boat in pair)
            text = "A log is too patchy on this leg to say where the time went."
            if all(boat in leg.sailed for boat in pair):
                boats = zip(names, pair, strict=True)
                text = gap_words(
                    leg.mark.kind, *((name, leg.sailed[b], leg.splits[b]) for name, b in boats)
                )
            parts = _parts(leg.splits.get(pair[1]), leg.splits.get(pair[0]))
            yield {
                "race": n,
                "leg": i,
                "boats": names,
                "gap_s": number(second_s - first_s),
                **parts,
                "text": text,
            }


def _parts(split: Split | None, against: Split | None) -> Parts:
    if split is None or against is None:
        return {"speed_s": None, "angle_s": None, "turns_s": None, "side_s": None}
    return {
        "speed_s": number(split.speed_s - against.speed_s),
        "angle_s": number(split.angle_s - against.angle_s),
        "turns_s": number(split.turns_s - against.turns_s),
        "side_s": number(split.side_s - against.side_s),
    }


def _names(race: FleetRace, boats: list[int]) -> list[str]:
    return [race.session.logs[boat].name for boat in boats]


def _places(race: FleetRace, *places_m: complex) -> list[Place]:
    return [place_payload(race.session.origin.shifted(at.real, at.imag)) for at in places_m]


def _iso(race: FleetRace, second: int) -> str | None:
    return Clock(race.session.tracks[0].start_unix_s).iso(second)
