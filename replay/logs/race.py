"""What a log knows of its races: the start timer, the line's ends and the organiser's legs.

The advisor takes no notice of these. `Logs` gathers them for the debrief.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Literal

from advisor.instruments.formats.fields import Fields, Refused, moment
from advisor.instruments.readings import Fix, Reading, Utc

if TYPE_CHECKING:
    from replay.logs.records import Record


@dataclass(frozen=True, slots=True)
class RaceEvent(Reading):
    quantity = "race_event"


@dataclass(frozen=True, slots=True)
class Gun(RaceEvent):
    """The timer puts the start at this time. It is said again at each sync; the last one stands."""

    utc: datetime

    def possible(self) -> bool:
        return Utc(self.utc).possible()


@dataclass(frozen=True, slots=True)
class TimerStopped(RaceEvent):
    """Before its gun, it cancels the start."""

    race_ended: bool  # the device says so; otherwise the timer was only stopped or reset


@dataclass(frozen=True, slots=True)
class LineEnd(RaceEvent):
    end: Literal["pin", "committee"]
    lat: float
    lon: float

    def possible(self) -> bool:
        return Fix(self.lat, self.lon).possible()


@dataclass(frozen=True, slots=True)
class RaceLeg(RaceEvent):
    """The boat has begun this leg, in the log's own numbering."""

    leg: int
    race: str | None = None
    legs: int | None = None


def race_events(record: Record) -> list[RaceEvent]:
    text = getattr(record, "text", None)
    if isinstance(text, str):
        return _race_computer(text) if text.startswith("$PRACR,") else []
    readings = getattr(record, "readings", ())
    return [event for event in readings if isinstance(event, RaceEvent) and event.possible()]


def _race_computer(sentence: str) -> list[RaceEvent]:
    """$PRACR,STR,190047,130714 gives the gun in UTC, and $PRACR,STOP stops the timer."""
    fields = Fields(sentence.partition("*")[0].split(",")[1:], has_checksum=False)
    if fields.text(0) != "STR":
        return [TimerStopped(race_ended=False)] if fields.text(0) == "STOP" else []
    try:
        since_midnight_s, midnight = fields.since_midnight_s(1), fields.midnight(2)
    except Refused:
        return []
    if since_midnight_s is None or midnight is None:
        return []
    return [Gun(moment(midnight, since_midnight_s))]
