"""Keeps what a debrief needs from the advisor's messages, and parts it into outings."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from math import nan
from typing import Literal, get_args

import numpy as np

from advisor.common.units import Array
from advisor.instruments import Corrections
from advisor.instruments.state import Dating
from advisor.messages import Message, topics
from advisor.messages.instruments import HealthPayload, InstrumentsPayload
from advisor.messages.tactics import ManoeuvrePayload
from replay.debrief.races.signals import Signals
from replay.debrief.schema import Calibration
from replay.logs.race import RaceEvent

Sensed = Literal[
    "lat",
    "lon",
    "sog_kn",
    "heading_deg",
    "stw_kn",
    "twa_deg",
    "tws_kn",
    "heel_deg",
    "turning",
    "stw_from_gps",
    "heading_from_gps",
    "wind_from_tacks",
]
SENSED: tuple[Sensed, ...] = get_args(Sensed)
# `changed_s` is the same for as long as the sensors are: a fouled log or a knocked vane alters it.
COLUMNS = ("t_s", "unix_s", "correction", "changed_s", *SENSED, "motoring")
ASHORE_S = 3600.0  # a gap this long parts two outings
SET_BACK_S = 600.0  # and so does a GPS time that goes back this far: the logs are out of order
PAUSE_S, NEW_DATE_S = 30.0, 90  # after a pause, a new date may take this long to be believed
PRACTICE_TOPICS = ("trial", "turn", "note")
LEAST_OUTING_S = 120  # less than this, beside a real outing, is the instruments being switched on


@dataclass(frozen=True, slots=True)
class Replayed:
    """One outing, as the advisor saw it at the time."""

    columns: dict[str, Array]
    corrections: list[Corrections]  # the `correction` column holds places in this list
    manoeuvres: list[ManoeuvrePayload]
    signals: Signals
    calibration: Calibration  # as at the end
    remarks: list[str]  # the instruments' substitutions and warnings that lasted
    practice: list[tuple[float, Message]] = field(default_factory=list)  # on PRACTICE_TOPICS
    labels: list[tuple[float, str]] = field(default_factory=list)  # each change of sails


class Collector:
    def __init__(self) -> None:
        self._rows = array("d")
        self._corrections: list[Corrections] = []
        self._manoeuvres: list[ManoeuvrePayload] = []
        self.signals = Signals()
        self._practice: list[tuple[float, Message]] = []
        self._labels: list[tuple[float, str]] = []
        self._calibrations: list[tuple[float, Calibration]] = []
        self._remarks: list[tuple[float, tuple[str, ...]]] = []

    def add(
        self, t_s: float, message: Message, correction: Corrections, dating: Dating | None = None
    ) -> None:
        """Takes one message. `correction` is the calibration that was in use."""
        if boat := topics.INSTRUMENTS.read(message):
            changed_s = dating.past[-1][0] if dating and dating.past else 0.0
            self._add_row(t_s, message.time, boat, correction, changed_s)
        elif (performance := topics.PERFORMANCE.read(message)) and self._rows:
            self._rows[-1] = max(self._rows[-1], performance["motoring"])
            if not self._labels or performance["label"] != self._labels[-1][1]:
                self._labels.append((t_s, performance["label"]))
        elif manoeuvre := topics.MANOEUVRE.read(message):
            self._manoeuvres.append(manoeuvre)
        elif start := topics.START.read(message):
            self.signals.hear_timer(t_s, start["time_to_start_s"])
        elif health := topics.HEALTH.read(message):
            self._add_health(t_s, health)
        elif course := topics.COURSE.read(message):
            self.signals.hear_course(t_s, course)
        elif message.name in PRACTICE_TOPICS:
            self._practice.append((t_s, message))

    def add_race_events(self, events: Iterable[tuple[float, RaceEvent]]) -> None:
        """Takes the logs' own timers, lines and legs, after the last message."""
        t_s, unix_s = np.frombuffer(self._rows).reshape(-1, len(COLUMNS))[:, :2].T
        dated = np.isfinite(unix_s)
        t_s, ahead_s = t_s[dated], (unix_s - t_s)[dated]
        for at_s, event in events if dated.any() else ():
            row = min(int(np.searchsorted(t_s, at_s)), len(t_s) - 1)
            self.signals.hear_event(at_s, event, float(ahead_s[row]))

    def outings(self) -> list[Replayed]:
        """The outings in the order of the logs: none if no position, speed or wind was heard."""
        table = np.frombuffer(self._rows).reshape(-1, len(COLUMNS))
        telling = [COLUMNS.index(name) for name in ("lat", "stw_kn", "tws_kn")]
        table = table[np.isfinite(table[:, telling]).any(axis=1)]
        if not len(table):
            return []
        parts = [table[first:last] for first, last in pairwise(_breaks(table[:, 0], table[:, 1]))]
        whole = [part for part in parts if len(part) >= LEAST_OUTING_S]
        return [self._replayed(part) for part in whole or [max(parts, key=len)]]

    def _add_row(
        self,
        t_s: float,
        time: str | None,
        boat: InstrumentsPayload,
        correction: Corrections,
        changed_s: float,
    ) -> None:
        if not self._corrections or correction != self._corrections[-1]:
            self._corrections.append(correction)
        unix_s = datetime.fromisoformat(time).timestamp() if time else nan
        sensed = (nan if (value := boat[name]) is None else value for name in SENSED)
        motoring = boat["activity"] == "motoring"
        self._rows.extend((t_s, unix_s, len(self._corrections) - 1, changed_s, *sensed, motoring))

    def _add_health(self, t_s: float, health: HealthPayload) -> None:
        self._remarks.append((t_s, (*health["substitutions"], *health["warnings"])))
        whole = health["calibration"]
        report = Calibration(
            turns=whole["turns"],
            settle_s=whole["settle_s"],
            estimates=whole["estimates"],
            findings=whole["findings"],
        )
        if not self._calibrations or report != self._calibrations[-1][1]:
            self._calibrations.append((t_s, report))

    def _replayed(self, table: Array) -> Replayed:
        from_s, to_s = table[0, 0], table[-1, 0]
        remarks = [texts for t_s, texts in self._remarks if from_s <= t_s <= to_s]
        counts = Counter(text for texts in remarks for text in texts)
        latest = max(bisect_right(self._calibrations, to_s, key=lambda entry: entry[0]) - 1, 0)
        worn = max(bisect_right(self._labels, from_s, key=lambda entry: entry[0]) - 1, 0)
        return Replayed(
            columns=dict(zip(COLUMNS, table.T, strict=True)),
            corrections=self._corrections,
            manoeuvres=[m for m in self._manoeuvres if from_s <= (m["start_s"] or 0.0) <= to_s],
            signals=self.signals,
            calibration=self._calibrations[latest][1],
            remarks=[text for text, count in counts.items() if count > len(remarks) / 4],
            practice=[entry for entry in self._practice if from_s <= entry[0] <= to_s],
            labels=[(max(t_s, from_s), label) for t_s, label in self._labels[worn:] if t_s <= to_s],
        )


def _breaks(t_s: Array, unix_s: Array) -> list[int]:
    """The first row of each outing, and the end of the last."""
    dated = np.flatnonzero(np.isfinite(unix_s))
    steps_s = np.diff(unix_s[dated])
    by_date = dated[1:][(steps_s > ASHORE_S) | (steps_s < -SET_BACK_S)]
    resumed = np.flatnonzero(np.diff(t_s) > PAUSE_S) + 1
    for i, row in enumerate(by_date):
        by_date[i] = max(resumed[(resumed <= row) & (resumed > row - NEW_DATE_S)], default=row)
    by_gap = np.flatnonzero(np.diff(t_s) > ASHORE_S) + 1
    return sorted({0, len(t_s), *by_date.tolist(), *by_gap.tolist()})
