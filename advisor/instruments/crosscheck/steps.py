"""Finds a sensor that steps, or changes its scale, while the others do not.

Each second is held against a reference: the mean of a few seconds a little earlier, or of those
before the turn. A step first raises a suspicion, which only holds the published wind. It becomes a
fault if no witness has followed after some seconds, as the GPS follows a real turn, and the helm
and the boat's speed follow a real shift. Across a turn, only gross errors can be told, unless
earlier tacks have shown how little a sound sensor steps.
"""

from __future__ import annotations

from collections import deque
from math import inf, isnan
from statistics import median
from typing import NamedTuple

from advisor.common.units import wrap180
from advisor.instruments.corrections import Corrections
from advisor.instruments.crosscheck.faults import Fault, Sensor
from advisor.instruments.crosscheck.recent_winds import RecentWinds
from advisor.instruments.crosscheck.signs import (
    STEP_SIZES,
    Scatter,
    has_turned,
    is_tack,
    log_moved_alone,
)
from advisor.instruments.crosscheck.snapshot import (
    Snapshot,
    error_of,
    mean_of,
    snapshot,
    turn_deg,
)

REFERENCE_S, LEAST_REFERENCE_S = 10, 4
GUARD_S = 4  # the newest seconds may hold the start of a step
SLOW_TURN_DEG = 20.0  # within a reference: the GPS would lag, and the current be false
RENEWED_S = 3.0
OLDEST_S = 60.0  # wind and tide have moved on from an older reference
NOW_S = 5  # under suspicion, this many seconds are averaged
RISE_LAG, SCATTER_LAG = 8.0, 60.0  # references: a wind that has been lively may be so again
LEAST_SCATTERS = 20  # until then, nothing is known of how lively the masthead is
TACKS, LEAST_TACKS = 5, 3  # remembered, and needed to know what a tack does to the compass
CONFIRMED_S: dict[Sensor, int] = {"compass": 10, "log": 10, "vane": 18, "cups": 18, "masthead": 15}
REBUILT_S = 28  # after a turn, the speed is back by then
ABRUPT = 0.7  # of a step, this share comes within GUARD_S
KEPT = 0.75  # a suspicion stands while this share of the least step remains
UNSTEERED_DEG = 10.0  # however lively the wind, no helm stays this far off close-hauled for long
SAME_SPEED = 0.07  # a boat feels a real shift or lull by more, in proportion to its size


class Suspicion(NamedTuple):
    sensor: Sensor
    since_s: float


class Steps:
    def __init__(self) -> None:
        self._shots: deque[Snapshot] = deque(maxlen=REFERENCE_S + GUARD_S)
        self._reference_shots: list[Snapshot] = []
        self._scatter, self._scatters = Scatter(), 0
        self._tacked_deg: deque[float] = deque(maxlen=TACKS)
        self._winds = RecentWinds()
        self._speed_before_turn_kn = 0.0
        self._turned_s = -inf
        self.reference: Snapshot | None = None
        self.suspicion: Suspicion | None = None

    def start_again(self) -> None:
        self._shots.clear()
        self.reference = self.suspicion = None

    def rework(self, by: Corrections) -> None:
        """New corrections must not look like a step."""
        self._shots = deque((snapshot(shot.raw, by) for shot in self._shots), self._shots.maxlen)
        if self.reference is not None:
            self.reference = mean_of([snapshot(shot.raw, by) for shot in self._reference_shots])

    def update(self, shot: Snapshot, turning: bool) -> Fault | None:
        """A fault, in the second in which it is confirmed."""
        if self.reference and not self.suspicion and shot.t_s - self.reference.t_s > OLDEST_S:
            self.start_again()
        if turning:
            self._shots.clear()
            self.suspicion, self._turned_s = None, shot.t_s
            self._speed_before_turn_kn = self.reference.speed_kn if self.reference else 0.0
            return None
        self._shots.append(shot)
        if (then := self.reference) is not None:
            if self.suspicion is not None and (fault := self._pursue(self.suspicion, then)):
                return fault
            if self.suspicion is None and self.reference and (sensor := self._suspect(then, shot)):
                self.suspicion = Suspicion(sensor, shot.t_s)
        if self.suspicion is None and len(self._shots) >= LEAST_REFERENCE_S + GUARD_S:
            self._renew()
        return None

    def _renew(self) -> None:
        if self.reference and self._shots[-1 - GUARD_S].t_s - self.reference.t_s < RENEWED_S:
            return
        shots = list(self._shots)[:-GUARD_S]
        if abs(turn_deg(shots[0].bow, shots[-1].bow)) > SLOW_TURN_DEG:
            return
        self._reference_shots = shots
        before, mean = self.reference, mean_of(shots)
        self.reference = mean
        self._winds.add(mean.wind_kn)
        if before is not None and is_tack(before, mean):
            self._learn_tack(abs(error_of("compass", before, mean)))
        if shots[0].t_s - self._turned_s >= REFERENCE_S:
            self._learn_scatter(shots, mean)

    def _learn_tack(self, error_deg: float) -> None:
        if not isnan(error_deg):
            self._tacked_deg.append(error_deg)
        if len(self._tacked_deg) >= LEAST_TACKS:
            self._scatter = self._scatter._replace(tacked_deg=median(self._tacked_deg))

    def _learn_scatter(self, shots: list[Snapshot], mean: Snapshot) -> None:
        seen = (
            sum(abs(wrap180(shot.awa_deg - mean.awa_deg)) for shot in shots) / len(shots),
            sum(abs(shot.aws_kn - mean.aws_kn) for shot in shots) / len(shots),
            sum(abs(shot.speed_kn - mean.speed_kn) for shot in shots) / len(shots),
        )
        self._scatters += 1
        lag = min(self._scatters, SCATTER_LAG)
        awa_deg, aws_kn, speed_kn = (
            old if isnan(new) else old + (new - old) / min(lag, RISE_LAG if new > old else lag)
            for old, new in zip(self._scatter, seen, strict=False)
        )
        self._scatter = self._scatter._replace(awa_deg=awa_deg, aws_kn=aws_kn, speed_kn=speed_kn)

    def _suspect(self, then: Snapshot, now: Snapshot) -> Sensor | None:
        for sensor in CONFIRMED_S:
            if self._size(sensor, then, now) > 1 and self._came_at_once(sensor, then, now):
                return sensor
        return None

    def _size(self, sensor: Sensor, then: Snapshot, now: Snapshot) -> float:
        if sensor in ("vane", "cups") and self._scatters < LEAST_SCATTERS:
            return 0.0
        scatter = self._scatter
        if self.suspicion is not None and now.t_s - self.suspicion.since_s > NOW_S:
            # A witness that moves so much later has moved for a reason of its own.
            scatter = scatter._replace(**{"aws_kn" if sensor == "vane" else "awa_deg": inf})
        size = STEP_SIZES[sensor](then, now, scatter)
        if size and self._winds.explain(sensor, now.wind_kn):
            return 0.0
        is_building = sensor == "log" and 0 < then.t_s - self._turned_s < REBUILT_S
        return size / 2 if is_building else size  # the GPS's speed lags the log's

    def _came_at_once(self, sensor: Sensor, then: Snapshot, now: Snapshot) -> bool:
        if sensor == "compass" or len(self._shots) <= GUARD_S or has_turned(then, now):
            return True
        just_before = error_of(sensor, then, self._shots[-1 - GUARD_S])
        return abs(just_before) < (1 - ABRUPT) * abs(error_of(sensor, then, now))

    def _pursue(self, suspicion: Suspicion, then: Snapshot) -> Fault | None:
        sensor, since_s = suspicion
        now = mean_of([shot for shot in self._shots if shot.t_s >= since_s][-NOW_S:])
        if not (size := self._size(sensor, then, now)) > KEPT:
            self.suspicion = None
            return None
        waits = sensor in ("vane", "cups", "log") and has_turned(then, now)
        if now.t_s - since_s < (REBUILT_S if waits else CONFIRMED_S[sensor]):
            return None
        self.suspicion = None
        error = error_of(sensor, then, now)
        is_unsteered = sensor == "vane" and then.is_beating and abs(error) > UNSTEERED_DEG
        if not (size >= 1 or is_unsteered) or self._was_felt(sensor, then, now, size):
            self.start_again()
            return None
        return Fault(sensor, "stepped", then.t_s, error)

    def _was_felt(self, sensor: Sensor, then: Snapshot, now: Snapshot, size: float) -> bool:
        """Whether the boat's speed has answered to it, so that it was real."""
        if sensor == "log":
            return not log_moved_alone(then, now)
        speeds_kn = [then.speed_kn]
        if then.t_s - self._turned_s < REBUILT_S and self._speed_before_turn_kn:
            speeds_kn.append(self._speed_before_turn_kn)
        slack = 1 + SAME_SPEED * size
        is_usual = min(speeds_kn) / slack < now.speed_kn < max(speeds_kn) * slack
        return sensor in ("vane", "cups") and not is_usual
