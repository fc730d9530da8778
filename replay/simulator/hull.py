"""How the boat moves: it turns at a finite rate, and its speed lags the polar's."""

from __future__ import annotations

from dataclasses import dataclass
from math import atan2, copysign, cos, degrees, exp, hypot, radians, sin, tanh

from advisor.common.units import KNOT_MS, wrap180, wrap360
from advisor.polar import Polar

LUFFING_DEG = 22.0  # closer to the wind than this, the sails give no drive and no heel
DRAWING_DEG = 32.0
HEEL_LAG_S = 2.0
FULL_HEEL_FORCE_KN2 = 300.0  # apparent wind squared at which the crew starts to depower
MAX_LEEWAY_DEG = 10.0


@dataclass(frozen=True, slots=True)
class Handling:
    """The defaults are a 30-foot keelboat's."""

    turn_rate_deg_s: float = 12.0
    speed_lag_s: float = 10.0
    turn_drag: float = 0.12  # the share of its speed that the rudder takes in a 90° turn
    gybe_refill_s: float = 4.0  # the spinnaker hangs for this long after a gybe
    max_heel_deg: float = 24.0
    leeway_k: float = 8.0  # leeway is this times heel over speed squared; 0 for none


class Hull:
    """The true state of the boat, in metres east and north of the origin."""

    def __init__(
        self, polar: Polar, handling: Handling, set_deg: float = 0.0, drift_kn: float = 0.0
    ) -> None:
        self.polar, self.handling = polar, handling
        self.set_deg, self.drift_kn = set_deg, drift_kn
        self.east_m = self.north_m = 0.0
        self.heading_deg = self.stw_kn = self.heel_deg = 0.0
        self.twd_deg = self.tws_kn = 0.0
        self.pace = 1.0  # the share of the polar's speed that the crew gets
        self._refill_s = 0.0

    @property
    def twa_deg(self) -> float:
        return wrap180(self.twd_deg - self.heading_deg)

    @property
    def leeway_deg(self) -> float:
        """Course through the water minus heading: negative on starboard tack."""
        leeway_deg = self.handling.leeway_k * self.heel_deg / max(self.stw_kn, 1.0) ** 2
        return min(max(leeway_deg, -MAX_LEEWAY_DEG), MAX_LEEWAY_DEG)

    def apparent_wind(self) -> tuple[float, float]:
        """Angle off the bow in degrees, and speed in knots."""
        twa, leeway = radians(self.twa_deg), radians(self.leeway_deg)
        ahead = self.tws_kn * cos(twa) + self.stw_kn * cos(leeway)
        abeam = self.tws_kn * sin(twa) + self.stw_kn * sin(leeway)
        return degrees(atan2(abeam, ahead)), hypot(abeam, ahead)

    def over_ground(self) -> tuple[float, float]:
        """Course in degrees, and speed in knots."""
        east_kn, north_kn = self._ground_velocity_kn()
        return wrap360(degrees(atan2(east_kn, north_kn))), hypot(east_kn, north_kn)

    def settle(self, twa_deg: float) -> None:
        """Puts the boat at full speed on this angle, as if it had sailed so for minutes."""
        self.heading_deg = wrap360(self.twd_deg - twa_deg)
        self.stw_kn = self._full_speed_kn()
        self.heel_deg = self._full_heel_deg()

    def advance(self, wanted_heading_deg: float, dt_s: float) -> None:
        most_deg = self.handling.turn_rate_deg_s * dt_s
        turn_deg = min(max(wrap180(wanted_heading_deg - self.heading_deg), -most_deg), most_deg)
        before_deg = self.twa_deg
        self.heading_deg = wrap360(self.heading_deg + turn_deg)
        if abs(self.twa_deg - before_deg) > 180:
            self._refill_s = self.handling.gybe_refill_s

        # Drag grows with the rudder's angle, so steering to the shifts costs next to nothing.
        self.stw_kn *= exp(-self.handling.turn_drag * turn_deg**2 / (90 * most_deg))
        hanging = min(self._refill_s / dt_s, 1.0)
        self._refill_s = max(0.0, self._refill_s - dt_s)
        full_kn = self._full_speed_kn() * (1 - hanging)
        self.stw_kn += (full_kn - self.stw_kn) * (1 - exp(-dt_s / self.handling.speed_lag_s))
        self.heel_deg += (self._full_heel_deg() - self.heel_deg) * (1 - exp(-dt_s / HEEL_LAG_S))

        east_kn, north_kn = self._ground_velocity_kn()
        self.east_m += east_kn * KNOT_MS * dt_s
        self.north_m += north_kn * KNOT_MS * dt_s

    def _drawing(self) -> float:
        share = (abs(self.twa_deg) - LUFFING_DEG) / (DRAWING_DEG - LUFFING_DEG)
        return min(max(share, 0.0), 1.0)

    def _full_speed_kn(self) -> float:
        speed_kn = float(self.polar.speed_kn(self.tws_kn, abs(self.twa_deg)))
        return self.pace * self._drawing() * speed_kn

    def _full_heel_deg(self) -> float:
        awa_deg, aws_kn = self.apparent_wind()
        force = self._drawing() * aws_kn**2 * cos(radians(awa_deg) / 2) ** 2
        return -copysign(self.handling.max_heel_deg * tanh(force / FULL_HEEL_FORCE_KN2), awa_deg)

    def _ground_velocity_kn(self) -> tuple[float, float]:
        course, stream = radians(self.heading_deg + self.leeway_deg), radians(self.set_deg)
        return (
            self.stw_kn * sin(course) + self.drift_kn * sin(stream),
            self.stw_kn * cos(course) + self.drift_kn * cos(stream),
        )
