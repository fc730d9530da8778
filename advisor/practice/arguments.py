"""The arguments of the `trial` command."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from advisor.commands import Arguments
from advisor.practice.trials.runs import RUN_S

Name = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=80, pattern=r"^[^\p{C}]+$")
]
Setting = Annotated[Name, Field(max_length=40)]


class TrialArguments(Arguments):
    action: Literal["start", "stop", "next"] = "start"
    name: Name | None = None
    kind: Literal["speed", "tacks", "gybes", "starts"] = "speed"
    partner: Name | None = None
    settings: Annotated[list[Setting], Field(min_length=2, max_length=2)] | None = None
    run_s: float = Field(RUN_S, ge=60, le=900)
    every_s: float | None = Field(None, ge=20, le=600)
    count: int | None = Field(None, ge=1, le=100)
    boats: Annotated[list[Name], Field(min_length=1, max_length=2)] | None = None  # by a coach
