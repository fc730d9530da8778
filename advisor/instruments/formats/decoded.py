"""What a decoder makes of its input."""

from __future__ import annotations

from dataclasses import dataclass, field

from advisor.instruments.readings import EngineSpeed, Reading


@dataclass(frozen=True, slots=True)
class Heard:
    source: str  # names one device and message, such as "IIMWV"
    readings: tuple[Reading, ...]


@dataclass(frozen=True, slots=True)
class Unused:
    """A message of a kind that the advisor has no use for, such as depth."""

    name: str
    text: str = field(default="", compare=False)  # the whole sentence, if it is one


@dataclass(frozen=True, slots=True)
class Refusal:
    cause: str  # a few fixed words, never text from the line


Decoded = Heard | Unused | Refusal


def heard(source: str, kind: str, readings: tuple[Reading, ...]) -> list[Decoded]:
    """A message that gave nothing is counted under its kind. Each engine is a source."""
    if not readings:
        return [Refusal(f"{kind} with empty fields")]
    if not any(isinstance(reading, EngineSpeed) for reading in readings):
        return [Heard(source, readings)]
    return [
        Heard(f"{source} engine {one.engine}" if isinstance(one, EngineSpeed) else source, (one,))
        for one in readings
    ]
