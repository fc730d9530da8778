"""Sends deltas to a Signal K server's websocket."""

from __future__ import annotations

import asyncio

import aiohttp

from advisor.config.addresses import NetworkAddress
from advisor.config.displays import OWN_SOURCE
from advisor.config.service import SignalKConfig
from advisor.service.credentials import read_secret, tls_context
from advisor.service.displays.links import CONNECT_S, Link
from advisor.service.loop import first_to_end

HEARTBEAT_S = 6.0
# A server that will not take our deltas says nothing. One that takes them sends them back.
UNANSWERED_DELTAS = 5
_SUBSCRIPTION = {
    "context": "vessels.self",
    "subscribe": [
        {"path": path, "policy": "instant"}
        for path in ("performance.*", "environment.wind.direction*", "navigation.racing.*")
    ],
}
_IGNORED = (
    "the server does not take what is sent. Give a token with read and write access under [signalk]"
)


class SignalKLink(Link):
    takes_deltas = True

    def __init__(self, address: NetworkAddress, config: SignalKConfig) -> None:
        super().__init__(str(address))
        secure = address.scheme == "signalks"
        scheme = "wss" if secure else "ws"
        self._url = f"{scheme}://{address.authority}/signalk/v1/stream?subscribe=none"
        self._tls = tls_context(config.ca_file) if secure else None
        token = address.secret or read_secret(config.token, config.token_file, "token") or ""
        self._headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}
        self._unanswered = 0

    async def _serve(self) -> None:
        try:
            async with aiohttp.ClientSession(headers=self._headers) as session:
                async with asyncio.timeout(CONNECT_S):
                    stream = await session.ws_connect(
                        self._url, ssl=self._tls or True, heartbeat=HEARTBEAT_S
                    )
                self.condition.works("connected")
                await first_to_end([self._write(stream), self._listen(stream)])
        except aiohttp.WSServerHandshakeError as error:  # its own text would show the token
            raise ConnectionError(
                f"the server refuses (HTTP {error.status}); check the token under [signalk]"
            ) from None
        except (aiohttp.ClientError, ValueError):
            raise ConnectionError("no Signal K server answers") from None
        raise ConnectionError("the server closed the connection")

    async def _write(self, stream: aiohttp.ClientWebSocketResponse) -> None:
        self._unanswered = 0
        await stream.send_str(await self._next())
        await stream.send_json(_SUBSCRIPTION)
        while True:
            delta = await self._next()
            if self._unanswered >= UNANSWERED_DELTAS:
                self.condition.failed(_IGNORED)
            self._unanswered += 1
            await stream.send_str(delta)

    async def _listen(self, stream: aiohttp.ClientWebSocketResponse) -> None:
        async for message in stream:  # reading is also what answers the server's pings
            if message.type is aiohttp.WSMsgType.TEXT and OWN_SOURCE in message.data:
                self._unanswered = 0
                self.condition.works()
