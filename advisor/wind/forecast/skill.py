"""The scoreboard: each forecaster's error against what then blew, and its weight from that."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from advisor.common.units import Array
from advisor.wind.forecast.forecast import HORIZONS_S, Skill
from advisor.wind.forecast.kriging import SHIFT_S
from advisor.wind.series import Totals

SCORED_S = (30, 60, 120, 300)
SCORED = HORIZONS_S.searchsorted(SCORED_S)
PLAIN_MEANS_S = (30, 120, 300, 600)
MEMBERS = ("online", "network", *(f"mean_{span_s}s" for span_s in PLAIN_MEANS_S))
ONLINE, NETWORK, MODELS, PLAIN = 0, 1, slice(0, 2), slice(2, None)

ENTRY_S = 10  # a forecast is entered this often
MEMORY_S = 2400.0
ANCHOR_S = 60
# Each member's usual error as a multiple of the online model's: [member, horizon]. The network
# starts behind the best plain mean, and so has to earn its place.
USUAL_ERROR: Array = np.array(
    [
        [1.00, 1.00, 1.00, 1.00],
        [1.25, 1.10, 1.05, 1.04],
        [1.21, 1.18, 1.21, 1.20],
        [1.20, 1.10, 1.09, 1.08],
        [1.22, 1.06, 1.04, 1.03],
        [1.26, 1.08, 1.04, 1.03],
    ]
)
# Those figures are worth this many entries. Luck lasts longer at a longer horizon.
USUAL_ENTRIES: Array = np.array([100.0, 200.0, 400.0, 800.0])
SOFTNESS = 0.02  # a member with this much more error gets 1/e of the weight
BAND_ENTRIES: Array = np.array([100.0, 100.0, 100.0, 100.0])
ERROR_PER_BAND = 0.62  # the mean error of a normal distribution, in 80 % half-widths
WILDEST_ERROR = 3.0  # in bands: one front must not widen them for the rest of the day
LEAST_ENTRIES = 12  # before any skill is published
TINY_DEG = 0.01


@dataclass(slots=True)
class _Entry:
    """Directions are kept as offsets from the minute before, so that neither a new calibration
    nor a new unwrapping of the track counts as an error."""

    t_s: float
    offsets_deg: Array  # [member and then the published forecast, horizon]
    model_band_deg: Array
    band_deg: Array
    scored: int = 0  # how many of its horizons


class Waiting(Protocol):
    """A forecast made at `t_s`, of which `scored` horizons have been scored."""

    t_s: float
    scored: int


W = TypeVar("W", bound=Waiting)


def come_due(
    waiting: deque[W], horizons_s: Sequence[int], t_s: float, totals: Totals
) -> Iterator[tuple[W, float]]:
    """Each entry whose horizon number `scored` has passed, with what blew then less its anchor.

    Entries that have been scored at every horizon are dropped.
    """
    for entry in waiting:
        age_s = round(t_s - entry.t_s)
        while entry.scored < len(horizons_s) and age_s >= horizons_s[entry.scored] + SHIFT_S // 2:
            truth_deg = totals.mean(age_s - horizons_s[entry.scored] + SHIFT_S // 2, SHIFT_S)
            yield entry, truth_deg - totals.mean(age_s + ANCHOR_S - 1, ANCHOR_S)
            entry.scored += 1
    while waiting and waiting[0].scored == len(horizons_s):
        waiting.popleft()


class Scoreboard:
    def __init__(self) -> None:
        self._waiting: deque[_Entry] = deque(maxlen=2 * (SCORED_S[-1] + SHIFT_S) // ENTRY_S)
        self._t_s: float | None = None
        shape = (len(MEMBERS) + 1, len(SCORED_S))
        # Fading sums. A member is compared with the online model on the entries it took part in.
        self._counts, self._errors, self._online_errors = np.zeros((3, *shape))
        self._held, self._errors_in_bands = np.zeros((2, len(SCORED_S)))

    def enter(
        self, t_s: float, totals: Totals, paths_deg: Array, model_band_deg: Array, band_deg: Array
    ) -> None:
        """`paths_deg` has a row for each member (NaN if absent), then the published forecast."""
        offsets_deg = paths_deg[:, SCORED] - totals.mean(ANCHOR_S - 1, ANCHOR_S)
        self._waiting.append(_Entry(t_s, offsets_deg, model_band_deg[SCORED], band_deg[SCORED]))

    def score(self, t_s: float, totals: Totals) -> None:
        """Scores the entries whose time has come, against the track that ends at `t_s`."""
        fade = 1.0 if self._t_s is None else np.exp((self._t_s - t_s) / MEMORY_S)
        self._t_s = t_s
        for sums in (self._counts, self._errors, self._online_errors):
            sums *= fade
        self._held *= fade
        self._errors_in_bands *= fade
        for entry, offset_deg in come_due(self._waiting, SCORED_S, t_s, totals):
            self._add(entry, offset_deg)

    def _add(self, entry: _Entry, offset_deg: float) -> None:
        at = entry.scored
        errors = np.abs(entry.offsets_deg[:, at] - offset_deg)
        present = np.isfinite(errors)
        if not present[ONLINE]:
            return
        self._counts[:, at] += present
        self._errors[:, at] += np.where(present, errors, 0.0)
        self._online_errors[:, at] += present * errors[ONLINE]
        self._held[at] += errors[-1] <= entry.band_deg[at]
        self._errors_in_bands[at] += min(errors[-1] / entry.model_band_deg[at], WILDEST_ERROR)

    def weights(self, present: NDArray[np.bool_]) -> Array:
        """[member, horizon of SCORED_S], summing to one over the members that are `present`.

        A model that is not beating the best plain mean has none.
        """
        counts = self._counts[:-1]
        lately = (self._errors[:-1] + TINY_DEG) / (self._online_errors[:-1] + TINY_DEG)
        error = (USUAL_ENTRIES * USUAL_ERROR + counts * lately) / (USUAL_ENTRIES + counts)
        error[~present] = np.inf
        error[MODELS] = np.where(error[MODELS] < error[PLAIN].min(axis=0), error[MODELS], np.inf)
        weights: Array = np.exp((error.min(axis=0) - error) / SOFTNESS)
        weights /= weights.sum(axis=0)
        return weights

    def band_stretch(self) -> Array:
        """How much wider than the model's own the bands have needed to be, at SCORED_S."""
        stretch: Array = BAND_ENTRIES + self._errors_in_bands / ERROR_PER_BAND
        stretch /= BAND_ENTRIES + self._counts[-1]
        return stretch

    def skill(self) -> Skill:
        counts = np.where(self._counts[-1] >= LEAST_ENTRIES, self._counts[-1], np.nan)
        return Skill(
            horizon_s=SCORED_S,
            error_deg=self._errors[-1] / counts,
            plain_error_deg=self._errors[:-1][PLAIN].min(axis=0) / counts,
            in_band=self._held / counts,
        )
