from dataclasses import replace
from math import hypot

import numpy as np
import pytest

from advisor import Advisor
from advisor.course.marks import place_payload
from advisor.tactics import Tactician
from advisor.wind.differences import Differences
from replay.simulator import Crew, ShiftyWind, steady_wind
from replay.simulator.boat import ORIGIN
from tests.support.racing import Outing

NORTHERLY = steady_wind(0.0, 12.0)


def at(east_m, north_m):
    return place_payload(ORIGIN.shifted(east_m, north_m))


def outline(*points):
    return [list(at(*point).values()) for point in points]


class Race(Outing):
    """The helm sails for the end of the advisor's route, and turns only when told."""

    def __init__(self, course, wind=NORTHERLY, reaction_s=3, **boat):
        crew = Crew(reaction_s=reaction_s, overstand_deg=None)
        super().__init__({"course": course}, wind=wind, marks=[(0, 5000)], crew=crew, **boat)
        self.track = []

    def race(self, limit_s, legs=None):
        for _ in range(limit_s):
            self.sail(1)
            self.track.append((self.boat.hull.east_m, self.boat.hull.north_m))
            route, course = self.last("route"), self.last("course")
            if course["leg"] >= (legs or course["legs"]):
                return self
            if route["mark"]:
                self._steer(route)
        raise AssertionError(f"still on leg {course['leg']}: {self.last('advice')}")

    def _steer(self, route):
        advice, helm = self.last("advice"), self.boat.helm
        aim = ORIGIN.offset_m(type(ORIGIN)(**route["points"][-1]))
        rounding = hypot(*np.subtract(aim, self.track[-1])) < 40 and route["leg"] != "reach"
        rounding |= advice["reason"].startswith(("round", "at the mark", "clear of"))
        if rounding:  # hold the angle, and leave the turning to the calls
            helm.fixed_twa_deg = helm.fixed_twa_deg or helm.wanted_twa_deg()
        elif advice["action"] != "none":
            helm.fixed_twa_deg, helm.marks = None, (aim,)
            helm.fixed_heading_deg = advice["course_deg"] if "ahead" in advice["reason"] else None

    def clearance_m(self):
        return self.advisor.course.layout.area.around(ORIGIN).clearance_m(*np.array(self.track).T)


@pytest.mark.parametrize(("side", "hand"), [("port", 1), ("starboard", -1)])
@pytest.mark.parametrize("starboard", [True, False])
def test_a_windward_mark_is_rounded_on_its_side(side, hand, starboard):
    marks = [at(0, 400) | {"side": side}, at(0, 0)]
    race = Race({"marks": marks, "origin": at(0, 0)}, starboard=starboard).race(330, legs=1)
    east_m, north_m = np.array(race.track).T
    assert hand * east_m[np.argmax(north_m > 400)] > 0
    assert 4 < np.hypot(east_m, north_m - 400).min() < 30
    assert race.boat.helm.side == hand


def test_a_whole_windward_leeward_is_sailed_to_the_finish():
    course = {"origin": at(0, 20), "laps": 2, "template": {"twd_deg": 0, "beat_m": 350}}
    race = Race(course, wind=ShiftyWind(3, 0.0, 12.0)).race(1100)
    names = [route["mark"]["name"] for _, route in race.heard["route"] if route["mark"]]
    assert [name.split(",")[0] for name in dict.fromkeys(names)][:2] == ["windward", "gate"]
    assert names[-1] == "finish"
    assert race.track[-1] == pytest.approx((0, 15), abs=80)


@pytest.mark.parametrize("reaction_s", [0, 6])
def test_the_boat_stays_inside_a_narrow_boundary(reaction_s):
    box = outline((-120, -60), (120, -60), (120, 900), (-120, 900))
    race = Race({"marks": [at(0, 700)], "boundary": box}, reaction_s=reaction_s).race(450)
    assert race.clearance_m().min() > 0
    assert len(race.boat.helm.turns_s) <= 5


def test_a_beat_keeps_out_of_an_exclusion_zone():
    zone = {"name": "shoal", "points": outline((-500, 200), (-60, 200), (-60, 520), (-500, 520))}
    assert Race({"marks": [at(0, 800)], "exclusions": [zone]}).race(480).clearance_m().min() > 0


def test_a_reach_is_steered_round_an_exclusion_zone():
    zone = {"name": "shoal", "points": outline((-500, -40), (-400, -40), (-400, 60), (-500, 60))}
    race = Race({"marks": [at(-800, 0)], "exclusions": [zone]}).race(330)
    assert race.clearance_m().min() > 0
    assert any(advice["reason"].startswith("shoal ahead") for _, advice in race.heard["advice"])


@pytest.mark.parametrize(("next_east_m", "name"), [(2000, "gate, left"), (-2000, "gate, right")])
def test_the_gate_mark_is_picked_with_the_next_leg_in_mind(next_east_m, name):
    marks = [at(-50, -800) | {"name": "gate", "gate": at(50, -800)}, at(next_east_m, -600)]
    race = Race({"marks": marks, "origin": at(0, 0)})
    race.boat.hold_angle(150)
    assert race.sail(50).last("route")["mark"]["name"] == name


def start_payload(pin, boat, mark):
    race = Race({"marks": [at(*mark)], "start": {"pin": at(*pin), "boat": at(*boat)}})
    race.sail(20).command("timer", minutes=2)
    return race.sail(12).last("start"), race


def test_the_start_gives_the_bias_the_time_to_burn_and_the_best_end():
    start, race = start_payload((-200, 230), (0, 200), (-100, 1500))
    assert (start["favoured_end"], start["best_end"]) == ("pin", "pin")
    assert (start["bias_deg"], start["bias_m"]) == pytest.approx((-8.5, -30), abs=0.5)
    assert start["time_to_burn_s"] == pytest.approx(108 - start["time_to_line_s"], abs=1)
    assert start["time_to_line_s"] == pytest.approx(57, abs=8)
    assert race.last("advice")["reason"] == "before the start"


def test_the_best_end_is_for_the_whole_leg_not_just_the_bias():
    start, _ = start_payload((-200, 230), (0, 200), (1500, 1000))
    assert (start["favoured_end"], start["best_end"], start["first_tack"]) == (
        "pin",
        "boat",
        "port",
    )


@pytest.mark.parametrize("more_wind_on", [1, -1])
def test_the_router_goes_to_the_side_with_more_wind(more_wind_on):
    class Slope:
        def differences(self, lat, lon, ahead_s):
            ratio = 1 + more_wind_on * (lon - ORIGIN.lon) * 30
            return Differences(0 * lat, np.clip(ratio, 0.5, 1.5), 0 * lat, 0 * lat)

    outing, seen = Outing(wind=steady_wind(0.0, 8.0), marks=[(0, 1500)]), []
    consider = outing.advisor.tactician.consider
    outing.advisor.tactician.consider = lambda now: seen.append(now) or consider(now)
    outing.sail(15)
    verdict = Tactician(outing.advisor.config).consider(replace(seen[-1], elsewhere=(Slope(),)))
    east_m = [ORIGIN.offset_m(point)[0] for point in verdict.route.points]
    assert more_wind_on * np.mean(east_m) > 100


def test_a_laid_course_survives_a_restart():
    outing = Outing(wind=NORTHERLY, marks=()).sail(20)
    assert outing.command("lay_course", kind="trapezoid", beat_m=800)["ok"]
    again = Advisor(outing.advisor.config)
    again.restore(outing.advisor.state())
    assert again.course.payload() == outing.advisor.course.payload()
    assert again.course.payload()["legs"] == 6
