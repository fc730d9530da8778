import json

import pytest

from advisor import Advisor
from advisor.common.geo import Position
from replay.simulator import steady_wind
from tests.support.racing import Outing


@pytest.fixture
def outing():
    return Outing(wind=steady_wind(0.0, 12.0), marks=()).sail(20)


def test_a_mark_by_magnetic_bearing_and_distance_is_sailed_to(outing):
    assert outing.command("mark", bearing_deg=10, distance_m=900, magnetic=True)["ok"]
    mark = outing.last("course")["mark"]
    here, variation_deg = outing.advisor.boat.position, outing.advisor.boat.variation_deg
    found = here.bearing_range(Position(mark["lat"], mark["lon"]))
    assert found == pytest.approx((10 + variation_deg, 900), abs=0.2)
    assert outing.sail(2).last("route")["mark"] == mark


def test_a_mark_needs_a_position_and_whole_arguments(outing):
    assert Advisor().command("mark", {}, 0.0)[-1].payload["message"] == "no GPS position"
    assert "distance_m" in outing.command("mark", bearing_deg=10)["message"]


def test_the_timer_syncs_to_the_nearest_minute(outing):
    assert not outing.command("timer", action="sync")["ok"]
    outing.command("timer", minutes=5)
    outing.sail(52)
    assert outing.command("timer", action="sync")["message"] == "start in 4:00"
    assert outing.sail(10).last("start")["time_to_start_s"] == pytest.approx(230, abs=0.6)


def test_a_pinged_line_gives_bias_and_distance(outing):
    outing.boat.hold_heading(80.0)
    assert outing.sail(40).command("ping", end="pin")["ok"]
    assert not outing.command("ping", end="boat")["ok"]
    outing.sail(40).command("ping", end="boat")
    outing.boat.hold_heading(170.0)
    start = outing.sail(30).last("start")
    assert (start["favoured_end"], round(start["bias_deg"])) == ("boat", 10)
    assert 50 < start["distance_m"] < 120


def test_the_crews_course_survives_a_restart(outing):
    outing.command("mark", lat=43.1, lon=6.3, name="<b>")
    outing.command("mark", lat=43.0, lon=6.3)
    outing.command("next_leg")
    outing.command("ping", end="pin")
    again = Advisor(outing.advisor.config)
    again.restore(json.loads(json.dumps(outing.advisor.state())))
    assert again.course.payload() == outing.advisor.course.payload()
    assert again.course.stretch.target.name == "mark 2"


def test_the_polars_curve_follows_a_gust(outing):
    outing.sail(25).boat.wind = steady_wind(0.0, 17.0)
    assert outing.sail(12).last("polar")["tws_kn"] == pytest.approx(17, abs=1.5)
