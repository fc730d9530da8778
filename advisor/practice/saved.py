"""The form in which the day's turns are saved, so that their ranks outlast a restart."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from advisor.errors import UserError
from advisor.practice.drills.turns import KEPT, ScoredTurn


class Saved(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    version: Literal[1] = 1
    turns: Annotated[list[ScoredTurn], Field(max_length=KEPT)]


def load_saved(data: object) -> Saved:
    """Raises UserError if it is damaged."""
    try:
        return Saved.model_validate(data)
    except ValidationError as error:
        raise UserError(
            f"the saved turns are damaged or from a newer release: {error.errors()[0]['msg']}. "
            "Move the saved state away to learn afresh."
        ) from error
