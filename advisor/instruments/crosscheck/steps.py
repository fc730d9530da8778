"""Finds a sensor that steps, or changes its scale, while the others do not.

Each second is held against a reference: the mean of a few seconds a little earlier, or of those
before the turn. A step first raises a suspicion, which only holds the published wind. It becomes a
fault if no witness has followed after some seconds, as the GPS follows a real turn, and the helm
and the boat's speed follow a real shift. Across a turn, only gross errors can be told.
"""

from __future__ import annotations

from collections import deque
from math import isnan
from typing import NamedTuple

from advisor.common.units import wrap180
from advisor.instruments.corrections import Corrections
from advisor.instruments.crosscheck.faults import Fault, Sensor
from advisor.instruments.crosscheck.snapshot import (
    STEERAGE_KN,
    Snapshot,
    course_turn_deg,
    error_of,
    mean_of,
    snapshot,
    turn_deg,
)

REFERENCE_S, GUARD_S = 10, 4  # the newest seconds may hold the start of a step
RENEWED_S = 3.0
OLDEST_S = 60.0  # wind and tide have moved on from an older reference
NOW_S = 5  # under suspicion, this many seconds are averaged
RISE_LAG, SCATTER_LAG = 8.0, 60.0  # references: a wind that has been lively may be so again
LEAST_SCATTERS = 20  # until then, nothing is known of how lively the masthead is
CONFIRMED_S: dict[Sensor, float] = {
    "compass": 10,
    "log": 10,
    "vane": 18,
    "cups": 18,
    "masthead": 15,
}
REBUILT_S = 28.0  # after a tack, the speed is back by then

STRAIGHT_DEG = 10.0
ALONE = 0.35  # a witness that moves less than this share of the step has not followed it
ABRUPT = 0.7  # of a step, this share comes within GUARD_S
KEPT = 0.75  # a suspicion stands while this share of the least step remains
COMPASS_DEG, COMPASS_TURNED_DEG = 11.0, 22.0
LOG_SHARE, LOG_KN, LOG_TURNED_SHARE, LOG_TURNED_KN = 0.15, 0.8, 0.33, 2.0
VANE_DEG, VANE_TACKED_DEG, CUPS_SHARE, CUPS_KN = 8.0, 12.0, 0.16, 2.0
JUMP_DEG = 40.0  # of the true wind across a turn: more than upwash and a shift together
# Against each sensor's own mean deviation: a step stands out by the first, a witness by the second.
STANDS_OUT, MOVED = 6.0, 2.2
FINEST_DEG, FINEST_KN = 0.3, 0.1
FIRM_WIND_KN = 5.0  # in less, wind really does come and go at a stroke
BEATING_AWA_DEG, TACK_DEG = 45.0, (60.0, 115.0)
SAME_SPEED = 0.07


class _Scatter(NamedTuple):
    awa_deg: float = 0.0
    aws_kn: float = 0.0
    speed_kn: float = 0.0


class Suspicion(NamedTuple):
    sensor: Sensor
    since_s: float


class Steps:
    def __init__(self) -> None:
        self._shots: deque[Snapshot] = deque(maxlen=REFERENCE_S + GUARD_S)
        self._scatter, self._scatters = _Scatter(), 0
        self._reference_shots: list[Snapshot] = []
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
        if self.reference is not None and shot.t_s - self.reference.t_s > OLDEST_S:
            self.start_again()
        if turning:
            self._shots.clear()
            self.suspicion = None
            return None
        self._shots.append(shot)
        if (then := self.reference) is not None:
            if self.suspicion is not None and (fault := self._pursue(self.suspicion, then)):
                return fault
            if self.suspicion is None and (sensor := self._suspect(then, shot)):
                self.suspicion = Suspicion(sensor, shot.t_s)
        if self.suspicion is None and len(self._shots) == self._shots.maxlen:
            self._renew()
        return None

    def _renew(self) -> None:
        if self.reference and self._shots[REFERENCE_S - 1].t_s - self.reference.t_s < RENEWED_S:
            return
        shots = self._reference_shots = list(self._shots)[:REFERENCE_S]
        mean = self.reference = mean_of(shots)
        seen = (
            sum(abs(wrap180(shot.awa_deg - mean.awa_deg)) for shot in shots) / REFERENCE_S,
            sum(abs(shot.aws_kn - mean.aws_kn) for shot in shots) / REFERENCE_S,
            sum(abs(shot.speed_kn - mean.speed_kn) for shot in shots) / REFERENCE_S,
        )
        self._scatters += 1
        lag = min(self._scatters, SCATTER_LAG)
        self._scatter = _Scatter(
            *(
                old if isnan(new) else old + (new - old) / min(lag, RISE_LAG if new > old else lag)
                for old, new in zip(self._scatter, seen, strict=True)
            )
        )

    def _suspect(self, then: Snapshot, now: Snapshot) -> Sensor | None:
        for sensor in CONFIRMED_S:
            if self._is_off(sensor, then, now, 1.0) and self._came_at_once(sensor, then, now):
                return sensor
        return None

    def _came_at_once(self, sensor: Sensor, then: Snapshot, now: Snapshot) -> bool:
        if sensor == "compass" or len(self._shots) <= GUARD_S or _turned(then, now):
            return True
        just_before = error_of(sensor, then, self._shots[-1 - GUARD_S])
        return abs(just_before) < (1 - ABRUPT) * abs(error_of(sensor, then, now))

    def _pursue(self, suspicion: Suspicion, then: Snapshot) -> Fault | None:
        sensor, since_s = suspicion
        now = mean_of([shot for shot in self._shots if shot.t_s >= since_s][-NOW_S:])
        if not self._is_off(sensor, then, now, KEPT):
            self.suspicion = None
            return None
        has_tacked = sensor == "vane" and _turned(then, now)
        if now.t_s - since_s < (REBUILT_S if has_tacked else CONFIRMED_S[sensor]):
            return None
        self.suspicion = None
        was_felt = sensor in ("vane", "cups") and abs(now.speed_kn / then.speed_kn - 1) > SAME_SPEED
        if was_felt or not self._is_off(sensor, then, now, 1.0):
            self.start_again()
            return None
        return Fault(sensor, "stepped", then.t_s, error_of(sensor, then, now))

    def _is_off(self, sensor: Sensor, then: Snapshot, now: Snapshot, share: float) -> bool:
        """Whether that sensor alone is out, by `share` of the least step that counts."""
        if sensor == "compass":
            return _compass_is_off(then, now, share)
        if sensor == "log":
            return self._log_is_off(then, now, share)
        if not (abs(then.wind_kn) >= FIRM_WIND_KN and then.speed_kn >= STEERAGE_KN):
            return False
        if sensor == "masthead":
            has_turned = abs(turn_deg(then.bow, now.bow)) > JUMP_DEG
            return has_turned and abs(error_of(sensor, then, now)) > share * JUMP_DEG
        if self._scatters < LEAST_SCATTERS:
            return False
        if _turned(then, now):
            return self._is_off_after_tack(sensor, then, now, share)
        scatter = self._scatter
        swung_deg = abs(wrap180(now.awa_deg - then.awa_deg))
        blown_kn = abs(now.aws_kn - then.aws_kn)
        if sensor == "vane":
            least_deg = share * max(VANE_DEG, STANDS_OUT * scatter.awa_deg)
            alone = blown_kn < MOVED * scatter.aws_kn + FINEST_KN
            return swung_deg > least_deg and alone and abs(error_of(sensor, then, now)) > least_deg
        least_kn = share * max(CUPS_SHARE * then.aws_kn, CUPS_KN, STANDS_OUT * scatter.aws_kn)
        return blown_kn > least_kn and swung_deg < MOVED * scatter.awa_deg + FINEST_DEG

    def _is_off_after_tack(
        self, sensor: Sensor, then: Snapshot, now: Snapshot, share: float
    ) -> bool:
        """A helm finds the same angle on the new tack whatever the wind has done meanwhile."""
        if sensor != "vane" or not is_tack(then, now):
            return False
        lopsided_deg, error_deg = wrap180(then.awa_deg + now.awa_deg), error_of(sensor, then, now)
        least_deg = share * max(VANE_TACKED_DEG, STANDS_OUT * self._scatter.awa_deg)
        return lopsided_deg * error_deg > 0 and min(abs(lopsided_deg), abs(error_deg)) > least_deg

    def _log_is_off(self, then: Snapshot, now: Snapshot, share: float) -> bool:
        step_kn = abs(now.speed_kn - then.speed_kn)
        if step_kn < share * LOG_KN:
            return False
        least, least_kn = (
            (LOG_TURNED_SHARE, LOG_TURNED_KN) if _turned(then, now) else (LOG_SHARE, 0)
        )
        if step_kn < share * max(least_kn, STANDS_OUT * self._scatter.speed_kn):
            return False
        by_gps_kn = abs(abs(now.ground_kn - then.current_kn) - then.speed_kn)
        return abs(error_of("log", then, now)) > share * least and by_gps_kn < ALONE * step_kn


def is_tack(then: Snapshot, now: Snapshot) -> bool:
    """From close-hauled, through the wind, and about as far again."""
    towards_wind_deg = turn_deg(then.bow, now.bow) * (1 if then.awa_deg > 0 else -1)
    return abs(then.awa_deg) < BEATING_AWA_DEG and TACK_DEG[0] < towards_wind_deg < TACK_DEG[1]


def _turned(then: Snapshot, now: Snapshot) -> bool:
    return abs(turn_deg(then.bow, now.bow)) > STRAIGHT_DEG


def _compass_is_off(then: Snapshot, now: Snapshot, share: float) -> bool:
    error_deg = error_of("compass", then, now)
    if not (then.by_compass and abs(error_deg) > share * COMPASS_DEG):
        return False
    # A turn of the tide moves the GPS course too, but only the compass takes the wind with it.
    unexplained_deg = abs(wrap180(error_of("masthead", then, now) - error_deg))
    if abs(course_turn_deg(then, now)) < ALONE * abs(turn_deg(then.bow, now.bow)):
        return not unexplained_deg > max(abs(error_deg) / 2, STRAIGHT_DEG)
    return abs(error_deg) > share * COMPASS_TURNED_DEG and unexplained_deg < abs(error_deg) / 2
