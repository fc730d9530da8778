"""Keeps the latest turns and the changes of sensor among them, and refits after each turn."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from math import inf

import numpy as np

from advisor.common.maths import interp
from advisor.config.instruments import CalibrationConfig
from advisor.instruments.calibration.boards import Boards
from advisor.instruments.calibration.changes import (
    SETTINGS,
    Change,
    Changeable,
    Errors,
    agreed,
    errors_at,
    stands_out,
)
from advisor.instruments.calibration.evidence import SETTLING_BIN_S, Estimate, TurnSides, summarise
from advisor.instruments.calibration.motion_fit import UNKNOWNS, fit_motion
from advisor.instruments.calibration.wind_fit import fit_wind, mast_rotation_deg, prior_sigmas
from advisor.instruments.corrections import UPWASH_AWS_KN, Corrections
from advisor.instruments.truewind.raw_sample import RawSample

KEPT_TURNS, MAX_CHANGES = 400, 50  # more than are fitted, so that a day can be undone
KNOWN_TURNS = 4  # with fewer, a turn that stands out is only news
MOST_HELD = 8  # turns that wait for others to bear them out
LASTING_S = 1800.0  # a phone is moved, and weed falls off, sooner than this
BEFORE_TURN_S = 240.0  # a change may have come this long before the turn that showed it was kept
TRUE_PER_APPARENT = 1.4  # close-hauled, the true wind moves this many degrees for each of the vane
SETTLED_DOUBT_DEG, ON_TRIAL_DOUBT_DEG = 1.5, 2.0
LEAST_TURNS = 2  # what one turn shows may be a real shift, or an eddy
MAX_TURNS = 150
UNSETTLED_DEG = 3.5  # a false swing smaller than this is lost among the real ones
SHIFT_DEG = 6.0  # real shifts are about this size, and a few in a row must not pass for lag
SETTLING_LEAST_TURNS = 3


class Calibrator:
    """Times are on the clock of `outings.py`."""

    def __init__(self, config: CalibrationConfig) -> None:
        self._learns = config.learn
        self._given = replace(Corrections(), **config.fixed())
        self.fixed = frozenset(config.fixed())
        self._boards = Boards()
        self.kept: list[TurnSides] = []
        self.changes: list[Change] = []
        self._held: list[tuple[TurnSides, Errors]] = []
        self._stepped: set[str] = set()  # the sensors that were in fault while those were sailed
        self.on_trial = Errors()
        self._trial_s = 0.0
        self._settled = self.estimate = Estimate(self._given)
        self.past: tuple[tuple[float, Corrections], ...] = ()  # each held until its time
        self.settle_s = 0.0  # how long after a big turn the wind still reads falsely
        self._refit()

    @property
    def turns(self) -> list[TurnSides]:
        """Those that are fitted."""
        reset_s = self._reset_s
        return [turn for turn in self.kept if turn.at_s >= reset_s][-MAX_TURNS:]

    @property
    def is_known(self) -> bool:
        """Whether the vane has been calibrated, and nothing has cast doubt on that."""
        in_doubt = any("vane" in stands_out(errors) for _, errors in self._held)
        return self._is_mature and "vane_offset_deg" in self.estimate.learnt and not in_doubt

    def doubt_deg(self, aws_kn: float | None) -> float:
        """The doubt in the wind's step from tack to tack, beyond that of a settled calibration."""
        if aws_kn is None:
            return 0.0
        sigma_deg = interp(aws_kn, UPWASH_AWS_KN, self._upwash_sigmas_deg)
        unlearnt_deg = max(TRUE_PER_APPARENT * sigma_deg - SETTLED_DOUBT_DEG, 0.0)
        return unlearnt_deg + ON_TRIAL_DOUBT_DEG * bool(self.on_trial)

    def observe(self, sample: RawSample, now_s: float, stepped: Collection[str] = ()) -> None:
        """`stepped` names the sensors that the cross-checks have seen jump."""
        sides = self._boards.add(sample) if self._learns else None
        if sides is None or (turn := summarise(*sides, now_s)) is None:
            return
        errors = errors_at(turn, self._settled.corrections, self.fixed)
        if self._held or stepped or (self._is_mature and stands_out(errors)):
            self._held.append((turn, errors))
            self._stepped.update(stepped)
            self._judge_held(bool(stepped))
        else:
            self._keep([turn])

    def interrupt(self) -> None:
        """What has been sailed of this board and the last is not to be used."""
        self._boards = Boards()

    def drop_trial(self) -> None:
        """The sensor is as it was again."""
        self._held, self._stepped, self.on_trial = [], set(), {}
        self._apply_trial()

    def forget(self, from_s: float, to_s: float = inf) -> int:
        """Drops the turns of that time, and its changes unless later turns rest on them."""
        if any(from_s <= turn.at_s <= to_s for turn, _ in self._held):
            self.drop_trial()
        kept = [turn for turn in self.kept if not from_s <= turn.at_s <= to_s]
        last_s = kept[-1].at_s if kept else -inf
        changes = [c for c in self.changes if c.at_s <= last_s or not from_s <= c.at_s <= to_s]
        dropped = len(self.kept) - len(kept)
        if dropped or changes != self.changes:
            self.start_from(kept, changes)
        return dropped

    def forget_turns(self, since_s: float) -> None:
        """Unlike `forget`, this leaves a change on trial."""
        self._held = [held for held in self._held if held[0].at_s < since_s]
        if self.kept and self.kept[-1].at_s >= since_s:
            self.kept = [turn for turn in self.kept if turn.at_s < since_s]
            self._refit()

    def reset(self, now_s: float) -> None:
        before = self._settled.corrections
        self.start_from(self.kept, [*self.changes, Change.of(now_s, before, None)])
        self.interrupt()

    def start_from(self, turns: Iterable[TurnSides], changes: Iterable[Change] = ()) -> None:
        self.kept, self.changes = list(turns), list(changes)
        if len(self.changes) > MAX_CHANGES:
            lost_s = self.changes.pop(0).at_s
            self.kept = [turn for turn in self.kept if turn.at_s >= lost_s]
        self._held, self._stepped, self.on_trial = [], set(), {}
        self._refit()

    @property
    def _reset_s(self) -> float:
        return max((change.at_s for change in self.changes if change.is_reset), default=0.0)

    def _keep(self, turns: list[TurnSides]) -> None:
        self.kept = [*self.kept, *turns][-KEPT_TURNS:]
        self._refit()

    def _judge_held(self, still_stepped: bool) -> None:
        turns, errors = map(list, zip(*self._held, strict=True))
        was_on_trial = bool(self.on_trial)
        self.on_trial = agreed(errors, self.on_trial, self._stepped, self._settled.corrections)
        if self.on_trial and not was_on_trial:
            last_s = self.kept[-1].at_s if self.kept else 0.0
            self._trial_s = max(turns[0].at_s - BEFORE_TURN_S, last_s + 1, self._reset_s + 1)
        if self.on_trial and turns[-1].at_s - turns[0].at_s >= LASTING_S:
            change = Change.of(self._trial_s, self._settled.corrections, self.on_trial)
            self.start_from([*self.kept, *turns][-KEPT_TURNS:], [*self.changes, change])
        elif self.on_trial:
            self._apply_trial()
        elif was_on_trial:
            self.drop_trial()
        elif still_stepped:
            self._held = self._held[-MOST_HELD:]
        elif len(turns) >= MOST_HELD or _has_passed(errors):
            freaks = [] if self._stepped else turns[:-1]  # the fit knows what to do with those
            self._held, self._stepped = [], set()
            self._keep([*freaks, turns[-1]])

    def _refit(self) -> None:
        turns = self.turns
        self._is_mature = len(turns) >= KNOWN_TURNS
        turns = turns if self._learns and len(turns) >= LEAST_TURNS else []
        changes = [change for change in self.changes if turns and change.at_s > self._reset_s]
        for change in changes:
            turns = [change.taken_from(t) if t.at_s >= change.at_s else t for t in turns]
        given = self._given
        if "mast_rotation_deg" not in self.fixed:
            given = replace(given, mast_rotation_deg=mast_rotation_deg(turns))
        motion = fit_motion(turns, given, self.fixed)
        wind = fit_wind(turns, motion.corrections, self.fixed)
        priors = {name: unknown.width for name, unknown in UNKNOWNS.items()} | prior_sigmas()
        corrections = wind.corrections
        for change in changes:
            corrections = change.added_to(corrections)
        if changes:
            corrections = replace(corrections, **{n: getattr(given, n) for n in self.fixed})
        sigmas = priors | motion.sigmas | wind.sigmas
        self._settled = Estimate(corrections, sigmas, motion.learnt | wind.learnt)
        is_free = "upwash_deg" not in self.fixed
        self._upwash_sigmas_deg = [
            is_free * sigmas[f"upwash_deg[{n}]"] for n in range(len(UPWASH_AWS_KN))
        ]
        self.settle_s = _settle_s(turns)
        self._apply_trial()

    def _apply_trial(self) -> None:
        self.estimate, changes = self._settled, self.changes
        if self.on_trial:
            trial = Change.of(self._trial_s, self._settled.corrections, self.on_trial)
            changes = [*changes, trial]
            corrections = trial.added_to(self._settled.corrections)
            learnt = self._settled.learnt | {SETTINGS[sensor] for sensor in self.on_trial}
            self.estimate = replace(self._settled, corrections=corrections, learnt=learnt)
        self.past = tuple((c.at_s, Corrections(**c.before.fixed())) for c in changes)


def _has_passed(turns: list[Errors]) -> bool:
    """Whether the latest turn is usual, and can speak for each sensor that stood out."""
    odd: set[Changeable] = set().union(*map(stands_out, turns))
    return not stands_out(turns[-1]) and odd <= turns[-1].keys()


def _settle_s(turns: list[TurnSides]) -> float:
    """A damped vane or compass shows as the same false swing of the wind after every turn."""
    if len(turns) < SETTLING_LEAST_TURNS:
        return 0.0
    settling_deg = np.array([turn.settling_deg for turn in turns])
    doubt_deg = np.maximum(settling_deg.std(axis=0), SHIFT_DEG) / np.sqrt(len(turns))
    unsettled = np.abs(np.median(settling_deg, axis=0)) > np.maximum(UNSETTLED_DEG, 3 * doubt_deg)
    return SETTLING_BIN_S * float(np.cumprod(unsettled).sum())
