"""Tells the legs that were raced from the sail out, the tuning up and the sail home.

A race is a chain of two or more legs, each starting where the last ended. Legs that are short for
the day, or sailed far off the pace, are taken off its ends, and one that is both breaks it.
"""

from __future__ import annotations

import numpy as np

from replay.debrief import series
from replay.debrief.losses.review import Review

JOIN_S = 150  # an offset mark or a spinnaker drop may lie between two legs
SHORT = 0.35  # of the day's usual leg
SLACK = 0.87  # of the day's usual pace: nobody was trying
WANDERING = 0.25
LEAST_RACE = 0.3  # of the day's longest: a smaller chain is a practice lap


def find_races(reviews: list[Review]) -> list[list[Review]]:
    """With no chain at all, as in a day's training or a passage, every leg in earnest is one."""
    if not reviews:
        return []
    durations_s = [review.leg.duration_s for review in reviews]
    usual_s = np.median(np.repeat(durations_s, durations_s))
    usual_pace = series.median(np.repeat([review.mean_pace for review in reviews], durations_s))
    short = {r.leg for r in reviews if r.leg.duration_s < SHORT * usual_s}
    slack = {r.leg for r in reviews if r.mean_pace < SLACK * usual_pace}
    chains = _chains([review for review in reviews if review.leg not in short & slack])
    lapping = any(map(_has_laps, chains))
    races = []
    for chain in chains:
        earnest = [i for i, review in enumerate(chain) if review.leg not in short | slack]
        ends = [i for i in earnest if not lapping or not _wanders(chain[i])]
        starts = [i for i in ends if not lapping or chain[i].leg.kind == "beat"]
        if starts and ends and ends[-1] > starts[0]:
            races.append(chain[starts[0] : ends[-1] + 1])
    if not races:
        return [[review for review in reviews if review.leg not in slack] or reviews]
    longest_s = max(map(_duration_s, races))
    return [race for race in races if _duration_s(race) >= LEAST_RACE * longest_s]


def _chains(reviews: list[Review]) -> list[list[Review]]:
    chains: list[list[Review]] = []
    for review in reviews:
        if not chains or review.leg.first - chains[-1][-1].leg.last > JOIN_S:
            chains.append([])
        chains[-1].append(review)
    return chains


def _has_laps(chain: list[Review]) -> bool:
    """Such races start on a beat, and do not finish on a reach."""
    return "beat run beat run" in " ".join(review.leg.kind for review in chain)


def _wanders(review: Review) -> bool:
    """Much of it was reaching, and not for a mark that had been overstood."""
    before_mark = review.target_twa_deg[: review.overstand.first if review.overstand else None]
    return bool(np.isnan(before_mark).sum() > WANDERING * review.leg.duration_s)


def _duration_s(race: list[Review]) -> int:
    return sum(review.leg.duration_s for review in race)
