"""What a stretch of sailing comes to in the logbook: its time, distance, wind and races."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import atan2, cos, degrees, hypot, radians, sin
from pathlib import Path
from typing import TypedDict, TypeVar

from pydantic import TypeAdapter

from advisor.messages import Message, topics
from advisor.service.folder import write_safely
from advisor.service.recording.parts import Number

Value = TypeVar("Value", int, float)

TALLIES = "logbook/tallies"  # in the state folder
MAX_TALLY_BYTES = 100_000
STEADY_DIRECTION = 0.7  # a mean wind vector shorter than this has no direction worth giving
SHORTEST_RACE_S = 180  # a gun that is followed by less was a recall or a practice start


def quantile(counts: Mapping[Value, int], share: float) -> Value:
    """The value that this share of the count is at or below. There must be one."""
    left = share * sum(counts.values())
    for value in sorted(counts):
        left -= counts[value]
        if left <= 0:
            break
    return value


@dataclass(slots=True)
class WindTally:
    seconds_at_kn: dict[int, int] = field(default_factory=dict)
    seconds: int = 0  # with a direction
    east: float = 0.0
    north: float = 0.0

    def add(self, twd_deg: float | None, tws_kn: float | None) -> None:
        if twd_deg is not None:
            self.seconds += 1
            self.east += sin(radians(twd_deg))
            self.north += cos(radians(twd_deg))
        if tws_kn is not None:
            self.seconds_at_kn[round(tws_kn)] = self.seconds_at_kn.get(round(tws_kn), 0) + 1

    def words(self) -> str | None:
        """Such as "12 to 16 kn from 097° true"."""
        if not self.seconds:
            return None
        text = "from all round"
        if hypot(self.east, self.north) > STEADY_DIRECTION * self.seconds:
            text = f"from {round(degrees(atan2(self.east, self.north))) % 360:03d}° true"
        if not self.seconds_at_kn:
            return text
        low, high = (quantile(self.seconds_at_kn, share) for share in (0.1, 0.9))
        return f"{low} to {high} kn {text}" if low < high else f"{low} kn {text}"


@dataclass(slots=True)
class Tally:
    """Only sailing counts towards distance and wind: the engine and the road do not."""

    heard_s: int = 0
    sailed_s: int = 0
    distance_nm: float = 0.0
    first_time: str | None = None
    last_time: str | None = None
    wind: WindTally = field(default_factory=WindTally)
    raced_s: dict[str, int] = field(default_factory=dict)  # by the gun, or else the race's number
    race: str | None = None  # the one being sailed

    def add(self, message: Message) -> None:
        if race := topics.RACE.read(message):
            self.race = str(race["gun"] or race["race"]) if race["phase"] == "racing" else None
        now = topics.INSTRUMENTS.read(message)
        if now is None or {now["lat"], now["heading_deg"], now["awa_deg"], now["stw_kn"]} == {None}:
            return
        self.heard_s += 1
        if message.time:
            self.first_time, self.last_time = self.first_time or message.time, message.time
        if self.race is not None:
            self.raced_s[self.race] = self.raced_s.get(self.race, 0) + 1
        if now["activity"] == "sailing":
            self.sailed_s += 1
            self.distance_nm += (now["sog_kn"] or now["stw_kn"] or 0.0) / 3600
            self.wind.add(now["twd_deg"], now["tws_kn"])


class Totals(TypedDict):
    first_time: str | None
    last_time: str | None
    heard_s: int
    sailed_s: int
    distance_nm: float
    wind: str | None
    races: int


def totals(tallies: Iterable[Tally]) -> Totals:
    parts = list(tallies)
    times = [time for part in parts for time in (part.first_time, part.last_time) if time]
    wind = WindTally(
        sum((Counter(part.wind.seconds_at_kn) for part in parts), Counter[int]()),
        sum(part.wind.seconds for part in parts),
        sum(part.wind.east for part in parts),
        sum(part.wind.north for part in parts),
    )
    raced_s = sum((Counter(part.raced_s) for part in parts), Counter[str]())
    return {
        "first_time": min(times, default=None),
        "last_time": max(times, default=None),
        "heard_s": sum(part.heard_s for part in parts),
        "sailed_s": sum(part.sailed_s for part in parts),
        "distance_nm": round(sum(part.distance_nm for part in parts), 1),
        "wind": wind.words(),
        "races": sum(seconds >= SHORTEST_RACE_S for seconds in raced_s.values()),
    }


TALLY = TypeAdapter(Tally)


def tally_path(state_dir: Path, number: Number) -> Path:
    return state_dir / TALLIES / f"run{number[0]:06d}-{number[1]:04d}.json"


def read_tally(state_dir: Path, number: Number) -> Tally | None:
    """None if it is missing or damaged. It can be made again from the recording."""
    try:
        with tally_path(state_dir, number).open("rb") as file:
            return TALLY.validate_json(file.read(MAX_TALLY_BYTES))
    except (OSError, ValueError):
        return None


def write_tally(state_dir: Path, number: Number, tally: Tally) -> None:
    write_safely(tally_path(state_dir, number), TALLY.dump_json(tally))
