"""The lagged wind, which the boat sails by: helm, trim and momentum trail the masthead."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from math import isnan

import numpy as np

from advisor.common.units import Array
from advisor.instruments import WindTrack
from advisor.wind import Forecast

HELM_LAG_S = 6.0  # until the helm's own is learnt
HISTORY_S = 40
USUAL_S = 180.0  # the wind forecast for this far ahead stands for the leg's

_SECONDS = np.arange(0.0, 90.0)  # followed second by second; later the lag does not matter
_TIMES_S = np.append(_SECONDS, np.arange(90.0, 601.0, 30.0))
_AGE_S = _SECONDS[:, None] - _SECONDS


@dataclass(frozen=True, slots=True)
class LaggedWind:
    t_s: float
    times_s: Array
    twd_deg: Array
    tws_kn: Array

    @classmethod
    def of(
        cls, t_s: float, track: WindTrack, forecast: Forecast, lag_s: float = HELM_LAG_S
    ) -> LaggedWind:
        keep = 1 - 1 / lag_s
        response = _response(tuple(forecast.horizon_s.tolist()), keep)
        twd_deg = _followed(track.twd_deg[-HISTORY_S:], forecast.twd_deg, response, keep)
        tws_kn = _followed(track.tws_kn[-HISTORY_S:], forecast.tws_kn, response, keep)
        return cls(t_s, _TIMES_S, twd_deg, tws_kn)

    def later(self, by_s: float) -> LaggedWind:
        """The wind as it will be for a leg that begins that much later."""
        twd_deg, tws_kn = (
            np.interp(self.times_s + by_s, self.times_s, path)
            for path in (self.twd_deg, self.tws_kn)
        )
        return replace(self, twd_deg=twd_deg, tws_kn=tws_kn)

    @property
    def usual_twd_deg(self) -> float:
        return float(np.interp(USUAL_S, self.times_s, self.twd_deg))

    @property
    def usual_tws_kn(self) -> float:
        return float(np.interp(USUAL_S, self.times_s, self.tws_kn))


@lru_cache(maxsize=8)
def _response(horizons_s: tuple[float, ...], keep: float) -> Array:
    """By [time, horizon]: how far the boat has followed a change forecast for that horizon."""
    blowing = np.array([np.interp(_TIMES_S, horizons_s, row) for row in np.eye(len(horizons_s))]).T
    follow = np.where((_AGE_S >= 0) & (_SECONDS > 0), (1 - keep) * keep ** np.abs(_AGE_S), 0.0)
    return np.vstack([follow @ blowing[: len(_SECONDS)], blowing[len(_SECONDS) :]])


def _followed(recent: Array, expected: Array, response: Array, keep: float) -> Array:
    total = weights = 0.0
    for value in recent.tolist():
        total, weights = total * keep, weights * keep
        if not isnan(value):
            total, weights = total + value, weights + 1
    now = total / weights if weights else expected.item(0)
    path: Array = response.dot(expected - now) + now
    return path
