"""The winds that have lately blown. A step in the masthead to one like them is no fault."""

from __future__ import annotations

from collections import deque
from math import isnan

from advisor.instruments.crosscheck.faults import Sensor
from advisor.instruments.crosscheck.signs import JUMP_DEG
from advisor.instruments.crosscheck.snapshot import LEAST_KN, turn_deg

WINDS, GUSTS = 20, 200  # references: about one minute of steady sailing, and about ten
BEYOND_GUSTS = 0.4  # of the range of those wind speeds: the next gust or lull may go this far out
GUST_SHIFT_DEG = 30.0  # a gust or a lull brings no greater shift; cups that have stopped do


class RecentWinds:
    def __init__(self) -> None:
        self._winds_kn: deque[complex] = deque(maxlen=GUSTS)

    def add(self, wind_kn: complex) -> None:
        if not isnan(wind_kn.real):
            self._winds_kn.append(wind_kn)

    def explain(self, sensor: Sensor, wind_kn: complex) -> bool:
        """Whether a step in that sensor, to this true wind, may be the wind's own."""
        if sensor == "masthead":
            return self._is_usual(wind_kn)
        return sensor == "cups" and self._may_be_a_gust(wind_kn)

    def _is_usual(self, wind_kn: complex) -> bool:
        """Whether this is the wind of the last minute, so that only the reference was odd."""
        winds_kn = list(self._winds_kn)[-WINDS:]
        near = sum(abs(turn_deg(old_kn, wind_kn)) < JUMP_DEG / 2 for old_kn in winds_kn)
        return 2 * near > len(winds_kn)

    def _may_be_a_gust(self, wind_kn: complex) -> bool:
        """Real gusts can come at a stroke, with a shift that hides their effect on the vane."""
        if not self._winds_kn or abs(turn_deg(self._winds_kn[-1], wind_kn)) > GUST_SHIFT_DEG:
            return False
        tws_kn, speeds_kn = abs(wind_kn), [abs(old_kn) for old_kn in self._winds_kn]
        lull_kn, gust_kn = min(speeds_kn), max(speeds_kn)
        beyond: float = (gust_kn / max(lull_kn, LEAST_KN)) ** BEYOND_GUSTS
        return lull_kn < tws_kn * beyond and tws_kn < gust_kn * beyond
