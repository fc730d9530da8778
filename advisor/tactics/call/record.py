"""The day's record: each call on a shift, scored once the wind has shown what it did.

A call claims a gain over standing on, by the forecast. Each degree by which the next minute's wind
fell short of that forecast takes a known number of seconds off it, whether or not the crew turned.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from math import isnan, radians, sqrt, tan

import numpy as np

from advisor.instruments import WindTrack
from advisor.messages import number
from advisor.messages.tactics import RecordPayload
from advisor.tactics.router.lattice import STAGE_S
from advisor.tactics.router.plan import Plan
from advisor.wind import Forecast
from advisor.wind.series import Totals

JUDGED_S = 60  # of wind, from when the crew could have turned
ANCHOR_S = 60  # directions count from the mean of the minute before, so calibration is no error
RECENT_CALLS = 20  # set the margin
LUCK_S = 34.0  # twice the scatter of one call's result: a shortfall within it says nothing
PRIOR_CALLS = 4
MOST_SHORTFALL_S = 19.0
NEW_DAY_S = 6 * 3600.0  # with no call for this long, the record starts again


@dataclass(slots=True)
class _Call:
    t_s: float
    delay_s: int
    claimed_s: float
    expected_deg: float  # over JUDGED_S, from the anchor
    s_per_deg: float  # what a veer adds to the gain


class Record:
    def __init__(self) -> None:
        self._waiting: deque[_Call] = deque(maxlen=8)
        self._shortfalls_s: deque[float] = deque(maxlen=RECENT_CALLS)
        self._start_day(0.0)

    @property
    def extra_margin_s(self) -> float:
        """Per stage: what recent calls fell short by, beyond bad luck."""
        count = len(self._shortfalls_s)
        shortfall_s = (sum(self._shortfalls_s) - LUCK_S * sqrt(count)) / (count + PRIOR_CALLS)
        return min(max(shortfall_s, 0.0), MOST_SHORTFALL_S) * STAGE_S / JUDGED_S

    def enter(self, gain_s: float, plan: Plan, forecast: Forecast, track: WindTrack) -> None:
        delay_s = round(plan.reaction_s)
        ahead_s = delay_s + np.arange(JUDGED_S)
        expected_deg = float(np.interp(ahead_s, forecast.horizon_s, forecast.twd_deg).mean())
        expected_deg -= Totals(track.twd_deg[-ANCHOR_S:]).mean(ANCHOR_S - 1, ANCHOR_S)
        s_per_deg = 2 * JUDGED_S * radians(1) * tan(radians(plan.sailing.half_angle_deg))
        self._waiting.append(
            _Call(track.t_s, delay_s, gain_s, expected_deg, plan.board * s_per_deg)
        )
        self._called_s = track.t_s

    def score(self, track: WindTrack) -> None:
        if self._calls and track.t_s - self._called_s > NEW_DAY_S:
            self._start_day(track.t_s)
        if not self._waiting:
            return
        call = self._waiting[0]
        age_s = round(track.t_s - call.t_s)
        if age_s < call.delay_s + JUDGED_S:
            return
        self._waiting.popleft()
        totals = Totals(track.twd_deg[-age_s - ANCHOR_S :])
        blew_deg = totals.mean(age_s - call.delay_s, JUDGED_S)
        blew_deg -= totals.mean(age_s + ANCHOR_S - 1, ANCHOR_S)
        gained_s = call.claimed_s + call.s_per_deg * (blew_deg - call.expected_deg)
        if not isnan(gained_s):
            self._calls += 1
            self._right += gained_s > 0
            self._claimed_s += call.claimed_s
            self._gained_s += gained_s
            self._shortfalls_s.append(call.claimed_s - gained_s)

    def payload(self, reaction_s: float, helm_lag_s: float) -> RecordPayload:
        return {
            "calls": self._calls,
            "right": self._right,
            "claimed_s": number(self._claimed_s),
            "gained_s": number(self._gained_s),
            "warier": self.extra_margin_s > 0,
            "reaction_s": number(reaction_s),
            "helm_lag_s": number(helm_lag_s),
        }

    def _start_day(self, t_s: float) -> None:
        self._calls = self._right = 0
        self._claimed_s = self._gained_s = 0.0
        self._called_s = t_s
        self._shortfalls_s.clear()
