import numpy as np
import pytest

from advisor.common.geo import Position, bearing_deg, vector


def test_a_vector_is_east_plus_north():
    assert vector(90, 2) == pytest.approx(2)
    assert vector(0, 2) == pytest.approx(2j)
    here = Position(50, -1)
    assert complex(*here.offset_m(here.moved(200, 900))) == pytest.approx(vector(200, 900))


def test_bearings_come_back_singly_and_in_arrays():
    bearings_deg = np.arange(0.5, 360, 7)
    assert bearing_deg(vector(bearings_deg, 3)) == pytest.approx(bearings_deg)
    assert [bearing_deg(vector(b)) for b in bearings_deg.tolist()] == pytest.approx(bearings_deg)
