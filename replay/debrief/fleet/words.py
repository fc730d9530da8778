"""A fleet's legs and gaps as a coach would tell them, and what its logs cannot tell."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

import numpy as np

from advisor.messages import number
from replay.debrief import series
from replay.debrief.fleet.gaps import Sailing, Split
from replay.debrief.fleet.race import FleetLeg, FleetRace
from replay.debrief.fleet.wind import LEAST_BOATS
from replay.debrief.formatting import bearing, counted, figure, listed, sentence

NOTICED_DEG, NOTICED_PCT = 3.0, 2.0
NOTICED_BY_COURSES_DEG = 6.0  # a trend is the difference of two means, each good to about 2°
LEAST_TREND_S = 90
LEAST_FOR_SIDES, SIDE_S = 6, 5.0  # boats, to say which side paid; and seconds, for it to matter
LEVEL_S = 1.0  # a gap or a part smaller than this is within a GPS's error
SAME_SIDE_M = 30.0


class _Boat(NamedTuple):
    name: str
    sailed: Sailing
    split: Split


def leg_words(race: FleetRace, leg: FleetLeg) -> str:
    return " ".join(map(sentence, [_wind_words(race, leg), *_side_words(leg)]))


def _wind_words(race: FleetRace, leg: FleetLeg) -> str:
    wind_deg, measured = race.wind.twd_deg[leg.part], race.wind.is_measured[leg.part].mean() > 0.5
    if np.isnan(mean_deg := series.mean(wind_deg)):
        return "the wind is not known"
    text = f"wind {'' if measured else 'about '}{bearing(number(mean_deg))}"
    if not race.wind.is_seen(leg.part):
        return f"{text}, going by the other legs: the courses on this one do not show it"
    first_deg, _, last_deg = map(series.mean, np.array_split(wind_deg, 3))
    veer_deg, least_deg = last_deg - first_deg, NOTICED_DEG if measured else NOTICED_BY_COURSES_DEG
    if len(wind_deg) >= LEAST_TREND_S and abs(veer_deg) >= least_deg:
        text += f", {'veering' if veer_deg > 0 else 'backing'} {figure(abs(veer_deg), 0, '°')}"
    return text


def _side_words(leg: FleetLeg) -> Iterator[str]:
    if leg.mark.kind != "reach" and len(leg.sailed) >= LEAST_FOR_SIDES:
        boats = sorted(leg.sailed, key=lambda boat: leg.sailed[boat].left_m)
        third = len(boats) // 3
        right_s, left_s = (
            fmean(leg.splits[b].side_s for b in part) for part in (boats[:third], boats[-third:])
        )
        side, paid_s = "left" if left_s < right_s else "right", abs(left_s - right_s)
        by = figure(paid_s, 0, "s")
        yield f"the {side} paid by {by}" if paid_s >= SIDE_S else "neither side paid"
    if abs(faster_pct := leg.across.left_faster_pct or 0.0) >= NOTICED_PCT:
        side = "left" if faster_pct > 0 else "right"
        yield f"boats on the {side} went {figure(abs(faster_pct), 0, '%')} faster"
    if abs(veer_deg := leg.across.left_veer_deg or 0.0) >= NOTICED_DEG:
        turned = f"{figure(abs(veer_deg), 0, '°')} {'veered' if veer_deg > 0 else 'backed'}"
        yield f"on the left the wind was {turned} from that on the right"


def gap_words(race: FleetRace, leg: FleetLeg, pair: tuple[int, int]) -> str:
    """How one of two boats gained on the other over a leg."""
    if not all(boat in leg.sailed for boat in pair):
        return "The leg is too brief, or a log too patchy, to say where the time went."
    ahead, behind = sorted(
        (_Boat(race.session.logs[b].name, leg.sailed[b], leg.splits[b]) for b in pair),
        key=lambda boat: boat.sailed.time_s,
    )
    gap_s, own, other = behind.sailed.time_s - ahead.sailed.time_s, ahead.sailed, behind.sailed
    stop_s = other.stop_s - own.stop_s
    circled = listed([boat.name for boat in (ahead, behind) if boat.sailed.went_back])
    turns = f"in turns ({circled} turned back)" if circled else _turns(leg, own, other)
    parts = [
        (stop_s, f"while {(behind if stop_s > 0 else ahead).name} lay stopped"),
        (behind.split.speed_s - ahead.split.speed_s - stop_s, _speed(own, other)),
        (behind.split.angle_s - ahead.split.angle_s, _angle(leg, own, other)),
        (behind.split.turns_s - ahead.split.turns_s, turns),
        (behind.split.side_s - ahead.split.side_s, _route(leg, own, other, leg is race.legs[0])),
    ]
    told = [
        (part_s, f"{figure(abs(part_s), 0, 's')} {how}")
        for part_s, how in sorted(parts, key=lambda part: -abs(part[0]))
        if abs(part_s) >= max(LEVEL_S, gap_s / 10)
    ]
    gains, losses = (listed([text for s, text in told if sign * s > 0]) for sign in (1, -1))
    text = f"{ahead.name} gained {figure(gap_s, 0, 's')} on {behind.name}"
    if gap_s < LEVEL_S:
        text = f"{ahead.name} was level with {behind.name}"
        if not (gains and losses):
            return f"{text}."
    text += f". She made {gains}" if gains else ""
    return text + (f"{', but' if gains else '. She'} gave back {losses}." if losses else ".")


def _speed(own: Sailing, other: Sailing) -> str:
    more_kn = own.own_speed_kn - other.own_speed_kn
    amount = figure(abs(more_kn), 2 if abs(more_kn) < 1 else 1, "kn")
    return f"by going {amount} {'faster' if more_kn > 0 else 'slower'}"


def _angle(leg: FleetLeg, own: Sailing, other: Sailing) -> str:
    closer_deg = other.angle_deg - own.angle_deg
    if own.to_mark:
        return "by a straighter line" if closer_deg > 0 else "by a longer line"
    better, worse = ("higher", "lower") if leg.mark.kind == "beat" else ("deeper", "higher")
    amount = figure(abs(closer_deg), int(abs(closer_deg) < 0.95), "°")
    return f"by sailing {amount} {better if closer_deg > 0 else worse}"


def _turns(leg: FleetLeg, own: Sailing, other: Sailing) -> str:
    if not (own.turns or other.turns):
        return "in and out of the marks"
    turns = counted(own.turns, "tack" if leg.mark.kind == "beat" else "gybe")
    return f"in turns ({turns} {'each' if own.turns == other.turns else f'to {other.turns}'})"


def _route(leg: FleetLeg, own: Sailing, other: Sailing, is_first: bool) -> str:
    """What is left over: the shifts, the breeze, the laylines, and where each began the leg."""
    if leg.mark.kind == "reach":
        return f"by her position at the {'start' if is_first else 'marks'}"
    text, left_m = f"by her {'start and ' * is_first}route", own.left_m - other.left_m
    if abs(left_m) < SAME_SIDE_M:
        return text
    amount = figure(round(abs(left_m), -1), 0, "m")
    return f"{text} ({amount} further {'left' if left_m > 0 else 'right'})"


def caveats(race: FleetRace) -> Iterator[str]:
    logs, raced = race.session.logs, race.order()
    if race.gun_source == "guess":
        yield "The time of the gun is a guess from the tracks. If you know it, give it with --race."
    if not race.line_is_logged:
        yield "No log has the ends of this line, " + (
            "so the line is drawn along the front row at the gun."
            if race.line_is_shown
            else "and so few boats do not show where it lay."
        )
    if race.finish_source == "guess":
        yield (
            "The marks are where the fleet turned, and the finish is where its last leg seems to "
            "end. Boats within a few seconds may be in the wrong order: these are not results."
        )
    elif any(log.signals.last_legs_s and not log.signals.stops_s for log in logs):
        yield "Each boat's finish is where its log was cut, which may be a few seconds out."
    if not race.wind.measured_by:
        yield "No log has wind, so it is judged from the fleet's courses, with any tide in them."
    if len(raced) < LEAST_BOATS:
        yield "With so few boats, a better breeze on one side shows as speed or angle."
    if absent := [log.name for boat, log in enumerate(logs) if boat not in raced]:
        yield f"Not seen to reach the first mark: {listed(absent)}."
    for boat in raced:
        place_m = race.session.tracks[boat].place_m
        ends_s = (leg.times_s[boat][1] for leg in race.legs[:-1] if boat in leg.times_s)
        if missed := [str(n) for n, end_s in enumerate(ends_s, 1) if np.isnan(place_m[int(end_s)])]:
            yield (
                f"The log of {logs[boat].name} is silent at mark {listed(missed)}, so her time "
                "and place there are estimates."
            )
    if short := [logs[boat].name for boat in raced if boat not in race.legs[-1].times_s]:
        yield f"Not seen to finish, so placed last: {listed(short)}."
