"""The grid dialects: wind speeds along one edge, angles along the other, and ORC's target rows."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from math import cos, radians

from advisor.common.cells import is_number
from advisor.polar.dialects.cells import Row
from advisor.polar.dialects.points import BadPolarError, Point, Sheet

_CORNER = re.compile(r"tw[as]|wind|vind|vent|angle|^$", re.IGNORECASE)
_VMG = re.compile(r"[vw]mg", re.IGNORECASE)
_TARGET_ANGLE = re.compile(r"twa|angle|[vw]inkel", re.IGNORECASE)
_SPEED = re.compile(r"speed|sog|stw|bsp?\b|btv|fart|vitesse|geschw", re.IGNORECASE)
_NO_TARGET = re.compile(r"heel|awa|aws|app(arent|\b)|leeway|rudder|wind ?speed|%", re.IGNORECASE)
_UPWIND = re.compile(r"beat|up|tack|kryss|kreuz|pr[eè]s", re.IGNORECASE)
_DOWNWIND = re.compile(r"run|[gj][yi]be|down|dn|läns|portant", re.IGNORECASE)
ANGLES_REACH_DEG = 90  # an axis of angles gets this far, and one of wind speeds does not


@dataclass(frozen=True, slots=True)
class Heading:
    row: Row
    values: list[float]


def find_heading(rows: list[Row], data: list[Row]) -> Heading | None:
    """The row that heads the columns, among any titles. Its corner may be blank, 0 or missing."""
    first = data[0]
    width = Counter(len(row.filled) for row in data).most_common(1)[0][0] - 1
    above = [row for row in rows[: rows.index(first)] if 0 < len(row.filled) - 1 <= 2 * row.count]
    above += [row for row in rows[: rows.index(first)] if not row.cells[0] and row.count]
    named = [row for row in above if _CORNER.search(row.cells[0])]
    fitting = [row for row in above if row.count == width]
    for row in [*(row for row in named if row in fitting), *named, *fitting]:
        return _heading(row, row.cells[1:])
    if len(data) > 1 and first.count == len(first.filled):
        values = first.numbers(first.filled)
        if all(a < b for a, b in pairwise(values)):
            if len(values) == len(data[1].filled) - 1:
                return _heading(first, first.cells)
            if values[0] == 0:
                return _heading(first, first.cells[1:])
    return None


def _heading(row: Row, cells: tuple[str, ...]) -> Heading:
    values = row.numbers(tuple(filter(None, cells)), blanks=False)
    for value, count in Counter(values).items():
        if count > 1:
            raise BadPolarError(
                f"{row.place}: {value:g} heads two columns. Keep one; and if commas part the "
                "cells, write decimals with a point."
            )
    return Heading(row, values)


def read_grid(heading: Heading, rows: list[Row]) -> Sheet:
    sheet = Sheet([])
    labelled: list[tuple[Row, bool]] = []  # and whether it stands above the table's body
    for row in rows:
        if is_number(row.cells[0]) and (row.is_data or _is_whole(heading, row)):
            (edge,) = row.numbers(row.cells[:1])
            sheet.points += [Point(top, edge, v, row.place) for top, v in _under(heading, row)]
        elif row.cells != heading.row.cells and 2 * row.count >= max(len(heading.values), 3):
            labelled.append((row, not sheet.points))
    if max(heading.values) >= ANGLES_REACH_DEG > max((p.twa_deg for p in sheet.points), default=0):
        sheet.points = [Point(p.twa_deg, p.tws, p.speed, p.place) for p in sheet.points]
    _add_targets(sheet, heading, labelled)
    return sheet


def _is_whole(heading: Heading, row: Row) -> bool:
    return len(row.cells) == len(heading.values) + 1


def _under(heading: Heading, row: Row) -> list[tuple[float, float]]:
    """The row's numbers, each with the one that heads its column."""
    width, cells = len(heading.values), row.cells[1:]
    if len(row.filled) == width + 1:  # empty columns, or tabs doubled to line things up
        cells = row.filled[1:]
    if len(cells) < width:
        raise BadPolarError(
            f"{row.place} has {len(cells)} speeds for the {width} columns of {heading.row.place}. "
            "Write 0 where a speed is missing."
        )
    if any(cells[width:]):
        raise BadPolarError(
            f"{row.place} has {len(row.filled) - 1} speeds for the {width} columns of "
            f"{heading.row.place}. Make them match; if commas part the cells, write decimals "
            "with a point."
        )
    return list(zip(heading.values, row.numbers(cells[:width]), strict=True))


def _add_targets(sheet: Sheet, heading: Heading, labelled: list[tuple[Row, bool]]) -> None:
    """The beat and the run may each be a row of angles, and one of VMG or of boat speed."""
    angles: dict[bool, Row] = {}
    others: list[tuple[Row, bool]] = []
    for row, above in labelled:
        label = row.cells[0]
        is_ours = not _NO_TARGET.search(label)
        if "tws" in label.lower():
            raise BadPolarError(f"{row.place} starts a second table. Keep one table a file.")
        if is_ours and _TARGET_ANGLE.search(label):
            angles[not any(twa_deg > 90 for _, twa_deg in _under(heading, row))] = row
        elif is_ours and (_VMG.search(label) or _SPEED.search(label)):
            others.append((row, above))
        elif not label or re.search(r"\d", label):
            raise BadPolarError(f"{row.place}: {label[:20]!r} is not an angle. Correct it.")
        else:
            sheet.warnings.append(f"{row.place}: left out the row {label[:20]!r}")
    speeds: dict[bool, Row] = {}
    for row, above in sorted(others, key=lambda pair: bool(_VMG.search(pair[0].cells[0]))):
        speeds[_is_upwind(row, above, angles)] = row  # VMG comes last, so it is preferred
    for upwind in (True, False):
        if upwind in angles and upwind in speeds:
            is_vmg = _VMG.search(speeds[upwind].cells[0])
            rows = (_under(heading, row) for row in (angles[upwind], speeds[upwind]))
            for (tws, twa_deg), (_, speed) in zip(*rows, strict=True):
                vmg = speed if is_vmg else speed * cos(radians(twa_deg))
                sheet.add_target(tws, twa_deg, vmg, angles[upwind].place)
        elif lone := angles.get(upwind) or speeds.get(upwind):
            sheet.warnings.append(f"{lone.place}: left out, as a target needs both angle and VMG")


def _is_upwind(row: Row, above: bool, angles: dict[bool, Row]) -> bool:
    """By its label, or else by the row of angles just before it, or else by where it stands."""
    if _DOWNWIND.search(row.cells[0]) or _UPWIND.search(row.cells[0]):
        return not _DOWNWIND.search(row.cells[0])
    beside = [upwind for upwind, other in angles.items() if abs(other.line - row.line) == 1]
    return min(beside, key=lambda upwind: angles[upwind].line) if beside else above
