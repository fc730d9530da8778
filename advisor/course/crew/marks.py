"""The commands that add, move or remove one mark."""

from __future__ import annotations

from dataclasses import replace

from advisor.commands import Command, Commands
from advisor.common.as_typed import parse_position
from advisor.common.geo import Position
from advisor.course.arguments import (
    MarkArguments,
    MoveArguments,
    PlaceArguments,
    SideArguments,
    WhichMark,
)
from advisor.course.card import Card
from advisor.course.crew import editing
from advisor.course.following.follower import Follower
from advisor.course.layout import Layout
from advisor.course.library import Library, folded
from advisor.course.marks import Mark, between
from advisor.errors import UserError
from advisor.instruments import BoatState


def here(boat: BoatState) -> Position:
    if boat.position is None:
        raise UserError("no GPS position")
    return boat.position


def true_deg(bearing_deg: float, magnetic: bool, boat: BoatState) -> float:
    if magnetic and boat.variation_deg is None:
        raise UserError("the variation is not known: give a true bearing")
    return (bearing_deg + magnetic * (boat.variation_deg or 0.0)) % 360


def sailing_to(card: Card, follower: Follower) -> str:
    stretch = card.stretch or follower.stretch
    return "that was the last mark" if stretch is None else f"sailing to {stretch.target.name}"


class MarkCommands:
    def __init__(self, card: Card, library: Library, follower: Follower) -> None:
        self._card, self._library, self._follower = card, library, follower
        self.boat = BoatState(0.0)
        self.commands: Commands = {
            "mark": Command(MarkArguments, self._add),
            "move_mark": Command(MoveArguments, self._move),
            "remove_mark": Command(WhichMark, self._remove),
            "mark_side": Command(SideArguments, self._set_side),
        }

    def _add(self, args: MarkArguments, t_s: float) -> str:
        """With no `before`, a mark joins the crew's own course, or else begins one."""
        card = self._card
        joins = args.before is not None or (card.laid.source == "crew" and not card.setup.stale)
        layout, leg = (card.laid, card.leg) if joins else (Layout(), 0)
        index = len(layout.marks) if args.before is None else min(args.before, len(layout.marks))
        taken = {mark.name for mark in layout.marks}
        numbered = (f"mark {len(layout.marks) + n}" for n in range(1, len(taken) + 2))
        name, note = args.name or next(name for name in numbered if name not in taken), ""
        if args.name is not None and args.is_here and args.name in self._library:
            listed = self._library.find(args.name)
            name, place = listed.name, listed.position
        else:
            place = self._place(args, layout, index)
            if args.name is not None and args.is_here and self._library.marks:
                note = ", here: it is not in the library"
        mark = Mark(name, place, "crew", args.side)
        layout, leg = editing.with_mark_inserted(layout, leg, index, mark)
        self._change(f"adding {name}", layout, leg, anew=not joins)
        is_next = card.stretch is not None and card.stretch.target == mark
        return f"sailing to {name}{note}" if is_next else f"{name} added{note}"

    def _move(self, args: MoveArguments, t_s: float) -> str:
        card, stretch = self._card, self._follower.stretch
        if args.is_next and stretch and stretch != card.stretch:
            return self._move_unlaid(stretch.target.name, stretch.target.source, args)
        index, layout = self._index(args), card.laid
        place = self._place(args, layout, index)
        if index < len(layout.marks):
            name, layout = layout.marks[index].name, editing.with_mark_moved(layout, index, place)
        else:
            assert card.layout.finish is not None  # or there would be no such index
            name, finish = "finish", editing.moved_gate(card.layout.finish, place)
            layout = replace(layout, finish=finish, finishes_at_start=False)
        self._change(f"moving {name}", layout, card.leg)
        return f"{name} moved"

    def _move_unlaid(self, name: str, source: str, args: MoveArguments) -> str:
        card, place = self._card, self._place(args, Layout(), 0)
        if source == "learnt":
            first, *rest = card.setup.learnt
            card.change(f"moving {name}", learnt=(replace(first, position=place), *rest))
        else:
            self._change(f"moving {name}", Layout((Mark(name, place, "crew"),)), 0, anew=True)
        return f"{name} moved"

    def _remove(self, args: WhichMark, t_s: float) -> str:
        card, index = self._card, self._index(args)
        if index == len(card.laid.marks):
            layout = replace(card.laid, finish=None, finishes_at_start=False, skips_last=False)
            name, leg = "finish", card.leg
        else:
            name = card.laid.marks[index].name
            layout, leg = editing.with_mark_removed(card.laid, card.leg, index)
        self._change(f"removing {name}", layout, leg)
        return f"{name} removed"

    def _set_side(self, args: SideArguments, t_s: float) -> str:
        card, index = self._card, self._index(args)
        marks = list(card.laid.marks)
        if index == len(marks) or not isinstance(mark := marks[index], Mark):
            raise UserError("a gate or a finish has no side")
        marks[index] = replace(mark, side=args.side)
        self._change(f"the side of {mark.name}", replace(card.laid, marks=tuple(marks)), card.leg)
        return f"{mark.name} to {args.side}" if args.side else f"straight to {mark.name}"

    def _change(self, what: str, layout: Layout, leg: int, anew: bool = False) -> None:
        """Undoing an edit keeps the legs sailed since, unless the edit itself changed the leg."""
        legs = {"leg": leg} if anew or leg != self._card.leg else {}
        self._card.change(what, layout=layout, stale=False, **legs)

    def _index(self, args: WhichMark) -> int:
        """The mark's place in the lap. The finish comes after the last."""
        card = self._card
        names = [mark.name for mark in (*card.layout.marks, card.layout.finish) if mark]
        if not names:
            raise UserError("there is no course: set one first")
        now = card.layout.index_of(card.leg)
        now = len(card.layout.marks) if now is None else now
        if args.index is not None:
            if args.index >= len(names) or args.name not in (None, names[args.index]):
                raise UserError("the course has changed: pick the mark again")
            return args.index
        if args.name is None:
            if card.stretch is None:
                raise UserError("there is no next mark: name one")
            return now
        wanted = [folded(args.name)]
        if wanted[0] not in map(folded, names) and args.name in self._library:
            wanted.append(folded(self._library.find(args.name).name))
        found = [index for index, name in enumerate(names) if folded(name) in wanted]
        if found:
            return next((index for index in found if index >= now), found[0])
        raise UserError(f"the course has no {args.name}, only {', '.join(dict.fromkeys(names))}")

    def _place(self, args: PlaceArguments, layout: Layout, index: int) -> Position:
        if args.lat is not None and args.lon is not None:
            return Position(args.lat, args.lon)
        if args.position is not None:
            try:
                return parse_position(args.position)
            except ValueError as error:
                raise UserError(f"{args.position}: {error}") from None
        if args.bearing_deg is None or args.distance_m is None:
            return here(self.boat)
        bearing_deg = true_deg(args.bearing_deg, args.magnetic, self.boat)
        return self._origin(args, layout, index).moved(bearing_deg, args.distance_m)

    def _origin(self, args: PlaceArguments, layout: Layout, index: int) -> Position:
        card = self._card
        if args.origin == "boat":
            return here(self.boat)
        if args.origin == "previous" and layout.marks and (index or card.leg):
            return layout.marks[index - 1].position
        if card.line is None:
            raise UserError("there is no start line to measure from: ping both ends")
        return between(card.line.pin, card.line.boat)
