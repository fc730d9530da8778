from itertools import pairwise
from math import cos, radians, tan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.common.units import KNOT_MS
from advisor.polar import generic_polar
from advisor.tactics.router.lattice import LegProblem
from advisor.tactics.router.markov import BINS_SD
from advisor.tactics.router.policy import MIDDLE_BIN, Policy
from advisor.tactics.router.sailing import Sailing
from advisor.wind import Shiftiness

CONSTANT, SHIFTY = Shiftiness(1e-3, 60.0, 0.0), Shiftiness(6.0, 60.0, 0.02)
POLAR = generic_polar()


def leg(along_m, right_m, upwind=True, shift_deg=(0, 0), wind=CONSTANT, loss_s=6.0, leeway=0.0):
    sailing = Sailing.from_polar(POLAR, 12.0, upwind, leeway)
    half_deg = np.full(2, sailing.half_angle_deg)
    times_s, shifts = np.array([0.0, 300.0]), np.array(shift_deg, dtype=float)
    return LegProblem(
        along_m, right_m, sailing, times_s, shifts, half_deg, np.ones(2), wind, loss_s
    )


def options_s(leg, board):
    return Policy(leg).options_s(leg.along_m, leg.right_m, board)


@pytest.mark.parametrize("upwind", [True, False])
@pytest.mark.parametrize("along_m", [300, 1000, 10_000])
@pytest.mark.parametrize("across", [-0.6, 0.0, 0.5])
def test_constant_wind_takes_the_closed_form_time_with_one_turn(upwind, along_m, across):
    target = POLAR.beat(12.0) if upwind else POLAR.run(12.0)
    right_m = across * along_m * abs(tan(radians(target.twa_deg)))
    hold_s, turn_s = options_s(leg(along_m, right_m, upwind), 1)
    expected_s = along_m / (target.vmg_kn * KNOT_MS) + 6.0
    assert hold_s[MIDDLE_BIN] == pytest.approx(expected_s, rel=0.005, abs=1.5)
    assert turn_s[MIDDLE_BIN] > hold_s[MIDDLE_BIN]


def test_an_overstood_mark_is_sailed_straight_to():
    hold_s, _ = options_s(leg(500, 500 * tan(radians(60))), 1)
    direct_s = 1000 / (POLAR.speed_kn(12.0, 60.0) * KNOT_MS)
    assert hold_s[MIDDLE_BIN] == pytest.approx(direct_s, rel=0.005)


def test_leeway_is_added_once():
    target = POLAR.beat(12.0)
    vmg_ms = target.speed_kn * KNOT_MS * cos(radians(target.twa_deg + 4))
    hold_s, _ = options_s(leg(2000, 0, leeway=4.0), 1)
    assert hold_s[MIDDLE_BIN] == pytest.approx(2000 / vmg_ms + 6, rel=0.005)


def test_the_route_in_constant_wind_turns_once_at_the_layline():
    problem = leg(1000, 0)
    steps = Policy(problem).route(1)
    (turn,) = [b for a, b in pairwise(steps) if a.board != b.board]
    assert turn.along_m == pytest.approx(500, abs=40)


def test_a_persistent_shift_is_met_by_sailing_towards_it():
    hold_s, turn_s = options_s(leg(2000, 0, shift_deg=(0, 15), wind=SHIFTY), -1)
    assert turn_s[MIDDLE_BIN] < hold_s[MIDDLE_BIN] - 0.1


def test_dear_turns_need_a_bigger_header():
    def header_needed_deg(loss_s):
        hold_s, turn_s = options_s(leg(2000, 0, wind=SHIFTY, loss_s=loss_s), 1)
        return 6.0 * BINS_SD[np.argmax(turn_s < hold_s)]

    assert 0 < header_needed_deg(2.0) < header_needed_deg(20.0)


@given(
    along_m=st.floats(40, 20_000),
    across=st.floats(-0.7, 0.7),
    shift_deg=st.floats(-20, 20),
    upwind=st.booleans(),
)
def test_a_mirrored_leg_takes_the_same_time(along_m, across, shift_deg, upwind):
    one = options_s(leg(along_m, across * along_m, upwind, (shift_deg, 0), SHIFTY), 1)
    other = options_s(leg(along_m, -across * along_m, upwind, (-shift_deg, 0), SHIFTY), -1)
    assert np.array(one) == pytest.approx(np.array(other)[:, ::-1], rel=1e-3)
