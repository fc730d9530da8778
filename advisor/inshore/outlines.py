"""Outlines of land and shallows, and reading the user's own from GeoJSON or GPX."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from advisor.common.geo import Position
from advisor.common.textfile import read_text
from advisor.common.units import Array
from advisor.errors import UserError

MAX_FILE_BYTES = 5_000_000  # what the daemon has the memory to parse
CLOSED_M = 30.0  # a GPX route or track that ends this near its start is an area
MAX_NAME = 24


class Outline(NamedTuple):
    """A ring of (longitude, latitude) rows. A line runs out and back, and a point is one row."""

    points: Array
    fill: int  # 1 if what it encloses is barred, -1 for a hole in that, 0 for a line or a point
    name: str = ""


class Outlines:
    """Many outlines, found by their bounding boxes."""

    def __init__(self, outlines: Sequence[Outline]) -> None:
        self._outlines = outlines
        self._least = np.array([each.points.min(axis=0) for each in outlines]).reshape(-1, 2)
        self._most = np.array([each.points.max(axis=0) for each in outlines]).reshape(-1, 2)

    def near(self, least: Array, most: Array) -> Iterator[Outline]:
        """Those that may touch a box, moved by whole turns of longitude to lie in it."""
        for turn in (-720.0, -360.0, 0.0, 360.0):
            if least[0] - 360 < turn < most[0] + 360:
                shift = np.array([turn, 0.0])
                touch = ((self._most >= least - shift) & (self._least <= most - shift)).all(axis=1)
                for outline in map(self._outline, np.flatnonzero(touch).tolist()):
                    yield outline._replace(points=outline.points + shift)

    def _outline(self, number: int) -> Outline:
        return self._outlines[number]


def clipped(points: Array, least: Array, most: Array) -> Array:
    """The part of a ring that lies in a box, by Sutherland and Hodgman's method."""
    for axis, limit, sign in (
        (0, least[0], 1),
        (0, most[0], -1),
        (1, least[1], 1),
        (1, most[1], -1),
    ):
        inside = sign * (points[:, axis] - limit) >= 0
        if inside.all():
            continue
        crosses = np.flatnonzero(inside != np.roll(inside, -1))
        one, other = points[crosses], points[(crosses + 1) % len(points)]
        share = (limit - one[:, axis]) / (other[:, axis] - one[:, axis])
        order = np.argsort(np.append(np.flatnonzero(inside), crosses + 0.5))
        points = np.vstack([points[inside], one + share[:, None] * (other - one)])[order]
    return points


def read_outlines(path: Path, max_bytes: int = MAX_FILE_BYTES) -> list[Outline]:
    """Each area, followed by its holes, and each line and point. Raises UserError."""
    text = read_text(path, "GeoJSON or GPX file", max_bytes).strip()
    try:
        found = list(_from_gpx(text) if text.startswith("<") else _from_geojson(json.loads(text)))
    except json.JSONDecodeError as error:
        raise UserError(
            f"{path}: line {error.lineno}: {error.msg}. Save it as GeoJSON or GPX."
        ) from error
    except (
        ParseError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RecursionError,
    ) as error:
        raise UserError(
            f"{path}: a shape is not valid GeoJSON or GPX ({str(error)[:80]}). Export it again."
        ) from error
    if not found:
        raise UserError(f"{path}: it holds no shapes. Draw the land as polygons.")
    if not all((np.abs(outline.points) <= (360, 90.001)).all() for outline in found):
        raise UserError(f"{path}: its positions are not longitude, latitude. Export it in WGS84.")
    return found


def _outline(rows: Any, fill: int, name: object) -> Iterator[Outline]:
    if len(rows):
        points = np.array([(row[0], row[1]) for row in rows], float)
        if any(isinstance(row, str) for row in rows):
            raise ValueError("a position is text")
        fill = fill if len(points) >= 3 else 0
        words = " ".join(
            "".join(filter(str.isprintable, normalize("NFC", str(name or "")))).split()
        )[:MAX_NAME]
        yield Outline(points if fill else np.vstack([points, points[-2:0:-1]]), fill, words)


def _from_geojson(node: Any, name: object = None) -> Iterator[Outline]:
    if node is None:  # a feature may have no place
        return
    kind = node["type"]
    if kind in ("FeatureCollection", "GeometryCollection"):
        for child in node["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _from_geojson(child, name)
    elif kind == "Feature":
        yield from _from_geojson(node["geometry"], (node.get("properties") or {}).get("name"))
    elif kind.startswith("Multi"):
        for part in node["coordinates"]:
            yield from _from_geojson({"type": kind[len("Multi") :], "coordinates": part}, name)
    elif kind == "Polygon":
        for number, ring in enumerate(node["coordinates"]):
            yield from _outline(ring, -1 if number else 1, name)
    elif kind in ("LineString", "LinearRing"):
        yield from _outline(node["coordinates"], 0, name)
    elif kind == "Point":
        yield from _outline([node["coordinates"]] if node["coordinates"] else [], 0, name)
    else:
        raise ValueError(f"there is no type {kind!r}")


def _from_gpx(text: str) -> Iterator[Outline]:
    if "<!ENTITY" in text:
        raise ValueError("it defines XML entities")
    root = fromstring(re.sub(r"\A<\?xml.*?\?>", "", text))
    for point in root.iterfind("{*}wpt"):
        yield from _outline([_lon_lat(point)], 0, point.findtext("{*}name"))
    for parent in (*root.iterfind("{*}rte"), *root.iterfind("{*}trk")):
        for part in parent.findall("{*}trkseg") or [parent]:
            rows = [_lon_lat(point) for point in part if point.tag.endswith(("rtept", "trkpt"))]
            ends = [Position(lat, lon) for lon, lat in rows[:1] + rows[-1:]]
            closed = len(rows) > 3 and ends[0].bearing_range(ends[1])[1] < CLOSED_M
            yield from _outline(rows, int(closed), parent.findtext("{*}name"))


def _lon_lat(point: Element) -> tuple[float, float]:
    return float(point.attrib["lon"]), float(point.attrib["lat"])
