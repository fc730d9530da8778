"""Two simulated boats that train together, and do as the trial's prompts say."""

from __future__ import annotations

from advisor.common.geo import vector
from advisor.common.units import wrap180
from advisor.messages.practice import TrialPayload
from replay.simulator.boat import SimulatedBoat

APART_M = 55.0  # across the wind, so that the leeward boat is ahead and a tack swaps their sides
LEVEL_M, PARTED_M = 4.0, 25.0  # up the wind: the leader waits from the second until the first
NEAREST_M, FURTHEST_M = 35.0, 90.0  # across it
WAITING_PACE, CLOSING_DEG = 0.45, 30.0
REST_S = 40.0  # between turns that swap sides
MEAN_WIND_S = 120.0


class Partners:
    """The second boat copies the first one's turns. `paces` are their shares of the polar."""

    def __init__(self, first: SimulatedBoat, second: SimulatedBoat) -> None:
        self.boats, self.paces = (first, second), [1.0, 1.0]
        self._twd_deg = first.hull.twd_deg
        right_m = vector(self._twd_deg + 90, APART_M)
        second.hull.east_m = first.hull.east_m + right_m.real
        second.hull.north_m = first.hull.north_m + right_m.imag
        self._lining_up = False

    def obey(self, trial: TrialPayload) -> None:
        first, turns_s = self.boats[0], self.boats[0].helm.turns_s
        rested_s = first.t_s - turns_s[-1] if turns_s else REST_S
        if trial["kind"] == "paired":
            self._lining_up |= trial["in_bad_air"] is not None
            if trial["swap"] and rested_s >= REST_S:
                first.turn()
        elif trial["kind"] == "tacks" and trial["countdown_s"] == 0:
            first.helm.call(first.t_s)

    def steer(self) -> None:
        """Call once a second, before the boats sail it."""
        first, second = self.boats
        if second.helm.side != first.helm.side:
            second.turn()
        self._twd_deg += wrap180(first.hull.twd_deg - self._twd_deg) / MEAN_WIND_S
        ours, hers = (complex(boat.hull.east_m, boat.hull.north_m) for boat in self.boats)
        apart_m = (ours - hers) / vector(self._twd_deg)
        lead_m, left_m = apart_m.real, apart_m.imag
        spaced = NEAREST_M < abs(left_m) < FURTHEST_M
        self._lining_up |= abs(lead_m) > PARTED_M or not spaced
        wide_m = abs(left_m) - APART_M
        self._lining_up &= abs(lead_m) > LEVEL_M or abs(wide_m) > 2 * LEVEL_M
        for boat, pace, sign in zip(self.boats, self.paces, (1, -1), strict=True):
            waits = self._lining_up and sign * lead_m > LEVEL_M / 2
            to_leeward = sign * left_m * boat.helm.side > 0
            bears_away = self._lining_up and abs(wide_m) > LEVEL_M and to_leeward == (wide_m < 0)
            boat.hull.pace = pace * (WAITING_PACE if waits else 1.0)
            boat.helm.dodge_deg = CLOSING_DEG * bears_away
