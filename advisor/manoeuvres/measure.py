"""The measurement of one tack or gybe.

From beat to beat or run to run, the loss is distance made good along the wind, against a boat that
carried on at the speed and angle held before and after, in the same gusts. The masthead is not
believed in the turn: there the compass says how far round the bow is. Leeway grows while the boat
is slow and the log lags, so the GPS has the last word, if there is one. Speed still missing when
the record ends is a debt that this turn owes, and speed missing at its start is the last turn's, so
turns close together each get their own loss.

Any other turn, such as a mark rounding, had to be made, so it loses only the distance that its dip
in speed cost. The boat's *form* is its speed as a share of the polar's.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
RECOVERY_S = 11.0  # a keelboat regains speed with about this time constant; only tails rest on it
RECOVERING_S = 22  # from here on, speed closes on its settled value at that rate
VANE_LAG_S = 12  # after the bow has stopped, a damped masthead reads falsely for this long
SETTLED_S = 60.0  # this long after a turn, the entry to the next shows the boat's form
DRAWING_DEG = 30.0  # from this far off the wind the sails push the boat sideways in full
MOST_SLIP = 2.5  # leeway goes as the inverse square of speed, up to this many times the usual


@dataclass(frozen=True, slots=True)
class Manoeuvre:
    kind: Kind
    start_s: float
    onto: Literal["port", "starboard"]
    clean: bool  # from one settled beat or run to the next: only then does its loss teach
    rounding: bool  # on to another point of sail
    loss_s: float | None  # None if it cannot be told; 0 if the wind gave back all that it lost
    loss_m: float | None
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


class Second(NamedTuple):
    """One row of a turn's record. NaN is unknown."""

    t_s: float
    twa_deg: float
    heading_deg: float
    stw_kn: float
    tws_kn: float  # lagged, as the boat's speed answers to it
    leeway_deg: float
    ground_north_kn: float
    ground_east_kn: float


class _Loss(NamedTuple):
    time_s: float
    at_kn: float  # the speed that turns it into distance


class TurnRecord:
    """The record around a crossing of the wind, one value a second, with the crossing at 0."""

    def __init__(self, rows: Array, crossed_s: float, before: TurnRecord | None = None) -> None:
        """`rows` are of `Second`, and `before` is the last turn, once measured."""
        self._settled = before is None or crossed_s - before._crossed_s >= SETTLED_S
        self._carried_form: float | None = None if before is None else before._form
        self._form: float | None = None
        self._leeway_deg = float(np.median(np.abs(rows[:, 5])))
        self._crossed_s: float = crossed_s
        times_s = rows[:, 0] - crossed_s
        t_s = self._t_s = np.arange(max(ENTRY_S[0], np.ceil(times_s[0])), times_s[-1] + 0.5)
        twa_deg = np.unwrap(rows[:, 1], period=360)
        bow_deg = -twa_deg if np.isnan(rows[:, 2]).any() else np.unwrap(rows[:, 2], period=360)
        twa_deg, self._bow_deg, self._stw_kn, self._tws_kn = (
            np.interp(t_s, times_s, column) for column in (twa_deg, bow_deg, *rows[:, 3:5].T)
        )
        self._twa_deg = wrap180(twa_deg)
        self._ground_kn = [np.interp(t_s, times_s, column) for column in rows[:, 6:].T]
        self._has_ground = bool(np.isfinite(rows[:, [2, 6, 7]]).all())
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
        whole = t_s[0] <= ENTRY_S[1] - 5 and t_s[-1] >= EXIT_S[0] + 5
        along_wind = self._made_good_loss(polar_kn, round_share, start, end)
        lost = along_wind or (self._dip_loss(start, counted) if whole else None)
        in_deg, out_deg = self._ends(self._off_axis_deg)
        curve_s = np.arange(t_s[start] + CURVE_FROM_S, t_s[-1] + 1)
        return Manoeuvre(
            kind=self._kind,
            start_s=self._crossed_s + float(t_s[start]),
            onto="starboard" if np.median(self._twa_deg[t_s > 0]) > 0 else "port",
            clean=bool(along_wind and whole and self._settled),
            rounding=abs(in_deg - out_deg) > ROUNDING_DEG,
            loss_s=None if lost is None else max(lost.time_s, 0.0),
            loss_m=None if lost is None else max(lost.time_s, 0.0) * lost.at_kn * KNOT_MS,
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

    def _made_good_loss(
        self, polar_kn: PolarSpeed, round_share: Array, start: int, end: int
    ) -> _Loss | None:
        """The loss of VMG; None unless that was the aim throughout, and the form is known."""
        t_s, (in_deg, out_deg) = self._t_s, self._ends(self._off_axis_deg)
        held_deg = (in_deg + out_deg) / 2
        angle_deg = self._sailed_deg(held_deg, round_share, start, end)
        if (
            max(in_deg, out_deg) > OFF_AXIS_DEG
            or max(abs(in_deg - out_deg), np.ptp(angle_deg[self._exit]) / 2) > SAME_ANGLE_DEG
        ):
            return None
        gusts_kn = np.ones(len(t_s))
        if not np.isnan(self._tws_kn).any():
            twa_deg = max(held_deg, 40.0) if self._kind == "tack" else 180 - held_deg
            gusts_kn = np.maximum(polar_kn(self._tws_kn, twa_deg), 0.1)
        form = self._stw_kn / gusts_kn
        if (usual := self._usual_form(form, start)) is None:
            return None
        self._form, pace = float(usual[-1]), form / usual

        leeway_deg = self._leeway_deg if self._kind == "tack" else 0.0
        slip_deg = leeway_deg / np.maximum(pace**2, 1 / MOST_SLIP)
        slip_deg *= np.clip(angle_deg / DRAWING_DEG, 0, 1)  # none head to wind
        held = np.cos(np.radians(held_deg + leeway_deg))
        made_good = pace * np.cos(np.radians(angle_deg + slip_deg)) / held
        usual_kn = gusts_kn * usual * held
        if self._has_ground:
            made_good += self._unseen_kn(made_good * usual_kn, angle_deg, round_share) / usual_kn
        first, last = max(start - 2, 0), int(np.count_nonzero(t_s <= EXIT_S[0]))
        owed_s = RECOVERY_S * (1 - pace[max(last - 2, 0) : last + 2].mean())
        if not self._settled:
            owed_s -= RECOVERY_S * (1 - pace[max(first - 2, 0) : first + 2].mean())
        time_s = float((1 - made_good[first:last]).sum() + owed_s)
        return _Loss(time_s, float(usual_kn[first:last].mean()))

    def _sailed_deg(self, held_deg: float, round_share: Array, start: int, end: int) -> Array:
        """The angle off the wind's axis: by the compass, until a damped vane has caught up."""
        out_deg = self._ends(self._off_axis_deg)[1]
        angle_deg: Array = np.where(self._t_s < 0, 0, self._off_axis_deg - out_deg) + held_deg
        caught_up = min(end + VANE_LAG_S, len(angle_deg) - 3)
        then = slice(caught_up, caught_up + 5)
        round_deg = round_share * abs(np.subtract(*self._ends(self._bow_deg)))
        short_deg = round_deg[then].mean() - round_deg[end:caught_up]
        angle_deg[end:caught_up] = angle_deg[then].mean() - short_deg
        angle_deg[start:end] = np.abs(
            np.interp(round_share[start:end], (0, round_share[end]), (-held_deg, angle_deg[end]))
        )
        return angle_deg

    def _unseen_kn(self, vmg_kn: Array, angle_deg: Array, round_share: Array) -> Array:
        """VMG that the GPS saw and the log did not, less what it sees on each board: the tide."""
        from_deg, to_deg = self._ends(self._bow_deg)
        across = (round_share > 0.5) & (self._t_s >= ENTRY_S[1])
        axis = np.radians(self._bow_deg - np.sign(to_deg - from_deg) * (2 * across - 1) * angle_deg)
        north_kn, east_kn = self._ground_kn
        unseen_kn = north_kn * np.cos(axis) + east_kn * np.sin(axis) - vmg_kn
        before, after = (unseen_kn[board].mean() for board in (self._entry, self._exit))
        return np.asarray(unseen_kn - np.interp(round_share, (0, 1), (before, after)))

    def _usual_form(self, form: Array, start: int) -> Array | None:
        """Second by second, had the boat carried on. None if it never showed, or it changed."""
        t_s = self._t_s
        before = self._ends(form)[0] if self._settled else self._carried_form
        after = None
        if t_s[-1] >= EXIT_S[0] + 5:
            late = t_s >= RECOVERING_S
            rise_per_s, middle = np.polyfit(t_s[late] - t_s[late].mean(), form[late], 1)
            after = float(middle + RECOVERY_S * rise_per_s)
        known = [each for each in (before, after) if each is not None]
        if not known or min(known) <= max(SAME_FORM * max(known), 0.0):
            return None
        # A boat that comes out slow may owe that to the turn, so the exit has only half a say.
        return np.interp(t_s, (t_s[start], EXIT_S[0]), (known[0], sum(known) / len(known)))

    def _dip_loss(self, start: int, counted: NDArray[np.bool_]) -> _Loss:
        """Against speed that went evenly from the entry's to the exit's."""
        ends_s = self._t_s[start], self._t_s[self._exit][0]
        even_kn = np.interp(self._t_s, ends_s, self._ends(self._stw_kn))[counted]
        at_kn = max(float(even_kn.mean()), 0.1)
        return _Loss(float((even_kn - self._stw_kn[counted]).sum()) / at_kn, at_kn)
