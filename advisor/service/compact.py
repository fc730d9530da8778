"""Compact ASCII JSON for messages, by orjson where it can."""

from __future__ import annotations

import json

import orjson

_DEGREE = "°".encode()  # the one other character that is common


def compact_json(value: object) -> str:
    """One line of printable ASCII, so that no name in it can act on a terminal."""
    try:
        data = orjson.dumps(value).replace(_DEGREE, rb"\u00b0")
    except orjson.JSONEncodeError:  # such as a huge integer, or half a character, in a crew's id
        data = b""
    if data and data.isascii() and b"\x7f" not in data:
        return data.decode()
    return json.dumps(value, separators=(",", ":"))
