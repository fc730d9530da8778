"""The outer level: Nelder-Mead moves waypoints to bring the arrival forward.

The simplex is weak in many dimensions. But to be earlier at one waypoint is to be no later at the
rest, so a long route is improved a few waypoints at a time, and only that stretch is sailed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil, inf

import numpy as np
from scipy.optimize import minimize

from advisor.common.units import Array
from advisor.planning.passage.helm import STEP_S, Fix, Route, Voyage, follow
from advisor.planning.passage.places import Place, length_m, moved, offset_m

PAPER_WAYPOINTS, PAPER_TRIALS, PAPER_STEPS = 4, 100, 40
STEPS = 80  # to a trial of the whole passage; the route that wins is sailed again at 60 s
LONGEST_STEP_S = 3600.0  # longer steps miss the weather
WINDOW, WINDOW_TRIALS = 2, 36
ROUNDS = ((6, 0.25), (12, 0.15), (12, 0.05))  # legs at least, and the first move as a share of one
MOST_TRIALS = 2500  # to a round, however many headlands there are
WORTH_SHARE = 1e-4  # a waypoint that saves less of the passage's time is dropped
FAILED_S = 1e12


def from_direct(voyage: Voyage, track: Sequence[Fix]) -> Route:
    """The paper's method: waypoints at even times along the direct track, all moved at once."""
    places = [
        track[len(track) * n // (PAPER_WAYPOINTS + 1)].place for n in range(1, PAPER_WAYPOINTS + 1)
    ]
    step_s = max((track[-1].time_s - voyage.depart_s) / PAPER_STEPS, STEP_S)
    route = Route((*places, voyage.goal), by_vmg=True)
    return _improved(voyage, track[0], route, step_s, 0.4, PAPER_TRIALS)


def refined(voyage: Voyage, path: Sequence[Place], duration_s: float) -> Route:
    """The path, from the start on, with its waypoints moved, added and dropped."""
    step_s = min(max(duration_s / STEPS, STEP_S), LONGEST_STEP_S)
    worth_s = WORTH_SHARE * duration_s
    places = _pruned(voyage, list(path), step_s, 3 * worth_s)
    for legs, move in ROUNDS:
        places = _swept(voyage, _divided(places, legs), step_s, move)
    return Route(tuple(_pruned(voyage, places, step_s / 3, worth_s)[1:]))


def _swept(voyage: Voyage, places: list[Place], step_s: float, move: float) -> list[Place]:
    fix: Fix | None = Fix(voyage.start, voyage.depart_s)
    trials = min(WINDOW_TRIALS, MOST_TRIALS // len(places))
    for first in range(1, len(places) - WINDOW):
        if fix is None:
            break
        window = slice(first, first + WINDOW + 1)
        stretch = Route(tuple(places[window]))
        places[window] = _improved(voyage, fix, stretch, step_s, move, trials).waypoints
        fix = follow(voyage, fix, Route((places[first],)), step_s, voyage.latest_s)
    return places


def _improved(
    voyage: Voyage, fix: Fix, route: Route, step_s: float, move: float, trials: int
) -> Route:
    """Moves all but the last waypoint, each across its course and along it."""
    places = (fix.place, *route.waypoints)
    axes_m = [move * offset_m(a, b) / 2 for a, b in zip(places, places[2:], strict=False)]
    deadline_s = voyage.latest_s

    def shifted(moves: Array) -> Route:
        each = zip(route.waypoints, axes_m, moves.view(complex).tolist(), strict=False)
        return replace(route, waypoints=(*(moved(p, a * m) for p, a, m in each), places[-1]))

    def time_s(moves: Array) -> float:
        nonlocal deadline_s
        if (end := follow(voyage, fix, shifted(moves), step_s, deadline_s)) is None:
            return FAILED_S
        deadline_s = min(deadline_s, 2 * end.time_s - fix.time_s)  # give up on a hopeless trial
        return end.time_s - fix.time_s

    still = np.zeros(2 * len(axes_m))
    simplex = np.vstack([still, np.eye(len(still))])
    options = {"initial_simplex": simplex, "maxfev": trials, "xatol": 0.02, "fatol": 0.5}
    best = minimize(time_s, still, method="Nelder-Mead", options=options)
    return shifted(best.x) if best.fun < FAILED_S else route


def _divided(places: list[Place], legs: int) -> list[Place]:
    longest_m, divided = 1.3 * length_m(places) / legs, places[:1]
    for here, there in pairwise(places):
        parts = ceil(abs(offset_m(here, there)) / longest_m)
        divided += [*(here.towards(there, n / parts) for n in range(1, parts)), there]
    return divided


def _pruned(voyage: Voyage, places: list[Place], step_s: float, worth_s: float) -> list[Place]:
    step_s, kept = max(step_s, STEP_S), places[:1]
    fix: Fix | None = Fix(voyage.start, voyage.depart_s)
    for number, (waypoint, after) in enumerate(pairwise(places[1:]), 1):
        if fix is None:
            return kept + places[number:]
        beyond = places[number + 2 : number + 3]  # to count a tack that is only put off
        ends = (
            follow(voyage, fix, Route((*way, *beyond)), step_s, voyage.latest_s)
            for way in ((waypoint, after), (after,))
        )
        with_s, without_s = (end.time_s if end else inf for end in ends)
        if without_s >= with_s + worth_s:
            kept.append(waypoint)
            fix = follow(voyage, fix, Route((waypoint,)), step_s, voyage.latest_s)
    return [*kept, places[-1]]
