"""The chance of beating her to the mark, and what each choice is worth by that measure.

A shift changes the lead only by the distance between the boats across the wind. So the lead at
the mark is spread by the separation they will have, and the chance of winning is that of the
lead staying positive. Ahead, less separation raises it; behind, more does.
"""

from __future__ import annotations

from math import radians

import numpy as np

from advisor.common.units import Array
from advisor.config.tactics import Attitude
from advisor.tactics.rivals.encounter import Encounter
from advisor.tactics.rivals.policy_network import sigmoid
from advisor.tactics.rivals.rival import Stance
from advisor.tactics.rivals.tracks import LOOK_S, Tracks, Water

LOGISTIC = 1.7  # makes the logistic curve match the normal one
# Even side by side, the lead wanders: by this at the mark, and by more with each second to sail.
LUCK_S, LUCK_S2_PER_S = 1.0, 0.02
CARRIES_ON_S = 30.0  # a boat is taken to stay this long on the board she ends the minute on
LONGEST_S = 900.0  # wind further ahead than this adds nothing that can be planned for
# A lead is never taken as more than this many spreads, so that no flyer is quite without limit.
DECIDED_SD = 2.0
FORCED_SD = {"cover": 1.5, "split": -1.5}
LEVEL_SD = 0.3


class Chances:
    def __init__(
        self, ours: Tracks, hers: Tracks, encounter: Encounter, water: Water, doubt_s: float
    ) -> None:
        self._encounter = encounter
        our_s = ours.to_go_s[:, None] + encounter.ours.total_s
        her_s = hers.to_go_s + encounter.hers.air_s + encounter.hers.duck_s
        self._leads_s = her_s - our_s
        self._spreads_s = np.hypot(_spreads_s(ours, hers, water), doubt_s)
        quickest = int(encounter.expected(our_s).argmin())
        self.lead_s = float(encounter.expected(self._leads_s)[quickest])
        self._spread_s = float(encounter.expected(self._spreads_s)[quickest])

    @property
    def win_chance(self) -> float:
        return float(self._by_call(self.lead_s).max())

    def stance(self, attitude: Attitude) -> Stance:
        lead_sd = self._lead_sd(attitude)
        return "neutral" if abs(lead_sd) < LEVEL_SD else "cover" if lead_sd > 0 else "split"

    def costs_s(self, attitude: Attitude) -> Array:
        """The cost of each call: the seconds of lead that its win chance is worth, negated."""
        chance = np.clip(self._by_call(self._lead_sd(attitude) * self._spread_s), 1e-9, 1 - 1e-9)
        return np.asarray(-self._spread_s / LOGISTIC * np.log(chance / (1 - chance)))

    def _lead_sd(self, attitude: Attitude) -> float:
        lead_sd = min(max(self.lead_s / self._spread_s, -DECIDED_SD), DECIDED_SD)
        return FORCED_SD.get(attitude, lead_sd)

    def _by_call(self, lead_s: float) -> Array:
        leads_sd = (self._leads_s - self.lead_s + lead_s) / self._spreads_s
        return self._encounter.expected(sigmoid(LOGISTIC * leads_sd))


def _spreads_s(ours: Tracks, hers: Tracks, water: Water) -> Array:
    """The standard deviation of the lead at the mark, by [our call, her call].

    Separation opened in this minute meets this minute's wind, and is closed in a later one.
    """
    rest_s = min(max(float(ours.to_go_s.min()) - LOOK_S, 0.0), LONGEST_S)
    horizons_s = np.array([LOOK_S / 2, LOOK_S + rest_s / 2])
    soon, later = water.plan.leg.shiftiness.variance_deg2(horizons_s) * radians(1) ** 2
    our_m, her_m = (_across_m(tracks, min(rest_s / 4, CARRIES_ON_S)) for tracks in (ours, hers))
    end_m = our_m[:, None] - her_m
    opened_m = end_m - (ours.place_m[0, 0] - hers.place_m[0, 0]).real
    variance_m2 = opened_m * (opened_m - end_m) * soon + end_m**2 * later
    luck_s2 = LUCK_S**2 + LUCK_S2_PER_S * rest_s
    return np.asarray(np.sqrt(variance_m2 / water.plan.sailing.vmg_ms**2 + luck_s2))


def _across_m(tracks: Tracks, after_s: float) -> Array:
    """How far right of the mark a boat is, `after_s` past the minute's end, by call."""
    end_m = tracks.place_m[:, -1] + after_s * tracks.velocity_ms[:, -1]
    inside_m = np.abs(end_m.imag * tracks.velocity_ms[:, -1].real / tracks.velocity_ms[:, -1].imag)
    widest_m = np.maximum(inside_m, np.abs(tracks.place_m[:, -1].real))  # she stops at the layline
    return np.asarray(np.clip(end_m.real, -widest_m, widest_m) * tracks.sailing[:, -1])
