"""Holds a table's columns against its own track, to learn what its header does not say."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import log
from statistics import median

from advisor.common.geo import Position
from advisor.common.headings import KNOTS_PER
from advisor.common.units import KNOT_MS, wrap180
from advisor.config.logs import North, Quantity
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
ENOUGH, FEWEST = 300, 10  # stretches
CLEAR_VARIATION_DEG = 1.5  # with less, the track cannot tell true from magnetic
WRONG_UNIT = 1.4  # speeds out by this factor are in another unit
AGREES_DEG, DISAGREES_DEG = 3.0, 15.0
MOST_VARIATION_DEG = 30.0
TRACK: tuple[Quantity, ...] = ("position", "lat", "lon", "sog", "cog")


@dataclass(slots=True)
class Evidence:
    """Medians are taken of each list."""

    variation_deg: float | None = None
    track_minus_cog_deg: list[float] = field(default_factory=list)
    sog_over_track: list[float] = field(default_factory=list)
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
    north = _north(sheet, columns, seen)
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
        if now.keys() >= {"twd", "twa", "heading", "cog"}:
            seen.off_heading_deg.append(abs(wrap180(now["twd"] - now["twa"] - now["heading"])))
            seen.off_course_deg.append(abs(wrap180(now["twd"] - now["twa"] - now["cog"])))
        if (stretches := stretches + 1) >= ENOUGH:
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
    """Cells with no heading are harmless only at the row's end, and only the track shows that."""
    if not sheet.widths.surplus:
        return
    offs_deg, last = seen.track_minus_cog_deg, max(c.place for c in sheet.columns.values())
    agrees = len(offs_deg) >= FEWEST and abs(median(offs_deg)) < MOST_VARIATION_DEG
    if not (agrees and last <= max(sheet.columns[q].place for q in TRACK if q in sheet.columns)):
        raise UserError(
            f"{sheet.file.path}, line {sheet.header_line}: its rows have "
            f"{len(sheet.header) + sheet.widths.surplus} cells under {len(sheet.header)} headings. "
            "Give each column a heading; if commas part the cells, write decimals with a point."
        )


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
