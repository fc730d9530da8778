"""`Instruments`: once a second, turns what the sensors say into one checked, calibrated state."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from math import inf
from typing import Any

from advisor.commands import Arguments, Command, Commands
from advisor.common.units import wrap180
from advisor.config import Config
from advisor.instruments import readings as r
from advisor.instruments import substitutions
from advisor.instruments.activity import (
    NOT_UNDER_WAY,
    ActivityJudge,
    KnownBoat,
    may_be_fetching_up,
)
from advisor.instruments.calibration.calibrator import Calibrator
from advisor.instruments.calibration.report import calibration_report
from advisor.instruments.corrections import Corrections
from advisor.instruments.crosscheck.faults import Fault
from advisor.instruments.distrust import Distrust, without_wind
from advisor.instruments.intake import Intake
from advisor.instruments.outings import Outings
from advisor.instruments.saved import Saved, load_saved
from advisor.instruments.state import BoatState, Waypoint, WindTrack
from advisor.instruments.truewind import from_tacks
from advisor.instruments.truewind.current import Current, Leeway
from advisor.instruments.truewind.published import TrueWind
from advisor.messages import number
from advisor.messages.instruments import CalibrationReport, InstrumentHealth, SensorHealth


class Instruments:
    """The first stage. Give it lines or readings as they come, and `sample` it once a second."""

    def __init__(self, config: Config) -> None:
        self._intake = Intake(config)
        self.contacts = self._intake.contacts
        self._wind = TrueWind()
        self._tack_wind = from_tacks.TackWind(config.instruments.rough_twd_deg)
        self._leeway = Leeway()
        self._current = Current(config.calibration.current())
        self._calibrator = Calibrator(config.calibration)
        self._distrust = Distrust(self._intake, self._calibrator, self._wind, self._current)
        self._learnt: Corrections | None = None
        self._corrections = Corrections()
        self._last = BoatState(0.0, activity="idle", activity_reason=NOT_UNDER_WAY)
        self._zeros: list[Fault] = []
        self._activity = ActivityJudge()
        self._sampled_s = 0.0
        self._substitutions: list[str] = []
        self.commands: Commands = {"reset_calibration": Command(Arguments, self._reset_calibration)}

    def feed(self, line: str, t_s: float) -> None:
        """Never raises: a damaged line is dropped, and counted by its cause."""
        self._intake.feed(line, t_s)

    def take(self, reading: r.Reading, t_s: float, source: str) -> None:
        """Takes a reading from any format. `source` names the device and message that gave it."""
        self._intake.take(reading, t_s, source)

    @property
    def wind_heard_s(self) -> float | None:
        """When the wind in use was last heard."""
        return self._intake.masthead.heard_s

    def sample(self, t_s: float, known: KnownBoat | None = None) -> BoatState:
        """`known` helps to tell an engine from sails."""
        self._sampled_s, distrust = t_s, self._distrust
        variation_deg = self._intake.update_variation(t_s)
        corrections = self._update_corrections(t_s, variation_deg or 0.0)
        motion, seen, sample, said, turning, doubted = distrust.read(
            t_s, variation_deg, self._last, self._leeway.leeway_deg
        )
        heading_deg, stw_kn = motion.corrected(corrections, sample.awa_deg if sample else 0.0)
        doubted = doubted or may_be_fetching_up(self._last, motion.sog_kn, stw_kn)
        wind = self._wind.update(t_s, seen, heading_deg, turning, corrections, doubted)
        if sample is not None and not (turning or doubted):
            self._current.add(sample, corrections)
        set_deg, drift_kn = self._current.set_and_drift(t_s)
        if drift_kn is None:  # ours has the calibration in it, so the instruments' only stands in
            set_deg, drift_kn = self._intake.sent_current(t_s, variation_deg) or (None, None)
        self._substitutions = substitutions.substitutions(motion, seen, self._intake.variation)
        self._zeros = substitutions.zeros(t_s, self._intake.motion.log_is_stuck, seen)
        lacking = substitutions.lacking(self._intake.bus, t_s, motion, seen, wind)
        if lacking is not None and distrust.faults:
            lacking = (distrust.wind_fault or distrust.faults[0]).text
        state = BoatState(
            t_s=t_s,
            utc=self.utc(t_s),
            position=motion.position,
            sog_kn=motion.sog_kn,
            cog_deg=motion.cog_deg,
            heading_deg=heading_deg,
            stw_kn=stw_kn,
            awa_deg=wind.awa_deg,
            aws_kn=wind.aws_kn,
            twa_deg=wind.twa_deg,
            tws_kn=wind.tws_kn,
            twd_deg=wind.twd_deg,
            heel_deg=motion.heel_deg,
            leeway_deg=self._leeway.update(sample, corrections, turning),
            set_deg=set_deg,
            drift_kn=drift_kn,
            variation_deg=variation_deg,
            turning=turning,
            lacking=lacking,
            stw_from_gps=stw_kn is not None and not motion.by_log,
            heading_from_gps=heading_deg is not None and not motion.by_compass,
            correction=corrections,
            wind_age_s=None if self.wind_heard_s is None else t_s - self.wind_heard_s,
            activity=self._last.activity,
            activity_reason=self._last.activity_reason,
            dating=distrust.dating(t_s),
            twd_doubt_deg=self._calibrator.doubt_deg(wind.aws_kn),
            wind_held=doubted,
        )
        state = self._last = self._with_activity(state, known)
        self.outings.follow(t_s, state.utc, state.activity == "sailing")
        if state.activity == "sailing" and said is not None:
            distrust.teach(said, sample or without_wind(said) or said)
        return self._with_wind_from_tacks(state) if self.wind_heard_s is None else state

    @property
    def outings(self) -> Outings:
        return self._distrust.outings

    def forget(self, from_s: float, to_s: float = inf) -> int:
        """Drops the turns of that time, on the clock of `outings`, and says how many they were."""
        self._calibrator.interrupt()
        return self._calibrator.forget(from_s, to_s)

    def wind_track(self) -> WindTrack:
        """The wind up to the last `sample`. The arrays are the caller's own."""
        return self._wind.history.track()

    def waypoint(self, t_s: float) -> Waypoint | None:
        """The plotter's next mark, unless it is stale or absurd."""
        return self._intake.plotter.waypoint(t_s)

    def route(self) -> tuple[Waypoint, ...]:
        """The marks of the last whole route that the plotter sent."""
        return self._intake.plotter.route

    def utc(self, t_s: float) -> datetime | None:
        return self._intake.utc(t_s)

    def expect_date(self, utc: datetime) -> bool:
        """Takes a rough date to tell a GPS week rollover by, if it has none, and says so."""
        return self._intake.clock.expect(utc)

    def health(self, t_s: float) -> InstrumentHealth:
        return {**self.sensor_health(t_s), "calibration": self.calibration_report()}

    def sensor_health(self, t_s: float) -> SensorHealth:
        """Age and source of each quantity, what stands in for what, and what was refused."""
        is_idle = self._last.activity == "idle"
        faults = [f.finding() for f in (*self._distrust.faults, *(() if is_idle else self._zeros))]
        warnings = [f"{fault['text']}: {fault['cure']}" for fault in faults]
        warnings += self._intake.bus.warnings(t_s)
        warnings += substitutions.changes_on_trial(self._calibrator.on_trial)
        warnings += self._intake.warnings(t_s)
        if self._last.lacking == substitutions.NO_VARIATION:
            warnings.append(substitutions.SET_VARIATION)
        return {
            "quantities": self._intake.bus.quantities(t_s),
            "substitutions": list(self._substitutions),
            "warnings": warnings,
            "faults": faults,
            "lacking": self._last.lacking,
            "line_age_s": number(t_s - self._intake.line_s),
            "lines": self._intake.lines,
            "refused": dict(self._intake.bus.refused),
            "unused": dict(self._intake.bus.unused),
        }

    def calibration_report(self) -> CalibrationReport:
        """Each estimate with its standard deviation, and findings in plain words."""
        return calibration_report(self._calibrator, self._current, self._sampled_s)

    def state(self) -> dict[str, Any]:
        turns, kept = self._calibrator.turns, self._calibrator.kept
        saved = Saved(
            version=1,
            variation_deg=self._intake.variation.best()[0],
            utc=self._intake.clock.known,
            turns=tuple(turns),
            earlier_turns=tuple(kept[: len(kept) - len(turns)]),
            changes=tuple(self._calibrator.changes),
            outings=tuple(self.outings.all),
            mast_votes=self._intake.mast.votes,
        )
        return saved.model_dump(mode="json")

    def restore(self, state: object) -> None:
        """Raises UserError if `state` is damaged, and then changes nothing."""
        saved = load_saved(state)
        self._intake.variation.saved_deg = saved.variation_deg
        self._intake.clock.trusted = self._intake.clock.known or saved.utc
        self._intake.mast.votes = saved.mast_votes
        turns = (*saved.earlier_turns, *saved.turns)
        self._calibrator.start_from(turns, saved.changes)
        stamps_s = [each.at_s for each in turns] + [each.at_s for each in saved.changes]
        self._distrust.outings = Outings(saved.outings, max(stamps_s, default=0.0))

    def _with_wind_from_tacks(self, boat: BoatState) -> BoatState:
        twd_deg = self._tack_wind.update(boat.t_s, boat.heading_deg, boat.stw_kn, boat.heel_deg)
        if twd_deg is None:
            return boat
        self._substitutions.append(from_tacks.NOTE)
        twa_deg = None if boat.heading_deg is None else wrap180(twd_deg - boat.heading_deg)
        return replace(
            boat, twd_deg=twd_deg, twa_deg=twa_deg, wind_from_tacks=True, lacking=from_tacks.LACKING
        )

    def _with_activity(self, boat: BoatState, known: KnownBoat | None) -> BoatState:
        rpm = self._intake.bus.engine_rpm(boat.t_s)
        activity, reason = self._activity.judge(boat, rpm, known, self._calibrator.is_known)
        self._distrust.follow_activity(boat, reason)
        if (activity, reason) == (boat.activity, boat.activity_reason):
            return boat
        return replace(boat, activity=activity, activity_reason=reason)

    def _update_corrections(self, t_s: float, variation_deg: float) -> Corrections:
        learnt = self._calibrator.estimate.corrections
        if learnt is not self._learnt or variation_deg != self._corrections.variation_deg:
            self._learnt = learnt
            self._corrections = replace(learnt, variation_deg=variation_deg)
            self._distrust.recalibrate(t_s, self._corrections)
        return self._corrections

    def _reset_calibration(self, arguments: Arguments, t_s: float) -> str:
        self._calibrator.reset(self.outings.stamp_s(t_s) + 0.5)  # after all that is dated now
        return "calibration forgotten; a few tacks and gybes will teach it again"
