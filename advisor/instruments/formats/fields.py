"""The fields of one NMEA 0183 sentence, read strictly. An empty field is None, never zero."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from advisor.common.units import KNOT_MS
from advisor.instruments.readings import Reading

KNOTS_PER = {"N": 1.0, "K": 1 / 1.852, "M": 1 / KNOT_MS, "S": 1609.344 / 1852}
FIRST_GPS_YEAR = 1980

# float() alone would also take "nan", "1e9", "1_0" and digits of other scripts.
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+)")
_TIME = re.compile(r"([01][0-9]|2[0-3])([0-5][0-9])((?:[0-5][0-9]|60)(?:\.[0-9]*)?)")
_DATE = re.compile(r"([0-9]{2})([0-9]{2})([0-9]{2})")


Readings = Iterator[Reading]


class Refused(Exception):
    """The sentence cannot be used. Its text is the cause, from a small fixed set."""


class NotForUs(Exception):
    """A kind of message that can hold what we use, but here holds something else."""


def bad_field() -> Refused:
    return Refused("bad field")


class Fields:
    """Indexed from 0, after the sentence's name. Each reader raises Refused on a bad field."""

    def __init__(self, values: list[str], has_checksum: bool) -> None:
        self.values = values
        self.has_checksum = has_checksum

    def text(self, index: int) -> str:
        return self.values[index].strip() if index < len(self.values) else ""

    def letter(self, index: int, allowed: str) -> str:
        """One of the allowed letters, or "" for an empty field."""
        letter = self.text(index).upper()
        if len(letter) > 1 or letter not in allowed:
            raise bad_field()
        return letter

    def require_valid(self, index: int, cause: str = "marked invalid") -> None:
        """A status of A. Some receivers put the kind of fix there: differential, precise or RTK."""
        status = self.letter(index, "AVDPRF")
        if status == "V":
            raise Refused(cause)
        if not status and not self.has_checksum:
            raise Refused("cut short")

    def number(self, index: int) -> float | None:
        text = self.text(index)
        if not text:
            return None
        if not _NUMBER.fullmatch(text):
            raise bad_field()
        return float(text)

    def last_number(self, index: int) -> float | None:
        """A number that ends the sentence, so that only a checksum shows it to be whole."""
        if not self.has_checksum:
            raise Refused("cut short")
        return self.number(index)

    def measure(self, index: int, unit: str) -> float | None:
        """A number followed by its fixed unit letter, which only a checksum can excuse."""
        value = self.number(index)
        if value is not None and not self.letter(index + 1, unit) and not self.has_checksum:
            raise Refused("cut short")
        return value

    def bearing(self, index: int) -> tuple[float | None, bool]:
        """From four fields such as 356.0,T,353.0,M, and whether only the magnetic one is given."""
        true_deg, magnetic_deg = self.measure(index, "T"), self.measure(index + 2, "M")
        return (magnetic_deg, magnetic_deg is not None) if true_deg is None else (true_deg, False)

    def signed(self, index: int, signs: str) -> float | None:
        """A number followed by one of two letters, of which the second makes it negative."""
        value = self.number(index)
        if not value:
            return value
        sign = self.letter(index + 1, signs)
        if not sign:
            raise bad_field()
        return -abs(value) if sign == signs[1] else value

    def speed_kn(self, index: int, units: str) -> float | None:
        """The first speed given, of several that follow each other in these units."""
        speeds = [self.measure(index + 2 * n, unit) for n, unit in enumerate(units)]
        given = (s * KNOTS_PER[u] for s, u in zip(speeds, units, strict=True) if s is not None)
        return next(given, None)

    def place(self, index: int) -> tuple[float, float] | None:
        """Latitude and longitude from four fields, such as 4310.500,N,01620.250,E."""
        lat, lon = self.signed(index, "NS"), self.signed(index + 2, "EW")
        if lat is None or lon is None:
            return None
        return _degrees(lat), _degrees(lon)

    def since_midnight_s(self, index: int) -> float | None:
        text = self.text(index)
        if not text:
            return None
        match = _TIME.fullmatch(text)
        if match is None:
            raise bad_field()
        return 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3])

    def midnight(self, index: int) -> datetime | None:
        """The start of a day written ddmmyy."""
        text = self.text(index)
        if not text:
            return None
        match = _DATE.fullmatch(text)
        if match is None:
            raise bad_field()
        return midnight_of(int(match[3]), int(match[2]), int(match[1]))


def midnight_of(year: int, month: int, day: int) -> datetime | None:
    """None for a day that does not exist: receivers send zeros until they know the date."""
    if year < 100:
        year = FIRST_GPS_YEAR + (year - FIRST_GPS_YEAR) % 100
    try:
        return datetime(year, month, day, tzinfo=UTC)
    except (ValueError, OverflowError):
        return None


def moment(midnight: datetime, since_midnight_s: float) -> datetime:
    try:
        return midnight + timedelta(seconds=since_midnight_s)
    except OverflowError:
        raise bad_field() from None


def _degrees(ddmm: float) -> float:
    whole, minutes = divmod(abs(ddmm), 100.0)
    if minutes > 60.0:  # 60.000 itself is a sender's rounding
        raise bad_field()
    return (whole + minutes / 60.0) * (-1.0 if ddmm < 0 else 1.0)
