"""Stations in a wind that blows down the course."""

import numpy as np
import pytest

from advisor.common.geo import Position
from advisor.wind.forecast.forecast import HORIZONS_S
from advisor.wind.squad.roster import MAX_USED
from advisor.wind.squad.trust import Trust
from replay.simulator import ShiftyWind
from tests.support.racing import Outing
from tests.support.squad import AT_30_S, Watch, report

COACH = {"coach": (0, 200)}


def turned(payload, by_deg):
    return payload | {"twd_deg": (payload["twd_deg"] + by_deg) % 360}


@pytest.fixture(scope="module")
def plain():
    return Watch(COACH).run(600)


def test_a_station_upwind_cuts_the_error_and_narrows_the_band(plain):
    assert plain.gain() > 0.1
    assert plain.helped.band80_deg[AT_30_S] < plain.alone.band80_deg[AT_30_S]
    assert plain.helped.twd_deg[0] == plain.alone.twd_deg[0]


def test_a_boat_that_sails_towards_the_wind_meets_it_sooner(plain):
    moving = Watch(COACH, north_ms=2.5).run(600)
    assert moving.gain() > 0.1
    assert moving.told("coach")["arrives_s"] < 0.8 * plain.told("coach")["arrives_s"]


def test_a_bias_is_learnt_and_changes_nothing(plain):
    biased = Watch(COACH, lambda name, t_s, sent: turned(sent, 20)).run(600)
    assert biased.told("coach")["bias_deg"] == pytest.approx(20, abs=2)
    assert biased.helped.twd_deg == pytest.approx(plain.helped.twd_deg, abs=0.1)


def test_the_date_line_is_no_edge(plain):
    astride = Watch({"coach": (1, 200)}, origin=Position(-17, 179.999995)).run(600)
    assert astride.helped.twd_deg == pytest.approx(plain.helped.twd_deg, abs=0.1)


def test_a_vane_without_cups_corrects_only_the_direction():
    watch = Watch(COACH, lambda name, t_s, sent: sent | {"tws_kn": None}).run(600)
    assert watch.gain() > 0.1 and (watch.helped.tws_kn == watch.alone.tws_kn).all()


def test_a_station_that_misleads_loses_its_weight(plain):
    mirrored = Watch(COACH, lambda name, t_s, sent: turned(sent, -2 * sent["twd_deg"])).run(1200)
    assert mirrored.told("coach")["weight"] < 0.35 < 0.7 < plain.told("coach")["weight"]


@pytest.mark.parametrize(
    ("fault", "problem"),
    [
        (lambda t_s, sent: sent if t_s < 200 else None, "not heard"),
        (lambda t_s, sent: sent | {"twd_deg": 20, "tws_kn": 9} if t_s > 220 else sent, "frozen"),
        (lambda t_s, sent: turned(sent, 30 * (t_s > 200)), "learning"),
        (lambda t_s, sent: turned(sent, 180), "disagrees with our wind"),
        (lambda t_s, sent: sent | {"lon": -sent["lon"]}, "too far away"),
    ],
)
def test_a_faulty_station_leaves_the_forecast_alone(fault, problem):
    watch = Watch(COACH, lambda name, t_s, sent: fault(t_s, sent)).run(260)
    assert watch.told("coach")["problem"] == problem
    assert watch.helped is watch.alone and watch.squad.elsewhere == ()


def test_weight_is_earned_by_being_right_and_lost_by_being_at_odds():
    trust = Trust()
    trust.compare(10.0)
    assert trust.weight == pytest.approx(1 / 3)
    trust.learn(3.0)
    assert trust.weight == 1
    for _ in range(20):
        trust.compare(-10.0)
    assert trust.weight == 0


def test_a_station_at_odds_with_its_neighbour_is_found_out_before_its_wind_arrives():
    far = {"pin": (0, 2500), "boat": (30, 2500)}
    sound = Watch(far).run(400)
    mirrored = Watch(
        far, lambda name, t_s, sent: turned(sent, -2 * sent["twd_deg"] * (name == "pin"))
    )
    assert mirrored.run(400).told("pin")["weight"] == 0 < sound.told("pin")["weight"]


def test_forecasts_made_before_a_long_silence_are_still_scored():
    watch = Watch(COACH, lambda name, t_s, sent: None if 300 < t_s < 700 else sent).run(800)
    assert watch.told("coach")["problem"] is None and watch.told("coach")["weight"] > 0


def test_our_own_wind_under_another_name_is_not_a_station():
    watch = Watch({"echo": (0, 0)}, north_ms=2.5).run(300)
    assert watch.told("echo")["problem"] == "is aboard this boat"


def test_of_too_many_the_best_placed_are_used():
    astern = {f"astern{n}": (30 * n, -300) for n in range(MAX_USED)}
    watch = Watch(astern | COACH).run(200)
    assert watch.told("coach")["problem"] is None
    assert watch.told(f"astern{MAX_USED - 1}")["problem"] == "others lie better"


def after_a_shift_and_a_gust_on_the_right(upwind_s):
    """Two stations lie dead upwind for `upwind_s`, earning weight, and then go out to the sides."""
    shifty = ShiftyWind(1, shift_deg=3, gust_kn=0.2, travels=True)

    def wind(t_s, east_m, north_m):
        twd_deg, tws_kn = shifty(t_s, east_m, north_m)
        return ((twd_deg + 12) % 360, tws_kn + 4) if east_m > 0 and t_s > 540 else (twd_deg, tws_kn)

    watch = Watch({"left": (-15, 200), "right": (15, 200)}, wind=wind).run(upwind_s)
    watch.stations = {"left": (-400, 300), "right": (400, 300)}
    return watch.run(600 - upwind_s)


def told_to_the_router(watch):
    """The differences in 30 s: on the left, on the right, far off, and here."""
    places = [watch.origin.shifted(east_m, 150) for east_m in (-400, 400, 50_000)]
    lat, lon = np.transpose([(place.lat, place.lon) for place in (*places, watch.origin)])
    return watch.squad.elsewhere[0].differences(lat, lon, np.full(4, 30.0))


@pytest.mark.parametrize(("upwind_s", "least_weight"), [(0, 1 / 3), (400, 0.5)])
def test_the_router_is_told_of_a_shift_and_a_gust_on_one_side(upwind_s, least_weight):
    watch = after_a_shift_and_a_gust_on_the_right(upwind_s)
    weight, known = watch.told("right")["weight"], told_to_the_router(watch)

    left, right, _, here = known.shift_deg
    assert weight > least_weight and right - left > 6 * weight
    assert known.speed_ratio[1] > (1 + 0.16 * weight) * known.speed_ratio[0]
    assert here == pytest.approx(0, abs=1e-6)


def test_far_off_nothing_is_known_so_the_boat_s_own_correction_is_taken_away_again(plain):
    def ours_deg(watch):
        return np.interp(30, HORIZONS_S, watch.helped.twd_deg - watch.alone.twd_deg)

    aside = after_a_shift_and_a_gust_on_the_right(0)
    assert told_to_the_router(aside).shift_deg[2] == pytest.approx(-ours_deg(aside), abs=0.2)
    # What the stations say of the whole course's mean wind holds far off too, so a little stays.
    assert abs(ours_deg(plain)) > 1
    assert told_to_the_router(plain).shift_deg[2] == pytest.approx(-ours_deg(plain), rel=0.2)


def test_aboard_the_forecast_changes_only_once_a_station_is_of_use():
    wind = ShiftyWind(1, travels=True)
    alone, helped = (Outing(t, wind=wind) for t in ({}, {"squad": {"prefixes": ["coach"]}}))
    assert helped.advisor.subscriptions == ("coach/instruments", "coach/wind", "coach/trial")
    for t_s in range(1, 200):
        for outing in (alone, helped):
            outing.sail(1).hear(
                outing.advisor.hear("coach/wind", report(wind, t_s, -200, 600), t_s)
            )

    assert "squad" not in alone.heard and helped.last("squad")["stations"][0]["problem"] is None
    for topic in ("forecast", "advice"):
        assert alone.at(topic, 110) == helped.at(topic, 110)
    assert alone.last("forecast")["twd_deg"] != helped.last("forecast")["twd_deg"]
    assert helped.last("route")["points"]
