"""A boat that sails dead downwind."""

from math import sin, tau

import numpy as np
import pytest

from advisor.polar import Polar, generic_polar, write_polar
from replay.simulator import steady_wind
from tests.support.racing import DEAF, Outing


@pytest.fixture
def square(tmp_path):
    tws_kn, twa_deg = [6, 12, 20], np.arange(30, 181, 10)
    table_kn = [generic_polar().speed_kn(np.array(tws_kn), min(deg, 130)) for deg in twa_deg]
    polar, path = Polar(tws_kn, twa_deg, table_kn), tmp_path / "square.pol"
    write_polar(polar, path)

    def run(mark, wind):
        boat = {"polar": str(path), "gybe_loss_s": 2}
        return Outing({"boat": boat}, polar=polar, wind=wind, marks=[mark], crew=DEAF)

    return run


def test_no_gybe_is_called_as_the_wind_wanders_across_her_stern(square):
    outing = square((0, -2000), lambda t_s, east_m, north_m: (6 * sin(tau * t_s / 100), 12.0))
    outing.boat.hold_heading(180)

    outing.sail(450)

    assert outing.calls() == []
    assert outing.last("advice")["reason"] == "running square, no need to gybe"


def test_a_mark_by_the_lee_is_called_for_until_she_points_at_it(square):
    outing = square((-350, -1500), steady_wind(0, 12))
    outing.boat.hold_heading(175)
    outing.sail(120, until=outing.calls)
    assert outing.last("advice")["reason"] == "the mark is by the lee, gybe now"

    outing.boat.hold_heading(194)
    outing.sail(200)

    assert len(outing.calls()) == 1 and outing.last("advice")["action"] == "hold"


def test_a_gybe_too_slight_to_show_on_the_vane_ends_the_call(square):
    outing = square((-230, -1500), steady_wind(0, 12))
    outing.boat.hold_heading(175)
    assert outing.sail(120, until=outing.calls).calls()

    for heading_deg in range(176, 188):
        outing.boat.hold_heading(heading_deg)
        outing.sail(1)
    outing.sail(5)

    assert outing.last("advice")["action"] == "hold"
