"""Decides, second by second, which sailing the polar may learn from, and says why not."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass
from math import dist, exp, floor, inf, sqrt

from advisor.common.units import wrap180
from advisor.instruments.activity import MOTOR_KN, MOTORING, beyond_any_sail
from advisor.instruments.state import BoatState
from advisor.polar.table import Polar

WINDOW_EVERY_S = 10.0  # windows closer than this say the same thing
OVER_GROUND = "speed is over the ground"
IN_DOUBT = "a sensor is in doubt"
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

PINCHING_DEG = 26.0  # inside this nothing is learnt: it is an engine, or a vane that reads narrow
CALM_KN, ADRIFT_KN = 3.0, 1.0  # under these the vane and the paddle wheel stick
TOO_FAST, TOO_SLOW = 1.6, 0.45  # shares of the polar that sail trim cannot explain

DRIFTING, HEAD_TO_WIND = "drifting", "head to wind"
TOO_HIGH = "motoring, or the vane reads too narrow"
TOO_FAST_FOR_SAIL = "far faster than the polar"
NO_DATA, SETTLING = "no wind or boat speed", "settling after a turn"

UsualSpeeds = Callable[[float, float], tuple[float, float]]  # least and most, by wind and angle


class Gate:
    """Passes a steady window of real sailing every few seconds, and counts what it refuses."""

    def __init__(self, given: Polar | None) -> None:
        self._given = given
        self._windows = SteadyWindows()
        self._log_heard = False
        self._passed_s = -inf
        self.refusal: str | None = NO_DATA  # why the last second was not steady sailing
        self.refused_s: Counter[str] = Counter()

    @property
    def lagged_tws_kn(self) -> float:
        return self._windows.lagged_tws_kn

    def start_again(self, t_s: float) -> None:
        self._windows.start_again(t_s)

    def observe(
        self,
        state: BoatState,
        said_motoring: bool | None = None,
        usual_kn: UsualSpeeds | None = None,
    ) -> Window | None:
        """A window to learn from, with the calibration taken out so that it outlasts changes."""
        self._log_heard |= state.stw_kn is not None and not state.stw_from_gps
        window = self._windows.observe(state)
        if said_motoring or state.activity != "sailing":
            self.refusal = state.activity_reason or MOTORING
            self._windows.start_again(state.t_s)
        elif isinstance(window, str):
            self.refusal = window
        elif state.stw_from_gps and (self._log_heard or self._given is not None):
            self.refusal = OVER_GROUND  # the tide would be learnt as boat speed
        elif state.dating is not None and not state.dating.is_sound:
            self.refusal = IN_DOUBT
        elif state.wind_from_tacks:
            self.refusal = NO_WIND_SENSOR  # the angle was read off the polar itself
        else:
            self.refusal = not_sailing(window, self._given, said_motoring is False)
            if self.refusal is None and usual_kn is not None and said_motoring is None:
                self.refusal = self._unusual(window, usual_kn, state.t_s)
        if self.refusal is not None:
            self.refused_s[self.refusal] += 1
        elif isinstance(window, Window) and not 0 <= state.t_s - self._passed_s < WINDOW_EVERY_S:
            self._passed_s = state.t_s
            raw = state.correction.to_raw(window.tws_kn, window.twa_deg, window.stw_kn)
            tws_kn, twa_deg, stw_kn = (round(float(value), 2) for value in raw)  # as they are saved
            at_s = state.dating.now_s if state.dating else 0.0
            return Window(tws_kn, round(wrap180(twa_deg), 2), stw_kn, floor(10 * at_s) / 10)
        return None

    def _unusual(self, window: Window, usual_kn: UsualSpeeds, t_s: float) -> str | None:
        if 0 <= t_s - self._passed_s < WINDOW_EVERY_S:
            return None  # it was usual a moment ago, and this one will not be kept
        least_kn, most_kn = usual_kn(window.tws_kn, window.twa_deg)
        if window.stw_kn > most_kn:
            return TOO_FAST_FOR_SAIL
        return DRIFTING if window.stw_kn < least_kn else None


@dataclass(frozen=True, slots=True)
class Window:
    """The means of a steady window. The angle is signed."""

    tws_kn: float
    twa_deg: float
    stw_kn: float
    at_s: float = 0.0  # on the clock of the outings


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
            share = 1.0
            self.start_again(state.t_s)
        self._twa_deg = wrap180(self._twa_deg + share * swing_deg)
        if state.t_s - self._since_s >= SETTLE_S:
            self._rows.append((self._tws_kn, abs(self._twa_deg), state.stw_kn))
        return self._judge() if len(self._rows) == WINDOW_S else SETTLING

    def start_again(self, t_s: float) -> None:
        self._since_s = t_s
        self._rows.clear()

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


def not_sailing(window: Window, given: Polar | None, said_sailing: bool = False) -> str | None:
    """Why a steady window shows nothing of what the sails can do, if so."""
    tws_kn, twa_deg, stw_kn = window.tws_kn, abs(window.twa_deg), window.stw_kn
    polar_kn = None if given is None else given.speed_kn(tws_kn, max(twa_deg, 45.0))
    if not said_sailing and beyond_any_sail(tws_kn, twa_deg, stw_kn):
        return MOTORING
    if not said_sailing and polar_kn is not None and stw_kn > TOO_FAST * polar_kn + ADRIFT_KN:
        return TOO_FAST_FOR_SAIL
    if tws_kn < CALM_KN or stw_kn < ADRIFT_KN:
        return DRIFTING
    if twa_deg < PINCHING_DEG:
        return TOO_HIGH if stw_kn > MOTOR_KN else HEAD_TO_WIND
    if polar_kn is not None and stw_kn < TOO_SLOW * polar_kn:
        return DRIFTING
    return None
