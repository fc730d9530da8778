"""How the boat is moving, uncalibrated, with the GPS standing in for a missing log or compass."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass

from advisor.common.geo import Position, bearing_deg, vector
from advisor.common.units import KNOT_MS, wrap360
from advisor.instruments.corrections import Corrections
from advisor.instruments.readings import MAX_BOAT_KN, POSITION_LEAP_M, Fix, GroundTrack
from advisor.instruments.sensors.bus import Bus

MIN_STEERAGE_KN = 0.8  # any slower, the course over the ground says nothing of the heading
# A paddle wheel that shows nothing while the boat moves faster than most tides is fouled or out.
STOPPED_KN, UNDER_WAY_KN, STUCK_AFTER_S = 0.3, 2.5, 8.0
# With positions alone, the track is taken over this far or this long, whichever comes first.
BASELINE_M, MAX_BASELINE_S, MIN_BASELINE_S = 10.0, 12.0, 1.5
# A fix further off than she could have sailed is a stray one, unless those after it agree.
STRAY_M, STRAY_SPEED_GAIN, STRAY_FIXES, STRAY_S = 25.0, 1.5, 3, 1.9
TOLD_JUMP_M, TOLD_FOR_S = 100.0, 300.0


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
    leeway_deg: float | None = None  # where a sensor measures it
    substitutions: tuple[str, ...] = ()

    def corrected(self, by: Corrections, awa_deg: float = 0.0) -> tuple[float | None, float | None]:
        """True heading, and speed through the water."""
        heading_deg, speed_kn = self.heading_deg, self.speed_kn
        if heading_deg is not None:
            heading_deg = wrap360(
                float(by.heading_deg(heading_deg, self.magnetic, self.by_compass))
            )
        return heading_deg, None if speed_kn is None else float(
            by.speed_kn(speed_kn, self.by_log, awa_deg)
        )


def _through_water(
    sog_kn: float | None, cog_deg: float | None, current_kn: complex
) -> tuple[float | None, float | None]:
    if sog_kn is None or cog_deg is None:
        return sog_kn, None
    way_kn = vector(cog_deg, sog_kn) - current_kn
    return abs(way_kn), bearing_deg(way_kn) if min(abs(way_kn), sog_kn) >= MIN_STEERAGE_KN else None


class MotionSensors:
    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self._fixes: deque[tuple[float, Position]] = deque(maxlen=30)
        self._stopped_since_s: float | None = None
        self.log_is_stuck = False
        self._fix: tuple[float, Position] | None = None  # the last believed, and since when
        self._strays, self._stray_since_s = 0, 0.0
        self._jump: tuple[float, float] | None = None  # when, and how many metres

    def note_fix(self, fix: Fix, t_s: float) -> None:
        here = Position(fix.lat, fix.lon)
        if self._fix is None or here != self._fix[1]:
            if self._is_stray(here, t_s):
                self._bus.refused.add("spike")
                return
            self._fix = t_s, here
        self._strays = 0
        if not self._fixes or t_s - self._fixes[-1][0] >= 0.5:
            self._fixes.append((t_s, here))

    def jumped_m(self, t_s: float) -> float | None:
        """How far the position has lately jumped, and stayed."""
        return self._jump[1] if self._jump and t_s - self._jump[0] < TOLD_FOR_S else None

    def _is_stray(self, here: Position, t_s: float) -> bool:
        track, log = self._bus.ground_track.get(t_s), self._bus.water_speed.get(t_s)
        track = track or self._track_from_fixes()
        if self._fix is None or track is None:
            return False
        since_s, there = self._fix
        speed_kn = max(track.sog_kn, log.stw_kn if log else 0.0, UNDER_WAY_KN)
        seconds = max(t_s - since_s, 1.0)
        moved_m = there.bearing_range(here)[1]
        if moved_m < STRAY_M + STRAY_SPEED_GAIN * speed_kn * KNOT_MS * seconds:
            return False
        self._strays += 1
        if self._strays == 1:
            self._stray_since_s = t_s
        has_lasted = self._strays >= STRAY_FIXES and t_s - self._stray_since_s >= STRAY_S
        if not has_lasted and moved_m < POSITION_LEAP_M * seconds:  # a leap has waited already
            return True
        self._fixes.clear()
        if moved_m > TOLD_JUMP_M:
            self._jump = t_s, moved_m
        return False

    def position(self, t_s: float) -> Position | None:
        return self._fix[1] if self._fix and self._bus.position.get(t_s) else None

    def read(
        self,
        t_s: float,
        variation_deg: float | None,
        current_kn: complex,
        leeway_deg: float,
        without: Collection[str] = (),
    ) -> Motion:
        """The motion by every sensor but those in `without`.

        The last known current and leeway are taken out of whatever the GPS stands in for.
        """
        notes: list[str] = []
        position = sog_kn = cog_deg = None
        if "position" not in without:
            position = self.position(t_s)
            track = None if "track" in without else self._bus.ground_track.get(t_s)
            sog_kn, cog_deg = self._track(track, position, variation_deg, notes)
        way_kn, course_deg = _through_water(sog_kn, cog_deg, current_kn)
        stw_kn = None if "log" in without else self._water_speed(t_s, sog_kn)
        if stw_kn is None and sog_kn is not None:
            cause = "the log reads zero under way" if self.log_is_stuck else "no log"
            cause = "the log is not believed" if "log" in without else cause
            notes.append(f"{cause}: speed over the ground stands in for speed through the water")
        compass = None if "compass" in without else self._bus.heading.get(t_s)
        if compass is not None and compass.magnetic and variation_deg is None:
            compass = None
        heading_deg = None if compass is None else compass.heading_deg
        if compass is None and course_deg is not None:
            heading_deg = course_deg - leeway_deg
            cause = "the compass is not believed" if "compass" in without else "no compass"
            notes.append(f"{cause}: course over the ground stands in for heading")
        heel, leeway = self._bus.heel.get(t_s), self._bus.leeway.get(t_s)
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
            leeway_deg=None if leeway is None else leeway.leeway_deg,
            substitutions=tuple(notes),
        )

    def _track(
        self,
        track: GroundTrack | None,
        position: Position | None,
        variation_deg: float | None,
        notes: list[str],
    ) -> tuple[float | None, float | None]:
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
            self._stopped_since_s, self.log_is_stuck = None, False
        elif sog_kn is None or sog_kn < UNDER_WAY_KN:
            self._stopped_since_s = None
        elif self._stopped_since_s is None:
            self._stopped_since_s = t_s
        elif t_s - self._stopped_since_s >= STUCK_AFTER_S:
            self.log_is_stuck = True
        if log is None or (self.log_is_stuck and sog_kn is not None):
            return None
        return max(log.stw_kn, 0.0)
