"""A log on disk as a stream of bytes or lines, however it was packed and encoded."""

from __future__ import annotations

import bz2
import codecs
import gzip
import lzma
import re
import zipfile
import zlib
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from io import BufferedIOBase, BufferedReader, RawIOBase
from itertools import chain, islice
from pathlib import Path
from typing import Any, cast

from advisor.common.textfile import LINE_END, MAX_RETURNS, marked_encoding
from advisor.errors import UserError

CHUNK_BYTES = 1 << 16
HEAD_BYTES = 1 << 18  # a format is judged on this much
MAX_LINE_CHARS = 1 << 16  # a longer line is cut into pieces, at a sentence if it has any
# Real logs pack to a tenth or a fiftieth. A file that swells by far more could run on for hours.
MAX_SWELLING, HARMLESS_BYTES = 200, 1 << 21
PROBED_CHUNKS = 5000
MAX_LISTED = 12

_ZIP_DAMAGE = (NotImplementedError, UnicodeDecodeError)  # a wrong version, and a wrong name
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, *_ZIP_DAMAGE)
_STRAY_BYTES = "replay-stray-bytes"


def _as_latin1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error(_STRAY_BYTES, _as_latin1)


class LogFile:
    """Raises UserError if the file cannot be read. Damage further in only ends it, with a note."""

    def __init__(self, path: Path, note: Callable[[str], None]) -> None:
        self.path = path
        self.read_bytes = 0  # of `size_bytes`, as they lie on the disk
        self.boats: list[str] = []  # the names that it gives, the one being read first
        self._note = note
        self.head = b""
        try:
            if path.exists() and not path.is_file():
                raise UserError(f"{path}: this is a folder or a device. Name the log files.")
            self.size_bytes = path.stat().st_size
            self._read_head()
            if len(self.head) > MAX_SWELLING * len(zlib.compress(self.head, 6)):
                self._read_head_of_repeats()
        except _DAMAGE as error:
            if not self.head:
                cause = getattr(error, "strerror", None) or error
                raise UserError(
                    f"{path}: cannot read this log ({cause}). Check the path and the file."
                ) from error
        if not self.head:
            raise UserError(f"{path}: this log is empty. Leave it out.")
        self.read_bytes = 0
        self.encoding = marked_encoding(self.head) or "utf-8"

    def note(self, text: str) -> None:
        """Tells the user of something assumed or passed over."""
        self._note(f"{self.path.name}: {text}")

    def choose_boat(self, boats: list[str], asked: str | None, also: Sequence[str] = ()) -> str:
        """Of several, the one asked for, or else the first. Raises UserError if she is missing."""
        own, listed = boats[0], ", ".join(repr(name[:40]) for name in boats[:MAX_LISTED])
        listed += " and more" * (len(boats) > MAX_LISTED)
        if len(boats) > 1 and asked is not None:
            named = [name for name in (*boats, *also) if name.casefold() == asked.casefold()]
            if not named:
                raise UserError(f"{self.path}: no boat {asked!r} for logs.boat. It has {listed}.")
            own = named[0]
        elif len(boats) > 1:
            self.note(f"it holds the boats {listed}. The first is read; logs.boat names another")
        self.boats = [own, *(name for name in boats if name != own)]
        return own

    def head_text(self) -> str:
        return _cleaned(self.head.decode(self.encoding, _STRAY_BYTES))

    def head_lines(self) -> list[str]:
        return LINE_END.split(self.head_text())

    def stream(self) -> BufferedReader:
        return BufferedReader(_Chunks(self.chunks()))

    def chunks(self) -> Iterator[bytes]:
        try:
            yield from self._unpacked()
        except _DAMAGE as error:
            self.note(f"cut short or damaged ({error}); what came before was read")
        self.read_bytes = self.size_bytes

    def texts(self) -> Iterator[str]:
        decoder = codecs.getincrementaldecoder(self.encoding)(_STRAY_BYTES)
        return (_cleaned(decoder.decode(chunk)) for chunk in self.chunks())

    def lines(self) -> Iterator[str]:
        """Every line, empty ones too, without its end."""
        rest = ""
        for text in chain(self.texts(), ["\n"]):
            text = rest + text
            tail = text[-MAX_RETURNS:]
            held = tail[len(tail.rstrip("\r")) :]  # their line feed may be in the next chunk
            *lines, rest = LINE_END.split(text.removesuffix(held))
            yield from lines
            if len(rest) > MAX_LINE_CHARS:
                cut = rest.rfind("$", -MAX_LINE_CHARS // 2)
                line, rest = (rest[:cut], rest[cut:]) if cut > 0 else (rest, "")
                yield line
            rest += held

    def _read_head(self) -> None:
        with closing(self._unpacked()) as chunks:
            for chunk in chunks:
                self.head += chunk
                if len(self.head) >= HEAD_BYTES:
                    break

    def _read_head_of_repeats(self) -> None:
        """Reads on far enough to refuse now what would be refused later."""
        with closing(self._unpacked()) as chunks:
            deque(islice(chunks, PROBED_CHUNKS), maxlen=0)

    def _unpacked(self) -> Generator[bytes, None, None]:
        with ExitStack() as stack:
            raw = stack.enter_context(self.path.open("rb"))
            stream = stack.enter_context(self._unpacker(raw))
            unpacked = 0
            while chunk := stream.read1(CHUNK_BYTES):  # `read` would lose what precedes damage
                self.read_bytes, unpacked = raw.tell(), unpacked + len(chunk)
                if unpacked > max(HARMLESS_BYTES, MAX_SWELLING * self.read_bytes):
                    raise UserError(
                        f"{self.path}: it unpacks to over {MAX_SWELLING} times its size, which no "
                        "log does. Check the file; if it is sound, unpack it first."
                    )
                yield chunk

    def _unpacker(self, raw: BufferedReader) -> BufferedIOBase:
        magic = raw.read(6)
        raw.seek(0)
        if magic.startswith(b"\x1f\x8b"):
            return gzip.GzipFile(fileobj=raw)
        if re.match(rb"BZh\d1A", magic):
            return bz2.BZ2File(raw)
        if magic == b"\xfd7zXZ\0":
            return lzma.LZMAFile(raw)
        if magic.startswith(b"PK\x03\x04"):
            return self._only_member(zipfile.ZipFile(raw))
        return raw

    def _only_member(self, archive: zipfile.ZipFile) -> BufferedIOBase:
        names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/", n)]
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise UserError(f"{self.path}: this is a workbook. Save the sheet as CSV.")
        tracks = [name for name in names if name.lower().endswith(".kml")]
        names = tracks if len(tracks) == 1 else names  # a KMZ holds its icons too
        if len(names) != 1:
            raise UserError(f"{self.path}: holds {len(names)} files. Unpack it and name the logs.")
        try:
            return cast(BufferedIOBase, archive.open(names[0]))
        except (RuntimeError, NotImplementedError) as error:
            raise UserError(f"{self.path}: cannot be unpacked here. Unpack it first.") from error


class _Chunks(RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._rest or next(self._chunks, b"")
        size = min(len(data), len(buffer))
        buffer[:size], self._rest = data[:size], data[size:]
        return size


def _cleaned(text: str) -> str:
    return text.replace("\0", "").replace("\ufeff", "").replace("\x1a", "")
