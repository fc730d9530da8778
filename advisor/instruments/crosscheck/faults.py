"""A sensor that is not believed, and what to tell the crew about it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from advisor.messages.instruments import Finding

Sensor = Literal["vane", "cups", "masthead", "compass", "log", "position", "track"]
Symptom = Literal["frozen", "stepped", "zero", "disagrees"]

WIND_SENSORS = frozenset(("vane", "cups", "masthead"))
GPS_SENSORS = frozenset(("position", "track"))

_NAMES: dict[Sensor, str] = {
    "vane": "the wind vane",
    "cups": "the wind speed",
    "masthead": "the wind",
    "compass": "the compass",
    "log": "the log",
    "position": "the GPS position",
    "track": "the GPS course and speed",
}
CURES: dict[Sensor, str] = {
    "vane": "check that the masthead unit turns freely and sits square",
    "cups": "check that the masthead's cups are whole and spinning",
    "masthead": "check the vane and the cups; with a rotating mast, tack twice to teach it",
    "compass": "move phones, radios and tools away from it",
    "log": "clear the paddle wheel of weed",
    "position": "check the GPS antenna, and restart the receiver",
    "track": "restart the GPS receiver",
}
_RESTART = "check its cable or battery, and restart the instruments"


@dataclass(frozen=True, slots=True)
class Fault:
    sensor: Sensor
    symptom: Symptom
    since_s: float  # what it said from then on is void
    size: float = 0.0  # degrees for an angle, and the share too high for a speed

    @property
    def text(self) -> str:
        name = _NAMES[self.sensor]
        if self.symptom == "frozen":
            return f"{name} is stuck"
        if self.symptom == "zero":
            return f"{name} reads zero"
        if self.sensor == "masthead":
            return f"{name} jumps {abs(self.size):.0f}° when the boat turns"
        if self.sensor == "track":
            return f"{name} do not match its positions"
        if self.symptom == "disagrees":
            return f"{name} is {abs(self.size):.0f}° off the GPS course"
        if self.sensor in ("cups", "log"):
            way = "risen" if self.size > 0 else "dropped"
            return f"{name} has {way} {100 * abs(self.size):.0f} % by itself"
        return f"{name} has jumped {abs(self.size):.0f}° by itself"

    def finding(self) -> Finding:
        is_dead = self.symptom == "frozen" and self.sensor == "compass"
        return {
            "name": self.sensor,
            "text": self.text,
            "cure": _RESTART if is_dead else CURES[self.sensor],
        }
