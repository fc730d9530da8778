"""Runs the cross-checks each second, and keeps each fault until the sensor is seen to be sound."""

from __future__ import annotations

from collections import deque
from math import inf, nan

from advisor.common.geo import Position
from advisor.common.units import wrap180
from advisor.instruments.corrections import Corrections
from advisor.instruments.crosscheck.faults import WIND_SENSORS, Fault, Sensor
from advisor.instruments.crosscheck.frozen import Repeats
from advisor.instruments.crosscheck.gps import GpsCheck
from advisor.instruments.crosscheck.signs import JUMP_DEG, is_tack
from advisor.instruments.crosscheck.snapshot import (
    Snapshot,
    error_of,
    mean_of,
    snapshot,
    turn_deg,
)
from advisor.instruments.crosscheck.steps import Steps
from advisor.instruments.truewind.raw_sample import UNKNOWN_KN, RawSample

SOUND_S, SOUND_SHARE = 10, 1 / 3  # back within this share of its error for this long, it is sound
SETTLED_S = 15  # after a turn, before the new board is compared with the old
# A real shift can pass for a fault of the masthead. With no turn to tell, it is believed again.
UNPROVEN_S = 300.0
CUPS_STEP_DEG = 30.0  # cups wrong by a share make the wind step at a tack by this times it, or more
FORGOTTEN_S = 300.0  # at rest for this long, a sensor may have been mended
# No tide sets a boat this far off her heading when both log and GPS give her this speed.
ASKEW_DEG, ASKEW_KN, ASKEW_S = 60.0, 4.0, 20.0


class Checker:
    def __init__(self) -> None:
        self._repeats = [Repeats(sensor) for sensor in ("vane", "cups", "compass", "log")]
        self._steps, self._gps = Steps(), GpsCheck()
        self._stepped: _Stepped | None = None
        self._askew: Fault | None = None
        self._askew_since_s = self._under_way_s = inf
        self.faults: tuple[Fault, ...] = ()

    @property
    def suspect(self) -> Sensor | None:
        """A sensor that looks wrong, and is not yet proved so."""
        if self._steps.suspicion is not None:
            return self._steps.suspicion.sensor
        return next((repeats.sensor for repeats in self._repeats if repeats.in_doubt), None)

    def update(
        self,
        raw: RawSample | None,
        position: Position | None,
        by: Corrections,
        turning: bool,
        under_way: bool,
    ) -> list[Fault]:
        """Takes what the sensors say, believed or not. Returns the faults that are new."""
        if raw is None:
            self._steps.suspicion = None
            return []
        now = snapshot(raw, by)
        way_kn = now.way_kn if raw.by_log and raw.by_compass else UNKNOWN_KN
        self._gps.update(raw.t_s, position, raw.ground_kn, way_kn)
        is_held = raw.ground_kn == 0  # as many receivers do at low speed, so it is no measure
        if is_held or self._gps.position_fault or self._gps.track_fault:
            now = snapshot(raw._replace(ground_north_kn=nan, ground_east_kn=nan), by)
        values = (
            raw.awa_deg,
            raw.aws_kn,
            raw.heading_deg if raw.by_compass else nan,
            raw.speed_kn if raw.by_log else nan,
        )
        for repeats, value in zip(self._repeats, values, strict=True):
            repeats.update(value, now)
        frozen = [repeats.fault for repeats in self._repeats if repeats.fault]
        if under_way and not frozen:
            self._under_way_s = raw.t_s
            self._follow_steps(now, turning)
            self._watch_askew(now, turning)
        else:
            self._steps.start_again()
            if frozen or raw.t_s - self._under_way_s > FORGOTTEN_S:
                self._stepped = self._askew = None
        stepped = self._stepped.fault if self._stepped else self._askew
        others = (stepped, self._gps.position_fault, self._gps.track_fault)
        before, self.faults = self.faults, (*frozen, *filter(None, others))
        return [fault for fault in self.faults if fault not in before]

    def start_again(self) -> None:
        """For a new source, which nothing earlier can be held against."""
        for repeats in self._repeats:
            repeats.start_again()
        self._steps.start_again()

    def rework(self, by: Corrections) -> None:
        self._steps.rework(by)

    def acquit(self, sensor: Sensor) -> None:
        """Clears a fault, once a spare has taken over or calibration has explained it."""
        if self._stepped is not None and self._stepped.fault.sensor == sensor:
            self._stepped = None
        if sensor == "compass":
            self._askew, self._askew_since_s = None, inf
        self.faults = tuple(f for f in self.faults if f.sensor != sensor or f.symptom == "frozen")

    def _follow_steps(self, now: Snapshot, turning: bool) -> None:
        if self._stepped is not None:
            if self._stepped.is_over(now, turning):
                self._stepped = None
        elif (fault := self._steps.update(now, turning)) and (then := self._steps.reference):
            self._stepped = _Stepped(fault, then, now.t_s)
            self._steps.start_again()

    def _watch_askew(self, now: Snapshot, turning: bool) -> None:
        """For a compass that has been wrong from the start, and so never stepped."""
        if turning or not (now.by_compass and abs(now.ground_kn) > ASKEW_KN < now.speed_kn):
            return
        off_deg = turn_deg(now.ground_kn, now.way_kn)
        if abs(off_deg) < (ASKEW_DEG / 2 if self._askew else ASKEW_DEG):
            self._askew, self._askew_since_s = None, inf
            return
        self._askew_since_s = min(self._askew_since_s, now.t_s)
        if self._askew is None and now.t_s - self._askew_since_s >= ASKEW_S:
            self._askew = Fault("compass", "disagrees", self._askew_since_s, off_deg)


class _Stepped:
    """A fault found by `Steps`, and the evidence that can clear it."""

    def __init__(self, fault: Fault, sound: Snapshot, t_s: float) -> None:
        self.fault, self._sound, self._proved_s = fault, sound, t_s
        self._shots: deque[Snapshot] = deque(maxlen=SOUND_S)
        self._board: Snapshot | None = None  # the end of the last board
        self._steady_s = 0

    def is_over(self, shot: Snapshot, turning: bool) -> bool:
        fault = self.fault
        self._steady_s = 0 if turning else self._steady_s + 1
        self._shots.append(shot)
        if self._steady_s < SOUND_S:
            return False
        now, of_wind = mean_of(self._shots), fault.sensor in WIND_SENSORS
        if fault.sensor != "masthead":
            error = error_of(fault.sensor, self._sound, now)
            if abs(error) < SOUND_SHARE * abs(fault.size):
                return True
        if of_wind and self._steady_s >= SETTLED_S:
            board, self._board = self._board, now
            if board is not None and (is_sound := self._across_turn(board, now)) is not None:
                self._proved_s = now.t_s
                return is_sound
        return of_wind and now.t_s - self._proved_s > UNPROVEN_S

    def _across_turn(self, before: Snapshot, after: Snapshot) -> bool | None:
        """Whether the masthead is sound, if the boat has turned in a way that can tell."""
        sensor, size = self.fault.sensor, self.fault.size
        if abs(turn_deg(before.bow, after.bow)) < JUMP_DEG:
            return None
        step_deg = abs(error_of("masthead", before, after))
        if sensor == "masthead":
            return step_deg < JUMP_DEG / 2
        if sensor == "cups":
            least_deg = CUPS_STEP_DEG * abs(size) / (1 + size) if size > -1 else JUMP_DEG
            return step_deg < min(least_deg, JUMP_DEG) / 2
        untwisted = before._replace(awa_deg=wrap180(before.awa_deg - size))
        if not (is_tack(before, after) or is_tack(untwisted, after)):
            return None
        lopsided_deg = wrap180(before.awa_deg + wrap180(after.awa_deg - before.awa_deg) / 2)
        return abs(lopsided_deg) < abs(size) / 2
