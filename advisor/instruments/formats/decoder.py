"""Tells a line's format by its content, and turns it into readings."""

from __future__ import annotations

import json
import re
from functools import lru_cache

from advisor.instruments.formats.decoded import Decoded, Heard, Refusal, Unused
from advisor.instruments.formats.fields import Refused
from advisor.instruments.formats.gpsd import decode_report
from advisor.instruments.formats.n2k import N2k
from advisor.instruments.formats.n2k.analyzer import analyzer_message
from advisor.instruments.formats.n2k.frames import find_frame
from advisor.instruments.formats.sentences import decode_sentences
from advisor.instruments.formats.signalk import SignalK
from advisor.instruments.formats.single_values import WindAngleAlone, WindHalves, WindSpeedAlone

MAX_LINE_CHARS = 4096  # NMEA 0183 allows 82; some gateways join many sentences in one line
MAX_DELTA_CHARS = 65_536
SHORT_LINE_CHARS = 120

_JSON = re.compile(r'[^$!{]*(\{\s*".*)', re.DOTALL)
_WRAPPED_N2K = re.compile(r"((?:\$PCDIN|\$MXPGN|!PDGY),[^$!\\\r\n]*)")


@lru_cache(maxsize=2048)  # headings, speeds and wind repeat to the letter, and readings are frozen
def _plain_sentences(line: str) -> tuple[Decoded, ...]:
    """Empty unless the line is NMEA 0183 alone, which needs no memory of the lines before."""
    decoded = () if "{" in line or _WRAPPED_N2K.search(line) else tuple(decode_sentences(line))
    return () if any(map(_half_wind, decoded)) else decoded


def _half_wind(decoded: Decoded) -> WindAngleAlone | WindSpeedAlone | None:
    first = decoded.readings[0] if isinstance(decoded, Heard) else None
    return first if isinstance(first, WindAngleAlone | WindSpeedAlone) else None


class Decoder:
    def __init__(self) -> None:
        self._n2k = N2k()
        self._signalk = SignalK()
        self._halves = WindHalves()

    def decode(self, line: str, t_s: float = 0.0) -> list[Decoded]:
        """Never raises. A blank line gives nothing."""
        if len(line) <= SHORT_LINE_CHARS and "$" in line and (plain := _plain_sentences(line)):
            return list(plain)
        return [whole for one in self._decode(line, t_s) for whole in self._joined(one, t_s)]

    def _joined(self, decoded: Decoded, t_s: float) -> list[Decoded]:
        if not isinstance(decoded, Heard) or (half := _half_wind(decoded)) is None:
            return [decoded]
        wind = self._halves.join(half, t_s)
        if wind is None:
            lacking = "speed" if isinstance(half, WindAngleAlone) else "angle"
            return [Refusal(f"wind with no {lacking}")]
        return [Heard(decoded.source, wind)] if wind else []

    def _decode(self, line: str, t_s: float) -> list[Decoded]:
        if "{" in line and len(line) <= MAX_DELTA_CHARS and (delta := _JSON.match(line)):
            return self._json(delta[1], t_s)
        if len(line) > MAX_LINE_CHARS:
            return [Refusal("too long")]
        if "$" not in line and "!" not in line:
            return self._frame(line) if line.strip("\0\r\n\t ") else []
        pieces = _WRAPPED_N2K.split(line)
        if len(pieces) == 1:
            return list(decode_sentences(line)) or [Refusal("not a sentence")]
        decoded: list[Decoded] = []
        for place, piece in enumerate(pieces):
            decoded += self._frame(piece) if place % 2 else decode_sentences(piece)
        return decoded

    def _json(self, text: str, t_s: float) -> list[Decoded]:
        try:
            document = json.loads(text)
        except (ValueError, RecursionError):
            return [Refusal("damaged JSON")]
        if (message := analyzer_message(document)) is not None:
            return self._n2k.decode_json(message)
        if "class" in document:
            return decode_report(document)
        if "units" in document and "updates" not in document:
            return [Unused("canboat header")]
        return self._signalk.decode(document, t_s)

    def _frame(self, text: str) -> list[Decoded]:
        try:
            frame = find_frame(text)
        except Refused as refused:
            return [Refusal(str(refused))]
        return [Refusal("not a sentence")] if frame is None else self._n2k.decode(frame)
