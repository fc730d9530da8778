"""The table that `advisor tack --out` writes: a boat's tack and gybe in several winds."""

from __future__ import annotations

import json
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from advisor.common.textfile import read_text
from advisor.common.units import Array
from advisor.config.boat import BoatConfig, shipped_tacks
from advisor.errors import UserError
from advisor.manoeuvres.losses import DEFAULT_LOSS_S, LEAST_LOSS_S

MAX_TABLE_BYTES = 1_000_000
MOST_LOSS_S = 120.0
STEP_S = 0.5  # between the points of a speed curve


@dataclass(frozen=True, slots=True)
class ReferenceTack:
    name: str  # of the boat that was modelled
    loss_s: float
    t_s: Array  # from the helm going over
    speed_share: Array  # of the entry speed


class TabledTack(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    tws_kn: float = Field(gt=0, le=100)
    loss_s: float = Field(ge=0, le=MOST_LOSS_S)
    gybe_loss_s: float | None = Field(None, ge=0, le=MOST_LOSS_S)
    entry_speed_kn: float = Field(gt=0)
    speed_share: tuple[Annotated[float, Field(ge=0, le=2)], ...] = Field(min_length=2)


class TackTable(BaseModel):
    """Between its winds it is interpolated, and beyond them held."""

    model_config = ConfigDict(frozen=True)

    version: Literal[1]
    boat: str = Field(max_length=60)
    tacks: tuple[TabledTack, ...] = Field(min_length=1, max_length=100)

    @field_validator("tacks")
    @classmethod
    def _winds_rise(cls, tacks: tuple[TabledTack, ...]) -> tuple[TabledTack, ...]:
        if any(after.tws_kn <= before.tws_kn for before, after in pairwise(tacks)):
            raise ValueError("the winds must rise")
        return tacks

    def loss_s(self, tws_kn: float) -> float:
        return self._between(tws_kn, [tack.loss_s for tack in self.tacks])

    def gybe_loss_s(self, tws_kn: float) -> float:
        """At least what a measured gybe counts for. A table without gybes gives the default."""
        tabled = (tack.gybe_loss_s for tack in self.tacks)
        losses_s = [DEFAULT_LOSS_S["gybe"] if s is None else s for s in tabled]
        return max(self._between(tws_kn, losses_s), LEAST_LOSS_S)

    def reference(self, tws_kn: float) -> ReferenceTack:
        weights = [self._between(tws_kn, list(row)) for row in np.eye(len(self.tacks))]
        near = [(w, tack.speed_share) for w, tack in zip(weights, self.tacks, strict=True) if w > 0]
        points = np.arange(max(len(curve) for _, curve in near), dtype=float)
        share = sum(w * np.interp(points, np.arange(len(curve)), curve) for w, curve in near)
        return ReferenceTack(self.boat, self.loss_s(tws_kn), points * STEP_S, np.asarray(share))

    def text(self) -> str:
        """JSON, with one wind a line."""
        rows = ",\n".join(json.dumps(tack.model_dump()) for tack in self.tacks)
        return f'{{"version": 1, "boat": {json.dumps(self.boat)}, "tacks": [\n{rows}\n]}}\n'

    def _between(self, tws_kn: float, values: list[float]) -> float:
        return float(np.interp(tws_kn, [tack.tws_kn for tack in self.tacks], values))


def read_tack_table(path: Path) -> TackTable:
    """Raises UserError."""
    try:
        return TackTable.model_validate_json(read_text(path, "tack table", MAX_TABLE_BYTES))
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "the file"
        raise UserError(
            f"{path}: this is no tack table that can be used ({place}: {fault['msg']}). "
            "Write it again with: advisor tack BOAT.toml --out FILE.json"
        ) from None


def tack_table(boat: BoatConfig) -> TackTable | None:
    """The one that the config names, or that comes with its built-in polar. Raises UserError."""
    return None if boat.tack_table is None else read_tack_table(boat.tack_table)


def reference_tack(boat: BoatConfig, tws_kn: float) -> ReferenceTack:
    """The config's best tack, else that of a 10 m keelboat. Reads a file; raises UserError."""
    path = boat.tack_table or shipped_tacks("keelboat")
    assert path is not None
    return read_tack_table(path).reference(tws_kn)
