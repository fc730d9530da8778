"""What a decoder makes of its input."""

from __future__ import annotations

from dataclasses import dataclass, field

from advisor.instruments.readings import Reading


@dataclass(frozen=True, slots=True)
class Heard:
    source: str  # names one device and message, such as "IIMWV"
    readings: tuple[Reading, ...]  # empty if its fields were


@dataclass(frozen=True, slots=True)
class Unused:
    """A message of a kind that the advisor has no use for, such as depth."""

    name: str
    text: str = field(default="", compare=False)  # the whole sentence, if it is one


@dataclass(frozen=True, slots=True)
class Refusal:
    cause: str  # a few fixed words, never text from the line


Decoded = Heard | Unused | Refusal
