"""Finds instruments while a set-up page is open, and tells what is heard from each.

It looks only at this computer: its serial ports, its own servers, and what is sent or broadcast
to it. It takes nothing away from the advisor's outputs, or from another program on a port.
"""

from __future__ import annotations

import asyncio
import glob
import re
import socket
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypedDict

from advisor.config import Config
from advisor.config.addresses import NetworkAddress, SerialAddress, parse_source
from advisor.config.displays import parse_output
from advisor.instruments.checkup import Survey
from advisor.instruments.checkup.survey import Checkup
from advisor.instruments.formats.decoded import Heard
from advisor.instruments.formats.decoder import Decoder
from advisor.messages import Message, topics
from advisor.service.hub import Hub
from advisor.service.limits import Budget
from advisor.service.loop import cancel
from advisor.service.notices import UNLOGGED, printable
from advisor.service.outlets import Inbox
from advisor.service.setup.inputs import Inputs
from advisor.service.sources import Source, open_source

WATCHED_S = 10.0  # after the page last asked
LOOK_AGAIN_S = 1.0  # for an adapter that has just been plugged in
HEARD_S = 10.0
DECODED_PER_S = 100  # lines from one source; more would only take time from the advice
MAX_PORTS = 12
SHOWN_CHARS = 90
BROADCAST = "255.255.255.255"  # all that can be heard on a port that another program has
KERNEL_COMMAND_LINE = Path("/proc/cmdline")
IS_CONSOLE = "Linux uses this port as its console. Turn the login shell off with raspi-config"
NAMES = {
    "apparent_wind": "wind",
    "true_wind_angle": "true wind",
    "true_wind_direction": "true wind",
    "water_speed": "boat speed",
    "heading": "heading",
    "position": "position",
    "heel": "heel",
    "waypoint": "waypoint",
}


class Found(TypedDict):
    url: str
    used: bool
    problem: str | None
    lines: int
    heard: list[str]
    last_line: str | None


@dataclass(slots=True)
class _Sample:
    """What has lately come from one source."""

    decoder: Decoder = field(default_factory=Decoder)
    budget: Budget = field(default_factory=lambda: Budget(DECODED_PER_S))
    heard_s: dict[str, float] = field(default_factory=dict)
    line: str = ""
    line_s: float = -HEARD_S

    def take(self, line: str) -> None:
        self.line, self.line_s = line, time.monotonic()
        for decoded in self.decoder.decode(line, self.line_s) if self.budget.spend() else ():
            for reading in decoded.readings if isinstance(decoded, Heard) else ():
                if reading.quantity in NAMES:
                    self.heard_s[NAMES[reading.quantity]] = self.line_s


class Discovery:
    """An outlet, so that it sees each cycle for the checkup."""

    def __init__(self, config: Config, inputs: Inputs, hub: Hub) -> None:
        self._config, self._inputs, self._hub = config, inputs, hub
        self._asked, self._asked_s = asyncio.Event(), 0.0
        self._probes: dict[str, tuple[Source, asyncio.Task[None]]] = {}
        self._consoles: list[str] = []
        self._samples: dict[str, _Sample] = {}
        self._survey: Survey | None = None
        self._surveyed: object = None

    def found(self) -> list[Found]:
        """Asking keeps the search going. A network address shows only once it has spoken."""
        self._asked_s = time.monotonic()
        self._asked.set()
        used = [self._describe(source, True) for source in self._inputs.sources]
        others = [
            self._describe(source, False)
            for source, _ in self._probes.values()
            if source.lines or source.url.startswith("serial")
        ]
        unopened: Found = {
            "url": "",
            "used": False,
            "problem": IS_CONSOLE,
            "lines": 0,
            "heard": [],
            "last_line": None,
        }
        others += [{**unopened, "url": url} for url in self._consoles]
        return used + [each for each in others if each["url"] not in {u["url"] for u in used}]

    def checkup(self) -> Checkup | None:
        """What `advisor check` would say of the sources in use, since the page was opened."""
        return self._survey.result() if self._survey else None

    async def let_go(self, url: str) -> None:
        """Frees a port that is about to be used."""
        if probe := self._probes.pop(str(parse_source(url)), None):
            await cancel([probe[1]])

    def offer(self, message: Message) -> None:
        if self._asked.is_set() and topics.INSTRUMENTS.read(message):
            advisor = self._hub.advisor
            surveyed = (advisor.instruments, self._inputs.sources)
            if self._survey is None or surveyed != self._surveyed:
                self._survey, self._surveyed = Survey(advisor.instruments), surveyed
            self._survey.observe(advisor.boat)

    async def run(self, inbox: Inbox) -> None:
        while await self._asked.wait():
            self._inputs.tap = self._hear
            try:
                while time.monotonic() - self._asked_s < WATCHED_S:
                    await self._look()
                    await asyncio.sleep(LOOK_AGAIN_S)
            finally:
                self._asked.clear()
                probes, self._probes, self._samples = self._probes, {}, {}
                self._inputs.tap = self._survey = None
                await cancel(task for _, task in probes.values())

    async def _look(self) -> None:
        used = [source.url for source in self._inputs.sources]
        urls, self._consoles = await asyncio.to_thread(places, self._config, used, {*self._probes})
        await cancel([self._probes.pop(url)[1] for url in list(self._probes) if url not in urls])
        for url in urls:
            if url not in self._probes and all(url != s.url for s in self._inputs.sources):
                source = open_source(url, self._config.signalk)
                self._probes[url] = source, asyncio.create_task(self._probe(source))

    async def _probe(self, source: Source) -> None:
        UNLOGGED.set(True)  # that nothing answers is no news
        await source.run(partial(self._hear, source))

    def _hear(self, source: Source, line: str) -> None:
        if source.url not in self._samples:
            self._samples[source.url] = _Sample()
        self._samples[source.url].take(line)

    def _describe(self, source: Source, used: bool) -> Found:
        sample, since_s = self._samples.get(source.url) or _Sample(), time.monotonic() - HEARD_S
        heard = (name for name in NAMES.values() if sample.heard_s.get(name, since_s) > since_s)
        return {
            "url": source.url,
            "used": used,
            "problem": source.problem,
            "lines": source.lines,
            "heard": list(dict.fromkeys(heard)),
            "last_line": printable(sample.line[:SHOWN_CHARS]) if sample.line_s > since_s else None,
        }


def places(config: Config, used: list[str], probed: set[str]) -> tuple[list[str], list[str]]:
    """The addresses to listen at, and the serial ports that are consoles."""
    taken = [*map(parse_source, used), *map(parse_output, config.displays.outputs)]
    devices = {Path(a.device).resolve() for a in taken if isinstance(a, SerialAddress)}
    ports = {
        (a.scheme == "udp", a.port) for a in taken if isinstance(a, NetworkAddress) and _here(a)
    }
    urls: list[str] = []
    consoles: list[str] = []
    for pattern in config.setup.serial_ports:
        for name in sorted(glob.glob(pattern)):  # noqa: PTH207
            if (device := Path(name).resolve()) not in devices and device.exists():
                devices.add(device)
                (consoles if _is_console(device) else urls).append(f"serial://{name}")
    del urls[MAX_PORTS:]
    for address in map(parse_source, config.setup.addresses):
        assert isinstance(address, NetworkAddress)
        is_udp = address.scheme == "udp"
        if (is_udp, address.port) in ports:
            continue
        if not is_udp or str(address) in probed or _is_free(address):
            urls.append(str(address))
        elif address.host == "0.0.0.0":
            urls.append(str(replace(address, host=BROADCAST)))
    return urls, consoles


def _here(address: NetworkAddress) -> bool:
    return address.scheme == "udp" or address.host in ("0.0.0.0", "127.0.0.1", "localhost")


def _is_free(address: NetworkAddress) -> bool:
    """A second listener on a UDP port would take datagrams away from the first."""
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    with suppress(OSError), socket.socket(family, socket.SOCK_DGRAM) as port:
        port.bind((address.host, address.port))
        return True
    return False


def _is_console(device: Path) -> bool:
    with suppress(OSError):
        return device.name in re.findall(r"\bconsole=(\w+)", KERNEL_COMMAND_LINE.read_text())
    return False
