"""The watch notices each tack and gybe, by the wind settling on the other side."""

from __future__ import annotations

from collections import deque
from math import cos, nan, radians, sin
from typing import Protocol

import numpy as np

from advisor.manoeuvres.measure import EXIT_S, Manoeuvre, PolarSpeed, Second, TurnRecord
from advisor.manoeuvres.side import SideTracker

KEPT_S = 120
MAX_GAP_S = 10.0
HELD_S = 12  # the wind stays on the new side this long, or it was only a luff or a roll
CLEAR_S = 3  # this near a crossing, the record belongs to that turn and no other
LEAD_S = 5  # and the next turn may have begun this long before it shows


class Underway(Protocol):
    """What the watch needs of the boat's state."""

    @property
    def t_s(self) -> float: ...
    @property
    def twa_deg(self) -> float | None: ...
    @property
    def tws_kn(self) -> float | None: ...
    @property
    def stw_kn(self) -> float | None: ...
    @property
    def heading_deg(self) -> float | None: ...
    @property
    def turning(self) -> bool: ...
    @property
    def leeway_deg(self) -> float: ...
    @property
    def sog_kn(self) -> float | None: ...
    @property
    def cog_deg(self) -> float | None: ...
    @property
    def heading_from_gps(self) -> bool: ...


class ManoeuvreWatch:
    def __init__(self, record_s: float = EXIT_S[1]) -> None:
        """Measures `record_s` past the crossing. A shorter record is sooner and less sure."""
        self._record_s = record_s
        self._rows: deque[Second] = deque(maxlen=KEPT_S)
        self._sides, self._settled_side = SideTracker(), 0
        self._crossed_s = -np.inf
        self._pending_s: float | None = None
        self._last: TurnRecord | None = None

    def observe(
        self, state: Underway, lagged_tws_kn: float, polar_kn: PolarSpeed
    ) -> Manoeuvre | None:
        """A manoeuvre once the boat has recovered from it, or has begun the next."""
        if state.twa_deg is None or state.stw_kn is None:
            return None
        if self._rows and not 0 <= state.t_s - self._rows[-1][0] <= MAX_GAP_S:
            self._rows.clear()
            self._last = None
            self._sides, self._settled_side, self._pending_s = SideTracker(), 0, None
        heading_deg = nan if state.heading_deg is None else state.heading_deg
        tws_kn = nan if state.tws_kn is None else lagged_tws_kn
        ground_kn = nan, nan
        if state.sog_kn is not None and state.cog_deg is not None and not state.heading_from_gps:
            course = radians(state.cog_deg)
            ground_kn = state.sog_kn * cos(course), state.sog_kn * sin(course)
        water = state.twa_deg, heading_deg, state.stw_kn, tws_kn, state.leeway_deg
        self._rows.append(Second(state.t_s, *water, *ground_kn))
        crossed_s = self._settled_crossing_s(state)
        found = None
        steady = self._sides.side == self._settled_side and not state.turning
        if self._pending_s is not None and (
            crossed_s is not None
            or (steady and state.t_s >= self._pending_s + self._record_s + LEAD_S)
        ):
            until_s = min(
                (state.t_s if crossed_s is None else crossed_s) - LEAD_S,
                self._pending_s + self._record_s,
            )
            found = self._measure(self._pending_s, until_s, polar_kn)
            self._crossed_s, self._pending_s = self._pending_s, None
        if crossed_s is not None:
            self._pending_s = crossed_s
        return found

    def _measure(self, crossed_s: float, until_s: float, polar_kn: PolarSpeed) -> Manoeuvre | None:
        rows = np.array(self._rows)
        rows = rows[(rows[:, 0] > self._crossed_s + CLEAR_S) & (rows[:, 0] <= until_s)]
        if not len(rows) or min(crossed_s - rows[0, 0], rows[-1, 0] - crossed_s) < 2 * CLEAR_S:
            return None
        self._last = TurnRecord(rows, crossed_s, self._last)
        return self._last.measure(polar_kn)

    def _settled_crossing_s(self, state: Underway) -> float | None:
        """When the wind crossed, at the moment that the new side is certain."""
        sides = self._sides
        sides.observe(state.t_s, state.twa_deg, state.turning)
        if sides.side == self._settled_side or sides.held_s(state.t_s) < HELD_S:
            return None
        was, self._settled_side = self._settled_side, sides.side
        return sides.crossed_s if was else None
