"""Finds mark roundings from the wind angle alone, with no course to go by.

The boat is either beating or off the wind, and a change that lasts is a rounding. It is placed
where the boat left the last leg's heading, since an offset leg or a late hoist often comes between
the mark and the new point of sail. A gybe between two reaches is a wing mark.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from math import cos, radians
from typing import Literal

from advisor.common.geo import Position
from advisor.common.units import wrap180
from advisor.config.course import Side
from advisor.instruments import BoatState

BEATING_DEG, OFF_WIND_DEG = 65.0, 95.0  # between these the point of sail is in doubt
CONFIRM_S = 25.0  # longer than a duck, a luff or a penalty turn
PLAIN_BEAT_DEG, PLAIN_RUN_DEG = 58.0, 105.0  # within these the boat is sailing her leg
STEP_M, CLIMBING_DEG = 10.0, 72.0  # each step of a beat is this near the wind, over the ground
SETTLED_S = 60  # longer than an offset leg
PLAIN_SHARE = 0.75  # of a leg that is raced
JUDGED_S = 420  # the end of a leg, which leaves out any milling about before a start
SAME_HEADING_DEG = 35.0  # a boat that has overstood reaches on to the mark within this
LEG_M, LEG_S, LONG_LEG_M = 250.0, 120.0, 600.0  # a leg: this far and this long, or much further
REACH_DEG = 125.0  # deeper than this, a gybe is only a gybe

Kind = Literal["windward", "wing", "leeward"]


@dataclass(frozen=True, slots=True)
class Rounding:
    kind: Kind
    place: Position
    side: Side
    ends_leg: bool  # what came before was long enough for a leg, and was sailed like one
    aimless: bool = False  # it took as long as a leg, but was not sailed like one


@dataclass(slots=True)
class _Reach:
    """Sailing off the wind on one tack."""

    starboard: bool
    began: Position
    seconds: int = 0
    angle_sum_deg: float = 0.0

    def lasted(self, seconds: float) -> bool:
        return (
            self.seconds >= seconds
            and PLAIN_RUN_DEG < self.angle_sum_deg / self.seconds < REACH_DEG
        )


class Roundings:
    def __init__(self) -> None:
        self.beating: bool | None = None
        self._began = self._left = BoatState(0.0)  # the leg's first moment, and its last so far
        self._plain_deg = self._board_deg = self._heading_deg = 0.0
        self._twd_deg = 0.0  # the mean
        self._turned_deg = 0.0  # just after `_left`, positive to starboard
        self._on_heading = False
        self._other_s = self._since_left_s = self._plain_s = 0
        self._plain: deque[bool] = deque(maxlen=2 * JUDGED_S)
        self._reach: _Reach | None = None
        self._after_reach = False

    def observe(self, boat: BoatState) -> Rounding | None:
        """Takes the boat's state, once a second."""
        if boat.position is None or boat.twa_deg is None or boat.heading_deg is None:
            return None
        angle_deg = abs(boat.twa_deg)
        if self.beating is None:
            self._begin(boat, boat, angle_deg < 90)
            self._twd_deg = boat.heading_deg + boat.twa_deg
        self._twd_deg += wrap180(boat.heading_deg + boat.twa_deg - self._twd_deg) / LEG_S
        self._follow_heading(boat, angle_deg, boat.heading_deg)
        other = angle_deg > OFF_WIND_DEG if self.beating else angle_deg < BEATING_DEG
        self._other_s = self._other_s + 1 if other else max(self._other_s - 2, 0)
        if self._other_s < CONFIRM_S:
            return None if self.beating else self._wing(boat.position, boat.twa_deg)
        rounding = self._rounding()
        self._begin(self._left, boat, not self.beating)
        return rounding

    def _begin(self, at: BoatState, now: BoatState, beating: bool) -> None:
        self.beating, self._began, self._left = beating, at, now
        self._other_s, self._reach, self._after_reach = 0, None, False
        self._plain.clear()
        self._on_heading = False
        self._since_left_s = 0

    def _follow_heading(self, boat: BoatState, angle_deg: float, heading_deg: float) -> None:
        if self._since_left_s < CONFIRM_S:
            self._turned_deg += wrap180(heading_deg - self._heading_deg)
        self._heading_deg = heading_deg
        plain = angle_deg < PLAIN_BEAT_DEG if self.beating else angle_deg > PLAIN_RUN_DEG
        if plain:
            self._plain_deg, self._on_heading = heading_deg, True
        elif abs(wrap180(heading_deg - self._plain_deg)) > SAME_HEADING_DEG:
            self._on_heading = False
        settled = self._is_settled(heading_deg, plain)
        self._plain.append(plain or settled)
        self._since_left_s += 1
        if self.beating:
            on_leg = settled or (self._on_heading and self._has_climbed(boat))
        else:
            on_leg = self._on_heading or angle_deg > (BEATING_DEG + OFF_WIND_DEG) / 2
        if on_leg:
            self._left, self._turned_deg, self._since_left_s = boat, 0.0, 0

    def _is_settled(self, heading_deg: float, plain: bool) -> bool:
        """Whether the boat is still on a board that she has sailed properly for some time."""
        off_deg = wrap180(heading_deg - self._board_deg)
        if abs(off_deg) > SAME_HEADING_DEG:
            self._board_deg, self._plain_s = heading_deg, 0
        else:
            self._board_deg += off_deg / SETTLED_S
            self._plain_s += plain
        return self._plain_s >= SETTLED_S

    def _has_climbed(self, boat: BoatState) -> bool:
        """Whether the boat has made ground to windward, which on an offset leg she does not."""
        if self._left.position is None or boat.position is None:
            return True
        bearing_deg, range_m = self._left.position.bearing_range(boat.position)
        return range_m > STEP_M and abs(wrap180(bearing_deg - self._twd_deg)) < CLIMBING_DEG

    def _rounding(self) -> Rounding | None:
        began, place = self._began.position, self._left.position
        if began is None or place is None:
            return None
        bearing_deg, made_m = began.bearing_range(place)
        if self.beating:
            made_m *= cos(radians(bearing_deg - self._twd_deg))
        took_s = self._left.t_s - self._began.t_s
        long = made_m > LONG_LEG_M or (made_m > LEG_M and took_s > LEG_S)
        plain = list(self._plain)[: len(self._plain) - self._since_left_s][-JUDGED_S:]
        raced = sum(plain) > PLAIN_SHARE * len(plain)
        side: Side = "starboard" if self._turned_deg > 0 else "port"
        kind: Kind = "windward" if self.beating else "leeward"
        return Rounding(kind, place, side, long and raced, took_s > LEG_S and not raced)

    def _wing(self, here: Position, twa_deg: float) -> Rounding | None:
        reach = self._reach
        if reach is None or reach.starboard != (twa_deg > 0):
            self._after_reach = reach is not None and reach.lasted(LEG_S)
            reach = self._reach = _Reach(twa_deg > 0, here)
        reach.seconds += 1
        reach.angle_sum_deg += abs(twa_deg)
        if abs(twa_deg) < BEATING_DEG:
            self._after_reach = False
        if not (self._after_reach and reach.seconds == 2 * CONFIRM_S and reach.lasted(0)):
            return None
        return Rounding("wing", reach.began, "starboard" if reach.starboard else "port", True)
