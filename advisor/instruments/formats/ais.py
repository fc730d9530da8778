"""AIS reports into contacts. pyais is loaded by the first sentence that tells of another boat."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import datetime
from typing import Any

from pynmea2 import NMEASentence

from advisor.common.geo import Position
from advisor.instruments.contacts import Contact, Contacts
from advisor.instruments.formats.fields import Refused
from advisor.instruments.readings import MAX_BOAT_KN, OtherBoat

SENTENCES = ("VDM", "VDO")  # of other ships, and of our own
# A message's first character is its type: 1 to 3, 18 and 19 are positions, and 5 and 24 names.
POSITIONS, NAMES = "123BC", "5H"
POSITION_CHARS = 28
MAX_NAME_CHARS = 20
LATEST_FIX_S = 30  # a fix that seems older than this when it is heard has a wrong clock

# !AIVDM,parts,part,sequence,channel,payload,fill*hh, and Navico gateways add a field
_SENTENCE = re.compile(
    r"!(?P<body>..VD(?P<whose>[MO]),(?P<parts>[1-9]),(?P<part>[1-9]),(?P<sequence>\d?),\w?,"
    r"(?P<payload>[0-W`-w]{1,200}),[0-5](?P<extra>,\d*)?)\*(?P<sum>[0-9A-Fa-f]{2})",
    re.ASCII,
)


class Ais:
    def __init__(self, contacts: Contacts, own_mmsi: int | None) -> None:
        self._contacts, self._own_mmsi = contacts, own_mmsi
        self._first_parts: dict[str, str] = {}  # by sequence number, of which there are ten

    def feed(self, sentence: str, t_s: float, utc: datetime | None) -> None:
        """Raises Refused if the sentence is damaged."""
        match = _SENTENCE.fullmatch(sentence)
        if match is None:
            raise Refused("damaged AIS")
        if NMEASentence.checksum(match["body"]) != int(match["sum"], 16):
            raise Refused("wrong checksum")
        if match["extra"]:  # pyais leaves the checksum alone
            sentence = sentence[: match.start("extra")] + sentence[match.end("extra") :]
        payload, parts = match["payload"], [sentence]
        if match["part"] == "1":
            if payload[0] not in POSITIONS + NAMES or len(payload) < len("tmmmmmm"):
                return
            if match["whose"] == "O":
                self._own_mmsi = self._own_mmsi or _mmsi(payload)
                self._contacts.forget(f"{_mmsi(payload):09d}")
            if match["whose"] == "O" or _mmsi(payload) == self._own_mmsi:
                return
            if match["parts"] != "1":
                self._first_parts[match["sequence"]] = sentence
                return
            if payload[0] in POSITIONS and len(payload) < POSITION_CHARS:
                raise Refused("cut short")
        elif (first := self._first_parts.pop(match["sequence"], None)) is not None:
            parts.insert(0, first)
        else:
            return
        self.take(_report(_decode(parts)), t_s, utc)

    def take(self, report: OtherBoat, t_s: float, utc: datetime | None) -> None:
        """Takes a report from any format."""
        key = f"{report.mmsi:09d}"
        if report.is_own:
            self._own_mmsi = self._own_mmsi or report.mmsi
            self._contacts.forget(key)
        if report.is_own or report.mmsi == self._own_mmsi:
            return
        known = self._contacts.get(key)
        sent = "".join(filter(str.isprintable, report.name[:MAX_NAME_CHARS])).strip(" @")
        name = sent or (key if known is None else known.name)
        lat, lon = report.lat, report.lon
        if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180:
            if known is not None:
                self._contacts.add(replace(known, name=name))
            return
        cog_deg, sog_kn = _below(report.cog_deg, 360), _below(report.sog_kn, MAX_BOAT_KN)
        fix_s = t_s - _delay_s(report.second, utc)
        self._contacts.add(Contact(key, name, "ais", fix_s, Position(lat, lon), cog_deg, sog_kn))


def _report(message: Any) -> OtherBoat:
    def field(name: str) -> Any:
        return getattr(message, name, None)

    place, track = (field("lat"), field("lon")), (field("course"), field("speed"))
    return OtherBoat(message.mmsi or 0, field("shipname") or "", *place, *track, field("second"))


def _decode(parts: list[str]) -> Any:
    from pyais import decode
    from pyais.exceptions import AISBaseException

    try:
        return decode(*parts)
    except (AISBaseException, ValueError, TypeError, IndexError):
        raise Refused("damaged AIS") from None


def _mmsi(payload: str) -> int:
    """Bits 8 to 37, read here so that our own reports cost no decoding."""
    bits = 0
    for code in payload[:7].encode():
        bits = bits << 6 | (code - 48 if code < 96 else code - 56)
    return bits >> 4 & (1 << 30) - 1


def _below(value: float | None, limit: float) -> float | None:
    return float(value) if value is not None and 0 <= value < limit else None


def _delay_s(second: int | None, utc: datetime | None) -> float:
    """A report carries the UTC second of its fix; 60 and over mean that it is not known."""
    if utc is None or second is None or second >= 60:
        return 0.0
    delay_s = (utc.second + utc.microsecond / 1e6 - second) % 60
    return delay_s if delay_s <= LATEST_FIX_S else 0.0
