"""The form in which learning is saved."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import AwareDatetime, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from advisor.config.boat import MAX_LABELS, Label
from advisor.errors import UserError
from advisor.instruments.outings import Stamp
from advisor.manoeuvres.losses import KEPT
from advisor.polar.learning.season import KEPT_WINDOWS, MAX_HELD, Held

DEFAULT_LABEL = "default"

KEPT_LOSSES = 3 * KEPT  # more than are used, so that a day can be undone

_Wind = Annotated[float, Field(ge=0, le=200)]
_Angle = Annotated[float, Field(ge=-180, le=180)]
_Speed = Annotated[float, Field(gt=0, le=200)]
_Loss = Annotated[float, Field(ge=-1000, le=1000)]


def _dated(values: int) -> BeforeValidator:
    """An earlier release saved no dates."""
    return BeforeValidator(
        lambda row: [*row, 0.0] if isinstance(row, list | tuple) and len(row) == values else row
    )


_Window = Annotated[tuple[_Wind, _Angle, _Speed, Stamp], _dated(3)]
_Losses = Annotated[
    list[Annotated[tuple[_Wind, _Loss, Stamp], _dated(2)]], Field(max_length=KEPT_LOSSES)
]


class Saved(BaseModel):
    """Windows are (wind speed, signed angle, boat speed, when); losses (wind, seconds, when)."""

    model_config = ConfigDict(allow_inf_nan=False, extra="forbid")

    version: Literal[1]
    label: Label
    windows: Annotated[
        dict[Label, Annotated[list[_Window], Field(max_length=KEPT_WINDOWS)]],
        Field(max_length=MAX_LABELS),
    ]
    tacks: _Losses
    gybes: _Losses
    held: tuple[Held, ...] = Field((), max_length=MAX_HELD)
    vouched_s: Stamp = 0.0
    motoring_utc: AwareDatetime | None = None  # when the crew's word last stood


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
