"""A table's start timer, line ends and legs, as events when they change."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Literal

from advisor.common.cells import is_number, number
from advisor.config.logs import Quantity
from replay.logs.clock import DAY_S
from replay.logs.race import Gun, LineEnd, RaceEvent, RaceLeg
from replay.logs.tables.times import When

RACE_COLUMNS: tuple[Quantity, ...] = (
    *("time_to_gun", "race", "leg", "legs"),
    *("pin_lat", "pin_lon", "committee_lat", "committee_lon"),
)
# A timer may be in seconds, minutes or a spreadsheet's days, and of either sign. Its pace tells.
TIMER_UNITS_S = (1.0, 60.0, DAY_S)
PACE_OVER_S = 4.0
SAME_GUN_S = 1.5
LONGEST_COUNTDOWN_S = 3600.0
NEAR_DEG = 0.5  # a line further off is left from another regatta
_ENDS: dict[Literal["pin", "committee"], tuple[Quantity, Quantity]] = {
    "pin": ("pin_lat", "pin_lon"),
    "committee": ("committee_lat", "committee_lon"),
}


class RaceColumns:
    def __init__(self) -> None:
        self._last: dict[str, RaceEvent] = {}
        self._timer: tuple[float, float] | None = None  # a time, and the timer's value then
        self._gun_s = 0.0

    def events(
        self, when: When, cells: Mapping[Quantity, str], lat_now: float | None
    ) -> Iterator[RaceEvent]:
        values = {q: number(cells[q]) for q in RACE_COLUMNS if q in cells and is_number(cells[q])}
        now: dict[str, RaceEvent] = {}
        if (leg := values.get("leg")) is not None:
            race, legs = cells.get("race", "").strip()[:40].removesuffix(".0"), values.get("legs")
            now["leg"] = RaceLeg(int(leg), race or None, None if legs is None else int(legs))
        for end, (lat, lon) in _ENDS.items():
            end_lat, end_lon = values.get(lat), values.get(lon)
            if end_lat and end_lon and lat_now and abs(end_lat - lat_now) < NEAR_DEG:
                now[end] = LineEnd(end, end_lat, end_lon)
        yield from (event for name, event in now.items() if event != self._last.get(name))
        self._last |= now
        if when.dated and (timer := values.get("time_to_gun")) is not None:
            yield from self._gun(when.seconds, timer)

    def _gun(self, now_s: float, timer: float) -> Iterator[Gun]:
        then_s, before = self._timer = self._timer or (now_s, timer)
        if 0 <= now_s - then_s < PACE_OVER_S:
            return
        self._timer = now_s, timer
        for unit_s in TIMER_UNITS_S:
            left_s, run_s = abs(timer) * unit_s, (abs(before) - abs(timer)) * unit_s
            is_running = before * timer > 0 and abs(run_s - (now_s - then_s)) <= SAME_GUN_S
            is_new = abs(now_s + left_s - self._gun_s) > SAME_GUN_S
            if is_running and is_new and left_s <= LONGEST_COUNTDOWN_S:
                self._gun_s = now_s + left_s
                yield Gun(datetime.fromtimestamp(self._gun_s, UTC))
