"""A fleet's figures as JSON data. The page's tables and sentences are these."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from advisor.course.marks import place_payload
from advisor.messages import direction, number
from advisor.messages.course import Place
from replay.debrief import series
from replay.debrief.fleet.gaps import Split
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
from replay.debrief.fleet.words import caveats, gap_words, leg_words
from replay.debrief.formatting import Clock

FORMAT_VERSION = 1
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
        "caveats": list(caveats(race)),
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
        "text": leg_words(race, leg),
    }


def _start(n: int, race: FleetRace, boat: int) -> BoatStart:
    track = race.session.tracks[boat]
    place_m = track.place_m[race.gun : race.gun + 1]
    along = race.line.along(complex(place_m[0])) if race.line_is_shown else None
    return {
        "race": n,
        "distance_m": number(float(race.line.behind_m(place_m)[0]), 0),
        "place_pct": None if along is None else number(100 * along, 0),
        "sog_kn": number(float(track.sog_kn[race.gun])),
    }


def _boat_legs(n: int, race: FleetRace, boat: int) -> Iterator[BoatLeg]:
    for i, leg in enumerate(race.legs, 1):
        if boat not in leg.times_s:
            return
        (began_s, ended_s), order, sailed = leg.times_s[boat], leg.order(), leg.sailed.get(boat)
        part, twa_deg = slice(int(began_s), int(ended_s) + 1), None
        if sailed and not sailed.to_mark:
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
            parts = _parts(leg.splits.get(pair[1]), leg.splits.get(pair[0]))
            yield {
                "race": n,
                "leg": i,
                "boats": names,
                "gap_s": number(second_s - first_s),
                **parts,
                "text": gap_words(race, leg, pair),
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
