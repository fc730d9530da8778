"""The verdict on each tack and gybe while it is fresh: its loss, its rank, and what differed.

It is the measure of `manoeuvres`, taken before the boat is quite back to speed. That measure takes
the record's last angle for the settled one, so the ground given up by coming out low is added here.
What she has yet to lose is estimated, so the `manoeuvre` topic's later figure can differ a little.
"""

from __future__ import annotations

from collections import deque
from math import cos, log, nan, radians, tan
from statistics import fmean
from typing import NamedTuple

import numpy as np

from advisor.common.units import KNOT_MS
from advisor.instruments import BoatState
from advisor.manoeuvres.measure import (
    CURVE_FROM_S,
    OFF_AXIS_DEG,
    RECOVERY_S,
    Manoeuvre,
)
from advisor.manoeuvres.side import Kind
from advisor.manoeuvres.watch import ManoeuvreWatch
from advisor.messages import number
from advisor.messages.practice import TurnPayload
from advisor.polar import Polar
from advisor.polar.learning.gate import SPEED_LAG_S

RECORD_S = 15  # after the wind crosses
# Seconds from that crossing: the angle held before, the exit, and how long the exit is held.
ENTRY_S, EXIT_S, OUT_FOR_S = (-16, -6), (9, RECORD_S), 12.0
USUAL_TURNS = 3.0  # the usual angle on a tack is the mean of about this many entries
NEW_LEG_DEG = 20.0  # an exit this far from the usual angle was meant
KEPT = 300
DAY_S = 12 * 3600.0  # an older turn belongs to another day's sailing
AT_SPEED = 0.92  # of the entry speed
AS_GOOD_LENGTHS = 0.15
# Two turns that were sailed alike differ by about this much.
RATE_SHARE, EXIT_DEG, TO_SPEED_S = 0.2, 5.0, 4.0


class ScoredTurn(NamedTuple):
    unix_s: float | None  # None with no GPS time
    kind: Kind
    loss_lengths: float
    turn_rate_deg_s: float
    exit_low_deg: float  # further off the wind than usual
    to_speed_s: float


class TurnCoach:
    def __init__(self, length_m: float) -> None:
        self.today: deque[ScoredTurn] = deque(maxlen=KEPT)
        self.length_m = length_m
        self._watch = ManoeuvreWatch(record_s=RECORD_S)
        self._tws_kn = nan
        self._angles: deque[tuple[float, float]] = deque(maxlen=60)  # time, and angle off the wind
        self._usual_deg: dict[tuple[Kind, bool], float] = {}  # by tack, as a vane reads unevenly

    def observe(self, boat: BoatState, polar: Polar) -> TurnPayload | None:
        """Takes each second, and gives a verdict about 20 s after the wind has crossed."""
        if boat.tws_kn is not None:
            lagged_kn = self._tws_kn + (boat.tws_kn - self._tws_kn) / SPEED_LAG_S
            self._tws_kn = lagged_kn if lagged_kn >= 0 else boat.tws_kn
        found = self._watch.observe(boat, self._tws_kn, polar.speed_kn)
        if boat.twa_deg is not None:
            self._angles.append((boat.t_s, abs(boat.twa_deg)))
        if found is None or found.loss_s is None or found.rounding or boat.activity != "sailing":
            return None
        if (angles := self._angles_deg(found, boat.wind_from_tacks)) is None:
            return None
        usual_deg, low_deg = angles
        usual = radians(usual_deg)
        loss_s = max(found.loss_s + OUT_FOR_S * tan(usual) * radians(low_deg), 0.0)
        turn = ScoredTurn(
            None if boat.utc is None else boat.utc.timestamp(),
            found.kind,
            loss_s * found.entry_speed_kn * KNOT_MS * abs(cos(usual)) / self.length_m,
            found.turn_rate_deg_s,
            low_deg,
            _to_speed_s(found),
        )
        others = [each for each in self.today if each.kind == turn.kind and _same_day(each, turn)]
        if loss_s > 0:  # a free turn was helped by the wind, and is no model for the rest
            self.today.append(turn)
        differed, advice = _against(turn, min(others, key=lambda t: t.loss_lengths, default=None))
        return {
            "kind": turn.kind,
            "age_s": number(boat.t_s - found.start_s),
            "loss_lengths": number(turn.loss_lengths),
            "loss_s": number(loss_s),
            "rank": 1 + sum(other.loss_lengths < turn.loss_lengths for other in others),
            "of": 1 + len(others),
            "turn_rate_deg_s": number(turn.turn_rate_deg_s),
            "exit_low_deg": number(turn.exit_low_deg, 0),
            "to_speed_s": number(turn.to_speed_s, 0),
            "differed": differed,
            "advice": advice,
        }

    def _angles_deg(self, turn: Manoeuvre, by_compass: bool) -> tuple[float, float] | None:
        """The usual angle on the new tack, and how much lower she came out. None on a reach."""
        crossed_s = turn.start_s + turn.turn_deg / max(turn.turn_rate_deg_s, 1.0) / 2
        entry, out = (
            [deg for t_s, deg in self._angles if first_s <= t_s - crossed_s <= last_s]
            for first_s, last_s in (ENTRY_S, EXIT_S)
        )
        if not entry or not out or abs(90 - fmean(entry)) < 90 - OFF_AXIS_DEG:
            return None
        entry_deg, starboard = fmean(entry), turn.onto == "starboard"
        before_deg = self._usual_deg.get((turn.kind, not starboard), entry_deg)
        self._usual_deg[turn.kind, not starboard] = (
            before_deg + (entry_deg - before_deg) / USUAL_TURNS
        )
        if (usual_deg := self._usual_deg.get((turn.kind, starboard))) is None:
            return entry_deg, 0.0
        out_deg = fmean(out)
        if by_compass:  # the wind is read off the heading, so only the angle turned can tell
            turned_deg = turn.turn_deg if turn.kind == "tack" else 360 - turn.turn_deg
            out_deg = turned_deg - entry_deg
        return (usual_deg, out_deg - usual_deg) if abs(out_deg - usual_deg) < NEW_LEG_DEG else None


def _same_day(earlier: ScoredTurn, turn: ScoredTurn) -> bool:
    if earlier.unix_s is None or turn.unix_s is None:
        return earlier.unix_s == turn.unix_s
    return abs(turn.unix_s - earlier.unix_s) < DAY_S


def _to_speed_s(turn: Manoeuvre) -> float:
    """From the helm going over. If the record ends first, the recovery is extrapolated."""
    speeds_kn = np.convolve(turn.speed_curve_kn, np.ones(3) / 3, "valid")[-CURVE_FROM_S - 1 :]
    missing = 1 - speeds_kn / max(turn.entry_speed_kn, 0.1)
    slowest = int(missing.argmax())
    back = np.flatnonzero(missing[slowest:] <= 1 - AT_SPEED)
    if len(back):
        return float(slowest + back[0])
    return len(missing) - 1 + RECOVERY_S * log(float(missing[-1]) / (1 - AT_SPEED))


def _against(turn: ScoredTurn, best: ScoredTurn | None) -> tuple[str | None, str]:
    """The one thing that differed most from the best, and that in the crew's words."""
    if not turn.loss_lengths:
        return None, "the wind gave it all back"
    if best is None:
        return None, "the first today"
    if turn.loss_lengths <= best.loss_lengths:
        return None, "the best today"
    rate = turn.turn_rate_deg_s / max(best.turn_rate_deg_s, 0.1)
    lower_deg, later_s = turn.exit_low_deg - best.exit_low_deg, turn.to_speed_s - best.to_speed_s
    way = "lower" if lower_deg > 0 else "higher"
    causes = [
        (
            abs(rate - 1) / RATE_SHARE,
            "turn_rate",
            f"turned {abs(rate - 1):.0%} {'faster' if rate > 1 else 'slower'} than your best",
        ),
        (
            abs(lower_deg) / EXIT_DEG,
            "exit_angle",
            f"came out {abs(lower_deg):.0f}° {way} than your best",
        ),
    ]
    size, differed, advice = max(causes)
    if turn.loss_lengths - best.loss_lengths < AS_GOOD_LENGTHS:
        return None, "as good as your best"
    if size >= 1:  # a slow build follows from either, so it is named only when it stands alone
        return differed, advice
    if later_s >= TO_SPEED_S:
        return "time_to_speed", f"{later_s:.0f} s slower back to speed than your best"
    return None, "sailed much like your best"
