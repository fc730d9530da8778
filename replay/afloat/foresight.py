"""The time that a leg takes with the whole wind known: a beam search over real simulated boats."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from math import dist

from advisor.common.geo import vector
from replay.afloat.leg import CREW, FINISH_M, LONGEST_S, Leg
from replay.simulator import SimulatedBoat

DECIDE_EVERY_S = 20  # the crew's rest between turns
LANE_M = 120.0  # of the boats on one tack in one lane, only the leader goes on


def foresight_s(leg: Leg) -> float:
    """A time that was really sailed, so the true best is a little less."""
    first = _twin(leg.at_gun)
    first.helm.crew = replace(CREW, overstand_deg=0.0)
    fleet, across = [first], vector(leg.twd_deg + 90)
    for sailed_s in range(LONGEST_S):
        if sailed_s % DECIDE_EVERY_S == 0:
            leaders: dict[tuple[int, int], SimulatedBoat] = {}
            for boat in sorted(fleet, key=lambda boat: _to_go_m(boat, leg)):
                aside_m = (complex(boat.hull.east_m, boat.hull.north_m) / across).real
                cell = round(aside_m / LANE_M), boat.helm.side
                leaders.setdefault(cell, boat)
            turning = [_twin(boat) for boat in leaders.values()]
            for boat in turning:
                boat.turn()
            fleet = [*leaders.values(), *turning]
        for boat in fleet:
            boat.sail()
            if _to_go_m(boat, leg) <= FINISH_M:
                return sailed_s + 1.0
    return LONGEST_S


def _to_go_m(boat: SimulatedBoat, leg: Leg) -> float:
    return dist((boat.hull.east_m, boat.hull.north_m), leg.mark)


def _twin(boat: SimulatedBoat) -> SimulatedBoat:
    """Another boat in the same state, which shares the wind and the polar."""
    twin = copy(boat)
    twin.hull = copy(boat.hull)
    twin.helm = boat.helm.aboard(twin.hull)
    return twin
