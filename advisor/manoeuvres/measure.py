"""The measurement of one tack or gybe.

From beat to beat or run to run, the loss is distance made good along the wind, against a boat
that carried on at the speed and angle held before and after, in the same gusts. The masthead is
not believed in the turn: there the compass says how far round the bow is. Any other turn, such as
a mark rounding, had to be made, so it loses only the distance that its dip in speed cost.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from advisor.common.units import KNOT_MS, Array, wrap180
from advisor.manoeuvres.side import Kind
from advisor.messages import number
from advisor.messages.tactics import ManoeuvrePayload

PolarSpeed = Callable[[Array, float], Array]  # knots, by true wind speed and angle

# Seconds from the moment that the wind crosses the centre line.
ENTRY_S, EXIT_S = (-25, -10), (35, 45)
CURVE_FROM_S = -10  # the speed curve starts this long before the turn does
LEAST_TURN_DEG = {"tack": 45.0, "gybe": 15.0}
LEAST_WAY_KN = 1.0  # slower than this the boat is swinging, not sailing
OFF_AXIS_DEG = 70.0  # further than this from dead up or down wind is a reach: VMG is not the aim
SAME_ANGLE_DEG = 25.0  # entry and exit may differ by this, as a twisted vane makes them
SAME_FORM = 0.8  # and their shares of the polar by this ratio
ROUNDING_DEG = 50.0  # a greater change of wind angle is a new leg


@dataclass(frozen=True, slots=True)
class Manoeuvre:
    kind: Kind
    start_s: float
    onto: Literal["port", "starboard"]
    clean: bool  # from one settled beat or run to the next: only then does its loss teach
    rounding: bool  # on to another point of sail
    loss_s: float  # never negative: a turn that seems to gain was helped by the wind
    loss_m: float
    tws_kn: float | None  # None on a boat with no wind sensor
    entry_speed_kn: float
    min_speed_kn: float
    exit_speed_kn: float
    turn_deg: float
    turn_rate_deg_s: float
    speed_curve_kn: tuple[float, ...]  # one a second, from CURVE_FROM_S after `start_s`

    def payload(self) -> ManoeuvrePayload:
        return {
            "kind": self.kind,
            "start_s": number(self.start_s),
            "onto": self.onto,
            "clean": self.clean,
            "rounding": self.rounding,
            "loss_s": number(self.loss_s),
            "loss_m": number(self.loss_m),
            "tws_kn": number(self.tws_kn),
            "entry_speed_kn": number(self.entry_speed_kn, 2),
            "min_speed_kn": number(self.min_speed_kn, 2),
            "exit_speed_kn": number(self.exit_speed_kn, 2),
            "turn_deg": number(self.turn_deg),
            "turn_rate_deg_s": number(self.turn_rate_deg_s),
            "speed_curve_from_s": CURVE_FROM_S,
            "speed_curve_kn": [number(speed, 2) for speed in self.speed_curve_kn],
        }


class TurnRecord:
    """The record around a crossing of the wind, one value a second, with the crossing at 0."""

    def __init__(self, rows: Array, crossed_s: float) -> None:
        """`rows` are time, wind angle, heading, boat speed and wind speed; NaN is unknown."""
        self._crossed_s, times_s = crossed_s, rows[:, 0] - crossed_s
        t_s = self._t_s = np.arange(max(ENTRY_S[0], np.ceil(times_s[0])), times_s[-1] + 0.5)
        twa_deg = np.unwrap(rows[:, 1], period=360)
        bow_deg = -twa_deg if np.isnan(rows[:, 2]).any() else np.unwrap(rows[:, 2], period=360)
        twa_deg, self._bow_deg, self._stw_kn, self._tws_kn = (
            np.interp(t_s, times_s, column) for column in (twa_deg, bow_deg, *rows[:, 3:].T)
        )
        self._twa_deg = wrap180(twa_deg)
        self._entry = t_s <= max(ENTRY_S[1], t_s[0] + 2)
        self._exit = t_s >= min(EXIT_S[0], t_s[-1] - 5)
        bow_first = np.abs(self._twa_deg[np.abs(t_s) <= 2]).mean() < 90
        self._kind: Kind = "tack" if bow_first else "gybe"
        self._off_axis_deg = np.abs(self._twa_deg) if bow_first else 180 - np.abs(self._twa_deg)

    def measure(self, polar_kn: PolarSpeed) -> Manoeuvre | None:
        """None if the boat hardly turned or hardly moved."""
        t_s, stw_kn = self._t_s, self._stw_kn
        (from_deg, to_deg), speeds_kn = self._ends(self._bow_deg), self._ends(stw_kn)
        if abs(to_deg - from_deg) < LEAST_TURN_DEG[self._kind] or max(speeds_kn) < LEAST_WAY_KN:
            return None
        round_share = (self._bow_deg - from_deg) / (to_deg - from_deg)
        start, end = self._span(round_share)
        counted = (t_s >= t_s[start] - 2) & (t_s <= EXIT_S[0])
        along_wind = self._made_good_kn(polar_kn, round_share, start, end)
        sailed_kn, carry_on_kn = along_wind or self._dip_kn(start)
        lost_kn_s = max(float((carry_on_kn - sailed_kn)[counted].sum()), 0.0)
        in_deg, out_deg = self._ends(self._off_axis_deg)
        whole = t_s[0] <= ENTRY_S[1] - 5 and t_s[-1] >= EXIT_S[0] + 5
        curve_s = np.arange(t_s[start] + CURVE_FROM_S, t_s[-1] + 1)
        return Manoeuvre(
            kind=self._kind,
            start_s=self._crossed_s + float(t_s[start]),
            onto="starboard" if np.median(self._twa_deg[t_s > 0]) > 0 else "port",
            clean=bool(along_wind and whole),
            rounding=abs(in_deg - out_deg) > ROUNDING_DEG,
            loss_s=lost_kn_s / max(float(carry_on_kn[counted].mean()), 0.1),
            loss_m=lost_kn_s * KNOT_MS,
            tws_kn=None if np.isnan(self._tws_kn).any() else float(self._tws_kn.mean()),
            entry_speed_kn=speeds_kn[0],
            min_speed_kn=float(stw_kn[counted].min()),
            exit_speed_kn=speeds_kn[1],
            turn_deg=abs(to_deg - from_deg),
            turn_rate_deg_s=float(abs(self._bow_deg[end] - self._bow_deg[start]) / (end - start)),
            speed_curve_kn=tuple(np.interp(curve_s, t_s, stw_kn).tolist()),
        )

    def _ends(self, values: Array) -> tuple[float, float]:
        """The settled value before the turn, and after it."""
        return float(np.median(values[self._entry])), float(np.median(values[self._exit]))

    def _span(self, round_share: Array) -> tuple[int, int]:
        """The last second with the bow a tenth of the way round, and the first with nine."""
        past_half = int(np.argmax((round_share > 0.5) & (self._t_s >= ENTRY_S[1])))
        before = np.flatnonzero(round_share[:past_half] <= 0.1)
        after = np.flatnonzero(round_share[past_half:] >= 0.9)
        start = min(int(before[-1]) if len(before) else 0, int(np.argmax(self._t_s >= 0)))
        end = past_half + int(after[0]) if len(after) else len(self._t_s) - 1
        return start, max(end, start + 1)

    def _made_good_kn(
        self, polar_kn: PolarSpeed, round_share: Array, start: int, end: int
    ) -> tuple[Array, Array] | None:
        """VMG as sailed and had the boat carried on; None unless it was the aim throughout."""
        in_deg, out_deg = self._ends(self._off_axis_deg)
        held_deg = (in_deg + out_deg) / 2
        twa_deg = max(held_deg, 40.0) if self._kind == "tack" else 180 - held_deg
        gusts_kn = np.ones(len(self._t_s))
        if not np.isnan(self._tws_kn).any():
            gusts_kn = np.maximum(polar_kn(self._tws_kn, twa_deg), 0.1)
        form = self._ends(self._stw_kn / gusts_kn)
        angle_deg = np.where(self._t_s < 0, 0, self._off_axis_deg - out_deg) + held_deg
        angle_deg[start : end + 3] = held_deg * (1 - 2 * round_share[start : end + 3])
        if (
            max(in_deg, out_deg) > OFF_AXIS_DEG
            or max(abs(in_deg - out_deg), np.ptp(angle_deg[self._exit]) / 2) > SAME_ANGLE_DEG
            or min(form) <= SAME_FORM * max(form)
        ):
            return None
        usual = np.interp(self._t_s, (self._t_s[start], EXIT_S[0]), (form[0], sum(form) / 2))
        carry_on_kn = gusts_kn * usual * np.cos(np.radians(held_deg))
        return self._stw_kn * np.cos(np.radians(angle_deg)), carry_on_kn

    def _dip_kn(self, start: int) -> tuple[Array, Array]:
        """Speed as sailed, and had it gone evenly from the entry's to the exit's."""
        ends_s = self._t_s[start], self._t_s[self._exit][0]
        return self._stw_kn, np.interp(self._t_s, ends_s, self._ends(self._stw_kn))
