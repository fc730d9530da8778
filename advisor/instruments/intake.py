"""`Intake`: decodes each line as it comes, and hands each reading to the sensor that keeps it."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from math import inf

from advisor.common.units import wrap360
from advisor.config import Config
from advisor.instruments import readings as r
from advisor.instruments.contacts import Contacts
from advisor.instruments.formats import ais
from advisor.instruments.formats.decoded import Heard, Unused
from advisor.instruments.formats.decoder import Decoder
from advisor.instruments.formats.fields import Refused
from advisor.instruments.plotter import Plotter
from advisor.instruments.sensors.bus import Bus
from advisor.instruments.sensors.gps_clock import GpsClock
from advisor.instruments.sensors.heading_history import HeadingHistory
from advisor.instruments.sensors.mast import RotatingMast
from advisor.instruments.sensors.masthead import Masthead
from advisor.instruments.sensors.motion import Motion, MotionSensors
from advisor.instruments.sensors.variation import MagneticVariation


class Intake:
    """What the sensors say, before any cross-check or calibration."""

    def __init__(self, config: Config) -> None:
        self._decoder = Decoder()
        self.contacts = Contacts()
        self._ais = ais.Ais(self.contacts, config.rivals.own_mmsi)
        self.bus = Bus({str(key): name for key, name in config.instruments.prefer.items()})
        self.clock = GpsClock()
        self.variation = MagneticVariation(config.instruments.variation_deg)
        self.plotter = Plotter()
        self.motion = MotionSensors(self.bus)
        self.headings = HeadingHistory()
        self.mast = RotatingMast(config.instruments.add_mast_rotation)
        self.masthead = Masthead(self.bus, self.headings, self.mast)
        self.believes_compass = True  # if not, no wind reading is paired with its headings
        self.lines, self.line_s = 0, -inf  # how many have come, and when the last did

    def feed(self, line: str, t_s: float) -> None:
        self.lines, self.line_s = self.lines + 1, t_s
        for decoded in self._decoder.decode(line, t_s):
            if isinstance(decoded, Heard):
                for reading in decoded.readings:
                    self.take(reading, t_s, decoded.source)
            elif isinstance(decoded, Unused) and decoded.name[2:] in ais.SENTENCES:
                self._feed_ais(decoded.text, t_s)
            elif isinstance(decoded, Unused):
                self.bus.unused.add(decoded.name)
            else:
                self.bus.refused.add(decoded.cause)

    def take(self, reading: r.Reading, t_s: float, source: str) -> None:
        if (used := self.bus.offer(reading, t_s, source)) is None:
            return
        match reading := used:
            case r.Heading() if self.bus.variation_is_known or not reading.magnetic:
                if self.believes_compass:
                    self.headings.add(t_s, reading.heading_deg, (True, reading.magnetic))
            case r.ApparentWind() | r.TrueWindAngle() | r.TrueWindDirection():
                self.masthead.hear(reading, t_s)
            case r.Fix():
                self.motion.note_fix(reading, t_s)
            case r.Utc():
                self.clock.set_date_and_time(reading.utc, t_s)
            case r.TimeOfDay() if self.bus.utc.get(t_s) is None:
                self.clock.set_time_of_day(reading.since_midnight_s, t_s)
            case r.ActiveWaypoint():
                self.plotter.steer_for(reading, self.motion.position(t_s), t_s)
            case r.OtherBoat():
                self._ais.take(reading, t_s, self.utc(t_s))
            case r.NamedPoint():
                self.plotter.define(reading)
            case r.RoutePart():
                self.plotter.add_part(reading)

    def utc(self, t_s: float) -> datetime | None:
        return self.clock.utc(t_s)

    def update_variation(self, t_s: float) -> float | None:
        sent = self.bus.variation.get(t_s)
        sent_deg = None if sent is None else sent.variation_deg
        self.variation.update(sent_deg, self.motion.position(t_s), self.utc(t_s))
        variation_deg = self.variation.best()[0]
        self.bus.compasses.variation_deg = variation_deg
        return variation_deg

    def follow_heading(self, t_s: float, motion: Motion, settle_s: float) -> bool:
        """Whether the bow is swinging, or a reading of it is in doubt."""
        if motion.heading_deg is None:
            return False
        source = (self.bus.heading if motion.by_compass else self.bus.ground_track).chosen
        heard_s = source.t_s if source is not None and source.fresh(t_s) else t_s
        self.headings.add(heard_s, motion.heading_deg, (motion.by_compass, motion.magnetic))
        in_doubt = source is not None and source.suspect is not None and source.fresh(t_s)
        return self.headings.turning(t_s, settle_s) or in_doubt

    def sent_current(self, t_s: float, variation_deg: float | None) -> tuple[float, float] | None:
        """The instruments' own set and drift."""
        sent = self.bus.current.get(t_s)
        if sent is None or (sent.magnetic and variation_deg is None):
            return None
        return wrap360(sent.set_deg + sent.magnetic * (variation_deg or 0.0)), sent.drift_kn

    def warnings(self, t_s: float) -> Iterator[str]:
        """Of the GPS and the plotter."""
        if (jump_m := self.motion.jumped_m(t_s)) is not None:
            yield f"the GPS position has jumped {jump_m:.0f} m: check the marks by eye"
        if self.plotter.doubt and self.bus.waypoint.get(t_s):
            yield f"the plotter's waypoint is ignored: {self.plotter.doubt}"
        if self.clock.rolled_over:
            yield "the GPS date is 1024 weeks early (week rollover), and is put right"

    def _feed_ais(self, sentence: str, t_s: float) -> None:
        try:
            self._ais.feed(sentence, t_s, self.utc(t_s))
        except Refused as refused:
            self.bus.refused.add(str(refused))
