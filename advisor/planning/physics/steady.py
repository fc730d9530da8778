"""The fastest steady sailing on a given track: the force balance, optimised over trim.

There may be several balances, as before and after a hull starts to plane. A coarse search of
speeds and trims finds the fastest. Then two steps alternate: trim for the most spare drive, and
spend it on speed. Neither can leave the boat short of drive, so the speed only ever rises.
"""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from advisor.common.units import KNOT_MS, Array
from advisor.errors import UserError
from advisor.planning.physics.forces import Forces
from advisor.planning.physics.hull import MAX_FROUDE, froude_ms
from advisor.planning.physics.rig import Trim

MAX_TWIST = 0.5
SLOWEST_FROUDE = 0.03  # slower than this the boat is drifting
ROUNDS, FIRST_STEP, STEP_SHRINK = 18, 0.12, 0.75
UNBALANCED = 1e-4  # of the hull's drag: more drive than this left over is no balance


class Steady(NamedTuple):
    """Steady sailing in each wind and track asked for. Where the boat cannot sail, speed is 0."""

    speed_ms: Array
    leeway_rad: Array
    heel_rad: Array
    trim: Trim


def sail_steadily(forces: Forces, tws_ms: Array, track_rad: Array) -> Steady:
    """The best trim and speed for each pair of wind and track. Raises UserError if none balance."""
    wind, track = tws_ms[:, None], track_rad[:, None]
    least = np.array([0.0, 0.0, forces.boat.kind.least_reef])
    most = np.array([1.0, MAX_TWIST, 1.0])
    speed_ms, trim, sails = _coarse(forces, wind, track, least[2])
    moves = np.array(list(product(*((0, -1, 1) if free else (0,) for free in most > least))))
    for step in FIRST_STEP * STEP_SHRINK ** np.arange(ROUNDS):
        tried = np.clip(trim[:, None] + step * moves, least, most)
        spare_n = forces.steady(wind, track, speed_ms, _trim(tried))[0]
        trim = tried[np.arange(len(trim)), spare_n.argmax(axis=1)]
        speed_ms = _speed_up(forces, wind, track, speed_ms, _trim(trim[:, None]), 2 * step, 6)
    speed_ms = _speed_up(forces, wind, track, speed_ms, _trim(trim[:, None]), 0.25, 24)[:, 0]

    spare_n, leeway_rad, pull = forces.steady(tws_ms, track_rad, speed_ms, _trim(trim))
    runaway = sails & (
        (spare_n > UNBALANCED * forces.upright_drag(speed_ms))
        | (speed_ms > MAX_FROUDE * froude_ms(forces.boat))
    )
    if runaway.any():
        raise UserError(
            f"{forces.boat.name}: the forces find no balance in "
            f"{tws_ms[runaway].min() / KNOT_MS:.0f} kn of wind. "
            "Check the displacement, the sail areas and any [tank] figures."
        )
    found = (np.where(sails, values, 0.0) for values in (speed_ms, leeway_rad, pull.heel_rad))
    return Steady(next(found), next(found), next(found), _trim(trim))


def _trim(values: Array) -> Trim:
    return Trim(values[..., 0], values[..., 1], values[..., 2])


def _coarse(
    forces: Forces, wind: Array, track: Array, least_reef: float
) -> tuple[Array, Array, np.typing.NDArray[np.bool_]]:
    """The highest of a ladder of speeds that some trim can hold, that trim, and whether any can."""
    powers = ((1.0, 0.0), (0.8, 0.05), (0.6, 0.15), (0.45, 0.25), (0.3, 0.3), (0.18, 0.3))
    reefs = np.unique(np.linspace(least_reef, 1, 3))
    trims = np.array([(power, twist, reef) for power, twist in powers for reef in reefs])
    ladder_ms = np.geomspace(MAX_FROUDE, SLOWEST_FROUDE, 44) * froude_ms(forces.boat)
    speed_ms, trim = np.full(wind.shape, ladder_ms[-1]), np.tile(trims[0], (len(wind), 1))
    sails = np.zeros(len(wind), dtype=bool)
    for rung_ms in ladder_ms:
        left = np.flatnonzero(~sails)
        spare_n = forces.steady(wind[left], track[left], np.array(rung_ms), _trim(trims))[0]
        held = spare_n.max(axis=1) >= 0
        cells = left[held]
        speed_ms[cells], trim[cells] = rung_ms, trims[spare_n[held].argmax(axis=1)]
        sails[cells] = True
    return speed_ms, trim, sails


def _speed_up(
    forces: Forces,
    wind: Array,
    track: Array,
    speed_ms: Array,
    trim: Trim,
    most_share: float,
    halvings: int,
) -> Array:
    step_ms = most_share * speed_ms
    for _ in range(halvings):
        holds = forces.steady(wind, track, speed_ms + step_ms, trim)[0] >= 0
        speed_ms, step_ms = speed_ms + holds * step_ms, step_ms / 2
    return speed_ms
