"""The gain that a call claims, against two boats that are sailed to the mark in small steps."""

from math import cos, hypot, radians, sin

import numpy as np
import pytest

from advisor.polar import generic_polar
from advisor.tactics.router.lattice import LegProblem
from advisor.tactics.router.sailing import Sailing
from advisor.tactics.router.simple_race import gain_over_simple_race_s
from advisor.wind import Shiftiness

SAILING = Sailing.from_polar(generic_polar(), 12.0, True, 0.0)
TIMES_S = np.arange(0.0, 601.0, 5.0)
LOSS_S = 6.0


def leg_with(shift_deg, right_m):
    half_deg, pace = np.full_like(TIMES_S, SAILING.half_angle_deg), np.ones_like(TIMES_S)
    steady = Shiftiness(1.0, 60.0, 0.0)
    return LegProblem(1200, right_m, SAILING, TIMES_S, shift_deg, half_deg, pace, steady, LOSS_S)


def stood_on_s(leg, board):
    """The wind is back on the axis before either layline."""
    along_m, right_m, t_s = leg.along_m, leg.right_m, 0.0
    while SAILING.board_s(along_m, right_m, board) > 0:
        course = radians(np.interp(t_s, TIMES_S, leg.shift_deg) + board * SAILING.half_angle_deg)
        along_m -= 0.1 * SAILING.speed_ms * cos(course)
        right_m -= 0.1 * SAILING.speed_ms * sin(course)
        t_s += 0.1
    return t_s + LOSS_S + hypot(along_m, right_m) / SAILING.speed_ms


@pytest.mark.parametrize("board", [-1, 1])
@pytest.mark.parametrize(("header_deg", "right_m"), [(10, 0), (-8, 0), (14, 300), (0, -200)])
def test_the_claim_is_the_time_between_the_two_simple_races(board, header_deg, right_m):
    leg = leg_with(board * np.interp(TIMES_S, (60, 120), (header_deg, 0)), right_m)
    saved_s = stood_on_s(leg, board) - stood_on_s(leg, -board) - LOSS_S
    assert gain_over_simple_race_s(leg, board) == pytest.approx(saved_s, abs=0.5)


def test_a_header_that_is_here_to_stay_gains_nothing():
    assert gain_over_simple_race_s(leg_with(np.full_like(TIMES_S, 12.0), 0), 1) == -LOSS_S
