"""Numbers and times as a sailor reads them. Unknown is a dash."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, tzinfo
from math import isfinite

UNKNOWN = "–"


@dataclass(frozen=True, slots=True)
class Clock:
    """Tells the time at a second of a track: of day if the log has it, else since its start."""

    start_unix_s: float | None
    zone: tzinfo = UTC

    def moment(self, second: float) -> datetime | None:
        if self.start_unix_s is None:
            return None
        return datetime.fromtimestamp(self.start_unix_s + second, self.zone)

    def iso(self, second: float) -> str | None:
        moment = self.moment(second)
        return None if moment is None else f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}Z"

    def time(self, second: float, *, seconds: bool = False) -> str:
        moment = self.moment(second)
        if moment is not None:
            return f"{moment:%H:%M:%S}" if seconds else f"{moment:%H:%M}"
        minutes, rest_s = divmod(int(second), 60)
        return f"+{minutes // 60}:{minutes % 60:02d}" + (f":{rest_s:02d}" if seconds else "")

    def day(self) -> str | None:
        moment = self.moment(0)
        return None if moment is None else f"{moment:%A} {moment.day} {moment:%B %Y}"


def figure(value: float | None, digits: int = 0, unit: str = "", *, signed: bool = False) -> str:
    if value is None or not isfinite(value):
        return UNKNOWN
    rounded = round(value, digits) + 0.0
    text = f"{rounded:{'+' if signed and rounded else ''}.{digits}f}".replace("-", "−")
    return text + (unit if unit in ("", "°") else f"\N{NO-BREAK SPACE}{unit}")


def duration(time_s: float | None) -> str:
    if time_s is None:
        return UNKNOWN
    minutes, rest_s = divmod(round(time_s), 60)
    if minutes < 60:
        return f"{minutes}:{rest_s:02d}"
    return f"{minutes // 60}:{minutes % 60:02d}:{rest_s:02d}"


def hours(time_s: float) -> str:
    minutes = round(time_s / 60)
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02d}"


def bearing(deg: float | None) -> str:
    return UNKNOWN if deg is None else f"{round(deg) % 360:03d}°"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 'es' if noun.endswith('ch') else 's'}"


def listed(parts: Sequence[object]) -> str:
    """Like "1, 3 and 5"."""
    words = [str(part) for part in parts]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def numbered(noun: str, numbers: Sequence[int]) -> str:
    """Like "leg 2", or "legs 1, 3 and 5"."""
    return f"{noun}{'s' * (len(numbers) > 1)} {listed(numbers)}"


def of_day_s(at: time | datetime) -> int:
    return at.hour * 3600 + at.minute * 60 + at.second


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith(".") else ".")
