"""Which mark the boat is sailing to, and whether she is racing.

A laid course comes first, then the plotter's waypoint, then a mark learnt from the last lap. Each
counts only while the boat is racing to it, and a course from an earlier day yields to the plotter.
"""

from __future__ import annotations

from advisor.common.geo import Position
from advisor.course.card import RACE_ENDED, Card
from advisor.course.following.legs import Legs
from advisor.course.following.milling import Milling
from advisor.course.following.roundings import Rounding, Roundings
from advisor.course.following.unlaid import LearntMarks, PlottersMark
from advisor.course.layout import Stretch
from advisor.instruments import BoatState

RACE_OVER_S = 180  # of milling about or of motoring
AT_MARK_M, ROUNDING_S = 60.0, 75  # long enough for an offset leg
MOORED_S, CASTING_OFF_S = 600, 120  # after so long at rest, she is leaving a berth for this long
FORGET_LEARNT_S = 60  # of milling about: the next race may have other marks


class Follower:
    def __init__(self, card: Card) -> None:
        self._card = card
        self.legs, self.plotter, self._learnt = Legs(card), PlottersMark(card), LearntMarks(card)
        self._roundings, self._milling = Roundings(), Milling()
        self._motoring_s = self._rounding_s = self._idle_s = self._casting_off_s = 0

    @property
    def is_rounding(self) -> bool:
        """Whether the boat has just passed an unlaid mark, and her next leg is not yet plain."""
        return self._rounding_s > 0 and self.stretch is None

    @property
    def is_milling(self) -> bool:
        return self._milling.seconds > 0 and not self._card.setup.racing

    @property
    def is_casting_off(self) -> bool:
        return self._casting_off_s > 0 and not self._card.setup.racing

    @property
    def stretch(self) -> Stretch | None:
        card, waypoint = self._card, self.plotter.stretch
        yields = card.setup.stale or card.laid.source == "plotter"
        if self.legs.is_followed and not (yields and waypoint):
            return card.stretch
        return waypoint or self._learnt.stretch

    def observe(self, boat: BoatState, before_gun: bool) -> None:
        """Takes the boat's state, once a second."""
        here = boat.position
        if here is None:
            return
        if before_gun:
            self._roundings = Roundings()
            self._milling.forget()
            self.legs.wait()
            return
        sailing = boat.activity == "sailing"
        rounding = self._roundings.observe(boat) if sailing else None
        leg = self._card.leg
        self._milling.observe(boat, here)
        if self.is_milling:
            self.legs.wait()
        else:
            self.legs.observe(boat, here, rounding)
        if self._card.leg != leg or (rounding is not None and rounding.ends_leg):
            self._milling.forget()
        if sailing:
            self._follow_unlaid(boat, here, rounding)
        else:
            self._rounding_s = 0
        self._motoring_s = self._motoring_s + 1 if boat.activity == "motoring" else 0
        self._idle_s = self._idle_s + 1 if boat.activity == "idle" else 0
        moored = self._idle_s >= MOORED_S
        self._casting_off_s = CASTING_OFF_S if moored else max(self._casting_off_s - sailing, 0)
        self._end_race()

    def _follow_unlaid(self, boat: BoatState, here: Position, rounding: Rounding | None) -> None:
        before, waypoint = self.stretch, self.plotter.stretch
        self.plotter.observe(boat, here, rounding, self.is_milling)
        if waypoint and not self.plotter.stretch:
            self._learnt.passed(here)
        self._learnt.observe(boat, here, rounding)
        self._rounding_s = 0 if rounding or self.stretch else max(self._rounding_s - 1, 0)
        if (
            before
            and not self.stretch
            and here.bearing_range(before.target.position)[1] < AT_MARK_M
        ):
            self._rounding_s = ROUNDING_S

    def _end_race(self) -> None:
        card, milling_s = self._card, self._milling.seconds
        if card.setup.racing:
            if max(milling_s, self._motoring_s) >= RACE_OVER_S:
                card.set(**RACE_ENDED)
        elif max(milling_s, self._motoring_s) >= FORGET_LEARNT_S:
            if card.setup.learnt:
                card.set(learnt=())
            if card.leg and card.stretch is None and card.line and milling_s:
                card.set(leg=0, layout=card.setup.layout and card.setup.layout.whole())
