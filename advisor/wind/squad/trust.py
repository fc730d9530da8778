"""Weights each station by how its corrections have turned out at our own masthead."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from math import exp

import numpy as np

from advisor.common.units import Array
from advisor.wind.forecast.forecast import HORIZONS_S, Forecast
from advisor.wind.forecast.kriging import SHIFT_S
from advisor.wind.forecast.skill import come_due
from advisor.wind.series import Totals

SCORED_S = (30, 60, 120)
SCORED = HORIZONS_S.searchsorted(SCORED_S)
ENTRY_S = 10
ANCHOR_S = 60
MEMORY_S = 1800.0
# A station counts for nothing up to the first chance of being sound, and in full from the second.
# One that has proved nothing has an even chance: one far to the side may never prove more.
DOUBTED, PROVEN = 0.3, 0.9
# Being at odds with the other mastheads shows sooner than being wrong. Fitting them proves nothing.
AGREEMENT_SHARE = 0.7
AGREEMENT_LAG = 5.0  # in estimates
MOST_FOR, MOST_AGAINST = 3.0, 5.0  # bounds on the evidence, so that a verdict can be overturned
SCORES_PER_SHIFT = 3.0  # entries and horizons overlap, so this many are one piece of evidence
BAND_SDS = 1.28
CLIP_SDS = 3.0  # one front must not settle a station's weight
LEAST_SCORES = 90  # five minutes, before the errors are published
_KEEP = exp(-ENTRY_S / len(SCORED_S) / MEMORY_S)  # at each score


@dataclass(slots=True)
class Trust:
    """How sure we are that a station's corrections are worth having, rather than noise."""

    evidence: float = 0.0  # a fading logarithm of the likelihood ratio
    agreement: float = 0.0  # the same, of how its recent wind fits that of the other mastheads

    @property
    def weight(self) -> float:
        chance = 1 / (1 + exp(-self.evidence - self.agreement))
        return min(max((chance - DOUBTED) / (PROVEN - DOUBTED), 0.0), 1.0)

    def compare(self, agreement: float) -> None:
        agreement = min(max(AGREEMENT_SHARE * agreement, -MOST_AGAINST), 0.0)
        self.agreement += (agreement - self.agreement) / AGREEMENT_LAG

    def learn(self, evidence: float) -> None:
        self.evidence = min(max(_KEEP * self.evidence + evidence, -MOST_AGAINST), MOST_FOR)


@dataclass(slots=True)
class _Entry:
    """A forecast that awaits its score.

    It is kept as an offset from the minute before, so that a new calibration is no error.
    """

    t_s: float
    alone_deg: Array  # [horizon]
    sd_deg: Array
    trusts: Sequence[Trust]
    corrections_deg: Array  # [station, horizon], before weighting
    weights: Array
    scored: int = 0


class Scorer:
    """Scores past corrections against our own wind, and updates each station's trust."""

    def __init__(self) -> None:
        self._waiting: deque[_Entry] = deque(maxlen=2 * (SCORED_S[-1] + SHIFT_S) // ENTRY_S)
        self._sums = np.zeros(3)  # fading: scores, error alone, error with the squad

    def enter(
        self, alone: Forecast, totals: Totals, trusts: Sequence[Trust], corrections_deg: Array
    ) -> None:
        if self._waiting and alone.t_s - self._waiting[-1].t_s < ENTRY_S - 1:
            return
        entry = _Entry(
            alone.t_s,
            alone.twd_deg[SCORED] - totals.mean(ANCHOR_S - 1, ANCHOR_S),
            alone.band80_deg[SCORED] / BAND_SDS,
            trusts,
            corrections_deg[:, SCORED],
            np.array([trust.weight for trust in trusts]),
        )
        self._waiting.append(entry)

    def score(self, t_s: float, totals: Totals) -> None:
        """Scores the entries whose time has come, against the track that ends at `t_s`."""
        for entry, truth_deg in come_due(self._waiting, SCORED_S, t_s, totals):
            self._add(entry, truth_deg)

    def _add(self, entry: _Entry, truth_deg: float) -> None:
        at = entry.scored
        error_deg = truth_deg - entry.alone_deg[at]
        if not np.isfinite(error_deg):
            return
        left_deg = error_deg - entry.weights @ entry.corrections_deg[:, at]
        self._sums = _KEEP * self._sums + (1.0, abs(error_deg), abs(left_deg))
        correction = entry.corrections_deg[:, at] / entry.sd_deg[at]
        # Each station answers for the error that the others left.
        left = np.clip(left_deg / entry.sd_deg[at], -CLIP_SDS, CLIP_SDS)
        evidence = correction * (left + (entry.weights - 0.5) * correction) / SCORES_PER_SHIFT
        for trust, its_evidence in zip(entry.trusts, evidence.tolist(), strict=True):
            trust.learn(its_evidence)

    def errors_deg(self) -> tuple[float, float] | tuple[None, None]:
        """The recent mean error of the forecast alone, and with the squad."""
        count, alone, helped = self._sums.tolist()
        return (alone / count, helped / count) if count >= LEAST_SCORES else (None, None)
