"""The JSON of canboat's analyzer and of canboatjs, turned back into a decoder's own values.

Fields are named in words or in camel case. The analyzer writes degrees to one decimal unless it
is given -si, and canboatjs always writes radians to four. No line says which, so the angles do.
"""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import date
from functools import cache
from math import radians, tau
from typing import Any

from advisor.instruments.formats.n2k.pgns import LIST, Values

LARGEST = 2.0**32
LATEST_DAY = 65_535  # since 1970
_LOOKUPS = {
    "reference": ("DIRECTION_REFERENCE", "WIND_REFERENCE"),
    "cogReference": ("DIRECTION_REFERENCE",),
    "setReference": ("DIRECTION_REFERENCE",),
    "method": ("GNS_METHOD",),
    "source": ("SYSTEM_TIME",),
    "instance": ("ENGINE_INSTANCE",),
    "aisTransceiverInformation": ("AIS_TRANSCEIVER",),
    "navigationDirectionInRoute": ("DIRECTION",),
}
_DATE = re.compile(r"(\d{4})[.-](\d\d)[.-](\d\d)")
_TIME = re.compile(r"(\d\d):(\d\d):(\d\d(?:\.\d{1,9})?)")
_DIGITS = re.compile(r"\d{1,9}")


def analyzer_message(document: dict[str, Any]) -> dict[str, Any] | None:
    """None if it is other JSON. With -camel, the analyzer wraps a message in its name."""
    inner = next(iter(document.values())) if len(document) == 1 else document
    return inner if isinstance(inner, dict) and "pgn" in inner else None


class Analyzer:
    def __init__(self) -> None:
        self._in_radians = False

    def values(self, pgn: int, fields: object, *, in_list: bool = False) -> Values:
        """What cannot be read is left out, like a field that is not available."""
        values: Values = {}
        known = _fields(pgn)
        for name, given in fields.items() if isinstance(fields, dict) else ():
            if name == "list" and isinstance(given, list) and not in_list:
                values[LIST] = [self.values(pgn, item, in_list=True) for item in given]
            elif (field := known.get(_key(name))) is not None:
                given = given.get("value") if isinstance(given, dict) else given  # with -nv
                if (value := self._value(field, given)) is not None:
                    values[field.id] = value
        return values

    def _value(self, field: Any, given: object) -> object:
        if str(field.field_type).startswith("STRING"):
            return given if isinstance(given, str) else None
        value = _from_text(field, given) if isinstance(given, str) else given
        if isinstance(value, bool) or not isinstance(value, int | float):
            return None
        if not abs(value) < (LATEST_DAY if field.field_type == "DATE" else LARGEST):
            return None
        if field.field_type == "LOOKUP":
            return int(value) & 0xFF
        if field.unit == "rad":
            if abs(value) > tau + 0.01 or round(value, 2) != value:
                self._in_radians = abs(value) <= tau + 0.01
            return value if self._in_radians else radians(value)
        return value / 60 if field.unit == "Hz" else value


def _from_text(field: Any, text: str) -> float | None:
    if field.field_type == "DATE" and (day := _DATE.fullmatch(text)):
        with suppress(ValueError):
            return (date(*map(int, day.groups())) - date(1970, 1, 1)).days
    if field.field_type == "TIME" and (time := _TIME.fullmatch(text)):
        return int(time[1]) * 3600 + int(time[2]) * 60 + float(time[3])
    return int(text) if _DIGITS.fullmatch(text) else _codes(field.id).get(_key(text))


def _key(name: str) -> str:
    return re.sub("[^a-z0-9]", "", name.lower())


def _database() -> Any:
    from nmea2000 import backend  # type: ignore[import-untyped, unused-ignore]

    return backend.DATABASE


@cache
def _fields(pgn: int) -> dict[str, Any]:
    fields = _database().pgn_variants(pgn)[0].fields
    return {_key(name): field for field in fields for name in (field.name, field.id)}


@cache
def _codes(field_id: str) -> dict[str, int]:
    pairs = (pair for name in _LOOKUPS.get(field_id, ()) for pair in _database().lookup(name))
    return {_key(label): code for code, label in pairs}
