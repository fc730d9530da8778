"""NMEA 2000 as gateways and loggers write it in text, and the joining of its fast packets."""

from __future__ import annotations

import re
from base64 import b64decode
from collections.abc import Callable
from functools import reduce
from operator import xor
from struct import Struct
from typing import NamedTuple

from advisor.instruments.formats.fields import Refused

CAN_FRAME_BYTES = 8
MAX_PARTIAL_PACKETS = 64
_FIRST_BROADCAST_FORMAT = 240  # below this, the PGN's low byte is an address
_ACTISENSE_RECEIVED = 0x93
_ACTISENSE_HEAD = Struct("<3x3sxB4xB")  # the PGN, the sender and the length


class CanFrame(NamedTuple):
    pgn: int
    address: int
    data: bytes
    before: str  # the line up to the frame, where loggers put the time


def _from_can(can_id: str, data: str, before: str) -> CanFrame:
    number = int(can_id, 16)
    pgn = number >> 8 & 0x3FFFF
    if pgn >> 8 & 0xFF < _FIRST_BROADCAST_FORMAT:
        pgn &= ~0xFF
    return CanFrame(pgn, number & 0xFF, _hex(data), before)


def _hex(text: str) -> bytes:
    try:
        return bytes.fromhex(text)
    except ValueError:
        raise Refused("cut short") from None


def _counted(frame: CanFrame, length: str | None) -> CanFrame:
    if length is None or len(frame.data) == int(length):
        return frame
    if len(frame.data) < int(length):
        raise Refused("cut short")
    return frame._replace(data=frame.data[: int(length)])


def _check_sum(sentence: str) -> None:
    body, star, checksum = sentence[1:].partition("*")
    if not star or len(checksum) < len("hh"):
        raise Refused("cut short")
    if int(checksum, 16) != reduce(xor, body.encode(), 0):
        raise Refused("wrong checksum")


def _plain(match: re.Match[str], before: str) -> CanFrame:
    """canboat: 2024-05-04T12:00:00.000Z,2,130306,7,255,8,00,e8,03,10,27,fa,ff,ff"""
    try:
        data = bytes.fromhex(match[4].replace(",", " "))
    except ValueError:  # a spreadsheet has dropped leading zeros, or changed the separator
        data = bytes(int(byte, 16) for byte in re.findall(r"\w+", match[4]))
    return _counted(CanFrame(int(match[1]), int(match[2]), data, before), match[3])


def _spaced(match: re.Match[str], before: str) -> CanFrame:
    """Yacht Devices RAW: 12:00:00.000 R 09FD0207 00 E8 03 10 27 FA FF FF

    candump: can0  09FD0207   [8]  00 E8 03 10 27 FA FF FF
    """
    return _counted(_from_can(match[1], match[3], before), match[2])


def _candump_log(match: re.Match[str], before: str) -> CanFrame:
    """(1714824000.000000) can0 09FD0207#00E8031027FAFFFF"""
    return _from_can(match[1], match[2], before)


def _actisense(match: re.Match[str], before: str) -> CanFrame:
    """N2K ASCII: A120000.000 07FF2 1FD02 00E8031027FAFFFF"""
    return CanFrame(int(match[2], 16), int(match[1], 16), _hex(match[3]), before)


def _seasmart(match: re.Match[str], before: str) -> CanFrame:
    """$PCDIN,01FD02,00000000,07,00E8031027FAFFFF*hh"""
    _check_sum(match[0])
    return CanFrame(int(match[1], 16), int(match[2], 16), _hex(match[3]), before)


def _miniplex(match: re.Match[str], before: str) -> CanFrame:
    """$MXPGN,01FD02,2807,FFFFFA271003E800*hh, with the last byte first."""
    _check_sum(match[0])
    return CanFrame(int(match[1], 16), int(match[2], 16), _hex(match[3])[::-1], before)


def _ikonvert(match: re.Match[str], before: str) -> CanFrame:
    """!PDGY,130306,2,7,255,12.345,AOgDECf6//8="""
    try:
        return CanFrame(int(match[1]), int(match[2]), b64decode(match[3]), before)
    except ValueError:
        raise Refused("cut short") from None


def _opencpn(match: re.Match[str], before: str) -> CanFrame:
    """OpenCPN's VDR: 1714824000000,NMEA2000,130306,can0,09FD020700E8031027FAFFFF

    The data is a CAN id and its bytes, or else OpenCPN's own message, which is Actisense's.
    """
    data, before = _hex(match[1]), f"{before},NMEA2000,"
    if data[0] != _ACTISENSE_RECEIVED:
        return _from_can(data[:4].hex(), data[4:].hex(), before)
    if len(data) < _ACTISENSE_HEAD.size:
        raise Refused("cut short")
    pgn, address, length = _ACTISENSE_HEAD.unpack_from(data)
    frame = CanFrame(int.from_bytes(pgn, "little"), address, data[_ACTISENSE_HEAD.size :], before)
    return _counted(frame, str(length))


_Form = tuple[re.Pattern[str], Callable[[re.Match[str], str], CanFrame]]


def _forms(*forms: tuple[str, Callable[[re.Match[str], str], CanFrame]]) -> tuple[_Form, ...]:
    """In these patterns H is a hex digit, and a semicolon is any separator."""
    return tuple(
        (re.compile(text.replace("H", "[0-9A-Fa-f]").replace(";", "[,;\t]"), re.ASCII), read)
        for text, read in forms
    )


_SENTENCES = _forms(
    (r"\$PCDIN,(H{6}),\w{1,8},(HH),(H*)(?:\*H{0,2})?", _seasmart),
    (r"\$PCDIN,\d{5,6},(93(?:HH){12,})", _opencpn),
    (r"\$MXPGN,(H{6}),HH(HH),(H*)(?:\*H{0,2})?", _miniplex),
    (r"!PDGY,(\d{1,6}),\d,(\d{1,3}),\d{1,3},[\d.]*,([A-Za-z0-9+/=]+)", _ikonvert),
)
_BARE = _forms(
    (r""";[ "]*NMEA2000"?;(?:[^,\x3b]{0,80};){1,2}[ "]*((?:HH ?){5,})[ "]*(?:;|\s*$)""", _opencpn),
    (r";[0-7];(\d{5,6});(\d{1,3});\d{1,3};(\d{1,4})((?:;HH?)*)\W*$", _plain),
    (r"(?<![\w.])(?:<?0x)?(H{7,8})>?(?: +\[(\d)\])? +(HH(?: HH){0,7})(?!\w)", _spaced),
    (r"\b(H{7,8})#(H*)", _candump_log),
    (r"(?<![\w.])(HH)HHH (H{5,6}) (H+)", _actisense),
)


def find_frame(text: str) -> CanFrame | None:
    """The frame in a line or a sentence, whatever comes before it. Raises Refused if damaged."""
    for pattern, read in _SENTENCES if "$" in text or "!" in text else _BARE:
        if match := pattern.search(text):
            return read(match, text[: match.start()])
    return None


class FastPackets:
    """Joins the frames of long messages. One with a frame missing is dropped."""

    def __init__(self) -> None:
        self._partial: dict[tuple[int, int], tuple[int, int, bytes]] = {}

    def add(self, frame: CanFrame) -> bytes | None:
        """The whole message, once this frame completes it."""
        key, data = (frame.pgn, frame.address), frame.data
        if len(data) > CAN_FRAME_BYTES:  # the gateway has joined it already
            return data
        expected, size, joined = self._partial.pop(key, (None, 0, b""))
        if len(data) < 2:
            return None
        if data[0] & 0x1F == 0:  # the low five bits count the frames of one message
            size, joined = data[1], data[2:]
        elif data[0] == expected:
            joined += data[1:]
        else:
            return None
        if len(joined) >= size:
            return joined[:size]
        if len(self._partial) >= MAX_PARTIAL_PACKETS:
            del self._partial[next(iter(self._partial))]
        self._partial[key] = (data[0] + 1, size, joined)
        return None
