"""Holds the GPS's positions against its own course and speed, and both against the log."""

from __future__ import annotations

from cmath import isnan
from collections import deque
from typing import NamedTuple

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS
from advisor.instruments.activity import STRONGEST_TIDE_KN
from advisor.instruments.crosscheck.faults import Fault

EVERY_S, SPAN = 4.0, 6  # the track is judged this often, over this many such steps
LONGEST_GAP_S = 3.0
STUCK_M, STUCK_STEPS = 30.0, 3.0  # sailed with one position; some receivers give it to 18 m only
COARSEST_M = 200.0
STATIC_HOLD_S = 120.0  # many receivers hold their position under a knot or two, as in a foul tide
APART_M, APART_SHARE = 8.0, 0.3  # of the distance run: a damped course cuts the corners
DAMPED_S = 6.0  # a course and speed may lag the positions by this, which shows only in a turn
CONTRADICTED, AGREED = 3, 5  # judgements in a row


class _Run(NamedTuple):
    """Metres east and north since the first second, by each account."""

    t_s: float
    position: Position
    by_track_m: complex
    by_log_m: complex
    path_m: float
    ground_kn: complex


class GpsCheck:
    def __init__(self) -> None:
        self._runs: deque[_Run] = deque(maxlen=SPAN)
        self._last: _Run | None = None
        self._last_ground_kn = 0j
        self._moved: _Run | None = None  # when the position last changed
        self._step_m: float | None = None  # how far she had gone for that change
        self._against = self._for = 0
        self.position_fault: Fault | None = None
        self.track_fault: Fault | None = None

    def update(
        self, t_s: float, position: Position | None, ground_kn: complex, way_kn: complex
    ) -> None:
        """Both velocities are NaN if they are not sent."""
        last = self._last
        if position is None or isnan(ground_kn):
            return
        if last is None or t_s - last.t_s > LONGEST_GAP_S:
            self._last = _Run(t_s, position, 0j, 0j, 0.0, ground_kn)
            self._runs.clear()
            self._moved = self._last
            return
        metres = (t_s - last.t_s) * KNOT_MS
        way_kn = ground_kn if isnan(way_kn) else way_kn
        speed_kn = abs(way_kn) if abs(way_kn) > STRONGEST_TIDE_KN else abs(ground_kn)
        now = self._last = _Run(
            t_s,
            position,
            last.by_track_m + ground_kn * metres,
            last.by_log_m + way_kn * metres,
            last.path_m + speed_kn * metres,
            ground_kn,
        )
        self._watch_position(now, ground_kn == 0)
        if not self._runs or t_s - self._runs[-1].t_s >= EVERY_S:
            self._runs.append(now)
            if len(self._runs) == SPAN:
                self._judge_track(self._runs[0], now, ground_kn != self._last_ground_kn)
            self._last_ground_kn = ground_kn

    def _watch_position(self, now: _Run, says_still: bool) -> None:
        moved = self._moved or now
        sailed_m = now.path_m - moved.path_m
        if now.position != moved.position:
            if self.position_fault is None:
                self._step_m = max(min(sailed_m, COARSEST_M), (self._step_m or 0.0) * 0.9)
            else:
                self._runs.clear()
            self._moved, self.position_fault = now, None
        elif says_still and now.t_s - moved.t_s < STATIC_HOLD_S:
            self._runs.clear()
        elif self._step_m is not None and sailed_m > STUCK_M + STUCK_STEPS * self._step_m:
            self.position_fault = self.position_fault or Fault("position", "frozen", moved.t_s)

    def _judge_track(self, then: _Run, now: _Run, has_changed: bool) -> None:
        if self.position_fault is not None:
            return
        by_fixes_m = complex(*then.position.offset_m(now.position))
        by_track_m, by_log_m = now.by_track_m - then.by_track_m, now.by_log_m - then.by_log_m
        slack_m = APART_M + (self._step_m or 0.0) + APART_SHARE * (now.path_m - then.path_m)
        if self.track_fault is None:
            slack_m += DAMPED_S * KNOT_MS * abs(now.ground_kn - then.ground_kn)
        agree = abs(by_fixes_m - by_track_m) < slack_m / (2 if self.track_fault else 1)
        blamed = not agree and abs(by_track_m - by_log_m) > abs(by_fixes_m - by_log_m)
        self._against = self._against + 1 if blamed else 0
        self._for = self._for + 1 if agree and has_changed else 0
        if self._for >= AGREED:
            self.track_fault = None
        elif self._against >= CONTRADICTED and self.track_fault is None:
            self.track_fault = Fault("track", "disagrees", then.t_s - CONTRADICTED * EVERY_S)
