"""A solved leg: what turning is worth at any place and wind, and the route that follows."""

from __future__ import annotations

from dataclasses import dataclass
from math import atan2, degrees, radians, tan

import numpy as np

from advisor.common.maths import interp
from advisor.common.units import Array
from advisor.tactics.router.lattice import LegProblem, build_lattice
from advisor.tactics.router.markov import BIN_SD, BINS_SD
from advisor.tactics.router.sailing import Sailing
from advisor.tactics.router.sweep import sweep

MIDDLE_BIN = len(BINS_SD) // 2
# The table compares turning now with holding for a whole stage, and trusts its wind model fully.
# Both favour turning, so a turn must win by a margin. This is the margin on a 45° beat; a run,
# where each degree is worth less, has less, and so has a layline.
MARGIN_S, LAYLINE_SHARE = 0.45, 0.3
NEAR_LAYLINE_DEG = 3.0


def margin_s(sailing: Sailing, other_lays_deg: float, beat_s: float = MARGIN_S) -> float:
    share = LAYLINE_SHARE if other_lays_deg > -NEAR_LAYLINE_DEG else 1.0
    return beat_s * share * min(tan(radians(sailing.half_angle_deg)), 1.2)


@dataclass(frozen=True, slots=True)
class Step:
    """A point of the expected route, as seen from the mark, and the board that leaves it."""

    t_s: float
    along_m: float
    right_m: float
    board: int


class Policy:
    def __init__(self, leg: LegProblem, beat_margin_s: float = MARGIN_S) -> None:
        self._margin_s = beat_margin_s
        self.leg, self._edge_deg = leg, leg.edge_deg
        self.lattice = build_lattice(leg)
        self.hold_s = sweep(self.lattice.moves)
        self._stages_m: list[float] = (-self.lattice.to_go_m[:-1]).tolist()

    def options_s(self, along_m: float, right_m: float, board: int) -> tuple[Array, Array]:
        """Time to go in each wind bin: holding a few seconds more, and turning now."""
        stage = interp(-along_m, self._stages_m, range(len(self._stages_m)))
        lane, lane_share = self._split(self._lane(along_m, right_m))
        first = int(stage)
        near = self.hold_s[first : first + 2, :, lane : lane + 2].astype(float)
        near = np.dot((1 - lane_share, lane_share), near)
        times_s = near[0] + (stage - first) * (near[-1] - near[0])
        this = int(board > 0)
        return times_s[this], times_s[1 - this] + self.lattice.moves.turn_s[first, 1 - this, 0]

    def route(self, board: int, error_deg: float = 0.0) -> list[Step]:
        """Where the policy leads if the wind stays `error_deg` to the right of its forecast."""
        leg, lattice = self.leg, self.lattice
        wind_bin = MIDDLE_BIN + round(error_deg / (BIN_SD * leg.shiftiness.sd_deg))
        wind_bin = min(max(wind_bin, 0), len(BINS_SD) - 1)
        hold_s = self.hold_s[..., wind_bin]
        right_gain_s = hold_s[:, 0] - hold_s[:, 1]  # of heading right, were turning free
        turn_s = lattice.moves.turn_s[:, :, 0, wind_bin].tolist()
        sail_s, lands = lattice.sail_s[..., wind_bin], lattice.moves.lands[..., wind_bin]
        to_go_m, shift_deg = lattice.to_go_m.tolist(), lattice.shift_deg.tolist()

        steps: list[Step] = []
        t_s, place = 0.0, self._lane(leg.along_m, leg.right_m)
        for k, along_m in enumerate(to_go_m):
            bearing_deg = self._edge_deg * (2 * place / (leg.lanes - 1) - 1)
            right_m = along_m * tan(radians(bearing_deg))
            if k == len(hold_s):
                return [*steps, Step(t_s, along_m, right_m, board)]
            lane, share = self._split(place)
            gain_s = (1 - share) * right_gain_s.item(k, lane) + share * right_gain_s.item(
                k, lane + 1
            )
            gain_s = -board * gain_s - turn_s[k][int(board < 0)]
            other_lays_deg = -board * (bearing_deg - shift_deg[k]) - leg.sailing.half_angle_deg
            turns = gain_s > 0 and gain_s > margin_s(leg.sailing, other_lays_deg, self._margin_s)
            board = -board if turns else board
            steps.append(Step(t_s, along_m, right_m, board))
            low, high = (k, int(board > 0), lane), (k, int(board > 0), lane + 1)
            t_s += (1 - share) * sail_s.item(low) + share * sail_s.item(high) + leg.loss_s * turns
            place = (1 - share) * lands.item(low) + share * lands.item(high)
        return steps

    def stubborn_s(self, board: int, hold_for_s: float) -> Array:
        """Time to go in each wind bin if the boat holds on for `hold_for_s` regardless."""
        moves = self.lattice.moves
        stages = int(np.searchsorted(self.lattice.start_s, hold_for_s - 1e-6))
        stages = min(max(stages, 1), len(self.hold_s))
        this, bins = int(board > 0), np.arange(len(BINS_SD))
        time_s = self.hold_s[stages - 1, this]
        for k in range(stages - 2, -1, -1):
            expected_s = moves.lane_step[k] @ time_s @ moves.wind_step[k].T
            below = np.minimum(moves.lands[k, this].astype(int), self.leg.lanes - 2)
            share = moves.lands[k, this] - below
            time_s = (1 - share) * expected_s[below, bins] + share * expected_s[below + 1, bins]
            time_s = time_s + moves.time_s[k, this]
        lane, part = self._split(self._lane(self.leg.along_m, self.leg.right_m))
        return np.asarray((1 - part) * time_s[lane] + part * time_s[lane + 1], dtype=float)

    def _lane(self, along_m: float, right_m: float) -> float:
        edge_deg, last = self._edge_deg, self.leg.lanes - 1
        place = (degrees(atan2(right_m, along_m)) + edge_deg) / (2 * edge_deg) * last
        return min(max(place, 0.0), last)

    def _split(self, place: float) -> tuple[int, float]:
        lane = min(int(place), self.leg.lanes - 2)
        return lane, place - lane
