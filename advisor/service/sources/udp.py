"""Lines sent or broadcast to a UDP port, with one buffer for each sender."""

from __future__ import annotations

import asyncio
import errno
import ipaddress
import socket
import time
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Any

from advisor.config.addresses import NetworkAddress
from advisor.service.limits import MAX_LINES_PER_S, MAX_PORT_LINES_PER_S, MAX_SENDERS, Budget
from advisor.service.sources.base import Source
from advisor.service.sources.framing import Framer
from advisor.service.sources.udp_ports import EVERYONE, Address, broadcast_addresses, rivals

MAX_DATAGRAM_BYTES = 65_535
WATCH_S = 1.0  # how often to look for another program on the port
JOIN_S = 2.0  # the rest of a split line comes sooner than this, or was lost


@dataclass(slots=True)
class _Sender:
    heard_s: float
    framer: Framer = field(default_factory=Framer)
    budget: Budget = field(default_factory=lambda: Budget(MAX_LINES_PER_S))


class UdpSource(Source):
    def __init__(self, address: NetworkAddress) -> None:
        super().__init__(str(address))
        self._address = address
        self._budget = Budget(MAX_PORT_LINES_PER_S)
        self._senders: OrderedDict[Any, _Sender] = OrderedDict()  # longest silent first

    async def _read(self) -> None:
        loop = asyncio.get_running_loop()
        host = await asyncio.to_thread(_resolved, self._address)
        ports: dict[str, socket.socket] = {}

        def close(name: str) -> None:
            loop.remove_reader(ports[name])
            ports.pop(name).close()

        try:
            while True:
                names, problem = await asyncio.to_thread(self._choose, host, [*ports.values()])
                for name in ports.keys() - names:
                    close(name)
                for name in names - ports.keys():
                    ports[name] = _bind(name, self._address.port)
                    # A standing callback: awaiting each datagram would cost more than parsing it.
                    loop.add_reader(ports[name], self._receive, ports[name])
                if problem is None:
                    self._condition.works("listening")
                else:
                    self._condition.failed(problem)
                await asyncio.sleep(WATCH_S)
        finally:
            for name in list(ports):
                close(name)

    def _choose(self, host: Address, own: list[socket.socket]) -> tuple[set[str], str | None]:
        """The addresses to listen to now, and the problem if the port is contended."""
        port = self._address.port
        if str(host) == EVERYONE:
            return set(broadcast_addresses()), None
        others = [
            other
            for other in rivals(port, own)
            if host.is_unspecified or other.is_unspecified or other == host
        ]
        if not others or host.is_multicast or str(host) in broadcast_addresses():
            return {str(host)}, None
        cure = "Have the instruments send to a port for each"
        if host.is_unspecified and any(other.is_unspecified for other in others):
            return set(broadcast_addresses()), (
                f"another program has this port too, so only broadcasts are heard. {cure}; "
                f"or, if they do broadcast, write udp://{EVERYONE}:{port}"
            )
        return {str(host)}, (
            f"another program has this port too, and only one gets what is not broadcast. {cure}"
        )

    def _receive(self, port: socket.socket) -> None:
        try:
            data, origin = port.recvfrom(MAX_DATAGRAM_BYTES)
        except OSError:  # a datagram with a bad checksum wakes us and is then not there
            return
        sender = self._sender(origin)
        self._take(sender.framer.split_datagram(data), sender.budget, self._budget)

    def _sender(self, origin: Any) -> _Sender:
        now_s = time.monotonic()
        sender = self._senders.pop(origin, None) or _Sender(now_s)
        if now_s - sender.heard_s > JOIN_S:
            self._abandon(sender.framer)
        sender.heard_s = now_s
        # Some programs send each datagram from a new port, so newcomers cannot be turned away.
        if len(self._senders) >= MAX_SENDERS:
            self._abandon(self._senders.popitem(last=False)[1].framer)
        self._senders[origin] = sender
        return sender

    def _cure(self, error: OSError) -> str:
        if error.errno == errno.EADDRINUSE:
            return "Stop the other program on this port, or have the instruments send to another"
        return f"The host is this computer, not the sender: try udp://0.0.0.0:{self._address.port}"


def _resolved(address: NetworkAddress) -> Address:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    return ipaddress.ip_address(socket.getaddrinfo(address.host, None, family)[0][4][0])


def _bind(host: str, number: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    port = socket.socket(family, socket.SOCK_DGRAM)
    try:
        port.setblocking(False)
        port.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # a plotter may start later
        port.bind((host, number))
        bound = ipaddress.ip_address(host)
        if bound.is_multicast and family == socket.AF_INET:
            port.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, bound.packed + bytes(4))
    except OSError:
        port.close()
        raise
    return port
