"""Splits each boat's time on a leg into speed, angle, turns and side of the course.

A boat's time is what its turns and roundings lost, plus a distance over a speed and a cosine: the
distance that it had to make good along the wind of the moment, its steady speed, and the cosine of
its steady angle. That distance is shorter for a boat that took the shifts or the better side, and
it also takes up any breeze that the boat's side had over the other. Each factor is turned into
seconds against the fleet's median by a logarithmic mean, so the parts add up exactly, and the gap
between any two boats is the difference of theirs.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import acos, degrees, isclose, log

import numpy as np

from advisor.common.geo import bearing_deg
from advisor.common.units import Array, wrap180
from replay.debrief import series
from replay.debrief.fleet.boats import Session
from replay.debrief.fleet.marks import FleetMark
from replay.debrief.fleet.wind import Across, FleetWind, across_course
from replay.debrief.formatting import counted, figure
from replay.debrief.sailed.heading_wind import LEAST_HALF_GYBE_DEG
from replay.debrief.sailed.legs import Kind
from replay.debrief.series import Mask

TURN_S = (-6, 25)  # from the wind crossing the bow: where a turn's loss lies
ROUNDING_S = (12, 6)  # after a mark, and before the next
LEAST_BOARD_S, CLEAR_DEG = 8, 15.0  # a turn is between boards this long, this far off the axis
LEAST_STEADY_S, LEAST_KNOWN = 10, 0.8
LEVEL_S = 1.0  # a gap or a part smaller than this is within a GPS's error
SAME_SIDE_M = 30.0


@dataclass(frozen=True, slots=True)
class Split:
    """Seconds lost to the fleet's median boat; negative is gained."""

    speed_s: float
    angle_s: float
    turns_s: float
    side_s: float


@dataclass(frozen=True, slots=True)
class Sailing:
    """How one boat sailed one leg."""

    time_s: float
    speed_kn: float  # steady, over the ground
    own_speed_kn: float  # the same, had it been in the fleet's mean breeze
    cosine: float  # of its steady angle to the wind, or on a reach to the mark
    turns: int
    turning_s: float  # lost
    left_m: float  # its mean distance left of the rhumb line

    @property
    def angle_deg(self) -> float:
        return degrees(acos(min(self.cosine, 1.0)))


def sail_leg(
    session: Session, wind: FleetWind, mark: FleetMark, times_s: Mapping[int, tuple[float, float]]
) -> tuple[dict[int, Sailing], Across]:
    """`times_s` has each boat's seconds at the leg's ends. One with a patchy log is left out."""
    first = int(min(began_s for began_s, _ in times_s.values()))
    whole = slice(first, int(max(ended_s for _, ended_s in times_s.values())) + 1)
    tracks = [session.tracks[boat] for boat in times_s]
    seconds = np.arange(whole.start, whole.stop)
    on_leg = np.array([(seconds >= began) & (seconds < ended) for began, ended in times_s.values()])
    axis_deg = wind.twd_deg[whole] + (180 if mark.kind == "run" else 0)
    if mark.kind == "reach":
        axis_deg = np.full(len(seconds), bearing_deg(mark.inward))
    off_deg = np.array([wrap180(track.heading_deg[whole] - axis_deg) for track in tracks])
    off_deg[~on_leg] = np.nan
    square = mark.kind == "run" and series.median(np.abs(off_deg)) < LEAST_HALF_GYBE_DEG
    # Running square, a GPS cannot tell a gybe from a wave.
    turns = [[] if square or mark.kind == "reach" else _turns(each) for each in off_deg]
    steady = np.array([_steady(*each) for each in zip(on_leg, turns, strict=True)])
    sog_kn = np.array([track.sog_kn[whole] for track in tracks])
    left_m = np.array(
        [((track.place_m[whole] - mark.place_m) / mark.inward).imag for track in tracks]
    )
    veer_deg = wrap180(wind.vanes_deg[list(times_s), whole] - wind.twd_deg[whole])
    shown = steady & (mark.kind != "reach")
    across = across_course(*(np.where(shown, x, np.nan) for x in (left_m, veer_deg, sog_kn)))
    made_kn = sog_kn * np.nan_to_num(np.cos(np.radians(off_deg - across.veer_deg)))
    sailed = {}
    for i, (boat, (began_s, ended_s)) in enumerate(times_s.items()):
        known = steady[i] & np.isfinite(made_kn[i])
        if known.sum() < LEAST_STEADY_S or np.isfinite(sog_kn[i, on_leg[i]]).mean() < LEAST_KNOWN:
            continue
        speed_kn, vmg_kn = float(sog_kn[i, known].mean()), float(made_kn[i, known].mean())
        turning_s = float(np.nansum(1 - made_kn[i, on_leg[i] & ~steady[i]] / max(vmg_kn, 0.01)))
        if vmg_kn > 0.01 and turning_s < ended_s - began_s:
            sailed[boat] = Sailing(
                time_s=ended_s - began_s,
                speed_kn=speed_kn,
                own_speed_kn=float((sog_kn[i] / across.pressure[i])[known].mean()),
                cosine=vmg_kn / speed_kn,
                turns=len(turns[i]),
                turning_s=turning_s,
                left_m=series.mean(left_m[i, on_leg[i]]),
            )
    return sailed, across


def _turns(off_deg: Array) -> list[int]:
    """The seconds at which the boat crossed the wind's axis from one board to another."""
    boards = sorted(
        (first, last, side)
        for side in (-1, 1)
        for first, last in series.spans(side * series.smooth(off_deg, 5) > CLEAR_DEG)
        if last - first >= LEAST_BOARD_S
    )
    return [(was[1] + now[0]) // 2 for was, now in pairwise(boards) if was[2] != now[2]]


def _steady(on_leg: Mask, turns: list[int]) -> Mask:
    steady, seconds = on_leg.copy(), np.flatnonzero(on_leg)
    if len(seconds) > 2 * sum(ROUNDING_S):
        steady[seconds[: ROUNDING_S[0]]] = steady[seconds[-ROUNDING_S[1] :]] = False
    for turn in turns:
        steady[max(turn + TURN_S[0], 0) : turn + TURN_S[1]] = False
    return steady


def split_times(sailed: Mapping[int, Sailing]) -> dict[int, Split]:
    if not sailed:
        return {}
    rows = [
        (s.time_s - s.turning_s, s.own_speed_kn, s.cosine, s.turning_s) for s in sailed.values()
    ]
    usual_s, usual_kn, usual_cosine, usual_turning_s = np.median(rows, axis=0).tolist()
    splits = {}
    for boat, (straight_s, speed_kn, cosine, turning_s) in zip(sailed, rows, strict=True):
        more_s = straight_s - usual_s
        mean_s = usual_s if isclose(straight_s, usual_s) else more_s / log(straight_s / usual_s)
        speed_s, angle_s = mean_s * log(usual_kn / speed_kn), mean_s * log(usual_cosine / cosine)
        splits[boat] = Split(
            speed_s, angle_s, turning_s - usual_turning_s, more_s - speed_s - angle_s
        )
    return splits


def gap_words(kind: Kind, *boats: tuple[str, Sailing, Split]) -> str:
    """How one of two boats gained on the other over a leg, as a coach would say it."""
    (name, ahead, own), (other_name, behind, other) = sorted(boats, key=lambda boat: boat[1].time_s)
    parts = {
        "speed": other.speed_s - own.speed_s,
        "angle": other.angle_s - own.angle_s,
        "turns": other.turns_s - own.turns_s,
        "side": other.side_s - own.side_s,
    }
    gap_s = behind.time_s - ahead.time_s
    told = sorted(
        (c for c in parts if abs(parts[c]) >= max(LEVEL_S, abs(gap_s) / 10)),
        key=lambda c: -abs(parts[c]),
    )
    gains, losses = (
        _listed(
            [
                f"{figure(abs(parts[c]), 0, 's')} {_how(c, kind, ahead, behind, sign)}"
                for c in told
                if sign * parts[c] > 0
            ]
        )
        for sign in (1, -1)
    )
    text = f"{name} gained {figure(gap_s, 0, 's')} on {other_name}"
    if gap_s < LEVEL_S:
        text = f"{name} was level with {other_name}"
    text += f". She made {gains}" if gains else ""
    return text + (f"{', but' if gains else '. She'} gave back {losses}." if losses else ".")


def _how(cause: str, kind: Kind, own: Sailing, other: Sailing, sign: int) -> str:
    """The cause of a gain, or with a negative `sign` of a loss, in words."""
    if cause == "speed":
        more_kn = abs(own.own_speed_kn - other.own_speed_kn)
        amount = figure(more_kn, 2 if more_kn < 1 else 1, "kn")
        return f"by going {amount} {'faster' if sign > 0 else 'slower'}"
    if cause == "angle" and kind == "reach":
        return "by a straighter line" if sign > 0 else "by a longer line"
    if cause == "angle":
        better, worse = ("higher", "lower") if kind == "beat" else ("deeper", "higher")
        apart_deg = abs(own.angle_deg - other.angle_deg)
        amount = figure(apart_deg, int(apart_deg < 1), "°")
        return f"by sailing {amount} {better if sign > 0 else worse}"
    if cause == "turns":
        turns = f"{counted(own.turns, 'tack' if kind == 'beat' else 'gybe')} to {other.turns}"
        return f"in turns ({turns})" if own.turns or other.turns else "in and out of the marks"
    left_m = own.left_m - other.left_m
    if kind == "reach" or abs(left_m) < SAME_SIDE_M:
        return "by her position at the marks" if kind == "reach" else "on the shifts"
    amount = figure(round(abs(left_m), -1), 0, "m")
    return f"by keeping {amount} further {'left' if left_m > 0 else 'right'}"


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))
