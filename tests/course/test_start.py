import json

import pytest

from advisor import Advisor
from replay.simulator import steady_wind
from tests.support.racing import DEAF, Outing
from tests.support.track import Track, at

LINE = {"pin": at(-80, 0), "boat": at(80, 0)}
BOAT_AT_PORT_END = {"pin": at(80, 0), "boat": at(-80, 0)}


def behind_m(track):
    start = track.course.start
    return start.line.distance_m(start.bow)


@pytest.mark.parametrize(
    ("course", "expected_m"),
    [
        ({"start": LINE, "marks": [at(300, -3000)]}, 80),
        ({"start": BOAT_AT_PORT_END}, 80),
        ({"start": BOAT_AT_PORT_END, "marks": [at(0, 1000)]}, 80),
        ({"start": BOAT_AT_PORT_END, "marks": [at(0, -1000)]}, -80),
    ],
    ids=["first mark to leeward", "boat at the port end", "the same with a course", "downwind"],
)
def test_the_line_faces_the_right_way_and_the_crew_may_turn_it(course, expected_m):
    track = Track(course, (0, -80)).to(9, -80)
    assert behind_m(track) == pytest.approx(expected_m, abs=0.1)
    track.command("flip_line")
    assert behind_m(track) == pytest.approx(-expected_m, abs=0.1)


def test_over_is_judged_at_the_bow_and_stands_until_she_has_returned():
    track = Track({"start": LINE}, (0, -35), start_table={"antenna_to_bow_m": 8.5})
    track.command("timer", minutes=10 / 60)
    start = track.to(0, -5).course.start
    assert (start.at_gun.result, start.at_gun.distance_m) == ("over", -3.5)
    assert track.course.no_calls == "over the line at the gun"
    assert track.to(0, 300).course.starting(track.t_s)
    assert track.to(0, 3).course.start.at_gun.result == "over"  # only the bow is back
    assert track.to(0, -6).course.start.at_gun.result == "returned"


def test_a_start_is_not_judged_when_the_power_was_off_at_the_gun():
    track = Track({"start": LINE}, (0, -100)).to(0, -70)
    track.command("timer", minutes=1)
    track.restart(off_s=90, place=(0, 60)).to(20, 80)
    assert (track.course.phase, track.course.start.at_gun.result) == ("racing", None)


def test_a_laid_course_has_no_line_until_it_is_pinged_and_then_finishes_there():
    track = Track().to(9, 0).to(0, 0)
    track.command("lay_course", beat_m=1000)
    assert track.place_of(0) == pytest.approx((0, 1000), abs=0.5)
    assert track.payload["line"] == {"pin": None, "boat": None}
    assert not track.course.starting(track.t_s)
    track.to(100, -30).command("ping", end="pin")
    assert track.course.start.line is None
    track.to(200, -30).command("ping", end="boat")
    assert track.place_of(-1) == pytest.approx((150, -30), abs=0.5)
    track.to(300, -30).command("ping", end="boat")
    track.command("undo")
    assert track.place_of(-1) == pytest.approx((150, -30), abs=0.5)


@pytest.mark.parametrize(("twa_deg", "pace"), [(42, 1.0), (42, 0.25), (140, 1.0), (-100, 0.6)])
def test_the_time_to_the_line_allows_for_the_turn_and_for_building_speed(twa_deg, pace):
    line = {"pin": at(-600, 0), "boat": at(600, 0)}
    outing = Outing(
        {"course": {"start": line}}, wind=steady_wind(0, 12), marks=(), start=(0, -100), crew=DEAF
    )
    boat = outing.boat
    boat.hull.pace = pace
    boat.hold_angle(twa_deg)
    told_s = outing.sail(35).last("start")["time_to_line_s"]
    boat.hull.pace, began_s = 1.0, boat.t_s
    boat.hold_angle(None)
    while boat.hull.north_m < 0:
        boat.sail()
    assert told_s == pytest.approx(boat.t_s - began_s, abs=3.5)


def test_the_crews_orders_survive_a_restart():
    outing = Outing(wind=steady_wind(0, 12)).sail(10)
    report = {**at(0, 300), "cog_deg": 45, "sog_kn": 6}
    outing.advisor.hear("blue/instruments", report, outing.boat.t_s)
    for name, args in {"rival": {"rival": "blue"}, "attitude": {"attitude": "split"}}.items():
        assert outing.command(name, **args)["ok"]
    outing.command("motoring")
    state, outing.advisor = json.dumps(outing.advisor.state()), Advisor(outing.advisor.config)
    outing.advisor.restore(json.loads(state))
    outing.sail(5)
    assert [outing.last("opponent")[key] for key in ("rival", "attitude")] == ["blue", "split"]
    assert outing.last("race")["phase"] == "motoring"
