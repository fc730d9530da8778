"""The vectorised environment that the policy trains in: thousands of rough two-boat beats at once.

It stands in for `race.py`, ten thousand times as fast. The boats have no instruments, the wind is
the router's own model of it, and the opponent is a sketch of a neutral advisor, with noise in her
judgement. A pair is [learner, opponent]. Places are as in `advisor/tactics/rivals/tracks.py`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from advisor.common.geo import Vectors
from advisor.common.units import Array
from advisor.tactics.rivals.air import bad_air
from advisor.tactics.rivals.policy_network import PolicyInputs
from advisor.tactics.rivals.tracks import LOOK_S, course_of, heading, rotated
from advisor.tactics.router.lagged_wind import USUAL_S
from advisor.tactics.router.policy import MARGIN_S
from replay.match.days import FURTHEST_M, Days, draw, zeros
from replay.match.race import FINISH_M

Flags = NDArray[np.bool_]

STEP_S = 3.0  # also the crew's reaction time
CROSSES_AT, READY_AT = 2, 7  # steps from a call: the wind is on the new side; speed is back
MOST_STEPS = 450
LEG_M, LENGTH_M = (400.0, FURTHEST_M - 200), (6.0, 14.0)
SAFETY_LENGTHS, BERTH_LENGTHS = 2.0, 1.6
DUCK, DUCKS_WITHIN_S, GIVING_WAY_PACE = 0.5, 18.0, 0.8  # the duck is in radians
SPEED_LAG_S, DEEPEST_LOSS = 10.0, 0.55
MINDS_AIR = (0.3, 1.3)  # how much of the cost of bad air the other boat acts on
NOISE_S = (0.2, 1.5)  # the opponent's error in a turn's gain
NOISE_CORRELATION = 0.8  # from one step to the next
# This share of rivals tack whenever there is time to duck, or to claim starboard. The rest keep
# the advisor's safety distance, and so can be pinned.
BOLD_SHARE, TIME_TO_DUCK_S = 0.4, 9.0
SEEN_WITHIN_S = 0.7  # the learner's error in what it reckons of her


def _closest_m(offset_m: Vectors, closing_ms: Vectors, within_s: Array | float) -> Array:
    """The closest point of approach within that time; infinite if they draw apart."""
    when_s = -(offset_m * closing_ms.conj()).real / (np.abs(closing_ms) ** 2 + 1e-6)
    return np.where(
        when_s > 0.5, np.abs(offset_m + closing_ms * np.minimum(when_s, within_s)), np.inf
    )


class Sparring:
    """The races. Each resets as it ends. `inputs`, `lead_s` and `may_turn` are the observation."""

    def __init__(self, days: Days, races: int, seed: int, bold_share: float = BOLD_SHARE) -> None:
        self._days, self._dice, self._races = days, np.random.default_rng(seed), races
        self._day = np.zeros(races, dtype=np.intp)
        self._place_m = zeros(2, races, dtype=np.complex64)
        self._board, self._speed_ms, self._since_call = zeros(3, 2, races)
        self._mean, self._shift, self._next_shift, self._steps = zeros(4, races)
        self._length_m, self._minds_air, self._noise_s, self._noise = zeros(4, races)
        self._looks_s = np.full((2, races), LOOK_S, dtype=np.float32)
        self._looks_s[1, : round(bold_share * races)] = TIME_TO_DUCK_S
        self._start(np.ones(races, dtype=bool))
        self._look()

    def step(self, turns: Flags) -> tuple[Flags, Flags]:
        """Sails one step, with the learner tacking in `turns`. Returns the races ended, and won."""
        calls = self.may_turn & np.array([turns, self.neutral_gain_s[1] > MARGIN_S])
        self._since_call[calls] = 0
        before_m = np.abs(self._place_m)
        self._sail()
        now_m = np.abs(self._place_m)
        ended = (now_m.min(axis=0) < FINISH_M) | (self._steps > MOST_STEPS)
        steps_left = (now_m - FINISH_M) / np.maximum(before_m - now_m, 1e-3)
        won = ended & (steps_left[0] < steps_left[1])
        self._start(ended)
        self._look()
        return ended, won

    def _normal(self, count: int | None = None) -> Any:
        return self._dice.standard_normal(self._races if count is None else count, dtype=np.float32)

    def _start(self, which: Flags) -> None:
        """Resets those races. Half start level on one tack, as from a line, and half anywhere."""
        dice, days, count = self._dice, self._days, int(which.sum())
        day = self._day[which] = dice.integers(days.count, size=count)
        length_m = self._length_m[which] = draw(dice, LENGTH_M, count)
        self._minds_air[which] = draw(dice, MINDS_AIR, count)
        self._noise_s[which] = draw(dice, NOISE_S, count)
        self._mean[which] = days.sd[day] * self._normal(count) / 2
        self._shift[which] = self._next_shift[which] = days.sd[day] * self._normal(count)
        anywhere, (board, side, other) = dice.random(count) < 0.5, dice.choice([-1, 1], (3, count))
        apart_m = (side * length_m * draw(dice, (3.0, 12.0), count)).astype(complex)
        apart_m *= np.where(anywhere, draw(dice, (1.0, 3.0), count), 1)
        apart_m += 1j * anywhere * self._normal(count) * draw(dice, (10.0, 90.0), count)
        apart_m = rotated(apart_m, self._mean[which] + self._shift[which])
        self._place_m[:, which] = -1j * draw(dice, LEG_M, count) + np.outer([-0.5, 0.5], apart_m)
        self._board[:, which] = board, np.where(anywhere, other, board)
        self._speed_ms[:, which] = days.speed_ms[day]
        self._since_call[:, which], self._steps[which] = READY_AT, 0

    def _look(self) -> None:
        days, day = self._days, self._day
        course, _ = self._course(self._next_shift)
        place_m = rotated(self._place_m + STEP_S * self._speed_ms * heading(course), -self._mean)
        to_go_s, gain_s = days.routed_s(day, place_m, self._board, self._next_shift)
        pace = self._speed_ms / days.speed_ms[day]
        to_go_s += SPEED_LAG_S * (1 - pace).clip(0, 0.6)
        # An advisor's axis is the wind of three minutes on, which keeps a part of the shift.
        kept = self._next_shift * np.exp(-USUAL_S / days.tau_s[day])
        own_gain_s = gain_s[1].copy()
        gain_s[1] += SEEN_WITHIN_S * self._normal()
        self.inputs = inputs = PolicyInputs(
            place_m=rotated(place_m, -kept),
            board=self._board.copy(),
            to_go_s=to_go_s,
            gain_s=gain_s,
            pace=pace,
            shift=self._next_shift - kept,
            half=days.half[day],
            speed_ms=days.speed_ms[day],
            wind_ms=days.wind_ms[day],
            length_m=self._length_m.copy(),
            loss_s=days.loss_s[day],
            sd=days.sd[day],
            tau_s=days.tau_s[day],
            drift_deg2_per_s=days.drift_deg2_per_s[day],
        )
        self.lead_s = to_go_s[1] - to_go_s[0] + SEEN_WITHIN_S * self._normal()
        self._noise *= NOISE_CORRELATION
        self._noise += (1 - NOISE_CORRELATION**2) ** 0.5 * self._normal()
        self.neutral_gain_s = self._minds_air * (inputs.air_s[0] - inputs.air_s[1])
        self.neutral_gain_s += gain_s[0], own_gain_s + self._noise_s * self._noise

        held_ms, turned_ms, set_back_m = inputs.courses
        offset_m = inputs.place_m - inputs.place_m[::-1] + set_back_m / 2
        gap_m = _closest_m(offset_m, turned_ms - held_ms[::-1], np.minimum(to_go_s, self._looks_s))
        self.may_turn: Flags = (self._since_call >= READY_AT) & (
            gap_m > SAFETY_LENGTHS * inputs.length_m
        )

    def _course(self, shift: Array) -> tuple[Array, Array]:
        """Each boat's course, and by how much it is below close-hauled."""
        high = self._board * (self._mean + shift) + self._days.half[self._day]
        freed = np.maximum(self._board * course_of(-self._place_m) - high, 0)
        return self._board * (high + freed), freed

    def _sail(self) -> None:
        days, day, board = self._days, self._day, self._board
        shift = (self._shift + self._next_shift) / 2
        course, freed = self._course(shift)
        velocity_ms, offset_m = (
            self._speed_ms * heading(course),
            self._place_m - self._place_m[::-1],
        )
        berth_m, crossing = BERTH_LENGTHS * self._length_m, board[0] != board[1]
        gap_m = _closest_m(offset_m[0], velocity_ms[0] - velocity_ms[1], DUCKS_WITHIN_S)
        duck = np.float32(DUCK) * (crossing & (board > 0) & (gap_m < berth_m))
        astern = (
            ~crossing & (np.abs(offset_m) < berth_m) & ((offset_m * velocity_ms.conj()).real < 0)
        )
        wind_ms = -days.wind_ms[day] * heading(self._mean + shift)
        full_ms = days.speed_freed_ms(day, freed + duck)
        full_ms *= 1 - bad_air(offset_m, velocity_ms[::-1], wind_ms, self._length_m)
        full_ms[astern] *= GIVING_WAY_PACE
        lag_s = np.maximum(SPEED_LAG_S, days.loss_s[day] / DEEPEST_LOSS)
        gained_ms = (full_ms - self._speed_ms) * -np.expm1(-STEP_S / lag_s)
        self._place_m += STEP_S * (self._speed_ms + gained_ms / 2) * heading(course + duck)
        self._speed_ms += gained_ms

        self._since_call += 1
        crosses = self._since_call == CROSSES_AT
        board[crosses] *= -1
        self._speed_ms *= 1 - crosses * (days.loss_s[day] / lag_s)
        keep = np.exp(-STEP_S / days.tau_s[day])
        self._shift = self._next_shift
        self._next_shift = keep * self._shift + days.sd[day] * np.sqrt(1 - keep**2) * self._normal()
        self._mean += np.radians(np.sqrt(STEP_S * days.drift_deg2_per_s[day])) * self._normal()
        self._steps += 1
