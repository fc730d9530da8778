from itertools import product

import numpy as np
import pytest

from advisor.tactics.router.markov import BINS_SD, lane_steps, wind_steps
from advisor.tactics.router.sweep import Moves, sweep


def random_moves(seed, stages, lanes, bins, whole_lanes=False):
    dice = np.random.default_rng(seed)
    shape = (stages, 2, lanes, bins)
    lands = dice.uniform(0, lanes - 1, shape)
    mixing = np.eye(lanes) if whole_lanes else dice.dirichlet(np.ones(lanes), lanes)
    return Moves(
        time_s=np.float32(dice.uniform(1, 10, shape)),
        lands=np.float32(lands.round() if whole_lanes else lands),
        turn_s=np.float32(dice.uniform(0, 3, (stages, 2, 1, bins))),
        wind_step=np.float32(dice.dirichlet(np.ones(bins), (stages, bins))),
        lane_step=[np.float32(mixing)] * stages,
        finish_s=np.float32(dice.uniform(0, 10, shape[1:])),
    )


def tree_hold_s(moves, k, board, lane, wind):
    """Walks the whole tree of chances and choices, remembering nothing."""
    lands = float(moves.lands[k, board, lane, wind])
    total_s = float(moves.time_s[k, board, lane, wind])
    _, _, lanes, bins = moves.time_s.shape
    for landed, drifted, blows in product(range(lanes), range(lanes), range(bins)):
        chance = max(1 - abs(lands - landed), 0) * moves.lane_step[k][landed, drifted]
        if chance:
            best_s = tree_best_s(moves, k + 1, board, drifted, blows)
            total_s += chance * moves.wind_step[k, wind, blows] * best_s
    return total_s


def tree_best_s(moves, k, board, lane, wind):
    if k == len(moves.time_s):
        return moves.finish_s[board, lane, wind]
    turned_s = moves.turn_s[k, 1 - board, 0, wind] + tree_hold_s(moves, k, 1 - board, lane, wind)
    return min(tree_hold_s(moves, k, board, lane, wind), turned_s)


@pytest.mark.parametrize("seed", range(3))
def test_the_sweep_agrees_with_the_whole_decision_tree(seed):
    moves = random_moves(seed, stages=3, lanes=3, bins=2)
    hold_s = sweep(moves)
    for state in product(range(2), range(3), range(2)):
        assert hold_s[0][state] == pytest.approx(tree_hold_s(moves, 0, *state), rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_sweep_finds_the_best_of_every_sequence_of_turns(seed):
    moves = random_moves(seed, stages=9, lanes=6, bins=1, whole_lanes=True)

    def sailed_s(boards):
        lane, total_s = 2, 0.0
        for k, board in enumerate(boards):
            total_s += moves.time_s[k, board, lane, 0]
            total_s += moves.turn_s[k, board, 0, 0] * (k > 0 and board != boards[k - 1])
            lane = int(moves.lands[k, board, lane, 0])
        return total_s + moves.finish_s[boards[-1], lane, 0]

    best_s = min(sailed_s((0, *rest)) for rest in product(range(2), repeat=8))
    assert sweep(moves)[0, 0, 2, 0] == pytest.approx(best_s, rel=1e-5)


@pytest.mark.parametrize("duration_s", [2.0, 20.0, 60.0])
def test_the_wind_chain_reverts_and_spreads_as_the_process_it_stands_for(duration_s):
    step = wind_steps(np.array([duration_s]), tau_s=60.0)[0]
    start = len(BINS_SD) // 2 + 2
    mean = step[start] @ BINS_SD
    assert mean == pytest.approx(BINS_SD[start] * np.exp(-duration_s / 60), abs=0.02)
    variance = step[start] @ (BINS_SD - mean) ** 2
    assert variance == pytest.approx(1 - np.exp(-duration_s / 30), rel=0.08)


def test_a_lasting_shift_leaves_a_time_that_depends_on_range_alone():
    ranges = 1 / np.cos(np.radians(np.linspace(-70, 70, 61)))
    assert lane_steps(np.array([25.0]), 61, 70)[0] @ ranges == pytest.approx(ranges, rel=1e-4)
