"""The backward pass of the dynamic programme. It knows nothing about sailing.

The state at each stage is (board, lane, wind bin). Holding takes `time_s` and lands between two
lanes of the next stage, where the wind has moved on by a Markov step. Turning costs `turn_s`,
and the boat then holds the other board for that stage.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Grid = NDArray[np.float32]


@dataclass(frozen=True, slots=True)
class Moves:
    time_s: Grid  # [stage, board, lane, bin]
    lands: Grid  # [stage, board, lane, bin]: a fractional lane, from 0 to the last
    turn_s: Grid  # onto this board; broadcasts against time_s
    wind_step: Grid  # [stage, bin now, bin next]: probabilities
    lane_step: Sequence[Grid]  # [stage][lane landed in, lane after the mean wind has drifted]
    finish_s: Grid  # [board, lane, bin]: time to go from the end of the last stage


def sweep(moves: Moves) -> Grid:
    """Expected time to go by [stage, board, lane, bin], holding this stage, then sailing best."""
    _, boards, lanes, bins = shape = moves.time_s.shape
    below = np.floor(moves.lands).clip(0, lanes - 2)
    shares = moves.lands - below
    cells = np.arange(boards)[:, None, None] * (lanes * bins) + np.arange(bins)
    below *= bins
    below += np.broadcast_to(cells, shape[1:]).astype(np.float32)

    # A stage is so small that making arrays, or broadcasting them, would cost more than the sums.
    hold_s = np.empty(shape, dtype=np.float32)
    best_s, blown_s, expected_s, low_s = np.empty((4, *shape[1:]), dtype=np.float32)
    best_s[:] = moves.finish_s
    best_rows, blown_rows = best_s.reshape(-1, bins), blown_s.reshape(-1, bins)
    lows, highs, turned_s = expected_s.ravel(), expected_s.ravel()[bins:], low_s[::-1]
    for now_s, time_s, turn_s, index, share, wind_step, lane_step in zip(
        hold_s[::-1],
        moves.time_s[::-1],
        np.broadcast_to(moves.turn_s, shape)[::-1],
        below.astype(np.int32)[::-1],
        shares[::-1],
        np.ascontiguousarray(moves.wind_step.transpose(0, 2, 1)[::-1], dtype=np.float32),
        moves.lane_step[::-1],
        strict=True,
    ):
        best_rows.dot(wind_step, out=blown_rows)
        np.matmul(lane_step, blown_s, out=expected_s)
        index = index.astype(np.intp)
        lows.take(index, out=low_s, mode="clip")
        highs.take(index, out=now_s, mode="clip")
        now_s -= low_s
        now_s *= share
        now_s += low_s
        now_s += time_s
        np.add(now_s, turn_s, out=low_s)
        np.minimum(now_s, turned_s, out=best_s)
    return hold_s
