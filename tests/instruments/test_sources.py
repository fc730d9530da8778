from datetime import UTC, datetime, timedelta

import pytest
from pytest import approx

from advisor.common.geo import Position
from advisor.instruments import readings as r
from tests.support.instruments import BEAT, Bench, rmc

HEADING, LOG, WIND = BEAT
SPARE = "WIMWV,50.0,R,16.0,N,A"


def test_a_spare_vane_stands_in_with_no_shift_and_the_first_comes_back():
    bench = Bench()
    assert bench.run(*BEAT, SPARE, seconds=40).awa_deg == approx(30)
    assert "WIMWV reads 20° from IIMWV" in bench.health["warnings"][0]
    assert bench.run(HEADING, LOG, SPARE).awa_deg == approx(30)
    assert bench.health["quantities"]["apparent_wind"]["source"] == "WIMWV"
    assert bench.run(HEADING, LOG, "WIMWV,54.0,R,16.0,N,A").awa_deg == approx(34)
    assert bench.run(*BEAT, SPARE).awa_deg == approx(30)
    assert bench.health["quantities"]["apparent_wind"]["source"] == "IIMWV"


def test_the_config_can_prefer_a_source():
    bench = Bench(instruments={"prefer": {"apparent_wind": "WIMWV"}})
    assert bench.run(*BEAT).awa_deg == approx(30)
    assert bench.run(*BEAT, SPARE).awa_deg == approx(50)


def test_the_compass_that_agrees_with_the_gps_is_chosen():
    bench = Bench()
    boat = bench.run("HEHDT,35.0,T", *BEAT, rmc(), seconds=25)
    assert (boat.heading_deg, boat.twd_deg) == approx((10, 55.5), abs=0.1)
    assert "HEHDT is further from the GPS course" in bench.health["warnings"][0]


def test_a_spare_compass_takes_over_from_one_that_jumps():
    bench, spare = Bench(), "HEHDT,13.0,T"
    bench.run(*BEAT, spare, rmc(), seconds=30)
    boat = bench.run("IIHDT,40.0,T", LOG, WIND, spare, rmc(), seconds=25)
    assert (boat.heading_deg, boat.heading_from_gps) == (approx(10), False)
    assert "IIHDT has gone wrong" in bench.health["warnings"][0]


def test_a_steady_magnetic_heading_beats_a_true_one_that_hops_by_the_variation():
    bench = Bench()
    for true_deg in (10, 16) * 4:
        boat = bench.run(f"IIHDT,{true_deg},T", "HCHDG,4,,,6,E", LOG, WIND, seconds=3)
    assert boat.heading_deg == approx(10)
    assert "hops by the variation" in bench.health["warnings"][0]


@pytest.mark.parametrize("vane_deg", [10, 30], ids=["not yet added", "already added"])
def test_a_masts_rotation_is_added_once(vane_deg):
    bench = Bench()
    for side in (1, -1):
        for _ in range(25):
            bench.instruments.take(r.MastRotation(20 * side), bench.t_s, "mast")
            heading, wind = (
                f"IIHDT,{55.5 - 45.5 * side},T",
                f"IIMWV,{side * vane_deg % 360},R,16,N,A",
            )
            boat = bench.run(heading, LOG, wind, seconds=1)
    assert boat.twd_deg == approx(55.5, abs=0.1)


def test_measured_leeway_is_published_and_not_taken_for_current():
    boat = Bench().run(*BEAT, "IILWY,A,-6.0", rmc(6, 4), seconds=30)
    assert (boat.leeway_deg, boat.drift_kn) == approx((-6, 0), abs=0.02)


def test_wind_over_the_ground_has_the_tide_taken_out():
    bench = Bench()
    for _ in range(5):  # a northerly over the ground, and 2 kn setting east
        bench.instruments.take(r.TrueWindDirection(0, 10, over_ground=True), bench.t_s + 1, "sk")
        boat = bench.run("IIHDT,0,T", LOG, rmc(6.325, 18.43), seconds=1)
    assert boat.twd_deg == approx(11.3, abs=0.1)


def test_one_stray_fix_is_not_the_boats_position():
    instruments, start = Bench().instruments, Position(43, 6)
    for second in range(10):
        place = start.shifted(90.0 * (second in (5, 6)), 3.0 * second)
        instruments.take(r.GroundTrack(5.8, 0), second, "gps")
        instruments.take(r.Fix(place.lat, place.lon), second, "gps")
        assert start.offset_m(instruments.sample(second).position)[0] == approx(0, abs=0.1)


@pytest.mark.parametrize("wrong", ["280146", "291006", "010199", "150626"])
@pytest.mark.parametrize("sound_s", [0, 90])
def test_ten_seconds_of_a_wrong_date_do_not_stick(wrong, sound_s):
    bench = Bench()
    if sound_s:
        bench.run(rmc(), seconds=sound_s)
    bench.run(rmc(date=wrong), seconds=10)
    assert f"{bench.run(rmc()).utc:%d%m%y}" == "140626"
    restarted = Bench()
    restarted.instruments.restore(bench.instruments.state())
    assert restarted.run(rmc()).utc.year == 2026


@pytest.mark.parametrize("year", [2028, 2050])
def test_the_rollover_rule_does_not_expire(year):
    bench, today = Bench(), datetime(year, 6, 14, tzinfo=UTC)
    assert bench.instruments.expect_date(today - timedelta(days=700))
    assert bench.run(rmc(date=f"{today - timedelta(weeks=1024):%d%m%y}")).utc.date() == today.date()


def test_a_missing_variation_names_its_setting():
    bench = Bench()
    bench.run("IIHDM,10,M", LOG, WIND)
    assert "variation_deg" in bench.health["warnings"][0]
