"""The wind's direction from a boat's own heading, as a sailor reads a tactical compass.

Close-hauled, the wind is the heading plus the tacking half-angle, so each lift and header shows.
The half-angle starts from the polar's and is corrected by each tack. What decides whether she is
close-hauled is the *mean* direction, which is seeded from outside and anchored by the bisectors of
her tacks. On any other course her heading says nothing, and the direction returns to that mean.
"""

from __future__ import annotations

from math import inf, sqrt

from advisor.common.units import wrap180
from advisor.manoeuvres.by_heading import HeadingChange

# Variances, in square degrees, for the Kalman updates of the mean and the half-angle.
SEED_DEG2 = 12.0**2  # of a sailor's estimate, or an uncalibrated station
SHIFT_DEG2 = 6.0**2  # of the wind about its mean
DRIFT_DEG2_PER_S = 0.08  # the mean wanders by about 12° in half an hour
HALF_PRIOR_DEG2, HALF_TACK_DEG2, HALF_DRIFT_DEG2 = 5.0**2, 3.5**2, 0.4**2
HELM_DEG2 = 3.5**2  # real helms wander by about this about their angle
MOST_HALF_SURPRISE_DEG = 7.0  # a wider turn ended on a reach, or began on one

# How far from the close-hauled heading a boat may be, and still be beating. Nobody sails higher
# than close-hauled for long, so any lift is real. A large header is one only if she gains no speed.
MOST_LIFT_DEG, SURE_HEADER_DEG, MOST_HEADER_DEG = 32.0, 16.0, 32.0
REACHING_SPEED, STOPPED_SPEED = 1.15, 0.6  # as shares of her speed on the beat
SLOWEST_KN = 1.0
SETTLE_S = 3.0  # after a turn, the helm is still finding the groove
SAME_WIND_DEG = 35.0
MEAN_LAG_S, SPEED_LAG_S, RETURN_LAG_S = 240.0, 90.0, 45.0
KEPT_S = 1800.0  # with nothing to go by for this long, the wind may be anywhere


class TacticalCompass:
    """Directions are unwrapped, and in the frame of the boat's own compass."""

    def __init__(self) -> None:
        self.mean_deg = self.twd_deg = 0.0
        self.side = 0  # +1 or -1 while the heading gives the wind, else 0
        self.wider_deg = 0.0  # her half-angle, less the polar's
        self.beat_kn: float | None = None
        self.tacked_s = self.informed_s = -inf  # the last tack, and the last news of any kind
        self._mean_deg2, self._half_deg2 = SEED_DEG2, HALF_PRIOR_DEG2
        self._turned_s = -inf
        self._reaching = False

    def knows(self, t_s: float) -> bool:
        return t_s - self.informed_s < KEPT_S

    def doubt_deg(self, t_s: float) -> float:
        """One standard deviation of the direction now."""
        if self.side:
            return sqrt(self._half_deg2 + HELM_DEG2)
        unseen_s = t_s - self.informed_s
        unseen_deg2 = min(unseen_s / RETURN_LAG_S, 1) * SHIFT_DEG2 + DRIFT_DEG2_PER_S * unseen_s
        return sqrt(self._mean_deg2 + HELM_DEG2 + unseen_deg2)

    def off_mean_deg(self, twd_deg: float) -> float:
        return wrap180(twd_deg - self.mean_deg)

    def seed(self, twd_deg: float, t_s: float) -> None:
        self.twd_deg = self.mean_deg = self.mean_deg + self.off_mean_deg(twd_deg)
        self._mean_deg2, self.informed_s, self.tacked_s = SEED_DEG2, t_s, -inf
        self._reaching = False

    def follow(self, twd_deg: float, t_s: float) -> None:
        """Takes this second's direction from a station, after `steer`."""
        self.mean_deg += self.off_mean_deg(twd_deg) / MEAN_LAG_S
        self.informed_s = t_s
        if not self.side:
            self.twd_deg = self.mean_deg + self.off_mean_deg(twd_deg)

    def turn(self, turn: HeadingChange, polar_deg: float) -> None:
        """Learns from a turn whose bisector lies up or down the wind."""
        off_deg = self.off_mean_deg(turn.bisector_deg)
        noise_deg2 = SHIFT_DEG2
        if abs(off_deg) < SAME_WIND_DEG:
            surprise_deg = abs(turn.half_deg) - polar_deg - self.wider_deg
            most_deg = MOST_HALF_SURPRISE_DEG + sqrt(self._half_deg2)
            if abs(surprise_deg) > 2 * most_deg:
                return
            gain = self._half_deg2 / (self._half_deg2 + HALF_TACK_DEG2)
            self.wider_deg += gain * min(max(surprise_deg, -most_deg), most_deg)
            self._half_deg2 = (1 - gain) * self._half_deg2 + HALF_DRIFT_DEG2
            self.tacked_s, self._reaching = turn.t_s, False
        elif abs(off_deg) > 180 - SAME_WIND_DEG:  # gybing angles are far less even
            off_deg, noise_deg2 = wrap180(off_deg + 180), 3 * SHIFT_DEG2
        else:
            return
        self._mean_deg2 += DRIFT_DEG2_PER_S * (turn.t_s - self.informed_s)
        gain = self._mean_deg2 / (self._mean_deg2 + noise_deg2)
        self.mean_deg += gain * off_deg
        self._mean_deg2 *= 1 - gain
        self.informed_s = turn.t_s

    def steer(
        self,
        t_s: float,
        heading_deg: float,
        speed_kn: float,
        polar_deg: float,
        turning: bool,
        at_the_mark: bool,
    ) -> bool:
        """Takes one second of sailing. False while a turn hides the wind.

        A helm who points `at_the_mark` may be below close-hauled, so only a lift shows.
        """
        if turning:
            self._turned_s = t_s
        if t_s - self._turned_s < SETTLE_S:
            return False
        off_bow_deg = -self.off_mean_deg(heading_deg)
        side = 1 if off_bow_deg > 0 else -1
        lift_deg = polar_deg + self.wider_deg - abs(off_bow_deg)
        returned_deg = self.twd_deg + (self.mean_deg - self.twd_deg) / RETURN_LAG_S
        seen_deg = self.mean_deg + side * lift_deg
        if not self._is_beating(t_s, lift_deg, speed_kn) or (
            at_the_mark and side * (seen_deg - returned_deg) < 0
        ):
            self.side, self.twd_deg = 0, returned_deg
            return True
        self.side, self.twd_deg, self.informed_s = side, seen_deg, t_s
        self.mean_deg += (seen_deg - self.mean_deg) / MEAN_LAG_S
        return True

    def _is_beating(self, t_s: float, lift_deg: float, speed_kn: float) -> bool:
        pace = speed_kn / (self.beat_kn or max(speed_kn, SLOWEST_KN))
        bore_away = t_s - self._turned_s < SETTLE_S + 1
        if lift_deg > -SURE_HEADER_DEG:
            self._reaching = False
        elif lift_deg < -MOST_HEADER_DEG or pace > REACHING_SPEED or bore_away:
            self._reaching = True
        if self._reaching or lift_deg > MOST_LIFT_DEG or speed_kn < SLOWEST_KN:
            return False
        before_kn = self.beat_kn or speed_kn
        self.beat_kn = before_kn + (speed_kn - before_kn) / SPEED_LAG_S
        return pace > STOPPED_SPEED
