"""Makes a whole table of scattered points, and says what had to be assumed."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from math import isnan
from statistics import fmean, median

import numpy as np

from advisor.common.units import Array, wrap180
from advisor.polar.dialects import BadPolarError, Point
from advisor.polar.dialects.holes import Mask, fill, filler
from advisor.polar.shape import CLOSE_HAULED_DEG, whole_curve
from advisor.polar.table import MAX_TWS_KN, Polar, generic_polar

BAND_KN, BAND_DEG = 2.0, 10.0
CURVE_POINTS = 2  # a wind speed with fewer has no curve of its own

MAX_WINDS, MAX_ANGLES = 250, 750
SAME_SPEED = 0.03  # a point given twice may differ by this share
BEAT_ROWS_DEG, RUN_ROWS_DEG = (32.0, 36.0, 40.0, 44.0, 48.0), (165.0, 180.0)
RUN_DEG, WIDE_GAP_DEG = 135.0, 25.0
USUAL_BEAT_DEG = (28.0, 62.0)
_TOO_FEW = "no wind speed has boat speeds at two angles or more. Add them."


def is_scattered(points: list[Point]) -> bool:
    counts = Counter(point.tws for point in points if point.speed > 0)
    return len(counts) > 2 and 2 * sum(n < CURVE_POINTS for n in counts.values()) > len(counts)


def gathered(points: list[Point]) -> list[Point]:
    """One point for each band of wind and angle, moved there along the generic boat's surface."""
    generic = generic_polar()
    bands: dict[tuple[float, int], list[Point]] = defaultdict(list)
    for point in points:
        if point.speed > 0 and generic.speed_kn(point.tws, point.twa_deg) > 0:
            tws_kn = max(round(point.tws / BAND_KN), 1) * BAND_KN
            bands[tws_kn, round(abs(wrap180(point.twa_deg)) / BAND_DEG)].append(point)
    merged = []
    for (tws_kn, _), members in bands.items():
        twa_deg = float(round(fmean(abs(wrap180(point.twa_deg)) for point in members)))
        share = median(p.speed / generic.speed_kn(p.tws, p.twa_deg) for p in members)
        speed_kn = share * generic.speed_kn(tws_kn, twa_deg)
        merged.append(Point(tws_kn, twa_deg, speed_kn, members[0].place))
    return merged


def tabulate(points: Iterable[Point], *, has_targets: bool = False) -> tuple[Polar, list[str]]:
    """Points in knots, and whether the best beat and run are among them. Raises BadPolarError."""
    points, warnings = list(points), []
    for point in points:
        _check(point)
    if is_scattered(points):
        points = gathered(points)
        warnings.append(f"its points are scattered, so they are gathered into {BAND_KN:g} kn bands")
    cells = _fold(points, warnings)
    winds, angles, table, listed = _laid_out(cells)
    listed &= ~filler(table)
    table[~listed] = np.nan
    added = _rows_for_the_run(angles, has_targets, ragged=not listed.all())
    at = np.searchsorted(angles, added)
    angles, table = np.insert(angles, at, added), np.insert(table, at, np.nan, axis=0)
    listed = np.insert(listed, at, False, axis=0)
    filled = fill(winds, angles, table, between_targets=~listed)
    kept = ~np.isnan(filled).any(axis=0)
    if not kept.all():
        warnings.append(f"left out the winds from {winds[~kept][0]:g} kn up, which have no speeds")
    if len(holes := np.argwhere(listed & ~(table > 0) & (filled > 0))):
        row, column = holes[0]
        warnings.append(
            f"filled {len(holes)} zero or blank {'cell' if len(holes) == 1 else 'cells'} from the "
            f"speeds around, the first at {angles[row]:g}° in {winds[column]:g} kn"
        )
    polar = _with_ends(Polar(winds[kept], angles, filled[:, kept].round(3)), warnings)
    return polar, warnings + _doubts(polar)


def _fold(points: list[Point], warnings: list[str]) -> dict[tuple[float, float], float]:
    """One speed for each wind and unsigned angle."""
    sides: dict[tuple[float, float], dict[bool, Point]] = defaultdict(dict)
    for point in points:
        twa_deg = round(wrap180(point.twa_deg), 2)
        seen = sides[round(point.tws, 2), abs(twa_deg)]
        other = seen.setdefault(not 0 <= point.twa_deg <= 180, point)
        if not other.speed > 0:
            seen[not 0 <= point.twa_deg <= 180] = point
        elif point.speed > 0 and abs(point.speed / other.speed - 1) > SAME_SPEED:
            raise BadPolarError(
                f"{point.place}: {point.twa_deg:g}° in {point.tws:g} kn has a second, different "
                f"speed (the first is at {other.place}). Keep one."
            )
    cells, lopsided = {}, False
    for cell, seen in sides.items():
        real = [point.speed for point in seen.values() if point.speed > 0]
        cells[cell] = sum(real) / len(real) if real else next(iter(seen.values())).speed
        lopsided |= len(set(real)) > 1
    if lopsided:
        warnings.append("port and starboard differ, so their mean is used")
    return cells


def _laid_out(cells: dict[tuple[float, float], float]) -> tuple[Array, Array, Array, Mask]:
    """The winds, the angles, the table with NaN for nothing, and which cells the file has."""
    winds, angles = (np.array(sorted({cell[i] for cell in cells})) for i in (0, 1))
    if len(winds) > MAX_WINDS or len(angles) > MAX_ANGLES:
        raise BadPolarError(
            f"it has {len(winds)} wind speeds and {len(angles)} angles; a polar may have "
            f"{MAX_WINDS} and {MAX_ANGLES}. Round them, or use `advisor polar learn` for a log."
        )
    if not cells:
        raise BadPolarError(_TOO_FEW)
    table = np.full((len(angles), len(winds)), np.nan)
    listed = np.zeros(table.shape, dtype=bool)
    for (tws_kn, twa_deg), speed_kn in cells.items():
        at = np.searchsorted(angles, twa_deg), np.searchsorted(winds, tws_kn)
        table[at], listed[at] = speed_kn, True
    table[:, winds == 0] = 0.0
    if (table > 0).sum(axis=0).max() < 2:
        raise BadPolarError(_TOO_FEW)
    return winds, angles, table, listed


def _rows_for_the_run(angles: Array, has_targets: bool, *, ragged: bool) -> Array:
    """Angles to add beyond stated run targets, where a free curve would bulge and outdo them."""
    deep = angles[angles >= RUN_DEG]
    wide = has_targets and len(deep) > 1 and np.diff(deep).max() > WIDE_GAP_DEG
    if len(deep) < 2 or not (ragged or wide):
        return np.empty(0)
    rows = np.arange(RUN_DEG, deep[-1], 5)
    return np.asarray(rows[(rows > deep[0]) & (np.abs(rows[:, None] - deep).min(axis=1) > 3)])


def _check(point: Point) -> None:
    if not 0 <= point.tws <= MAX_TWS_KN:
        fault = f"{point.tws:g} is no wind speed (0 to {MAX_TWS_KN:g} kn)"
    elif not -180 <= point.twa_deg <= 360:
        fault = f"{point.twa_deg:g} is no wind angle (0 to 180°)"
    elif not (isnan(point.speed) or point.speed >= 0):
        fault = f"the boat speed {point.speed:g} is negative"
    else:
        return
    raise BadPolarError(f"{point.place}: {fault}. Correct it.")


def _with_ends(polar: Polar, warnings: list[str]) -> Polar:
    """Writes out the beat and the run of a table that lacks them."""
    first_deg, last_deg = polar.twa_deg[polar.table_kn.any(axis=1)][[0, -1]]
    added: list[float] = []
    if first_deg > CLOSE_HAULED_DEG:
        added += BEAT_ROWS_DEG
        warnings.append(
            f"it starts at {first_deg:g}°, so the beat is estimated from a keelboat's shape "
            f"({polar.beat(10).twa_deg:.0f}° in 10 kn). Add upwind targets if you have them"
        )
    if last_deg < RUN_ROWS_DEG[0]:
        added += RUN_ROWS_DEG
        warnings.append(f"it ends at {last_deg:g}°, so deeper angles are estimated")
    angles = np.union1d(polar.twa_deg, added)
    columns = zip(polar.tws_kn, polar.table_kn.T, strict=True)
    table = [whole_curve(tws_kn, polar.twa_deg, speeds, angles) for tws_kn, speeds in columns]
    return Polar(polar.tws_kn, angles, np.array(table).T.round(3))


def _doubts(polar: Polar) -> list[str]:
    doubts = []
    winds = polar.tws_kn[polar.table_kn.any(axis=0)]
    if len(winds) == 1:
        doubts.append(f"it covers one wind speed, {winds[0]:g} kn, and will be poor in any other")
    middle_kn = float(np.clip(12, winds[0], winds[-1]))
    beat_deg = polar.beat(middle_kn).twa_deg
    if not USUAL_BEAT_DEG[0] <= beat_deg <= USUAL_BEAT_DEG[1]:
        doubts.append(
            f"it beats at {beat_deg:.0f}° in {middle_kn:g} kn, as few boats do. "
            "Check that its angles are to the true wind"
        )
    return doubts
