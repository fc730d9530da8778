"""Watches the instruments for a while, and sums up how each did and which faults showed."""

from __future__ import annotations

import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from statistics import median
from typing import TypedDict

from advisor.common.units import wrap180
from advisor.instruments.sensors.bus import Tally
from advisor.instruments.sensors.variation import model_variation_deg
from advisor.instruments.stage import Instruments
from advisor.instruments.state import BoatState
from advisor.messages.instruments import (
    CalibrationReport,
    Finding,
    InstrumentHealth,
    QuantityHealth,
)

START_UP_S = 2  # sensors are first heard at different moments; that is no fault
WORTH_SAYING = 0.02  # of the time
MAX_DAMAGED_SHARE = 0.005
DAMAGE = ("wrong checksum", "cut short", "bad field")
NO_NMEA_SHARE = 0.9
WINDS = ("apparent_wind", "true_wind_angle", "true_wind_direction")
# What is wanted, the quantities that can give it, and what its absence means.
NEEDS = (
    ("wind", WINDS, "there is no advice without it; have the instruments send MWV or VWR"),
    ("heading", ("heading",), "the GPS course stands in, with current in it; send HDG or HDT"),
    ("boat speed", ("water_speed",), "GPS speed stands in, and current is unknown; send VHW"),
    ("position", ("position",), "there are no laylines or current without it; send RMC"),
    ("date", ("utc",), "messages carry no time; send RMC or ZDA"),
    ("heel", ("heel",), "optional: leeway is judged from the wind angle instead; send XDR"),
)
_FIGURE = re.compile(r"\d+\.\d+")

UNDER_WAY_KN = 2.5
KEPT_S = 3600
LEAST_S = 10
FROZEN_S = 600  # under way; no real wind or helm holds one reading for so long
# Leeway and ordinary currents account for less than these.
SPEEDS_APART, COURSES_APART_DEG, VARIATIONS_APART_DEG = 0.15, 20.0, 3.0
FEW_TURNS = 3
SENSORS = {"awa_deg": "vane", "aws_kn": "wind speed", "heading_deg": "compass", "stw_kn": "log"}


class TimeShare(TypedDict):
    text: str
    time_pct: int


class QuantityHeard(TypedDict):
    source: str | None
    standby: list[str]
    every_s: float | None
    time_pct: int | None


class Missing(TypedDict):
    name: str
    text: str


class Checkup(TypedDict):
    """What `advisor check --json` prints."""

    seconds: int
    lines: int
    true_wind_pct: int | None
    lacking: list[TimeShare]
    heard: dict[str, QuantityHeard]
    missing: list[Missing]
    notes: list[TimeShare]
    refused: dict[str, int]
    unused: dict[str, int]
    findings: list[Finding]
    calibration: CalibrationReport


class Survey:
    """Counts how long each quantity was heard, lacking or worked around."""

    def __init__(self, instruments: Instruments) -> None:
        self._instruments = instruments
        self._symptoms = Symptoms()
        self._t_s = 0.0
        self._seconds = self._usable_s = 0
        self._fresh_s: Counter[str] = Counter()
        self._beats: dict[str, Counter[float | None]] = defaultdict(Counter)
        self._latest: dict[str, QuantityHealth] = {}
        self._lacking_s, self._note_s = Tally(), Tally()
        self._notes: dict[str, str] = {}

    def observe(self, boat: BoatState) -> None:
        """Takes each second's state."""
        self._t_s = boat.t_s
        self._seconds += 1
        self._symptoms.observe(boat)
        if self._seconds <= START_UP_S:
            return
        self._usable_s += boat.lacking is None
        if boat.lacking is not None:
            self._lacking_s.add(boat.lacking)
        health = self._instruments.sensor_health(boat.t_s)
        for name, quantity in health["quantities"].items():
            if quantity["fresh"]:
                self._fresh_s[name] += 1
                self._latest[name] = quantity
                self._beats[name][quantity["every_s"]] += 1
        for note in health["substitutions"] + health["warnings"]:
            kind = _FIGURE.sub("", note)
            self._note_s.add(kind)
            if kind in self._note_s:
                self._notes[kind] = note

    def result(self) -> Checkup:
        health = self._instruments.health(self._t_s)
        calibration = health["calibration"]
        quantities = health["quantities"].items()
        heard = {name: self._heard(name, now) for name, now in quantities if now["source"]}
        return {
            "seconds": self._seconds,
            "lines": health["lines"],
            "true_wind_pct": self._pct(self._usable_s) if self._is_timed() else None,
            "lacking": self._shares(self._lacking_s, {}),
            "heard": heard,
            "missing": [
                {"name": name, "text": text}
                for name, quantities, text in NEEDS
                if not any(quantity in heard for quantity in quantities)
            ],
            "notes": self._shares(self._note_s, self._notes),
            "refused": health["refused"],
            "unused": health["unused"],
            "findings": [
                *_line_findings(health, bool(heard)),
                *calibration["findings"],
                *self._symptoms.findings(calibration["turns"]),
            ],
            "calibration": calibration,
        }

    def _heard(self, name: str, now: QuantityHealth) -> QuantityHeard:
        latest, beats = self._latest.get(name, now), self._beats[name]
        return {
            "source": latest["source"],
            "standby": latest["standby"],
            "every_s": beats.most_common(1)[0][0] if beats else now["every_s"],
            "time_pct": self._pct(self._fresh_s[name]) if self._is_timed() else None,
        }

    def _is_timed(self) -> bool:
        return self._seconds > START_UP_S

    def _pct(self, seconds: int) -> int:
        return round(100 * seconds / max(self._seconds - START_UP_S, 1))

    def _shares(self, tally: Tally, texts: dict[str, str]) -> list[TimeShare]:
        return [
            {"text": texts.get(kind, kind), "time_pct": self._pct(seconds)}
            for kind, seconds in tally.most_common()
            if seconds > max(WORTH_SAYING * self._seconds, 1)
        ]


def _line_findings(health: InstrumentHealth, heard_any: bool) -> Iterator[Finding]:
    lines, refused = max(health["lines"], 1), health["refused"]
    damaged = sum(refused.get(cause, 0) for cause in DAMAGE) / lines
    if not heard_any and refused.get("not a sentence", 0) / lines > NO_NMEA_SHARE:
        yield finding("garbage", "what arrives is not NMEA", "check the baud rate and the wiring")
    elif damaged > MAX_DAMAGED_SHARE:
        text = f"{100 * min(damaged, 1):.1f} % of the lines arrive damaged"
        yield finding("damage", text, "check the cable, and that only one talker drives each wire")


def finding(name: str, text: str, cure: str) -> Finding:
    return {"name": name, "text": text, "cure": cure}


class Symptoms:
    """Faults that show without a turn: a frozen reading, or one far from the GPS's."""

    def __init__(self) -> None:
        self._speed_ratios: deque[float] = deque(maxlen=KEPT_S)
        self._course_gaps_deg: deque[float] = deque(maxlen=KEPT_S)
        self._runs: dict[str, tuple[float, int]] = {}  # a value, and the seconds it has stood
        self._frozen_s: dict[str, int] = {}
        self._located: BoatState | None = None

    def observe(self, boat: BoatState) -> None:
        if boat.position is not None and boat.variation_deg is not None:
            self._located = boat
        if boat.sog_kn is None or boat.sog_kn < UNDER_WAY_KN:
            return
        if boat.stw_kn is not None and not boat.stw_from_gps:
            self._speed_ratios.append(boat.stw_kn * boat.correction.log_factor / boat.sog_kn)
        if boat.heading_deg is not None and boat.cog_deg is not None and not boat.heading_from_gps:
            self._course_gaps_deg.append(wrap180(boat.heading_deg - boat.cog_deg))
        for field in SENSORS:
            self._watch(field, getattr(boat, field))

    def findings(self, turns: int) -> Iterator[Finding]:
        for field, seconds in self._frozen_s.items():
            text = f"the {SENSORS[field]} gave one value for {seconds // 60} min under way"
            yield finding("frozen", text, "check that it moves freely, and check its cable")
        yield from self._variation()
        if turns < FEW_TURNS:
            yield from self._against_gps()

    def _watch(self, field: str, value: float | None) -> None:
        if value is None:
            return
        last, seconds = self._runs.get(field, (value, 0))
        seconds = seconds + 1 if value == last else 0
        self._runs[field] = value, seconds
        if seconds >= FROZEN_S:
            self._frozen_s[field] = max(seconds, self._frozen_s.get(field, 0))

    def _variation(self) -> Iterator[Finding]:
        boat = self._located
        if boat is None or boat.position is None or boat.variation_deg is None or boat.utc is None:
            return
        model_deg = model_variation_deg(boat.position, boat.utc.year + 0.5)
        if abs(wrap180(boat.variation_deg - model_deg)) > VARIATIONS_APART_DEG:
            text = (
                f"variation is set to {boat.variation_deg:+.1f}°, and here it is {model_deg:+.1f}°"
            )
            yield finding("variation", text, "set it anew, in the instruments or the config")

    def _against_gps(self) -> Iterator[Finding]:
        cure = "a few tacks and gybes will tell which"
        if len(self._speed_ratios) >= LEAST_S:
            excess = median(self._speed_ratios) - 1
            if abs(excess) > SPEEDS_APART:
                amount = f"{abs(excess) * 100:.0f} % {'high' if excess > 0 else 'low'}"
                text = f"the log reads {amount} against the GPS: its own error, or current"
                yield finding("log_or_current", text, cure)
        if len(self._course_gaps_deg) >= LEAST_S:
            gap_deg = median(map(abs, self._course_gaps_deg))
            if gap_deg > COURSES_APART_DEG:
                text = (
                    f"the compass is {gap_deg:.0f}° off the GPS course: its own error, or current"
                )
                yield finding("compass_or_current", text, cure)
