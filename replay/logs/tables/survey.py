"""Holds a table's columns against its own track, to learn what its header does not say."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import copysign, log
from statistics import fmean, median

from advisor.common.geo import Position
from advisor.common.headings import KNOTS_PER
from advisor.common.units import KNOT_MS, wrap180, wrap360
from advisor.config.logs import North
from advisor.errors import UserError
from advisor.instruments.readings import Fix
from advisor.instruments.sensors.variation import model_variation_deg
from replay.logs.clock import DAY_S
from replay.logs.tables.columns import BEARINGS, Columns
from replay.logs.tables.rows import Row
from replay.logs.tables.sheet import Sheet
from replay.logs.tables.triangle import check_triangle

STRETCH_S = (3.0, 20.0)  # long enough for a bearing between fixes, short enough to be straight
STRETCH_M = 8.0
STRAIGHT_DEG = 10.0
FEWEST, ENOUGH, MOST = 10, 300, 1500  # stretches
CLEAR_VARIATION_DEG = 1.5  # with less, the track cannot tell true from magnetic
WRONG_UNIT = 1.4  # speeds out by this factor are in another unit
AGREES_DEG, DISAGREES_DEG = 3.0, 15.0
MOST_VARIATION_DEG = 30.0
CLEAR_TO_A_COMPASS_DEG = 6.0  # a smaller variation could as well be the compass's own error
CLEAR_HEEL_DEG, FOILING_KN = 6.0, 11.0


@dataclass(slots=True)
class Evidence:
    """Medians are taken of each list."""

    variation_deg: float | None = None
    track_minus_cog_deg: list[float] = field(default_factory=list)
    sog_over_track: list[float] = field(default_factory=list)
    # By the quarter of the compass that she headed in, and by whether on starboard tack.
    track_minus_heading_deg: list[list[float]] = field(default_factory=lambda: [[], [], [], []])
    windward_heel_deg: dict[bool, list[float]] = field(
        default_factory=lambda: {True: [], False: []}
    )
    # How far TWD less TWA is from the heading and from the course.
    off_heading_deg: list[float] = field(default_factory=list)
    off_course_deg: list[float] = field(default_factory=list)


def settled_columns(sheet: Sheet, columns: Columns, rows: Iterable[Row]) -> Columns:
    """Raises UserError if the speeds are plainly not in the unit that they are taken for."""
    has_track = "position" in columns or columns.keys() >= {"lat", "lon"}
    seen = _gather(rows) if has_track else Evidence()
    if not check_triangle(sheet, rows):
        _check_width(sheet, seen)
    _check_speed_unit(sheet, columns, seen)
    north, columns = _north(sheet, columns, seen), dict(columns)
    is_open = sheet.maker == "CSV" and "heading" in columns and columns["heading"].north is None
    if is_open and north == "true" and _compass_is_magnetic(seen):
        follows = (
            bool(seen.off_heading_deg) and median(seen.off_heading_deg) < CLEAR_TO_A_COMPASS_DEG
        )
        columns["heading"] = replace(columns["heading"], north="magnetic")
        if follows and columns["twd"].north is None:
            columns["twd"] = replace(columns["twd"], north="magnetic")
        sheet.file.note("its course is true, but its heading is magnetic, and is turned to true")
    if _heels_to_windward(seen) and not columns["heel"].negate:
        columns["heel"] = replace(columns["heel"], negate=True)
        sheet.file.note("its heel is positive to port, and is turned about")
    columns = {
        quantity: replace(column, north=column.north or north) if quantity in BEARINGS else column
        for quantity, column in columns.items()
    }
    if len(seen.off_heading_deg) >= FEWEST and (
        median(seen.off_course_deg) < AGREES_DEG and median(seen.off_heading_deg) > DISAGREES_DEG
    ):
        sheet.file.note(
            f"the column {columns.pop('heading').name!r} is far from the course, and the log's "
            "own wind does not use it, so it is left out"
        )
    return columns


def _gather(rows: Iterable[Row]) -> Evidence:
    seen, stretches = Evidence(), 0
    for start, end in pairwise(_spaced(rows)):
        here, there = (Position(row.values["lat"], row.values["lon"]) for row in (start, end))
        track_deg, run_m = here.bearing_range(there)
        span_s, now = end.when.seconds - start.when.seconds, start.values
        if not (0 < span_s <= STRETCH_S[1] and run_m >= STRETCH_M):
            continue
        if seen.variation_deg is None:
            year = 1970 + start.when.seconds / DAY_S / 365.25 if start.when.dated else None
            seen.variation_deg = model_variation_deg(here, year)
        if now.get("sog", 0) > 0:
            seen.sog_over_track.append(now["sog"] * KNOT_MS * span_s / run_m)
        if "cog" in now and "cog" in end.values:
            turn_deg = wrap180(end.values["cog"] - now["cog"])
            if abs(turn_deg) < STRAIGHT_DEG:
                seen.track_minus_cog_deg.append(wrap180(track_deg - now["cog"] - turn_deg / 2))
        if "heading" in now and "heading" in end.values:
            turn_deg = wrap180(end.values["heading"] - now["heading"])
            if abs(turn_deg) < STRAIGHT_DEG:
                quarter = seen.track_minus_heading_deg[int(wrap360(now["heading"]) // 90)]
                quarter.append(wrap180(track_deg - now["heading"] - turn_deg / 2))
        wind_deg = wrap180(now.get("twa", now.get("awa", 180.0)))
        if "heel" in now and abs(wind_deg) < 90 and run_m / span_s < FOILING_KN * KNOT_MS:
            seen.windward_heel_deg[wind_deg > 0].append(now["heel"] * copysign(1, wind_deg))
        if now.keys() >= {"twd", "twa", "heading", "cog"}:
            seen.off_heading_deg.append(abs(wrap180(now["twd"] - now["twa"] - now["heading"])))
            seen.off_course_deg.append(abs(wrap180(now["twd"] - now["twa"] - now["cog"])))
        # A compass can be judged only once she has sailed back the way she came.
        is_open = any(seen.track_minus_heading_deg) and not _opposite_means_deg(seen)
        if (stretches := stretches + 1) >= (MOST if is_open else ENOUGH):
            break
    return seen


def _spaced(rows: Iterable[Row]) -> Iterable[Row]:
    last_s = None
    for row in rows:
        is_due = last_s is None or abs(row.when.seconds - last_s) >= STRETCH_S[0]
        if is_due and Fix(row.values.get("lat", 99), row.values.get("lon", 999)).possible():
            last_s = row.when.seconds
            yield row


def _check_width(sheet: Sheet, seen: Evidence) -> None:
    """Cells with no heading are harmless at the row's end. Only a sound track suggests that."""
    if not sheet.widths.surplus:
        return
    headings, offs_deg = len(sheet.header), seen.track_minus_cog_deg
    problem = f"its rows have {headings + sheet.widths.surplus} cells under {headings} headings"
    strays = bool(offs_deg) and median(map(abs, offs_deg)) > MOST_VARIATION_DEG
    if seen.variation_deg is None or strays or sheet.widths.surplus < 0:
        raise UserError(
            f"{sheet.file.path}, line {sheet.header_line}: {problem}. Give each one heading; "
            "if commas part the cells, write decimals with a point."
        )
    sheet.file.note(f"{problem}. The last are left out: check that none belongs further left")


def _opposite_means_deg(seen: Evidence) -> list[float]:
    """The track less the heading. Tide cancels between opposite headings."""
    quarters = seen.track_minus_heading_deg
    return [
        (median(quarters[n]) + median(quarters[n + 2])) / 2
        for n in (0, 1)
        if min(len(quarters[n]), len(quarters[n + 2])) >= 2 * FEWEST
    ]


def _compass_is_magnetic(seen: Evidence) -> bool:
    offs_deg, variation_deg = _opposite_means_deg(seen), seen.variation_deg or 0.0
    is_clear = bool(offs_deg) and abs(variation_deg) >= CLEAR_TO_A_COMPASS_DEG
    return is_clear and abs(fmean(offs_deg) - variation_deg) < abs(variation_deg) / 2


def _heels_to_windward(seen: Evidence) -> bool:
    """On both tacks, and too slowly to be a foiler: so the column counts port as positive."""
    sides = seen.windward_heel_deg.values()
    return all(len(heels) >= FEWEST and median(heels) > CLEAR_HEEL_DEG for heels in sides)


def _check_speed_unit(sheet: Sheet, columns: Columns, seen: Evidence) -> None:
    if len(seen.sog_over_track) < FEWEST or columns["sog"].unit is not None:
        return
    ratio = max(median(seen.sog_over_track), 1e-6)
    if abs(log(ratio)) > log(WRONG_UNIT):
        unit = min(KNOTS_PER, key=lambda unit: abs(log(ratio * KNOTS_PER[unit])))
        raise UserError(
            f"{sheet.file.path}: the column {columns['sog'].name!r} names no unit, and in knots it "
            f"is {ratio:.2f} times the speed along the track. Under [logs] in the config, set "
            f'speed_unit, probably to "{unit}".'
        )


def _north(sheet: Sheet, columns: Columns, seen: Evidence) -> North:
    """Expedition logs the bearings that it shows, which are magnetic unless set otherwise."""
    north: North = "magnetic" if sheet.maker == "Expedition" else "true"
    variation_deg = seen.variation_deg or 0.0
    if len(seen.track_minus_cog_deg) >= FEWEST and abs(variation_deg) >= CLEAR_VARIATION_DEG:
        off_deg = median(seen.track_minus_cog_deg)
        north = "magnetic" if abs(off_deg - variation_deg) < abs(off_deg) else "true"
    if north == "magnetic" and any(c.north is None for q, c in columns.items() if q in BEARINGS):
        sheet.file.note("its bearings are taken as magnetic, and turned to true")
    return north
