"""The form in which learning is saved."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from advisor.config.boat import MAX_LABELS, Label
from advisor.errors import UserError
from advisor.manoeuvres.losses import KEPT
from advisor.polar.learning.learner import MAX_WINDOWS

DEFAULT_LABEL = "default"

_Wind = Annotated[float, Field(ge=0, le=200)]
_Window = tuple[
    _Wind, Annotated[float, Field(ge=-180, le=180)], Annotated[float, Field(gt=0, le=200)]
]
_Losses = Annotated[
    list[tuple[_Wind, Annotated[float, Field(ge=-1000, le=1000)]]], Field(max_length=KEPT)
]


class Saved(BaseModel):
    """`windows` are (wind speed, signed angle, boat speed); losses are (wind speed, seconds)."""

    model_config = ConfigDict(allow_inf_nan=False)

    version: Literal[1]
    label: Label
    windows: Annotated[
        dict[Label, Annotated[list[_Window], Field(max_length=MAX_WINDOWS)]],
        Field(max_length=MAX_LABELS),
    ]
    tacks: _Losses
    gybes: _Losses


def check_saved(data: object) -> Saved:
    """The saved learning, checked. Raises UserError if it is damaged."""
    try:
        return Saved.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))[:60] or "its top level"
        raise UserError(
            f"the saved polar is damaged or from a newer release, at {place!r}: {first['msg']}. "
            "Move the saved state away to learn afresh."
        ) from error
