from datetime import UTC, datetime

import numpy as np
import pytest

from advisor.common.geo import Position
from advisor.config import Config
from advisor.instruments import BoatState
from advisor.wind import Forecast, Pattern, Shiftiness
from advisor.wind.fields.local import LocalWeather
from tests.support.passage import KNOT, NOON_S, made_wind

LONS = np.linspace(5.9, 6.1, 21)
BENT = made_wind(lambda lat, lon, hour: (500 * (lon - 6), 10 + 50 * (lon - 6)), [42, 44], LONS)


def watching(twd_deg, tws_kn=12.0, wind=BENT, current=None, after_s=60, pattern=None, drift_kn=0):
    weather, one = LocalWeather(Config(), wind, current), np.ones(1)
    utc = datetime.fromtimestamp(NOON_S + after_s, UTC)
    shiftiness = Shiftiness(5, 60, 0)
    forecast = Forecast(
        0, 0 * one, twd_deg * one, one, tws_kn * one, twd_deg, 600, shiftiness, pattern
    )
    weather.observe(BoatState(0, utc, Position(43, 6), drift_kn=drift_kn), forecast)
    return weather


def at(weather, *lons, ahead_s=0.0):
    return weather.differences(np.full(len(lons), 43.0), np.array(lons), np.array(ahead_s))


def test_the_models_bend_is_kept_and_its_error_at_the_boat_is_not():
    weather = watching(15)
    known = at(weather, 6, 6.02, 7)
    assert known.shift_deg == pytest.approx([0, 10, 0], abs=0.01)
    assert known.speed_ratio == pytest.approx([1, 1.1, 1], abs=0.001)
    health = weather.health()["weather"]["wind"]
    assert (health["used"], health["shift_deg"], health["speed_ratio"]) == (True, 15, 1.2)


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"twd_deg": 70}, "too unlike"), ({"twd_deg": 0, "after_s": 4e5}, "covers 2024-06-01")],
)
def test_a_wrong_or_old_forecast_is_not_used_and_it_says_so(changes, words):
    weather = watching(**changes)
    assert not weather.active
    assert at(weather, 6.02) is None
    assert words in weather.health()["weather"]["wind"]["problem"]


def test_a_veer_that_the_boat_already_expects_is_not_counted_twice():
    veering = made_wind(lambda lat, lon, hour: (hour * 30, 12), [42, 44], [5, 7], (0, 1 / 6, 1))
    for trend, shift_deg in ((None, 5), (0.2, 3), (2.0, 0), (-1.0, 5)):
        weather = watching(
            0, wind=veering, after_s=0, pattern=Pattern("persistent", 2, None, trend)
        )
        assert at(weather, 6, ahead_s=600).shift_deg == pytest.approx([shift_deg], abs=0.01)


def test_current_is_on_top_of_the_measured_and_changes_the_wind_over_the_water():
    north_going = made_wind(lambda lat, lon, hour: (180, 1 + 10 * (lon - 6)), [42, 44], LONS)
    known = at(watching(0, 10, None, north_going), 6.1)
    assert known.current_north_ms == pytest.approx([KNOT])
    assert known.speed_ratio == pytest.approx([1.1])
    unmeasured = at(watching(0, 10, None, north_going, drift_kn=None), 6.1)
    assert unmeasured.current_north_ms == pytest.approx([2 * KNOT])


def test_without_files_it_says_nothing():
    weather = watching(0, wind=None)
    assert (weather.elsewhere, weather.health()) == ((), {})
