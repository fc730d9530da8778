"""Draws a boat along straight lines in a northerly, with only the course stage aboard."""

import json
from datetime import timedelta
from math import atan2, degrees, dist

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS, wrap180
from advisor.config import Config
from advisor.course import Course
from advisor.instruments import BoatState, Waypoint
from replay.simulator.boat import ORIGIN, START

SPEED_MS = 3.0


def at(east_m, north_m, **keys):
    place = ORIGIN.shifted(east_m, north_m)
    return {"lat": place.lat, "lon": place.lon, **keys}


class Track:
    def __init__(self, course=None, start=(0, 0), waypoint=None, start_table=None):
        self.config = Config.model_validate({"course": course or {}, "start": start_table or {}})
        self.course, self.place, self.waypoint = Course(self.config), start, waypoint
        self.t_s, self._utc = 0.0, START
        self.each_second, self.silences = [], set()  # the mark's name; reasons for no calls

    @property
    def payload(self):
        return self.course.payload()

    @property
    def mark(self):
        target = self.course.stretch and self.course.stretch.target
        return target and (target.name, target.source, ORIGIN.offset_m(target.position))

    @property
    def names(self):
        return list(dict.fromkeys(self.each_second))

    def place_of(self, index):
        mark = self.payload["marks"][index]
        return ORIGIN.offset_m(Position(mark["lat"], mark["lon"]))

    def command(self, command, /, **args):
        return self.course.commands[command].run(args, self.t_s)

    def restart(self, off_s=0, place=None):
        state, self.course = json.dumps(self.course.state()), Course(self.config)
        self.course.restore(json.loads(state))
        self.t_s, self._utc = 0.0, self._utc + timedelta(seconds=off_s)
        self.place = place or self.place
        return self

    def beat_to(self, east_m, north_m):
        """Out on port tack, and in on starboard."""
        out_m = (north_m - self.place[1] + east_m - self.place[0]) / 2
        return self.to(self.place[0] + out_m, self.place[1] + out_m).to(east_m, north_m)

    def to(self, east_m, north_m):
        (east0_m, north0_m), steps = (
            self.place,
            round(dist(self.place, (east_m, north_m)) / SPEED_MS),
        )
        heading_deg = degrees(atan2(east_m - east0_m, north_m - north0_m)) % 360
        for step in range(1, steps + 1):
            share = step / steps
            self.place = (
                east0_m + share * (east_m - east0_m),
                north0_m + share * (north_m - north0_m),
            )
            self._observe(heading_deg)
        return self

    def _observe(self, heading_deg):
        self.t_s, self._utc = self.t_s + 1, self._utc + timedelta(seconds=1)
        boat = BoatState(
            self.t_s,
            self._utc,
            ORIGIN.shifted(*self.place),
            sog_kn=SPEED_MS / KNOT_MS,
            cog_deg=heading_deg,
            heading_deg=heading_deg,
            twa_deg=wrap180(-heading_deg),
            twd_deg=0.0,
        )
        waypoint = self.waypoint and Waypoint("waypoint", ORIGIN.shifted(*self.waypoint))
        self.course.observe(boat, waypoint, (), 0.0)
        self.each_second.append(self.course.stretch and self.course.stretch.target.name)
        self.silences |= {self.course.no_calls, self.course.no_turns} - {None}
