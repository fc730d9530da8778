"""The requests behind the set-up and logbook pages, and who may make them.

Each is under /api/ and carries the token as `Authorization: Bearer ...`. Another site's page cannot
add that header, so it is wanted even where any value will do. A link cannot carry a header either,
so a download is first asked for there, and then fetched by a ticket that soon lapses.
"""

from __future__ import annotations

import asyncio
import secrets
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import unquote

from aiohttp import web

from advisor.errors import UserError
from advisor.service.compact import compact_json
from advisor.service.events import parse_json
from advisor.service.limits import MAX_COMMAND_BYTES, Budget
from advisor.service.logbook.streams import Pieces
from advisor.service.notices import cause_of, log, printable
from advisor.service.setup.uploads import Body
from advisor.service.web.access import NEEDS_TOKEN, Access, same_origin

T = TypeVar("T")

API, DOWNLOADS = "/api/", "/download/"
MAX_REQUESTS_PER_S = 20
MAX_TRANSFERS = 4  # uploads and downloads together
MAX_TICKETS = 64
TICKET_S = 600.0
STALLED_S = 30.0
_PRIVATE = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}
# The debrief has scripts and the crew's own words in it, so it gets an origin of its own, from
# which the token cannot be read, and no way to fetch anything.
_SANDBOX = (
    "sandbox allow-scripts allow-downloads; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
)


@dataclass(frozen=True, slots=True)
class Request:
    args: Mapping[str, Any]  # the JSON body of a POST, or else the query
    host: str  # as the browser calls this computer
    body: Body  # of an upload

    def get(self, name: str, kind: type[T]) -> T:
        if not isinstance(value := self.args.get(name), kind):
            raise UserError(f"the request has no {name}")
        return value

    def text_or_none(self, name: str) -> str | None:
        return self.get(name, str) if self.args.get(name) else None


@dataclass(frozen=True, slots=True)
class Download:
    """A route's result that is fetched by ticket. `pieces` is run on a thread."""

    name: str
    content_type: str
    pieces: Callable[[], Pieces]


Route = Callable[[Request], Awaitable[object]]


class Api:
    def __init__(self, access: Access, routes: Mapping[tuple[str, str], Route]) -> None:
        """Routes are by method and name. GET changes nothing, and PUT is an upload."""
        self._access, self.routes = access, routes
        self._requests = Budget(MAX_REQUESTS_PER_S)
        self._tickets: dict[str, tuple[float, Download]] = {}
        self._transfers = 0
        self._changes: set[asyncio.Future[object]] = set()

    async def answer(self, request: web.BaseRequest) -> web.StreamResponse:
        if request.path.startswith(DOWNLOADS):
            return await self._download(request)
        host, header = request.headers.get("Host", ""), request.headers.get("Authorization")
        if not same_origin(request.headers.get("Origin"), host):
            return _refusal(403, "only the cockpit's own page may ask")
        admitted = header is not None and self._access.admits(unquote(header[len("Bearer ") :]))
        if admitted is False:
            return _refusal(401, NEEDS_TOKEN)
        if admitted is None or not self._requests.spend():
            return _refusal(429, "too many requests; try again")
        if (route := self.routes.get((request.method, request.path[len(API) :]))) is None:
            return _refusal(404, "the advisor has no such request")
        try:
            result = await self._call(route, request, host)
        except UserError as error:
            return _refusal(400, str(error))
        except TimeoutError:
            return _refusal(408, "the upload stalled")
        except OSError as error:
            return _refusal(507, f"the advisor's disk failed ({cause_of(error)})")
        except Exception:
            log.exception("a request for %s failed. Please report it", request.path)
            return _refusal(500, "the advisor failed at that, and has logged why")
        return _json(200, {"url": self._ticket(result)} if isinstance(result, Download) else result)

    async def _call(self, route: Route, request: web.BaseRequest, host: str) -> object:
        size_bytes = request.content_length
        if request.body_exists and (size_bytes is None or "Content-Encoding" in request.headers):
            raise UserError("send the body as it is, with its length")
        body = Body(size_bytes or 0, _chunks(request))
        if request.method == "GET":
            return await route(Request(request.query, host, body))
        if request.method == "PUT":
            if self._transfers >= MAX_TRANSFERS:
                raise UserError("other files are being sent. Try again when they are done")
            self._transfers += 1
            try:
                return await route(Request(request.query, host, body))
            finally:
                self._transfers -= 1
        if body.size_bytes > MAX_COMMAND_BYTES:
            raise UserError(f"a request may be {MAX_COMMAND_BYTES} bytes at most")
        text = b"".join([chunk async for chunk in body.chunks]).decode(errors="replace")
        if not isinstance(args := parse_json(text or "{}", otherwise=None), dict):
            raise UserError("the request is not a JSON object")
        # A change that has begun is finished, though the phone drops off the Wi-Fi.
        change = asyncio.ensure_future(route(Request(args, host, body)))
        self._changes.add(change)
        change.add_done_callback(self._changes.discard)
        return await asyncio.shield(change)

    def _ticket(self, download: Download) -> str:
        if len(self._tickets) >= MAX_TICKETS:
            del self._tickets[next(iter(self._tickets))]
        ticket = secrets.token_urlsafe(24)
        self._tickets[ticket] = time.monotonic() + TICKET_S, download
        return f"{DOWNLOADS}{ticket}/{download.name}"

    async def _download(self, request: web.BaseRequest) -> web.StreamResponse:
        until_s, download = self._tickets.get(request.path.split("/")[2], (0.0, None))
        if download is None or time.monotonic() > until_s or request.method != "GET":
            return web.Response(
                status=404, text="This link has lapsed. Tap it again in the logbook."
            )
        if self._transfers >= MAX_TRANSFERS:
            return web.Response(status=429, text="Other files are being sent. Try again soon.")
        shown = "inline" if download.content_type.startswith("text/html") else "attachment"
        response = web.StreamResponse(headers=_PRIVATE)
        response.headers["Content-Type"] = download.content_type
        response.headers["Content-Disposition"] = f'{shown}; filename="{download.name}"'
        response.headers["Content-Security-Policy"] = _SANDBOX
        self._transfers += 1
        try:
            await _send(download.pieces(), request, response)
        except OSError as error:
            if not response.prepared:
                return web.Response(status=404, text=f"It cannot be read ({cause_of(error)}).")
            if request.transport is not None:  # or half a file would pass for a whole one
                request.transport.abort()
        finally:
            self._transfers -= 1
        return response


async def _send(pieces: Pieces, request: web.BaseRequest, response: web.StreamResponse) -> None:
    try:
        piece = await asyncio.to_thread(next, pieces, None)
        await response.prepare(request)
        while piece is not None:
            async with asyncio.timeout(STALLED_S):
                await response.write(piece)
            piece = await asyncio.to_thread(next, pieces, None)
    finally:
        with suppress(ValueError):  # still on its thread; it is closed when that lets go of it
            pieces.close()


async def _chunks(request: web.BaseRequest) -> AsyncIterator[bytes]:
    while True:
        async with asyncio.timeout(STALLED_S):
            chunk = await request.content.readany()
        if not chunk:
            return
        yield chunk


def _json(status: int, value: object) -> web.Response:
    text = compact_json({} if value is None else value)
    return web.Response(status=status, text=text, content_type="application/json", headers=_PRIVATE)


def _refusal(status: int, message: str) -> web.Response:
    return _json(status, {"message": printable(message)[:600]})
