"""The time that a logged NMEA 2000 message carries: the logger's, or else the GPS's."""

from __future__ import annotations

import re
from struct import unpack_from

from advisor.instruments.formats.decoder import MAX_LINE_CHARS
from advisor.instruments.formats.fields import Refused
from advisor.instruments.formats.n2k.frames import CAN_FRAME_BYTES, CanFrame, find_frame
from replay.logs.clock import DAY_S, Entry, Stamp
from replay.logs.records import Item
from replay.logs.stamps import logger_stamp

# How often the standard has each single-frame message sent, for a log with no time at all.
NOMINAL_HZ = {126992: 1, 127250: 10, 127251: 10, 128259: 1, 129025: 10, 129026: 4, 130306: 10}
DATE_AT_BYTE = {126992: 2, 129033: 0, 129029: 1}  # days since 1970, then 0.1 ms since midnight
FULL_FIX = 129029
_ACTISENSE_TIME = re.compile(r"\bA(\d\d)(\d\d)(\d\d)(\.\d+)? ")


def entry(text: str, stamp: Stamp | None = None) -> Entry[Item] | None:
    """None if the text holds no sound message."""
    if len(text) > MAX_LINE_CHARS:
        return None
    try:
        frame = find_frame(text)
    except Refused:
        return None
    if frame is None:
        return None
    before = frame.before
    if "A" in before:
        before = _ACTISENSE_TIME.sub(r"\1:\2:\3\4", before)
    hz = NOMINAL_HZ.get(frame.pgn)
    kind = None if hz is None else (f"{frame.pgn} {frame.address}", hz)
    return Entry(text, kind, stamp or logger_stamp(before) or _gps_stamp(frame))


def _gps_stamp(frame: CanFrame) -> Stamp | None:
    at = DATE_AT_BYTE.get(frame.pgn)
    is_piece = frame.pgn == FULL_FIX and len(frame.data) <= CAN_FRAME_BYTES
    if at is None or is_piece or len(frame.data) < at + 6:
        return None
    day, ticks = unpack_from("<HI", frame.data, at)
    return Stamp(f"{frame.pgn} {frame.address}", ticks / 1e4, day) if ticks / 1e4 < DAY_S else None
