"""Acts on the cross-checks: sets a sensor aside, and takes its bad minutes back."""

from __future__ import annotations

from math import inf, isnan, nan
from typing import NamedTuple

from advisor.common.geo import Position
from advisor.instruments.activity import (
    MOTOR_KN,
    MOTORING,
    NOT_UNDER_WAY,
    ON_THE_ROAD,
    ROAD_AFTER_S,
    UNNOTICED_S,
)
from advisor.instruments.calibration.calibrator import Calibrator
from advisor.instruments.calibration.changes import SETTINGS
from advisor.instruments.corrections import Corrections
from advisor.instruments.crosscheck.checker import Checker
from advisor.instruments.crosscheck.faults import GPS_SENSORS, WIND_SENSORS, Fault
from advisor.instruments.intake import Intake
from advisor.instruments.outings import Outings
from advisor.instruments.sensors.masthead import Observation
from advisor.instruments.sensors.motion import Motion
from advisor.instruments.state import BoatState, Dating
from advisor.instruments.truewind.current import Current
from advisor.instruments.truewind.published import TrueWind
from advisor.instruments.truewind.raw_sample import RawSample, raw_sample

ROTATED_AWA_DEG = 22.0  # a vane that jumps at each tack and reads inside this is on a turning mast


class Believed(NamedTuple):
    """One second's readings, less those of any sensor that is set aside."""

    motion: Motion
    seen: Observation | None
    sample: RawSample | None
    said: RawSample | None  # by every sensor, believed or not
    turning: bool
    doubted: bool  # a sensor is under suspicion


class Distrust:
    def __init__(
        self, intake: Intake, calibrator: Calibrator, wind: TrueWind, current: Current
    ) -> None:
        self._intake, self._calibrator = intake, calibrator
        self._wind, self._current = wind, current
        self._started_s = inf
        self._checker = Checker()
        self._by = Corrections()
        self._changes = 0
        self._tried: frozenset[str] = frozenset()
        self._void_since_s: float | None = None
        self.outings = Outings()
        self.sensors: frozenset[str] = frozenset()  # those not believed
        self.suspect: str | None = None  # one that may be about to join them

    @property
    def faults(self) -> tuple[Fault, ...]:
        return self._checker.faults

    @property
    def wind_fault(self) -> Fault | None:
        return next((fault for fault in self.faults if fault.sensor in WIND_SENSORS), None)

    def read(
        self, t_s: float, variation_deg: float | None, last: BoatState, leeway_deg: float
    ) -> Believed:
        """Reads every sensor and holds it against the others. Call it once a second."""
        self._started_s = min(self._started_s, t_s)
        self._choose_sources(t_s, last)
        sensors, without = self._intake.motion, self.sensors - WIND_SENSORS
        given = t_s, variation_deg, self._current.last_known_kn(t_s), leeway_deg
        sensed = sensors.read(*given)
        motion = sensors.read(*given, without) if without else sensed
        turning = self._intake.follow_heading(t_s, motion, self._calibrator.settle_s)
        seen = self._observe_wind(t_s, motion, variation_deg)
        said = raw_sample(t_s, sensed, seen, variation_deg or 0.0)
        self._check(t_s, said, sensed.position, turning, last.activity != "idle")
        sample = raw_sample(t_s, motion, seen, variation_deg or 0.0) if without else said
        if self.wind_fault:
            seen, sample = None, without_wind(sample)
        turning = turning or self.suspect == "compass"
        return Believed(motion, seen, sample, said, turning, self.suspect is not None)

    def teach(self, said: RawSample, believed: RawSample) -> None:
        """Gives calibration a second of sailing. A sensor that has stepped may be learnt anew."""
        stepped: list[str] = []
        for fault in self.faults:
            if fault.symptom != "frozen" and fault.sensor in SETTINGS:
                stepped.append(fault.sensor)
            elif fault.sensor == "masthead" and abs(said.awa_deg) < ROTATED_AWA_DEG:
                believed = said
            elif fault.sensor in WIND_SENSORS:
                return
        sample = said if stepped and not self.sensors & GPS_SENSORS else believed
        if not isnan(sample.awa_deg):
            self._calibrator.observe(sample, self.outings.now_s, stepped)

    def recalibrate(self, t_s: float, by: Corrections) -> None:
        """Works the past out again by new corrections, as far back as they hold."""
        past, on_trial = self._calibrator.past, self._calibrator.on_trial
        if len(past) != self._changes:
            if on_trial and len(past) > self._changes and not self.sensors & on_trial.keys():
                self._wind.take_back(t_s + past[-1][0] - self.outings.stamp_s(t_s))
                self._void(past[-1][0])
            self._changes = len(past)
            self._wind.fix()
            self._current.start_again()
            self._checker.start_again()
        for sensor in on_trial.keys() - self._tried:
            self._checker.acquit(sensor)
        if abs(by.mast_rotation_deg - self._by.mast_rotation_deg) > ROTATED_AWA_DEG / 4:
            self._checker.acquit("masthead")
        self._by, self._tried = by, frozenset(on_trial)
        self._checker.rework(by)
        self._wind.rework(by)
        self._current.rework(by)

    def take_back_learning(self, since_s: float) -> None:
        stamp_s = self.outings.stamp_s(since_s)
        self._calibrator.forget_turns(stamp_s)
        self._calibrator.interrupt()
        self._void(stamp_s)

    def take_back_all(self, since_s: float) -> None:
        """For a source or a setting that has proved wrong since then."""
        self._wind.take_back(since_s)
        self._current.take_back(since_s, self._by)
        self.take_back_learning(since_s)
        self._checker.start_again()

    def follow_activity(self, boat: BoatState, reason: str | None) -> None:
        """Takes back what came before it was plain that she is not sailing, for this `reason`."""
        if reason == ON_THE_ROAD:
            self.take_back_all(boat.t_s - ROAD_AFTER_S - 1)
        is_tide_rode = reason == NOT_UNDER_WAY and (boat.stw_kn or 0.0) > MOTOR_KN
        if boat.activity == "sailing" and (reason in (MOTORING, ON_THE_ROAD) or is_tide_rode):
            self.take_back_learning(boat.t_s - UNNOTICED_S)

    def dating(self, t_s: float) -> Dating:
        """For the later stages. What is void is told only once."""
        void_s, self._void_since_s = self._void_since_s, None
        return Dating(
            self.outings.stamp_s(t_s),
            self.outings.all[-1].from_s if self.outings.all else 0.0,
            void_s,
            self.suspect is None and not self._calibrator.on_trial,
            self._calibrator.past,
        )

    def _choose_sources(self, t_s: float, last: BoatState) -> None:
        bus = self._intake.bus
        for agreement in bus.agreements.values():
            agreement.update(t_s)
        if bus.compasses.choose(t_s, last.sog_kn, last.cog_deg):
            self.take_back_all(self._started_s)
            self._intake.headings.start_again()

    def _observe_wind(
        self, t_s: float, motion: Motion, variation_deg: float | None
    ) -> Observation | None:
        was_added = self._intake.mast.is_added
        seen = self._intake.masthead.observe(t_s, motion, variation_deg)
        if self._intake.mast.is_added != was_added:
            self.take_back_all(self._started_s)
        return seen

    def _check(
        self,
        t_s: float,
        said: RawSample | None,
        position: Position | None,
        turning: bool,
        under_way: bool,
    ) -> None:
        """Takes what every sensor says, believed or not."""
        new = self._checker.update(said, position, self._by, turning, under_way)
        for fault in new:
            self._convict(fault, t_s)
        sensors = frozenset(fault.sensor for fault in self.faults)
        if self.sensors - sensors:
            self._calibrator.interrupt()
        self.sensors, self._intake.believes_compass = sensors, "compass" not in sensors
        self.suspect = new[0].sensor if new else self._checker.suspect

    def _void(self, stamp_s: float) -> None:
        self._void_since_s = min(stamp_s, self._void_since_s or inf)

    def _convict(self, fault: Fault, t_s: float) -> None:
        sensor, since_s = fault.sensor, fault.since_s
        if sensor not in GPS_SENSORS or self.sensors & {"compass", "log"}:
            self._wind.take_back(since_s)
        if sensor not in WIND_SENSORS:
            self._current.take_back(since_s, self._by)
        if sensor == "masthead":
            self._void(self.outings.stamp_s(since_s))
        else:
            self.take_back_learning(since_s)
        trial = next(
            (size for name, size in self._calibrator.on_trial.items() if name == sensor), 0
        )
        agreement = self._intake.bus.agreements.get(sensor)
        if trial * fault.size < 0:  # it has stepped back
            self._calibrator.drop_trial()
            self._checker.acquit(sensor)
        elif agreement is not None and agreement.replace_faulty(since_s, t_s):
            self._checker.acquit(sensor)
            self._checker.start_again()


def without_wind(sample: RawSample | None) -> RawSample | None:
    return None if sample is None else sample._replace(awa_deg=nan, aws_kn=nan)
