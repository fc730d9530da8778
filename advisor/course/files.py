"""Courses from files: GPX waypoints and routes, and a race committee's course XML."""

from __future__ import annotations

import re
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring

from pydantic import ValidationError

from advisor.common.geo import Position
from advisor.common.textfile import read_text
from advisor.config.course import CourseConfig, MarkConfig
from advisor.errors import UserError

MAX_FILE_BYTES = 10_000_000
SAME_MARK_M = 5.0

Keys = dict[str, Any]


def with_file(config: CourseConfig) -> CourseConfig:
    """The same course with what its file says filled in. The config's own keys win."""
    path = config.file
    if path is None:
        return config
    root = _parse(path)
    if root.tag == "gpx":
        found = _from_gpx(path, root, config)
    elif root.find("Course/CompoundMark") is not None:
        found = _from_race(path, root)
    else:
        raise UserError(f"{path}: this is XML, but no GPX or course file. Export it as GPX.")
    own = config.model_dump(exclude_defaults=True, exclude={"file", "route"})
    if root.tag == "gpx" and "marks" in found:
        own.pop("marks", None)
    try:
        return CourseConfig.model_validate(found | own)
    except ValidationError as error:
        fault = error.errors()[0]
        place = " ".join(str(p + 1) if isinstance(p, int) else p for p in fault["loc"])
        raise UserError(f"{path}: {place}: {fault['msg'].lower()}. Mend the file.") from None


def _parse(path: Path) -> Element:
    text = read_text(path, "course file", MAX_FILE_BYTES).strip()
    if "<!ENTITY" in text:
        raise UserError(f"{path}: it defines XML entities, which are not read. Export it again.")
    try:
        root = fromstring(re.sub(r"\A<\?xml.*?\?>", "", text))
    except ParseError as error:
        raise UserError(f"{path}: this is not whole XML ({error}). Export it as GPX.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _name(element: Element) -> str:
    return " ".join(element.findtext("name", "").split())[:80]


def _place(path: Path, element: Element, lat: str = "lat", lon: str = "lon") -> Keys:
    try:
        return {"lat": float(element.attrib[lat]), "lon": float(element.attrib[lon])}
    except (KeyError, ValueError):
        name = _name(element) or element.get("Name", element.tag)
        raise UserError(f"{path}: {name!r} has no {lat} and {lon} in decimal degrees.") from None


def _from_gpx(path: Path, root: Element, config: CourseConfig) -> Keys:
    if config.template is not None:
        return {}
    if config.marks:
        points = root.findall("wpt") or root.findall("rte/rtept")
        return {"marks": [_looked_up(path, mark, points) for mark in config.marks]}
    first, *rest = _chosen_route(path, root, config.route)
    marks = []
    for number, point in enumerate(rest, 1):
        info = point.find("extensions/raceinfo")
        side = None if info is None else info.get("leave_to")
        side = side if side in ("port", "starboard") else None
        marks.append({"name": _name(point) or f"mark {number}", "side": side} | _place(path, point))
    return {"origin": _place(path, first), "marks": marks}


def _chosen_route(path: Path, root: Element, wanted: str | None) -> list[Element]:
    routes = root.findall("rte")
    if not routes:
        raise UserError(f"{path}: it has no route. Name its waypoints in [[course.marks]].")
    chosen = [r for r in routes if wanted is None or _same(_name(r), wanted)]
    if len(chosen) != 1:
        names = ", ".join(repr(_name(route)) for route in routes[:12])
        raise UserError(f"{path}: set course.route to exactly one of its routes: {names}.")
    points = chosen[0].findall("rtept")
    if len(points) < 2:
        raise UserError(f"{path}: the route needs a start and at least one mark.")
    return points


def _same(name: str, wanted: str) -> bool:
    return name.casefold() == " ".join(wanted.split()).casefold()


def _looked_up(path: Path, mark: MarkConfig, points: list[Element]) -> Keys:
    keys = mark.model_dump()
    if mark.lat is not None or mark.bearing_deg is not None:
        return keys
    places = [_place(path, point) for point in points if _same(_name(point), mark.name)]
    if not places:
        close = get_close_matches(mark.name, [_name(point) for point in points], n=3)
        cure = f"Did you mean {' or '.join(map(repr, close))}?" if close else "Check its name."
        raise UserError(f"{path}: it has no waypoint {mark.name!r}. {cure}")
    first = Position(**places[0])
    if any(first.bearing_range(Position(**place))[1] > SAME_MARK_M for place in places):
        raise UserError(f"{path}: several waypoints are called {mark.name!r}. Give lat and lon.")
    return keys | places[0]


def _from_race(path: Path, root: Element) -> Keys:
    """The format of the America's Cup and SailGP: marks, singly or in pairs, and their order."""
    compounds = {c.get("CompoundMarkID"): c for c in root.findall("Course/CompoundMark")}
    marks = []
    for corner in root.findall("CompoundMarkSequence/Corner"):
        compound = compounds.get(corner.get("CompoundMarkID"))
        if compound is None or len(compound) == 0:
            raise UserError(f"{path}: corner {corner.get('SeqID')} names no mark of the course.")
        one, *other = (_place(path, mark, "TargetLat", "TargetLng") for mark in compound)
        side = {"P": "port", "S": "starboard"}.get(corner.get("Rounding", "")[:1].upper())
        rounding = {"gate": other[0]} if other else {"side": side}
        marks.append({"name": compound.get("Name", "mark")[:80], **one, **rounding})
    found: Keys = {}
    for key, end in (("start", 0), ("finish", -1)):
        if marks and "gate" in marks[end]:
            line = marks.pop(end)
            found[key] = {"boat": {"lat": line["lat"], "lon": line["lon"]}, "pin": line["gate"]}
    for limit in root.findall("CourseLimit"):
        points = [tuple(_place(path, point, "Lat", "Lon").values()) for point in limit]
        if limit.get("name") == "Boundary":
            found["boundary"] = points
        elif limit.get("avoid") == "1":
            found.setdefault("exclusions", []).append({"name": limit.get("name"), "points": points})
    return found | {"marks": marks}
