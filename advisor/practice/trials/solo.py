"""A one-boat speed trial: two settings in alternating runs, each against the same polar.

The polar takes out the wind's strength. What it and the instruments get wrong is the same for both
settings on one tack, so runs are compared only with others on that tack and point of sail.
"""

from __future__ import annotations

from contextlib import suppress
from math import inf

import numpy as np

from advisor.common.geo import vector
from advisor.common.units import KNOT_MS, Array
from advisor.errors import UserError
from advisor.polar import Performance, Polar
from advisor.polar.learning.gate import SPEED_LAG_S
from advisor.practice.exercise import Afloat
from advisor.practice.trials.runs import (
    MAX_STEP_S,
    SETTLE_S,
    Gain,
    SpeedTrial,
    along,
)

OFF_TARGET_DEG = {True: 18.0, False: 30.0}  # by whether upwind: further off, VMG is not the aim
ANGLE_LAG_S = 5.0
SLOWEST = 0.5  # of the target speed


class SoloTrial(SpeedTrial):
    kind = "solo"

    def __init__(
        self, identity: str, name: str, t_s: float, run_s: float, settings: list[str]
    ) -> None:
        """With no `settings`, they are the label in use and the next that the crew chooses."""
        super().__init__(identity, name, t_s, run_s)
        self._settings = settings
        self._polar: Polar | None = None  # the targets at the start, which then stay as they are
        self._label: str | None = None
        self._has_changed = False
        self._first_run = 0  # of the present setting's turn
        self._t_s, self._tws_kn, self._angle_deg = -inf, 0.0, 0.0

    @property
    def compared(self) -> list[str]:
        return [*self._settings, *("the first setting", "the other setting")[len(self._settings) :]]

    @property
    def setting(self) -> str:
        return self.compared[self.side < 0]

    def design(self) -> Array:
        boards = np.array([run.board for run in self.runs])
        settings = [run.side / 2 for run in self.runs]
        return np.column_stack([settings, boards[:, None] == np.unique(boards), range(len(boards))])

    def rough_m_per_min(self, total: Gain) -> float | None:
        first, second = ([r.gain.m_per_min for r in self.runs if r.side == s] for s in (1, -1))
        return float(np.mean(first) - np.mean(second)) if first and second else None

    def change(self, t_s: float) -> None:
        """The crew has changed to the other setting."""
        self.spoil(t_s, "settling")
        self.side, self.swap, self._first_run = -self.side, False, len(self.runs)
        self._has_changed = True

    def step(self, afloat: Afloat) -> None:
        boat, t_s = afloat.boat, afloat.boat.t_s
        polar = self._polar = self._polar or afloat.performance.best
        self._keep_label(afloat.performance, t_s)
        if self.swap:
            self.prompt = f"change to {self.compared[self.side > 0]}"
            return None
        if boat.twa_deg is None or boat.tws_kn is None or boat.stw_kn is None:
            return self.spoil(t_s, boat.lacking or "no true wind")
        if boat.activity != "sailing" or boat.wind_from_tacks:
            return self.spoil(t_s, boat.activity_reason or "no wind sensor")
        step_s, self._t_s = t_s - self._t_s, t_s
        if step_s > MAX_STEP_S:
            self._tws_kn, self._angle_deg, step_s = boat.tws_kn, abs(boat.twa_deg), 1.0
        self._tws_kn += (boat.tws_kn - self._tws_kn) / SPEED_LAG_S
        self._angle_deg += (abs(boat.twa_deg) - self._angle_deg) / ANGLE_LAG_S
        upwind = self._angle_deg < 90
        target = polar.beat(self._tws_kn) if upwind else polar.run(self._tws_kn)
        if (
            boat.turning
            or abs(self._angle_deg - target.twa_deg) > OFF_TARGET_DEG[upwind]
            or boat.stw_kn < SLOWEST * target.speed_kn
        ):
            return self.spoil(t_s, "sail a steady beat or run")
        if t_s - self.spoilt_s < SETTLE_S:
            self.prompt = "settling"
            return None

        self.board = 2 * upwind + (boat.twa_deg > 0)
        ahead, axis = vector(target.twa_deg), 1j if upwind else -1j  # with the wind from north
        ours_m = vector(abs(boat.twa_deg), boat.stw_kn * KNOT_MS * step_s)
        gained_m = ours_m - ahead * target.speed_kn * KNOT_MS * step_s
        parts_m = along(gained_m, ahead), along(gained_m, 1j * ahead)
        self.prompt = f"{self.setting}: sail fast"
        self.add(Gain(step_s, along(gained_m, axis), 0.0, *parts_m, along(ours_m, axis)))
        done_s = sum(run.gain.seconds for run in self.runs[self._first_run :])
        if done_s + self.under_way.seconds >= self.run_s and self.running:
            self.close_run()
            self.swap = True
        return None

    def _keep_label(self, performance: Performance, t_s: float) -> None:
        """A setting that is one of the boat's labels changes with the label, and changes it."""
        label, first = performance.label, self._label is None
        if len(self._settings) < 2 and label not in self._settings:
            self._settings.append(label)
        if label != self._label and label.casefold() == self.compared[self.side > 0].casefold():
            if first:
                self.side = -self.side
            else:
                self.change(t_s)
        elif self._has_changed or first:
            known = {each.casefold(): each for each in performance.labels}
            if wanted := known.get(self.setting.casefold()):
                with suppress(UserError):  # no room for another polar: the trial goes on
                    performance.commands["label"].run({"label": wanted}, t_s)
        self._label, self._has_changed = performance.label, False
