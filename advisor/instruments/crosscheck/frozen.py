"""Finds a sensor that repeats itself while the others say that it should have moved.

A repeated value alone proves nothing: displays round, and a good helm holds a board steady.
"""

from __future__ import annotations

from math import isnan

from advisor.instruments.crosscheck.faults import Fault, Sensor
from advisor.instruments.crosscheck.snapshot import Snapshot, course_turn_deg, error_of, turn_deg

SAME = 1e-6
LEAST_RUN_S, USUAL_RUNS = 8.0, 5.0  # a run must be this long, and this many times the usual one
USUAL_LAG = 30.0  # runs
CATCH_UP_S = 3.0  # the others may take this long to show the turn that began the run
CONTRADICTED_S = 6.0  # a damped or late sensor has answered a turn by then
TURN_DEG = 30.0
# A sensor that changes every second or two, and then not for this long, needs less to convict it.
LIVELY_S, LONG_RUN_S, SLIGHT_TURN_DEG = 2.0, 30.0, 12.0
LOG_KN, CUPS_KN = 1.0, 1.5  # less than a boat loses in a tack
FIRM_WIND_KN = 5.0  # apparent: in less, a vane may lie still


class Repeats:
    """Watches one sensor."""

    def __init__(self, sensor: Sensor) -> None:
        self.sensor = sensor
        self._value = 0.0
        self._first: Snapshot | None = None  # of this run of one value
        self._usual_s = 1.0
        self._contradicted_s: float | None = None
        self.fault: Fault | None = None

    @property
    def in_doubt(self) -> bool:
        return self._contradicted_s is not None and self.fault is None

    def start_again(self) -> None:
        if self.fault is None:
            self._first = self._contradicted_s = None

    def update(self, value: float, now: Snapshot) -> None:
        """`value` is the raw reading, and NaN if there is none."""
        first = self._first
        if isnan(value):
            self._contradicted_s = None
            return
        if first is None or abs(value - self._value) > SAME:
            if first is not None and self.fault is None:
                run_s = min(now.t_s - first.t_s, LONG_RUN_S)
                self._usual_s += (run_s - self._usual_s) / USUAL_LAG
            self._value, self._first = value, now
            self._contradicted_s = self.fault = None
        elif now.t_s - first.t_s <= CATCH_UP_S:
            self._first = now._replace(t_s=first.t_s)
        elif self.fault is None and now.t_s - first.t_s >= USUAL_RUNS * self._usual_s:
            self._judge(first, now)

    def _judge(self, first: Snapshot, now: Snapshot) -> None:
        if not self._should_have_moved(first, now):
            self._contradicted_s = None
        elif self._contradicted_s is None:
            self._contradicted_s = now.t_s
        elif now.t_s - self._contradicted_s >= CONTRADICTED_S:
            self.fault = Fault(self.sensor, "frozen", first.t_s)

    def _should_have_moved(self, first: Snapshot, now: Snapshot) -> bool:
        run_s, sensor = now.t_s - first.t_s, self.sensor
        if sensor in ("log", "cups"):
            share, least_kn = error_of(sensor, first, now), LOG_KN if sensor == "log" else CUPS_KN
            read_kn = now.speed_kn if sensor == "log" else now.aws_kn
            wrong_kn = read_kn - read_kn / (1 + share) if read_kn > 0 else 0.0
            if sensor == "cups" and abs(error_of("vane", first, now)) > TURN_DEG:
                return False  # the witness is the wind's old direction, and that has not held
            return run_s >= LEAST_RUN_S and abs(wrong_kn) > least_kn and _has_turned(first, now)
        is_odd = run_s >= LONG_RUN_S and self._usual_s <= LIVELY_S
        limit_deg = SLIGHT_TURN_DEG if is_odd else TURN_DEG
        by_gps_deg = abs(course_turn_deg(first, now))
        if sensor == "vane":
            # With no GPS the compass is the only witness, and a wind shift moves it too.
            has_turned = by_gps_deg > limit_deg or (isnan(by_gps_deg) and _has_turned(first, now))
            is_wrong = abs(error_of("vane", first, now)) > limit_deg
            return has_turned and is_wrong and now.aws_kn >= FIRM_WIND_KN
        if isnan(by_gps_deg):  # then only the vane can tell, by changing sides
            crossed = first.awa_deg * now.awa_deg < 0 and now.speed_kn > LOG_KN
            return is_odd and crossed and abs(error_of("vane", first, now)) > TURN_DEG
        # A GPS course that has gone wrong by itself leaves the vane where it was.
        return by_gps_deg > limit_deg and not abs(error_of("vane", first, now)) < limit_deg / 2


def _has_turned(first: Snapshot, now: Snapshot) -> bool:
    return abs(turn_deg(first.bow, now.bow)) > TURN_DEG
