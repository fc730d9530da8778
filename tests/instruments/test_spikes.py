import numpy as np

from advisor.instruments import readings as r
from advisor.instruments.truewind.published import SpikeFilter, without_spikes
from tests.support.instruments import Bench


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


def test_the_track_that_every_stage_reads_has_no_spike():
    instruments = Bench().instruments
    for t_s in range(60):
        instruments.take(r.Heading(0), t_s, "compass")
        instruments.take(r.TrueWindAngle(80 if t_s == 30 else 45, 12), t_s, "vane")
        instruments.sample(t_s)
    twd_deg = instruments.wind_track().twd_deg
    assert np.flatnonzero(np.isnan(twd_deg)).tolist() == [30]
    assert np.nanmax(twd_deg) < 46
