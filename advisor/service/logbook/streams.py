"""Downloads, made a piece at a time so that a season's recordings take no memory or disk."""

from __future__ import annotations

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Generator, Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from advisor.service.recording.parts import PartFile, open_part

PIECE_BYTES = 1 << 18  # small enough that no step on one holds the interpreter for long

Pieces = Generator[bytes, None, None]
Member = tuple[str, bytes | BinaryIO]

_LINE = re.compile(rb"^[\d.e+-]+ L ([^\r\n]*)\r?\n", re.MULTILINE)


def file_pieces(path: Path) -> Pieces:
    with path.open("rb") as file:
        while piece := file.read(PIECE_BYTES):
            yield piece


def heard_lines(parts: Iterable[PartFile]) -> Pieces:
    """The lines of a recording as they came from the instruments. Damage ends only its own part."""
    for part in parts:
        with open_part(part) as raw, suppress(EOFError, zlib.error, gzip.BadGzipFile):
            file = gzip.GzipFile(fileobj=raw) if raw.name.endswith(".gz") else raw
            while piece := file.read(PIECE_BYTES // 4) + file.readline():
                if lines := _LINE.findall(piece):
                    yield b"\r\n".join(lines) + b"\r\n"


def part_members(parts: Iterable[PartFile], folder: str = "") -> Iterable[Member]:
    for part in parts:
        with suppress(FileNotFoundError):  # the cap has removed it meanwhile
            file = open_part(part)
            yield f"{folder}{Path(file.name).name}", file


def zipped(members: Iterable[Member]) -> Pieces:
    """Not compressed again, since most of it is already. Each file is closed once it is read."""
    sink = _Sink()
    with zipfile.ZipFile(sink, "w") as archive:
        for name, content in members:
            if isinstance(content, bytes):
                archive.writestr(zipfile.ZipInfo(name), content)
                continue
            with content, archive.open(zipfile.ZipInfo(name), "w") as member:
                left_bytes = os.fstat(content.fileno()).st_size  # it may still be growing
                while piece := content.read(min(PIECE_BYTES, left_bytes)):
                    left_bytes -= member.write(piece)
                    yield sink.take()
    yield sink.take()


class _Sink(io.RawIOBase):
    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, data: bytes, /) -> int:  # type: ignore[override]
        self._pieces.append(bytes(data))
        return len(data)

    def take(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)
