"""The other boats that have been heard, by AIS or as other advisors."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS
from advisor.instruments.readings import MAX_BOAT_KN, MAX_WIND_KN
from advisor.messages import Payload

MAX_CONTACTS = 200
MAX_KEY_CHARS = 80
MAX_DELAY_S = 3600.0  # a message that seems older than this has a wrong clock, not a slow link


@dataclass(frozen=True, slots=True)
class Contact:
    key: str  # an MMSI, or a topic prefix
    name: str
    source: Literal["ais", "advisor"]
    t_s: float  # when she was at `position`
    position: Position
    cog_deg: float | None
    sog_kn: float | None
    turning: bool = False
    # Only another advisor tells these.
    twd_deg: float | None = None
    tws_kn: float | None = None
    stw_kn: float | None = None
    motoring: bool = False

    @property
    def way_kn(self) -> float:
        """Her speed, as far as it can be used: none without a course."""
        return 0.0 if self.cog_deg is None else self.sog_kn or 0.0

    def age_s(self, t_s: float) -> float:
        return max(t_s - self.t_s, 0.0)

    def reckoned(self, t_s: float) -> Position:
        return self.position.moved(self.cog_deg or 0.0, self.way_kn * KNOT_MS * self.age_s(t_s))


class Contacts:
    """When it is full, the boat heard longest ago makes way, unless she is `kept`."""

    def __init__(self) -> None:
        self.kept: str | None = None
        self._contacts: dict[str, Contact] = {}

    def get(self, key: str) -> Contact | None:
        return self._contacts.get(key)

    def heard_since(self, t_s: float) -> list[Contact]:
        return [contact for contact in self._contacts.values() if contact.t_s >= t_s]

    def add(self, contact: Contact) -> None:
        known = self._contacts.pop(contact.key, contact)
        self._contacts[contact.key] = contact if contact.t_s >= known.t_s else known
        if len(self._contacts) > MAX_CONTACTS:
            del self._contacts[next(key for key in self._contacts if key != self.kept)]

    def forget(self, key: str) -> None:
        self._contacts.pop(key, None)

    def hear(self, topic: str, payload: Payload, t_s: float, utc: datetime | None) -> None:
        """Takes another advisor's `instruments`, and ignores anything else."""
        prefix, _, name = topic.rpartition("/")
        lat, lon = _within(payload.get("lat"), -90, 90), _within(payload.get("lon"), -180, 180)
        named = 0 < len(prefix) <= MAX_KEY_CHARS and prefix.isprintable()
        if name != "instruments" or not named or lat is None or lon is None:
            return
        contact = Contact(
            key=prefix,
            name=prefix,
            source="advisor",
            t_s=t_s - _delay_s(payload.get("time"), utc),
            position=Position(lat, lon),
            cog_deg=_within(payload.get("cog_deg"), 0, 360),
            sog_kn=_within(payload.get("sog_kn"), 0, MAX_BOAT_KN),
            turning=payload.get("turning") is True,
            twd_deg=_within(payload.get("twd_deg"), 0, 360),
            tws_kn=_within(payload.get("tws_kn"), 0, MAX_WIND_KN),
            stw_kn=_within(payload.get("stw_kn"), 0, MAX_BOAT_KN),
            motoring=payload.get("activity") == "motoring",
        )
        self.add(contact)


def _within(value: object, least: float, most: float) -> float | None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    return float(value) if least <= value <= most else None


def _delay_s(sent: object, utc: datetime | None) -> float:
    """By the two boats' GPS clocks, since a bridged broker may hold messages back."""
    if utc is None or not isinstance(sent, str):
        return 0.0
    try:
        delay_s = (utc - datetime.fromisoformat(sent)).total_seconds()
    except (ValueError, TypeError):
        return 0.0
    return delay_s if 0 < delay_s < MAX_DELAY_S else 0.0
