"""Reads each racing boat as a wind vane, once the course and its legs are known.

A boat that is working up or down wind holds an angle to it, so its course and that angle give the
wind. Only settled sailing on a beat or a run is read: boats before the gun, in a turn or at a mark
steer for other reasons. The angle is the fleet's own, which is the mean of the two tacks', with a
regression for what moves it: speed, gathering way, and pointing at the mark.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from advisor.common.geo import bearing_deg
from advisor.common.units import Array, wrap180
from replay.debrief import series
from replay.debrief.fleet.course import Course
from replay.debrief.fleet.marks import ROUNDING_S
from replay.debrief.sailed import heading_wind
from replay.debrief.sailed.heading_wind import ANGLE_S, BOTH_TACKS_S, STEADY_S, VANE_DEG
from replay.debrief.sailed.legs import Kind
from replay.debrief.sailed.track import Track
from replay.debrief.series import Mask

SETTLED_DEG = 14.0  # the most that the course changes, from STEADY_S before to as long after
LAYING_DEG = 12.0  # a boat that points this near the mark may be steering for it, not to the wind
SPEED_S = 7
# Boats that gybe down a run spend little time within half their usual angle of dead downwind.
# Boats that run square and wander spend a quarter of it there, and say nothing of the wind.
MOSTLY_SQUARE = 0.15
PASSES = 3  # each reads the angles about the wind that the last one gave


class Vanes:
    """Arrays are [boat][second]."""

    def __init__(self, tracks: Sequence[Track], courses: Sequence[Course]) -> None:
        self._course_deg = np.array(
            [series.smooth_direction(track.heading_deg, STEADY_S) for track in tracks]
        )
        log_speed = np.log(np.maximum([series.smooth(t.sog_kn, SPEED_S) for t in tracks], 0.1))
        gathering = np.gradient(log_speed, axis=1)
        settled = np.isfinite(gathering) & [
            heading_wind.is_steady(course_deg, track.sog_kn, SETTLED_DEG)
            for course_deg, track in zip(self._course_deg, tracks, strict=True)
        ]
        laying = np.zeros_like(settled)
        self._read: dict[Kind, Mask] = {"beat": laying.copy(), "run": laying.copy()}
        for mark, times_s in (leg for course in courses for leg in course.legs):
            for boat, (began_s, ended_s) in times_s.items() if mark.kind in self._read else ():
                part = slice(int(began_s) + ROUNDING_S[0], max(int(ended_s) - ROUNDING_S[1], 0))
                to_deg = bearing_deg(np.array(mark.buoys_m)[:, None] - tracks[boat].place_m[part])
                off_deg = wrap180(to_deg - self._course_deg[boat, part])
                laying[boat, part] = (np.abs(off_deg) < LAYING_DEG).any(axis=0)
                self._read[mark.kind][boat, part] = settled[boat, part]
        self._movers = log_speed, gathering, laying

    def wind_deg(self, rough_deg: Array, window_s: int) -> Array:
        """The wind as a mean over `window_s`, from a rough one that is unwrapped."""
        twd_deg = rough_deg
        for _ in range(PASSES):
            if np.isnan(vanes_deg := self.about(twd_deg)).all():
                break
            mean_deg = series.bridged(series.pooled(vanes_deg, BOTH_TACKS_S))
            twd_deg = heading_wind.with_shifts(mean_deg, vanes_deg, window_s)
        return np.where(np.isfinite(rough_deg), twd_deg, np.nan)

    def about(self, twd_deg: Array) -> Array:
        """The wind that each boat shows, given one that is nearly right."""
        beat_deg, run_deg = (self._veer_deg(kind, twd_deg) for kind in self._read)
        return np.asarray(twd_deg + np.where(np.isfinite(beat_deg), beat_deg, run_deg))

    def _veer_deg(self, kind: Kind, twd_deg: Array) -> Array:
        off_deg = wrap180(twd_deg + (180 if kind == "run" else 0) - self._course_deg)
        side, angle_deg = np.sign(off_deg), np.where(self._read[kind], np.abs(off_deg), np.nan)
        usual_deg = series.median(angle_deg)
        if (angle_deg < usual_deg / 2).sum() >= MOSTLY_SQUARE * np.isfinite(angle_deg).sum():
            return np.full(angle_deg.shape, np.nan)
        read = np.abs(angle_deg - usual_deg) < VANE_DEG
        angle_deg[~read] = np.nan
        if read.any():
            movers = np.column_stack([mover[read] - mover[read].mean() for mover in self._movers])
            design = np.column_stack([movers, side[read] > 0, side[read] < 0])
            angle_deg[read] -= movers @ np.linalg.lstsq(design, angle_deg[read], rcond=None)[0][:-2]
        one_deg, other_deg = (
            series.pooled(np.where(side == each, angle_deg, np.nan), ANGLE_S, 1 / ANGLE_S)
            for each in (1, -1)
        )
        return np.asarray(side * (series.bridged((one_deg + other_deg) / 2) - angle_deg))
