"""Cuts the track into boards, keeps the latest turns, and refits the corrections after each."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from math import inf

import numpy as np

from advisor.common.units import Array, wrap180
from advisor.config.instruments import CalibrationConfig
from advisor.instruments.calibration.evidence import SETTLING_BIN_S, Estimate, TurnSides, summarise
from advisor.instruments.calibration.motion_fit import UNKNOWNS, fit_motion
from advisor.instruments.calibration.wind_fit import fit_wind, prior_sigmas
from advisor.instruments.corrections import Corrections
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

LEAST_TURNS = 2  # what one turn shows may be a real shift, or an eddy
MAX_TURNS = 150
UNSETTLED_DEG = 3.5  # a false swing smaller than this is lost among the real ones
SHIFT_DEG = 6.0  # real shifts are about this size, and a few in a row must not pass for lag
SETTLING_LEAST_TURNS = 3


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


class Calibrator:
    """Keeps the latest turns, and the corrections that best explain them."""

    def __init__(self, config: CalibrationConfig) -> None:
        self._learns = config.learn
        self._given = replace(Corrections(), **config.fixed())
        self.fixed = frozenset(config.fixed())
        self._boards = Boards()
        self.turns: deque[TurnSides] = deque(maxlen=MAX_TURNS)
        self.estimate = Estimate(self._given)
        self.settle_s = 0.0  # how long after a big turn the wind still reads falsely
        self._refit()

    def observe(self, sample: RawSample) -> None:
        sides = self._boards.add(sample) if self._learns else None
        if sides is not None and (turn := summarise(*sides)) is not None:
            self.turns.append(turn)
            self._refit()

    def start_from(self, turns: Iterable[TurnSides]) -> None:
        self.turns = deque(turns, maxlen=MAX_TURNS)
        self._refit()

    def _refit(self) -> None:
        turns = list(self.turns) if self._learns and len(self.turns) >= LEAST_TURNS else []
        motion = fit_motion(turns, self._given, self.fixed)
        wind = fit_wind(turns, motion.corrections, self.fixed)
        priors = {name: unknown.width for name, unknown in UNKNOWNS.items()} | prior_sigmas()
        sigmas = priors | motion.sigmas | wind.sigmas
        self.estimate = Estimate(wind.corrections, sigmas, motion.learnt | wind.learnt)
        self.settle_s = _settle_s(turns)


def _settle_s(turns: list[TurnSides]) -> float:
    """A damped vane or compass shows as the same false swing of the wind after every turn."""
    if len(turns) < SETTLING_LEAST_TURNS:
        return 0.0
    settling_deg = np.array([turn.settling_deg for turn in turns])
    doubt_deg = np.maximum(settling_deg.std(axis=0), SHIFT_DEG) / np.sqrt(len(turns))
    unsettled = np.abs(np.median(settling_deg, axis=0)) > np.maximum(UNSETTLED_DEG, 3 * doubt_deg)
    return SETTLING_BIN_S * float(np.cumprod(unsettled).sum())
