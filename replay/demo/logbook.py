"""What the demo has heard: the latest of each topic, the track, and what happened when."""

from __future__ import annotations

from collections import deque

from advisor.common.geo import Position
from advisor.messages import Message, Payload
from advisor.service.notices import printable

TRACK_S = 1200
WIND_S = 360


def figure(value: object, form: str, unit: str = "") -> str:
    return "--" if value is None else f"{value:{form}}{unit}"


def bearing(deg: float | None) -> str:
    return "--" if deg is None else f"{round(deg) % 360:03d}°T"


def minutes(seconds: float | None) -> str:
    return "--" if seconds is None else "{}:{:02d}".format(*divmod(round(seconds), 60))


class Logbook:
    def __init__(self) -> None:
        self.track: deque[Position] = deque(maxlen=TRACK_S)
        self.twd_deg: deque[float] = deque(maxlen=WIND_S)
        self.entries: deque[str] = deque(maxlen=50)
        self.entry_count = 0
        self._latest: dict[str, Payload] = {}

    def __getitem__(self, name: str) -> Payload:
        return self._latest.get(name, {})

    @property
    def clock(self) -> str:
        return str(self["instruments"].get("time") or "")[11:19] or "--:--:--"

    @property
    def mark_name(self) -> str:
        return _mark_name(self["route"])

    def hear(self, message: Message) -> None:
        name, payload = message.topic.rpartition("/")[2], message.payload
        before, self._latest[name] = self[name], payload
        if name == "instruments":
            self._plot(payload)
        elif name == "advice" and payload["action"] in ("tack", "gybe"):
            if payload["action"] != before.get("action"):
                self._enter(f"{payload['action'].upper()}: {payload['reason']}")
        elif name == "manoeuvre":
            loss = figure(payload["loss_s"], ".1f", " s"), figure(payload["loss_m"], ".0f", " m")
            self._enter(f"that {payload['kind']} lost {loss[0]}, {loss[1]}")
        elif name == "route" and _mark_name(before) not in ("", _mark_name(payload)):
            self._enter(f"rounded {_mark_name(before)}")

    def _plot(self, instruments: Payload) -> None:
        if instruments["lat"] is not None:
            self.track.append(Position(instruments["lat"], instruments["lon"]))
        if instruments["twd_deg"] is not None:
            self.twd_deg.append(instruments["twd_deg"])

    def _enter(self, text: str) -> None:
        self.entries.append(f"{self.clock}  {printable(text)}")
        self.entry_count += 1


def _mark_name(route: Payload) -> str:
    mark = route.get("mark")
    return printable(str(mark.get("name") or "")) if isinstance(mark, dict) else ""
