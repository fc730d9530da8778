"""Checks that a table's own winds, speed and heading make a triangle.

They do on any boat, however poorly calibrated. If they do not, a column is misnamed, has slipped,
or is in another unit or sign, and all that followed from it would be wrong.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from math import atan2, cos, degrees, hypot, radians, sin
from statistics import median

from advisor.common.units import wrap180
from advisor.config.logs import Quantity
from advisor.errors import UserError
from replay.logs.tables.rows import Row
from replay.logs.tables.sheet import Sheet

LOOKED_AT, ENOUGH, FEWEST = 20_000, 600, 10  # rows
UNDER_WAY_KN, FIRM_WIND_KN = 1.5, 3.0
# Medians beyond these are no matter of calibration, tide or variation.
SLACK_KN, SLACK_SHARE, SLACK_DEG = 2.0, 0.25, 35.0

_CHECKS: dict[str, tuple[Quantity, ...]] = {
    "speed": ("tws", "aws", "awa", "stw", "sog"),
    "angle": ("twa", "awa", "aws", "stw", "sog"),
    "direction": ("twd", "twa", "awa", "heading", "cog"),
    "side": ("twa", "awa", "twd", "heading", "cog"),
}


def check_triangle(sheet: Sheet, rows: Iterable[Row]) -> bool:
    """Whether there was a triangle, and it closed. Raises UserError if it is open in plain CSV."""
    if len(sheet.columns.keys() & {"awa", "aws", "twa", "tws", "twd"}) < 3:
        return False
    misses: dict[str, list[float]] = defaultdict(list)
    found = filter(None, (dict(_misses(row.values)) for row in islice(rows, LOOKED_AT)))
    for row in islice(found, ENOUGH):
        for check, miss in row.items():
            misses[check].append(miss)
    judged = {check: median(some) for check, some in misses.items() if len(some) >= FEWEST}
    for check in (check for check in _CHECKS if judged.get(check, 0) > 1):
        names = ", ".join(repr(sheet.columns[q].name) for q in _CHECKS[check] if q in sheet.columns)
        problem = f"the columns {names} make no wind triangle: they disagree on the wind's {check}"
        if sheet.maker != "CSV":
            sheet.file.note(problem)
            return False
        raise UserError(
            f"{sheet.file.path}, line {sheet.header_line}: {problem}. Check that each heading "
            "stands over its own cells. Under [logs.columns], give a column its unit or "
            'negate = true, or leave it out, as tws = "".'
        )
    return bool(judged)


def _misses(values: dict[str, float]) -> Iterator[tuple[str, float]]:
    """How far out each side of the triangle is, as a share of what is allowed."""
    speed_kn = values.get("stw") or values.get("sog")
    if speed_kn is not None and abs(speed_kn) < UNDER_WAY_KN:
        return
    twa_deg = wrap180(values["twa"]) if "twa" in values else None
    if speed_kn and "awa" in values and values.get("aws"):  # 0 is a dead sensor
        awa, aws_kn = radians(values["awa"]), values["aws"]
        ahead_kn, across_kn = aws_kn * cos(awa) - speed_kn, aws_kn * sin(awa)
        tws_kn, worked_deg = hypot(ahead_kn, across_kn), degrees(atan2(across_kn, ahead_kn))
        if values.get("tws"):
            yield "speed", abs(values["tws"] - tws_kn) / (SLACK_KN + SLACK_SHARE * tws_kn)
        if twa_deg and tws_kn > FIRM_WIND_KN:
            yield "angle", abs(abs(twa_deg) - abs(worked_deg)) / SLACK_DEG
        if tws_kn > FIRM_WIND_KN and (twa_deg is None or worked_deg < 0):
            twa_deg = worked_deg  # the advisor goes by the apparent wind's side
    bows = [values[name] for name in ("heading", "cog") if name in values]
    if twa_deg and values.get("twd") and bows:
        offs_deg = [wrap180(values["twd"] - bow_deg) for bow_deg in bows]
        yield "direction", min(abs(abs(off) - abs(twa_deg)) for off in offs_deg) / SLACK_DEG
        if twa_deg < 0:  # a positive one may just be written without its side
            yield "side", min(abs(wrap180(off - twa_deg)) for off in offs_deg) / SLACK_DEG
