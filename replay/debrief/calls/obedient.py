"""A boat that sails a leg again in the measured wind, and turns whenever the advisor calls.

Like the boat with foresight, it has the crew's own speed, angles and turns. It has a tactician of
its own, which is told where the leg ended and knows nothing of the wind to come. Its helm points at
the mark once it is laid, and turns unasked only when well past the layline.
"""

from __future__ import annotations

from cmath import phase, rect
from dataclasses import replace
from math import radians

import numpy as np

from advisor.common.geo import Position, bearing_deg
from advisor.common.units import KNOT_MS, wrap180
from advisor.config import Config
from advisor.course import Stretch
from advisor.course.marks import Mark
from advisor.tactics import Situation, Tactician
from replay.debrief.losses.crew_model import LEAD_OUT_S, LegReplay, Route
from replay.debrief.losses.foresight import Passage
from replay.debrief.losses.review import Review
from replay.debrief.sailed.track import Track

PAST_LAYLINE = radians(8.0)  # with no call by then, any crew turns
TURNING_S = 6
HALF_TURN_S = 4  # it changes tack at once, where a real boat is half way round this much later
LEAST_ADVISED = 0.5  # of the leg: with fewer calls than this, it was not following them


class ObedientBoat:
    def __init__(self, leg: LegReplay, track: Track, origin: Position, config: Config) -> None:
        self._leg, self._track, self._origin = leg, track, origin
        self._tactician = Tactician(config)
        self._reaction_s, self._arrival_m = config.crew.reaction_s, config.router.arrival_m
        self._end_m = complex(track.place_m[leg.leg.last - LEAD_OUT_S - 1])
        self._stretch = Stretch(Mark("mark", origin.shifted(self._end_m.real, self._end_m.imag)))
        self._places_m, self._tack, self._way_ms = [0j], leg.first_tack, 0j
        self._turns_s: list[int] = []
        self._turn_due_s: float | None = None
        self._owed_m = 0.0  # what its turns have lost, and it has yet to fall back by
        self._arrived_s: float | None = None
        self._advised: list[bool] = []
        self._action = "none"

    @classmethod
    def on(cls, review: Review, track: Track, config: Config) -> ObedientBoat | None:
        if review.replay is None or review.foresight is None or track.origin is None:
            return None
        known = np.isfinite(track.place_m[review.leg.last - LEAD_OUT_S - 1])
        return cls(review.replay, track, track.origin, config) if known else None

    def sail(self, situation: Situation) -> None:
        """Sails up to the moment of the real boat's situation, and asks for a call there."""
        now_s = round(situation.boat.t_s - self._track.start_s) - self._leg.first
        self._sail_to(now_s)
        if now_s <= 0 or self._arrived_s is not None:
            return
        if advice := self._tactician.consider(self._as_own(situation, now_s)).advice:
            self._action = advice.action
        self._advised.append(self._action != "none")
        if self._action not in ("tack", "gybe"):
            self._turn_due_s = None
        elif self._turn_due_s is None and not self._is_turning(now_s):
            self._turn_due_s = now_s + self._reaction_s + HALF_TURN_S

    def finish(self) -> Route | None:
        """None if it never reached the mark, or had too few calls to go by."""
        self._sail_to(len(self._leg.offers_ms))
        if self._arrived_s is None or sum(self._advised) <= LEAST_ADVISED * len(self._advised):
            return None
        t_s = np.arange(len(self._places_m), dtype=float)
        turns_s = np.array(self._turns_s, dtype=float)
        return self._leg.route(Passage(self._arrived_s, turns_s, t_s, np.array(self._places_m)))

    def _sail_to(self, until_s: int) -> None:
        leg = self._leg
        for now_s in range(len(self._places_m) - 1, min(until_s, len(leg.offers_ms))):
            if self._arrived_s is not None:
                return
            here_m, offers_ms = self._places_m[-1], leg.offers_ms[now_s].tolist()
            vmg_ms = max((offers_ms[0][0] + offers_ms[1][0]).real / 2, 0.1)
            to_mark_m = leg.mark_m - leg.current_ms * now_s - here_m
            to_go_s = max(to_mark_m.real, 0.0) / max(vmg_ms + leg.current_ms.real, 0.1)
            if abs(to_mark_m) <= max(self._arrival_m, 2 * vmg_ms):
                straight_s = abs(to_mark_m) / max(abs(offers_ms[self._tack][0]), 0.1)
                self._arrived_s = now_s + max(to_go_s, straight_s) + self._owed_m / vmg_ms
                return
            aim_m = to_mark_m - leg.current_ms * to_go_s
            called = self._turn_due_s is not None and now_s >= self._turn_due_s
            overstood = _beyond(aim_m, offers_ms, 1 - self._tack) > PAST_LAYLINE
            if (called or overstood) and not self._is_turning(now_s):
                self._tack, self._turn_due_s = 1 - self._tack, None
                self._turns_s.append(now_s)
                self._owed_m += leg.turn_loss_s * vmg_ms
            self._way_ms = _steered_ms(aim_m, offers_ms, self._tack)
            paid_m = min(self._owed_m, vmg_ms / 2)
            self._owed_m -= paid_m
            self._places_m.append(here_m + self._way_ms - paid_m)

    def _is_turning(self, now_s: int) -> bool:
        return bool(self._turns_s) and now_s - self._turns_s[-1] < TURNING_S

    def _as_own(self, situation: Situation, now_s: int) -> Situation:
        leg, real = self._leg, situation.boat
        place_m = leg.from_m + (self._places_m[-1] + leg.current_ms * now_s) * leg.axis
        side, at = 1 - 2 * self._tack, min(leg.first + now_s, leg.leg.last - 1)
        best_ms = complex(leg.offers_ms[min(now_s, len(leg.offers_ms)) - 1, self._tack, 0])
        footing_deg = bearing_deg(self._way_ms) - bearing_deg(best_ms)
        heading_deg = (
            self._track.wind_deg[at] - side * leg.twa_deg[at - leg.leg.first] + footing_deg
        )
        if np.isnan(heading_deg):
            heading_deg = bearing_deg(self._way_ms * leg.axis)
        ground_ms = (self._way_ms + leg.current_ms) * leg.axis
        twd_deg = float(self._track.twd_deg[at]) if real.turning else real.twd_deg
        boat = replace(
            real,
            position=self._origin.shifted(place_m.real, place_m.imag),
            sog_kn=abs(ground_ms) / KNOT_MS,
            cog_deg=bearing_deg(ground_ms),
            heading_deg=float(heading_deg) % 360,
            stw_kn=abs(self._way_ms) / KNOT_MS,
            twd_deg=twd_deg,
            twa_deg=None if twd_deg is None else wrap180(twd_deg - float(heading_deg)),
            leeway_deg=wrap180(bearing_deg(self._way_ms * leg.axis) - float(heading_deg)),
            set_deg=bearing_deg(leg.current_ms * leg.axis),
            drift_kn=abs(leg.current_ms) / KNOT_MS,
            turning=self._is_turning(now_s),
        )
        return Situation(
            boat, situation.track, situation.forecast, situation.performance, self._stretch
        )


def _beyond(aim_m: complex, offers_ms: list[list[complex]], tack: int) -> float:
    """How much wider than best VMG on a tack the mark lies, in radians."""
    best_ms, wider_ms = offers_ms[tack][:2]
    outwards = 1 if phase(wider_ms / best_ms) > 0 else -1
    return outwards * phase(aim_m / best_ms)


def _steered_ms(aim_m: complex, offers_ms: list[list[complex]], tack: int) -> complex:
    own_ms = offers_ms[tack]
    if (wider := _beyond(aim_m, offers_ms, tack)) <= 0:
        return own_ms[0]
    angles = [abs(phase(way_ms / own_ms[0])) for way_ms in own_ms]
    return rect(float(np.interp(wider, angles, np.abs(own_ms))), phase(aim_m))
