import numpy as np

from advisor.wind.series import SpikeFilter, without_spikes


def test_second_by_second_it_drops_what_a_whole_pass_would():
    dice = np.random.default_rng(1)
    twd_deg = dice.normal(200, 4, 900) + 70 * (dice.random(900) < 0.03)
    twd_deg[300:312] = np.nan
    spikes = SpikeFilter()

    for t in range(10, 900):
        track = twd_deg[max(t - 400, 0) : t]
        cleaned, whole = spikes.clean(t + 0.3, track), without_spikes(track)
        np.testing.assert_array_equal(cleaned[-390:], whole[-390:])
    assert np.isnan(cleaned).sum() > 5
