"""What this boat's tacks and gybes usually lose, by wind speed."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable

import numpy as np

from advisor.manoeuvres.side import Kind

DEFAULT_LOSS_S: dict[Kind, float] = {"tack": 8.0, "gybe": 6.0}  # a club crew on a keelboat
DEFAULT_WEIGHT = 1.5  # the starting figure counts as this many manoeuvres
KEPT = 60
WIND_REACH = 0.3  # in log wind speed: a tack in 10 kn says much about 13 kn and little about 20
OTHER_WIND_WEIGHT = 0.1
LEAST_LOSS_S, MOST_LOSS_S = 2.0, 60.0  # a turn measured as free was helped by a gust

Measured = Iterable[tuple[float, float]]


class Losses:
    """The clean manoeuvres of one kind, as (wind speed, seconds lost)."""

    def __init__(
        self,
        starting_s: float | Callable[[float], float],
        measured: Measured = (),
    ) -> None:
        """`starting_s` is the loss until some are measured: one figure, or one for each wind."""
        self._starting_s = starting_s
        self.measured = deque(measured, maxlen=KEPT)

    @property
    def is_known(self) -> bool:
        return len(self.measured) > DEFAULT_WEIGHT

    def loss_s(self, tws_kn: float) -> float:
        """The mean of the middle half, by weight, so that one botched turn does not count."""
        starting_s = self._starting_s(tws_kn) if callable(self._starting_s) else self._starting_s
        if not self.measured:
            return starting_s
        winds_kn, losses_s = np.array(sorted(self.measured, key=lambda pair: pair[1])).T
        apart = np.log(np.maximum(winds_kn, 1) / max(tws_kn, 1)) / WIND_REACH
        weights = np.maximum(np.exp(-0.5 * apart**2), OTHER_WIND_WEIGHT)
        total = weights.sum()
        middle = np.diff(np.clip(np.append(0, weights.cumsum()) / total, 0.25, 0.75))
        usual_s = np.clip(2 * middle @ losses_s, LEAST_LOSS_S, MOST_LOSS_S)
        trust = total / (total + DEFAULT_WEIGHT)
        return float(trust * usual_s + (1 - trust) * starting_s)
