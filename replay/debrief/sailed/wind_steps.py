"""Measures the jump that the wind still makes at each turn, and takes it out.

Real wind does not care which tack the boat is on. A jump of two degrees left over from calibration
would show the boat as always headed, and let perfect foresight gain three per cent of every beat
by sailing the other tack. A crew that tacks on headers makes a small real jump, which goes too.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from advisor.common.units import Array, wrap180
from replay.debrief import series
from replay.debrief.sailed.legs import Leg, off_axis_deg
from replay.debrief.sailed.track import Track
from replay.debrief.sailed.turns import TURN_OF, SailedTurn

BEFORE_S, AFTER_S = (-18, -3), (18, 33)  # from a turn's start: as close as the masthead allows
USUAL_DEG = 2.5  # the size of jump that calibration tends to leave
MEDIAN_TO_SIGMA = 1.48
ON_COURSE_DEG = 70.0
# A wind that jumps this far cannot be mended by one number, and its shifts are not charged.
UNTRUSTED_DEG, LEAST_TURNS = 6.0, 3


@dataclass(frozen=True, slots=True)
class Step:
    deg: float  # clockwise, on turning from port tack to starboard
    turns: int
    trust: float  # the share of it that is taken to be false, and not the luck of a few shifts

    @property
    def untrusted(self) -> bool:
        return self.turns >= LEAST_TURNS and abs(self.deg) > UNTRUSTED_DEG


def measure_steps(track: Track, legs: list[Leg], turns: list[SailedTurn]) -> dict[str, Step]:
    """The wind's jump at a turn, for beats and for runs."""
    side, steps = track.sidedness, {}
    for kind in TURN_OF:
        own = [t for t in turns if any(leg.kind == kind and t.is_on(leg) for leg in legs)]
        own = [] if track.wind_is_guessed else own
        jumps_deg = np.array([_jump_deg(track, side, turn) for turn in own])
        known = int(np.isfinite(jumps_deg).sum())
        doubt_deg2 = _chance_deg(track, legs, kind) ** 2 / max(known, 1)
        trust = USUAL_DEG**2 / (USUAL_DEG**2 + doubt_deg2)
        steps[kind] = Step(series.median(jumps_deg), known, trust) if known else Step(0.0, 0, 0.0)
    return steps


def without_steps(track: Track, legs: list[Leg], steps: dict[str, Step]) -> Track:
    false_deg, side = np.zeros(len(track)), np.nan_to_num(track.sidedness)
    for leg in legs:
        if leg.kind in steps:
            false_deg[leg.part] = side[leg.part] * steps[leg.kind].deg * steps[leg.kind].trust / 2
    return replace(track, twd_deg=(track.twd_deg - false_deg) % 360)


def _chance_deg(track: Track, legs: list[Leg], kind: str) -> float:
    """How far the wind moves by itself in the time that a turn takes: a standard deviation."""
    apart_s = AFTER_S[0] - BEFORE_S[0]
    winds_deg = (track.wind_deg[leg.part] for leg in legs if leg.kind == kind)
    moves_deg = np.concatenate([np.empty(0), *(w[apart_s:] - w[:-apart_s] for w in winds_deg)])
    return MEDIAN_TO_SIGMA * float(np.nan_to_num(series.median(np.abs(moves_deg))))


def _jump_deg(track: Track, side: Array, turn: SailedTurn) -> float:
    before, after = (
        slice(max(turn.at + a, 0), max(turn.at + b, 0)) for a, b in (BEFORE_S, AFTER_S)
    )
    off_deg = [
        series.mean(off_axis_deg("beat" if turn.kind == "tack" else "run", track.twa_deg[part]))
        for part in (before, after)
    ]
    crossed = (series.mean(side[after]) - series.mean(side[before])) / 2
    if not (abs(crossed) > 0.6 and max(off_deg) < ON_COURSE_DEG):
        return np.nan
    from_deg, to_deg = (series.mean_direction(track.twd_deg[part]) for part in (before, after))
    return wrap180(to_deg - from_deg) / crossed
