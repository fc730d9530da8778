import pytest

from advisor.common.units import wrap180
from advisor.instruments.truewind.from_tacks import TackWind
from replay.simulator import SimulatedBoat, steady_wind


def sail(boat, estimator, seconds, turn_every=None, heel=True):
    for second in range(1, seconds + 1):
        if turn_every and second % turn_every == turn_every // 2:
            boat.turn()
        boat.sail()
        hull = boat.hull
        heel_deg = hull.heel_deg if heel else None
        twd_deg = estimator.update(boat.t_s, hull.heading_deg, hull.stw_kn, heel_deg)
    return twd_deg


def boat_in(twd_deg, **options):
    return SimulatedBoat(wind=steady_wind(twd_deg, 12), marks=(), **options)


@pytest.mark.parametrize("heel", [True, False])
@pytest.mark.parametrize("twd_deg", [2, 200])
def test_it_takes_a_tack_each_way(twd_deg, heel):
    boat, estimator = boat_in(twd_deg), TackWind()
    assert sail(boat, estimator, 100, 100, heel) is None
    assert wrap180(sail(boat, estimator, 100, 100, heel) - twd_deg) == pytest.approx(0, abs=1)


def test_it_follows_a_shift_upwind_holds_downwind_and_gives_up_in_time():
    boat, estimator = boat_in(200), TackWind()
    sail(boat, estimator, 200, 100)
    boat.wind = steady_wind(210, 12)
    assert sail(boat, estimator, 60) == pytest.approx(210, abs=1.5)
    boat.helm.downwind = True
    assert sail(boat, estimator, 600, 100) == pytest.approx(205, abs=6)
    assert sail(boat, estimator, 1300) is None


def test_gybes_are_not_taken_for_tacks():
    boat = boat_in(200, downwind=True)
    boat.hold_angle(135)
    assert sail(boat, TackWind(), 600, 100) is None


def test_a_rough_direction_rules_out_the_wrong_end():
    boat = boat_in(200, downwind=True)
    boat.hold_angle(135)
    assert sail(boat, TackWind(rough_twd_deg=240), 600, 100, heel=False) is None


def test_corners_under_engine_are_no_wind():
    estimator = TackWind()
    assert {estimator.update(t, 90 * (t // 100 % 2), 6) for t in range(1000)} == {None}
