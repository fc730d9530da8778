"""The true wind as it is published, damped and held through a turn, and its last 40 minutes."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace
from math import ceil, floor, inf, isnan, nan
from typing import NamedTuple

import numpy as np

from advisor.common.units import Array, wrap180, wrap360
from advisor.instruments.corrections import Corrections, Raw
from advisor.instruments.sensors.masthead import Observation, mean_wind
from advisor.instruments.state import WindTrack

SPAN_S = 2400
MAX_FILL_S = 8  # cycles that run late leave seconds out; a longer gap is a real one
UNWRAP_LAG = 10.0  # a direction is unwrapped towards the recent mean, so a stray one adds no turn
_TWD, _TWS, _RAW = 0, 1, 2

SPIKE_DEG = 25.0  # wind does not go this far and back in a few seconds; a faulty reading does
_AROUND = np.arange(-3, 4)  # so a real jump is believed from its fourth second
JUDGED_EVERY_S, NEWEST_S = 20, 45

DAMPING_S = 2.5  # three readings at 1 Hz
CALM_KN = 0.2  # less wind has no direction
MAX_HOLD_S = 20.0  # a boat that circles for longer gets the masthead's wind, such as it is
DOUBTED_HOLD_S = 60.0  # a turn, and the longest that a suspicion lasts after it


def without_spikes(twd_deg: Array) -> Array:
    """NaN in place of each direction that lies far from the median of those around it."""
    heard = np.isfinite(twd_deg)
    values = twd_deg[heard]
    jumps = np.flatnonzero(np.abs(values[1:] - values[:-1]) > SPIKE_DEG)
    if not len(jumps) or len(values) < len(_AROUND):
        return twd_deg
    last, reach = len(values) - 1, _AROUND[-1]
    suspects = np.minimum(np.maximum(jumps[:, None] + _AROUND, 0), last).ravel()
    centres = np.minimum(np.maximum(suspects, reach), last - reach)
    medians = np.sort(values[centres[:, None] + _AROUND])[:, reach]
    values[suspects[np.abs(values[suspects] - medians) > SPIKE_DEG]] = np.nan
    cleaned = twd_deg.copy()
    cleaned[heard] = values
    return cleaned


class SpikeFilter:
    """`without_spikes` for a track that is given again each second.

    Only the newest seconds can change their verdict, so the rest is judged now and then.
    """

    def __init__(self) -> None:
        self._judged_s = -np.inf
        self._ages = np.zeros(0, dtype=np.intp)  # of the spikes, at that time

    def clean(self, t_s: float, twd_deg: Array) -> Array:
        since_s = floor(t_s) - self._judged_s
        if not 0 < since_s < JUDGED_EVERY_S:
            cleaned = without_spikes(twd_deg)
            self._ages = np.flatnonzero((np.isnan(cleaned) & ~np.isnan(twd_deg))[::-1])
            self._judged_s = floor(t_s)
            return cleaned
        cleaned, since = twd_deg.copy(), int(since_s)
        if len(self._ages):
            ages = self._ages[: self._ages.searchsorted(len(cleaned) - since)]
            cleaned[::-1][since:][ages] = np.nan
        cleaned[-NEWEST_S:] = without_spikes(twd_deg[-2 * NEWEST_S :])[-NEWEST_S:]
        return cleaned


class WindHistory:
    """The wind of each second beside its raw readings, so that it can be calibrated again."""

    def __init__(self) -> None:
        self._table = np.full((_RAW + len(Raw._fields), 2 * SPAN_S), np.nan)
        self._end = 0
        self._t_s: float | None = None
        self._around_deg: float | None = None
        self._spikes = SpikeFilter()

    def add(self, t_s: float, raw: Raw | None, twd_deg: float, tws_kn: float) -> None:
        """Records this second; `raw` is None if its wind is unknown or not to be believed."""
        steps = 1 if self._t_s is None else floor(t_s) - floor(self._t_s)
        self._t_s = t_s
        self._extend(min(steps, SPAN_S))
        if raw is not None and not isnan(twd_deg):
            first = self._end - (steps if 1 < steps <= MAX_FILL_S else 1)
            for column in range(max(first, 0), self._end):
                self._table[:, column] = (self._unwrapped(twd_deg), tws_kn, *raw)

    def rework(self, corrections: Corrections) -> None:
        table = self._table[:, : self._end]
        wind = corrections.wind(Raw(*table[_RAW:]))
        table[_TWD] += wrap180(wind.twd_deg - table[_TWD])
        table[_TWS] = wind.tws_kn

    def take_back(self, since_s: float) -> None:
        age_s = min(max((self._t_s or 0.0) - since_s, -1.0), self._end)
        self._table[:, max(self._end - 1 - ceil(age_s), 0) : self._end] = np.nan

    def fix(self) -> None:
        """Keeps the wind so far as it now stands, whatever later corrections say."""
        table = self._table[:, : self._end]
        as_sent = Raw(table[_TWD], table[_TWS], 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        table[_RAW:] = np.broadcast_arrays(*as_sent)

    def track(self) -> WindTrack:
        twd_deg, tws_kn = self._table[:_RAW, max(self._end - SPAN_S, 0) : self._end].copy()
        t_s = self._t_s or 0.0
        return WindTrack(t_s, self._spikes.clean(t_s, twd_deg), tws_kn)

    def _extend(self, seconds: int) -> None:
        if self._end + seconds > self._table.shape[1]:
            self._table[:, :SPAN_S] = self._table[:, self._end - SPAN_S : self._end].copy()
            self._table[:, SPAN_S:] = np.nan
            self._end = SPAN_S
        self._end += max(seconds, 0)

    def _unwrapped(self, twd_deg: float) -> float:
        if self._around_deg is None:
            self._around_deg = wrap360(twd_deg)
        off_deg = wrap180(twd_deg - self._around_deg)
        unwrapped_deg = self._around_deg + off_deg
        self._around_deg += off_deg / UNWRAP_LAG
        return unwrapped_deg


@dataclass(frozen=True, slots=True)
class PublishedWind:
    awa_deg: float | None = None
    aws_kn: float | None = None
    twa_deg: float | None = None
    tws_kn: float | None = None
    twd_deg: float | None = None


class _Believed(NamedTuple):
    t_s: float
    raw: Raw
    twd_deg: float
    tws_kn: float


class TrueWind:
    """Works out the wind to publish from each observation, and keeps its history."""

    def __init__(self) -> None:
        self.history = WindHistory()
        self._recent: deque[_Believed] = deque(maxlen=8)
        self._swung_s = -inf

    def update(
        self,
        t_s: float,
        seen: Observation | None,
        heading_deg: float | None,
        turning: bool,
        corrections: Corrections,
        doubted: bool = False,
    ) -> PublishedWind:
        """While `turning`, or while a sensor is `doubted`, the last wind believed is held."""
        if turning or doubted:
            self._swung_s = t_s
        if seen is None:
            return self._without_direction(t_s, PublishedWind())
        awa_deg, twa_deg, tws_kn, twd_deg = map(float, corrections.wind(seen.raw))
        wind = PublishedWind()
        if seen.has_apparent:
            wind = PublishedWind(wrap180(awa_deg), float(seen.raw.aws_kn))
        if not seen.has_true:
            return self._without_direction(t_s, wind)
        if tws_kn < CALM_KN:
            return self._without_direction(t_s, replace(wind, tws_kn=tws_kn))
        if isnan(twd_deg) or (heading_deg is None and seen.raw.by_vane):
            return self._without_direction(t_s, replace(wind, twa_deg=twa_deg, tws_kn=tws_kn))
        believed = not (turning or doubted) and seen.t_s > self._swung_s
        self.history.add(t_s, seen.raw if believed else None, twd_deg, tws_kn)
        if believed:
            self._recent.append(_Believed(t_s, seen.raw, twd_deg, tws_kn))
        if self._recent and t_s - self._recent[-1].t_s <= (
            DOUBTED_HOLD_S if doubted else MAX_HOLD_S
        ):
            since_s = self._recent[-1].t_s - DAMPING_S
            twd_deg, tws_kn = mean_wind(
                [(w.twd_deg, w.tws_kn) for w in self._recent if w.t_s >= since_s]
            )
        off_bow_deg = None if heading_deg is None else wrap180(twd_deg - heading_deg)
        return PublishedWind(wind.awa_deg, wind.aws_kn, off_bow_deg, tws_kn, wrap360(twd_deg))

    def rework(self, corrections: Corrections) -> None:
        self.history.rework(corrections)
        for index, (t_s, raw, _, _) in enumerate(list(self._recent)):
            wind = corrections.wind(raw)
            self._recent[index] = _Believed(t_s, raw, float(wind.twd_deg), float(wind.tws_kn))

    def take_back(self, since_s: float) -> None:
        self.history.take_back(since_s)
        while self._recent and self._recent[-1].t_s >= since_s:
            self._recent.pop()

    def fix(self) -> None:
        self.history.fix()
        self._recent.clear()

    def _without_direction(self, t_s: float, wind: PublishedWind) -> PublishedWind:
        self._recent.clear()
        self.history.add(t_s, None, nan, nan)
        return wind
