"""Fills the cells that a polar table lacks. In a table, NaN is a cell with nothing in it.

A zero may mean "cannot be sailed" or "not known". It is taken at its word close to the wind, in a
calm, and in a gale where the speeds have been falling towards it. Anywhere else it is a hole.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from advisor.common.units import Array
from advisor.polar.pchip import pchip
from advisor.polar.shape import whole_curve

Mask = NDArray[np.bool_]

NO_GO_DEG = 60.0  # a curve that starts wider than this lacks data: any boat sails closer
WHOLE_CURVE_DEG = 130.0  # and one that ends before this lacks its run
GALE_SHARE = 0.6  # once a row has fallen to this share of its top speed, its zeros are a gale's
DEG_PER_LOG_WIND = 50.0  # a gap from 8 to 12 kn is as hard to bridge as one of 20°
STRAIGHT_GAP_DEG = 35.0  # a curve may be interpolated across a gap this wide
VMG_ALIGNMENT = 0.5  # the cosine of an angle, above which it is sailed for VMG


def filler(table: Array) -> Mask:
    """The zeros of ORC-data's rows that hold a single wind's beat or run."""
    real = table > 0
    count = real.sum(axis=1, keepdims=True)
    winds_with_a_row = (real & (count == 1)).any(axis=0).sum()
    diagonal = winds_with_a_row >= max(2, table.shape[1] / 2)
    return np.asarray(~real & (count > 0) & (count <= table.shape[1] / 2) & diagonal)


def fill(winds: Array, angles: Array, table: Array, between_targets: Mask) -> Array:
    """Columns above the last with any speeds, unless they are a gale's, are left as NaN."""
    gale = _gale(table)
    given = _by_vmg(angles, table, between_targets)
    table = _bridge(winds, angles, given, ~between_targets)
    sailed = np.flatnonzero((table > 0).any(axis=0))
    spans = {column: angles[table[:, column] > 0][[0, -1]] for column in sailed}
    whole = [c for c in sailed if spans[c][0] <= NO_GO_DEG and spans[c][1] >= WHOLE_CURVE_DEG]
    filled = np.full(table.shape, np.nan)
    for column in [*whole, *(c for c in sailed if c not in whole)]:
        speeds = table[:, column].copy()
        no_go = (angles < spans[column][0]) & (spans[column][0] <= NO_GO_DEG) | (angles == 0)
        speeds[(speeds == 0) & ~no_go & ~gale[:, column]] = np.nan
        if whole and column not in whole:
            _borrow(speeds, filled[:, min(whole, key=lambda c: abs(winds[c] - winds[column]))])
        known = ~np.isnan(speeds)
        filled[:, column] = whole_curve(winds[column], angles[known], speeds[known], angles)

    within = np.arange(len(winds)) <= sailed[-1]
    curves = np.vstack([np.zeros(len(angles)), filled[:, sailed].T])
    filled[:, within] = pchip(np.append(0, winds[sailed]), curves, winds[within]).T
    filled[:, ~within & gale.any(axis=0)] = 0.0
    return np.asarray(np.maximum(filled, 0.0))


def _gale(table: Array) -> Mask:
    gale = np.zeros(table.shape, dtype=bool)
    for row, marks in zip(table, gale, strict=True):
        real = np.flatnonzero(row > 0)
        if len(real) and row[real[-1]] < GALE_SHARE * row[real].max():
            marks[real[-1] :] = row[real[-1] :] == 0
    return gale


def _by_vmg(angles: Array, table: Array, wanted: Mask) -> Array:
    """Interpolates VMG rather than speed. PCHIP never overshoots, so a target stays the best."""
    table, cosines = table.copy(), np.cos(np.radians(angles))
    for speeds, holes in zip(table.T, wanted.T, strict=True):
        for aligned in (cosines > VMG_ALIGNMENT, cosines < -VMG_ALIGNMENT):
            real = np.flatnonzero((speeds > 0) & (cosines * cosines[aligned].sum() > 0))
            if len(real) > 1 and aligned[real].sum() > 1:
                at = holes & aligned & (angles > angles[real[0]]) & (angles < angles[real[-1]])
                speeds[at] = pchip(angles[real], (speeds * cosines)[real], angles[at]) / cosines[at]
    return table


def _bridge(winds: Array, angles: Array, table: Array, listed: Mask) -> Array:
    """Fills each cell that lies between real speeds, along whichever gap is the shorter."""
    by_wind, wind_gap = _across_gaps(winds, np.log(np.maximum(winds, 0.1)), table)
    by_angle, angle_gap = (part.T for part in _across_gaps(angles, angles, table.T))
    across_winds = DEG_PER_LOG_WIND * wind_gap < angle_gap
    bridged = np.where(across_winds, by_wind, by_angle)
    wide = listed & ~across_winds & np.isfinite(angle_gap) & (angle_gap > STRAIGHT_GAP_DEG)
    known = np.where(wide, np.nan, bridged)
    for row, column in np.argwhere(wide):
        # A line across so wide a gap cuts off the belly. The nearest whole curve has its shape.
        real = np.flatnonzero(known[:, column] > 0)
        span = [real[real < row][-1], row, real[real > row][0]]
        if len(guides := np.flatnonzero((known[span[0] : span[2] + 1] > 0).all(axis=0))):
            guide = known[span, guides[np.abs(winds[guides] - winds[column]).argmin()]]
            ratios = known[span[::2], column] / guide[::2]
            bridged[row, column] = guide[1] * np.interp(angles[row], angles[span[::2]], ratios)
    return bridged


def _across_gaps(axis: Array, scale: Array, table: Array) -> tuple[Array, Array]:
    """Each row interpolated between its real speeds, and each gap's width on `scale`."""
    values, gaps = table.copy(), np.full(table.shape, np.inf)
    for row, gap in zip(values, gaps, strict=True):
        real = np.flatnonzero(row > 0)
        if len(real) > 1:
            holes = np.setdiff1d(np.arange(real[0], real[-1]), real)
            row[holes] = pchip(axis[real], row[real], axis[holes])
            gap[holes] = np.diff(scale[real])[np.searchsorted(real, holes) - 1]
    return values, gaps


def _borrow(speeds: Array, neighbour: Array) -> None:
    """Carries a part curve on at both ends in the shape of a whole one."""
    first, last = np.flatnonzero(speeds > 0)[[0, -1]]
    for edge, beyond in ((first, slice(first)), (last, slice(last + 1, None))):
        if neighbour[edge] > 0:
            shaped = neighbour[beyond] * speeds[edge] / neighbour[edge]
            speeds[beyond] = np.where(np.isnan(speeds[beyond]), shaped, speeds[beyond])
