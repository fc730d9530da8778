"""Finds the NMEA 0183 sentences in a line, checks them, and hands each to its parser."""

from __future__ import annotations

import re
from collections.abc import Iterator

from pynmea2 import NMEASentence

from advisor.instruments.formats.decoded import Decoded, Refusal, Unused, heard
from advisor.instruments.formats.fields import Fields, NotForUs, Refused
from advisor.instruments.formats.nmea0183 import SENTENCES
from advisor.instruments.readings import Reading

# Loggers put time stamps and NULs before a sentence, and a lost line end joins two of them.
_SENTENCE = re.compile(
    r"(?:\\(?P<tag>[^\\]*)\\)?"
    r"(?P<whole>[$!](?P<name>(?:[A-Z]|--)[A-Z0-9]{2,9})[^$!*\\\r\n]*(?P<sum>\*[0-9A-Fa-f]{0,2})?)"
)
OWN_TALKER = "SA"  # what the advisor sends to displays may come back through a multiplexer
_TAG_SOURCE = re.compile(r"(?:^|,)s:([\w .-]{1,20})", re.ASCII)


def decode_sentences(line: str) -> Iterator[Decoded]:
    """Yields nothing if the line holds no sentence."""
    for match in _SENTENCE.finditer(line):
        name = match["name"]
        kind = name if name[0] == "P" else name[2:]
        if kind not in SENTENCES or name.startswith(OWN_TALKER):
            yield Unused(name, match["whole"])
            continue
        try:
            source = name if match["tag"] is None else _tagged(name, match["tag"])
            readings = _readings(kind, _fields(name, match["whole"], match["sum"]))
        except NotForUs:
            yield Unused(name)
        except Refused as refused:
            yield Refusal(str(refused))
        else:
            yield from heard(source, kind, readings)


def _readings(kind: str, fields: Fields) -> tuple[Reading, ...]:
    sentence = SENTENCES[kind]
    if not fields.has_checksum and len(fields.values) < sentence.fields:
        raise Refused("cut short")
    return tuple(sentence.parse(fields))


def _fields(name: str, whole: str, checksum: str | None) -> Fields:
    """pynmea2's own fields are not used: they read a missing position as 0 N 0 E."""
    body = whole[1:] if checksum is None else whole[1 : -len(checksum)]
    # Some senders leave out the checksum's leading zero.
    if checksum is not None and int(checksum[1:] or "-1", 16) != NMEASentence.checksum(body):
        raise Refused("cut short" if len(checksum) < len("*hh") else "wrong checksum")
    first, *values = body.split(",")
    if first != name or not values:
        raise Refused("not a sentence")
    return Fields(values, has_checksum=checksum is not None)


def _tagged(name: str, tag: str) -> str:
    """A multiplexer's TAG block tells apart two instruments that share a talker."""
    body, star, checksum = tag.partition("*")
    if star and checksum.upper() != f"{NMEASentence.checksum(body):02X}":
        raise Refused("wrong checksum")
    source = _TAG_SOURCE.search(body)
    return name if source is None else f"{name} from {source[1]}"
