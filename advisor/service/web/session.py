"""One browser's websocket, and the feed of latest messages that it is shown.

Nothing is queued for a browser. Each has a cursor, and is sent whatever is newer than it, so a
slow one skips messages and a new one gets the history by the same path.

The browser asks for each frame, and is sent no other until it asks again. So a frozen browser
costs nothing, and no run of old calls can wait in a socket's buffer. Each frame says how long the
request was held here, from which the browser can bound the frame's age with its own clock alone.

    browser: {"type": "next"}             -> {"type": "frame", "held_s", "topics", "samples"}
    browser: {"type": "pair", "token"}    -> {"type": "access", "may_command", "bearings"}
    browser: {"type": "command", "name", "args"}  -> {"type": "reply", "ok", "message", ...}
"""

from __future__ import annotations

import asyncio
import json
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, TypedDict

from aiohttp import WSMsgType, web

from advisor.messages import Message, topics
from advisor.messages.service import ReplyPayload
from advisor.service.limits import MAX_COMMAND_NAME, Budget
from advisor.service.loop import first_to_end
from advisor.service.outlets import Inbox
from advisor.service.web.access import NEEDS_TOKEN, Access

HISTORY_S = 1800
MAX_TOPICS = 64
SILENT_S = 2.5  # `instruments` comes each second; with none for this long, no call stands
SAMPLE_KEYS = ("twd_deg", "tws_kn", "twa_deg", "stw_kn", "lat", "lon")

HEARTBEAT_S = 1.2  # just over a cycle, so an empty frame means that the core has nothing
FRAME_REST_S = 0.1  # however fast a replay runs
ABSENT_S = 10.0  # a browser that asks for nothing for this long has gone, and loses its place
MAX_REQUESTS_PER_S = 50
PAIR_RETRY_S = 0.5


@dataclass(frozen=True, slots=True)
class _Entry:
    serial: int
    heard_s: float
    second: int  # of sailing, which a replay runs faster than the clock
    message: Message


class Latest(TypedDict):
    age_s: float
    second: int
    payload: Mapping[str, object]


class News(TypedDict):
    topics: dict[str, Latest]
    samples: list[list[object]]  # one a second, in the order of SAMPLE_KEYS


class Feed:
    """The latest message on each topic, and half an hour of wind and track."""

    def __init__(self, prefix: str, clock: Callable[[], float] = time.monotonic) -> None:
        self.serial = 0
        self._prefix = f"{prefix}/"
        self._clock = clock
        self._second = 0
        self._latest: dict[str, _Entry] = {}
        self._samples: deque[tuple[int, list[object]]] = deque(maxlen=HISTORY_S)
        self._changed = asyncio.Event()

    def put(self, message: Message) -> None:
        name = message.name
        if name == topics.REPLY.name or not message.topic.startswith(self._prefix):
            return  # a reply goes only to the browser that asked
        if name not in self._latest and len(self._latest) >= MAX_TOPICS:
            return
        self.serial += 1
        if now := topics.INSTRUMENTS.read(message):
            self._second += 1
            self._samples.append((self.serial, [now.get(key) for key in SAMPLE_KEYS]))
        self._latest[name] = _Entry(self.serial, self._clock(), self._second, message)
        self._changed.set()

    async def news_after(self, cursor: int) -> None:
        while self.serial <= cursor:
            self._changed.clear()
            await self._changed.wait()

    def since(self, cursor: int) -> News:
        """Everything after `cursor`, which is 0 or an earlier value of `serial`."""
        now_s = self._clock()
        samples = list(takewhile(lambda sample: sample[0] > cursor, reversed(self._samples)))
        latest: dict[str, Latest] = {
            name: {
                "age_s": round(now_s - entry.heard_s, 3),
                "second": entry.second,
                "payload": entry.message.payload,
            }
            for name, entry in self._latest.items()
            if entry.serial > cursor and not self._is_lapsed_advice(entry, now_s)
        }
        return {"topics": latest, "samples": [values for _, values in reversed(samples)]}

    def _is_lapsed_advice(self, entry: _Entry, now_s: float) -> bool:
        advice = topics.ADVICE.read(entry.message)
        if advice is None:
            return False
        instruments = self._latest.get(topics.INSTRUMENTS.name)
        if instruments is None or now_s - instruments.heard_s > SILENT_S:
            return True
        return now_s - entry.heard_s > advice["valid_for_s"]


class Session:
    """One browser's websocket: frames out, and pairing and commands in."""

    def __init__(
        self, socket: web.WebSocketResponse, feed: Feed, access: Access, inbox: Inbox, bearings: str
    ) -> None:
        self._socket, self._feed, self._access, self._inbox = socket, feed, access, inbox
        self._bearings = bearings
        self._may_command = not access.needs_token
        self._asked = asyncio.Event()
        self._asked_s = 0.0
        self._requests = Budget(MAX_REQUESTS_PER_S)

    async def run(self) -> None:
        """Returns when the browser leaves, freezes or breaks the protocol."""
        with suppress(ConnectionError, TimeoutError):
            await first_to_end([self._send_frames(), self._take_requests()])

    async def _send_frames(self) -> None:
        cursor = 0
        while True:
            async with asyncio.timeout(ABSENT_S):
                await self._asked.wait()
            with suppress(TimeoutError):
                async with asyncio.timeout(HEARTBEAT_S):
                    await self._feed.news_after(cursor)
            self._asked.clear()
            frame, cursor = self._feed.since(cursor), self._feed.serial
            await self._send("frame", {"held_s": time.monotonic() - self._asked_s, **frame})
            await asyncio.sleep(FRAME_REST_S)

    async def _take_requests(self) -> None:
        async for message in self._socket:
            request = _parse(message.data) if message.type is WSMsgType.TEXT else None
            if request is None or not self._requests.spend():
                return
            match request.get("type"):
                case "next":
                    self._asked_s = time.monotonic()
                    self._asked.set()
                case "pair":
                    await self._pair(request.get("token"))
                case "command":
                    await self._send("reply", self._command(request))

    async def _pair(self, token: object) -> None:
        while (admitted := self._access.admits(token)) is None:  # noqa: ASYNC110
            await asyncio.sleep(PAIR_RETRY_S)
        self._may_command = admitted
        await self._send("access", {"may_command": admitted, "bearings": self._bearings})

    def _command(self, request: dict[str, Any]) -> ReplyPayload:
        name, args = str(request.get("name"))[:MAX_COMMAND_NAME], request.get("args")
        cause = NEEDS_TOKEN
        if self._may_command:
            for message in self._inbox.command(name, "" if args is None else json.dumps(args)):
                if reply := topics.REPLY.read(message):
                    return reply
            cause = "the advisor did not take that; try again"
        return {"command": name, "id": None, "ok": False, "message": cause}

    async def _send(self, kind: str, body: Mapping[str, object]) -> None:
        async with asyncio.timeout(ABSENT_S):
            await self._socket.send_str(json.dumps({"type": kind, **body}, separators=(",", ":")))


def _parse(text: str) -> dict[str, Any] | None:
    try:
        request = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return request if isinstance(request, dict) else None
