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

MAX_DATAGRAM_BYTES = 65_535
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
        with await asyncio.to_thread(_bind, self._address) as port:
            self._condition.works("listening")
            # A standing callback: awaiting each datagram would cost more than parsing it.
            loop.add_reader(port, self._receive, port)
            try:
                await asyncio.Future()
            finally:
                loop.remove_reader(port)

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


def _bind(address: NetworkAddress) -> socket.socket:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    port = socket.socket(family, socket.SOCK_DGRAM)
    try:
        port.setblocking(False)
        port.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # share with a chart plotter
        port.bind((address.host, address.port))
        bound = ipaddress.ip_address(port.getsockname()[0])
        if bound.is_multicast and family == socket.AF_INET:
            port.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, bound.packed + bytes(4))
    except OSError:
        port.close()
        raise
    return port
