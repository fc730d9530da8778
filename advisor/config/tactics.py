"""The crew, the router and the rivals."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from advisor.config.base import Table

Attitude = Literal["auto", "matrices", "neutral", "cover", "split"]
Eagerness = Literal["calm", "normal", "eager"]

SHOOTS_LENGTHS = 2.0  # head to wind, a boat carries her way about this far at any speed


def _mmsi_as_text(value: object) -> object:
    return f"{value:09d}" if type(value) is int and 0 < value < 10**9 else value


RivalName = Annotated[str, Field(min_length=1, max_length=80), BeforeValidator(_mmsi_as_text)]


class CrewConfig(Table):
    reaction_s: float = Field(5.0, ge=0, le=60)  # until calls obeyed show what it is
    eagerness: Eagerness = "normal"


class RouterConfig(Table):
    interval_s: float = Field(5.0, ge=1, le=60)
    arrival_m: float = Field(18.0, ge=0, le=200)  # a mark with no side is fetched from this far off


class RivalsConfig(Table):
    boat_length_m: float = Field(9.0, ge=2, le=60)
    safety_lengths: float = Field(2.0, ge=1, le=10)  # no turn is called that passes nearer
    attitude: Attitude = "auto"
    rival: RivalName | None = None  # her MMSI or topic prefix, until the crew picks another
    own_mmsi: int | None = Field(None, ge=1, le=999_999_999)


class TacticsTables(Table):
    crew: CrewConfig = CrewConfig()
    router: RouterConfig = RouterConfig()
    rivals: RivalsConfig = RivalsConfig()


def arrival_m(config: TacticsTables) -> float:
    """As given, else as far as the boat can shoot, which goes by her length."""
    given = "arrival_m" in config.router.model_fields_set
    return config.router.arrival_m if given else SHOOTS_LENGTHS * config.rivals.boat_length_m
