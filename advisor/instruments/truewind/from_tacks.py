"""The wind's direction from the boat's own tacks, for a boat with no wind sensor.

The wind lies midway between the two close-hauled headings. A gybe looks much like a tack with
the wind reversed, and a mark rounding like either, so one turn proves nothing: it takes turns
both ways about one bisector, with enough of the signs of a tack. Between tacks a close-hauled
boat is its own wind vane. Off the wind the last direction is kept, for a while.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from math import exp, log
from statistics import fmean, median

from advisor.common.units import wrap180, wrap360
from advisor.manoeuvres.by_heading import HeadingChange, TurnFinder

NOTE = "no wind sensor: the direction is estimated from the tacks, and the speed is unknown"
LACKING = "no wind sensor"

SAME_WIND_DEG = 22.0
ENOUGH_POINTS = 2.0  # two plain tacks
FASTER_DOWNWIND_POINTS = 15.0  # times the log of the speeds' ratio, for each pair of turns
MEMORY_S = 2400.0  # a turn's say fades over this long
KEPT_S = 1800.0  # with no tack for this long, the wind may be anywhere
ROUGH_DEG = 70.0  # how far out a direction given beforehand may be
VANE_DEG = 18.0  # within this of a close-hauled heading, the boat is taken to be beating
VANE_SPEED_RATIO = (0.7, 1.25)
VANE_LAG_S, MEAN_LAG_S = 10.0, 180.0


@dataclass(frozen=True, slots=True)
class _Beat:
    """What some tacks agree on."""

    t_s: float
    twd_deg: float
    half_deg: float
    speed_kn: float


class TackWind:
    def __init__(self, rough_twd_deg: float | None = None) -> None:
        """`rough_twd_deg` settles which end of the course is upwind, where turns cannot."""
        self._rough_twd_deg = rough_twd_deg
        self._finder = TurnFinder()
        self._turns: deque[HeadingChange] = deque(maxlen=60)
        self._beat: _Beat | None = None
        self._twd_deg = 0.0

    def update(
        self,
        t_s: float,
        heading_deg: float | None,
        speed_kn: float | None,
        heel_deg: float | None = None,
    ) -> float | None:
        """Call once a second, with the true heading. None until the boat has tacked both ways."""
        if heading_deg is None or speed_kn is None:
            return None
        if (turn := self._finder.add(t_s, heading_deg, speed_kn, heel_deg)) is not None:
            self._weigh(turn)
        if self._beat is None or t_s - self._beat.t_s > KEPT_S:
            return None
        self._follow(self._beat, heading_deg, speed_kn)
        return wrap360(self._twd_deg)

    def _weigh(self, turn: HeadingChange) -> None:
        self._turns.append(turn)
        beat = self._beat
        if beat is not None and (
            turn.t_s - beat.t_s > KEPT_S or self._points(beat.twd_deg, turn.t_s) < 0
        ):
            beat = self._beat = None
        tacks = self._about(turn.bisector_deg, turn.t_s)[-4:]
        if len({tack.half_deg > 0 for tack in tacks}) == 1:
            return
        off_deg = fmean(wrap180(tack.bisector_deg - turn.bisector_deg) for tack in tacks)
        twd_deg, points = turn.bisector_deg + off_deg, self._points(turn.bisector_deg, turn.t_s)
        if points < ENOUGH_POINTS:
            return
        if beat is None or abs(wrap180(twd_deg - beat.twd_deg)) > 2 * SAME_WIND_DEG:
            if beat is not None and points < self._points(beat.twd_deg, turn.t_s):
                return
            self._twd_deg = twd_deg
        half_deg = median(abs(tack.half_deg) for tack in tacks)
        self._beat = _Beat(turn.t_s, twd_deg, half_deg, _speed_kn(tacks))

    def _about(self, bisector_deg: float, t_s: float) -> list[HeadingChange]:
        return [
            turn
            for turn in self._turns
            if t_s - turn.t_s <= 2 * MEMORY_S
            and abs(wrap180(turn.bisector_deg - bisector_deg)) <= SAME_WIND_DEG
        ]

    def _points(self, twd_deg: float, t_s: float) -> float:
        """For the wind being there: its tacks should look like tacks, and its gybes should not."""
        tacks, gybes = self._about(twd_deg, t_s), self._about(twd_deg + 180, t_s)
        if self._rough_twd_deg is not None:
            fits = abs(wrap180(twd_deg - self._rough_twd_deg)) <= ROUGH_DEG
            return sum(1 + max(tack.points, 0) for tack in tacks) if fits else -1.0
        points = sum(
            sign * turn.points * exp((turn.t_s - t_s) / MEMORY_S)
            for sign, turns in ((1, tacks), (-1, gybes))
            for turn in turns
        )
        if tacks and gybes:
            faster = log(_speed_kn(gybes) / _speed_kn(tacks))
            points += FASTER_DOWNWIND_POINTS * _beyond_chance(faster) * min(len(tacks), len(gybes))
        return points

    def _follow(self, beat: _Beat, heading_deg: float, speed_kn: float) -> None:
        off_bow_deg = wrap180(beat.twd_deg - heading_deg)
        shift_deg = (beat.half_deg - abs(off_bow_deg)) * (1 if off_bow_deg > 0 else -1)
        at_pace = VANE_SPEED_RATIO[0] <= speed_kn / beat.speed_kn <= VANE_SPEED_RATIO[1]
        if abs(shift_deg) <= VANE_DEG and at_pace:
            self._twd_deg += wrap180(beat.twd_deg + shift_deg - self._twd_deg) / VANE_LAG_S
        else:
            self._twd_deg += wrap180(beat.twd_deg - self._twd_deg) / MEAN_LAG_S


def _speed_kn(turns: list[HeadingChange]) -> float:
    return median(turn.speed_kn for turn in turns)


def _beyond_chance(log_ratio: float) -> float:
    """A keelboat may be a sixth faster on either leg. Only more than that marks the run."""
    return log_ratio - min(max(log_ratio, -1 / 6), 1 / 6)
