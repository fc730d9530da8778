"""Optimal control by direct multiple shooting, with RK4 and sequential quadratic programming.

The unknowns are the state at every node and a constant control over each interval between. The
solver makes each interval, integrated from its own node, end on the next. Intervals do not
depend on each other, so all of them and all their finite differences are one array operation.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, minimize

from advisor.common.units import Array

Index = NDArray[np.intp]
# (state rows, control rows, interval, share of it gone) -> each state's change over a whole
# interval at that rate, and last the cost's.
Rates = Callable[[Array, Array, Index, float], Array]

FINER = 5  # a solution is sailed again with this many times the steps
DIFFERENCE = 1e-5  # of each unknown's scale
SLACK = 2e-3  # of a state's scale: the most by which the finer run may miss a constraint


@dataclass(frozen=True, slots=True)
class Problem:
    """An optimal control problem. Arrays hold a row for each node: states, then controls."""

    rates: Rates
    states: int
    least: Array
    most: Array
    scale: Array  # each column's usual size
    ends: Array  # its product with the first and last states, joined, must be zero
    steps: int  # of RK4 in an interval
    cost_scale: float = 1.0
    tolerance: float = 1e-7
    iterations: int = 300

    @property
    def intervals(self) -> int:
        return len(self.least) - 1


class Run(NamedTuple):
    """The controls sailed from the first state alone. Rows are points in time."""

    at: Array  # in intervals
    states: Array
    controls: Array
    cost: float
    miss: float  # the worst broken constraint, as a share of its scale


def rk4(rates: Rates, start: Array, controls: Array, interval: Index, steps: int) -> list[Array]:
    """The states, with the cost as a last row, after each step through an interval."""
    now, path, step = np.concatenate([start, np.zeros_like(start[:1])]), [], 1 / steps
    for gone in np.arange(steps) * step:
        first = rates(now[:-1], controls, interval, gone)
        second = rates((now + step / 2 * first)[:-1], controls, interval, gone + step / 2)
        third = rates((now + step / 2 * second)[:-1], controls, interval, gone + step / 2)
        fourth = rates((now + step * third)[:-1], controls, interval, gone + step)
        now = now + step / 6 * (first + 2 * (second + third) + fourth)
        path.append(now)
    return path


def solve(problem: Problem, guess: Array) -> tuple[float, Array] | None:
    """The cost and nodes of a local optimum, or None if the solver does not converge."""
    program = _Program(problem, guess)
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        result = minimize(
            program.cost,
            program.pack(np.clip(guess, problem.least, problem.most)),
            jac=program.cost_slopes,
            bounds=Bounds(program.pack(problem.least), program.pack(problem.most)),
            constraints={"type": "eq", "fun": program.gaps, "jac": program.gap_slopes},
            method="SLSQP",
            options={"maxiter": problem.iterations, "ftol": problem.tolerance},
        )
    if not (result.success and np.isfinite(result.fun)):
        return None
    return float(result.fun * problem.cost_scale), program.nodes(result.x)


def sail_again(problem: Problem, nodes: Array) -> Run:
    """Integrates the whole way at a finer step, and checks every constraint along it."""
    count, steps = problem.states, FINER * problem.steps
    path, cost = [nodes[0, :count]], 0.0
    for interval in np.arange(problem.intervals):
        points = rk4(problem.rates, path[-1], nodes[interval, count:], np.array(interval), steps)
        path += [point[:-1] for point in points]
        cost += points[-1][-1]
    at, states = np.arange(len(path)) / steps, np.array(path)
    controls = nodes[np.minimum(at.astype(int), problem.intervals - 1), count:]
    # Between two nodes a state may be anywhere that either allows.
    before, after = np.floor(at).astype(int), np.ceil(at).astype(int)
    least = np.minimum(problem.least[before], problem.least[after])[:, :count]
    most = np.maximum(problem.most[before], problem.most[after])[:, :count]
    scale = problem.scale[:count]
    misses = [
        np.maximum(least - states, states - most) / scale,
        (np.maximum(problem.least - nodes, nodes - problem.most) / problem.scale)[:-1],
        np.abs(problem.ends @ np.append(states[0] / scale, states[-1] / scale)),
    ]
    miss = np.concatenate([[0.0], *(part.ravel() for part in misses)]).max()
    return Run(at, states, controls, float(cost), float(np.nan_to_num(miss, nan=np.inf)))


class _Program:
    """The problem as the solver sees it: one scaled vector, without the unknowns that are fixed."""

    def __init__(self, problem: Problem, guess: Array) -> None:
        self._problem = problem
        self._fixed = np.clip(guess, problem.least, problem.most)
        self._free = problem.least < problem.most
        self._free[-1, problem.states :] = False  # the last node starts no interval
        self._shot: tuple[bytes, Array, Array] | None = None

    def pack(self, nodes: Array) -> Array:
        return np.asarray((nodes / self._problem.scale)[self._free])

    def nodes(self, unknowns: Array) -> Array:
        scaled = self._fixed / self._problem.scale
        scaled[self._free] = unknowns
        return scaled * self._problem.scale

    def cost(self, unknowns: Array) -> float:
        return float(self._shoot(unknowns)[0][:, -1].sum())

    def cost_slopes(self, unknowns: Array) -> Array:
        slopes = self._shoot(unknowns)[1][:, -1]
        return np.asarray(np.vstack([slopes, slopes[:1] * 0])[self._free])

    def gaps(self, unknowns: Array) -> Array:
        problem = self._problem
        states = (self.nodes(unknowns) / problem.scale)[:, : problem.states]
        joins = self._shoot(unknowns)[0][:, :-1] - states[1:]
        return np.append(joins, problem.ends @ np.append(states[0], states[-1]))

    def gap_slopes(self, unknowns: Array) -> Array:
        problem, count = self._problem, self._problem.states
        each = np.arange(problem.intervals)
        joins = np.zeros((problem.intervals, count, *self._free.shape))
        joins[each, :, each] = self._shoot(unknowns)[1][:, :-1]
        joins[each, :, each + 1, :count] = -np.eye(count)
        ends = np.zeros((len(problem.ends), *self._free.shape))
        ends[:, 0, :count], ends[:, -1, :count] = problem.ends[:, :count], problem.ends[:, count:]
        return np.asarray(np.vstack([joins.reshape(-1, *self._free.shape), ends])[:, self._free])

    def _shoot(self, unknowns: Array) -> tuple[Array, Array]:
        """Each interval's scaled end, [interval][state], and its Jacobian, [..][unknown]."""
        if self._shot is None or self._shot[0] != unknowns.tobytes():
            problem, count, width = self._problem, self._problem.states, len(self._problem.scale)
            nudges = DIFFERENCE * np.diag(problem.scale)
            nudges = np.hstack([np.zeros((width, 1)), nudges, -nudges])
            starts = self.nodes(unknowns)[:-1].T[:, :, None] + nudges[:, None]
            each = np.arange(problem.intervals)[:, None]
            ends = rk4(problem.rates, starts[:count], starts[count:], each, problem.steps)[-1]
            ends = (
                ends.swapaxes(0, 1) / np.append(problem.scale[:count], problem.cost_scale)[:, None]
            )
            slopes = (ends[..., 1 : width + 1] - ends[..., width + 1 :]) / (2 * DIFFERENCE)
            self._shot = unknowns.tobytes(), ends[..., 0], slopes
        return self._shot[1:]
