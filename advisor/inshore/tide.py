"""The tide stage: the day's tide, what the boat measures of it, and the field that results."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import UTC, datetime
from math import ceil, hypot, inf, log2
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from advisor.commands import Arguments, Command, Commands
from advisor.common.as_typed import parse_time
from advisor.common.faults import fault_words
from advisor.common.geo import DEGREE_M, Position, bearing_deg, flat_offsets_m
from advisor.common.units import KNOT_MS, Array, wrap180
from advisor.config.inshore import Coefficient, InshoreTables, RangeM, TideConfig
from advisor.errors import UserError
from advisor.inshore.measured_current import (
    DROPPED,
    FASTEST_MS,
    KEPT,
    TAKEN_UP,
    CorrectedCurrent,
    Sample,
    Sampler,
    is_uneven,
)
from advisor.inshore.streams import TidalStreams, springs_share
from advisor.inshore.tide_table import read_tide_table
from advisor.instruments import BoatState
from advisor.messages import number
from advisor.messages.inshore import TideArrow, TidePayload
from advisor.wind import fields

# Primes, so that a refit seldom shares a cycle with a solve. The second is for no table and no map.
REFIT_S, IDLE_REFIT_S = 59.0, 179.0
# The table is set aside if, over this many samples, the boat meets a stream that runs against it
# and differs by this much. The usual cause is a high water for another port or a low water.
CHECKED_SAMPLES, CONTRARY_MS = 4, 1.0 * KNOT_MS
CONTRARY = "the boat measures a stream that runs the other way: check the time of high water"
ARROWS_ACROSS, LEAST_CHART_M, MOST_CHART_M = 12, 1500.0, 20_000.0
MOST_SPRINGS_SHARE = 2.5  # no tide is so far beyond mean springs: the range is in feet, or a slip


class TideArguments(Arguments):
    """What is left out stays as it was."""

    high_water: str | None = Field(None, max_length=60)
    range_m: RangeM | None = None
    coefficient: Coefficient | None = None


class _Saved(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    configured: datetime | None  # a high water written in the config since then wins
    typed: TideConfig | None
    samples: list[Sample] = Field(max_length=KEPT)

    @field_validator("samples")
    @classmethod
    def _possible(cls, samples: list[Sample]) -> list[Sample]:
        if any(abs(s.lat) > 90 or hypot(s.east_ms, s.north_ms) > FASTEST_MS for s in samples):
            raise ValueError("a measured current is impossible")
        return samples


class Tide:
    def __init__(self, config: InshoreTables) -> None:
        """Reads the config's tide table. Raises UserError."""
        self._config = self._day = config.tide
        self._table = read_tide_table(config.tide.table) if config.tide.table else None
        self._sampler, self._boat = Sampler(), BoatState(t_s=0.0)
        self._corrected: CorrectedCurrent | None = None
        self._problem: str | None = None
        self._streams: TidalStreams | None = None
        self._fitted_s, self._tabled = -inf, False
        self.field: fields.Field | None = None  # None when there is nothing to tell the router
        self.commands: Commands = {"tide": Command(TideArguments, self._set_day)}
        self._use(config.tide)

    @property
    def has_news(self) -> bool:
        return self._table is not None or self.field is not None

    def observe(self, boat: BoatState, forecast: fields.Field | None = None) -> None:
        """Takes the boat's state, once a second. `forecast` is a weather file's current."""
        self._boat = boat
        if boat.position is None or boat.utc is None:
            self.field, self._fitted_s = None, -inf
            return
        time_s = boat.utc.timestamp()
        self._sampler.observe(boat, time_s)
        if not 0 <= time_s - self._fitted_s < (REFIT_S if self.has_news else IDLE_REFIT_S):
            self._fitted_s = time_s
            self._refit(boat.position, time_s, forecast)

    def payload(self, marks: Sequence[Position]) -> TidePayload:
        day, boat, hour = self._day, self._boat, None
        problem, high = self._problem, day.high_water
        if self._table and self._streams is None:
            problem = "the time of high water has not been given"
        elif self._streams and (boat.position is None or boat.utc is None):
            problem = "no GPS position and date to look the tide up by"
        elif self._streams and boat.utc and not problem:
            hour = float(self._streams.hours_from_high_water(np.array(boat.utc.timestamp())))
        return {
            "table": self._table.name if self._table else None,
            "high_water": f"{high.astimezone(UTC):%Y-%m-%dT%H:%MZ}" if high else None,
            "range_m": day.range_m,
            "coefficient": day.coefficient,
            "spring_range_m": day.spring_range_m,
            "hours_from_high_water": number(hour),
            "problem": problem,
            "learnt": bool(self._corrected and self._corrected.by_place),
            "arrows": self._arrows(marks),
        }

    def state(self) -> dict[str, Any]:
        typed = None if self._day is self._config else self._day.model_copy(update={"table": None})
        samples = list(self._sampler.samples)
        saved = _Saved(configured=self._config.high_water, typed=typed, samples=samples)
        return saved.model_dump(mode="json")

    def restore(self, state: dict[str, Any]) -> None:
        """Raises UserError, and changes nothing, if `state` is not from `state()`."""
        try:
            saved = _Saved.model_validate(state)
        except ValidationError as error:
            cause = fault_words(error.errors()[0])
            raise UserError(f"the saved state is damaged in its tide part: {cause}") from None
        self._sampler.samples.clear()
        self._sampler.samples += saved.samples
        day = self._config
        if saved.typed and saved.configured == day.high_water:
            keys = {"high_water", "range_m", "coefficient"}
            day = day.model_copy(update=saved.typed.model_dump(include=keys))
            day = day if day.spring_range_m else day.model_copy(update={"range_m": None})
        self._use(day)

    def _use(self, day: TideConfig) -> None:
        self._day, self._fitted_s, self._streams = day, -inf, None
        if self._table and day.high_water:
            self._streams = TidalStreams(self._table, day.high_water, springs_share(day))

    def _set_day(self, arguments: TideArguments, _t_s: float) -> str:
        if self._table is None:
            raise UserError("there is no tide table: give one as tide.table")
        if arguments.range_m and (arguments.coefficient or not self._day.spring_range_m):
            raise UserError("give range_m, which needs tide.spring_range_m, or else coefficient")
        changes: dict[str, object] = {}
        if arguments.range_m or arguments.coefficient:
            changes = {"range_m": arguments.range_m, "coefficient": arguments.coefficient}
        if arguments.high_water is not None:
            try:
                changes["high_water"] = parse_time(arguments.high_water, self._boat.utc)
            except ValueError as error:
                raise UserError(f"high_water: {error}") from None
        day = self._day.model_copy(update=changes)
        if day.high_water is None:
            raise UserError("give the time of high water")
        if (share := springs_share(day)) is not None and share > MOST_SPRINGS_SHARE:
            raise UserError(f"that range is far beyond the {day.spring_range_m:g} m of springs")
        self._use(day)
        size = "no range, so half way" if share is None else f"{share:.0%} of the way"
        return f"high water {day.high_water:%H:%M %Z}; {size} from neaps to springs"

    def _refit(self, here: Position, time_s: float, forecast: fields.Field | None) -> None:
        self._sampler.forget_old(time_s)
        samples, streams = list(self._sampler.samples), self._streams
        self._problem = streams.why_unknown(here.lat, here.lon, time_s) if streams else None
        if streams and not self._problem and _is_contrary(streams, samples[-CHECKED_SAMPLES:]):
            self._problem = CONTRARY
        table = None if self._problem else streams
        if forecast and forecast.why_unknown(here.lat, here.lon, time_s):
            forecast = None
        least = DROPPED if self._corrected and self._corrected.by_place else TAKEN_UP
        self._corrected, self.field = None, table
        if samples and (table or (self._config.learn and is_uneven(samples))):
            least = least if self._config.learn else inf
            self._corrected = CorrectedCurrent(table or forecast, samples, time_s, least)
            if table or self._corrected.by_place:
                self.field = self._corrected
        self._tabled = table is not None

    def _arrows(self, marks: Sequence[Position]) -> list[TideArrow]:
        boat = self._boat
        if self.field is None or boat.position is None or boat.utc is None:
            return []
        lat, lon = _chart_grid(boat.position, marks)
        current_ms = self.field.velocity_ms(lat, lon, boat.utc.timestamp())
        shown = ~np.isnan(current_ms)
        if self._corrected and not self._tabled:
            shown &= self._corrected.is_surveyed(lat, lon)
        rows = np.column_stack(
            [
                np.round([lat, wrap180(lon)], 5).T,
                bearing_deg(current_ms).round() % 360,
                (np.abs(current_ms) / KNOT_MS).round(1),
            ]
        )
        return [
            {"lat": row[0], "lon": row[1], "set_deg": row[2], "drift_kn": row[3]}
            for row in rows[shown].tolist()
        ]


def _is_contrary(streams: TidalStreams, samples: list[Sample]) -> bool:
    if len(samples) < CHECKED_SAMPLES:
        return False
    times_s, lat, lon, east_ms, north_ms, *_ = np.array(samples).T
    seen_ms, tabled_ms = east_ms + 1j * north_ms, streams.velocity_ms(lat, lon, times_s)
    against = (seen_ms * tabled_ms.conj()).real < 0
    return bool((against & (np.abs(seen_ms - tabled_ms) > CONTRARY_MS)).all())


def _chart_grid(here: Position, marks: Sequence[Position]) -> tuple[Array, Array]:
    """Latitudes and longitudes over the boat and the marks, which stay put as the boat moves."""
    lats, lons = np.array([(each.lat, each.lon) for each in (here, *marks)]).T
    places_m = flat_offsets_m(here, lats, lons)
    places_m = places_m[np.abs(places_m) < MOST_CHART_M]
    span_m = max(np.ptp(places_m.real), np.ptp(places_m.imag), LEAST_CHART_M)
    step_deg = 2 ** (ceil(2 * log2(1.1 * span_m / ARROWS_ACROSS)) / 2) / DEGREE_M
    middle_m = [(part.min() + part.max()) / 2 for part in (places_m.real, places_m.imag)]
    middle, across = here.shifted(*middle_m), np.arange(ARROWS_ACROSS + 1) - ARROWS_ACROSS // 2
    wide_deg = step_deg / max(np.cos(np.radians(round(middle.lat))), 0.01)
    lat, lon = np.meshgrid(
        (round(middle.lat / step_deg) + across) * step_deg,
        (round(middle.lon / wide_deg) + across) * wide_deg,
    )
    return lat.ravel(), lon.ravel()
