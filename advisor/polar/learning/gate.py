"""Decides, second by second, which sailing the polar may learn from, and says why not."""

from __future__ import annotations

from collections import Counter, deque
from dataclasses import dataclass
from math import dist, exp, inf, sqrt

from advisor.common.units import wrap180
from advisor.instruments.state import BoatState
from advisor.polar.table import Polar

WINDOW_EVERY_S = 10.0  # windows closer than this say the same thing
MOTORING_HOLD_S = 30.0  # an engine that was plain is taken to run on this long
OVER_GROUND = "speed is over the ground"
NO_WIND_SENSOR = "no wind sensor"

WINDOW_S = 20
SETTLE_S = 15  # after a turn or a gap, before a window may start: the boat is still building speed
MAX_GAP_S = 5.0
SPEED_LAG_S = 12.0  # boat speed answers to the wind of about this long ago, so the wind is lagged
# The most that each may vary in a window (standard deviation). Wind is judged after the lag,
# which takes out the masthead's own noise.
TWS_SIGMA_KN, TWS_SIGMA_SHARE = 0.5, 0.06
TWA_SIGMA_DEG = 4.0
STW_SIGMA_KN, STW_SIGMA_SHARE = 0.2, 0.04
NEW_COURSE_DEG = 35.0  # the wind angle is this far from its lagged value: no mere shift

# No sail draws inside the first. A racing boat with a twisted vane can read 18° close-hauled, so
# between the two nothing is learnt, but the engine is only suspected.
NO_SAIL_DEG, PINCHING_DEG = 11.0, 26.0
MOTOR_KN = 2.5  # held with no help from the wind, this speed is an engine's
CALM_KN, ADRIFT_KN = 3.0, 1.0  # under these the vane and the paddle wheel stick
LIGHT_AIR_KN, LIGHT_AIR_GAIN = 5.0, 1.5  # in light air no hull sails at this times the wind speed
TOO_FAST, TOO_SLOW = 1.6, 0.45  # shares of the polar that sail trim cannot explain

MOTORING, DRIFTING, HEAD_TO_WIND = "motoring", "drifting", "head to wind"
TOO_HIGH = "motoring, or the vane reads too narrow"
NO_DATA, SETTLING = "no wind or boat speed", "settling after a turn"


class Gate:
    """Passes a steady window of real sailing every few seconds, and counts what it refuses."""

    def __init__(self, given: Polar | None) -> None:
        self._given = given
        self._windows = SteadyWindows()
        self._said_motoring = self._log_heard = False
        self._t_s = 0.0
        self._passed_s = self._engine_s = float("-inf")
        self.refusal: str | None = NO_DATA  # why the last second was not steady sailing
        self.refused_s: Counter[str] = Counter()

    @property
    def lagged_tws_kn(self) -> float:
        return self._windows.lagged_tws_kn

    @property
    def motoring(self) -> bool:
        """Whether the engine is on, by the crew's word or by a speed that no sail gives."""
        return self._said_motoring or 0 <= self._t_s - self._engine_s < MOTORING_HOLD_S

    def set_motoring(self, on: bool) -> None:
        self._said_motoring, self._engine_s = on, float("-inf")
        self._windows = SteadyWindows()

    def observe(self, state: BoatState) -> Window | None:
        """A window to learn from, with the calibration taken out so that it outlasts changes."""
        self._t_s = state.t_s
        self._log_heard |= state.stw_kn is not None and not state.stw_from_gps
        window = self._windows.observe(state)
        self.refusal = window if isinstance(window, str) else not_sailing(window, self._given)
        # A fair tide can pass for an engine, and would be learnt as boat speed.
        over_ground = state.stw_from_gps and (self._log_heard or self._given is not None)
        if self.refusal == MOTORING and not over_ground:
            self._engine_s = state.t_s
        if self.motoring:
            self.refusal = MOTORING
        elif over_ground and isinstance(window, Window):
            self.refusal = OVER_GROUND
        elif state.wind_from_tacks and isinstance(window, Window):
            self.refusal = NO_WIND_SENSOR  # the angle was read off the polar itself
        if self.refusal is not None:
            self.refused_s[self.refusal] += 1
        elif isinstance(window, Window) and not 0 <= state.t_s - self._passed_s < WINDOW_EVERY_S:
            self._passed_s = state.t_s
            raw = state.correction.to_raw(window.tws_kn, window.twa_deg, window.stw_kn)
            return Window(*map(float, raw))
        return None


@dataclass(frozen=True, slots=True)
class Window:
    """The means of a steady window. The angle is signed."""

    tws_kn: float
    twa_deg: float
    stw_kn: float


class SteadyWindows:
    """A sliding window of wind and boat speed, which starts again after each turn or gap."""

    def __init__(self) -> None:
        self._rows: deque[tuple[float, float, float]] = deque(maxlen=WINDOW_S)
        self._last_s = self._since_s = -inf
        self._tws_kn = self._twa_deg = 0.0

    @property
    def lagged_tws_kn(self) -> float:
        """The wind speed that the boat's present speed answers to."""
        return self._tws_kn

    def observe(self, state: BoatState) -> Window | str:
        """The window that ends now if it is steady, else the reason that it is not."""
        if state.tws_kn is None or state.twa_deg is None or state.stw_kn is None:
            return NO_DATA
        step_s, self._last_s = state.t_s - self._last_s, state.t_s
        broken = not 0 <= step_s <= MAX_GAP_S
        share = 1.0 if broken else 1 - exp(-step_s / SPEED_LAG_S)
        self._tws_kn += share * (state.tws_kn - self._tws_kn)
        swing_deg = wrap180(state.twa_deg - self._twa_deg)
        if broken or state.turning or abs(swing_deg) > NEW_COURSE_DEG:
            self._since_s, share = state.t_s, 1.0
            self._rows.clear()
        self._twa_deg = wrap180(self._twa_deg + share * swing_deg)
        if state.t_s - self._since_s >= SETTLE_S:
            self._rows.append((self._tws_kn, abs(self._twa_deg), state.stw_kn))
        return self._judge() if len(self._rows) == WINDOW_S else SETTLING

    def _judge(self) -> Window | str:
        (tws_kn, tws_sigma), (twa_deg, twa_sigma), (stw_kn, stw_sigma) = map(
            _mean_and_sigma, zip(*self._rows, strict=True)
        )
        if stw_sigma > max(STW_SIGMA_KN, STW_SIGMA_SHARE * stw_kn):
            return "boat speed is changing"
        if twa_sigma > TWA_SIGMA_DEG:
            return "wind angle is changing"
        if tws_sigma > max(TWS_SIGMA_KN, TWS_SIGMA_SHARE * tws_kn):
            return "wind speed is changing"
        return Window(tws_kn, twa_deg if self._twa_deg >= 0 else -twa_deg, stw_kn)


def _mean_and_sigma(values: tuple[float, ...]) -> tuple[float, float]:
    mean = sum(values) / len(values)
    return mean, dist(values, (mean,) * len(values)) / sqrt(len(values))


def not_sailing(window: Window, given: Polar | None) -> str | None:
    """Why a steady window shows nothing of what the sails can do, if so."""
    tws_kn, twa_deg, stw_kn = window.tws_kn, abs(window.twa_deg), window.stw_kn
    polar_kn = None if given is None else given.speed_kn(tws_kn, max(twa_deg, 45.0))
    if polar_kn is None:
        too_fast = tws_kn < LIGHT_AIR_KN and stw_kn > LIGHT_AIR_GAIN * tws_kn
    else:
        too_fast = stw_kn > TOO_FAST * polar_kn + ADRIFT_KN
    if stw_kn > MOTOR_KN and (twa_deg < NO_SAIL_DEG or too_fast):
        return MOTORING
    if tws_kn < CALM_KN or stw_kn < ADRIFT_KN:
        return DRIFTING
    if twa_deg < PINCHING_DEG:
        return TOO_HIGH if stw_kn > MOTOR_KN else HEAD_TO_WIND
    if polar_kn is not None and stw_kn < TOO_SLOW * polar_kn:
        return DRIFTING
    return None
