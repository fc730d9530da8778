"""The JSON dialects (ORC, Signal K, its polar recorder, our own) and MaxSea's XML."""

from __future__ import annotations

import json
from math import degrees, isfinite, nan
from typing import Any
from xml.etree import ElementTree

from advisor.common.cells import is_number, number
from advisor.polar.dialects.points import BadPolarError, Point, Sheet


def read_json(text: str) -> Sheet:
    try:
        document = json.loads(text, object_pairs_hook=_object, parse_int=float)
    except json.JSONDecodeError as error:
        raise BadPolarError(
            f"line {error.lineno}: broken JSON ({error.msg}). Export the polar again."
        ) from error
    except RecursionError as error:
        raise BadPolarError("the JSON is nested too deeply for a polar. Check the file.") from error
    if "speed_kn" in document:
        return _read_own(document)
    if "vpp" in document or "speeds" in document:
        return _read_orc(document.get("vpp", document))
    if document and all(map(is_number, document)):
        return _read_recorder(document)
    return _read_signalk(document.get("performance", document))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Keys in lower case, and none twice."""
    members: dict[str, Any] = {}
    for key, value in pairs:
        first = members.setdefault(key.strip().lower(), value)
        if first is not value and first != value:
            raise BadPolarError(f"the key {key[:20]!r} stands twice. Keep one.")
    return members


def _member(node: Any, key: str) -> Any:
    if not isinstance(node, dict) or key.lower() not in node:
        raise BadPolarError(f"{key!r} is missing. Export the polar again.")
    return node[key.lower()]


def _list(node: Any, place: str, length: int | None = None) -> list[Any]:
    if not isinstance(node, list) or length not in (None, len(node)):
        size = "" if length is None else f" of {length}"
        raise BadPolarError(f"{place} must be a list{size}. Correct it.")
    return node


def _number(value: Any, place: str) -> float:
    if value is None or value == "":
        return nan
    read = number(value) if isinstance(value, str) and is_number(value) else value
    if not isinstance(read, float) or not isfinite(read):
        raise BadPolarError(f"{place}: {str(value)[:20]!r} is not a number. Correct it.")
    return read


def _numbers(node: Any, key: str, length: int | None = None) -> list[float]:
    return [_number(value, repr(key)) for value in _list(_member(node, key), repr(key), length)]


def _read_own(document: dict[str, Any]) -> Sheet:
    winds, angles = _numbers(document, "tws_kn"), _numbers(document, "twa_deg")
    points = []
    for twa_deg, row in zip(
        angles, _list(document["speed_kn"], "'speed_kn'", len(angles)), strict=True
    ):
        place = f"the row for {twa_deg:g}°"
        speeds = zip(winds, _list(row, place, len(winds)), strict=True)
        points += [Point(tws, twa_deg, _number(speed, place), place) for tws, speed in speeds]
    return Sheet(points, units="kn")


def _read_orc(vpp: Any) -> Sheet:
    winds, sheet = _numbers(vpp, "speeds"), Sheet([], units="kn")
    for twa_deg in _numbers(vpp, "angles"):
        key = f"{twa_deg:g}"
        speeds = zip(winds, _numbers(vpp, key, len(winds)), strict=True)
        sheet.points += [Point(tws, twa_deg, speed, repr(key)) for tws, speed in speeds]
    for leg in ("beat", "run"):
        if f"{leg}_angle" in vpp:
            angles, vmgs = (_numbers(vpp, f"{leg}_{part}", len(winds)) for part in ("angle", "vmg"))
            for tws, twa_deg, vmg in zip(winds, angles, vmgs, strict=True):
                sheet.add_target(tws, twa_deg, vmg, f"'{leg}_vmg'")
    return sheet


def _read_recorder(document: dict[str, Any]) -> Sheet:
    """{angle: {wind: speed}}, or the other way round."""
    points = []
    for outer, row in document.items():
        place = repr(outer)
        if not isinstance(row, dict):
            raise BadPolarError(f"{place} must hold a boat speed for each wind speed. Correct it.")
        for inner, cell in row.items():
            speed = _member(cell, "boatSpeed") if isinstance(cell, dict) else cell
            tws, twa_deg, speed = (_number(value, place) for value in (inner, outer, speed))
            points.append(Point(tws, twa_deg, speed, place))
    if points and max(p.tws for p in points) >= 90 > max(p.twa_deg for p in points):
        points = [Point(p.twa_deg, p.tws, p.speed, p.place) for p in points]
    return Sheet(points)


def _read_signalk(performance: Any) -> Sheet:
    points = []
    for wind in _list(_member(_active_polar(performance), "windData"), "'windData'"):
        tws = _number(_member(wind, "trueWindSpeed"), "'trueWindSpeed'")
        place = f"'windData' for {tws:g} m/s"
        for key in ("angledata", "optimalbeats", "optimalgybes"):
            for entry in _list(wind.get(key) or [], place):
                angle, speed = _list(_list(entry, place)[:2], f"each point in {place}", 2)
                twa_deg = round(degrees(_number(angle, place)), 2)
                points.append(Point(tws, twa_deg, _number(speed, place), place))
    return Sheet(points, units="m/s")


def _active_polar(performance: Any) -> Any:
    if not isinstance(performance, dict) or not (
        performance.keys() & {"winddata", "activepolardata", "polars"}
    ):
        raise BadPolarError("this JSON is no ORC or Signal K polar. Check it is the right file.")
    polars = performance.get("polars")
    if "activepolardata" in performance or not isinstance(polars, dict):
        return performance.get("activepolardata", performance)
    if len(polars) == 1:
        return next(iter(polars.values()))
    active = str(performance.get("activepolar")).lower()
    if active not in polars:
        raise BadPolarError(f"it holds {len(polars)} polars. Name one of them in 'activePolar'.")
    return polars[active]


def read_xml(text: str) -> Sheet:
    if "<!ENTITY" in text:  # entities can swell without limit, and no polar has any
        raise BadPolarError("the XML defines entities. Take out its DOCTYPE.")
    try:
        root = ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise BadPolarError(f"broken XML ({error}). Export the polar again.") from error
    points = []
    for count, curve in enumerate(_elements(root, "PolarCurve"), 1):
        place = f"PolarCurve {count}"
        tws = _value(curve, "PolarCurveIndex", place)
        for item in _elements(curve, "PolarItem"):
            twa_deg, speed = _value(item, "Angle", place), _value(item, "Value", place)
            points.append(Point(tws, twa_deg, speed, place))
    if not points:
        raise BadPolarError("this XML has no MaxSea PolarCurve. Check it is the right file.")
    return Sheet(points)


def _elements(parent: ElementTree.Element, name: str) -> list[ElementTree.Element]:
    return [child for child in parent.iter() if child.tag.split("}")[-1].lower() == name.lower()]


def _value(parent: ElementTree.Element, name: str, place: str) -> float:
    for element in _elements(parent, name):
        attributes = {key.lower(): value for key, value in element.attrib.items()}
        return _number(attributes.get("value", element.text), f"{place}, {name}")
    raise BadPolarError(f"{place}: {name} is missing. Export the polar again.")
