"""What the instruments keep from one sail to the next, and the check on it when it is loaded."""

from __future__ import annotations

from typing import Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError, field_validator

from advisor.errors import UserError
from advisor.instruments.calibration.calibrator import KEPT_TURNS, MAX_CHANGES
from advisor.instruments.calibration.changes import Change
from advisor.instruments.calibration.evidence import TurnSides
from advisor.instruments.outings import MAX_OUTINGS, Outing
from advisor.instruments.readings import YEARS
from advisor.instruments.sensors.mast import MOST_VOTES


class Saved(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, frozen=True, extra="forbid")

    version: Literal[1]
    variation_deg: float | None = Field(None, ge=-180, le=180)
    utc: AwareDatetime | None = None
    turns: tuple[TurnSides, ...] = Field((), max_length=KEPT_TURNS)
    earlier_turns: tuple[TurnSides, ...] = Field((), max_length=KEPT_TURNS)  # no longer fitted
    changes: tuple[Change, ...] = Field((), max_length=MAX_CHANGES)
    outings: tuple[Outing, ...] = Field((), max_length=MAX_OUTINGS)
    mast_votes: int = Field(0, ge=-MOST_VOTES, le=MOST_VOTES)

    @field_validator("utc")
    @classmethod
    def _in_our_time(cls, utc: AwareDatetime | None) -> AwareDatetime | None:
        if utc is not None and utc.year not in YEARS:
            raise ValueError("the year is out of range")
        return utc


def load_saved(data: object) -> Saved:
    try:
        return Saved.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, ("instruments", *first["loc"])))[:80]
        raise UserError(
            f"the saved state is damaged or from a newer release, at {place}: {first['msg']}. "
            "Restore an earlier copy, or remove it to calibrate afresh."
        ) from error
