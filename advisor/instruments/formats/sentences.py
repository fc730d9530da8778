"""Finds the NMEA 0183 sentences in a line, checks them, and hands each to its parser."""

from __future__ import annotations

import re
from collections.abc import Iterator

import pynmea2

from advisor.instruments.formats.decoded import Decoded, Heard, Refusal, Unused
from advisor.instruments.formats.fields import Fields, Refused
from advisor.instruments.formats.nmea0183 import SENTENCES

# Loggers put time stamps and NULs before a sentence, and a lost line end joins two of them.
_SENTENCE = re.compile(
    r"(?:\\(?P<tag>[^\\]*)\\)?"
    r"(?P<whole>[$!](?P<name>[A-Z][A-Z0-9]{2,9})[^$!*\\\r\n]*(?P<sum>\*[0-9A-Fa-f]{0,2})?)"
)
OWN_TALKER = "SA"  # what the advisor sends to displays may come back through a multiplexer
_TAG_SOURCE = re.compile(r"(?:^|,)s:([\w .-]{1,20})", re.ASCII)


def decode_sentences(line: str) -> Iterator[Decoded]:
    """Yields nothing if the line holds no sentence."""
    for match in _SENTENCE.finditer(line):
        name = match["name"]
        if name[2:] not in SENTENCES or name.startswith(("P", OWN_TALKER)):
            yield Unused(name, match["whole"])
            continue
        try:
            yield _decode(name, match["tag"], match["whole"], match["sum"])
        except Refused as refused:
            yield Refusal(str(refused))


def _decode(name: str, tag: str | None, whole: str, checksum: str | None) -> Heard:
    sentence = SENTENCES[name[2:]]
    source = name if tag is None else _tagged(name, tag)
    fields = _fields(whole, checksum)
    if not fields.has_checksum and len(fields.values) < sentence.fields:
        raise Refused("cut short")
    return Heard(source, tuple(sentence.parse(fields)))


def _fields(whole: str, checksum: str | None) -> Fields:
    if checksum is not None and len(checksum) < len("*hh"):
        raise Refused("cut short")
    try:
        # Only the framing is pynmea2's: its typed fields read a missing position as 0 N 0 E.
        values = pynmea2.parse(whole).data
    except pynmea2.ChecksumError:
        raise Refused("wrong checksum") from None
    except pynmea2.ParseError:
        raise Refused("not a sentence") from None
    return Fields(values, has_checksum=checksum is not None)


def _tagged(name: str, tag: str) -> str:
    """A multiplexer's TAG block tells apart two instruments that share a talker."""
    body, star, checksum = tag.partition("*")
    if star and checksum.upper() != f"{pynmea2.NMEASentence.checksum(body):02X}":
        raise Refused("wrong checksum")
    source = _TAG_SOURCE.search(body)
    return name if source is None else f"{name} from {source[1]}"
