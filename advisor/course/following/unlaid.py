"""The marks that nobody laid: the plotter's waypoint, and those learnt from the last lap."""

from __future__ import annotations

from advisor.common.geo import Position
from advisor.course.card import Card
from advisor.course.following.pursuit import (
    LEARNT,
    PLOTTER,
    Patience,
    Pursuit,
    is_sailing_for,
    is_working_for,
)
from advisor.course.following.roundings import PLAIN_BEAT_DEG, PLAIN_RUN_DEG, Rounding
from advisor.course.layout import Stretch
from advisor.course.marks import Mark
from advisor.course.passing import Passing
from advisor.instruments import BoatState, Waypoint

SAME_WAYPOINT_M = 30.0  # one that is worked out from range and bearing wanders by this much
ROUNDED_WITHIN_M = 400.0
FIRST_LEG_M = 8000.0  # a boat that mills about is not bound for a waypoint further off than this


class _Single:
    """One mark, in use for as long as the boat races to it and has not passed it."""

    def __init__(self, stretch: Stretch, patience: Patience, on: bool) -> None:
        self.stretch, self._passing = stretch, Passing()
        self.pursuit = Pursuit(stretch.target.position, patience, on)
        self._turned_away = False

    @property
    def in_use(self) -> bool:
        return self.pursuit.on and not self._turned_away

    def observe(self, boat: BoatState, here: Position, rounding: Rounding | None) -> None:
        pursuit = self.pursuit
        pursuit.observe(boat, here)
        rounded = rounding is not None and rounding.ends_leg
        near = here.bearing_range(pursuit.mark)[1] < ROUNDED_WITHIN_M
        bound_for_it = is_sailing_for(boat, pursuit.mark) or is_working_for(
            pursuit.mark, boat, here
        )
        self._turned_away = near and not bound_for_it  # she may be rounding it
        if not pursuit.on:
            self._passing = Passing()
        elif self._passing.has_passed(here, self.stretch) or (rounded and near):
            pursuit.drop(rounded=True)


class PlottersMark:
    def __init__(self, card: Card) -> None:
        self._card = card
        self.heard: Mark | None = None
        self._single: _Single | None = None  # outlasts a gap in the plotter's sentences

    @property
    def stretch(self) -> Stretch | None:
        heard, single, dismissed = self.heard, self._single, self._card.setup.dismissed
        if heard is None or single is None or not single.in_use:
            return None
        return None if dismissed and _is_same(dismissed, heard.position) else Stretch(heard)

    def hear(self, waypoint: Waypoint | None) -> None:
        self.heard = Mark(waypoint.name, waypoint.position, "plotter") if waypoint else None
        heard, single = self.heard, self._single
        if heard and not (single and _is_same(single.pursuit.mark, heard.position)):
            self._single = _Single(Stretch(heard), PLOTTER, on=True)

    def observe(
        self, boat: BoatState, here: Position, rounding: Rounding | None, milling: bool
    ) -> None:
        if (single := self._single) is not None:
            single.observe(boat, here, rounding)
            if milling and here.bearing_range(single.pursuit.mark)[1] > FIRST_LEG_M:
                single.pursuit.drop()

    def resume(self) -> None:
        if self._single is not None:
            self._single.pursuit.resume()


def _is_same(one: Position, other: Position) -> bool:
    return one.bearing_range(other)[1] < SAME_WAYPOINT_M


class LearntMarks:
    """The setup holds them in the order last rounded, so the oldest is the next."""

    def __init__(self, card: Card) -> None:
        self._card = card
        self._single: _Single | None = None

    @property
    def stretch(self) -> Stretch | None:
        single = self._current()
        return single.stretch if single and single.in_use else None

    def observe(self, boat: BoatState, here: Position, rounding: Rounding | None) -> None:
        if rounding is not None and rounding.ends_leg:
            self._learn(rounding)
        elif rounding is not None and rounding.aimless and self._card.setup.learnt:
            self._card.set(learnt=())
        elif (single := self._current()) and (single.pursuit.on or self._suits(boat)):
            single.observe(boat, here, None)

    def passed(self, here: Position) -> None:
        """Another mark has been passed here. A learnt one close by is the same buoy."""
        single = self._current()
        if single and here.bearing_range(single.pursuit.mark)[1] < ROUNDED_WITHIN_M:
            single.pursuit.drop(rounded=True)

    def _suits(self, boat: BoatState) -> bool:
        """Whether the boat is on the point of sail of the next leg of the lap."""
        if boat.twa_deg is None:
            return False
        if self._card.setup.learnt[0].name == "windward":
            return abs(boat.twa_deg) < PLAIN_BEAT_DEG
        return abs(boat.twa_deg) > PLAIN_RUN_DEG

    def _learn(self, rounding: Rounding) -> None:
        """Marks that were due before this one were not rounded on this lap, and are forgotten."""
        learnt = self._card.setup.learnt
        names = [mark.name for mark in learnt]
        kept = learnt[names.index(rounding.kind) + 1 :] if rounding.kind in names else learnt
        side = None if rounding.kind == "leeward" else rounding.side  # it may be a gate
        self._card.set(learnt=(*kept, Mark(rounding.kind, rounding.place, "learnt", side)))

    def _current(self) -> _Single | None:
        learnt = self._card.setup.learnt
        if not {"windward", "leeward"} <= {mark.name for mark in learnt}:
            return None
        stretch = Stretch(learnt[0], learnt[-1].position, learnt[1].position)
        if self._single is None or self._single.stretch != stretch:
            self._single = _Single(stretch, LEARNT, on=False)
        return self._single
