"""The shape of an ordinary keelboat's polar, and its use to carry a curve on to 0 and 180°."""

from __future__ import annotations

import numpy as np

from advisor.common.units import Array
from advisor.polar.pchip import pchip

# A made-up cruiser-racer of ten metres with a spinnaker.
GENERIC_TWS_KN = np.array([2.0, 4, 6, 8, 10, 12, 14, 16, 20, 25, 30])
_BEAM_REACH_KN = np.array([2.15, 4.1, 5.6, 6.6, 7.2, 7.6, 7.9, 8.15, 8.5, 8.8, 9.0])
_SHAPE_TWS_KN = np.array([4.0, 8, 12, 20, 30])
_SHARE_OF_BEAM_REACH = {  # by angle, in each of those winds
    20: (0.00, 0.00, 0.00, 0.00, 0.00),
    28: (0.35, 0.43, 0.51, 0.52, 0.44),
    34: (0.555, 0.64, 0.71, 0.70, 0.635),
    40: (0.70, 0.765, 0.82, 0.79, 0.74),
    46: (0.805, 0.85, 0.885, 0.843, 0.80),
    52: (0.875, 0.905, 0.925, 0.878, 0.84),
    60: (0.935, 0.95, 0.955, 0.912, 0.88),
    75: (0.995, 0.99, 0.985, 0.96, 0.945),
    90: (1.00, 1.00, 1.00, 1.00, 1.00),
    110: (0.96, 0.995, 1.02, 1.05, 1.08),
    120: (0.905, 0.97, 1.01, 1.07, 1.13),
    135: (0.78, 0.88, 0.965, 1.06, 1.19),
    150: (0.625, 0.745, 0.875, 1.00, 1.16),
    165: (0.52, 0.635, 0.775, 0.935, 1.09),
    180: (0.48, 0.59, 0.73, 0.90, 1.05),
}
GENERIC_TWA_DEG = np.array(list(_SHARE_OF_BEAM_REACH), dtype=float)
_SHARES = np.array(list(_SHARE_OF_BEAM_REACH.values()))
GENERIC_KN = pchip(_SHAPE_TWS_KN, _SHARES.T, GENERIC_TWS_KN).T * _BEAM_REACH_KN

CLOSE_HAULED_DEG = 48.0  # a curve that starts wider than this has left its beat out
LUFF_DEG = 20.0  # this far inside its first angle a boat stops
_BROAD_DEG = 130.0
_PAST_BEST = 0.998  # if a higher angle has this share of the last one's VMG, deeper is no better
_STEP_DEG = 3.0  # between the points added to a curve


def generic_kn(tws_kn: float, twa_deg: Array) -> Array:
    """The generic boat's speeds in one wind, which is kept within its table."""
    curve = np.array([np.interp(tws_kn, GENERIC_TWS_KN, row) for row in GENERIC_KN])
    return pchip(GENERIC_TWA_DEG, curve, twa_deg)


def whole_curve(tws_kn: float, twa_deg: Array, speed_kn: Array, at_deg: Array) -> Array:
    """Speeds at any angles from 0 to 180°, through one wind's points, whose angles rise."""
    moving = np.flatnonzero(speed_kn > 0)
    if not len(moving):
        return np.zeros(len(at_deg))
    first = moving[0]
    stopped_deg = twa_deg[first - 1] if first else 0.0
    bow = _towards_bow(tws_kn, stopped_deg, twa_deg[first], speed_kn[first])
    stern = _towards_stern(tws_kn, twa_deg, speed_kn)
    angles, speeds = np.hstack([bow, [twa_deg[first:], speed_kn[first:]], stern])
    return np.maximum(pchip(angles, speeds, at_deg), 0.0)


def _towards_bow(tws_kn: float, stopped_deg: float, first_deg: float, first_kn: float) -> Array:
    if first_deg > CLOSE_HAULED_DEG and stopped_deg <= GENERIC_TWA_DEG[2]:
        angles = np.arange(max(stopped_deg, GENERIC_TWA_DEG[0]), first_deg - 1, _STEP_DEG)
        shape = generic_kn(tws_kn, np.append(angles, first_deg))
        speeds = first_kn * shape[:-1] / shape[-1]
        speeds[0] = 0.0
        return np.array([angles, speeds])
    # The first point is close-hauled already: VMG falls away inside it, slowly at first.
    width_deg = min(LUFF_DEG, first_deg - stopped_deg)
    if width_deg <= 0:
        return np.empty((2, 0))
    inside = np.array([1.0, 0.7, 0.4, 0.2, 0.05] if width_deg > 2 * _STEP_DEG else [1.0])
    angles = first_deg - width_deg * inside
    lean = np.cos(np.radians(min(first_deg, 80))) / np.cos(np.radians(np.minimum(angles, 80)))
    return np.array([angles, first_kn * lean * (1 - inside**2)])


def _towards_stern(tws_kn: float, twa_deg: Array, speed_kn: Array) -> Array:
    last_deg, last_kn = twa_deg[-1], speed_kn[-1]
    if last_deg >= 180:
        return np.empty((2, 0))
    angles = np.linspace(last_deg, 180, 2 + int((180 - last_deg) / (2 * _STEP_DEG)))
    shape = generic_kn(_like_wind_kn(tws_kn, twa_deg, speed_kn), np.maximum(angles, 30.0))
    speeds = last_kn * shape / shape[0]
    vmg_kn = -speed_kn * np.cos(np.radians(twa_deg))
    if last_deg > _BROAD_DEG and (vmg_kn[:-1] > _PAST_BEST * vmg_kn[-1]).any():
        fading = np.cos(np.radians(angles - last_deg))
        speeds = np.minimum(speeds, vmg_kn[-1] * fading / -np.cos(np.radians(angles)))
    return np.array([angles[1:], speeds[1:]])


def _like_wind_kn(tws_kn: float, twa_deg: Array, speed_kn: Array) -> float:
    """The wind in which the generic boat slows as this curve does at its end.

    A planing boat in 20 kn loses as much by bearing away as a heavy one in 6.
    """
    before = np.flatnonzero((twa_deg <= twa_deg[-1] - 10) & (twa_deg >= 110) & (speed_kn > 0))
    if not len(before):
        return tws_kn
    ends = [before[-1], -1]
    earlier, last = pchip(GENERIC_TWA_DEG, GENERIC_KN, twa_deg[ends])
    kept = np.maximum.accumulate(last / earlier)
    return float(np.interp(speed_kn[-1] / speed_kn[before[-1]], kept, GENERIC_TWS_KN))
