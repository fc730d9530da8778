"""Jobs on what a phone sends: each file is read here first, where it can harm nothing."""

from __future__ import annotations

from collections.abc import Callable
from datetime import UTC, datetime
from math import isnan
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from advisor.errors import UserError
from advisor.service.worker import Progress

if TYPE_CHECKING:
    from advisor.polar import Polar
    from advisor.service.setup.uploads import Here, Preview
    from advisor.wind.fields.gridded import Kind

SHOWN_WINDS_KN = (6.0, 12.0, 20.0)
SHOWN_NAMES = 6
MAX_WARNINGS = 10
MOST_VALUES = 1_000_000  # 8 MB of the service's memory, for each of wind and current
NEEDS_FIX = (
    "it is too large to hold whole. Send it again once the GPS has a fix, to have it cropped."
)


def check(
    progress: Progress, name: str, path: str, label: str, units: str | None, here: Here
) -> Preview:
    """What is in an upload. Its messages call it by the name that it had on the phone."""
    readers: dict[str, Callable[[Path], Preview]] = {
        "polar": lambda file: _polar(file, units),
        "marks": _marks,
        "wind": lambda file: _forecast(file, "wind", here),
        "current": lambda file: _forecast(file, "current", here),
        "tide": _tide,
        "shallows": _shallows,
    }
    file = Path(path)

    def relabelled(text: str) -> str:
        return text.replace(path, label).replace(f"{file.name}:", f"{label}:")

    try:
        preview = readers[name](file)
    except UserError as error:
        raise UserError(relabelled(str(error))) from error
    preview["warnings"] = [relabelled(text) for text in preview["warnings"][:MAX_WARNINGS]]
    return preview


def predict(progress: Progress, boat: object, path: str) -> Preview:
    """Writes the polar for the tables of a BOAT.toml."""
    from advisor.planning.physics.boat import build_boat
    from advisor.planning.physics.correction import best_polar
    from advisor.planning.physics.spec import BoatSpec
    from advisor.planning.physics.vpp import predict as predict_curves
    from advisor.polar.files import write_polar
    from advisor.service.setup.settings import first_fault

    try:
        spec = BoatSpec.model_validate(boat)
    except ValidationError as error:
        raise UserError(first_fault(error)) from error
    built = build_boat(spec, "this boat")
    found = best_polar(built, predict_curves(built))
    write_polar(found.polar, Path(path), "pol")
    doubt = f"it is likely to be {found.error_pct:.0f} % out, until the boat's own is learnt"
    return {**_polar_preview(found.polar, [doubt, *found.unlike]), "error_pct": found.error_pct}


def stage(
    progress: Progress, path: str, out: str, state_dir: str, base: dict[str, Any], first_run: int
) -> str:
    from advisor.config import Config
    from advisor.service.logbook import restore

    config = Config.model_validate(base)
    return restore.stage(Path(path), Path(out), Path(state_dir), config, first_run)


def _polar(path: Path, units: str | None) -> Preview:
    from advisor.polar.files import read_polar

    return _polar_preview(*read_polar(path, units))


def _polar_preview(polar: Polar, warnings: list[str]) -> Preview:
    from advisor.polar.performance import curve_payload

    tws_kn = SHOWN_WINDS_KN[1]
    beat, run = polar.beat(tws_kn), polar.run(tws_kn)
    summary = (
        f"in {tws_kn:g} kn of wind: upwind {beat.speed_kn:.1f} kn at {beat.twa_deg:.0f}°, "
        f"downwind {run.speed_kn:.1f} kn at {run.twa_deg:.0f}°"
    )
    curves = [curve_payload(polar, wind_kn) for wind_kn in SHOWN_WINDS_KN]
    return {"summary": summary, "warnings": warnings, "curves": curves}


def _marks(path: Path) -> Preview:
    from advisor.course.mark_files import read_marks

    marks, warnings = read_marks(path)
    names = ", ".join(mark.name for mark in marks[:SHOWN_NAMES])
    more = " and more" if len(marks) > SHOWN_NAMES else ""
    return {"summary": f"{_count(len(marks), 'mark')}: {names}{more}", "warnings": list(warnings)}


def _forecast(path: Path, kind: Kind, here: Here) -> Preview:
    """Puts the decoded and cropped charts in the file's place."""
    from advisor.common.geo import Position
    from advisor.wind.fields import read_aboard
    from advisor.wind.fields.cropping import within
    from advisor.wind.fields.decoded import write_decoded
    from advisor.wind.fields.files import NEEDS_AREA
    from advisor.wind.fields.gridded import Gridded

    near = Position(*here["position"]) if here["position"] else None
    cure = NEEDS_FIX if near is None else "it is too large. Ask for fewer days or a coarser grid."
    try:
        # An exponent of 0 leaves each chart's height alone, for the service to correct.
        field = read_aboard(path, kind, near, shear_exponent=0.0)
    except UserError as error:
        raise UserError(str(error).replace(NEEDS_AREA, cure)) from error
    outside = near is not None and isnan(field.charts[0].grid.locate_one(near.lat, near.lon)[0])
    if outside:  # cropping would leave only a strip along its edge
        near, cure = None, "it is too large to hold whole, and the boat is outside its area."
    field = Gridded(path.name, within(field.charts, MOST_VALUES, near, f"{path}: {cure}"))
    write_decoded(field.charts, kind, path)
    start, end = (datetime.fromtimestamp(s, UTC) for s in (field.start_s, field.end_s))
    warnings = ["the boat is outside its area, so it is not used here"] if outside else []
    if here["time_s"] is not None and field.start_s < field.end_s < here["time_s"]:
        warnings.append("it has ended, so it is not used")
    summary = f"{kind} from {start:%d %b %Y %H:%M} to {end:%d %b %H:%M} UTC, for {field.area}"
    return {"summary": summary, "warnings": warnings}


def _tide(path: Path) -> Preview:
    from advisor.inshore.tide_table import read_tide_table

    table = read_tide_table(path)
    places = _count(len(table.positions), "place")
    summary = (
        f"streams at {places}, from {table.hours[0]:+g} to {table.hours[-1]:+g} h of high water"
    )
    return {"summary": summary, "warnings": []}


def _shallows(path: Path) -> Preview:
    from advisor.inshore.outlines import read_outlines

    return {"summary": _count(len(read_outlines(path)), "outline"), "warnings": []}


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
