"""Turns Signal K deltas into readings: our own boat's, and not those that we sent ourselves."""

from __future__ import annotations

import json
from collections import deque
from collections.abc import Iterator
from datetime import datetime
from math import degrees, nan
from typing import Any

from advisor.common.units import KNOT_MS
from advisor.instruments import readings as r
from advisor.instruments.formats.decoded import Decoded, Heard, Refusal, Unused
from advisor.instruments.formats.single_values import Latest

OWN_LABEL, OWN_TALKER = "sailing-advisor", ".SA"  # of our deltas, and of our sentences
MAX_SERVERS, MAX_DEVICES = 4, 64
MAX_NAME_CHARS = 60

# AIS carries none of these, so without a hello they tell which vessel is ours.
OWN_BOAT_PATHS = ("environment.wind.", "environment.depth.", "navigation.speedThroughWater")

_NUMBERS = {
    "environment.wind.angleApparent": "awa",
    "environment.wind.speedApparent": "aws",
    "environment.wind.angleTrueWater": "twa",
    "environment.wind.speedTrue": "tws",
    "environment.wind.speedOverGround": "ground wind",
    "environment.wind.directionTrue": "twd",
    "environment.wind.directionMagnetic": "twd magnetic",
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
_SPEEDS = frozenset({"aws", "tws", "ground wind", "stw", "sog"})
_OBJECTS = {
    "navigation.attitude": ("roll",),
    "navigation.position": ("latitude", "longitude"),
}
_PLOTTER_MARKS = (
    "navigation.courseRhumbline.nextPoint.position",
    "navigation.courseGreatCircle.nextPoint.position",
)
_SERVER_MARK = "navigation.course.nextPoint"  # sent once when it is set, and null when cleared


class SignalK:
    def __init__(self) -> None:
        self._own: deque[str] = deque(maxlen=MAX_SERVERS)
        self._devices: dict[str, Latest] = {}
        self._server_mark: r.ActiveWaypoint | None = None

    def decode(self, text: str, t_s: float) -> list[Decoded]:
        try:
            delta = json.loads(text)
        except (ValueError, RecursionError):
            return [Refusal("damaged JSON")]
        if not isinstance(delta, dict):
            return [Refusal("not a Signal K delta")]
        if isinstance(delta.get("self"), str) and "updates" not in delta:
            if (own := vessel_of(delta["self"])) not in self._own:
                self._own.append(own)
            return []
        if not isinstance(delta.get("updates"), list):
            return [Refusal("not a Signal K delta")]
        if not self._is_ours(delta):
            return [Unused("other vessels")]
        return [out for update in updates_of(delta) for out in self._update(update, t_s)]

    def _is_ours(self, delta: dict[str, Any]) -> bool:
        vessel = vessel_of(delta.get("context") or "self")
        if vessel != "self" and not self._own and tells_own_boat(delta):
            self._own.append(vessel)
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
                readings += _utc(value)
            elif path in _PLOTTER_MARKS:
                readings += filter(None, [_mark(value)])
            elif path == _SERVER_MARK:
                self._server_mark = _mark(
                    value.get("position") if isinstance(value, dict) else None
                )
            else:
                yield Unused(".".join(path.split(".")[:2])[:MAX_NAME_CHARS])
        readings += self._latest(device).readings(numbers, t_s)
        if self._server_mark is not None and "lat" in numbers:
            readings.append(self._server_mark)
        for reading in readings:
            magnetic = " magnetic" if getattr(reading, "magnetic", False) else ""
            yield Heard(f"{device}{message}{magnetic}", (reading,))

    def _latest(self, device: str) -> Latest:
        if device not in self._devices and len(self._devices) >= MAX_DEVICES:
            del self._devices[next(iter(self._devices))]
        return self._devices.setdefault(device, Latest())


def vessel_of(context: object) -> str:
    return context.removeprefix("vessels.")[:200] if isinstance(context, str) else "?"


def updates_of(delta: dict[str, Any]) -> list[dict[str, Any]]:
    return _objects(delta.get("updates"))


def tells_own_boat(delta: dict[str, Any]) -> bool:
    """Weather stations and buoys report wind too, but are not vessels."""
    paths = (path for update in updates_of(delta) for path, _ in _values_of(update))
    is_vessel = str(delta.get("context")).startswith("vessels.")
    return is_vessel and any(path.startswith(OWN_BOAT_PATHS) for path in paths)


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


def _number(value: object) -> float:
    """NaN, which no reading accepts, for what is no number or too big for one."""
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 1e9:
        return nan
    return float(value)


def _in_our_units(name: str, value: object) -> float | None:
    if value is None:
        return None
    if name in _SPEEDS:
        return _number(value) / KNOT_MS
    return _number(value) if name in ("lat", "lon") else round(degrees(_number(value)), 3)


def _utc(value: object) -> list[r.Reading]:
    try:
        return [r.Utc(datetime.fromisoformat(value))] if isinstance(value, str) else []
    except ValueError:
        return []


def _mark(place: object) -> r.ActiveWaypoint | None:
    if not isinstance(place, dict) or None in (place.get("latitude"), place.get("longitude")):
        return None
    return r.ActiveWaypoint("waypoint", _number(place["latitude"]), _number(place["longitude"]))
