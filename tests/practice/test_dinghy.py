"""A boat with a GPS and perhaps a compass: her wind, her targets and her calls."""

import numpy as np
import pytest

from advisor.common.units import wrap180
from advisor.config.boat import shipped_polar
from advisor.polar import read_polar
from replay.simulator import Faults, Handling, steady_wind
from tests.support.racing import DEAF, Outing, shift_at
from tests.support.squad import report

LASER = read_polar(shipped_polar("laser"))[0]
COMPASS, GPS_ONLY = ("MWV", "VHW", "XDR"), ("MWV", "VHW", "XDR", "HDT")
HANDLING = Handling(leeway_k=4, speed_lag_s=5, turn_rate_deg_s=20)


def dinghy(silent=COMPASS, tables=None, faults=None, **boat):
    boat = {"wind": steady_wind(0, 10), "marks": (), "crew": DEAF, **boat}
    faults = Faults(silent=silent, noise=1, **faults or {})
    tables = {"boat": {"polar": "laser"}} if tables is None else tables
    return Outing(tables, polar=LASER, handling=HANDLING, faults=faults, **boat)


def tack(outing, times, every_s=60):
    for _ in range(times):
        outing.sail(every_s // 2).boat.turn()
        outing.sail(every_s // 2)
    return outing


def error_deg(outing):
    recent = [boat["twd_deg"] for _, boat in outing.heard["instruments"][-10:]]
    return wrap180(np.array(recent) - outing.boat.hull.twd_deg).mean()


@pytest.mark.parametrize("silent", [COMPASS, GPS_ONLY])
def test_a_rough_estimate_becomes_the_wind_and_a_header_is_called(silent):
    outing = dinghy(silent, wind=shift_at(250, -20, tws_kn=10), marks=[(0, 2500)])
    assert outing.command("wind", twd_deg=15, tws_kn=10)["ok"]
    tack(outing, 4)
    boat = outing.last("instruments")
    assert abs(error_deg(outing)) < 2.5 and boat["twd_doubt_deg"] > 1
    assert boat["wind_source"] == "wind by heading, its speed by your estimate"
    assert outing.last("performance")["target_speed_kn"] == pytest.approx(4.4, abs=0.6)
    assert outing.last("advice")["action"] == "hold"

    outing.sail(50)
    assert abs(error_deg(outing)) < 2.5
    assert [advice["action"] for t_s, advice in outing.calls() if t_s > 250][:1] == ["tack"]


def test_a_helm_who_sails_wider_than_the_polar_gets_no_false_shift_at_each_tack():
    outing = dinghy()
    outing.boat.hold_angle(LASER.beat(10).twa_deg + 7)
    outing.command("wind", twd_deg=0, tws_kn=10)
    assert abs(error_deg(outing.sail(20))) > 5
    assert abs(error_deg(tack(outing, 4))) < 1.5
    assert np.nanstd(outing.advisor.dinghy.track.twd_deg) < 2  # the past is put right too


def test_the_tide_is_found_without_a_log_and_told_from_a_compass_error():
    outing = dinghy(faults={"compass_offset_deg": 4}, set_deg=90, drift_kn=1)
    outing.command("wind", twd_deg=0, tws_kn=10)
    boat = tack(outing, 8).last("instruments")
    assert (boat["set_deg"], boat["drift_kn"]) == (
        pytest.approx(90, abs=25),
        pytest.approx(1, abs=0.3),
    )
    assert abs(error_deg(outing)) < 3


def test_bearing_away_is_no_header_and_the_doubt_grows():
    outing = dinghy()
    outing.command("wind", twd_deg=0, tws_kn=10)
    beating = tack(outing, 2).last("instruments")
    outing.boat.hold_angle(75)
    reaching = outing.sail(60).last("instruments")
    assert abs(error_deg(outing)) < 3 and not outing.calls()
    assert reaching["wind_source"].startswith("wind by the last beat")
    assert beating["twd_doubt_deg"] < 5 < 8 < reaching["twd_doubt_deg"]


def test_with_only_a_polar_her_tacks_give_the_direction_and_her_speed_the_strength():
    outing = dinghy(wind=steady_wind(200, 7))
    assert "set the wind" in outing.sail(10).last("advice")["reason"]
    boat = tack(outing, 4, every_s=70).last("instruments")
    assert abs(error_deg(outing)) < 3 and boat["tws_kn"] == pytest.approx(7, abs=1)
    assert boat["tws_from_speed"] and outing.last("advice")["action"] == "hold"
    assert outing.last("performance")["polar_pct"] is None  # it would always be 100


def with_coach(outing, seconds, wind):
    for _ in range(seconds):
        hull, t_s = outing.boat.hull, outing.boat.t_s
        sent = report(wind, t_s, hull.east_m + 100, hull.north_m)
        sent["twd_deg"] = (sent["twd_deg"] + t_s % 2) % 360  # a real vane is never still
        outing.advisor.hear("squad/coach/wind", sent, t_s)
        outing.sail(1)
    return outing.last("instruments")


def test_a_coach_boat_gives_the_wind_even_on_a_run():
    wind = shift_at(40, 15, twd_deg=90, tws_kn=13)
    outing = dinghy(tables={"squad": {"prefixes": ["squad/+"]}}, wind=wind, downwind=True)
    boat = with_coach(outing, 90, wind)
    assert abs(error_deg(outing)) < 2 and boat["tws_kn"] == pytest.approx(13)
    assert boat["wind_source"] == "wind by coach, its speed by coach"
    assert outing.last("advice")["action"] != "none"


def test_a_station_that_her_own_tacks_contradict_is_ignored():
    outing = dinghy(tables={"squad": {"prefixes": ["squad/+"]}})
    outing.command("wind", twd_deg=0, tws_kn=10)
    boat = with_coach(tack(outing, 2), 30, steady_wind(180, 20))
    assert abs(error_deg(outing)) < 3 and boat["tws_kn"] == 10


def test_nothing_is_learnt_of_the_polar_from_a_wind_that_her_own_sailing_gave():
    outing = dinghy(tables={})
    outing.command("wind", twd_deg=0, tws_kn=10)
    assert not len(outing.sail(90).advisor.performance.windows())


def test_the_estimate_is_refused_beside_a_masthead_and_taken_once_that_fails():
    outing = dinghy(silent=()).sail(20)
    assert "masthead" in outing.command("wind", twd_deg=10, tws_kn=9)["message"]
    outing.sail(40, without=("MWV",))
    assert not outing.command("wind")["ok"]
    assert outing.command("wind", twd_deg=10, tws_kn=9)["ok"]
    assert outing.sail(5, without=("MWV",)).last("instruments")["tws_kn"] == 9
    assert outing.sail(10).last("instruments")["wind_source"] is None
