"""The true wind of a log, as a wind record."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np

from advisor.config import Config
from advisor.core import Advisor
from advisor.errors import UserError
from advisor.wind.records import WindRecord
from replay.logs import Logs
from replay.player import play
from replay.terminal import print_notes


def wind_of_log(
    path: Path, config: Config, progress: Callable[[float], None] | None = None
) -> WindRecord:
    """The calibrated true wind, as the advisor worked it out at the time. Raises UserError."""
    advisor, logs = Advisor(config), Logs([path])
    rows: list[tuple[float, float | None, float | None]] = []
    advisor.sample_only(lambda boat: rows.append((boat.t_s, boat.twd_deg, boat.tws_kn)))
    for _ in play(advisor, logs, progress):
        pass
    print_notes(logs)
    try:
        return WindRecord.of(np.array(rows, float).reshape(-1, 3))
    except UserError as error:
        raise UserError(f"{path}: {error}") from error
