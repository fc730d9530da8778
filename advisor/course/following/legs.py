"""Follows the boat round a laid course, also where a buoy is not where the course says."""

from __future__ import annotations

from math import inf

from advisor.common.geo import Position
from advisor.common.units import wrap180
from advisor.course.card import RACE_ENDED, Card
from advisor.course.crew.editing import with_mark_moved
from advisor.course.following.pursuit import LAID, Pursuit, is_sailing_for, is_working_for
from advisor.course.following.roundings import Rounding
from advisor.course.layout import Stretch
from advisor.course.marks import Gate, Mark
from advisor.course.passing import Passing
from advisor.instruments import BoatState

IN_PLACE_M = 50.0  # a rounding this near is the mark itself: GPS error, and a wide turn
APPROACH_M = 150.0  # a mark must have been sailed towards, to be rounded
# A rounding within a quarter of the leg, between these bounds, is believed at once.
NEAR_SHARE, NEAR_M = 0.25, (200.0, 500.0)
# One further off, as after a change of course, is believed once the new leg has lasted.
FAR_SHARE, FAR_M, FAR_S = 0.7, 2000.0, 45.0
LEFT_M = 120.0  # this much further off than she came, the boat has left the mark
UPWIND_LEG_DEG, DOWNWIND_LEG_DEG = 75.0, 60.0  # legs that a bear-away, and a round-up, can end


class _Approach:
    """The boat's track along one leg."""

    def __init__(self, stretch: Stretch, farthest_m: float = 0.0) -> None:
        self.stretch, self.mark = stretch, stretch.target.position
        self.passing, self.pursuit = Passing(), Pursuit(self.mark, LAID)
        self.began = stretch.previous
        self.farthest_m, self.nearest_m, self.range_m = farthest_m, inf, inf
        self.corner, self._detour_m = self.mark, 0.0

    @property
    def length_m(self) -> float:
        return 0.0 if self.began is None else self.began.bearing_range(self.mark)[1]

    @property
    def near_m(self) -> float:
        return min(max(NEAR_SHARE * self.length_m, NEAR_M[0]), NEAR_M[1])

    @property
    def came_near(self) -> bool:
        return self.nearest_m < min(self.near_m, self.farthest_m - APPROACH_M)

    def observe(self, here: Position) -> None:
        began = self.began = self.began or here
        self.range_m = here.bearing_range(self.mark)[1]
        if self.range_m > self.farthest_m:
            self.farthest_m, self.nearest_m, self._detour_m = self.range_m, inf, 0.0
        self.nearest_m = min(self.nearest_m, self.range_m)
        if self.range_m < self.near_m and (following := self.stretch.following) is not None:
            detour_m = began.bearing_range(here)[1] + here.bearing_range(following)[1]
            if detour_m > self._detour_m:
                self.corner, self._detour_m = here, detour_m

    def off_m(self, place: Position) -> float:
        return _nearest_buoy(self.stretch.target, place).bearing_range(place)[1]

    def could_end_with(self, rounding: Rounding, twd_deg: float) -> bool:
        off_m = self.off_m(rounding.place)
        if self.began is None or off_m > max(min(FAR_SHARE * self.length_m, FAR_M), self.near_m):
            return False
        off_wind_deg = abs(wrap180(self.began.bearing_range(self.mark)[0] - twd_deg))
        if rounding.kind == "windward":
            return off_wind_deg < UPWIND_LEG_DEG
        return off_wind_deg > DOWNWIND_LEG_DEG


class Legs:
    def __init__(self, card: Card) -> None:
        self._card = card
        self._leg = -1
        self._approach: _Approach | None = None
        self._passed: _Approach | None = None  # until its rounding has been seen
        self._unproven: tuple[Rounding, float] | None = None
        self._turned_away = False

    @property
    def swept_deg(self) -> float:
        approach = self._current()
        return 0.0 if approach is None else approach.passing.swept_deg

    @property
    def is_followed(self) -> bool:
        approach = self._current()
        return approach is not None and approach.pursuit.on

    @property
    def in_doubt(self) -> bool:
        """Whether the boat seems to be rounding a buoy that is not where the course has it."""
        return self._current() is not None and self._turned_away

    def wait(self) -> None:
        """Before the gun nothing is rounded."""
        self._approach, self._leg = None, -1

    def observe(self, boat: BoatState, here: Position, rounding: Rounding | None) -> None:
        approach = self._current()
        if rounding is not None:
            self._unproven = self._attribute(rounding, boat)
        if approach is None:
            return
        approach.observe(here)
        if boat.activity == "sailing":
            approach.pursuit.observe(boat, here)
        self._turned_away = self._is_turned_away(approach, boat, here)
        following = approach.stretch.following
        onward = following is None or is_sailing_for(boat, following)
        if approach.passing.has_passed(here, approach.stretch):
            self._advance(approach, None)
        elif onward and self._is_proven(approach, boat.t_s) and self._unproven:
            self._advance(approach, self._unproven[0].place)
            self._passed = None
        elif onward and _has_left(approach, boat, here):
            self._advance(approach, approach.corner)
        elif onward and following and self._card.setup.racing and not approach.pursuit.on:
            self._advance(approach, approach.mark)  # rounded unseen, as during a power cut
            self._passed = None

    def _current(self) -> _Approach | None:
        card, before = self._card, self._approach
        if (card.leg, card.stretch) != (self._leg, before and before.stretch):
            same_leg = card.leg == self._leg
            farthest_m = 0.0
            if same_leg and before and card.stretch and before.began:
                moved = before.stretch.target.name == card.stretch.target.name
                farthest_m = before.farthest_m * moved
            self._approach = _Approach(card.stretch, farthest_m) if card.stretch else None
            self._leg, self._turned_away = card.leg, False
            self._passed = self._unproven = None
        return self._approach

    def _attribute(self, rounding: Rounding, boat: BoatState) -> tuple[Rounding, float] | None:
        """Moves the mark just passed to the rounding, or else holds it for the next mark."""
        approach, passed, twd_deg = self._approach, self._passed, boat.twd_deg
        if twd_deg is None:
            return None
        self._passed = None
        if passed is not None and passed.could_end_with(rounding, twd_deg):
            self._move(passed, rounding.place, self._leg - 1, {})
        elif approach is not None and approach.could_end_with(rounding, twd_deg):
            approached = approach.nearest_m < approach.farthest_m - APPROACH_M
            return (rounding, boat.t_s) if approached else None
        return None

    def _is_proven(self, approach: _Approach, t_s: float) -> bool:
        if self._unproven is None:
            return False
        rounding, seen_s = self._unproven
        off_m = approach.off_m(rounding.place)
        if off_m <= approach.near_m:
            return True
        return rounding.ends_leg and bool(approach.stretch.following) and t_s - seen_s >= FAR_S

    def _is_turned_away(self, approach: _Approach, boat: BoatState, here: Position) -> bool:
        if is_sailing_for(boat, approach.mark) or is_working_for(approach.mark, boat, here):
            return False
        if (passed := self._passed) is not None:
            return IN_PLACE_M < passed.off_m(here) < NEAR_M[1]
        if is_working_for(approach.mark, boat, approach.began or here):
            return False  # she has overstood, but not turned
        return self._unproven is not None or (approach.came_near and approach.range_m > IN_PLACE_M)

    def _advance(self, approach: _Approach, place: Position | None) -> None:
        """`place` is where the boat is judged to have rounded, if not at the mark itself."""
        card, setup = self._card, self._card.setup
        fields: dict[str, object] = {"leg": card.leg + 1, "stale": False}
        fields |= {"racing": True, "race": setup.race + (card.leg == 0 and not setup.racing)}
        if card.leg + 1 >= card.layout.legs:
            fields |= RACE_ENDED
        if place is None:
            card.set(**fields)
        else:
            self._move(approach, place, card.leg, fields)
        self._current()
        self._passed = approach

    def _move(
        self, approach: _Approach, place: Position, leg: int, fields: dict[str, object]
    ) -> None:
        card, target = self._card, approach.stretch.target
        index = card.layout.index_of(leg)
        if index is not None and approach.off_m(place) > IN_PLACE_M:
            to = target.position.shifted(*_nearest_buoy(target, place).offset_m(place))
            layout = with_mark_moved(card.laid, index, to)
            card.change(f"rounding {target.name} elsewhere", layout=layout, **fields)
        elif fields:
            card.change(f"passing {target.name}", **fields)


def _nearest_buoy(target: Mark | Gate, place: Position) -> Position:
    buoys = target.ends if isinstance(target, Gate) else (target.position,)
    return min(buoys, key=lambda buoy: buoy.bearing_range(place)[1])


def _has_left(approach: _Approach, boat: BoatState, here: Position) -> bool:
    """For the corners that no change between beating and running shows."""
    return (
        approach.came_near
        and approach.range_m > approach.nearest_m + LEFT_M
        and not is_sailing_for(boat, approach.mark)
        and not is_working_for(approach.mark, boat, here)
    )
