"""The rules on the water, from true positions: who gives way, how, and what is a foul."""

from __future__ import annotations

from cmath import rect
from math import radians

import numpy as np

from advisor.common.geo import vector
from advisor.common.units import KNOT_MS
from advisor.tactics.rivals.air import bad_air
from advisor.tactics.rivals.tracks import gaps_m
from replay.simulator import SimulatedBoat

LENGTH_M = 9.0
FOUL_M = LENGTH_M  # between centres: nearer than this, two hulls could touch
BERTH_M = 1.6 * LENGTH_M  # what a helm who gives way leaves
LAST_MOMENT_M = 1.25 * LENGTH_M  # the other helm acts only to stay outside this
CROSSING_M, ALONGSIDE_M, STANDS_ON_M = 75.0, 35.0, 16.0  # within these a helm looks out
MOST_LUFF_DEG = 10.0  # to cross ahead on port; if that is not enough, she ducks
TURNING_S = 8.0
_AHEAD_S = np.arange(0.0, 19.0)
# Bearing away by these, or luffing if negative, the cheapest first.
_DODGES_DEG = np.array([0, 5, -5, 10, 15, -10, 20, 30, -15, 40, 50, -25, 65, 80, -35.0])
_DODGE_PACE = np.interp(_DODGES_DEG, [-35, -15, 0], [0.4, 0.7, 1.0])


def place_m(boat: SimulatedBoat) -> complex:
    return complex(boat.hull.east_m, boat.hull.north_m)


def clear_air(boat: SimulatedBoat, other: SimulatedBoat) -> float:
    """The share of her speed that the other boat leaves her."""
    offset_m, hull = place_m(boat) - place_m(other), other.hull
    wind_ms = -vector(hull.twd_deg, hull.tws_kn * KNOT_MS)
    her_ms = vector(hull.heading_deg, hull.stw_kn * KNOT_MS)
    return 1 - float(bad_air(np.array(offset_m), np.array(her_ms), wind_ms, LENGTH_M))


def gives_way(boat: SimulatedBoat, other: SimulatedBoat) -> bool:
    """Whether `boat` keeps clear: tacking, on port, astern or to windward (rules 13, 10-12)."""
    if _is_turning(boat) != _is_turning(other):
        return _is_turning(boat)
    if boat.helm.side != other.helm.side:
        return boat.helm.side < 0
    offset = (place_m(boat) - place_m(other)) * rect(1, radians(other.helm.proper_heading_deg()))
    return offset.imag < 0 if abs(offset.imag) > LENGTH_M else offset.real * other.helm.side > 0


def dodge_deg(boat: SimulatedBoat, other: SimulatedBoat) -> float:
    """How far the helm bears away, by eye, to keep clear. No advisor does this for a crew."""
    crossing, must = boat.helm.side != other.helm.side, gives_way(boat, other)
    look_out_m = (CROSSING_M if crossing else ALONGSIDE_M) if must else STANDS_ON_M
    if abs(place_m(boat) - place_m(other)) > look_out_m:
        return 0.0
    ours_m = _tracks_m(boat, _DODGES_DEG, _DODGE_PACE)
    hers_m = _tracks_m(other, np.array([other.helm.dodge_deg]), np.ones(1))
    least_m = gaps_m(ours_m - hers_m).min(axis=1)
    if must and crossing:
        least_m[_DODGES_DEG < -MOST_LUFF_DEG] = 0
    wanted_m = BERTH_M if must else LAST_MOMENT_M
    clear = least_m >= min(wanted_m, float(least_m.max()) - 0.05)
    return float(_DODGES_DEG[clear.argmax()])


def _tracks_m(boat: SimulatedBoat, dodges_deg: np.ndarray, pace: np.ndarray) -> np.ndarray:
    hull = boat.hull
    swing_deg = (boat.helm.proper_heading_deg() - hull.heading_deg + 180) % 360 - 180
    most_deg = hull.handling.turn_rate_deg_s * _AHEAD_S
    turned_deg = np.clip((swing_deg - boat.helm.side * dodges_deg)[:, None], -most_deg, most_deg)
    slowed = 1 + (pace[:, None] - 1) * -np.expm1(-_AHEAD_S / 5)
    steps_m = vector(hull.heading_deg + turned_deg, hull.stw_kn * KNOT_MS * slowed)
    steps_m[:, 0] = 0
    return np.asarray(place_m(boat) + steps_m.cumsum(axis=1))


def _is_turning(boat: SimulatedBoat) -> bool:
    return bool(boat.helm.turns_s) and boat.t_s - boat.helm.turns_s[-1] < TURNING_S
