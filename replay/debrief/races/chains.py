"""An outing's legs: which are long or slack for the day, and which follow on from each other."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, takewhile, zip_longest

import numpy as np

from advisor.common.geo import Vectors
from advisor.common.units import Array
from replay.debrief import series
from replay.debrief.sailed.legs import LONGEST_STOP_S, RIGHTING_S, Leg, stops
from replay.debrief.sailed.track import Track

# Distances are shares of the day's usual leg, and paces of the usual pace on that kind of leg.
LONG = {"beat": 0.45, "run": 0.45, "reach": 0.8}  # boats also reach to and fro between races
SAME_PLACE = 0.35  # a gate, a moved mark, or a finish line beside the start
SLACK, FINISHING = 0.8, 0.92  # the pace of a crew that is not trying, and of one that still is
LAPPING = 0.3  # with this share of the day spent on laps, they say how long a leg is
JOIN_S = 150  # an offset mark or a spinnaker drop may lie between two legs
TOP_LINK = 0.35  # of a beat's time, for reaching in to its mark and on to the next
STRAIGHT, UNDER_WAY = 0.6, 0.6  # a longer link gets somewhere, at this share of the legs' speed
CALM, STOP_S = 0.5, 300  # a stop within a leg is brief, or has only this share of the wind
DROPOUT_S = 1800  # a log that is silent for longer has missed the rest of the race
BRIEF_S = 60  # so short a stop, or so little sailing, says nothing


class SailedLegs:
    """`form` is speed as a share of the polar's, or plain speed where the wind's is unknown."""

    def __init__(self, track: Track, legs: list[Leg], form: Array) -> None:
        legs = _across_dropouts(track, legs)
        self.track, self.legs, self.form = track, legs, form
        self.place_m = series.bridged_points(track.place_m)
        laps = {leg for pair in pairwise(legs) if self.is_lap(*pair) for leg in pair}
        lapping = laps and _duration_s(list(laps)) >= LAPPING * _duration_s(legs)
        self.usual_m = usual({leg: abs(self.made_m(leg)) for leg in (laps if lapping else legs)})
        self._triangles = {x for pair in pairwise(legs) if self._is_triangle(*pair) for x in pair}
        self.long = [leg for leg in legs if self._is_long(leg)]
        self.lapped = [leg for leg in self.long if leg in laps]
        self._usual_form = {
            kind: usual({leg: self.form_on(leg) for leg in self.long if leg.kind == kind})
            for kind in LONG
        }
        self.long = [leg for leg in self.long if leg.kind != "reach" or not self.is_slack(leg)]

    def chains(self, legs: list[Leg]) -> Iterator[list[Leg]]:
        chain: list[Leg] = []
        for leg, after in zip_longest(legs, legs[1:]):
            if chain and not (
                self._carries_on(chain[-1], leg)
                or _is_top_mark(chain, leg)
                or self._is_dropout(chain, leg)
                or (after and self._capsized(chain[-1], leg) and self._carries_on(leg, after))
            ):
                yield chain
                chain = []
            chain.append(leg)
        if chain:
            yield chain

    def long_within(self, first: int, last: int) -> list[Leg]:
        cut = (replace(x, first=max(x.first, first), last=min(x.last, last)) for x in self.legs)
        return [leg for leg in cut if leg.duration_s > 0 and self._is_long(leg)]

    def is_slack(self, leg: Leg) -> bool:
        return self.pace(leg) < SLACK

    def pace(self, leg: Leg) -> float:
        """Against the day's other legs of its kind; a reach should be as fast as a beat."""
        usual_form = self._usual_form["beat" if leg.kind == "reach" else leg.kind]
        return self.form_on(leg) / usual_form if usual_form > 0 else np.nan

    def is_among(self, place_m: complex, places_m: Vectors) -> bool:
        return bool((np.abs(places_m - place_m) < SAME_PLACE * self.usual_m).any())

    def made_m(self, leg: Leg) -> complex:
        return complex(self.place_m[leg.last - 1] - self.place_m[leg.first]) or 1e-9

    def is_link(self, first: int, last: int) -> bool:
        """Whether the boat went straight on through these seconds."""
        if last - first <= JOIN_S:
            return True
        speed_kn = self.track.stw_kn[first:last]
        usual_kn = usual({leg: series.median(self.track.stw_kn[leg.part]) for leg in self.legs})
        sailed_m = np.abs(np.diff(self.place_m[first:last])).sum()
        return bool(
            np.isnan(speed_kn).sum() <= JOIN_S
            and stops(speed_kn).sum() <= BRIEF_S
            and series.mean(speed_kn) >= UNDER_WAY * usual_kn
            and abs(self.place_m[last - 1] - self.place_m[first]) >= STRAIGHT * sailed_m
        )

    def is_lap(self, beat: Leg, run: Leg) -> bool:
        up_m, down_m = self.made_m(beat), self.made_m(run)
        there_and_back = abs(up_m + down_m) < SAME_PLACE * max(abs(up_m), abs(down_m))
        kinds = beat.kind, run.kind
        return kinds == ("beat", "run") and run.first - beat.last <= JOIN_S and there_and_back

    def _is_triangle(self, reach: Leg, after: Leg) -> bool:
        """Whether these are two reaches that together get somewhere, and not to and fro."""
        made_m = abs(self.made_m(reach) + self.made_m(after))
        meet = (reach.kind, after.kind, reach.last) == ("reach", "reach", after.first)
        return meet and made_m >= LONG["reach"] * self.usual_m

    def _is_long(self, leg: Leg) -> bool:
        return leg in self._triangles or abs(self.made_m(leg)) >= LONG[leg.kind] * self.usual_m

    def _carries_on(self, before: Leg, leg: Leg) -> bool:
        if self.is_link(before.last, leg.first):
            return True
        if before.kind != leg.kind or (self.made_m(leg) / self.made_m(before)).real <= 0:
            return False
        tws_kn = self.track.tws_kn
        calm = series.median(tws_kn[before.last : leg.first]) < CALM * series.median(
            tws_kn[leg.part]
        )
        stopped = series.median(self.track.stw_kn[before.last : leg.first]) < (
            CALM * series.median(self.track.stw_kn[leg.part])
        )
        return calm or (stopped and leg.first - before.last < STOP_S)

    def _capsized(self, before: Leg, leg: Leg) -> bool:
        """Whether the boat did little but lie still at a mark. Before a start she sails about."""
        stopped = stops(self.track.stw_kn[before.first : leg.last])
        between = stopped[before.duration_s : leg.first - before.first]
        is_brief = len(between) <= LONGEST_STOP_S and (~between).sum() <= RIGHTING_S
        return bool(is_brief) and before.kind != leg.kind

    def _is_dropout(self, chain: list[Leg], leg: Leg) -> bool:
        """Whether the log fell silent on a first beat, and came back on a later leg."""
        silent = np.isnan(self.track.stw_kn[chain[-1].last : leg.first])
        return len(chain) == 1 and (~silent).sum() <= BRIEF_S and len(silent) < DROPOUT_S

    def form_on(self, leg: Leg) -> float:
        return series.mean(self.form[leg.part])


def _is_top_mark(chain: list[Leg], leg: Leg) -> bool:
    """Whether a run follows soon enough on a beat, which may be in parts. Nobody waits up there."""
    beat_s = _duration_s(list(takewhile(lambda x: x.kind == "beat", reversed(chain))))
    return leg.kind == "run" and leg.first - chain[-1].last < TOP_LINK * beat_s


def _across_dropouts(track: Track, legs: list[Leg]) -> list[Leg]:
    """The legs, with any that a brief silence cut in two made whole."""
    whole: list[Leg] = []
    for leg in legs:
        gap = (
            track.stw_kn[whole[-1].last : leg.first] if whole and whole[-1].kind == leg.kind else ()
        )
        if 0 < len(gap) <= JOIN_S and np.isnan(gap).mean() > 0.5:
            whole[-1] = replace(whole[-1], last=leg.last)
        else:
            whole.append(leg)
    return whole


def usual(values: dict[Leg, float]) -> float:
    """The median over time."""
    return series.median(
        np.repeat(np.array([*values.values()]), np.array([leg.duration_s for leg in values], int))
    )


def _duration_s(legs: list[Leg]) -> int:
    return sum(leg.duration_s for leg in legs)
