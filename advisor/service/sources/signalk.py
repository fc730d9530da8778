"""Deltas from a Signal K server's websocket, each passed on as one line, the hello first."""

from __future__ import annotations

import asyncio
import ssl

import aiohttp

from advisor.config.addresses import NetworkAddress
from advisor.config.service import SignalKConfig
from advisor.errors import UserError
from advisor.service.credentials import read_secret, tls_context
from advisor.service.limits import MAX_LINE_BYTES
from advisor.service.sources.base import Source
from advisor.service.sources.signalk_cache import CachedValues

CONNECT_S = 5.0
HEARTBEAT_S = 6.0
SILENCE_S = 4.0
_SILENT = (
    "connected, but the server sends no data. Give a valid token under [signalk] "
    "if it needs one, and check that it hears the instruments"
)
# The default policy's repeats would make a dead sensor look alive, and so would cached values.
# The flag stops those only on connecting: they come again with the subscription.
_STREAM = "/signalk/v1/stream?subscribe=none&sendCachedValues=false"
_SUBSCRIPTION = {
    "context": "vessels.self",
    "subscribe": [
        {"path": path, "policy": "instant"}
        for path in (
            "navigation.*",
            "environment.wind.*",
            "performance.leeway",
            "environment.current*",
            "propulsion.*.revolutions",
            "*.mast*",
        )
    ],
}


class SignalKSource(Source):
    def __init__(self, address: NetworkAddress, config: SignalKConfig) -> None:
        super().__init__(str(address))
        secure = address.scheme == "signalks"
        self._stream = f"{'wss' if secure else 'ws'}://{address.authority}{_STREAM}"
        self._tls: ssl.SSLContext | bool = tls_context(config.ca_file) if secure else True
        token = address.secret or read_secret(config.token, config.token_file, "token") or ""
        token = token.strip()
        if not (token.isascii() and token.isprintable()):
            raise UserError(f"{address}: the token is not one line of plain text. Copy it again.")
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    async def _read(self) -> None:
        try:
            async with aiohttp.ClientSession(headers=self._headers) as session:
                async with asyncio.timeout(CONNECT_S):
                    stream = await session.ws_connect(
                        self._stream,
                        ssl=self._tls,
                        heartbeat=HEARTBEAT_S,
                        max_msg_size=16 * MAX_LINE_BYTES,
                    )
                await stream.send_json(_SUBSCRIPTION)
                await self._follow(stream)
        except aiohttp.WSServerHandshakeError as error:  # its own text would show the token
            if error.status in (401, 403):
                raise PermissionError("the server refuses access") from None
            raise ConnectionError(f"no Signal K stream here (HTTP {error.status})") from None
        except aiohttp.ClientSSLError:
            raise ConnectionError("TLS failed, or the certificate is not trusted") from None
        except aiohttp.ClientConnectorError as error:
            raise error.os_error from None
        except aiohttp.ClientError:
            raise ConnectionError("the server did not answer as Signal K does") from None

    async def _follow(self, stream: aiohttp.ClientWebSocketResponse) -> None:
        # A server that wants a token and gets none does not refuse: it says hello, then nothing.
        silence = asyncio.get_running_loop().call_later(SILENCE_S, self._condition.failed, _SILENT)
        cache = CachedValues()
        try:
            async for message in stream:
                if message.type is not aiohttp.WSMsgType.TEXT:
                    continue
                line = message.data[: MAX_LINE_BYTES + 1].replace("\r", " ").replace("\n", " ")
                fresh = cache.without(line.strip())
                if fresh == line.strip() and '"values"' in fresh:
                    silence.cancel()
                    self._condition.works("receiving")
                await self._take_from_stream([fresh] if fresh else [])
        finally:
            silence.cancel()
        raise ConnectionError("the server closed the connection")

    def _cure(self, error: OSError) -> str:
        if isinstance(error, PermissionError):
            return "Give a valid token under [signalk]"
        return "Check that the server is running, and its address and port"
