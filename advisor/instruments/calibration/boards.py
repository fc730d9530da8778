"""Cuts the track into boards, and gives the seconds on either side of each turn."""

from __future__ import annotations

from collections import deque
from math import inf

import numpy as np

from advisor.common.units import Array, wrap180
from advisor.instruments.truewind.raw_sample import RawSample

LONGEST_S = 75  # of each board, next to the turn: wind further off says little about this turn
SHORTEST_S = 14
LONGEST_TURN_S = 60.0
MAX_GAP_S = 12.0
COURSE_LAG = 15.0  # seconds over which a board's course follows the helm
OFF_COURSE_DEG = 20.0  # this far from its course, the board is over
ON_COURSE_DEG = 7.0  # its last seconds are dropped until one is this near
SETTLED_S, SETTLED_DEG = 3, 7.0  # a board begins when the heading has stayed so steady so long
LEAST_TURN_DEG = 25.0


class Boards:
    """Cuts samples into boards: spells on one heading, each ended by a turn."""

    def __init__(self) -> None:
        self._board: deque[RawSample] = deque(maxlen=LONGEST_S + 10)
        self._before: list[RawSample] = []
        self._course_deg = 0.0
        self._last: RawSample | None = None

    def add(self, now: RawSample) -> tuple[Array, Array] | None:
        """The samples before a turn and after it, once enough of the new board is sailed."""
        last, self._last = self._last, now
        if last is None or now.t_s - last.t_s > MAX_GAP_S or _sensors(now) != _sensors(last):
            self._board.clear()
            self._before = []
        turn = None
        if self._board and self._is_over(now):
            turn = self._end_board()
        if not self._board:
            self._course_deg = now.heading_deg
        self._board.append(now)
        lag = min(len(self._board), COURSE_LAG)
        self._course_deg += wrap180(now.heading_deg - self._course_deg) / lag
        if len(self._board) == LONGEST_S + SETTLED_S:
            turn = self._turn_into(list(self._board)[:LONGEST_S])
        return turn

    def _is_over(self, now: RawSample) -> bool:
        limit_deg = SETTLED_DEG if len(self._board) < SETTLED_S else OFF_COURSE_DEG
        return abs(wrap180(now.heading_deg - self._course_deg)) > limit_deg

    def _end_board(self) -> tuple[Array, Array] | None:
        board = list(self._board)
        self._board.clear()
        if len(board) < SHORTEST_S:
            return None
        course_deg = _median_deg([sample.heading_deg for sample in board[-SHORTEST_S:]])
        while abs(wrap180(board[-1].heading_deg - course_deg)) > ON_COURSE_DEG:
            board.pop()
        board.pop()  # the helm may be over already
        turn = self._turn_into(board[:LONGEST_S])
        self._before = board[-LONGEST_S:]
        return turn

    def _turn_into(self, after: list[RawSample]) -> tuple[Array, Array] | None:
        before, self._before = self._before, []
        gap_s = after[0].t_s - before[-1].t_s if before and after else inf
        if gap_s > LONGEST_TURN_S or min(len(before), len(after)) < SHORTEST_S:
            return None
        old_deg, new_deg = (_median_deg([s.heading_deg for s in side]) for side in (before, after))
        if abs(wrap180(new_deg - old_deg)) < LEAST_TURN_DEG:
            return None
        return np.array(before), np.array(after)


def _sensors(sample: RawSample) -> tuple[bool, bool]:
    return sample.by_log, sample.by_compass


def _median_deg(headings_deg: list[float]) -> float:
    """The median heading, which is always one of those given."""
    return sorted(headings_deg, key=lambda deg: wrap180(deg - headings_deg[0]))[
        len(headings_deg) // 2
    ]
