"""What a learnt polar file rests on, kept in a file beside it so that the plot can show it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict

from advisor.common.textfile import read_text, write_whole
from advisor.common.units import Array
from advisor.errors import UserError
from advisor.polar.files import polar_json
from advisor.polar.table import Polar

MAX_BYTES = 5_000_000
SAME_KN = 0.02  # a polar further than this from the one recorded has been edited or replaced


@dataclass(frozen=True, slots=True)
class Provenance:
    given: Polar | None
    windows: Array  # calibrated: wind speed, signed angle, boat speed


class _Table(BaseModel):
    tws_kn: list[float]
    twa_deg: list[float]
    speed_kn: list[list[float]]

    def polar(self) -> Polar:
        return Polar(self.tws_kn, self.twa_deg, self.speed_kn)


class _Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    version: Literal[1]
    learnt: _Table
    given: _Table | None
    windows: list[tuple[float, float, float]]


def provenance_path(polar_path: Path) -> Path:
    return polar_path.with_name(f"{polar_path.name}.evidence.json")


def write_provenance(polar_path: Path, learnt: Polar, provenance: Provenance) -> None:
    record = _Record(
        version=1,
        learnt=_Table(**polar_json(learnt)),
        given=provenance.given and _Table(**polar_json(provenance.given)),
        windows=provenance.windows.round(2).tolist(),
    )
    write_whole(provenance_path(polar_path), record.model_dump_json().encode())


def read_provenance(polar_path: Path, polar: Polar) -> Provenance | None:
    """The evidence beside this very polar, if any. Raises UserError if it is damaged."""
    path = provenance_path(polar_path)
    if not path.exists():
        return None
    text = read_text(path, "evidence file", MAX_BYTES)
    try:
        record = _Record.model_validate_json(text)
        learnt, given = record.learnt.polar(), record.given.polar() if record.given else None
    except ValueError as error:
        raise UserError(f"{path} is damaged. Learn the polar again, or delete it.") from error
    now_kn = polar.speed_kn(learnt.tws_kn, learnt.twa_deg[:, None])
    if np.abs(now_kn - learnt.table_kn).max() > SAME_KN:
        return None
    return Provenance(given, np.array(record.windows).reshape(-1, 3))
