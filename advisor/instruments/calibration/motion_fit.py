"""Log, compass and leeway, from the rule that the current is the same before and after a turn.

One heading says nothing, since any error there could be current. Two give two numbers: which way
the velocity changed, which is the compass's offset, and by how much, which is log and leeway
together. Leeway is never to windward and has the wider prior, so it takes a tack that is wider
over the ground than by the compass, and the log one that is narrower, until a run or a reach
parts them. Deviation is held at none until the headings go round the card. So is a log that
reads differently on each tack, which tacks alone cannot tell from a compass offset.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from advisor.common.units import Array
from advisor.instruments.calibration.evidence import Estimate, Evidence, TurnSides
from advisor.instruments.calibration.robust import Unknown, fit
from advisor.instruments.corrections import MAX_LEEWAY_DEG, Corrections

UNKNOWNS = {  # as departures from neutral
    "log_factor": Unknown(0.035, -0.5, 1.0),
    "compass_offset_deg": Unknown(2.5, -45.0, 45.0),
    "deviation_sin_deg": Unknown(1.5, -25.0, 25.0),
    "deviation_cos_deg": Unknown(1.5, -25.0, 25.0),
    "leeway_deg": Unknown(6.0, 0.0, MAX_LEEWAY_DEG),
    "leeway_k": Unknown(12.0, 0.0, 30.0),
    "log_tack_share": Unknown(0.015, -0.15, 0.15),
}
ROUND_THE_CARD = ("deviation_sin_deg", "deviation_cos_deg", "log_tack_share")
WIDEST_UNSAILED_ARC_DEG = 150.0
CURRENT_CHANGE_KN = 0.12  # from one board to the next, with what the sensors add


def fit_motion(turns: Sequence[TurnSides], given: Corrections, fixed: Collection[str]) -> Estimate:
    """Fits log, compass and leeway. `given` is neutral but for what the config fixes."""
    evidence = Evidence([turn for turn in turns if _has_every_sensor(turn)])
    if not evidence.turns:
        return Estimate(given)
    held = {*fixed, *(() if _headings_vary(evidence.heading_deg) else ROUND_THE_CARD)}
    names = [name for name in UNKNOWNS if name not in held]

    def corrections(values: Array) -> Corrections:
        moved = {n: getattr(given, n) + float(v) for n, v in zip(names, values, strict=True)}
        return replace(given, **moved)

    def misfits(values: Array) -> Array:
        before, after = evidence.ground_kn - evidence.way_kn(corrections(values))
        change = (after - before) / CURRENT_CHANGE_KN
        return np.concatenate([change.real, change.imag], dtype=float)

    weights = np.tile(evidence.weights, 2)
    found = fit(misfits, weights, np.zeros(len(weights)), [UNKNOWNS[name] for name in names])
    sigmas = dict(zip(names, map(float, np.sqrt(np.diag(found.covariance))), strict=True))
    return Estimate(corrections(found.values), sigmas, frozenset(compress(names, found.informed)))


def _has_every_sensor(turn: TurnSides) -> bool:
    grounds = (
        part for s in (turn.before, turn.after) for part in (s.ground_north_kn, s.ground_east_kn)
    )
    return turn.by_log and turn.by_compass and None not in grounds


def _headings_vary(headings_deg: Array) -> bool:
    ordered_deg = np.sort(headings_deg.ravel() % 360.0)
    return bool(np.diff(ordered_deg, append=ordered_deg[0] + 360.0).max() < WIDEST_UNSAILED_ARC_DEG)
