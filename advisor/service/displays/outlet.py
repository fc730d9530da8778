"""The outlet that writes to every output under [displays], and knows its own echo."""

from __future__ import annotations

import asyncio
import json
import re
from collections import deque
from collections.abc import Iterable
from pathlib import Path

from advisor.config import Config
from advisor.config.addresses import SerialAddress, parse_source
from advisor.config.displays import OWN_SOURCE, OWN_TALKER, TCP_SERVER, parse_output
from advisor.messages import Message, topics
from advisor.service.displays.deltas import Deltas
from advisor.service.displays.figures import Figures
from advisor.service.displays.links import (
    Link,
    SerialLink,
    TcpLink,
    TcpServerLink,
    UdpLink,
)
from advisor.service.displays.sentences import sentences
from advisor.service.loop import first_to_end
from advisor.service.outlets import Inbox

REMEMBERED = 180  # sentences: half a minute of output, longer than any multiplexer holds one

# After any TAG block or prefix. The talker is apart, because multiplexers rewrite it.
_SENTENCE = re.compile(r"\$(?P<talker>\w\w)(?P<body>(?:MWD|VPW|KEP),[^*\r\n]{0,80})")

_Fields = tuple[str | float, ...]


class Echoes:
    """Recognises our own sentences and deltas when a multiplexer or server sends them back."""

    def __init__(self) -> None:
        self._sent: deque[_Fields] = deque(maxlen=REMEMBERED)

    def sent(self, sentences: Iterable[str]) -> None:
        matches = filter(None, map(_SENTENCE.match, sentences))
        self._sent.extend(_fields(match["body"]) for match in matches)

    def __contains__(self, line: str) -> bool:
        if line.startswith("{"):
            return _is_own_delta(line)
        match = _SENTENCE.search(line)
        if match is None:
            return False
        return match["talker"] == OWN_TALKER or _fields(match["body"]) in self._sent


def _fields(body: str) -> _Fields:
    """By value, so that 5.0 is still known as 005.00."""
    return tuple(map(_value, body.strip().split(",")))


def _value(field: str) -> str | float:
    try:
        return float(field)
    except ValueError:
        return field


def _is_own_delta(line: str) -> bool:
    if OWN_SOURCE not in line and f'{OWN_TALKER}"' not in line:
        return False
    try:
        updates = json.loads(line)["updates"]
        return bool(updates) and all(map(_is_own_update, updates))
    except (ValueError, RecursionError, LookupError, TypeError, AttributeError):
        return False  # the core counts it as refused


def _is_own_update(update: dict[str, object]) -> bool:
    """Sent as a delta, or converted by the server from one of our sentences."""
    name, source = str(update.get("$source")), update.get("source")
    if isinstance(source, dict) and (
        source.get("label") == OWN_SOURCE or source.get("talker") == OWN_TALKER
    ):
        return True
    return name.partition(".")[0] == OWN_SOURCE or name.endswith(f".{OWN_TALKER}")


class Displays:
    def __init__(self, config: Config) -> None:
        """Raises UserError for a token or certificate that cannot be read."""
        self._config = config.displays
        self._links = [_open(url, config) for url in dict.fromkeys(config.displays.outputs)]
        self._figures = Figures()
        self._cycled = asyncio.Event()
        self._deltas, self._echoes = Deltas(), Echoes()

    @property
    def problem(self) -> str | None:
        conditions = (link.condition for link in self._links)
        return "; ".join(f"{c.name}: {c.problem}" for c in conditions if c.problem) or None

    def is_echo(self, line: str) -> bool:
        """Whether a line that has come in is our own output, which is never a measurement."""
        return bool(self._links) and line in self._echoes

    def offer(self, message: Message) -> None:
        self._figures.take(message)
        if topics.INSTRUMENTS.read(message):
            self._cycled.set()

    async def run(self, inbox: Inbox) -> None:
        if self._links:
            await first_to_end([self._write(), *(link.run() for link in self._links)])

    async def _write(self) -> None:
        while True:
            await self._cycled.wait()
            self._cycled.clear()
            figures = self._figures
            lines, delta = sentences(figures, self._config), self._deltas.next(figures)
            nmea = "".join(f"{line}\r\n" for line in lines)
            for link in self._links:
                if text := delta if link.takes_deltas else nmea:
                    link.send(text)
            if not all(link.takes_deltas for link in self._links):
                self._echoes.sent(lines)


def _open(url: str, config: Config) -> Link:
    address = parse_output(url)
    if isinstance(address, SerialAddress):
        sources = map(parse_source, config.service.sources)
        read = {Path(s.device).resolve() for s in sources if isinstance(s, SerialAddress)}
        return SerialLink(address, also_read=Path(address.device).resolve() in read)
    if address.scheme == "udp":
        return UdpLink(address)
    if address.scheme == "tcp":
        return TcpLink(address)
    if address.scheme == TCP_SERVER:
        return TcpServerLink(address)
    from advisor.service.displays.signalk import SignalKLink  # aiohttp is slow to load

    return SignalKLink(address, config.signalk)
