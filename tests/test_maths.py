from math import nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.common.maths import interp
from advisor.instruments.corrections import Corrections, Raw

CORRECTIONS = Corrections(
    2.0, 3.0, (1.0, 2.0, 4.0, 3.0), (-2.0, 0.0, 1.0, 1.0), 1.1, -2.0, 1.0, 2.0, 3.0, 9.0
)


def unknown_or(least, most):
    return st.one_of(st.just(nan), st.just(0.0), st.floats(least, most))


@given(unknown_or(-5, 15))
def test_interp_is_numpys(x):
    xs, ys = [0.0, 1.0, 4.0, 10.0], [3.0, -1.0, 2.0, 7.0]
    assert interp(x, xs, ys) == pytest.approx(np.interp(x, xs, ys), nan_ok=True)


@given(unknown_or(-179, 179), unknown_or(0.1, 40), unknown_or(0, 12), unknown_or(-30, 30))
def test_one_second_is_corrected_as_many_are(awa_deg, aws_kn, stw_kn, heel_deg):
    one = Raw(awa_deg, aws_kn, stw_kn, 100.0, 1.0, 1.0, 1.0, 1.0)
    many = Raw(*np.array([one, one]).T)

    wind = np.array(CORRECTIONS.wind(many))[:, 0]
    slip_deg = CORRECTIONS.slip_deg(many.awa_deg, many.speed_kn, np.full(2, heel_deg))[0]

    assert CORRECTIONS.wind(one) == pytest.approx(wind, nan_ok=True, abs=1e-6)
    assert CORRECTIONS.slip_deg(awa_deg, stw_kn, heel_deg) == pytest.approx(slip_deg, nan_ok=True)
