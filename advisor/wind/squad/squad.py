"""The stage that hears the stations, and corrects the forecast by them."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from advisor.common.units import Array
from advisor.config import Config
from advisor.instruments import BoatState, WindTrack
from advisor.messages import Payload, direction, number
from advisor.messages.wind import SquadPayload, StationPayload
from advisor.wind.differences import OverTheWater
from advisor.wind.forecast.forecast import HORIZONS_S, Forecast
from advisor.wind.series import Totals
from advisor.wind.squad.blocks import BIN_S, KEPT_S
from advisor.wind.squad.estimate import Estimate, Field, estimate
from advisor.wind.squad.frame import UpwindFrame, own_blocks
from advisor.wind.squad.model import FITTED, Model, taper
from advisor.wind.squad.roster import LEARNING_S, Roster, best_placed
from advisor.wind.squad.station import Station
from advisor.wind.squad.trust import Scorer

# The wind of the next moments is at our own masthead already.
_FADE: Array = np.clip(HORIZONS_S / 20.0, 0.0, 1.0) * taper(HORIZONS_S)
MOST_BANDS = 1.5  # no correction is larger than this times the forecast's own band
MOST_EXPLAINED = 0.6  # of the variance, so that the band never closes


@dataclass(frozen=True, slots=True)
class _Correction:
    """An estimate, and its stations' parts summed by their weights."""

    t_s: float
    stations: list[Station]
    estimate: Estimate
    field: Field
    shift_deg: Array
    gust: Array
    band_share: Array


class Squad:
    def __init__(self, config: Config, model: Model = FITTED) -> None:
        prefixes = config.squad.prefixes if config.squad.use_wind else ()
        self._roster = Roster(prefixes, config.mqtt.prefix)
        self._model = model
        self._scorer = Scorer()
        self._wake: deque[tuple[float, float, float]] = deque(maxlen=KEPT_S // BIN_S)
        self._renewed_s = -inf
        self._correction: _Correction | None = None
        self._problems: dict[str, str] = {}
        self._shift_deg: Array | None = None  # as last applied

    @property
    def subscriptions(self) -> tuple[str, ...]:
        return self._roster.filters

    @property
    def heard(self) -> bool:
        return bool(self._roster.stations)

    @property
    def elsewhere(self) -> tuple[OverTheWater, ...]:
        return () if self._correction is None else (self._correction.field,)

    def hear(self, topic: str, payload: Payload, t_s: float) -> None:
        """Takes any message, and keeps those of stations."""
        self._roster.hear(topic, payload, t_s)

    def nearest(self, boat: BoatState) -> Station | None:
        """The nearest sound station, for a boat with no wind of her own."""
        return None if boat.position is None else self._roster.nearest(boat.t_s, boat.position)

    def improve(self, alone: Forecast | None, boat: BoatState, track: WindTrack) -> Forecast | None:
        """The forecast corrected by the stations, each second; with none in use, `alone` itself."""
        if not self._roster.stations:
            return alone
        if alone is None or boat.t_s - self._renewed_s > BIN_S - 0.5:
            self._renewed_s, self._shift_deg = boat.t_s, None
            self._roster.forget_the_departed(boat.t_s)
            self._correction = self._renew(alone, boat, track)
        if alone is None or (found := self._correction) is None:
            return alone
        found.field.age_s = age_s = boat.t_s - found.t_s
        shift_deg, gust = (
            _FADE * np.interp(HORIZONS_S + age_s, HORIZONS_S, each)
            for each in (found.shift_deg, found.gust)
        )
        most_deg = MOST_BANDS * alone.band80_deg
        self._shift_deg = np.clip(shift_deg, -most_deg, most_deg)
        return replace(
            alone,
            twd_deg=alone.twd_deg + self._shift_deg,
            tws_kn=alone.tws_kn * np.exp(gust),
            band80_deg=alone.band80_deg * found.band_share,
        )

    def _renew(
        self, alone: Forecast | None, boat: BoatState, track: WindTrack
    ) -> _Correction | None:
        t_s, here = boat.t_s, boat.position
        if alone is None or here is None:
            return self._wait("we have no wind" if here else "we have no position")
        self._wake.append((t_s, here.lat, here.lon))
        own = own_blocks(track, np.array(self._wake))
        if own.count.sum() < LEARNING_S:
            return self._wait("learning")
        totals = Totals(track.twd_deg)
        self._scorer.score(t_s, totals)
        candidates, self._problems = self._roster.usable(t_s, here, own)
        if not candidates:
            return None
        frame = UpwindFrame.of(here, boat, own, [candidate.blocks for candidate in candidates])
        self._problems |= {candidate.station.name: "others lie better" for candidate in candidates}
        chosen = best_placed(candidates, frame)
        stations = [candidate.station for candidate in chosen]
        weights = np.array([station.trust.weight for station in stations])
        mastheads = [own, *(candidate.blocks for candidate in chosen)]
        found = estimate(self._model, frame, mastheads, frame.path(boat))
        self._scorer.enter(alone, totals, [each.trust for each in stations], found.on_path[0])
        for station, agreement in zip(stations, found.agreement.tolist(), strict=True):
            station.trust.compare(agreement)
        shift_deg, gust = weights @ found.on_path
        explained = np.clip(weights**2 @ found.explained, 0.0, MOST_EXPLAINED)
        field = Field(self._model, found, weights)
        return _Correction(
            t_s, stations, found, field, shift_deg, gust, np.sqrt(1 - _FADE * explained)
        )

    def _wait(self, why: str) -> _Correction | None:
        self._problems = dict.fromkeys(self._roster.stations, why)
        return None

    def payload(self, t_s: float) -> SquadPayload:
        alone_deg, helped_deg = self._scorer.errors_deg()
        shift_deg = self._shift_deg
        return {
            "stations": [
                self._describe(each, t_s) for _, each in sorted(self._roster.stations.items())
            ],
            "horizon_s": [int(horizon) for horizon in HORIZONS_S],
            "correction_deg": None if shift_deg is None else [number(deg) for deg in shift_deg],
            "error_deg": number(helped_deg, 2),
            "alone_error_deg": number(alone_deg, 2),
            "turned_away": self._roster.turned_away,
        }

    def _describe(self, station: Station, t_s: float) -> StationPayload:
        last, problem = station.last, station.problem(t_s)
        bias_deg = shift_deg = arrives_s = None
        if (
            problem is None
            and self._correction is not None
            and station in self._correction.stations
        ):
            found, at = self._correction.estimate, self._correction.stations.index(station)
            bias_deg, shift_deg = found.bias_deg[at], found.shift_deg[at]
            arrives_s = found.arrives_s[at]
        else:
            problem = problem or self._problems.get(station.name, "learning")
        return {
            "name": station.name,
            "lat": last.lat if last else None,
            "lon": last.lon if last else None,
            "twd_deg": direction(last.twd_deg) if last else None,
            "tws_kn": number(last.tws_kn) if last else None,
            "age_s": number(t_s - station.measured_s),
            "problem": problem,
            "weight": number(station.trust.weight, 2),
            "bias_deg": number(bias_deg),
            "shift_deg": number(shift_deg),
            "arrives_s": number(arrives_s, 0),
        }
