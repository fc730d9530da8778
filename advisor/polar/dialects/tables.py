"""The text dialects: which one a file is, and all of them but the grid."""

from __future__ import annotations

import re
from itertools import pairwise
from math import isnan, nan

from advisor.common.cells import is_blank, is_number
from advisor.polar.dialects.cells import Row, split_rows
from advisor.polar.dialects.grid import find_heading, read_grid
from advisor.polar.dialects.points import BadPolarError, Point, Sheet

_WIND = re.compile(r"(tws|(true)?wind(speed|velocity)?|vtw)(k\w*|ms|mph)?")
_ANGLE = re.compile(r"(twa|(true)?(wind)?angle|btw)(deg\w*)?")
_SPEED = re.compile(r"(btv|bsp?|stw|(boat|target)?speeds?|v|vb(oat)?)(k\w*|ms|mph)?")
_COLUMNS = (_WIND, _ANGLE, _SPEED)


def read_table(text: str) -> Sheet:
    rows = split_rows(text)
    sheet = _read_long(rows) or _read_sections(rows) or _read_rows(rows)
    sheet.words = "\n".join(line for line in text.split("\n") if re.search("[a-zA-Z]", line))
    return sheet


def _read_rows(rows: list[Row]) -> Sheet:
    data = [row for row in rows if row.is_data and len(row.cells) > 1]
    if not data:
        raise BadPolarError(
            "found no rows of numbers. A polar has TWA\\TWS and the wind speeds on one line, "
            "then a line for each angle."
        )
    heading = find_heading(rows, data)
    if heading is not None:
        return read_grid(heading, rows[rows.index(heading.row) + 1 :])
    if any(_pairs(row) for row in data):
        return _read_expedition(rows[rows.index(data[0]) :])
    raise BadPolarError(
        f"{data[0].place}: no wind speeds head these columns. "
        "Add a line above with TWA\\TWS and one wind speed for each column."
    )


def _key(cell: str) -> str:
    return re.sub("[^a-z]", "", cell.lower())


def _read_long(rows: list[Row]) -> Sheet | None:
    """One point a row, under named columns, as in an ORC Speed Guide."""
    for at, heading in enumerate(rows):
        if heading.is_data:
            break
        keys = [_key(cell) for cell in heading.cells]
        found = [[i for i, key in enumerate(keys) if name.fullmatch(key)] for name in _COLUMNS]
        if not all(found) or len(found[1]) > 2:  # many angle columns are Expedition's
            continue
        if any(len(columns) > 1 for columns in found):
            raise BadPolarError(
                f"{heading.place}: two columns could be the same quantity. "
                "Keep one each of TWS, TWA and BSP."
            )
        columns = [column for (column,) in found]
        body = [row for row in rows[at + 1 :] if row.count > 1]
        return Sheet([_long_point(row, heading, columns) for row in body])
    return None


def _long_point(row: Row, heading: Row, columns: list[int]) -> Point:
    if len(row.cells) <= max(columns) or any(row.cells[len(heading.cells) :]):
        raise BadPolarError(
            f"{row.place} has {len(row.cells)} cells under {len(heading.cells)} headings. "
            "Make them match; if commas part the cells, write decimals with a point."
        )
    tws, twa_deg = row.numbers(tuple(row.cells[i] for i in columns[:2]), blanks=False)
    return Point(tws, twa_deg, row.numbers((row.cells[columns[2]],))[0], row.place)


def _read_sections(rows: list[Row]) -> Sheet | None:
    """hrosailing's table: TWS, TWA and BSP, each on a line above its numbers."""
    starts = [
        [i for i, row in enumerate(rows) if len(row.filled) == 1 and name.fullmatch(_key(row.text))]
        for name in _COLUMNS
    ]
    if not all(starts) or max(starts[0][0], starts[1][0]) > starts[2][0]:
        return None
    winds, angles = (rows[at[0] + 1] for at in starts[:2])
    tws, twa_deg = (row.numbers(row.filled, blanks=False) for row in (winds, angles))
    body = [row for row in rows[starts[2][0] + 1 :] if row.count]
    if len(body) != len(twa_deg):
        raise BadPolarError(
            f"{angles.place} has {len(twa_deg)} angles, but {len(body)} rows of speeds follow. "
            "Give each angle one row."
        )
    points = []
    for angle_deg, row in zip(twa_deg, body, strict=True):
        if len(row.cells) < len(tws) or any(row.cells[len(tws) :]):
            raise BadPolarError(f"{row.place} needs {len(tws)} speeds, one for each wind speed.")
        speeds = row.numbers(row.cells)
        points += [Point(w, angle_deg, v, row.place) for w, v in zip(tws, speeds, strict=False)]
    return Sheet(points)


def _pairs(row: Row) -> list[tuple[float, float]]:
    """(angle, speed), if the row is a wind speed and then such pairs, either way round."""
    if not all(is_number(cell) or is_blank(cell) for cell in row.cells):
        return []
    for values in (row.numbers(row.cells[1:]), row.numbers(row.filled[1:])):
        values += [nan] * (len(values) % 2 and not row.cells[-1])
        for angles, speeds in ((values[::2], values[1::2]), (values[1::2], values[::2])):
            pairs = zip(angles, speeds, strict=False)
            curve = [pair for pair in pairs if not all(map(isnan, pair))]
            if len(angles) == len(speeds) and _is_curve(curve):
                return curve
    return []


def _is_curve(pairs: list[tuple[float, float]]) -> bool:
    angles = [twa_deg for twa_deg, _ in pairs]
    if len(angles) < 2 or any(map(isnan, angles)) or max(angles) < 90:
        return False
    # A run angle may stand out of order among the fixed ones.
    rising = sum(a <= b for a, b in pairwise(angles)) >= 0.7 * (len(angles) - 1)
    return rising and not any(speed >= max(angles) for _, speed in pairs)


def _read_expedition(rows: list[Row]) -> Sheet:
    points = []
    for row in rows:
        if row.count < 3:
            continue
        tws, *_ = row.numbers(row.filled)
        if not (pairs := _pairs(row)):
            raise BadPolarError(
                f"{row.place}: expected a wind speed, then pairs of angle and boat speed from "
                "close-hauled to a run. Look for a number missing or added."
            )
        points += [Point(tws, twa_deg, speed, row.place) for twa_deg, speed in pairs]
    return Sheet(points, has_targets=True)
