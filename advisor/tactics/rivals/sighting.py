"""Where the rival is on the plan's water, and everywhere she could be by now."""

from __future__ import annotations

from cmath import rect
from dataclasses import dataclass
from math import atan2, degrees, radians

import numpy as np

from advisor.common.geo import Vectors, vector
from advisor.common.units import KNOT_MS
from advisor.instruments.contacts import Contact
from advisor.tactics.rivals.tracks import STEP_S, TIMES_S, Tracks, Water, gaps_m

FRESH_S = 3.0  # in an older report's time she may have turned unseen
UNSEEN_TURN_EVERY_S = 3.0
STRAYS_MS = 0.3  # how fast dead reckoning goes wrong, even if she holds her course
OFF_LEG_DEG = 40.0  # further than this below her proper course, she is not sailing our leg
PAST_DEG = 110.0  # with the mark this far round, she has passed it
UNDER_WAY_MS = 0.4
CLOSING_M = 0.5  # a boat that is already near may still turn away


@dataclass(frozen=True, slots=True)
class Sighting:
    place_m: complex  # by dead reckoning
    velocity_ms: complex  # through the water
    age_s: float
    turning: bool
    shift: float  # of the wind from the axis, in radians

    @classmethod
    def of(
        cls,
        contact: Contact,
        offset_m: tuple[float, float],
        ours_m: complex,
        water: Water,
        t_s: float,
    ) -> Sighting:
        """`offset_m` is east and north from us to where she was reported."""
        frame, age_s = water.plan.frame, contact.age_s(t_s)
        to_leg = rect(1, radians(frame.axis_deg))
        ground_ms = vector(contact.cog_deg or 0.0, contact.way_kn * KNOT_MS) * to_leg
        place_m = ours_m + complex(*offset_m) * to_leg + ground_ms * age_s
        current_ms = complex(*frame.current_ms) * to_leg
        return cls(place_m, ground_ms - current_ms, age_s, contact.turning, float(water.shift[0]))

    @property
    def off_wind(self) -> float:
        velocity_ms = self.velocity_ms * rect(1, self.shift)
        return atan2(velocity_ms.real, velocity_ms.imag)

    @property
    def board(self) -> int:
        return 1 if self.off_wind > 0 else -1

    def sails_our_leg(self, half_angle_deg: float) -> bool:
        bearing_deg = self.board * degrees(
            atan2(-self.place_m.real, -self.place_m.imag) - self.shift
        )
        proper_deg = max(half_angle_deg, bearing_deg)
        on_course = abs(degrees(self.off_wind)) < proper_deg + OFF_LEG_DEG
        return on_course and abs(bearing_deg) < PAST_DEG and abs(self.velocity_ms) > UNDER_WAY_MS

    def straight_on_m(self) -> Vectors:
        return np.asarray(self.place_m + self.velocity_ms * TIMES_S)

    def possible_m(self, half_angle_deg: float) -> Vectors:
        """Her places by [case, time]: she holds on, has turned unseen, or is turning now."""
        cases = [self.straight_on_m()]
        if self.age_s > FRESH_S:
            other_ms = self.velocity_ms * rect(1, 2 * self.off_wind)
            for ago_s in np.linspace(0, self.age_s, 2 + int(self.age_s / UNSEEN_TURN_EVERY_S)):
                cases.append(self.place_m - self.velocity_ms * ago_s + other_ms * (ago_s + TIMES_S))
        if self.turning and abs(degrees(self.off_wind)) < half_angle_deg:
            for board in (-1, 1):
                course_deg = degrees(self.shift) + board * half_angle_deg
                cases.append(self.place_m + vector(course_deg, abs(self.velocity_ms)) * TIMES_S)
        return np.array(cases)


def too_close_in_s(ours: Tracks, possible_m: Vectors, safety_m: float) -> float | None:
    """How soon a turn called now would close to within the safety distance, if it would."""
    offset_m = ours.place_m[0] - possible_m
    gap_m = gaps_m(offset_m)
    first = min(int(ours.turn_s[0] / STEP_S), len(TIMES_S) - 2)
    closing = gap_m < np.abs(offset_m[:, first, None]) - CLOSING_M
    hits = ((gap_m < safety_m) & closing).any(axis=0) & (ours.sailing[0] > 0)
    hits[:first] = False
    return float(TIMES_S[hits.argmax()]) if hits.any() else None
