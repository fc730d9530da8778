"""The course stage alone, behind a boat that is drawn along a track in a northerly."""

import json
from datetime import timedelta
from math import dist

import pytest

from advisor.errors import UserError
from advisor.instruments import BoatState
from tests.support.track import ORIGIN, Track, at

UP_DOWN = {
    "marks": [at(0, 1000, name="top", side="port"), at(0, 0, name="bottom", side="port")],
    "origin": at(0, -50),
    "laps": 3,
}


def test_with_no_course_the_marks_are_learnt_for_the_next_lap():
    track = Track().beat_to(40, 1000).to(-130, 1000)  # an offset leg
    assert track.to(-300, 500).to(0, 0).names == [None]
    assert track.to(150, 150).mark == ("windward", "learnt", pytest.approx((40, 1000), abs=20))
    assert track.course.stretch.target.side == "port"
    track.beat_to(40, 1000).to(-100, 700)
    assert track.mark == ("leeward", "learnt", pytest.approx((0, 0), abs=20))
    assert track.silences == {"rounding the mark"}


def test_a_triangles_wing_mark_is_learnt():
    track = Track()
    for _ in range(2):
        track.beat_to(0, 1000).to(-900, 500).to(0, 0)
    assert [name for name in track.names if name] == ["windward", "wing", "leeward"]


def test_a_learnt_mark_that_has_been_shifted_is_given_up():
    track = Track().beat_to(0, 1000).to(0, 0).to(500, 500)
    assert track.mark[0] == "windward"
    assert track.to(800, 800).mark is None


@pytest.mark.parametrize("buoy", [(0, 850), (0, 1180), (160, 1000), (-160, 1000), (450, 800)])
def test_a_rounding_somewhere_else_ends_the_leg_and_moves_the_mark(buoy):
    track = Track(UP_DOWN).beat_to(*buoy)
    heard = len(track.each_second)
    track.to(buoy[0] - 40, buoy[1] - 20).to(buoy[0] - 150, buoy[1] - 350)
    assert (track.mark[0], track.payload["leg"]) == ("bottom", 1)
    assert track.place_of(0) == pytest.approx(buoy, abs=25)
    if dist(buoy, (0, 1000)) < 250:
        assert "top" not in track.each_second[heard + 25 :]
    track.command("undo")
    assert track.place_of(0) == pytest.approx((0, 1000), abs=1)


def test_a_reaching_mark_rounded_somewhere_else_is_moved():
    track = Track({"marks": [at(-1000, -200, side="port"), at(0, -700)], "origin": at(0, 0)})
    assert track.to(-850, -190).to(-500, -400).payload["leg"] == 1
    assert track.place_of(0) == pytest.approx((-850, -190), abs=20)


def test_overstanding_a_duck_and_a_penalty_turn_round_nothing():
    track = Track(UP_DOWN).to(400, 400).to(-20, 820).to(-50, 800).to(-20, 790).to(-260, 1030)
    assert (track.mark[0], track.payload["undo"]) == ("top", None)


def test_a_mark_set_here_is_not_rounded_by_sailing_away():
    track = Track().beat_to(0, 600)
    track.command("mark")
    assert track.to(0, 100).beat_to(0, 450).mark[0] == "mark 1"


def test_a_course_that_the_boat_has_left_gives_way_and_is_taken_up_again():
    track = Track(UP_DOWN).to(0, -600)
    assert (track.mark, track.payload["next_index"]) == (None, 0)
    assert track.to(100, -500).mark[0] == "top"


def test_a_leftover_waypoint_is_dropped_for_good():
    track = Track(waypoint=(0, 25_000)).to(0, -300)
    heard = len(track.each_second)
    track.beat_to(0, 2500).to(0, 0).beat_to(0, 2000)
    assert "waypoint" not in track.each_second[heard:]
    track.command("waypoint", on=True)
    assert track.mark[0] == "waypoint"


def test_the_boat_is_not_called_back_to_a_waypoint_until_the_next_lap():
    track = Track(waypoint=(0, 1000)).beat_to(10, 990)
    heard = len(track.each_second)
    assert track.to(-170, 990).course.no_turns == "rounding the mark"
    assert track.to(0, 0).course.no_turns is None
    assert set(track.each_second[heard + 20 :]) == {None}
    assert track.to(400, 400).mark[0] == "waypoint"


@pytest.mark.parametrize(("command", "args"), [("clear_marks", {}), ("waypoint", {"on": False})])
def test_the_crew_dismisses_a_waypoint(command, args):
    track = Track(waypoint=(0, 1000)).to(50, 50)
    track.command(command, **args)
    assert track.restart().to(200, 200).mark is None
    track.command("undo")
    assert track.mark[0] == "waypoint"


def test_milling_about_gets_no_calls_until_the_boat_settles_on_a_beat():
    track = Track({**UP_DOWN, "start": {"pin": at(-80, -50), "boat": at(80, -50)}}, (0, -100))
    for _ in range(3):
        track.to(200, -100).to(-200, -100)
    assert (track.course.phase, track.course.no_calls) == ("prestart", "before the start")
    assert track.to(0, 100).course.no_calls is None


def test_a_boat_that_mills_about_is_not_sent_to_the_first_mark():
    track = Track(UP_DOWN, (0, -100))
    for _ in range(3):
        track.to(200, -100).to(-200, -100)
    assert track.course.no_calls == "milling about"


@pytest.mark.parametrize(("at_rest_s", "reason"), [(700, "just under way"), (200, None)])
def test_no_turn_is_called_as_she_leaves_her_berth(at_rest_s, reason):
    track = Track(UP_DOWN)
    for _ in range(at_rest_s):
        track.course.observe(BoatState(0.0, position=ORIGIN, activity="idle"))
    assert track.to(100, 100).course.no_turns == reason
    assert track.to(400, 400).course.no_turns is None


def racing():
    track = Track(UP_DOWN, (0, -50))
    track.command("timer", minutes=0.1)
    return track.beat_to(15, 1015).to(-30, 1000).to(-60, 900)


def test_a_mark_rounded_during_a_power_cut_is_caught_up_with():
    track = Track(UP_DOWN)
    track.command("timer", minutes=0.1)
    track.to(400, 400).restart(off_s=400, place=(-50, 800)).to(-150, 300)
    assert (track.mark[0], track.place_of(0)) == ("bottom", pytest.approx((0, 1000), abs=1))


def test_a_stray_tap_on_the_timer_is_undone():
    track = racing()
    before = track.payload | {"undo": None}, track.course.race_payload()
    track.command("timer")
    assert track.to(-70, 850).payload["leg"] == 0
    track.restart().to(-75, 830).command("undo")
    assert (track.payload | {"undo": None}, track.course.race_payload()) == before


def test_the_timer_runs_through_a_restart_by_gps_time():
    track = Track().to(30, 0)
    track.command("timer", minutes=5)
    track.restart(off_s=100).to(60, 0)
    assert track.course.start.time_to_start_s(track.t_s) == pytest.approx(190)


def test_last_weeks_course_is_kept_but_yields_to_the_plotter():
    track = Track().to(30, 30)
    track.command("lay_course", twd_deg=0)
    track.command("ping", end="pin")
    track.command("next_leg")
    track.restart(off_s=timedelta(weeks=1).total_seconds()).to(60, 60)
    assert (track.mark[0], track.payload["pinged"]) == ("windward", [])
    track.waypoint = (500, 2000)
    assert track.to(90, 90).mark[0] == "waypoint"


@pytest.mark.parametrize(
    "damage",
    [
        {"leg": -1},
        {"layout": {"laps": 0}},
        {"layout": {"skips_last": True}},
        {"dismissed": {"lat": 95.0, "lon": 0.0}},
        {"gun": {"utc_s": float("nan")}},
        {"gun": {"utc_s": 1e30}},
    ],
)
def test_a_damaged_state_is_refused(damage):
    state = json.loads(json.dumps(racing().course.state()))
    with pytest.raises(UserError, match="damaged"):
        Track(UP_DOWN).course.restore(state | {"setup": state["setup"] | damage})


def test_the_first_form_of_the_state_opens_whole():
    crew = {"template": {"twd_deg": 0, "beat_m": 900}, "laps": 2, "origin": at(0, 0)}
    line = {"pin": list(at(-60, 0).values()), "boat": list(at(60, 0).values())}
    track = Track()
    track.course.restore({"leg": 2, "configured": [], "crew": crew, "line": line})
    assert [track.payload[key] for key in ("leg", "legs", "pinged")] == [2, 4, ["pin", "boat"]]
    assert track.place_of(0) == pytest.approx((0, 990), abs=1)


def test_what_is_set_before_the_gps_has_the_date_is_todays():
    track = racing().restart(off_s=timedelta(weeks=1).total_seconds())
    track.command("mark", name="new", **at(0, 3000))
    track.command("timer", minutes=5)
    track.waypoint = (500, 2000)
    assert (track.to(0, 950).mark[0], track.course.phase) == ("new", "prestart")


def test_the_boat_is_not_called_back_to_a_learnt_mark_that_she_rounds_short_of():
    track = Track().beat_to(0, 1000).to(-30, 990).to(0, 0).beat_to(0, 850)
    heard = len(track.each_second)
    assert "windward" not in track.to(-100, 600).each_second[heard:]
