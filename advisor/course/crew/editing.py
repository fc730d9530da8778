"""Changes to one mark of a course that keep all the rest, and the leg that the boat is on."""

from __future__ import annotations

from dataclasses import replace

from advisor.common.geo import Position
from advisor.config.course import MAX_MARKS
from advisor.course.layout import Layout
from advisor.course.marks import Gate, Mark
from advisor.errors import UserError


def with_mark_moved(layout: Layout, index: int, to: Position) -> Layout:
    """A buoy that the course uses more than once moves everywhere."""
    buoy = layout.marks[index]
    marks = (
        moved(mark, to) if (mark.name, mark.position) == (buoy.name, buoy.position) else mark
        for mark in layout.marks
    )
    return replace(layout, marks=tuple(marks))


def moved(mark: Mark | Gate, to: Position) -> Mark | Gate:
    return moved_gate(mark, to) if isinstance(mark, Gate) else replace(mark, position=to)


def moved_gate(gate: Gate, to: Position) -> Gate:
    one, other = (to.shifted(*gate.position.offset_m(end)) for end in gate.ends)
    return replace(gate, ends=(one, other))


def with_mark_inserted(layout: Layout, leg: int, index: int, mark: Mark) -> tuple[Layout, int]:
    """The course and the leg. A mark put before the next one becomes the next."""
    count = len(layout.marks)
    if count >= MAX_MARKS:
        raise UserError(f"there may be {MAX_MARKS} marks at most: clear them first")
    if layout.skips_last:
        index = min(index, count - 1)  # the gate stays last, for the finish to take its place
    new = replace(layout, marks=(*layout.marks[:index], mark, *layout.marks[index:]))
    if leg < layout.mark_legs:
        lap, at = divmod(leg, count)
        return _on_leg(new, leg, lap * (count + 1) + at + (index < at))
    before_finish = index == count - layout.skips_last
    return _on_leg(new, leg, new.mark_legs + (-1 if before_finish else leg - layout.mark_legs))


def with_mark_removed(layout: Layout, leg: int, index: int) -> tuple[Layout, int]:
    count = len(layout.marks)
    marks = (*layout.marks[:index], *layout.marks[index + 1 :])
    new = replace(layout, marks=marks, skips_last=layout.skips_last and index < count - 1)
    if leg < layout.mark_legs:
        lap, at = divmod(leg, count)
        return _on_leg(new, leg, lap * (count - 1) + at - (index < at))
    return _on_leg(new, leg, new.mark_legs + leg - layout.mark_legs)


def _on_leg(layout: Layout, old_leg: int, leg: int) -> tuple[Layout, int]:
    if layout.shortened_to is not None:
        layout = replace(layout, shortened_to=max(layout.shortened_to + leg - old_leg, 0))
    return layout, leg
