"""Every label's steady windows, each dated, so that a spell or an outing can be taken out again.

An outing that contradicts the rest of its label is held apart: it is kept, and reported, but not
fitted. Several in a row are the boat's new way of going, and are let in.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from operator import attrgetter

import numpy as np

from advisor.common.units import Array
from advisor.instruments.outings import Stamp
from advisor.polar.learning.fit import LEAST_PRIOR_KN, confidence, fit_polars
from advisor.polar.learning.gate import Window
from advisor.polar.learning.learner import MAX_WINDOWS, Calibration, Evidence
from advisor.polar.table import Polar

# The newest windows push no older ones out of their buckets for good, so they can be undone whole.
RECENT_WINDOWS = 3000  # eight hours of steady sailing
KEPT_WINDOWS = MAX_WINDOWS + RECENT_WINDOWS + 1000

JUDGED_WINDOWS, LEAST_SEASON_WINDOWS = 18, 30  # three minutes, against five
KNOWN = 0.5  # the confidence from which the season can contradict a window closely
# Trim, sails and sea state account for less than these: where the season is known, and elsewhere.
CONTRADICTS, CONTRADICTS_A_GUESS = 0.15, 0.35
RELEASED = 0.7  # of those, once an outing is held
HELD_IN_A_ROW, MAX_HELD = 3, 40

_when = attrgetter("at_s")


@dataclass(slots=True)
class Held:
    label: str
    from_s: Stamp  # when its outing began
    to_s: Stamp
    excess: float  # its speeds over the season's, less 1

    @property
    def text(self) -> str:
        way = "faster" if self.excess > 0 else "slower"
        return f"{100 * abs(self.excess):.0f} % {way} than the season"


class Season:
    def __init__(
        self,
        windows: dict[str, list[Window]],
        held: Iterable[Held] = (),
        vouched_s: float = 0.0,
    ) -> None:
        """`vouched_s` is the start of the latest outing that has been let in whatever it shows."""
        self.windows = {label: sorted(each, key=_when) for label, each in windows.items()}
        self.held, self.vouched_s = list(held), vouched_s

    def evidence(self, label: str, before_s: float = inf) -> Evidence:
        return Evidence(w for w in self._in_use(label) if w.at_s < before_s)

    def count(self, from_s: float, to_s: float) -> int:
        return sum(len(self._between(label, from_s, to_s)) for label in self.windows)

    def add(self, label: str, window: Window, outing_s: float) -> bool:
        """Whether it is to be fitted."""
        windows = self.windows.setdefault(label, [])
        windows.append(window)
        if len(windows) >= KEPT_WINDOWS:
            older = self.evidence(label, windows[-RECENT_WINDOWS].at_s).windows()
            self.windows[label] = sorted(older, key=_when) + windows[-RECENT_WINDOWS:]
        if (held := self._held(label, outing_s)) is not None:
            held.to_s = window.at_s
        return held is None

    def forget(self, from_s: float, to_s: float = inf) -> int:
        """Drops the windows of that time, and says how many they were."""
        dropped = self.count(from_s, to_s)
        if dropped:
            for label, windows in self.windows.items():
                self.windows[label] = [w for w in windows if not from_s <= w.at_s <= to_s]
            self.held = [h for h in self.held if self._between(h.label, h.from_s, h.to_s)]
        return dropped

    def forget_label(self, label: str) -> int:
        self.held = [held for held in self.held if held.label != label]
        return len(self.windows.pop(label, ()))

    def vouch_for(self, outing_s: float) -> None:
        self.held = [held for held in self.held if held.from_s != outing_s]
        self.vouched_s = max(self.vouched_s, outing_s)

    def judge(self, label: str, outing_s: float, given: Polar | None, by: Calibration) -> bool:
        """Holds this outing against the earlier ones, now and then. True if the verdict changed."""
        today = self._between(label, outing_s, inf)
        rounds, left = divmod(len(today), JUDGED_WINDOWS)
        is_due = not left and rounds & (rounds - 1) == 0  # after 1, 2, 4, 8... rounds
        if not (today and is_due) or outing_s <= self.vouched_s:
            return False
        season, held = self.evidence(label, outing_s), self._held(label, outing_s)
        if len(season) < LEAST_SEASON_WINDOWS:
            return False
        excess, limit = _excess(by.applied(today), season.calibrated(*by), given)
        if held is not None:
            held.excess = excess
            if abs(excess) > RELEASED * limit:
                return False
            self.held.remove(held)
            return True
        if abs(excess) <= limit:
            return False
        self.held = [*self.held[1 - MAX_HELD :], Held(label, outing_s, today[-1].at_s, excess)]
        self._let_in_a_run(label, excess)
        return True

    def _let_in_a_run(self, label: str, excess: float) -> None:
        last_used_s = self._in_use(label)[-1].at_s
        run = [h for h in self.held if h.label == label and h.from_s > last_used_s]
        if len(run) >= HELD_IN_A_ROW and all(h.excess * excess > 0 for h in run[-HELD_IN_A_ROW:]):
            for held in run[-HELD_IN_A_ROW:]:
                self.vouch_for(held.from_s)

    def _held(self, label: str, outing_s: float) -> Held | None:
        return next((h for h in self.held if (h.label, h.from_s) == (label, outing_s)), None)

    def _in_use(self, label: str) -> list[Window]:
        windows = self.windows.get(label, [])
        for held in self.held:
            if held.label == label:
                windows = [w for w in windows if not held.from_s <= w.at_s <= held.to_s]
        return windows

    def _between(self, label: str, from_s: float, to_s: float) -> list[Window]:
        windows = self.windows.get(label, [])
        first = bisect_left(windows, from_s, key=_when)
        return windows[first : bisect_right(windows, to_s, key=_when)]


def _excess(today: Array, season: Array, given: Polar | None) -> tuple[float, float]:
    """How much faster today is than the season, as a share, and how much would be too much."""
    tws_kn, twa_deg, stw_kn = today[:: 1 + len(today) // 200].T
    usual_kn = fit_polars(season, given).typical.speed_kn(tws_kn, np.abs(twa_deg))
    ratios = stw_kn / np.maximum(usual_kn, LEAST_PRIOR_KN)
    known = np.diag(confidence(season, tws_kn, np.abs(twa_deg))) > KNOWN
    if 2 * known.sum() >= JUDGED_WINDOWS:
        return float(np.median(ratios[known])) - 1, CONTRADICTS
    return float(np.median(ratios)) - 1, CONTRADICTS_A_GUESS
