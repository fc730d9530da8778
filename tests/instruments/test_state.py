from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

from advisor.common.geo import Position
from advisor.instruments import readings as r
from advisor.instruments.sensors.variation import model_variation_deg
from replay.simulator import Faults, steady_wind
from tests.support.instruments import BEAT, PLACE, Aboard, Bench, rmc

HEADING, LOG, WIND = BEAT


def test_true_wind_comes_from_the_triangle():
    boat = Bench().run(*BEAT)
    assert (boat.twa_deg, boat.tws_kn, boat.twd_deg) == approx((45.5, 11.21, 55.5), abs=0.05)
    assert (boat.awa_deg, boat.aws_kn, boat.lacking) == (approx(30), 16, None)


def test_true_wind_that_is_sent_stands_in_and_gives_the_apparent():
    bench = Bench()
    boat = bench.run(HEADING, LOG, "IIMWV,330.0,R,0.0,N,A", "IIMWV,314.5,T,11.21,N,A")
    assert (boat.twa_deg, boat.awa_deg, boat.aws_kn) == approx((-45.5, -30, 16), abs=0.05)
    assert "true wind stands in" in bench.health["substitutions"][0]


def test_directions_either_side_of_north_average_to_north():
    boat = Bench().run("IIMWD,356,T,,M,10,N,,M", "IIMWD,6,T,,M,10,N,,M")
    assert (boat.twd_deg, boat.twa_deg, boat.lacking) == (approx(1), None, "no heading")


def test_a_magnetic_wind_direction_gets_the_variation():
    boat = Bench().run("IIHDG,20,,,10,W", LOG, "IIMWD,,T,60,M,10,N,,M")
    assert (boat.twd_deg, boat.twa_deg) == approx((50, 40))


@pytest.mark.parametrize(
    ("lines", "lacking"),
    [
        ((HEADING, LOG), "no wind data"),
        ((LOG, WIND), "no heading"),
        ((HEADING, WIND), "no boat speed"),
        (("IIHDM,10,M", LOG, WIND), "no magnetic variation"),
        ((HEADING, LOG, "IIMWV,30,R,0.0,N,A"), "wind speed reads zero"),
        ((HEADING, LOG, "IIMWV,0,R,6.0,N,A"), "too little wind"),
    ],
)
def test_what_is_lacking_is_named(lines, lacking):
    boat = Bench().run(*lines)
    assert (boat.twd_deg, boat.lacking) == (None, lacking)


def test_a_sensor_at_1_hz_is_stale_after_3_s_and_a_repeated_value_never():
    bench = Bench()
    assert bench.run(*BEAT, seconds=700).twd_deg == approx(55.5, abs=0.1)
    assert bench.run(HEADING, LOG, seconds=3).twd_deg is not None
    boat = bench.run(HEADING, LOG, seconds=1)
    assert (boat.twd_deg, boat.lacking, boat.wind_age_s) == (None, "wind data is stale", 4)


def test_a_slow_sensor_stays_fresh_between_its_readings():
    bench = Bench()
    for _ in range(5):
        bench.run(*BEAT, seconds=1)
        boat = bench.run(HEADING, LOG, seconds=5)
    assert boat.twd_deg == approx(55.5, abs=0.1)
    assert np.isfinite(bench.instruments.wind_track().twd_deg[-20:]).all()
    assert bench.run(HEADING, LOG, seconds=12).twd_deg is None


def test_the_compass_outranks_a_heading_relayed_by_the_log():
    assert Bench().run("IIVHW,0,T,,M,6,N,,K", "IIHDG,100,,,9,W").heading_deg == approx(91)


def test_a_spike_is_dropped_and_a_lasting_leap_believed():
    bench = Bench()
    bench.run(*BEAT, rmc())
    far = rmc(place="4410.000,N,01620.000,E")
    boat = bench.run(HEADING, "IIVHW,,T,,M,46,N,,K", "IIMWV,30,R,86,N,A", far, seconds=1)
    assert (boat.stw_kn, boat.aws_kn, boat.position.lat) == approx((6, 16, 43.1667), abs=1e-3)
    assert bench.health["refused"] == {"spike": 3}
    assert bench.run(far, seconds=2).position.lat == approx(44.1667, abs=1e-3)


@pytest.mark.parametrize(
    "glitch",
    [(HEADING, "IIMWV,0,R,0.0,N,A"), (HEADING, "IIMWV,200,R,16,N,A"), ("IIHDT,120,T", WIND)],
)
def test_a_glitch_of_two_seconds_leaves_no_trace_in_the_wind(glitch):
    bench = Bench()
    bench.run(*BEAT)
    assert bench.run(LOG, *glitch, seconds=2).twd_deg == approx(55.5, abs=0.1)
    bench.run(*BEAT)
    twd_deg = bench.instruments.wind_track().twd_deg
    assert np.nanmax(twd_deg) == approx(np.nanmin(twd_deg))


def test_impossible_readings_are_refused_from_any_format():
    bench = Bench()
    for reading in (r.ApparentWind(float("nan"), 9), r.WaterSpeed(655.35), r.Fix(91, 181)):
        bench.instruments.take(reading, 0, "file")
    assert bench.health["refused"] == {"out of range": 3}


def test_health_stays_bounded_under_endless_new_names():
    bench = Bench()
    talkers = [a + b for a in "ABCDEFGHIJ" for b in "ABCDEFGHIJ"]
    bench.run(*(f"{t}{kind},10,T" for t in talkers for kind in ("HDT", "XYZ")), seconds=1)
    assert len(bench.health["unused"]) <= 61
    assert bench.health["refused"] == {"too many sources": 84}


def test_the_gps_stands_in_for_log_and_compass_and_it_is_said():
    bench = Bench()
    boat = bench.run(rmc(), WIND)
    assert boat.twd_deg == approx(55.5, abs=0.1)
    assert (boat.stw_from_gps, boat.heading_from_gps, boat.drift_kn) == (True, True, None)
    assert [note.split(":")[0] for note in bench.health["substitutions"]] == [
        "no log",
        "no compass",
    ]
    assert bench.run(rmc(sog_kn=0.2), WIND).heading_deg is None


def test_a_fouled_paddle_wheel_gives_way_to_the_gps():
    bench = Bench()
    assert bench.run(HEADING, "IIVHW,,T,,M,0.0,N,,K", WIND, rmc(), seconds=30).stw_kn == approx(6)
    assert not bench.run(*BEAT, rmc()).stw_from_gps


def test_a_current_is_measured_and_keeps_the_wind_true_when_log_and_compass_fail():
    bench, track = Bench(), rmc(6.32, 28.4)
    boat = bench.run(*BEAT, track, seconds=60)
    assert (boat.set_deg, boat.drift_kn) == (approx(100, abs=1), approx(2, abs=0.02))
    boat = bench.run(WIND, track, seconds=30)
    assert boat.heading_from_gps and boat.twd_deg == approx(55.5, abs=0.3)


def test_course_and_speed_are_worked_out_from_positions_alone():
    bench = Bench()
    for second in range(10):
        place = Position(-20, 179.9999).moved(90, 3.0 * second)
        bench.instruments.take(r.Fix(place.lat, place.lon), second, "track")
    boat = bench.instruments.sample(9)
    assert (boat.sog_kn, boat.cog_deg) == approx((5.83, 90), abs=0.01)


@pytest.mark.parametrize(
    ("tables", "sent", "variation_deg"),
    [
        ({}, "9.0,W", -9),
        ({}, ",", 5.0),
        ({}, "0.0,E", 5.0),
        ({"instruments": {"variation_deg": 2}}, "9.0,W", 2),
    ],
)
def test_variation_is_the_configs_then_the_boats_then_the_models(tables, sent, variation_deg):
    boat = Bench(**tables).run("IIHDM,100,M", rmc(variation=sent))
    assert boat.heading_deg == approx(100 + variation_deg, abs=0.4)


def test_the_model_follows_the_date_and_survives_any():
    san_francisco = Position(37.8, -122.4)
    assert model_variation_deg(san_francisco, 2014.5) == approx(13.9, abs=0.2)
    assert model_variation_deg(san_francisco, 2026.5) == approx(12.9, abs=0.2)
    assert all(11 < model_variation_deg(san_francisco, year) < 16 for year in (1980, 2199, None))


def test_the_last_sails_variation_serves_until_there_is_a_fix():
    first, second = Bench(), Bench()
    heading_deg = first.run("IIHDM,100,M", rmc()).heading_deg
    second.instruments.restore(first.instruments.state())
    assert second.run("IIHDM,100,M").heading_deg == approx(heading_deg)
    assert second.boat.utc is None


def test_midnight_passes_with_no_date_sent_and_with_a_late_one():
    bench = Bench()
    bench.run(rmc(time="235959"), seconds=1)
    assert bench.run(rmc(time="000000"), seconds=1).utc == datetime(2026, 6, 15, tzinfo=UTC)
    boat = bench.run(f"GPGLL,{PLACE},000005,A", seconds=5)
    assert boat.utc == datetime(2026, 6, 15, 0, 0, 5, tzinfo=UTC)


@pytest.mark.parametrize(("before", "rolled"), [("140626", "291006"), ("140630", "291010")])
def test_gps_week_rollover_changes_nothing(before, rolled):
    bench = Bench()
    day = bench.run(rmc(date=before)).utc.date()
    assert bench.run(rmc(date=rolled)).utc.date() == day
    assert "rollover" in bench.health["warnings"][0]


def test_a_date_too_early_to_be_true_is_rolled_forward_and_an_old_log_is_not():
    assert Bench().run(rmc(date="291006")).utc.year == 2026
    assert Bench().run(rmc(date="110708")).utc.year == 2008


def rmb(place, range_nm):
    return f"GPRMB,A,0.0,L,START,TOP,{place},{range_nm},0.0,4.0,V,A"


def test_the_plotters_waypoint_is_taken_until_it_is_stale():
    bench = Bench()
    bench.run(rmc(), rmb("4311.000,N,01620.000,E", 1.0))
    assert bench.instruments.waypoint(bench.t_s).name == "TOP"
    assert bench.instruments.waypoint(bench.t_s + 16) is None


@pytest.mark.parametrize("line", [rmb("4917.0,N,12309.0,W", ""), rmb("4340.0,N,01620.0,E", 1.3)])
def test_an_absurd_waypoint_is_ignored_and_it_is_said(line):
    bench = Bench()
    bench.run(rmc(), line)
    assert bench.instruments.waypoint(bench.t_s) is None
    assert "waypoint is ignored" in bench.health["warnings"][0]


def test_a_route_counts_once_all_its_parts_and_marks_are_heard():
    bench = Bench()
    bench.run("GPRTE,2,1,w,R,LEFT,A", "GPRTE,2,2,w,R,B", f"GPWPL,{PLACE},A", seconds=1)
    assert bench.instruments.route() == ()
    bench.run("GPWPL,4311.000,N,01620.000,E,B", seconds=1)
    assert [mark.name for mark in bench.instruments.route()] == ["A", "B"]


def test_with_no_wind_sensor_the_tacks_give_the_direction_and_it_is_said():
    aboard = Aboard(wind=steady_wind(200, 12), faults=Faults(silent=("MWV",)))
    boat = aboard.boards(42, -42, 42, -42, 42).boat
    assert (boat.twd_deg, boat.twa_deg) == approx((200, 42), abs=3)
    assert (boat.wind_from_tacks, boat.tws_kn, boat.lacking) == (True, None, "no wind sensor")
    assert "from the tacks" in aboard.instruments.health(boat.t_s)["substitutions"][-1]
