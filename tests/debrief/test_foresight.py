from itertools import product

import numpy as np
import pytest

from replay.debrief.losses.foresight import quickest

SPEED_MS = 3.0
VMG_MS = SPEED_MS * np.cos(np.pi / 4)


def close_hauled(shift_deg):
    course = np.radians(np.asarray(shift_deg, float)[:, None, None] + [[-45], [45]])
    return SPEED_MS * np.exp(1j * course)


def test_in_a_steady_wind_one_tack_is_enough():
    passage = quickest(close_hauled(np.zeros(600)), 0, 10.0, 1000 + 200j, 0j)

    assert passage.time_s == pytest.approx(1000 / VMG_MS + 10, abs=0.5)
    assert passage.turns_s == pytest.approx([(passage.time_s - 200 / VMG_MS) / 2], abs=3)
    assert (passage.place_m[0], passage.place_m[-1]) == (0, 1000 + 200j)


def test_a_foul_tide_moves_the_mark_away():
    passage = quickest(close_hauled(np.zeros(900)), 0, 0.1, 1000 + 0j, 0.5 + 0j)

    assert passage.time_s == pytest.approx(1000 / (VMG_MS - 0.5), abs=1)


def test_a_mark_out_of_reach_has_no_passage():
    assert quickest(close_hauled(np.zeros(100)), 0, 10.0, 1000 + 0j, 0j) is None


@pytest.mark.parametrize("seed", range(3))
def test_no_sequence_of_tacks_is_quicker(seed):
    blocks, block_s, loss_s = 10, 30, 6.0
    shifts_deg = np.repeat(np.random.default_rng(seed).normal(0, 8, blocks + 1), block_s)
    moves_m = close_hauled(shifts_deg).reshape(-1, block_s, 2).sum(axis=1)
    tacks = np.array(list(product((0, 1), repeat=blocks)))
    turns = np.count_nonzero(np.diff(tacks, prepend=0), axis=1)
    ends_m = moves_m[np.arange(blocks), tacks].sum(axis=1) - turns * loss_s * VMG_MS
    central_m = ends_m[np.abs(ends_m.imag) < 100]
    furthest_m = central_m[central_m.real.argmax()]

    passage = quickest(close_hauled(shifts_deg), 0, loss_s, furthest_m, 0j)

    assert blocks * block_s - 8 < passage.time_s < blocks * block_s + 1
