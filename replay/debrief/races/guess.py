"""Tells races from the sail out, the tuning up and the sail home, by the track alone.

A race is a chain of legs that are long for the day, with no milling about between them. It starts
where a wait turns into steady progress. It finishes at a place where it has been before, a mark
or the line, if it ever comes back to one: what follows is the way home. Legs in the middle count
however slow they were.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from replay.debrief import series
from replay.debrief.races.chains import (
    FINISHING,
    JOIN_S,
    SAME_PLACE,
    SLACK,
    UNDER_WAY,
    SailedLegs,
    usual,
)
from replay.debrief.sailed.legs import BEAT_DEG, Leg

# Distances are shares of the day's usual leg, and paces of the usual pace on that kind of leg.
PART_LEG = 0.8  # a leg that began or ended between the marks
AT_LINE, SHORT_OF_LINE = 0.12, 0.2
AT_EASE = 0.88  # a pace that she seldom passes when she is not racing
PROGRESS, EARLY_S = 0.55, 60  # of the first leg's VMG: racing. It may begin before the leg does
FIXES_S = 9  # a tracker's position may stand still for seconds between fixes
WAIT_S, WAITING = 300, 0.4  # before a gun the boat makes less than this share of that VMG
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
    def __init__(self, day: SailedLegs) -> None:
        self._day = day

    def races(self) -> list[Guess]:
        found = [
            guess for chain in self._day.chains(self._day.long) if (guess := self._race(chain))
        ]
        if any(guess.waited for guess in found):
            found = [guess for guess in found if guess.waited or guess.laps]
        longest_s = max((guess.finish - guess.gun for guess in found), default=0)
        return [guess for guess in found if guess.finish - guess.gun >= LEAST_RACE * longest_s]

    def finish_after(self, gun: int, until: int) -> int | None:
        """The finish of a race with a known gun. None if no race followed it before `until`."""
        chain = self._chain_from(gun, until)
        recalled = (
            len(chain) == 1 and until - chain[0].last < RECALL_S and until < len(self._day.track)
        )
        return min(self._finish(gun, chain), until) if chain and not recalled else None

    def is_finish(self, gun: int, stop: int) -> bool:
        """Whether a timer was stopped at a finish: past the first leg, and soon after the last."""
        legs = self._day.long_within(gun, stop)
        return len(legs) > 1 and legs[-1].last > stop - STOPPED_LATE_S

    def _chain_from(self, gun: int, until: int) -> list[Leg]:
        day = self._day
        legs = day.long_within(gun, until)
        if not legs:
            return []
        short_first = any(
            x.first <= gun + EARLY_S and day.is_link(x.last, legs[0].first)
            for x in day.legs
            if gun < x.last <= legs[0].first
        )
        return next(day.chains(legs)) if short_first or day.is_link(gun, legs[0].first) else []

    def _race(self, chain: list[Leg]) -> Guess | None:
        day = self._day
        before = [leg for leg in day.legs if 0 <= chain[0].first - leg.last <= EARLY_S]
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
        ends_m = day.place_m[[gun, *(min(leg.last, finish) - 1 for leg in chain)]]
        returns = [i for i in range(2, len(ends_m)) if day.is_among(ends_m[i], ends_m[: i - 1])]
        if len(chain) < 2 or not (waited or returns):
            return None
        return Guess(gun, finish, waited, laps=len(returns) > 1)

    def _reach_before(self, run: Leg) -> int:
        """Where a fast reach to the top of a run began: skiffs and foilers often start so."""
        track, part = self._day.track, slice(max(run.first - JOIN_S, 0), run.first)
        side = np.sign(series.median(track.twa_deg[run.first - 5 : run.first]))
        reaching = series.smooth(side * track.twa_deg[part], 5) > BEAT_DEG
        fast = track.stw_kn[part] > UNDER_WAY * series.median(track.stw_kn[run.part])
        return part.start + int(np.flatnonzero(np.append(True, ~(reaching & fast)))[-1])

    def _leads_in(self, chain: list[Leg]) -> bool:
        """Whether the first leg is only the way to the start: slack, or from off the course."""
        day = self._day
        later_m = day.place_m[[leg.last - 1 for leg in chain[1:]]]
        from_afar = not day.is_among(day.place_m[chain[0].first], later_m)
        lap = chain[1].kind == "beat" and day.is_lap(chain[1], chain[2])
        return self._kills_time(chain) or (from_afar and lap)

    def _kills_time(self, chain: list[Leg]) -> bool:
        """Whether the first leg is slack, or shorter and slower than later ones of its kind."""
        day = self._day
        first, *later = (leg for leg in chain if leg.kind == chain[0].kind)
        later_kn = usual({leg: series.mean(day.track.stw_kn[leg.part]) for leg in later})
        slower = series.mean(day.track.stw_kn[first.part]) < FINISHING * later_kn
        return day.is_slack(first) or (slower and abs(day.made_m(first)) < PART_LEG * day.usual_m)

    def _start(self, leg: Leg) -> tuple[int, bool]:
        """The second from which the boat got on with this leg, and whether it waited before."""
        day = self._day
        made_m = day.made_m(leg)
        along_ms = series.smooth(np.diff((day.place_m * abs(made_m) / made_m).real), FIXES_S)
        middle = (leg.first + leg.last) // 2
        usual_ms = max(series.median(along_ms[leg.part]), 0.1)
        first = max(leg.first - EARLY_S, 0)
        evidence = np.minimum(along_ms[first:middle] / usual_ms, 1.0) - PROGRESS
        gun = first + int(np.append(0.0, np.cumsum(evidence)).argmin())
        wait = slice(max(gun - WAIT_S, 0), gun)
        seen = np.isfinite(day.track.place_m[wait]).sum() > WAIT_S / 2
        return gun, bool(seen and along_ms[wait].mean() < WAITING * usual_ms)

    def _finish(self, gun: int, chain: list[Leg]) -> int:
        day = self._day
        ends_m = day.place_m[[gun, *(leg.last - 1 for leg in chain)]]
        marks_m = day.place_m[[leg.last - 1 for leg in day.lapped if leg.last < gun]]
        back = [
            i
            for i in range(1, len(chain))
            if day.is_among(ends_m[i + 1], np.append(marks_m, ends_m[:i]))
        ]
        if len(back) > 1 and back[-1] == len(chain) - 1 and self._is_way_back(*chain[::-1]):
            return self._eased(chain[back[-2]])
        trying = [i for i, leg in enumerate(chain) if not day.is_slack(leg)]
        last = chain[max(back or trying or [0])]
        gates_m = [day.place_m[x.last - 1] for x in chain if x.kind == "run" and x.last < last.last]
        if not back and last.kind == "run":  # it may have run on through the line, for home
            passed = (self._passing(last, place_m, SAME_PLACE) for place_m in (ends_m[0], *gates_m))
            return next(filter(None, passed), self._eased(last))
        for leg in (leg for leg in day.legs if 0 <= leg.first - last.last <= EARLY_S):
            near, least = (SAME_PLACE, SLACK) if leg.kind == "run" else (AT_LINE, FINISHING)
            short = abs(day.place_m[leg.first] - ends_m[0]) > SHORT_OF_LINE * day.usual_m
            lines_m = (ends_m[0], *(gates_m if leg.kind == "run" else ()))
            at = next(filter(None, (self._passing(leg, line_m, near) for line_m in lines_m)), None)
            if short and at and not day.pace(replace(leg, last=at)) < least:
                return at  # one more leg, to the line
        return self._eased(last)

    def _is_way_back(self, leg: Leg, *earlier: Leg) -> bool:
        """Whether a last leg was sailed at ease throughout, as from a finish to the next start."""
        day = self._day
        form = day.form[leg.part]
        before = usual({x: day.form_on(x) for x in earlier if x.kind == leg.kind})
        most = SLACK if day.track.wind_is_guessed else AT_EASE  # the wind may have dropped
        return bool((form < most * before).mean() > 0.75)

    def _eased(self, leg: Leg) -> int:
        """The end of a last leg, less any time for which the boat then lingered near it."""
        day = self._day
        form = day.form[leg.part]
        evidence = np.minimum(form / max(series.median(form), 1e-9), 1.0) - UNDER_WAY
        at = leg.last - int(np.append(0.0, np.nancumsum(evidence[::-1])).argmin())
        near = day.is_among(day.place_m[at - 1], day.place_m[[leg.last - 1]])
        return at if near and leg.last - at > EARLY_S else leg.last

    def _passing(self, leg: Leg, place_m: complex, near: float) -> int | None:
        """The second of the leg nearest to a place, if it is that near."""
        apart_m = np.abs(self._day.place_m[leg.part] - place_m)
        at = int(apart_m.argmin())
        return (
            leg.first + at + 1
            if apart_m[at] < near * self._day.usual_m and at > EARLY_S / 2
            else None
        )
