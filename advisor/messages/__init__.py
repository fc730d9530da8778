"""What leaves the core, and the rounding that keeps every payload valid JSON."""

from dataclasses import dataclass
from math import isfinite
from typing import Any

Payload = dict[str, Any]

WHOLE_BEYOND = 2.0**53  # a float this large has no fraction to round


@dataclass(frozen=True, slots=True)
class Message:
    topic: str
    payload: Payload

    @property
    def name(self) -> str:
        """The topic without its prefix. `topics.ADVICE.read(message)` gives the typed payload."""
        return self.topic.rpartition("/")[2]

    @property
    def time(self) -> str | None:
        """UTC from the boat's GPS, which the core adds to every payload."""
        return self.payload.get("time")


def number(value: float | None, digits: int = 1) -> float | None:
    """A plain rounded float; unknown or not finite is None."""
    if value is None or not isfinite(value):
        return None
    if abs(value) > WHOLE_BEYOND:
        return float(value)
    scale: int = 10**digits
    return round(float(value) * scale) / scale  # much quicker than round(value, digits)


def direction(deg: float | None, digits: int = 1) -> float | None:
    """Like `number`, in 0..360 after rounding."""
    rounded = number(None if deg is None else deg % 360.0, digits)
    return None if rounded is None else rounded % 360.0
