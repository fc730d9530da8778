"""What other advisors say about training, checked, since their messages may hold anything."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from advisor.messages import Payload

Name = Annotated[str, Field(max_length=80)]
Words = Annotated[str, Field(max_length=200)]
Figure = Annotated[float, Field(ge=-1e7, le=1e7)] | None


class _Heard(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, frozen=True)

    @classmethod
    def of(cls, payload: Payload) -> Self | None:
        try:
            return cls.model_validate(payload)
        except ValidationError:
            return None


class HeardTrial(_Heard):
    id: Words
    name: Name
    running: bool
    elapsed_s: Figure
    prompt: Words
    verdict: Words
    results: Annotated[list[Figure], Field(max_length=200)]
    partner: Name | None
    leads: bool
    label: Name | None
    compared: Annotated[list[Name], Field(max_length=2)]
    gain_m: Figure
    forward_m: Figure
    windward_m: Figure
    shift_m: Figure
    gain_m_per_min: Figure
    interval_m_per_min: Figure
    better: Name | None
    more_runs: Annotated[int, Field(ge=0, le=10**9)] | None
    in_bad_air: Name | None
    swap: bool


class HeardPerformance(_Heard):
    target_speed_kn: Figure
    polar_pct: Figure
    label: Name


class HeardInvite(_Heard):
    id: Words
    action: Literal["start", "stop"]
    name: Name
    boats: Annotated[list[Name], Field(min_length=1, max_length=2)]
