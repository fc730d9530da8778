"""Lists of marks from GPX, KML and CSV files, as clubs publish them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring

from advisor.common.as_typed import parse_degrees, parse_position
from advisor.common.cells import SEPARATORS, is_number, number, split_lines
from advisor.common.geo import Position
from advisor.common.textfile import read_text
from advisor.common.units import wrap180
from advisor.errors import UserError

MAX_FILE_BYTES = 10_000_000
MAX_LIBRARY = 5000
MAX_TEXT_CHARS = 80
HEADER_WITHIN = 20  # rows: a title or notes may stand above the header

# For each column, the words that may head it, the likeliest first.
_HEADINGS = {
    "lat": ("latitude", "lat"),
    "lon": ("longitude", "lon", "long", "lng"),
    "position": ("position", "coordinates", "location"),
    "name": ("code", "id", "mark", "name", "waypoint", "buoy", "letter", "no", "number"),
    "description": ("name", "description", "desc", "comment", "notes", "remarks"),
}


@dataclass(frozen=True, slots=True)
class ListedMark:
    name: str
    position: Position
    description: str = ""


# Where it stands in the file, its name, its description, and how to get its position.
Entry = tuple[str, str, str, Callable[[], Position]]


def read_marks(path: Path) -> tuple[list[ListedMark], list[str]]:
    """The file's marks, and a warning for each that was left out. Raises UserError."""
    text = read_text(path, "file of marks", MAX_FILE_BYTES)
    if text.startswith("PK\x03"):
        raise UserError(f"{path}: this is a KMZ or a workbook. Save it as KML or CSV.")
    entries = _xml_entries(parse_xml(path, text)) if is_xml(text) else _table_entries(text)
    marks, warnings = [], []
    for place, name, description, position in entries:
        try:
            if not tidy(name):
                raise ValueError("it has no name")
            marks.append(ListedMark(tidy(name), position(), tidy(description)))
        except ValueError as error:
            warnings.append(f"{path.name}, {place}: left out, since {error}")
    if not marks:
        cause = warnings[0] if warnings else f"{path}: it lists no marks"
        raise UserError(f"{cause}. Give GPX, KML, or CSV with name, latitude and longitude.")
    if len(marks) > MAX_LIBRARY:
        raise UserError(f"{path}: it has over {MAX_LIBRARY} marks. Export only your own waters.")
    return marks, warnings


def tidy(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))[:MAX_TEXT_CHARS]


def is_xml(text: str) -> bool:
    return text.lstrip().startswith("<")


def parse_xml(path: Path, text: str) -> Element:
    """The root element, with namespaces taken off the tags."""
    if "<!ENTITY" in text:
        raise UserError(f"{path}: it defines XML entities, which are not read. Export it again.")
    try:
        root = fromstring(re.sub(r"\A<\?xml.*?\?>", "", text.strip()))
    except ParseError as error:
        raise UserError(f"{path}: this is not whole XML ({error}). Export it as GPX.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _xml_entries(root: Element) -> Iterator[Entry]:
    for count, point in enumerate((*root.iter("wpt"), *root.iter("rtept")), 1):
        name, about = point.findtext("name", ""), point.findtext("desc") or point.findtext("cmt")
        if name or point.tag == "wpt":
            position = partial(_position, point.get("lat", ""), point.get("lon", ""))
            yield f"waypoint {tidy(name) or count}", name, about or "", position
    for count, placemark in enumerate(root.iter("Placemark"), 1):
        if (coordinates := placemark.findtext(".//Point/coordinates")) is not None:
            name, (lon, lat, *_) = placemark.findtext("name", ""), f"{coordinates},".split(",")
            about = re.sub(r"<[^<>]*>", " ", placemark.findtext("description", ""))
            yield f"placemark {tidy(name) or count}", name, about, partial(_position, lat, lon)


def _position(lat: str, lon: str) -> Position:
    lon_deg = _degrees(lon, "EW")
    return Position(_degrees(lat, "NS"), lon_deg if abs(lon_deg) <= 180 else wrap180(lon_deg))


def _degrees(cell: str, sides: str) -> float:
    """A coordinate as sailors spell it, or as a spreadsheet does: `5.077E+01`, `(1.305)`."""
    return parse_degrees(f"{number(cell):.9f}" if is_number(cell) else cell, sides)


def _table_entries(text: str) -> list[Entry]:
    """By whichever separator gives the most marks."""
    lines = text.split("\n")
    readings = [list(_rows(lines, separator)) for separator in SEPARATORS if separator]
    return max(readings, key=lambda entries: (sum(map(_has_place, entries)), len(entries)))


def _has_place(entry: Entry) -> bool:
    try:
        entry[3]()
    except ValueError:
        return False
    return True


def _rows(lines: list[str], separator: str) -> Iterator[Entry]:
    rows = [
        (at, [cell.strip() for cell in cells])
        for at, cells in split_lines(lines, separator)
        if "".join(cells).strip() and len(cells) > 1
    ]
    for skipped, (_, header) in enumerate(rows[:HEADER_WITHIN], 1):
        columns = _columns(header)
        if "name" in columns and ("position" in columns or {"lat", "lon"} <= columns.keys()):
            body = (row for row in rows[skipped:] if row[1] != header)
            yield from (_headed_row(at, cells, header, columns) for at, cells in body)
            return
    for at, (name, *rest) in rows:
        if not name.startswith("#"):
            yield _bare_row(at, name, rest)


def _columns(header: list[str]) -> dict[str, int]:
    words = [re.findall(r"[a-z]+", cell.casefold()) for cell in header]
    columns: dict[str, int] = {}
    for column, headings in _HEADINGS.items():
        free = [i for i in range(len(header)) if i not in columns.values()]
        found = [i for heading in headings for i in free if words[i] == [heading]]
        found += [i for heading in headings for i in free if heading in words[i]]
        if found:
            columns[column] = found[0]
    return columns


def _headed_row(at: int, cells: list[str], header: list[str], columns: dict[str, int]) -> Entry:
    row = {column: cells[i] if i < len(cells) else "" for column, i in columns.items()}
    position: Callable[[], Position] = partial(parse_position, row.get("position", ""))
    if {"lat", "lon"} <= columns.keys():
        lat, lon = (_with_side(row[axis], header[columns[axis]]) for axis in ("lat", "lon"))
        position = partial(_position, lat, lon)
    return f"line {at}", row["name"], row.get("description", ""), position


def _with_side(cell: str, heading: str) -> str:
    """Sailing instructions often give the hemisphere once, as in `Longitude (W)`."""
    sides = re.findall(r"\b(N|S|E|W|NORTH|SOUTH|EAST|WEST)\b", heading.upper())
    bare = not re.search(r"[NSEW]|^[-−]", cell.upper())
    return f"{cell} {sides[0][0]}" if len(sides) == 1 and bare else cell


def _bare_row(at: int, name: str, cells: list[str]) -> Entry:
    """With no header the name is first, and latitude comes before longitude."""
    for i, cell in enumerate(cells):
        for width in (2, 1):
            position = partial(parse_position, ";".join(cells[i : i + width]))
            entry = f"line {at}", name, " ".join(cells[:i] + cells[i + width :]), position
            if cell and _has_place(entry):
                return entry
    return f"line {at}", name, "", partial(parse_position, "")
