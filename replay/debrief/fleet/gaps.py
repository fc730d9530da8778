"""Splits each boat's time on a leg into speed, angle, turns and side of the course.

A boat's time is what its turns and any stop lost, plus a distance over a speed and a cosine: the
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
from replay.debrief.fleet.marks import ROUNDING_S, FleetMark
from replay.debrief.fleet.wind import Across, FleetWind, across_course
from replay.debrief.sailed.heading_wind import LEAST_HALF_GYBE_DEG
from replay.debrief.sailed.legs import BACK_DEG, LEAST_WAY_KN, stops
from replay.debrief.series import Mask

TURN_S = (-6, 25)  # from the wind crossing the bow: where a turn's loss lies
LEAST_BOARD_S, CLEAR_DEG = 8, 15.0  # a turn is between boards this long, this far off the axis
LEAST_STEADY_S, LEAST_KNOWN = 10, 0.8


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
    cosine: float  # of its steady angle to the wind, or to the mark
    to_mark: bool  # on a reach, and on a run whose wind is not known
    turns: int
    turning_s: float  # lost
    left_m: float  # its mean distance left of the rhumb line
    stop_s: float = 0.0  # lost in lying still, which counts as speed
    went_back: bool = False  # as for a penalty or a restart, which counts as turning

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
    to_mark = mark.kind == "reach" or (mark.kind == "run" and not wind.is_seen(whole))
    if to_mark:
        axis_deg = np.full(len(seconds), bearing_deg(mark.inward))
    off_deg = np.array([wrap180(track.heading_deg[whole] - axis_deg) for track in tracks])
    off_deg[~on_leg] = np.nan
    sog_kn = np.array([track.sog_kn[whole] for track in tracks])
    stopped = np.array([_widened(stops(kn)) for kn in np.where(on_leg, sog_kn, np.nan)]) & on_leg
    off_deg[stopped & (sog_kn < LEAST_WAY_KN)] = np.nan  # adrift, a GPS's course means nothing
    square = mark.kind == "run" and series.median(np.abs(off_deg)) < LEAST_HALF_GYBE_DEG
    # Running square, a GPS cannot tell a gybe from a wave.
    turns = [[] if square or mark.kind == "reach" else _turns(each) for each in off_deg]
    back = np.array([_going_back(*each) for each in zip(off_deg, on_leg, strict=True)]) & ~stopped
    steady = np.array([_steady(*each) for each in zip(on_leg, turns, strict=True)])
    steady &= ~stopped & ~back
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
        lost = 1 - made_kn[i] / max(vmg_kn, 0.01)
        turning_s = float(np.nansum(lost[on_leg[i] & ~steady[i] & ~stopped[i]]))
        stop_s = float(np.nansum(lost[stopped[i]]))
        if vmg_kn > 0.01 and turning_s + stop_s < ended_s - began_s:
            sailed[boat] = Sailing(
                time_s=ended_s - began_s,
                speed_kn=speed_kn,
                own_speed_kn=float((sog_kn[i] / across.pressure[i])[known].mean()),
                cosine=vmg_kn / speed_kn,
                to_mark=to_mark,
                turns=len(turns[i]),
                turning_s=turning_s,
                left_m=series.mean(left_m[i, on_leg[i]]),
                stop_s=stop_s,
                went_back=bool(back[i].any()),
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


def _widened(mask: Mask) -> Mask:
    """With the seconds either side, in which a boat loses her way and gathers it."""
    return series.smooth(mask.astype(float), TURN_S[1]) > 0


def _going_back(off_deg: Array, on_leg: Mask) -> Mask:
    back = (np.abs(off_deg) > BACK_DEG) & _steady(on_leg, [])
    return _widened(series.smooth(back.astype(float), LEAST_BOARD_S - 1) == 1)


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
        (s.time_s - s.turning_s - s.stop_s, s.own_speed_kn, s.cosine, s.turning_s)
        for s in sailed.values()
    ]
    usual_s, usual_kn, usual_cosine, usual_turning_s = np.median(rows, axis=0).tolist()
    splits = {}
    for boat, (straight_s, speed_kn, cosine, turning_s) in zip(sailed, rows, strict=True):
        more_s = straight_s - usual_s
        mean_s = usual_s if isclose(straight_s, usual_s) else more_s / log(straight_s / usual_s)
        speed_s, angle_s = mean_s * log(usual_kn / speed_kn), mean_s * log(usual_cosine / cosine)
        side_s, stop_s = more_s - speed_s - angle_s, sailed[boat].stop_s
        splits[boat] = Split(speed_s + stop_s, angle_s, turning_s - usual_turning_s, side_s)
    return splits
