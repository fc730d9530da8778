"""`Instruments`: wires decoding, the choice of sources, calibration and the wind triangle."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from math import inf
from typing import Any

from advisor.commands import Arguments, Command, Commands
from advisor.common.units import wrap180, wrap360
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
from advisor.instruments.contacts import Contacts
from advisor.instruments.corrections import Corrections
from advisor.instruments.crosscheck.faults import WIND_SENSORS, Fault
from advisor.instruments.distrust import Distrust, without_wind
from advisor.instruments.formats import ais
from advisor.instruments.formats.decoded import Heard, Unused
from advisor.instruments.formats.decoder import Decoder
from advisor.instruments.formats.fields import Refused
from advisor.instruments.outings import Outings
from advisor.instruments.plotter import Plotter
from advisor.instruments.saved import Saved, load_saved
from advisor.instruments.sensors.bus import Bus
from advisor.instruments.sensors.gps_clock import FIRST_USE, GpsClock
from advisor.instruments.sensors.heading_history import HeadingHistory
from advisor.instruments.sensors.mast import RotatingMast
from advisor.instruments.sensors.masthead import Masthead, Observation
from advisor.instruments.sensors.motion import Motion, MotionSensors
from advisor.instruments.sensors.variation import MagneticVariation
from advisor.instruments.state import BoatState, Waypoint, WindTrack
from advisor.instruments.truewind import from_tacks
from advisor.instruments.truewind.current import Current, Leeway
from advisor.instruments.truewind.published import TrueWind
from advisor.instruments.truewind.raw_sample import raw_sample
from advisor.messages import number
from advisor.messages.instruments import CalibrationReport, InstrumentHealth, SensorHealth


class Instruments:
    """The first stage. Give it lines or readings as they come, and `sample` it once a second."""

    def __init__(self, config: Config) -> None:
        self._decoder = Decoder()
        self.contacts = Contacts()
        self._ais = ais.Ais(self.contacts, config.rivals.own_mmsi)
        self._bus = Bus({str(key): name for key, name in config.instruments.prefer.items()})
        self._clock = GpsClock()
        self._variation = MagneticVariation(config.instruments.variation_deg)
        self._plotter = Plotter()
        self._sensors = MotionSensors(self._bus)
        self._headings = HeadingHistory()
        self._mast = RotatingMast(config.instruments.add_mast_rotation)
        self._masthead = Masthead(self._bus, self._headings, self._mast)
        self._wind = TrueWind()
        self._tack_wind = from_tacks.TackWind(config.instruments.rough_twd_deg)
        self._leeway = Leeway()
        self._current = Current(config.calibration.current())
        self._calibrator = Calibrator(config.calibration)
        self._distrust = Distrust(self._bus, self._calibrator, self._wind, self._current)
        self._learnt: Corrections | None = None
        self._corrections = Corrections()
        self._last = BoatState(0.0, activity="idle", activity_reason=NOT_UNDER_WAY)
        self._zeros: list[Fault] = []
        self._started_s, self._line_s = inf, -inf
        self._activity = ActivityJudge()
        self._sampled_s = 0.0
        self._substitutions: list[str] = []
        self._lines = 0
        self.commands: Commands = {"reset_calibration": Command(Arguments, self._reset_calibration)}

    def feed(self, line: str, t_s: float) -> None:
        """Never raises: a damaged line is dropped, and counted by its cause."""
        self._lines, self._line_s = self._lines + 1, t_s
        for decoded in self._decoder.decode(line, t_s):
            if isinstance(decoded, Heard):
                for reading in decoded.readings:
                    self.take(reading, t_s, decoded.source)
            elif isinstance(decoded, Unused) and decoded.name[2:] in ais.SENTENCES:
                self._feed_ais(decoded.text, t_s)
            elif isinstance(decoded, Unused):
                self._bus.unused.add(decoded.name)
            else:
                self._bus.refused.add(decoded.cause)

    def take(self, reading: r.Reading, t_s: float, source: str) -> None:
        """Takes a reading from any format. `source` names the device and message that gave it."""
        if (used := self._bus.offer(reading, t_s, source)) is None:
            return
        match reading := used:
            case r.Heading() if self._bus.variation_is_known or not reading.magnetic:
                if "compass" not in self._distrust.sensors:
                    self._headings.add(t_s, reading.heading_deg, (True, reading.magnetic))
            case r.ApparentWind() | r.TrueWindAngle() | r.TrueWindDirection():
                self._masthead.hear(reading, t_s)
            case r.Fix():
                self._sensors.note_fix(reading, t_s)
            case r.Utc():
                self._clock.set_date_and_time(reading.utc, t_s)
            case r.TimeOfDay() if self._bus.utc.get(t_s) is None:
                self._clock.set_time_of_day(reading.since_midnight_s, t_s)
            case r.ActiveWaypoint():
                self._plotter.steer_for(reading, self._sensors.position(t_s), t_s)
            case r.OtherBoat():
                self._ais.take(reading, t_s, self.utc(t_s))
            case r.NamedPoint():
                self._plotter.define(reading)
            case r.RoutePart():
                self._plotter.add_part(reading)

    @property
    def wind_heard_s(self) -> float | None:
        """When the wind in use was last heard."""
        return self._masthead.heard_s

    def sample(self, t_s: float, known: KnownBoat | None = None) -> BoatState:
        """`known` helps to tell an engine from sails."""
        self._sampled_s, distrust = t_s, self._distrust
        self._started_s = min(self._started_s, t_s)
        variation_deg = self._update_variation(t_s)
        corrections = self._update_corrections(t_s, variation_deg or 0.0)
        sensed, motion = self._read_motion(t_s, variation_deg)
        turning = self._follow_heading(t_s, motion)
        seen = self._observe_wind(t_s, motion, variation_deg)
        said = raw_sample(t_s, sensed, seen, variation_deg or 0.0)
        distrust.check(t_s, said, sensed.position, turning, self._last.activity != "idle")
        turning, doubted = turning or distrust.suspect == "compass", distrust.suspect is not None
        sample = said if motion is sensed else raw_sample(t_s, motion, seen, variation_deg or 0.0)
        if wind_fault := distrust.wind_fault:
            seen, sample = None, without_wind(sample)
        heading_deg, stw_kn = motion.corrected(corrections, sample.awa_deg if sample else 0.0)
        doubted = doubted or may_be_fetching_up(self._last, motion.sog_kn, stw_kn)
        wind = self._wind.update(t_s, seen, heading_deg, turning, corrections, doubted)
        if sample is not None and not (turning or doubted):
            self._current.add(sample, corrections)
        set_deg, drift_kn = self._set_and_drift(t_s, variation_deg)
        self._substitutions = substitutions.substitutions(motion, seen, self._variation)
        self._zeros = substitutions.zeros(t_s, self._sensors.log_is_stuck, seen)
        lacking = substitutions.lacking(self._bus, t_s, motion, seen, wind)
        if lacking is not None and distrust.faults:
            lacking = (wind_fault or distrust.faults[0]).text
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
        return self._plotter.waypoint(t_s)

    def route(self) -> tuple[Waypoint, ...]:
        """The marks of the last whole route that the plotter sent."""
        return self._plotter.route

    def utc(self, t_s: float) -> datetime | None:
        return self._clock.utc(t_s)

    def expect_date(self, utc: datetime) -> bool:
        """Takes a rough date to tell a GPS week rollover by, if it has none, and says so."""
        is_news = self._clock.known is None and utc > FIRST_USE and utc.year in r.YEARS
        if is_news:
            self._clock.trusted = utc
        return is_news

    def health(self, t_s: float) -> InstrumentHealth:
        return {**self.sensor_health(t_s), "calibration": self.calibration_report()}

    def sensor_health(self, t_s: float) -> SensorHealth:
        """Age and source of each quantity, what stands in for what, and what was refused."""
        is_idle = self._last.activity == "idle"
        faults = [f.finding() for f in (*self._distrust.faults, *(() if is_idle else self._zeros))]
        warnings = [f"{fault['text']}: {fault['cure']}" for fault in faults]
        warnings += self._bus.warnings(t_s)
        warnings += substitutions.changes_on_trial(self._calibrator.on_trial)
        if (jump_m := self._sensors.jumped_m(t_s)) is not None:
            warnings.append(f"the GPS position has jumped {jump_m:.0f} m: check the marks by eye")
        if self._last.lacking == substitutions.NO_VARIATION:
            warnings.append(substitutions.SET_VARIATION)
        if self._plotter.doubt and self._bus.waypoint.get(t_s):
            warnings.append(f"the plotter's waypoint is ignored: {self._plotter.doubt}")
        if self._clock.rolled_over:
            warnings.append("the GPS date is 1024 weeks early (week rollover), and is put right")
        return {
            "quantities": self._bus.quantities(t_s),
            "substitutions": list(self._substitutions),
            "warnings": warnings,
            "faults": faults,
            "lacking": self._last.lacking,
            "line_age_s": number(t_s - self._line_s),
            "lines": self._lines,
            "refused": dict(self._bus.refused),
            "unused": dict(self._bus.unused),
        }

    def calibration_report(self) -> CalibrationReport:
        """Each estimate with its standard deviation, and findings in plain words."""
        return calibration_report(self._calibrator, self._current, self._sampled_s)

    def state(self) -> dict[str, Any]:
        turns, kept = self._calibrator.turns, self._calibrator.kept
        saved = Saved(
            version=1,
            variation_deg=self._variation.best()[0],
            utc=self._clock.known,
            turns=tuple(turns),
            earlier_turns=tuple(kept[: len(kept) - len(turns)]),
            changes=tuple(self._calibrator.changes),
            outings=tuple(self.outings.all),
            mast_votes=self._mast.votes,
        )
        return saved.model_dump(mode="json")

    def restore(self, state: object) -> None:
        """Raises UserError if `state` is damaged, and then changes nothing."""
        saved = load_saved(state)
        self._variation.saved_deg = saved.variation_deg
        self._clock.trusted = self._clock.known or saved.utc
        self._mast.votes = saved.mast_votes
        turns = (*saved.earlier_turns, *saved.turns)
        self._calibrator.start_from(turns, saved.changes)
        stamps_s = [each.at_s for each in turns] + [each.at_s for each in saved.changes]
        self._distrust.outings = Outings(saved.outings, max(stamps_s, default=0.0))

    def _feed_ais(self, sentence: str, t_s: float) -> None:
        try:
            self._ais.feed(sentence, t_s, self.utc(t_s))
        except Refused as refused:
            self._bus.refused.add(str(refused))

    def _with_wind_from_tacks(self, boat: BoatState) -> BoatState:
        twd_deg = self._tack_wind.update(boat.t_s, boat.heading_deg, boat.stw_kn, boat.heel_deg)
        if twd_deg is None:
            return boat
        self._substitutions.append(from_tacks.NOTE)
        twa_deg = None if boat.heading_deg is None else wrap180(twd_deg - boat.heading_deg)
        return replace(
            boat, twd_deg=twd_deg, twa_deg=twa_deg, wind_from_tacks=True, lacking=from_tacks.LACKING
        )

    def _update_variation(self, t_s: float) -> float | None:
        sent = self._bus.variation.get(t_s)
        sent_deg = None if sent is None else sent.variation_deg
        self._variation.update(sent_deg, self._sensors.position(t_s), self.utc(t_s))
        variation_deg = self._variation.best()[0]
        self._bus.compasses.variation_deg = variation_deg
        return variation_deg

    def _follow_heading(self, t_s: float, motion: Motion) -> bool:
        if motion.heading_deg is None:
            return False
        source = (self._bus.heading if motion.by_compass else self._bus.ground_track).chosen
        heard_s = source.t_s if source is not None and source.fresh(t_s) else t_s
        self._headings.add(heard_s, motion.heading_deg, (motion.by_compass, motion.magnetic))
        in_doubt = source is not None and source.suspect is not None and source.fresh(t_s)
        return self._headings.turning(t_s, self._calibrator.settle_s) or in_doubt

    def _read_motion(self, t_s: float, variation_deg: float | None) -> tuple[Motion, Motion]:
        """The motion by every sensor, and by those that are believed."""
        for agreement in self._bus.agreements.values():
            agreement.update(t_s)
        if self._bus.compasses.choose(t_s, self._last.sog_kn, self._last.cog_deg):
            self._distrust.take_back_all(self._started_s)
            self._headings.start_again()
        given = t_s, variation_deg, self._current.last_known_kn(t_s), self._leeway.leeway_deg
        sensed, without = self._sensors.read(*given), self._distrust.sensors - WIND_SENSORS
        return sensed, self._sensors.read(*given, without) if without else sensed

    def _observe_wind(
        self, t_s: float, motion: Motion, variation_deg: float | None
    ) -> Observation | None:
        was_added = self._mast.is_added
        seen = self._masthead.observe(t_s, motion, variation_deg)
        if self._mast.is_added != was_added:
            self._distrust.take_back_all(self._started_s)
        return seen

    def _set_and_drift(
        self, t_s: float, variation_deg: float | None
    ) -> tuple[float | None, float | None]:
        """Our own estimate has the calibration in it, so the instruments' only stands in."""
        set_deg, drift_kn = self._current.set_and_drift(t_s)
        sent = self._bus.current.get(t_s)
        if drift_kn is not None or sent is None or (sent.magnetic and variation_deg is None):
            return set_deg, drift_kn
        return wrap360(sent.set_deg + sent.magnetic * (variation_deg or 0.0)), sent.drift_kn

    def _with_activity(self, boat: BoatState, known: KnownBoat | None) -> BoatState:
        rpm = self._bus.engine_rpm(boat.t_s)
        activity, reason = self._activity.judge(boat, rpm, known, self._calibrator.is_known)
        self._distrust.follow_activity(boat, reason)
        if reason == boat.activity_reason:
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
