"""Turns NMEA 2000 messages into readings. Their fields are decoded by the nmea2000 library."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from advisor.instruments.formats.decoded import Decoded, Refusal, Unused, heard
from advisor.instruments.formats.fields import NotForUs, Refused
from advisor.instruments.formats.n2k.analyzer import Analyzer
from advisor.instruments.formats.n2k.frames import CanFrame, FastPackets
from advisor.instruments.formats.n2k.pgns import LIST, PGNS, Values
from advisor.instruments.readings import MAX_ROUTE_POINTS

ROUTE = 129285


class N2k:
    def __init__(self) -> None:
        self._packets = FastPackets()
        self._analyzer = Analyzer()
        self._route: dict[int, Values] = {}  # a long route's messages, by their first mark's place

    def decode(self, frame: CanFrame) -> list[Decoded]:
        pgn = PGNS.get(frame.pgn)
        if pgn is None:
            return [Unused(f"PGN {frame.pgn}")]
        data = self._packets.add(frame) if pgn.fast else frame.data
        if data is None:
            return []
        if len(data) < pgn.least_bytes:
            return [Refusal("cut short")]
        return self._parse(frame.pgn, frame.address, _decode(frame.pgn, data))

    def decode_json(self, message: dict[str, Any]) -> list[Decoded]:
        """A message as canboat's analyzer or canboatjs has decoded it."""
        pgn, address = message.get("pgn"), message.get("src")
        if not (isinstance(pgn, int) and 0 <= pgn < 1 << 20):
            return [Refusal("bad field")]
        if pgn not in PGNS:
            return [Unused(f"PGN {pgn}")]
        address = address & 0xFF if isinstance(address, int) else 0
        return self._parse(pgn, address, self._analyzer.values(pgn, message.get("fields")))

    def _parse(self, pgn: int, address: int, values: Values) -> list[Decoded]:
        # One device may send a PGN in several references, which are not the same stream.
        reference = values.get("reference", values.get("cogReference"))
        variant = "" if reference is None else f".{reference}"
        try:
            readings = tuple(PGNS[pgn].parse(self._whole_route(values) if pgn == ROUTE else values))
        except NotForUs:
            return [Unused(f"PGN {pgn}")]
        except Refused as refused:
            return [Refusal(str(refused))]
        return heard(f"{pgn}{variant} from {address}", f"PGN {pgn}", readings)

    def _whole_route(self, part: Values) -> Values:
        """A part that goes on where the last ended adds to the route. A changed one starts it."""
        start = part.get("startRps", 0)
        marks = [mark for known in self._route.values() for mark in known.get(LIST, ())]
        if self._route.get(start) != part:
            first = next(iter(self._route), None)
            goes_on = first is not None and start == first + len(marks) and start not in self._route
            if not goes_on or len(marks) >= MAX_ROUTE_POINTS:
                self._route, marks = {}, []
            self._route[start] = part
            marks += part.get(LIST, ())
        return {**part, LIST: marks}


def _decode(pgn: int, data: bytes) -> Values:
    # Loaded at the first frame, so that a boat without NMEA 2000 does not pay its 13 MB.
    # The library's own decoders read the wall clock; its backend does not.
    from nmea2000 import backend  # type: ignore[import-untyped, unused-ignore]

    message = backend.decode(pgn, data, units="si")
    return _values([] if message is None else message.fields)


def _values(fields: Iterable[Any]) -> Values:
    values: Values = {}
    for field in fields:
        if field.id == LIST:
            values[LIST] = [_values(item.values()) for item in field.value or ()]
        elif field.value is not None or field.id == "timeStamp":  # a lookup with few labels
            values[field.id] = field.value if field.id == "name" else field.raw_value
    return values
