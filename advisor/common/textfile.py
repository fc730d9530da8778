"""Small files: read however they were saved (line ends, UTF or Windows-1252), written whole."""

from __future__ import annotations

import codecs
import os
import re
from pathlib import Path

from advisor.errors import UserError

MAX_RETURNS = 8  # each faulty transfer puts one more before the line feed
LINE_END = re.compile(rf"\n|\r(?:\r{{0,{MAX_RETURNS - 1}}}\n)?")
MOST_STRAYS = 0.05  # a file with a greater share of control bytes is no text

_CONTROL = r"[\0-\x08\x0b\x0c\x0e-\x1f\x7f]"
# One between two digits may stand for a digit, so it stays, to be refused with its line.
_STRAY = re.compile(rf"(?<![\d.]){_CONTROL}|{_CONTROL}(?![\d.])")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes show, by their mark or by UTF-16's regular NULs."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:200:2], head[1:200:2]
    for text, nuls, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if len(nuls) >= 2 and 0 not in text and nuls.count(0) > 0.9 * len(nuls):
            return encoding
    return None


def decode(data: bytes) -> str:
    """The text, with every kind of line end as one newline, and no stray control bytes."""
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", errors="replace")
    text = LINE_END.sub("\n", text) if "\r" in text else text
    text = text.lstrip("\ufeff")
    filled = text.rstrip("\x1a\0")  # a power cut leaves NULs after the end
    cleaned = _STRAY.sub("", filled) if re.search(_CONTROL, filled) else filled
    return cleaned if len(filled) - len(cleaned) <= MOST_STRAYS * len(filled) else text


def read_bytes(path: Path, what: str, max_bytes: int) -> bytes:
    """Raises UserError, calling the file a `what`, if it is missing, unreadable or too large."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise UserError(
            f"{path}: cannot read this {what} ({error.strerror}). Check the path and permissions."
        ) from error
    if len(data) > max_bytes:
        raise UserError(
            f"{path}: a {what} may be {max_bytes // 1000} kB at most. Check it is the right file."
        )
    return data


def read_text(path: Path, what: str, max_bytes: int) -> str:
    return decode(read_bytes(path, what, max_bytes))


def write_whole(path: Path, data: bytes) -> None:
    """The file is replaced at a stroke or not at all. Raises UserError."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise UserError(f"{path} is not an ordinary file. Write to another name.")
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(
            f"{path}: cannot write it ({error.strerror}). Check the folder and its permissions."
        ) from error
