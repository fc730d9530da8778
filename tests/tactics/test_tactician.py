from itertools import pairwise
from math import cos, radians, sin

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS, wrap180
from advisor.polar import generic_polar
from replay.simulator import Crew, Handling, steady_wind
from tests.support.racing import DEAF, Outing, shift_at

NORTHERLY = steady_wind(0.0, 12.0)
BEAT = generic_polar().beat(12.0)


def test_a_header_brings_a_tack_with_its_reason():
    outing = Outing(wind=shift_at(200, -14), marks=[(0, 4000)]).sail(260)
    ((when_s, call),) = outing.calls()
    assert 200 < when_s < 220
    assert call["action"] == "tack"
    assert call["reason"].startswith("headed") and "tack gains" in call["reason"]
    assert call["gain_s"] > 0
    assert outing.at("advice", when_s + 8)["action"] == "none"
    assert outing.last("advice")["action"] == "hold"


def test_a_lift_is_held():
    outing = Outing(wind=shift_at(100, 12), marks=()).sail(130)
    assert outing.calls() == []
    assert outing.last("advice")["reason"].startswith("lifted")
    assert outing.last("advice")["gain_s"] < 0


def test_a_lift_on_a_run_brings_a_gybe():
    outing = Outing(wind=shift_at(200, 18), marks=(), downwind=True).sail(240)
    ((_, call),) = outing.calls()
    assert call["action"] == "gybe"
    assert call["reason"].startswith("lifted")


@pytest.mark.parametrize(("set_deg", "drift_kn"), [(0, 0), (90, 1.0), (250, 1.0)])
@pytest.mark.parametrize("reaction_s", [0, 8])
def test_a_beat_in_steady_wind_wastes_no_time(set_deg, drift_kn, reaction_s):
    crew = Crew(reaction_s=reaction_s, overstand_deg=None)
    outing = Outing(
        wind=NORTHERLY, marks=[(0, 900)], crew=crew, set_deg=set_deg, drift_kn=drift_kn
    ).sail_to_mark()
    ideal_s = 900 / (KNOT_MS * (BEAT.vmg_kn + drift_kn * cos(radians(set_deg))))
    assert len(outing.boat.helm.turns_s) <= 2
    assert outing.boat.helm.roundings_s[0] < ideal_s + 12
    assert 100 + outing.at("route", 100)["eta_s"] == pytest.approx(ideal_s + 5, rel=0.04)


def test_the_layline_tack_is_counted_down():
    outing = Outing(wind=NORTHERLY, marks=[(0, 1200)]).sail_to_mark()
    call_s, call = outing.calls()[0]
    before = outing.at("advice", call_s - 15)
    assert (before["action"], before["reason"]) == ("hold", "ready to tack")
    assert before["next_turn_s"] == pytest.approx(15, abs=7)
    assert call["reason"] == "layline, tack now"


def test_laylines_lie_at_the_beat_angle_with_the_time_to_each():
    outing = Outing(wind=NORTHERLY, marks=[(0, 1000)]).sail(40)
    t_s, route = outing.heard["route"][-1]
    lines = {line["tack"]: line for line in route["laylines"]}
    board_s = 500 / (BEAT.vmg_kn * KNOT_MS)
    assert lines["port"]["course_deg"] == pytest.approx(BEAT.twa_deg, abs=0.6)
    assert lines["port"]["time_s"] == pytest.approx(board_s - t_s, abs=3)
    assert lines["starboard"]["time_s"] == pytest.approx(board_s, abs=3)
    soonest_s, latest_s = lines["port"]["time_bounds_s"]
    assert soonest_s < lines["port"]["time_s"] < latest_s
    assert route["points"][-1] == {key: route["mark"][key] for key in ("lat", "lon")}


def test_an_ignored_call_rests_and_does_not_flicker():
    outing = Outing(wind=shift_at(150, -16), marks=(), crew=DEAF).sail(240)
    times_s = [t_s for t_s, _ in outing.calls()]
    assert outing.at("advice", times_s[0] + 10)["action"] == "tack"
    assert outing.at("advice", times_s[0] + 20)["action"] == "hold"
    assert all(later - sooner > 30 for sooner, later in pairwise(times_s))


def test_not_now_silences_a_call():
    outing = Outing(wind=shift_at(150, -16), marks=(), crew=DEAF)
    outing.sail(200, until=outing.calls)
    assert outing.command("not_now")["ok"]
    outing.sail(28)
    assert len(outing.calls()) == 1
    assert outing.last("advice")["action"] == "hold"


def test_not_now_shows_its_time_and_can_be_taken_back():
    outing = Outing(wind=shift_at(150, -16), marks=(), crew=DEAF)
    outing.sail(200, until=outing.calls).command("not_now")
    assert outing.sail(1).last("advice")["declined_s"] == pytest.approx(29, abs=1)
    outing.command("not_now", on=False)
    advice = outing.sail(1).last("advice")
    assert (advice["action"], advice["declined_s"]) == ("tack", None)


def test_a_layline_call_never_rests():
    outing = Outing(wind=NORTHERLY, marks=[(0, 600)], crew=DEAF).sail(150)
    outing.command("not_now")
    outing.sail(90)
    late = [advice["action"] for t_s, advice in outing.heard["advice"] if t_s > 140]
    assert set(late) == {"tack"}


def test_a_reach_gives_the_course():
    advice = Outing(wind=NORTHERLY, marks=[(-3000, 0)]).sail(60).last("advice")
    assert advice["action"] == "hold"
    assert advice["course_deg"] == pytest.approx(270, abs=1.5)
    assert advice["reason"].startswith("reaching, steer 2")


def test_the_course_for_a_reach_allows_for_all_the_leeway_made_there():
    tables = {"calibration": {"learn": False, "leeway_k": 12.0}}
    outing = Outing(tables, wind=NORTHERLY, marks=[(-3000, 0)], handling=Handling(leeway_k=12))
    leeway_deg = outing.sail(90).boat.hull.leeway_deg
    assert leeway_deg < -2
    assert outing.last("advice")["course_deg"] == pytest.approx(270 - leeway_deg, abs=0.3)


def test_advice_pauses_while_the_wind_is_lost_then_recovers():
    outing = Outing(wind=NORTHERLY, marks=()).sail(60).sail(5, without=("MWV",))
    assert outing.last("advice")["action"] == "none"
    assert "wind" in outing.last("advice")["reason"]
    assert outing.sail(15).last("advice")["action"] == "hold"


def test_it_solves_within_the_interval():
    outing = Outing({"router": {"interval_s": 3}}, wind=NORTHERLY).sail(60)
    assert max(b - a for (a, _), (b, _) in pairwise(outing.heard["route"])) <= 3


def sail_placed(twd_deg=0.0, lat=43.0, lon=6.0, mirror=1):
    ahead, right = 500, -60 * mirror
    sine, cosine = sin(radians(twd_deg)), cos(radians(twd_deg))
    outing = Outing(
        wind=shift_at(60, -12 * mirror, twd_deg),
        marks=[(ahead * sine + right * cosine, ahead * cosine - right * sine)],
        origin=Position(lat, lon),
        starboard=mirror > 0,
    ).sail_to_mark()
    route = outing.at("route", 30)
    assert wrap180(route["points"][1]["lon"] - lon) == pytest.approx(0, abs=0.01)
    return [route["eta_s"], *outing.boat.helm.turns_s, *outing.boat.helm.roundings_s]


@pytest.fixture(scope="module")
def at_home():
    return sail_placed()


@settings(max_examples=6)
@given(st.floats(0, 360), st.floats(-65, 65), st.floats(-180, 180), st.sampled_from([1, -1]))
@example(90.0, -36.8, 179.999, 1)
@example(275.0, 55.0, -179.999, -1)
@example(181.0, 0.001, 0.0, 1)
def test_the_race_is_the_same_turned_mirrored_or_moved(at_home, twd_deg, lat, lon, mirror):
    assert sail_placed(twd_deg, lat, lon, mirror) == pytest.approx(at_home, abs=3)
