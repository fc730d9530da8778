"""A dinghy's wind track, kept so that a newly learnt tacking angle is no shift."""

from __future__ import annotations

from math import floor, nan

import numpy as np

from advisor.instruments import WindTrack
from advisor.instruments.truewind.published import SPAN_S

# A direction that is only remembered is needed for a forecast to be made at all. Kept any longer,
# it would pass for a steady wind.
REMEMBERED_S = 60


class History:
    def __init__(self) -> None:
        # Rows: the direction at the polar's tacking angle, the side, and the speed.
        self._table = np.full((3, SPAN_S), nan)
        self._remembered = np.zeros(SPAN_S, dtype=bool)
        self._t_s: float | None = None
        self._length = 0

    def add(self, t_s: float, twd_deg: float, side: int, tws_kn: float, remembered: bool) -> None:
        """Records this second. A direction that is unknown is NaN."""
        steps = min(1 if self._t_s is None else floor(t_s) - floor(self._t_s), SPAN_S)
        self._t_s, self._length = t_s, min(self._length + steps, SPAN_S)
        if steps > 0:
            self._table[:, :-steps] = self._table[:, steps:]
            self._remembered[:-steps] = self._remembered[steps:]
            self._table[:, -steps:] = nan
        self._table[:, -1], self._remembered[-1] = (twd_deg, side, tws_kn), remembered
        old = slice(-REMEMBERED_S - steps, -REMEMBERED_S)
        self._table[0, old][self._remembered[old]] = nan

    def track(self, wider_deg: float, compass_error_deg: float) -> WindTrack:
        twd_deg, side, tws_kn = self._table[:, SPAN_S - self._length :]
        twd_deg = twd_deg + side * wider_deg + compass_error_deg
        return WindTrack(self._t_s or 0.0, twd_deg, tws_kn.copy())
