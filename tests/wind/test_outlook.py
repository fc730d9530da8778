import numpy as np
import pytest

from advisor.wind.forecast.forecast import HORIZONS_S
from advisor.wind.forecast.kriging import LAGGED_HORIZONS_S
from advisor.wind.forecast.outlook import PatternBank
from replay.afloat.breeze import made_up_record

T_S = np.arange(720.0)


def outlooks(added_deg):
    return [PatternBank().outlook(made_up_record(n, 720).twd_deg + added_deg) for n in range(6)]


def test_two_periods_show_a_swing_and_plain_wind_does_not():
    swinging = outlooks(11 * np.sin(2 * np.pi * T_S / 360))
    assert np.mean([each.swing_chance for each in swinging]) > 0.7
    assert np.mean([each.swing_chance for each in outlooks(0.0)]) < 0.25


@pytest.mark.parametrize("way", [1, -1])
def test_twelve_minutes_of_trend_are_expected_to_go_on(way):
    going = outlooks(way * 2.0 * T_S / 60)
    assert np.mean([each.trend_chance for each in going]) > 0.7
    further_deg = [way * (each.twd_deg[-1] - each.twd_deg[-5]) for each in going]
    assert min(further_deg) > 0
    assert np.mean(further_deg) > 5


def test_the_error_expected_is_about_the_error_made():
    squares, variances = [], []
    for seed in range(40):
        twd_deg = made_up_record(seed, 900).twd_deg
        outlook = PatternBank().outlook(twd_deg[:720])
        squares.append((outlook.twd_deg[HORIZONS_S == 120] - twd_deg[835:850].mean()) ** 2)
        variances.append(outlook.variance_deg2[LAGGED_HORIZONS_S == 130])
    assert 0.5 < np.mean(variances) / np.mean(squares) < 2


@pytest.mark.parametrize(("size", "fit"), [(0.02, 0), (1, 1), (10, 0)])
def test_it_knows_when_a_wind_is_unlike_its_models(size, fit):
    random = np.random.default_rng(0)
    twd_deg = made_up_record(0, 720).twd_deg + random.normal(0, 1, 720)
    assert PatternBank().outlook(size * twd_deg).fit == fit


def test_the_wind_before_a_long_gap_is_left_out():
    twd_deg = np.concatenate([T_S / 20, np.full(200, np.nan), np.full(300, 50.0)])
    assert PatternBank().outlook(twd_deg).twd_deg == pytest.approx(50.0)
    assert PatternBank().outlook(twd_deg[:-200]) is None
    assert PatternBank().outlook(np.full(600, np.nan)) is None
