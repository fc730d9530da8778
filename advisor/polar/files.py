"""Reads a polar file of any dialect, and writes those that other programs read."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from pathlib import Path

from advisor.common.textfile import read_text, write_whole
from advisor.config.boat import shipped_polar
from advisor.errors import UserError
from advisor.messages import Payload
from advisor.polar.dialects import BadPolarError, parse
from advisor.polar.dialects.points import UNIT_KN, sheet_units
from advisor.polar.dialects.tabulate import tabulate
from advisor.polar.table import Polar

MAX_POLAR_BYTES = 2_000_000


def read_polar(path: str | Path, units: str | None = None) -> tuple[Polar, list[str]]:
    """The polar, and what had to be assumed about it. Raises UserError.

    `units` overrides the file's: one for both speeds ("km/h"), or the wind's and the boat's
    ("m/s,kn").
    """
    path = shipped_polar(path) or Path(path)
    try:
        sheet = parse(read_text(path, "polar", MAX_POLAR_BYTES))
        if not sheet.points:
            raise BadPolarError("it holds no boat speeds. Export the polar again.")
        wind, boat = sheet_units(sheet, units, path.name)
        points = [
            point._replace(tws=point.tws * UNIT_KN[wind], speed=point.speed * UNIT_KN[boat])
            for point in sheet.points
        ]
        polar, warnings = tabulate(points, has_targets=sheet.has_targets)
    except BadPolarError as error:
        raise UserError(f"{path}: {error}") from error
    if {wind, boat} != {"kn"} and not (units or sheet.units):
        warnings.insert(0, f"read the wind in {wind} and the boat's speed in {boat}")
    return polar, [f"{path.name}: {warning}" for warning in sheet.warnings + warnings]


def polar_json(polar: Polar) -> Payload:
    return {
        "tws_kn": polar.tws_kn.tolist(),
        "twa_deg": polar.twa_deg.tolist(),
        "speed_kn": polar.table_kn.round(3).tolist(),
    }


def _line(values: Iterable[float], separator: str) -> str:
    return separator.join(f"{round(value, 3):g}" for value in values) + "\n"


def _grid(polar: Polar, separator: str) -> str:
    rows = zip(polar.twa_deg, polar.table_kn, strict=True)
    body = "".join(_line([twa_deg, *speeds], separator) for twa_deg, speeds in rows)
    return f"TWA\\TWS{separator}{_line(polar.tws_kn, separator)}{body}"


def _expedition(polar: Polar) -> str:
    lines = ["!Expedition polar\n"]
    for tws_kn, speeds in zip(polar.tws_kn, polar.table_kn.T, strict=True):
        pairs = zip(polar.twa_deg, speeds, strict=True)
        lines.append(_line([tws_kn, *(value for pair in pairs for value in pair)], "\t"))
    return "".join(lines)


WRITERS: dict[str, Callable[[Polar], str]] = {
    "pol": lambda polar: _grid(polar, "\t"),
    "csv": lambda polar: _grid(polar, ";"),
    "expedition": _expedition,
    "json": lambda polar: json.dumps(polar_json(polar)) + "\n",
}
_BY_SUFFIX = {".pol": "pol", ".csv": "csv", ".txt": "expedition", ".json": "json"}


def dialect_for(path: Path, asked: str | None = None) -> str:
    """The key in WRITERS that was asked for, else the one for the file's name. Raises UserError."""
    dialect = asked.lower() if asked else _BY_SUFFIX.get(path.suffix.lower())
    if dialect not in WRITERS:
        raise UserError(
            f"{path}: which format? End the name in .pol, .csv, .txt (Expedition) or .json, "
            f"or give --format {'|'.join(WRITERS)}."
        )
    return dialect


def write_polar(polar: Polar, path: Path, dialect: str | None = None) -> None:
    """Raises UserError."""
    write_whole(path, WRITERS[dialect_for(path, dialect)](polar).encode())
