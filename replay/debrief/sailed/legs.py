"""Finds the legs of an outing from the wind angle alone, with no marks.

Every few seconds each point of sail has a cost that says how badly it fits, and changing from one
to another has a price. The cheapest sequence is cut into stretches. One that lasts, and gets
somewhere, is a leg; the rest is time at the dock, under engine or milling about before a start.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Literal

import numpy as np

from advisor.common.geo import vector
from advisor.common.units import KNOT_MS, Array
from replay.debrief import series
from replay.debrief.sailed.track import Track
from replay.debrief.series import Mask

Kind = Literal["beat", "run", "reach"]

STATES: tuple[Kind | None, ...] = ("beat", "run", "reach", "reach", None)  # a reach on each tack
STEP_S = 4
BEAT_DEG, RUN_DEG = 68.0, 118.0  # a reach lies between
TRIANGLE_DEG = 125.0  # hardly any boat gybes down a run at a wider angle
BACK_DEG = 120.0  # this far off the line of a leg, a boat is going back
FULL_MISFIT_DEG = 25.0  # this far outside a point of sail, a second counts wholly against it
CHANGE_S = 14.0  # the price of a change, in seconds of misfit: more than half a slow tack
LEAST_WAY_KN = 1.0
NO_SAIL_DEG, NO_SAIL_S = 22.0, 41  # so close to the wind for so long is an engine, or a stop
LIGHT_AIR_KN, GUSTY = 10.0, 0.03  # no hull is at its limit, and the wind varies by this share
ENGINE_RESPONSE = 0.08  # speed varies by this share of the wind's variation; sails give about 0.5
LEAST_LEG_S, LEAST_LEG_M = 150, 200.0  # runs to and from a start line are shorter
FAST_LEG_S, FAST_LEG_M = 60, 700.0  # a foiler's leg is brief, but it is long
LEAST_LAP_M, SAME_MARK = 120.0, 0.35  # on a short course; the second is a share of the leg
LEAST_STRAIGHTNESS = {"beat": 0.45, "run": 0.55, "reach": 0.85}  # made good over distance sailed
START_S, START_SHARE = 480, 0.4  # of a first beat, at most this much can be the pre-start
CIRCLING_DEG, CIRCLING_S = 100.0, 10  # this far off the wind for this long, it had not started
PART_S, OFFSET_S = 45, 40  # the least part of a leg; and the most between two that meet at a mark
STOPPED, SAME_PACE = 0.3, 0.8  # shares of her speed
LEAST_STOP_S, LONGEST_STOP_S = 15, 600  # longer than a bad tack; time enough to right a capsize
RIGHTING_S = 90  # the most that she sails about, around a capsize. Before a start it is more
ROUNDING_S = 12  # a boundary is moved by up to this, to the middle of the turn


@dataclass(frozen=True, slots=True)
class Leg:
    """From second `first` of the track up to, but without, second `last`."""

    kind: Kind
    first: int
    last: int

    @property
    def part(self) -> slice:
        return slice(self.first, self.last)

    @property
    def duration_s(self) -> int:
        return self.last - self.first


def off_axis_deg(kind: Kind, twa_deg: Array) -> Array:
    """How far from straight up the wind on a beat, or straight down it on a run."""
    return np.abs(twa_deg) if kind == "beat" else 180 - np.abs(twa_deg)


def stops(speed_kn: Array) -> Mask:
    """The seconds of a leg for which a boat lay all but still, as in a capsize."""
    moving_kn = speed_kn[speed_kn >= LEAST_WAY_KN]
    slow = series.damped(speed_kn, LEAST_STOP_S) < STOPPED * series.median(moving_kn)
    stopped = np.zeros(len(speed_kn), dtype=bool)
    for first, last in series.spans(slow):
        stopped[first:last] = last - first >= LEAST_STOP_S
    return stopped


def find_legs(track: Track) -> list[Leg]:
    _, path = series.cheapest_path(_misfits(track), CHANGE_S * (1 - np.eye(len(STATES))))
    states = np.repeat(path, STEP_S)[: len(track)]
    spells, first = [], 0
    for state, seconds in groupby(states.tolist()):
        last = first + len(list(seconds))
        if kind := STATES[state]:
            spells += _at_gybe_mark(track, Leg(kind, first, last))
        first = last
    laps = _short_laps(track, spells)
    legs = _across_mishaps(track, spells, [x for x in spells if x in laps or _is_leg(track, x)])
    for i, leg in enumerate(legs):
        if i and legs[i - 1].last == leg.first:
            at = _rounding(track, leg.first)
            legs[i - 1], legs[i] = replace(legs[i - 1], last=at), replace(leg, first=at)
        elif leg.kind == "beat":
            legs[i] = _without_circling(track, leg)
    return legs


def _misfits(track: Track) -> Array:
    """How badly each state fits each step, in seconds."""
    angle_deg = np.abs(track.twa_deg)
    off_reach_deg = np.maximum(BEAT_DEG - angle_deg, angle_deg - RUN_DEG)
    outside_deg = [
        angle_deg - BEAT_DEG,
        RUN_DEG - angle_deg,
        np.where(track.twa_deg > 0, off_reach_deg, FULL_MISFIT_DEG),
        np.where(track.twa_deg < 0, off_reach_deg, FULL_MISFIT_DEG),
    ]
    sailing = (
        np.isfinite(angle_deg)
        & (series.smooth(track.stw_kn, 21) >= LEAST_WAY_KN)
        & (series.smooth(angle_deg, NO_SAIL_S) >= NO_SAIL_DEG)
        & ~track.motoring
    )
    misfit = np.where(sailing, np.clip(np.array(outside_deg) / FULL_MISFIT_DEG, 0, 1), 0.5)
    misfit = np.vstack([misfit, sailing])
    return np.add.reduceat(misfit, np.arange(0, len(track), STEP_S), axis=1).T


def _is_leg(track: Track, leg: Leg) -> bool:
    way_ms = track.stw_kn[leg.part] * KNOT_MS * vector(track.twa_deg[leg.part])
    made_good_m, sailed_m = abs(np.nansum(way_ms)), np.nansum(np.abs(way_ms))
    lasts = leg.duration_s >= LEAST_LEG_S and made_good_m >= LEAST_LEG_M
    flies = leg.duration_s >= FAST_LEG_S and made_good_m >= FAST_LEG_M
    straight = made_good_m >= LEAST_STRAIGHTNESS[leg.kind] * sailed_m
    return bool((lasts or flies) and straight) and not _under_engine(track, leg)


def _at_gybe_mark(track: Track, spell: Leg) -> list[Leg]:
    """The spell, or a triangle's two reaches if it is a run with one gybe that is too wide."""
    twa_deg = track.twa_deg[spell.part]
    if spell.kind != "run" or not series.mean(np.abs(twa_deg)) < TRIANGLE_DEG:
        return [spell]
    side = np.sign(series.smooth(np.sin(np.radians(twa_deg)), PART_S))
    gybes = (spell.first + np.flatnonzero(np.diff(side))).tolist()
    reaches = [Leg("reach", *ends) for ends in pairwise([spell.first, *gybes, spell.last])]
    return reaches if len(gybes) == 1 and all(_is_leg(track, x) for x in reaches) else [spell]


def _short_laps(track: Track, spells: list[Leg]) -> set[Leg]:
    """The beats and runs, however brief, that go up and down and up again between two marks."""
    parts = [x for x in spells if x.kind != "reach" and x.duration_s >= PART_S]
    place_m, laps = series.bridged_points(track.place_m), set[Leg]()
    for three in zip(parts, parts[1:], parts[2:], strict=False):
        ends_m = place_m[[three[0].first, *(leg.last - 1 for leg in three)]]
        leg_m = np.abs(np.diff(ends_m)).min()
        if (
            all(a.kind != b.kind and b.first - a.last <= OFFSET_S for a, b in pairwise(three))
            and leg_m >= LEAST_LAP_M
            and np.abs(ends_m[2:] - ends_m[:2]).max() < SAME_MARK * leg_m
        ):
            laps.update(three)
    return laps


def _across_mishaps(track: Track, spells: list[Leg], legs: list[Leg]) -> list[Leg]:
    """The legs, with any that a capsize or a wrong turn cut in two made whole.

    A part that is too short for a leg must touch a mark, where a beat meets a run. So must the
    first of two long ones, or the stop between them may be the wait for a start; and if she sailed
    on between those, it may have been to another mark.
    """
    parts = [spell for spell in spells if spell.kind != "reach" and spell.duration_s >= PART_S]
    whole = list(legs)
    for at, before in enumerate(parts):
        before = next((x for x in whole if x.first <= before.first < x.last), before)
        after = next(
            (x for x in parts[at:] if x.kind == before.kind and x.first > before.last), None
        )
        if after is None or any(before.last <= x.first < after.first for x in whole):
            continue
        others = [x for x in legs if x.kind not in (before.kind, "reach")]
        from_mark = any(0 <= before.first - x.last <= OFFSET_S for x in others)
        to_mark = any(0 <= x.first - after.last <= OFFSET_S for x in others)
        racing = from_mark if after in legs else to_mark and (from_mark or before in whole)
        detour_s = 0 if before in whole and after in legs else LEAST_LEG_S
        if racing and _is_mishap(track, before, after, detour_s):
            whole = [x for x in whole if x not in (before, after)]
            whole.append(replace(before, last=after.last))
    return sorted(whole, key=lambda leg: leg.first)


def _is_mishap(track: Track, before: Leg, after: Leg, detour_s: int) -> bool:
    """Whether the boat raced up to a brief detour, a stop or a silence, and raced on from it."""
    vmg_kn = track.stw_kn * np.abs(np.cos(np.radians(track.twa_deg)))
    slower_kn, faster_kn = sorted(series.median(vmg_kn[leg.part]) for leg in (before, after))
    between_kn = track.stw_kn[before.last : after.first]
    sailing_s = int((between_kn >= STOPPED * series.median(track.stw_kn[after.part])).sum())
    stopped = sailing_s <= min(RIGHTING_S, len(between_kn) / 2)
    longest_s = LONGEST_STOP_S if stopped else detour_s
    return slower_kn > SAME_PACE * faster_kn and len(between_kn) <= longest_s


def _under_engine(track: Track, leg: Leg) -> bool:
    """In light air, speed under sail follows the wind. Under engine it does not."""
    speed_kn, wind_kn = series.smooth(track.stw_kn[leg.part], 21), track.lagged_tws_kn[leg.part]
    speed_swing, wind_swing = (
        series.median(np.abs(x - series.median(x))) / max(series.median(x), 0.1)
        for x in (speed_kn, wind_kn)
    )
    light = series.median(wind_kn) < LIGHT_AIR_KN
    return light and wind_swing > GUSTY and speed_swing < ENGINE_RESPONSE * wind_swing


def _rounding(track: Track, near: int) -> int:
    """The second at which the wind angle is half way from one leg's to the next's."""
    angle_deg = series.bridged(np.abs(track.twa_deg[near - ROUNDING_S : near + ROUNDING_S + 1]))
    if not np.isfinite(angle_deg).all():
        return near
    halfway_deg = (angle_deg[0] + angle_deg[-1]) / 2
    return near - ROUNDING_S + int(np.abs(angle_deg - halfway_deg).argmin())


def _without_circling(track: Track, leg: Leg) -> Leg:
    """The last minutes before a start are mostly close-hauled, so they cling to the first beat."""
    head_s = min(START_S, round(START_SHARE * leg.duration_s))
    off_wind = np.abs(track.twa_deg[leg.first : leg.first + head_s]) > CIRCLING_DEG
    ends = [last for first, last in series.spans(off_wind) if last - first >= CIRCLING_S]
    return replace(leg, first=leg.first + max(ends, default=0))
