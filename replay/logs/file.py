"""A log on disk as a stream of bytes or lines, however it was packed and encoded."""

from __future__ import annotations

import bz2
import codecs
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from io import BufferedIOBase, BufferedReader
from itertools import chain
from pathlib import Path
from typing import cast

from advisor.common.textfile import marked_encoding
from advisor.errors import UserError

CHUNK_BYTES = 1 << 16
HEAD_BYTES = 1 << 18  # a format is judged on this much
MAX_LINE_CHARS = 1 << 16  # a longer line is cut into pieces, at a sentence if it has any

_LINE_END = re.compile(r"\r*\n|\r")
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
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
        self._note = note
        self.head = b""
        try:
            if path.exists() and not path.is_file():
                raise UserError(f"{path}: this is a folder or a device. Name the log files.")
            self.size_bytes = path.stat().st_size
            self._read_head()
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

    def head_lines(self) -> list[str]:
        text = self.head.decode(self.encoding, _STRAY_BYTES)
        return _LINE_END.split(_cleaned(text))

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
            held = "\r" * text.endswith("\r")  # its line feed may be in the next chunk
            *lines, rest = _LINE_END.split(text.removesuffix(held))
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

    def _unpacked(self) -> Generator[bytes, None, None]:
        with ExitStack() as stack:
            raw = stack.enter_context(self.path.open("rb"))
            stream = stack.enter_context(self._unpacker(raw))
            while chunk := stream.read1(CHUNK_BYTES):  # `read` would lose what precedes damage
                self.read_bytes = raw.tell()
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
        if len(names) != 1:
            raise UserError(f"{self.path}: holds {len(names)} files. Unpack it and name the logs.")
        try:
            return cast(BufferedIOBase, archive.open(names[0]))
        except (RuntimeError, NotImplementedError) as error:
            raise UserError(f"{self.path}: cannot be unpacked here. Unpack it first.") from error


def _cleaned(text: str) -> str:
    return text.replace("\0", "").replace("\ufeff", "").replace("\x1a", "")
