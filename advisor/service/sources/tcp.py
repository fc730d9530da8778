"""Lines from a multiplexer or gateway that serves TCP, or from gpsd."""

from __future__ import annotations

import asyncio
import socket

from advisor.config.addresses import NetworkAddress
from advisor.service.sources.base import READ_BYTES, Source
from advisor.service.sources.framing import Framer

CONNECT_S = 5.0
SILENCE_S = 60.0  # some gateways stop sending on a connection that they keep open
# A gateway that loses power closes nothing; probes find that out within ten seconds.
_PROBES = {"TCP_KEEPIDLE": 3, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}


class TcpSource(Source):
    def __init__(self, address: NetworkAddress) -> None:
        super().__init__(str(address))
        self._address = address

    async def _read(self) -> None:
        async with asyncio.timeout(CONNECT_S):
            reader, writer = await asyncio.open_connection(self._address.host, self._address.port)
        framer = Framer()
        try:
            _probe_when_idle(writer.get_extra_info("socket"))
            self._condition.problem = "connected, but nothing has come yet"
            while True:
                async with asyncio.timeout(SILENCE_S):
                    data = await reader.read(READ_BYTES)
                if not data:
                    raise ConnectionError("the other end closed the connection")
                if lines := self._answer(framer.split(data), writer.write):
                    self._condition.works("receiving")
                await self._take_from_stream(lines)
        finally:
            self._abandon(framer)
            writer.transport.abort()

    def _cure(self, error: OSError) -> str:
        return "Check that the gateway is on, and its address and port"


def _probe_when_idle(connection: socket.socket) -> None:
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name, value in _PROBES.items():
        if hasattr(socket, name):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
