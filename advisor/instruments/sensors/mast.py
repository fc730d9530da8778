"""Adds the angle of a rotating mast to the vane's, unless the instruments already have.

Nothing that is sent says which. So each tack votes: the right choice leaves the wind where it was.
"""

from __future__ import annotations

from advisor.common.units import wrap180
from advisor.instruments.corrections import add_headwind

LEAST_ROTATION_DEG = 8.0  # less is lost among real shifts
SETTLED_S, LONGEST_TURN_S = 12.0, 90.0
MOST_VOTES = 3


class RotatingMast:
    def __init__(self, configured: bool | None) -> None:
        self._configured = configured
        self.votes = 0  # for adding it
        self._side = 0.0
        self._side_since_s = 0.0
        # When, on which side, and the wind's direction with the rotation added and without.
        self._board: tuple[float, float, float, float] | None = None

    @property
    def is_added(self) -> bool:
        return self.votes >= 0 if self._configured is None else self._configured

    def awa_deg(
        self,
        t_s: float,
        vane: tuple[float, float],
        rotation_deg: float,
        heading_deg: float,
        speed_kn: float,
    ) -> float:
        """The wind off the bow, from the vane's angle and speed."""
        side = 0.0 if abs(rotation_deg) < LEAST_ROTATION_DEG else rotation_deg / abs(rotation_deg)
        if side != self._side:
            self._side, self._side_since_s = side, t_s
        elif side and t_s - self._side_since_s >= SETTLED_S:
            added_deg, plain_deg = (
                heading_deg + float(add_headwind(vane[0] + extra_deg, vane[1], -speed_kn)[0])
                for extra_deg in (rotation_deg, 0.0)
            )
            self._vote(t_s, added_deg, plain_deg)
        return vane[0] + self.is_added * rotation_deg

    def _vote(self, t_s: float, added_deg: float, plain_deg: float) -> None:
        last, self._board = self._board, (t_s, self._side, added_deg, plain_deg)
        if last is None or last[1] == self._side or t_s - last[0] > LONGEST_TURN_S:
            return
        gain_deg = abs(wrap180(plain_deg - last[3])) - abs(wrap180(added_deg - last[2]))
        if abs(gain_deg) > LEAST_ROTATION_DEG:
            self.votes += 1 if gain_deg > 0 else -1
            self.votes = min(max(self.votes, -MOST_VOTES), MOST_VOTES)
