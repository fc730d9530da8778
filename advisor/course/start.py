"""The start: the timer, the line and which way it faces, and how the boat stood at the gun."""

from __future__ import annotations

from dataclasses import replace
from math import cos, inf, radians
from typing import Literal

from pydantic import Field

from advisor.commands import Arguments, Command, Commands
from advisor.common.geo import Position
from advisor.common.units import KNOT_MS, wrap180
from advisor.config.course import MAX_BOW_M
from advisor.course.card import AtGun, Card, End, EndName, Gun
from advisor.course.library import Library
from advisor.course.line import SHORTEST_LINE_M, Line
from advisor.course.marks import between
from advisor.errors import UserError
from advisor.instruments import BoatState

SHOWN_AFTER_GUN_S = 60.0
PING_SHOWN_S = 600.0  # a ping shows the line even if the last race's end has not been noticed
SYNC_LATE_S = 30.0  # a sync this soon after the gun moves the gun
RECALL_WITHIN_S = 300.0  # a timer set this soon after the gun is for the same race
RECALLED_S = 600.0  # how long a recalled fleet is taken to wait, if no timer is set
JUDGED_WITHIN_S = 3.0  # of the gun; after a gap in the data the start cannot be judged
STARTING_WITHIN_M = 300.0  # further than this from the line, the boat is not starting on it
FACED_FROM_S = 60.0  # from this long before the gun, no shift may turn the line round
ACROSS_WIND_DEG = 60.0  # a line crossed further from the wind than this is a reaching start


class TimerArguments(Arguments):
    action: Literal["start", "sync", "stop", "recall"] = "start"
    minutes: float = Field(5.0, gt=0, le=60)


class PingArguments(Arguments):
    end: EndName
    name: str | None = Field(None, min_length=1, max_length=80)  # a mark of the library


class BowArguments(Arguments):
    antenna_to_bow_m: float = Field(ge=0, le=MAX_BOW_M)


class Start:
    def __init__(self, card: Card, library: Library, antenna_to_bow_m: float) -> None:
        self._card, self._library, self._configured_bow_m = card, library, antenna_to_bow_m
        self._boat = BoatState(0.0)
        self._twd_deg: float | None = None
        self._first_mark: Position | None = None
        self._recalled_s = self._pinged_s = -inf
        self.commands: Commands = {
            "timer": Command(TimerArguments, self._timer),
            "ping": Command(PingArguments, self._ping),
            "flip_line": Command(Arguments, self._flip_line),
            "sail_on": Command(Arguments, self._sail_on),
            "bow": Command(BowArguments, self._set_bow),
        }

    @property
    def antenna_to_bow_m(self) -> float:
        crews_m = self._card.setup.antenna_to_bow_m
        return self._configured_bow_m if crews_m is None else crews_m

    @property
    def bow(self) -> Position | None:
        boat = self._boat
        heading_deg = boat.cog_deg if boat.heading_deg is None else boat.heading_deg
        if boat.position is None or heading_deg is None or not self.antenna_to_bow_m:
            return boat.position
        return boat.position.moved(heading_deg, self.antenna_to_bow_m)

    @property
    def line(self) -> Line | None:
        """The line, facing the way that most of three witnesses say.

        They are the wind, the first mark, and the custom of a committee boat at the starboard end.
        Each alone is often wrong. Custom loses a tie.
        """
        line, crossed_deg = self._card.line, self._card.setup.crossed_deg
        if line is None:
            return None
        if crossed_deg is not None:
            return replace(line, reversed=abs(wrap180(crossed_deg - line.square_deg)) > 90)
        votes = 0.9
        if self._twd_deg is not None:
            off_deg = abs(wrap180(self._twd_deg - line.square_deg))
            votes += (off_deg < ACROSS_WIND_DEG) - (off_deg > 180 - ACROSS_WIND_DEG)
        if self._first_mark is not None:
            votes += 1 if line.distance_m(self._first_mark) < 0 else -1
        return replace(line, reversed=votes < 0)

    @property
    def at_gun(self) -> AtGun:
        return self._card.setup.at_gun or AtGun()

    def time_to_start_s(self, t_s: float) -> float | None:
        """Seconds to the gun: negative after it, and None with no timer."""
        gun = self._card.setup.gun
        return None if gun is None or gun.t_s is None else gun.t_s - t_s

    def is_pending(self, t_s: float) -> bool:
        return (self.time_to_start_s(t_s) or 0.0) > 0

    def is_recalled(self, t_s: float) -> bool:
        return t_s - self._recalled_s < RECALLED_S and not self._card.setup.racing

    def is_fresh(self, t_s: float) -> bool:
        """Whether the gun is to come, or has only just gone."""
        left_s = self.time_to_start_s(t_s)
        return left_s is not None and left_s > -SHOWN_AFTER_GUN_S

    def is_current(self, t_s: float) -> bool:
        """Whether there is a start to tell the crew about."""
        ended = not self._card.setup.racing or t_s - self._pinged_s < PING_SHOWN_S
        between_races = bool(self._card.ends) and ended
        return between_races or self.is_fresh(t_s) or self.at_gun.result == "over"

    def is_near(self) -> bool:
        line, here = self._card.line, self._boat.position
        if line is None or here is None:
            return False
        range_m = here.bearing_range(between(line.pin, line.boat))[1]
        return range_m < line.length_m / 2 + STARTING_WITHIN_M

    def observe(self, boat: BoatState, twd_deg: float | None, first_mark: Position | None) -> None:
        self._boat = boat
        self._time_gun()
        left_s = self.time_to_start_s(boat.t_s)
        if left_s is None or left_s > FACED_FROM_S or self._twd_deg is None:
            self._twd_deg = self._twd_deg if twd_deg is None else twd_deg
        self._first_mark = first_mark
        card = self._card
        if left_s is not None and left_s <= 0 and card.setup.at_gun is None:
            card.set(at_gun=self._judged(-left_s), racing=True, race=card.setup.race + 1)
        elif self.at_gun.result == "over":
            self._watch_return()

    def _time_gun(self) -> None:
        """Gives the gun whichever of its two times it lacks, once GPS time is known."""
        gun, boat = self._card.setup.gun, self._boat
        if gun is None or boat.utc is None:
            return
        offset_s = boat.utc.timestamp() - boat.t_s
        if gun.t_s is None and gun.utc_s is not None:
            self._card.set(gun=replace(gun, t_s=gun.utc_s - offset_s))
        elif gun.utc_s is None and gun.t_s is not None:
            self._card.set(gun=replace(gun, utc_s=round(gun.t_s + offset_s, 3)))

    def _judged(self, late_s: float) -> AtGun:
        line, bow, boat = self.line, self.bow, self._boat
        if line is None or bow is None or late_s > JUDGED_WITHIN_S or not self.is_near():
            return AtGun()
        distance_m = line.distance_m(bow)
        if boat.sog_kn is not None and boat.cog_deg is not None:  # back to the gun itself
            closing_ms = boat.sog_kn * KNOT_MS * cos(radians(boat.cog_deg - line.square_deg))
            distance_m += closing_ms * late_s
        return AtGun("over" if distance_m < 0 else "clean", round(distance_m, 1))

    def _watch_return(self) -> None:
        line, bow, antenna = self.line, self.bow, self._boat.position
        if self._card.leg > 0:
            self._card.set(at_gun=replace(self.at_gun, result=None))
        elif line and bow and antenna and min(line.distance_m(bow), line.distance_m(antenna)) > 0:
            self._card.set(at_gun=replace(self.at_gun, result="returned"))

    def _timer(self, args: TimerArguments, t_s: float) -> str:
        card, left_s = self._card, self.time_to_start_s(t_s)
        setup = card.setup
        just_started = setup.racing and card.leg == 0 and (left_s or -inf) > -RECALL_WITHIN_S
        race = max(setup.race - just_started, 0)
        anew = {"at_gun": None, "racing": False, "race": race}
        if args.action == "stop":
            card.change("stopping the timer", gun=None, **anew)
            return "timer stopped"
        if args.action == "sync":
            if left_s is None or left_s < -SYNC_LATE_S:
                raise UserError("the timer is not running: start it first")
            left_s = 60.0 * max(round(left_s / 60), 0)
            card.change("the sync", gun=Gun(t_s + left_s), **anew)
        else:
            layout = setup.layout and setup.layout.whole()
            first_leg = {"leg": 0, "layout": layout, "learnt": (), **anew}
            if args.action == "recall":
                card.change("the recall", gun=None, **first_leg)
                self._recalled_s = t_s
                return "general recall: start the timer at the next signal"
            left_s, self._recalled_s = 60 * args.minutes, -inf
            card.change("the new timer", gun=Gun(t_s + left_s), **first_leg)
        self._time_gun()
        return f"start in {int(left_s) // 60}:{int(left_s) % 60:02d}"

    def _ping(self, args: PingArguments, t_s: float) -> str:
        card, bow = self._card, self.bow
        if args.name is not None:
            found = self._library.find(args.name)
            end = End(found.position, "library", found.name)
        elif bow is not None:
            end = End(bow)
        else:
            raise UserError("no GPS position")
        other = card.ends.get("boat" if args.end == "pin" else "pin")
        if other is not None and other.position.bearing_range(end.position)[1] < SHORTEST_LINE_M:
            raise UserError("this is where the other end is: sail to this end first")
        self._pinged_s = t_s
        card.change(f"the {args.end} end", ends=card.setup.ends | {args.end: end})
        return f"{args.end} end set" + (f", line {card.line.length_m:.0f} m" if card.line else "")

    def _flip_line(self, _: Arguments, t_s: float) -> str:
        line = self.line
        if line is None:
            raise UserError("there is no line: ping both ends")
        crossed_deg = (line.square_deg + 180) % 360
        self._card.change("turning the line round", crossed_deg=crossed_deg)
        return f"the line is crossed towards {round(crossed_deg) % 360:03d}°T"

    def _sail_on(self, _: Arguments, t_s: float) -> str:
        if self.at_gun.result != "over":
            raise UserError("the boat was not over at the gun")
        self._card.change("sailing on", at_gun=replace(self.at_gun, result=None))
        return "sailing on"

    def _set_bow(self, args: BowArguments, t_s: float) -> str:
        self._card.change("the bow's offset", antenna_to_bow_m=args.antenna_to_bow_m)
        return f"the bow is {args.antenna_to_bow_m:g} m ahead of the antenna"
