"""The cockpit as an outlet: its files over HTTP, and a websocket for each browser."""

from __future__ import annotations

import asyncio
import errno
import logging
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from aiohttp import web

from advisor.config import Config
from advisor.config.addresses import parse_listener
from advisor.messages import Message
from advisor.service.limits import MAX_COMMAND_BYTES
from advisor.service.notices import Condition, cause_of, log
from advisor.service.outlets import Inbox
from advisor.service.web.access import Access, same_origin
from advisor.service.web.api import API, DOWNLOADS, Api
from advisor.service.web.pairing import page_urls, pairing_url, print_pairing
from advisor.service.web.session import Feed, Session

PAGE_FOLDER = Path(__file__).parents[2] / "cockpit"
MAX_CLIENTS = 32
MAX_CLIENTS_PER_DEVICE = 16  # so that one device cannot take every place
MAX_CONNECTIONS = 256  # a browser opens up to six while it loads the page
TRY_LATER = 1013  # the websocket close code
RETRY_S = 2.0
CLOSE_S = 0.2
IDLE_S = 10.0

_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".webmanifest": "application/manifest+json",
}
_QUIET = logging.Logger("http", logging.CRITICAL)  # a malformed request is no news


class Cockpit:
    def __init__(self, config: Config) -> None:
        """Raises UserError for a bad token."""
        self.address = parse_listener(config.service.http)  # once serving, with the real port
        self.access = Access(config.cockpit, self.address.host, config.service.state_dir)
        self.condition = Condition("cockpit")
        self.api: Api | None = None  # set-up and the logbook, under `advisor run`
        self._bearings = config.cockpit.bearings
        self._feed = Feed(config.mqtt.prefix)
        self._clients: dict[object, str | None] = {}  # each websocket's connection and address
        self._files = {
            f"/{path.relative_to(PAGE_FOLDER).as_posix()}": (path.read_bytes(), _TYPES[path.suffix])
            for path in PAGE_FOLDER.rglob("*")
            if path.suffix in _TYPES
        }

    def link(self) -> str:
        """The page's address, with the token where one is needed."""
        url = page_urls(self.address)[0]
        return pairing_url(url, self.access.token) if self.access.needs_token else url

    def offer(self, message: Message) -> None:
        self._feed.put(message)

    async def run(self, inbox: Inbox) -> None:
        if self.access.needs_token:
            await asyncio.to_thread(lambda: self.access.token)
        http = web.Server(
            partial(self._answer, inbox),
            access_log=None,
            logger=_QUIET,
            keepalive_timeout=IDLE_S,
            handler_cancellation=True,
            auto_decompress=False,
        )
        listener = await self._listen(http)
        try:
            self.address = replace(self.address, port=listener.sockets[0].getsockname()[1])
            self._announce()
            await asyncio.Future()
        finally:
            listener.close()
            for connection in http.connections:
                if connection.transport is not None:
                    connection.transport.abort()
            await http.shutdown(CLOSE_S)

    async def _listen(self, http: web.Server) -> asyncio.Server:
        def accept() -> asyncio.Protocol:
            if len(http.connections) >= MAX_CONNECTIONS:
                self._drop_oldest_idle(http)
            return http()

        host, port = self.address.host, self.address.port
        while True:
            try:
                return await asyncio.get_running_loop().create_server(accept, host, port)
            except OSError as error:
                taken = error.errno in (errno.EADDRINUSE, errno.EACCES)
                cure = "another port" if taken else "an address of this computer, or 0.0.0.0"
                self.condition.failed(
                    f"cannot serve on {self.address.authority} ({cause_of(error)}). "
                    f"Advice carries on; give --http {cure}"
                )
            await asyncio.sleep(RETRY_S)

    def _drop_oldest_idle(self, http: web.Server) -> None:
        for connection in http.connections:
            transport = connection.transport
            if transport and not transport.is_closing() and connection not in self._clients:
                transport.abort()
                return

    def _announce(self) -> None:
        self.condition.works(f"serving {' and '.join(page_urls(self.address))}")
        if not self.access.needs_token or not log.isEnabledFor(logging.INFO):
            return
        if sys.stderr.isatty():
            print_pairing(self.address, self.access.token, sys.stderr)
        else:  # a journal is no place for a secret
            log.info("cockpit: 'advisor pair' shows the code that lets a phone give commands")

    async def _answer(self, inbox: Inbox, request: web.BaseRequest) -> web.StreamResponse:
        host = request.headers.get("Host", "")
        if not self.access.knows_host(host):
            return web.Response(
                status=421,
                text="The advisor does not know this name. Use its IP address, "
                "or add the name to hosts under [cockpit].",
            )
        if self.api is not None and request.path.startswith((API, DOWNLOADS)):
            return await self.api.answer(request)
        if request.method not in ("GET", "HEAD"):
            return web.Response(status=405, headers={"Allow": "GET, HEAD"})
        if request.path != "/ws":
            return self._file(request.path, host)
        if not same_origin(request.headers.get("Origin"), host):
            return web.Response(status=403, text="Only the cockpit's own page may connect.")
        return await self._converse(inbox, request)

    def _file(self, path: str, host: str) -> web.Response:
        found = self._files.get("/index.html" if path == "/" else path)
        if found is None:
            return web.Response(status=404, text="The cockpit is at /.")
        # Older Safari does not count a websocket as 'self'.
        policy = f"default-src 'self'; connect-src 'self' ws://{host}; frame-ancestors 'none'"
        headers = {
            "Content-Security-Policy": policy,
            "X-Content-Type-Options": "nosniff",
            "Cache-Control": "no-cache",
        }
        return web.Response(body=found[0], content_type=found[1], charset="utf-8", headers=headers)

    async def _converse(self, inbox: Inbox, request: web.BaseRequest) -> web.StreamResponse:
        socket = web.WebSocketResponse(
            max_msg_size=MAX_COMMAND_BYTES, compress=False, timeout=CLOSE_S
        )
        if not socket.can_prepare(request):
            return web.Response(status=400, text="This address is for a websocket.")
        await socket.prepare(request)
        clients, device = list(self._clients.values()), request.remote
        if len(clients) >= MAX_CLIENTS or clients.count(device) >= MAX_CLIENTS_PER_DEVICE:
            await socket.close(code=TRY_LATER, message=b"too many displays are connected")
            return socket
        self._clients[request.protocol] = device
        try:
            await Session(socket, self._feed, self.access, inbox, self._bearings).run()
        finally:
            del self._clients[request.protocol]
            if request.transport is not None:  # a goodbye would wait on a frozen browser
                request.transport.abort()
        return socket
