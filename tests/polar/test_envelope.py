import numpy as np
import pytest

from advisor.polar import generic_polar
from advisor.polar.learning.envelope import Envelope, envelope_polar
from advisor.polar.learning.fit import fit_polars
from tests.support.polar import true_kn


def test_a_window_joins_if_outside_the_domain_or_above_its_triangle():
    envelope = Envelope()
    assert all(envelope.offer(*corner) for corner in ((6, 40, 4), (18, 40, 7), (12, 160, 7)))
    assert not envelope.offer(12, -80, 5.9)  # the centroid, where the plane is at 6
    assert envelope.offer(12, -80, 6.1)
    assert envelope.offer(22, 100, 1)
    assert envelope.offer(12.2, 81, 6.5)
    assert len(envelope.points) == 5  # the last took the place of the one in its cell


def test_the_envelope_is_right_on_exact_windows_and_drifts_high_on_noisy_ones():
    dice = np.random.default_rng(0)
    tws_kn, twa_deg = dice.uniform(8, 14, 700), dice.uniform(45, 150, 700)
    exact = np.column_stack([tws_kn, twa_deg, true_kn(tws_kn, twa_deg)])
    noisy = exact.copy()
    noisy[:, 2] *= dice.normal(1, 0.03, 700)

    def error(polar):
        return np.mean(polar.speed_kn(tws_kn, twa_deg) / exact[:, 2]) - 1

    assert error(envelope_polar(exact, generic_polar())) == pytest.approx(0, abs=0.005)
    assert error(envelope_polar(noisy, generic_polar())) > error(fit_polars(noisy, None).best) > 0
