"""A recording is a series of parts, each a UTF-8 text file: a header, then one event a line.

    #sailing-advisor-recording {"version":1,"run":"...","events_before":0,"start":{...}}
    0.214 L $IIMWV,31.0,R,17.2,N,A*0B
    1.022 T
    7.5 C ["next_leg",""]

The number is seconds since the service started. L is a line exactly as heard, and T a tick.
C is a command, R a refused one and H another boat's message, each with two strings as JSON.
S is a change of settings: the keys that changed, and the whole config with its files.
"""

from __future__ import annotations

import codecs
import json
import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from pydantic import BaseModel, ConfigDict

from advisor.common.textfile import marked_encoding
from advisor.errors import UserError
from advisor.service.events import (
    CrewCommand,
    Event,
    Heard,
    Line,
    NewSettings,
    RefusedCommand,
    Tick,
)
from advisor.service.limits import MAX_STATE_BYTES
from advisor.service.recording.start import Start

MAGIC = b"#sailing-advisor-recording "
VERSION = 1
MAX_ROW_BYTES = 2 * MAX_STATE_BYTES  # the header holds a state
MAX_STEP_S = 5.0  # a running service records something every second

_PAIRS: dict[str, Callable[[float, str, str], Event]] = {
    "C": CrewCommand,
    "R": RefusedCommand,
    "H": Heard,
}


class Header(BaseModel):
    model_config = ConfigDict(frozen=True)

    version: int = VERSION
    release: str = ""  # of the advisor that made it
    run: str  # the same in every part, from one start of the service to its stop
    events_before: int  # in this run, whether or not they reached the disk
    start: Start  # exact where there are no events before; else with what was learnt by then

    def encode(self) -> bytes:
        return MAGIC + json.dumps(self.model_dump(), separators=(",", ":")).encode() + b"\n"


def encode(event: Event) -> bytes:
    match event:
        case Line(t_s, text):
            return f"{t_s!r} L {text}\n".encode(errors="replace")
        case Tick(t_s):
            return f"{t_s!r} T\n".encode()
        case NewSettings(t_s, changed, start):
            return f"{t_s!r} S {json.dumps([changed, start.model_dump()])}\n".encode()
        case CrewCommand(t_s, first, second):
            kind = "C"
        case RefusedCommand(t_s, first, second):
            kind = "R"
        case Heard(t_s, first, second):
            kind = "H"
    return f"{t_s!r} {kind} {json.dumps([first, second])}\n".encode()


def decode(row: bytes) -> Event | None:
    """None for a damaged row."""
    try:
        stamp, kind, *rest = row.decode().split(" ", 2)
        t_s = float(stamp)
        if not (math.isfinite(t_s) and t_s >= 0):
            return None
        match kind, rest:
            case "L", [text]:
                return Line(t_s, text)
            case "T", []:
                return Tick(t_s)
            case "S", [change]:
                match json.loads(change):
                    case [list(changed), start]:
                        keys = tuple(map(str, changed))
                        return NewSettings(t_s, keys, Start.model_validate(start))
            case _, [pair] if kind in _PAIRS:
                match json.loads(pair):
                    case [str(first), str(second)]:
                        return _PAIRS[kind](t_s, first, second)
    except (ValueError, RecursionError):
        pass
    return None


def is_recording(head: bytes) -> bool:
    return b"".join(_as_utf8([head[:200]])).removeprefix(codecs.BOM_UTF8).startswith(MAGIC)


class Part:
    """One file of a recording, read once in constant memory. Raises UserError for its header."""

    def __init__(self, chunks: Iterable[bytes], where: object) -> None:
        self.events_read = 0
        self.damaged_rows = 0
        self._rows = _rows(_as_utf8(chunks))
        self.header = _header(next(self._rows, b""), where)

    def __iter__(self) -> Iterator[Event]:
        # One wrong digit can put a row far ahead, and all later time would then stand still. So
        # an event after a jump waits for the next one to bear it out.
        last_s, doubtful = -math.inf, None
        for row in self._rows:
            if (event := decode(row)) is None:
                self.damaged_rows += bool(row)
                continue
            if doubtful is not None and last_s <= event.t_s < doubtful.t_s - MAX_STEP_S:
                self.damaged_rows, doubtful = self.damaged_rows + 1, None
            if doubtful is not None:
                self.events_read, last_s = self.events_read + 1, doubtful.t_s
                yield doubtful
            doubtful = event if event.t_s > last_s + MAX_STEP_S else None
            if doubtful is None:
                self.events_read, last_s = self.events_read + 1, event.t_s
                yield event
        if doubtful is not None:
            self.events_read += 1
            yield doubtful

    def follows(self, before: Part | None) -> bool:
        """Whether nothing is missing between them; for None, whether this begins its run."""
        if before is None:
            return self.header.events_before == 0
        expected = before.header.events_before + before.events_read
        return (self.header.run, self.header.events_before) == (before.header.run, expected)


def _as_utf8(chunks: Iterable[bytes]) -> Iterable[bytes]:
    """A Windows editor may have saved it again as UTF-16."""
    rest = iter(chunks)
    first = next(rest, b"")
    encoding, whole = marked_encoding(first), chain([first], rest)
    if encoding is None or encoding.startswith("utf-8"):
        return whole
    return (text.encode() for text in codecs.iterdecode(whole, encoding, "replace"))


def _rows(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A last row with no line end was torn by the power going, and is left out."""
    rest = b""
    for chunk in chunks:
        *rows, rest = (rest + chunk).split(b"\n")
        yield from (row.rstrip(b"\r") for row in rows)
        if len(rest) > MAX_ROW_BYTES:
            rest = b"?"


def _header(row: bytes, where: object) -> Header:
    try:
        data = json.loads(row.partition(MAGIC)[2])
        if data["version"] <= VERSION:
            return Header.model_validate(data)
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise UserError(
            f"{where}: line 1, the recording's header, is damaged. Leave it out."
        ) from error
    raise UserError(
        f"{where}: this recording has format version {data['version']}, and this release reads "
        f"up to {VERSION}. Install a newer release."
    )
