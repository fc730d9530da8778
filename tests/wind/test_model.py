"""The model's shortcuts, each against the long way round."""

import numpy as np
import pytest
from scipy.fft import dct

from advisor.wind.forecast.forecast import HORIZONS_S, Shiftiness
from advisor.wind.forecast.kriging import AHEAD, LAGGED_HORIZONS_S, Blocks, Kriging, shiftiness_of
from advisor.wind.forecast.priors import UNDAMPED_DEG
from advisor.wind.forecast.skill import MEMBERS, NETWORK, ONLINE, PLAIN, Scoreboard
from advisor.wind.forecast.spectrum import BACKGROUND, SWINGS, Spectrum
from advisor.wind.series import Totals
from tests.support.wind import reverting


def covariances(components, seconds):
    lags = np.abs(np.arange(seconds)[:, None] - np.arange(seconds))
    return 1 - components.variogram(np.arange(float(seconds)))[:, lags]


@pytest.mark.parametrize("components", [BACKGROUND, SWINGS])
def test_the_expected_spectrum_is_that_of_the_covariance(components):
    count = 160
    cosines, order = dct(np.eye(count), norm="ortho", axis=0)[1:40], np.arange(1, 40)
    exact = ((cosines @ covariances(components, count)) * cosines).sum(axis=-1)
    power = components.cosine_power(order * np.pi / count, (-1.0) ** order, count)
    assert power == pytest.approx(exact, rel=0.02, abs=1e-9)


def test_the_spectrum_holds_the_variance_of_the_series():
    series = reverting(800, 5, 20)
    spectrum = Spectrum.of(series)
    assert spectrum.power @ spectrum.counts / 800 == pytest.approx(series.var(), rel=0.001)


def test_kriging_on_blocks_matches_kriging_on_every_second():
    variances, now = np.square(UNDAMPED_DEG), 399
    covariance = np.tensordot(variances, covariances(BACKGROUND, 480), 1) + 1e5
    series = reverting(now + 1, 5, 50)
    series[300:308] = series[-4:-1] = np.nan
    heard, target = np.flatnonzero(np.isfinite(series)), slice(now + 45, now + 75)
    with_target = covariance[heard, target].mean(axis=1)
    weights = np.linalg.solve(covariance[np.ix_(heard, heard)], with_target)
    variance = covariance[target, target].mean() - weights @ with_target - variances[0] / 30

    kriging, minute = Kriging(variances), list(HORIZONS_S).index(60)
    blocks = Blocks.of(series)
    assert kriging.expected(blocks)[AHEAD][minute] == pytest.approx(
        weights @ series[heard], abs=0.1
    )
    assert kriging.error_variance(blocks)[AHEAD][minute] == pytest.approx(variance, rel=0.01)


@pytest.mark.parametrize("truth", [Shiftiness(5, 90, 0), Shiftiness(3, 40, 0.05)])
def test_shiftiness_is_recovered_from_its_own_variances(truth):
    found = shiftiness_of(truth.variance_deg2(LAGGED_HORIZONS_S))
    assert found.sd_deg == pytest.approx(truth.sd_deg, rel=0.05)
    assert found.tau_s == pytest.approx(truth.tau_s, rel=0.05)
    assert found.drift_deg2_per_s == pytest.approx(truth.drift_deg2_per_s, abs=0.003)


def weights_after(online_deg, network_deg, plain_deg):
    """Forty minutes of these errors, in a wind that stays at zero."""
    board, totals, band = Scoreboard(), Totals(np.zeros(2400)), np.ones(len(HORIZONS_S))
    paths = np.outer([online_deg, network_deg, *[plain_deg] * 4, online_deg], band)
    for t in range(0, 2400, 10):
        board.score(t, totals)
        board.enter(t, totals, paths, band, band)
    return board.weights(np.ones(len(MEMBERS), dtype=bool))


def test_a_model_that_does_not_beat_the_plain_means_has_no_weight():
    weights = weights_after(online_deg=6, network_deg=6, plain_deg=4)
    assert not weights[[ONLINE, NETWORK]].any()
    assert weights[PLAIN].sum(axis=0) == pytest.approx(1)


def test_the_network_counts_only_once_it_has_earned_it():
    assert not Scoreboard().weights(np.ones(len(MEMBERS), dtype=bool))[NETWORK].any()
    assert weights_after(online_deg=4, network_deg=1, plain_deg=5)[NETWORK].min() > 0.9
