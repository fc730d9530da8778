import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from advisor.config import Config
from advisor.instruments.truewind.published import without_spikes
from advisor.wind import Forecaster
from advisor.wind.forecast.pattern import new_wind_age_s
from tests.support.wind import at, follow, reverting, swinging, track_of


def first_forecast(twd, tws=None):
    return Forecaster(Config()).update(track_of(twd, tws))


def errors(forecasts, twd, horizon_s):
    """Of each settled forecast against the half-minute about the horizon, with its band."""
    scored = [f for f in forecasts if 600 <= f.t_s < len(twd) - horizon_s - 15]
    truths = [twd[int(f.t_s) + horizon_s - 15 :][:30].mean() for f in scored]
    missed = np.abs(np.array([at(f, horizon_s) for f in scored]) - truths)
    return missed, np.array([at(f, horizon_s, "band80_deg") for f in scored])


@pytest.mark.parametrize("twd", [[], [10.0] * 5, [np.nan] * 600, [10.0] * 600 + [np.nan] * 60])
def test_no_forecast_without_recent_wind(twd):
    assert first_forecast(twd) is None


def test_constant_wind_stays_on_its_own_branch_with_a_narrow_band():
    forecast = follow(np.full(600, 365.0))[-1]
    assert forecast.twd_deg == pytest.approx(365)
    assert forecast.tws_kn == pytest.approx(12)
    assert at(forecast, 120, "band80_deg") < 0.5
    assert forecast.pattern.kind == "steady"


def test_a_few_seconds_of_wind_promise_little():
    forecast = first_forecast([100.0] * 12)
    assert at(forecast, 120, "band80_deg") > 5
    assert forecast.pattern is None


def test_a_fresh_shift_is_followed_at_once_and_expected_to_fade():
    twd = reverting(900, 5, 60)
    twd[-8:] = twd[:-8].mean() + 12
    forecast = follow(twd)[-1]
    shift = forecast.twd_deg - forecast.mean_twd_deg
    assert shift[0] > 11
    assert 4 < np.interp(30, forecast.horizon_s, shift) < 10
    assert abs(np.interp(300, forecast.horizon_s, shift)) < 4


def test_one_noisy_second_is_not_a_shift():
    twd = np.random.default_rng(0).normal(0, 4, 900)
    twd[-1] = 10
    assert abs(follow(twd)[-1].twd_deg[0]) < 2


@pytest.mark.parametrize("seconds", [1, 3])
def test_a_wild_reading_changes_nothing_but_a_jump_that_holds_is_believed(seconds):
    twd = reverting(900, 4, 60)
    spiked, jumped = twd.copy(), twd.copy()
    spiked[400] -= 170
    spiked[-seconds:] += 150
    twd[400] = twd[-seconds:] = np.nan
    cleaned = without_spikes(spiked)
    assert first_forecast(cleaned).twd_deg == pytest.approx(first_forecast(twd).twd_deg)
    jumped[-5:] += 40
    assert first_forecast(without_spikes(jumped)).twd_deg[0] > jumped[-1] - 10


@pytest.mark.parametrize("sd", [1.0, 5.0, 20.0])
def test_bands_and_shiftiness_fit_the_day(sd):
    twd = reverting(7000, sd, 40, seed=1)
    forecasts = follow(twd)
    for horizon_s in (30, 120):
        missed, bands = errors(forecasts, twd, horizon_s)
        assert 0.72 < np.mean(missed <= bands) < 0.88
    strayed = np.sqrt(forecasts[-1].shiftiness.variance_deg2(np.array([120.0])))
    assert strayed == pytest.approx(sd, rel=0.25)


@pytest.mark.parametrize("period_s", [120, 240, 480])
def test_a_regular_oscillation_is_timed_and_foreseen(period_s):
    twd = 200 + swinging(2700, 8, period_s) + reverting(2700, 1.5, 15)
    forecasts = follow(twd)
    assert forecasts[-1].pattern.kind == "oscillating"
    assert forecasts[-1].pattern.period_s == pytest.approx(period_s, rel=0.06)
    assert forecasts[-1].mean_twd_deg == pytest.approx(200, abs=1)
    assert errors(forecasts, twd, 120)[0][-80:].mean() < 3  # the mean would be 5° out


def test_irregular_shifts_are_seldom_given_a_period():
    patterns = [f.pattern for seed in range(4) for f in follow(reverting(1500, 6, 50, seed))[60:]]
    assert np.mean([p.kind == "oscillating" for p in patterns]) > 0.9
    assert np.mean([p.period_s is not None for p in patterns]) < 0.05


@pytest.mark.parametrize("way", [1, -1])
def test_a_persistent_shift_is_named_and_carried_on(way):
    twd = way * np.arange(1500) / 60 + reverting(1500, 1, 20)
    forecast = follow(twd)[-1]
    assert forecast.pattern.kind == "persistent"
    assert forecast.pattern.trend_deg_per_min == pytest.approx(way, rel=0.1)
    assert way * (at(forecast, 300) - at(forecast, 60)) > 0.5


def test_after_a_front_the_old_mean_is_forgotten():
    twd = reverting(1050, 3, 30) + 30 * (np.arange(1050) >= 900)
    forecast = follow(twd)[-1]
    assert forecast.mean_twd_deg == pytest.approx(twd[900:].mean(), abs=1)
    assert at(forecast, 300) == pytest.approx(twd[900:].mean(), abs=2)


def test_an_even_trend_or_a_shift_that_came_back_is_no_front():
    assert new_wind_age_s(np.arange(1200) / 20) is None
    assert new_wind_age_s(np.repeat([0.0, 30.0, 0.0], [900, 200, 10])) is None


def test_a_feed_of_long_means_is_extrapolated():
    twd = np.convolve(reverting(4000, 6, 40), np.full(240, 1 / 240), "valid").round(1)
    missed, _ = errors(follow(twd), twd, 30)
    unchanged = np.abs(twd[630:] - twd[600:-30]).mean()
    assert missed.mean() < 0.9 * unchanged


def test_a_running_mean_is_expected_to_drop_the_shift_that_leaves_its_window():
    raw = reverting(1500, 5, 30)
    raw[-190:-130] += 25  # leaves a 240 s window between 50 and 110 s from now
    forecast = follow(np.convolve(raw, np.full(240, 1 / 240), "valid").round(1))[-1]
    assert at(forecast, 120) - at(forecast, 45) < -3


def test_a_gust_is_expected_to_ease():
    tws = 12 + reverting(900, 1.5, 40)
    tws[-10:] = 17
    forecast = first_forecast(np.zeros(900), tws)
    assert forecast.tws_kn[0] > 16
    assert at(forecast, 300, "tws_kn") < 14


def test_a_new_calibration_or_unwrapping_is_no_shift_and_no_error():
    twd = reverting(1400, 5, 50)
    plain, moved = Forecaster(Config()), Forecaster(Config())
    for t in range(0, 1400, 10):
        offset = 0 if t < 1000 else 367
        expected, got = plain.update(track_of(twd, t=t)), moved.update(track_of(twd + offset, t=t))
    assert got.twd_deg == pytest.approx(expected.twd_deg + 367, abs=1e-3)
    assert got.skill.error_deg == pytest.approx(expected.skill.error_deg, abs=1e-3)


def test_mirrored_wind_gives_the_mirrored_forecast():
    twd = reverting(1200, 5, 50)
    right, left = follow(twd)[-1], follow(-twd)[-1]
    assert right.twd_deg == pytest.approx(-left.twd_deg, abs=0.05)
    assert right.band80_deg == pytest.approx(left.band80_deg, rel=0.01)


def test_the_published_skill_is_what_happened():
    twd, forecaster = reverting(1500, 5, 50), Forecaster(Config())
    forecasts = follow(twd, forecaster=forecaster)
    payload = forecaster.payload(forecasts[-1])
    assert payload["skill"]["horizon_s"] == [30, 60, 120, 300]
    assert payload["skill"]["error_deg"][0] == pytest.approx(
        errors(forecasts, twd, 30)[0].mean(), rel=0.15
    )
    assert forecaster.payload(forecasts[5])["skill"]["error_deg"] == [None] * 4


SPELLS = st.tuples(st.integers(1, 700), st.sampled_from([np.nan, 0, 0.1, 5, 200]), st.booleans())


@settings(max_examples=25)
@given(st.lists(SPELLS, min_size=1, max_size=5))
def test_any_mix_of_gaps_calms_jumps_and_spins_gives_finite_json(spells):
    dice, parts = np.random.default_rng(0), []
    for seconds, size, wanders in spells:
        steps = size * dice.normal(size=seconds)
        parts.append(steps.cumsum() if wanders else steps + 10 * size)
    twd = np.concatenate([*parts, np.zeros(11)])
    forecaster = Forecaster(Config())
    for forecast in follow(twd, np.abs(twd) % 40, forecaster):
        payload = forecaster.payload(forecast)
        json.dumps(payload, allow_nan=False)
        assert all(0 <= deg < 360 for deg in payload["twd_deg"])
        assert min(payload["band80_deg"]) > 0
        assert min(payload["tws_kn"]) >= 0
        assert forecast.shiftiness.sd_deg > 0
        assert forecast.shiftiness.drift_deg2_per_s >= 0
