"""The times of day at which the crew says it raced."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import time
from itertools import pairwise

from advisor.errors import UserError
from replay.debrief.formatting import Clock, of_day_s

DAY_S = 86400

Span = tuple[int | None, int | None]  # a gun and a finish, in seconds of a track


@dataclass(frozen=True, slots=True)
class Window:
    """The times of day between which the crew says it raced. Either may be open."""

    start: time | None = None
    finish: time | None = None

    def seconds(self, clock: Clock, length_s: int) -> Span:
        """Each time on the day that puts it nearest the track. With no clock, as time elapsed."""

        def second(at: time | None) -> int | None:
            if at is None:
                return None
            began = clock.moment(0)
            began_s = of_day_s(began.astimezone(at.tzinfo or clock.zone).time()) if began else 0
            earliest_s = min((length_s - DAY_S) // 2, 0)
            return (of_day_s(at) - began_s - earliest_s) % DAY_S + earliest_s

        return second(self.start), second(self.finish)

    def __str__(self) -> str:
        start, finish = (
            f"{at:%H:%M:%S}".removesuffix(":00") if at else "" for at in (self.start, self.finish)
        )
        return (
            f"from {start} to {finish}"
            if start and finish
            else f"from {start}"
            if start
            else f"up to {finish}"
        )


class Onwards(Window):
    """A window whose open end is that of the log, and not a finish to be found."""

    def seconds(self, clock: Clock, length_s: int) -> Span:
        gun, finish = super().seconds(clock, length_s)
        return gun, length_s + 1 if finish is None else finish


def check_windows(windows: Sequence[Window], tracks: Sequence[tuple[Clock, int]]) -> None:
    """Raises UserError for one that misses every track, each a clock and a length in seconds."""
    for window in windows:
        spans = [(window.seconds(clock, length_s), length_s) for clock, length_s in tracks]
        if any(
            max(gun or 0, 0) < min(end if finish is None else finish, end)
            for (gun, finish), end in spans
        ):
            continue
        clock, length_s = tracks[-1]
        covers = f"from {clock.time(0)} to {clock.time(length_s - 1)}"
        if (began := clock.moment(0)) is None:
            cure = "It has no clock, so give the time since it began, like 0:10-0:55."
        else:
            covers += f" {began.tzname()}"
            cure = f"Times are read as {clock.zone}: for local ones, add --timezone Region/City."
        raise UserError(f"nothing was logged {window}: the log runs {covers}. {cure}")
    clock, length_s = tracks[-1]
    in_order = sorted(windows, key=lambda window: window.seconds(clock, length_s)[0] or 0)
    for one, other in pairwise(in_order):
        finish, gun = one.seconds(clock, length_s)[1], other.seconds(clock, length_s)[0]
        if gun is None or gun == one.seconds(clock, length_s)[0] or (finish or 0) > gun:
            raise UserError(f"the races {one} and {other} overlap. Give each its own times.")
