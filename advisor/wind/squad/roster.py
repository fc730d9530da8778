"""Who the stations are, and which of them are worth listening to now."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from advisor.common.geo import Position
from advisor.common.units import wrap180
from advisor.messages import Payload
from advisor.wind.squad.blocks import KEPT_S, Blocks, offsets_m
from advisor.wind.squad.frame import UpwindFrame
from advisor.wind.squad.station import STALE_S, Station

TOPICS = ("instruments", "wind")
MAX_STATIONS = 32
MAX_NAME = 80
MAX_USED = 10  # the cost of an estimate grows with the cube of this
LEARNING_S = 120.0  # with less wind than this, a station's bias cannot be told from a shift
FURTHEST_M = 5000.0
NEAR_M = 2000.0  # a station's wind can stand in for a boat's own within this
ABOARD_M = 10.0
WRONG_DEG = 45.0  # no bias is this large: it sends an angle off the bow, or where the wind goes
# For choosing among too many: a metre to the side or downwind counts as this many upwind.
ASIDE, DOWNWIND = 3.0, 4.0


@dataclass(frozen=True, slots=True)
class Candidate:
    station: Station
    blocks: Blocks


class Roster:
    def __init__(self, prefixes: Sequence[str], own_prefix: str) -> None:
        self.filters = tuple(f"{prefix}/{topic}" for prefix in prefixes for topic in TOPICS)
        patterns = (re.escape(each).replace(r"\+", "[^/]+") for each in self.filters)
        self._wanted = re.compile("|".join(patterns))
        self._own_prefix = own_prefix
        self.stations: dict[str, Station] = {}
        self.turned_away = 0  # messages from stations for which there was no room

    def hear(self, topic: str, payload: Payload, t_s: float) -> None:
        name = topic.rpartition("/")[0]
        if not 0 < len(name) <= MAX_NAME or name == self._own_prefix:
            return
        if not self._wanted.fullmatch(topic) or not isinstance(payload, dict):
            return
        if name not in self.stations:
            if not self._make_room(t_s):
                self.turned_away += 1
                return
            self.stations[name] = Station(name, t_s)
        self.stations[name].hear(payload, t_s)

    def _make_room(self, t_s: float) -> bool:
        """Whether a new station fits. Only one with no recent wind is dropped for it."""
        if len(self.stations) >= MAX_STATIONS:
            oldest = min(self.stations.values(), key=lambda station: station.measured_s)
            if t_s - oldest.measured_s <= STALE_S:
                return False
            del self.stations[oldest.name]
        return True

    def forget_the_departed(self, t_s: float) -> None:
        self.stations = {n: s for n, s in self.stations.items() if t_s - s.heard_s < KEPT_S}

    def nearest(self, t_s: float, here: Position) -> Station | None:
        best, least_m = None, NEAR_M
        for station in self.stations.values():
            if station.last is not None and station.problem(t_s) is None:
                range_m = here.bearing_range(Position(station.last.lat, station.last.lon))[1]
                if range_m < least_m:
                    best, least_m = station, range_m
        return best

    def usable(
        self, t_s: float, here: Position, own: Blocks
    ) -> tuple[list[Candidate], dict[str, str]]:
        """The stations that can be used, and why each other one cannot."""
        candidates, problems = [], {}
        for name, station in self.stations.items():
            problem = station.problem(t_s)
            if problem is None:
                candidate = Candidate(station, station.log.blocks(t_s))
                problem = _problem(candidate.blocks, here, own)
            if problem is None:
                candidates.append(candidate)
            else:
                problems[name] = problem
        return candidates, problems


def _problem(blocks: Blocks, here: Position, own: Blocks) -> str | None:
    if not len(blocks.age_s) or np.ptp(blocks.age_s) < LEARNING_S:
        return "learning"
    if np.hypot(*offsets_m(here, blocks.lat[:1], blocks.lon[:1]))[0] > FURTHEST_M:
        return "too far away"
    if _is_aboard(blocks, here, own):
        return "is aboard this boat"
    if abs(wrap180(blocks.mean_twd_deg - own.mean_twd_deg)) > WRONG_DEG:
        return "disagrees with our wind"
    return None


def _is_aboard(blocks: Blocks, here: Position, own: Blocks) -> bool:
    """Whether the station follows our own track: a bridge can echo us under another name."""
    theirs_m, ours_m = (offsets_m(here, each.lat, each.lon) for each in (blocks, own))
    apart_m = [
        theirs - np.interp(blocks.age_s, own.age_s, ours)
        for theirs, ours in zip(theirs_m, ours_m, strict=True)
    ]
    return bool(np.mean(np.hypot(*apart_m) < ABOARD_M) > 0.5)


def best_placed(candidates: Sequence[Candidate], frame: UpwindFrame) -> list[Candidate]:
    """The MAX_USED stations that lie most nearly upwind of us."""

    def remoteness_m(candidate: Candidate) -> float:
        upwind_m, right_m = frame.place_m(candidate.blocks.lat[:1], candidate.blocks.lon[:1])
        return float(np.hypot(np.maximum(upwind_m, -DOWNWIND * upwind_m), ASIDE * right_m)[0])

    if len(candidates) <= MAX_USED:
        return list(candidates)
    return sorted(candidates, key=remoteness_m)[:MAX_USED]
