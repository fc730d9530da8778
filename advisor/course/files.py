"""Courses from files: GPX waypoints and routes, and a race committee's course XML."""

from __future__ import annotations

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from pydantic import ValidationError

from advisor.common.faults import fault_words
from advisor.common.textfile import read_text
from advisor.config.course import CourseConfig
from advisor.course.library import Library
from advisor.course.mark_files import MAX_FILE_BYTES, is_xml, parse_xml, read_marks, tidy
from advisor.errors import UserError

Keys = dict[str, Any]


def with_file(config: CourseConfig) -> CourseConfig:
    """The same course with what its file says filled in. The config's own keys win."""
    path, named_only = config.file, config.model_copy(update={"file": None, "route": None})
    if path is None:
        return config if config.library is None else _looked_up(config.library, config)
    text = read_text(path, "course file", MAX_FILE_BYTES)
    root = parse_xml(path, text) if is_xml(text) else Element("table")
    has_route = root.find("rte") is not None or config.route is not None
    if root.tag == "gpx" and has_route and not (config.marks or config.template):
        found = _from_gpx(path, root, config)
    elif root.find("Course/CompoundMark") is not None:
        found = _from_race(path, root)
    else:
        read_marks(path)  # it holds no course, so it must at least hold marks
        return _looked_up(path, named_only)
    own = config.model_dump(exclude_defaults=True, exclude={"file", "route"})
    try:
        return CourseConfig.model_validate(found | own)
    except ValidationError as error:
        fault = error.errors()[0]
        place = " ".join(str(p + 1) if isinstance(p, int) else p for p in fault["loc"])
        raise UserError(f"{path}: {place}: {fault_words(fault)}. Mend the file.") from None


def _name(element: Element) -> str:
    return tidy(element.findtext("name", ""))


def _place(path: Path, element: Element, lat: str = "lat", lon: str = "lon") -> Keys:
    try:
        return {"lat": float(element.attrib[lat]), "lon": float(element.attrib[lon])}
    except (KeyError, ValueError):
        name = _name(element) or element.get("Name", element.tag)
        raise UserError(f"{path}: {name!r} has no {lat} and {lon} in decimal degrees.") from None


def _from_gpx(path: Path, root: Element, config: CourseConfig) -> Keys:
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


def _looked_up(path: Path, config: CourseConfig) -> CourseConfig:
    """The same course, with a place for each mark that has only a name."""
    if all(mark.is_placed for mark in config.marks):
        return config
    library, marks = Library(read_marks(path)[0]), []
    for mark in config.marks:
        try:
            at = None if mark.is_placed else library.find(mark.name).position
        except UserError as error:
            raise UserError(f"{path}: {error}") from None
        marks.append(mark.model_copy(update={"lat": at.lat, "lon": at.lon}) if at else mark)
    return config.model_copy(update={"marks": tuple(marks)})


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
