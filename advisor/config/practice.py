"""Training: the crew's preset notes, and who coaches whom."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from advisor.config.base import Table

PRESETS = ("Fast", "Slow", "Good height", "Bad waves", "Changed trim", "Talk about this")
Preset = Annotated[str, Field(min_length=1, max_length=40)]
Prefix = Annotated[str, Field(max_length=80, pattern=r"^[\w.-]+(/[\w.-]+)*$")]


class PracticeConfig(Table):
    notes: tuple[Preset, ...] = Field(PRESETS, max_length=12)
    coach: bool = False  # this is the coach's advisor, which follows the whole squad
    coaches: tuple[Prefix, ...] = Field((), max_length=8)  # who may start a trial on this boat


class PracticeTables(Table):
    practice: PracticeConfig = PracticeConfig()
