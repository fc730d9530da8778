"""Tells races from the sail out, the tuning up and the sail home, by the track alone.

A race is a chain of legs that are long for the day, with no milling about between them. It starts
where a wait turns into steady progress. It finishes at a place where it has been before, a mark
or the line, if it ever comes back to one: what follows is the way home. Legs in the middle count
however slow they were.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

import numpy as np

from advisor.common.geo import Vectors
from advisor.common.units import Array
from replay.debrief import series
from replay.debrief.sailed.legs import BEAT_DEG, LONGEST_STOP_S, PART_S, Leg, stops
from replay.debrief.sailed.track import Track

# Distances are shares of the day's usual leg, and paces of the usual pace on that kind of leg.
LONG = {"beat": 0.45, "run": 0.45, "reach": 0.8}  # boats also reach to and fro between races
SAME_PLACE = 0.35  # a gate, a moved mark, or a finish line beside the start
PART_LEG = 0.8  # a leg that began or ended between the marks
AT_LINE, SHORT_OF_LINE = 0.12, 0.2
SLACK, FINISHING = 0.8, 0.92  # the pace of a crew that is not trying, and of one that still is
LAPPING = 0.3  # with this share of the day spent on laps, they say how long a leg is
JOIN_S = 150  # an offset mark or a spinnaker drop may lie between two legs
TOP_LINK = 0.35  # of a beat's time, for reaching in to its mark and on to the next
STRAIGHT, UNDER_WAY = 0.6, 0.6  # a longer link gets somewhere, at this share of the legs' speed
CALM, STOP_S = 0.5, 300  # a stop within a leg is brief, or has only this share of the wind
PROGRESS, EARLY_S = 0.55, 60  # of the first leg's VMG: racing. It may begin before the leg does
FIXES_S = 9  # a tracker's position may stand still for seconds between fixes
WAIT_S, WAITING = 300, 0.4  # before a gun the boat makes less than this share of that VMG
DROPOUT_S = 1800  # a log that is silent for longer has missed the rest of the race
RECALL_S = 900  # one leg, and a new gun this soon after it: the race was recalled or abandoned
STOPPED_LATE_S = 600  # a timer stopped this long after the last leg had been forgotten
LEAST_RACE = 0.3  # of the day's longest: a smaller chain is a practice lap


@dataclass(frozen=True, slots=True)
class Guess:
    gun: int  # seconds of the track
    finish: int
    waited: bool  # it was seen to wait for a start
    laps: bool  # it went round some mark twice


class RaceGuesser:
    """`form` is speed as a share of the polar's, or plain speed where the wind's is unknown."""

    def __init__(self, track: Track, legs: list[Leg], form: Array) -> None:
        legs = _across_dropouts(track, legs)
        self._track, self._legs, self._form = track, legs, form
        self._place_m = series.bridged_points(track.place_m)
        laps = {leg for pair in pairwise(legs) if self._is_lap(*pair) for leg in pair}
        lapping = laps and _duration_s(list(laps)) >= LAPPING * _duration_s(legs)
        self._usual_m = _usual({leg: abs(self._made_m(leg)) for leg in (laps if lapping else legs)})
        self._long = [leg for leg in legs if self._is_long(leg)]
        self._lapped = [leg for leg in self._long if leg in laps]
        self._usual_form = {
            kind: _usual({leg: self._form_on(leg) for leg in self._long if leg.kind == kind})
            for kind in LONG
        }
        self._long = [leg for leg in self._long if leg.kind != "reach" or not self.is_slack(leg)]

    def races(self) -> list[Guess]:
        found = [guess for chain in self._chains(self._long) if (guess := self._race(chain))]
        if any(guess.waited for guess in found):
            found = [guess for guess in found if guess.waited or guess.laps]
        longest_s = max((guess.finish - guess.gun for guess in found), default=0)
        return [guess for guess in found if guess.finish - guess.gun >= LEAST_RACE * longest_s]

    def finish_after(self, gun: int, until: int) -> int | None:
        """The finish of a race with a known gun. None if no race followed it before `until`."""
        chain = self._chain_from(gun, until)
        recalled = len(chain) == 1 and until - chain[0].last < RECALL_S and until < len(self._track)
        return min(self._finish(gun, chain), until) if chain and not recalled else None

    def is_finish(self, gun: int, stop: int) -> bool:
        """Whether a timer was stopped at a finish: past the first leg, and soon after the last."""
        legs = self._legs_within(gun, stop)
        return len(legs) > 1 and legs[-1].last > stop - STOPPED_LATE_S

    def _legs_within(self, first: int, last: int) -> list[Leg]:
        cut = (replace(x, first=max(x.first, first), last=min(x.last, last)) for x in self._legs)
        return [leg for leg in cut if leg.duration_s > 0 and self._is_long(leg)]

    def _chain_from(self, gun: int, until: int) -> list[Leg]:
        legs = self._legs_within(gun, until)
        if not legs:
            return []
        short_first = any(
            x.first <= gun + EARLY_S and self._is_link(x.last, legs[0].first)
            for x in self._legs
            if gun < x.last <= legs[0].first
        )
        return next(self._chains(legs)) if short_first or self._is_link(gun, legs[0].first) else []

    def is_slack(self, leg: Leg) -> bool:
        return self._pace(leg) < SLACK

    def _race(self, chain: list[Leg]) -> Guess | None:
        before = [leg for leg in self._legs if 0 <= chain[0].first - leg.last <= EARLY_S]
        if chain[0].kind != "beat" and before and before[-1].kind == "beat":
            chain = [before[-1], *chain]  # a short first beat, to spread the fleet
        gun, waited = self._start(chain[0])
        while not waited and len(chain) > 2 and self._leads_in(chain):
            killed_time, gun, chain = self._kills_time(chain), chain[0].last, chain[1:]
            gun, waited = (gun, True) if killed_time else self._start(chain[0])
        if chain[0].kind == "run":
            gun = min(gun, self._reach_before(chain[0]))
        finish = self._finish(gun, chain)
        chain = [leg for leg in chain if leg.first < finish]
        ends_m = self._place_m[[gun, *(min(leg.last, finish) - 1 for leg in chain)]]
        returns = [i for i in range(2, len(ends_m)) if self._is_among(ends_m[i], ends_m[: i - 1])]
        if len(chain) < 2 or not (waited or returns):
            return None
        return Guess(gun, finish, waited, laps=len(returns) > 1)

    def _reach_before(self, run: Leg) -> int:
        """Where a fast reach to the top of a run began: skiffs and foilers often start so."""
        track, part = self._track, slice(max(run.first - JOIN_S, 0), run.first)
        side = np.sign(series.median(track.twa_deg[run.first - 5 : run.first]))
        reaching = series.smooth(side * track.twa_deg[part], 5) > BEAT_DEG
        fast = track.stw_kn[part] > UNDER_WAY * series.median(track.stw_kn[run.part])
        return part.start + int(np.flatnonzero(np.append(True, ~(reaching & fast)))[-1])

    def _leads_in(self, chain: list[Leg]) -> bool:
        """Whether the first leg is only the way to the start: slack, or from off the course."""
        later_m = self._place_m[[leg.last - 1 for leg in chain[1:]]]
        from_afar = not self._is_among(self._place_m[chain[0].first], later_m)
        lap = chain[1].kind == "beat" and self._is_lap(chain[1], chain[2])
        return self._kills_time(chain) or (from_afar and lap)

    def _kills_time(self, chain: list[Leg]) -> bool:
        """Whether the first leg is slack, or shorter and slower than later ones of its kind."""
        first, *later = (leg for leg in chain if leg.kind == chain[0].kind)
        later_kn = _usual({leg: series.mean(self._track.stw_kn[leg.part]) for leg in later})
        slower = series.mean(self._track.stw_kn[first.part]) < FINISHING * later_kn
        return self.is_slack(first) or (
            slower and abs(self._made_m(first)) < PART_LEG * self._usual_m
        )

    def _start(self, leg: Leg) -> tuple[int, bool]:
        """The second from which the boat got on with this leg, and whether it waited before."""
        made_m = self._made_m(leg)
        along_ms = series.smooth(np.diff((self._place_m * abs(made_m) / made_m).real), FIXES_S)
        middle = (leg.first + leg.last) // 2
        usual_ms = max(series.median(along_ms[leg.part]), 0.1)
        first = max(leg.first - EARLY_S, 0)
        evidence = np.minimum(along_ms[first:middle] / usual_ms, 1.0) - PROGRESS
        gun = first + int(np.append(0.0, np.cumsum(evidence)).argmin())
        wait = slice(max(gun - WAIT_S, 0), gun)
        seen = np.isfinite(self._track.place_m[wait]).sum() > WAIT_S / 2
        return gun, bool(seen and along_ms[wait].mean() < WAITING * usual_ms)

    def _finish(self, gun: int, chain: list[Leg]) -> int:
        ends_m = self._place_m[[gun, *(leg.last - 1 for leg in chain)]]
        marks_m = self._place_m[[leg.last - 1 for leg in self._lapped if leg.last < gun]]
        back = [
            i
            for i in range(1, len(chain))
            if self._is_among(ends_m[i + 1], np.append(marks_m, ends_m[:i]))
        ]
        trying = [i for i, leg in enumerate(chain) if not self.is_slack(leg)]
        last = chain[max(back or trying or [0])]
        if not back and last.kind == "run":  # it may have run on through the line, for home
            gates_m = [
                self._place_m[x.last - 1] for x in chain if x.kind == "run" and x.last < last.last
            ]
            passed = (self._passing(last, place_m, SAME_PLACE) for place_m in (ends_m[0], *gates_m))
            return next(filter(None, passed), self._eased(last))
        for leg in (leg for leg in self._legs if 0 <= leg.first - last.last <= EARLY_S):
            near, least = (SAME_PLACE, SLACK) if leg.kind == "run" else (AT_LINE, FINISHING)
            short = abs(self._place_m[leg.first] - ends_m[0]) > SHORT_OF_LINE * self._usual_m
            at = self._passing(leg, ends_m[0], near)
            if short and at and not self._pace(replace(leg, last=at)) < least:
                return at  # one more leg, to the line
        return self._eased(last)

    def _eased(self, leg: Leg) -> int:
        """The end of a last leg, less any time for which the boat then lingered near it."""
        form = self._form[leg.part]
        evidence = np.minimum(form / max(series.median(form), 1e-9), 1.0) - UNDER_WAY
        at = leg.last - int(np.append(0.0, np.nancumsum(evidence[::-1])).argmin())
        near = self._is_among(self._place_m[at - 1], self._place_m[[leg.last - 1]])
        return at if near and leg.last - at > EARLY_S else leg.last

    def _passing(self, leg: Leg, place_m: complex, near: float) -> int | None:
        """The second of the leg nearest to a place, if it is that near."""
        apart_m = np.abs(self._place_m[leg.part] - place_m)
        at = int(apart_m.argmin())
        return (
            leg.first + at + 1 if apart_m[at] < near * self._usual_m and at > EARLY_S / 2 else None
        )

    def _chains(self, legs: list[Leg]) -> Iterator[list[Leg]]:
        chain: list[Leg] = []
        for leg, after in zip_longest(legs, legs[1:]):
            if chain and not (
                self._carries_on(chain[-1], leg)
                or self._is_dropout(chain, leg)
                or (after and self._capsized(chain[-1], leg) and self._carries_on(leg, after))
            ):
                yield chain
                chain = []
            chain.append(leg)
        if chain:
            yield chain

    def _carries_on(self, before: Leg, leg: Leg) -> bool:
        if self._is_link(before.last, leg.first):
            return True
        if (before.kind, leg.kind) == ("beat", "run"):  # nobody waits at the top of the course
            return leg.first - before.last < TOP_LINK * before.duration_s
        if before.kind != leg.kind or (self._made_m(leg) / self._made_m(before)).real <= 0:
            return False
        tws_kn = self._track.tws_kn
        calm = series.median(tws_kn[before.last : leg.first]) < CALM * series.median(
            tws_kn[leg.part]
        )
        stopped = series.median(self._track.stw_kn[before.last : leg.first]) < (
            CALM * series.median(self._track.stw_kn[leg.part])
        )
        return calm or (stopped and leg.first - before.last < STOP_S)

    def _capsized(self, before: Leg, leg: Leg) -> bool:
        """Whether the boat did little but lie still at a mark. Before a start she sails about."""
        stopped = stops(self._track.stw_kn[before.first : leg.last])
        between = stopped[before.duration_s : leg.first - before.first]
        is_brief = len(between) <= LONGEST_STOP_S and (~between).sum() <= 2 * PART_S
        return bool(is_brief) and before.kind != leg.kind

    def _is_dropout(self, chain: list[Leg], leg: Leg) -> bool:
        """Whether the log fell silent on a first beat, and came back on a later leg."""
        silent = np.isnan(self._track.stw_kn[chain[-1].last : leg.first])
        return len(chain) == 1 and (~silent).sum() <= EARLY_S and len(silent) < DROPOUT_S

    def _is_link(self, first: int, last: int) -> bool:
        """Whether the boat went straight on through these seconds."""
        if last - first <= JOIN_S:
            return True
        speed_kn = self._track.stw_kn[first:last]
        usual_kn = _usual({leg: series.median(self._track.stw_kn[leg.part]) for leg in self._legs})
        sailed_m = np.abs(np.diff(self._place_m[first:last])).sum()
        return bool(
            np.isnan(speed_kn).sum() <= JOIN_S
            and stops(speed_kn).sum() <= EARLY_S
            and series.mean(speed_kn) >= UNDER_WAY * usual_kn
            and abs(self._place_m[last - 1] - self._place_m[first]) >= STRAIGHT * sailed_m
        )

    def _is_lap(self, beat: Leg, run: Leg) -> bool:
        up_m, down_m = self._made_m(beat), self._made_m(run)
        there_and_back = abs(up_m + down_m) < SAME_PLACE * max(abs(up_m), abs(down_m))
        kinds = beat.kind, run.kind
        return kinds == ("beat", "run") and run.first - beat.last <= JOIN_S and there_and_back

    def _is_long(self, leg: Leg) -> bool:
        return abs(self._made_m(leg)) >= LONG[leg.kind] * self._usual_m

    def _is_among(self, place_m: complex, places_m: Vectors) -> bool:
        return bool((np.abs(places_m - place_m) < SAME_PLACE * self._usual_m).any())

    def _made_m(self, leg: Leg) -> complex:
        return complex(self._place_m[leg.last - 1] - self._place_m[leg.first]) or 1e-9

    def _form_on(self, leg: Leg) -> float:
        return series.mean(self._form[leg.part])

    def _pace(self, leg: Leg) -> float:
        """Against the day's other legs of its kind; a reach should be as fast as a beat."""
        usual = self._usual_form["beat" if leg.kind == "reach" else leg.kind]
        return self._form_on(leg) / usual if usual > 0 else np.nan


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


def _usual(values: dict[Leg, float]) -> float:
    """The median over time."""
    return series.median(
        np.repeat(np.array([*values.values()]), np.array([leg.duration_s for leg in values], int))
    )


def _duration_s(legs: list[Leg]) -> int:
    return sum(leg.duration_s for leg in legs)
