import json
from math import cos, radians

import pytest

from advisor.common.units import KNOT_MS
from advisor.config import Config
from advisor.manoeuvres.losses import Losses
from advisor.polar import Performance
from replay.simulator import Handling, steady_wind
from tests.support.polar import Boat, true_kn
from tests.support.racing import DEAF, Outing


def turn(boat, tws_kn, from_deg, loss_s):
    boat.sail(40, tws_kn, from_deg)
    boat.turn(tws_kn, from_deg, loss_s)
    boat.sail(40, tws_kn, -from_deg)


@pytest.mark.parametrize("fixed", [{}, {"heading_deg": None}])
@pytest.mark.parametrize(("kind", "from_deg"), [("tack", 45), ("tack", -45), ("gybe", 135)])
def test_a_turn_is_measured(kind, from_deg, fixed):
    boat = Boat(Performance(Config()), **fixed)
    turn(boat, 10, from_deg, 7)
    (found,) = boat.manoeuvres
    speed_kn = true_kn(10, from_deg)
    assert (found.kind, found.clean) == (kind, True)
    assert found.onto == ("port" if from_deg > 0 else "starboard")
    assert found.loss_s == pytest.approx(7, abs=0.2)
    assert found.loss_m == pytest.approx(7 * speed_kn * 0.5**0.5 * KNOT_MS, rel=0.03)
    assert found.start_s == pytest.approx(41, abs=1.5)
    assert found.turn_deg == pytest.approx(90)
    assert found.turn_rate_deg_s == pytest.approx(15, abs=2)
    assert [found.entry_speed_kn, found.exit_speed_kn] == pytest.approx([speed_kn] * 2)
    assert found.min_speed_kn == min(found.speed_curve_kn) < 0.7 * speed_kn
    assert json.loads(json.dumps(found.payload()))["kind"] == kind


def test_a_luff_a_rolling_run_and_a_boat_at_anchor_are_no_manoeuvres():
    boat = Boat(Performance(Config()))
    for seconds, twa_deg in ((60, 40), (6, -20), (60, 40), (60, 90), *[(20, 175), (20, -176)] * 4):
        boat.sail(seconds, 10, twa_deg, stw_kn=5)
    boat.t_s += 100
    for twa_deg in (40, -40, 40):
        boat.sail(60, 10, twa_deg, stw_kn=0.2)
    assert boat.manoeuvres == []


def test_a_gap_in_the_data_is_no_tack():
    boat = Boat(Performance(Config()))
    boat.sail(60, 10, 45)
    boat.t_s += 600
    boat.sail(60, 10, -45)
    assert boat.manoeuvres == []


def test_two_quick_tacks_both_count_but_do_not_teach():
    boat = Boat(Performance(Config()))
    boat.sail(60, 10, 45)
    boat.turn(10, 45, 7)
    boat.turn(10, -45, 7)
    boat.sail(60, 10, 45)
    assert [(m.kind, m.clean) for m in boat.manoeuvres] == [("tack", False)] * 2


def tacked(times_s, until_s, **boat):
    """The manoeuvres found, and what each tack really lost, in a steady northerly."""
    sailed, straight = (
        Outing(wind=steady_wind(), marks=(), crew=DEAF, handling=Handling(), **boat) for _ in "ab"
    )
    for t_s in times_s:
        sailed.sail(t_s - int(sailed.boat.t_s)).boat.turn()
    sailed.sail(until_s - times_s[-1])
    for _ in range(until_s):
        straight.boat.sail()
    hull = straight.boat.hull
    vmg_ms = hull.stw_kn * KNOT_MS * cos(radians(hull.heading_deg + hull.leeway_deg))
    each_s = (hull.north_m - sailed.boat.hull.north_m) / vmg_ms / len(times_s)
    return [turn for _, turn in sailed.heard["manoeuvre"]], each_s


def test_tacks_half_a_minute_apart_each_get_their_own_loss():
    turns, true_s = tacked([60, 160, 190, 220, 265], 340, set_deg=70, drift_kn=1.0)
    assert [turn["loss_s"] for turn in turns] == pytest.approx([true_s] * 5, abs=0.7)


def test_a_loss_that_cannot_be_told_is_null():
    boat = Boat(Performance(Config()))
    for seconds, twa_deg in ((60, 90), (18, -90), (60, 90)):
        boat.sail(seconds, 10, twa_deg)
    assert [m.payload()["loss_s"] for m in boat.manoeuvres] == [None, None]


def test_the_loss_is_the_configs_else_the_boats_own_by_wind_speed():
    boat = Boat(Performance(Config(boat={"gybe_loss_s": 3})), noise=0.5)
    assert boat.performance.loss_s("tack", 10) == 8
    for tws_kn, loss_s in ((6, 13), (16, 4)):
        for side in (1, -1) * 5:
            turn(boat, tws_kn, side * 45, loss_s)
    assert boat.performance.loss_s("tack", 6) == pytest.approx(13, abs=1.2)
    assert boat.performance.loss_s("tack", 16) == pytest.approx(4, abs=1.2)
    assert boat.performance.loss_s("gybe", 16) == 3


def test_one_botched_tack_does_not_count():
    assert Losses(8, [(10, 8)] * 5 + [(10, 55)]).loss_s(10) == pytest.approx(8)


def test_a_gybe_at_a_mark_loses_only_its_dip_in_speed():
    boat = Boat(Performance(Config()))
    boat.sail(60, 10, 45, stw_kn=6)
    for twa_deg in range(45, 215, 17):
        boat.second(10, twa_deg, 4.2)
    boat.sail(60, 10, -145, stw_kn=6)
    (found,) = boat.manoeuvres
    assert (found.kind, found.rounding, found.clean) == ("gybe", True, False)
    assert found.loss_s == pytest.approx(10 * 0.3)
    assert boat.performance.loss_s("gybe", 10) == 6


def test_a_boat_with_a_badly_twisted_vane_is_tacking_and_not_motoring():
    boat = Boat(Performance(Config()))
    for twa_deg in [38] * 90 + list(range(38, -38, -12)) + [-38] * 120:
        boat.second(12, twa_deg, 6, vane_deg=20)
        assert not boat.performance.motoring
    assert [m.kind for m in boat.manoeuvres] == ["tack"]
