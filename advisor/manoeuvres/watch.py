"""Notices each tack and gybe, by the wind settling on the other side."""

from __future__ import annotations

from collections import deque
from typing import Protocol

import numpy as np

from advisor.manoeuvres.measure import EXIT_S, Manoeuvre, PolarSpeed, TurnRecord

KEPT_S = 120
MAX_GAP_S = 10.0
SIDE_DEG = (12.0, 174.0)  # outside these the vane does not show which side the wind is on
HELD_S = 12  # the wind stays on the new side this long, or it was only a luff or a roll
CLEAR_S = 3  # this near a crossing, the record belongs to that turn and no other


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


class ManoeuvreWatch:
    def __init__(self) -> None:
        self._rows: deque[tuple[float, ...]] = deque(maxlen=KEPT_S)
        self._side = 0
        self._on_side_s = self._crossed_s = -np.inf
        self._off_side_s: float | None = None
        self._pending_s: float | None = None

    def observe(
        self, state: Underway, felt_tws_kn: float, polar_kn: PolarSpeed
    ) -> Manoeuvre | None:
        """A manoeuvre once the boat has recovered from it, or has begun the next."""
        if state.twa_deg is None or state.stw_kn is None:
            return None
        if self._rows and not 0 <= state.t_s - self._rows[-1][0] <= MAX_GAP_S:
            self._rows.clear()
            self._side, self._off_side_s, self._pending_s = 0, None, None
        heading_deg = np.nan if state.heading_deg is None else state.heading_deg
        tws_kn = np.nan if state.tws_kn is None else felt_tws_kn
        self._rows.append((state.t_s, state.twa_deg, heading_deg, state.stw_kn, tws_kn))
        crossed_s = self._follow_side(state.t_s, state.twa_deg)
        found = None
        if self._pending_s is not None and (
            crossed_s is not None or state.t_s >= self._pending_s + EXIT_S[1]
        ):
            until_s = state.t_s if crossed_s is None else crossed_s - CLEAR_S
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
        return TurnRecord(rows, crossed_s).measure(polar_kn)

    def _follow_side(self, t_s: float, twa_deg: float) -> float | None:
        """When the wind crossed, at the moment that the new side is certain."""
        if not SIDE_DEG[0] <= abs(twa_deg) <= SIDE_DEG[1]:
            return None
        side = 1 if twa_deg > 0 else -1
        if self._side in (0, side):
            self._side, self._on_side_s, self._off_side_s = side, t_s, None
        elif self._off_side_s is None:
            self._off_side_s = t_s
        elif t_s - self._off_side_s >= HELD_S:
            crossed_s = max((self._on_side_s + self._off_side_s) / 2, self._off_side_s - MAX_GAP_S)
            self._side, self._on_side_s, self._off_side_s = side, t_s, None
            return crossed_s
        return None
