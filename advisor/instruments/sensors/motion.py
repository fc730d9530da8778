"""How the boat is moving, uncalibrated, with the GPS standing in for a missing log or compass."""

from __future__ import annotations

from cmath import polar, rect
from collections import deque
from dataclasses import dataclass
from math import degrees, radians

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS, wrap360
from advisor.instruments.corrections import Corrections
from advisor.instruments.readings import MAX_BOAT_KN, Fix, GroundTrack
from advisor.instruments.sensors.bus import Bus

MIN_STEERAGE_KN = 0.8  # any slower, the course over the ground says nothing of the heading
# A paddle wheel that shows nothing while the boat moves faster than most tides is fouled or out.
STOPPED_KN, UNDER_WAY_KN, STUCK_AFTER_S = 0.3, 2.5, 8.0
# With positions alone, the track is taken over this far or this long, whichever comes first.
BASELINE_M, MAX_BASELINE_S, MIN_BASELINE_S = 10.0, 12.0, 1.5


@dataclass(frozen=True, slots=True)
class Motion:
    position: Position | None = None
    sog_kn: float | None = None
    cog_deg: float | None = None
    speed_kn: float | None = None
    by_log: bool = False
    heading_deg: float | None = None
    magnetic: bool = False
    by_compass: bool = False
    heel_deg: float | None = None
    substitutions: tuple[str, ...] = ()

    def corrected(self, by: Corrections) -> tuple[float | None, float | None]:
        """True heading, and speed through the water."""
        heading_deg, speed_kn = self.heading_deg, self.speed_kn
        if heading_deg is not None:
            heading_deg = wrap360(
                float(by.heading_deg(heading_deg, self.magnetic, self.by_compass))
            )
        return heading_deg, None if speed_kn is None else float(by.speed_kn(speed_kn, self.by_log))


def _through_water(
    sog_kn: float | None, cog_deg: float | None, current_kn: complex
) -> tuple[float | None, float | None]:
    if sog_kn is None or cog_deg is None:
        return sog_kn, None
    way_kn, course = polar(rect(sog_kn, radians(cog_deg)) - current_kn)
    return way_kn, degrees(course) if min(way_kn, sog_kn) >= MIN_STEERAGE_KN else None


class MotionSensors:
    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self._fixes: deque[tuple[float, Position]] = deque(maxlen=30)
        self._stopped_since_s: float | None = None
        self._log_is_stuck = False

    def note_fix(self, fix: Fix, t_s: float) -> None:
        if not self._fixes or t_s - self._fixes[-1][0] >= 0.5:
            self._fixes.append((t_s, Position(fix.lat, fix.lon)))

    def position(self, t_s: float) -> Position | None:
        fix = self._bus.position.get(t_s)
        return None if fix is None else Position(fix.lat, fix.lon)

    def read(
        self, t_s: float, variation_deg: float | None, current_kn: complex, leeway_deg: float
    ) -> Motion:
        """The last known current and leeway are taken out of whatever the GPS stands in for."""
        notes: list[str] = []
        position = self.position(t_s)
        sog_kn, cog_deg = self._track(t_s, position, variation_deg, notes)
        way_kn, course_deg = _through_water(sog_kn, cog_deg, current_kn)
        stw_kn = self._water_speed(t_s, sog_kn)
        if stw_kn is None and sog_kn is not None:
            cause = "the log reads zero under way" if self._log_is_stuck else "no log"
            notes.append(f"{cause}: speed over the ground stands in for speed through the water")
        compass = self._bus.heading.get(t_s)
        if compass is not None and compass.magnetic and variation_deg is None:
            compass = None
        heading_deg = None if compass is None else compass.heading_deg
        if compass is None and course_deg is not None:
            heading_deg = course_deg - leeway_deg
            notes.append("no compass: course over the ground stands in for heading")
        heel = self._bus.heel.get(t_s)
        return Motion(
            position=position,
            sog_kn=sog_kn,
            cog_deg=cog_deg,
            speed_kn=way_kn if stw_kn is None else stw_kn,
            by_log=stw_kn is not None,
            heading_deg=heading_deg,
            magnetic=compass is not None and compass.magnetic,
            by_compass=compass is not None,
            heel_deg=None if heel is None else heel.heel_deg,
            substitutions=tuple(notes),
        )

    def _track(
        self, t_s: float, position: Position | None, variation_deg: float | None, notes: list[str]
    ) -> tuple[float | None, float | None]:
        track = self._bus.ground_track.get(t_s)
        if track is None and position is not None and (track := self._track_from_fixes()):
            notes.append("no course or speed from the GPS: worked out from its positions")
        if track is None:
            return None, None
        if track.cog_deg is None or (track.magnetic and variation_deg is None):
            return track.sog_kn, None
        return track.sog_kn, wrap360(track.cog_deg + track.magnetic * (variation_deg or 0.0))

    def _track_from_fixes(self) -> GroundTrack | None:
        if not self._fixes:
            return None
        track, (now_s, here) = None, self._fixes[-1]
        for then_s, there in reversed(self._fixes):
            if now_s - then_s > MAX_BASELINE_S:
                break
            if now_s - then_s >= MIN_BASELINE_S:
                cog_deg, run_m = there.bearing_range(here)
                sog_kn = run_m / (now_s - then_s) / KNOT_MS
                track = GroundTrack(sog_kn, cog_deg if run_m > 1.0 else None)
                if run_m >= BASELINE_M:
                    break
        return track if track is not None and track.sog_kn <= MAX_BOAT_KN else None

    def _water_speed(self, t_s: float, sog_kn: float | None) -> float | None:
        log = self._bus.water_speed.get(t_s)
        if log is None or abs(log.stw_kn) > STOPPED_KN:
            self._stopped_since_s, self._log_is_stuck = None, False
        elif sog_kn is None or sog_kn < UNDER_WAY_KN:
            self._stopped_since_s = None
        elif self._stopped_since_s is None:
            self._stopped_since_s = t_s
        elif t_s - self._stopped_since_s >= STUCK_AFTER_S:
            self._log_is_stuck = True
        if log is None or (self._log_is_stuck and sog_kn is not None):
            return None
        return max(log.stw_kn, 0.0)
