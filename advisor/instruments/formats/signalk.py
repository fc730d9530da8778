"""Turns Signal K deltas into readings: our own boat's, and not those that we sent ourselves."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator
from math import degrees
from typing import Any

from advisor.common.units import KNOT_MS
from advisor.instruments import readings as r
from advisor.instruments.formats.decoded import Decoded, Heard, Refusal, Unused
from advisor.instruments.formats.single_values import Latest, json_number, json_utc

OWN_LABEL, OWN_TALKER = "sailing-advisor", ".SA"  # of our deltas, and of our sentences
MAX_SERVERS, MAX_DEVICES = 4, 64
MAX_NAME_CHARS = 60

# AIS carries none of these, so without a hello they tell which vessel is ours.
OWN_BOAT_PATHS = (
    "environment.wind.angle",
    "environment.wind.speedApparent",
    "environment.depth.",
    "navigation.speedThroughWater",
)
# Shore stations send wind from north by AIS, so that tells only if nothing suggests AIS.
_BY_AIS = re.compile(r"mmsi:(00|99)|\.(AI|AB|AN|BS)\b|\b(VDM|ais|1297\d\d)\b", re.IGNORECASE)
_NUMBERS = {
    "environment.wind.angleApparent": "awa",
    "environment.wind.speedApparent": "aws",
    "environment.wind.angleTrueWater": "twa",
    "environment.wind.speedTrue": "tws",
    "environment.wind.speedOverGround": "ground wind",
    "environment.wind.directionTrue": "twd",
    "environment.wind.directionMagnetic": "twd magnetic",
    "environment.wind.directionGround": "ground twd",
    "environment.current.setTrue": "set",
    "environment.current.setMagnetic": "set magnetic",
    "environment.current.drift": "drift",
    "navigation.leewayAngle": "leeway",
    "performance.leeway": "leeway",
    "navigation.speedThroughWater": "stw",
    "navigation.headingTrue": "heading",
    "navigation.headingMagnetic": "heading magnetic",
    "navigation.magneticVariation": "variation",
    "navigation.speedOverGround": "sog",
    "navigation.courseOverGroundTrue": "cog",
    "navigation.courseOverGroundMagnetic": "cog magnetic",
    "navigation.attitude.roll": "heel",
    "navigation.position.latitude": "lat",
    "navigation.position.longitude": "lon",
}
_SPEEDS = frozenset({"aws", "tws", "ground wind", "stw", "sog", "drift"})
_OBJECTS = {
    "environment.current": ("setTrue", "setMagnetic", "drift"),
    "navigation.attitude": ("roll",),
    "navigation.position": ("latitude", "longitude"),
}
_PLOTTER_MARK = re.compile(r"navigation\.course(Rhumbline|GreatCircle)\.nextPoint(\.position)?")
# The server's own mark is sent once when it is set, and as null when it is cleared.
SERVER_MARKS = ("navigation.course.nextPoint", "navigation.course.nextPoint.position")
_ENGINE = re.compile(r"propulsion\.(\w{1,20})\.revolutions", re.ASCII)
_MAST = re.compile(r"\.mast\.?(rotation|angle)$", re.IGNORECASE)  # the specification has no path


class SignalK:
    def __init__(self) -> None:
        self._own: deque[str] = deque(maxlen=MAX_SERVERS)
        self._guess: tuple[str, int] | None = None  # with no hello: our vessel, and how surely
        self._devices: dict[str, Latest] = {}
        self._server_mark: r.ActiveWaypoint | None = None

    def decode(self, delta: dict[str, Any], t_s: float) -> list[Decoded]:
        if isinstance(delta.get("self"), str) and "updates" not in delta:
            if (own := vessel_of(delta["self"])) not in self._own:
                self._own.append(own)
            self._guess = None
            return []
        if not isinstance(delta.get("updates"), list):
            return [Refusal("not a Signal K delta")]
        if not self._is_ours(delta):
            return [Unused("other vessels")]
        return [out for update in updates_of(delta) for out in self._update(update, t_s)]

    def _is_ours(self, delta: dict[str, Any]) -> bool:
        vessel = vessel_of(delta.get("context") or "self")
        if vessel != "self" and not self._own:
            sureness = tells_own_boat(delta)
            if sureness > (self._guess[1] if self._guess else 0):
                self._guess = vessel, sureness
            return self._guess is not None and vessel == self._guess[0]
        return vessel == "self" or vessel in self._own

    def _update(self, update: dict[str, Any], t_s: float) -> Iterator[Decoded]:
        device, message = source_of(update)
        if device.startswith(OWN_LABEL) or device.endswith(OWN_TALKER):
            yield Unused("our own output")
            return
        numbers: dict[str, float | None] = {}
        readings: list[r.Reading] = []
        for path, value in _values_of(update):
            if path in _NUMBERS:
                numbers[_NUMBERS[path]] = _in_our_units(_NUMBERS[path], value)
            elif path == "navigation.datetime":
                readings += json_utc(value)
            elif path in SERVER_MARKS:
                self._server_mark = _mark(value)
            elif _PLOTTER_MARK.fullmatch(path):
                readings += filter(None, [_mark(value)])
            elif _MAST.search(path):
                numbers["mast_rotation"] = _in_our_units("mast_rotation", value)
            elif value is not None and (engine := _ENGINE.fullmatch(path)):
                speed = r.EngineSpeed(abs(json_number(value)) * 60)
                yield Heard(f"{device}{message} engine {engine[1]}", (speed,))
            else:
                yield Unused(".".join(path.split(".")[:2])[:MAX_NAME_CHARS])
        latest = self._latest(device)
        readings += [*latest.readings(numbers, t_s), *latest.half_wind(numbers)]
        if self._server_mark is not None and "lat" in numbers:
            readings.append(self._server_mark)
        for reading in readings:
            magnetic = " magnetic" if getattr(reading, "magnetic", False) else ""
            ground = " ground" if getattr(reading, "over_ground", False) else ""
            yield Heard(f"{device}{message}{magnetic}{ground}", (reading,))

    def _latest(self, device: str) -> Latest:
        if device not in self._devices and len(self._devices) >= MAX_DEVICES:
            del self._devices[next(iter(self._devices))]
        return self._devices.setdefault(device, Latest())


def vessel_of(context: object) -> str:
    return context.removeprefix("vessels.")[:200] if isinstance(context, str) else "?"


def updates_of(delta: dict[str, Any]) -> list[dict[str, Any]]:
    return _objects(delta.get("updates"))


def tells_own_boat(delta: dict[str, Any]) -> int:
    """How surely the delta is our own vessel's: 2 by what only she reports, 1 by a wind, or 0."""
    context, updates = str(delta.get("context")), updates_of(delta)
    paths = [path for update in updates for path, _ in _values_of(update)]
    if not context.startswith("vessels."):  # buoys and weather stations
        return 0
    if any(path.startswith(OWN_BOAT_PATHS) for path in paths):
        return 2
    has_wind = any(path.startswith("environment.wind.") for path in paths)
    origins = [context[:200], *("".join(source_of(update)) for update in updates)]
    return int(has_wind and not any(map(_BY_AIS.search, origins)))


def _objects(items: object) -> list[dict[str, Any]]:
    return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []


def _values_of(update: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for item in _objects(update.get("values")):
        path, value = item.get("path"), item.get("value")
        if not isinstance(path, str) or not path.isprintable():
            continue
        for key in _OBJECTS.get(path, ()):
            yield f"{path}.{key}", value.get(key) if isinstance(value, dict) else None
        if path and path not in _OBJECTS:
            yield path, value


def source_of(update: dict[str, Any]) -> tuple[str, str]:
    """The device, and which of its messages this came from."""
    source = update.get("source")
    parts = source if isinstance(source, dict) else {"label": source}
    names = (parts.get("label"), parts.get("src"), parts.get("talker"))
    device = _name(update.get("$source")) or ".".join(filter(None, map(_name, names)))
    message = _name(parts.get("sentence") or parts.get("pgn"))
    return device[:MAX_NAME_CHARS] or "Signal K", message and f" {message}"


def _name(value: object) -> str:
    text = str(value)[:MAX_NAME_CHARS] if isinstance(value, str | int) else ""
    return "".join(filter(str.isprintable, text))


def _in_our_units(name: str, value: object) -> float | None:
    if value is None:
        return None
    if name in _SPEEDS:
        return json_number(value) / KNOT_MS
    return json_number(value) if name in ("lat", "lon") else round(degrees(json_number(value)), 3)


def _mark(place: object) -> r.ActiveWaypoint | None:
    """From a position, or from a point that holds one."""
    place = place.get("position", place) if isinstance(place, dict) else None
    if not isinstance(place, dict) or None in (place.get("latitude"), place.get("longitude")):
        return None
    return r.ActiveWaypoint(
        "waypoint", json_number(place["latitude"]), json_number(place["longitude"])
    )
