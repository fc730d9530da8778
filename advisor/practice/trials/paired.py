"""A two-boat speed trial, measured by the two GPS positions alone.

The lead is the boats' separation along the wind: the rungs of the ladder. It changes because they
move apart, which is sailing, and because the ladder turns, which is a shift. Only the first counts.
Current and instrument errors all but cancel, and the wind's direction need only be roughly right.
"""

from __future__ import annotations

from math import inf

import numpy as np

from advisor.common.geo import bearing_deg, vector
from advisor.common.units import KNOT_MS, Array, wrap180
from advisor.instruments import BoatState
from advisor.instruments.contacts import Contact
from advisor.messages.practice import TrialPayload
from advisor.practice.exercise import Afloat, short_name
from advisor.practice.trials.runs import MAX_STEP_S, SETTLE_S, Gain, SpeedTrial, along
from advisor.tactics.rivals.air import bad_air

LATE_S, LOST_S = 6.0, 600.0  # her position is too old to use; she has gone
FURTHEST_M = 250.0  # further apart, the boats are in different wind
SLOWEST_KN = 1.0
SAME_COURSE_DEG, SAME_SPEED = 22.0, 0.75  # beyond these one boat is lining up, not sailing
TURN_DEG = 35.0  # from the course of the last quarter of a minute
VELOCITY_LAG_S, COURSE_LAG_S, WIND_LAG_S = 5.0, 15.0, 10.0
BAD_AIR = 0.02  # a share of speed: as large as what a trial looks for
SWAP_AFTER_S = 340.0  # three runs more on one side than on the other
BEAT_DEG, RUN_DEG = 70.0, 115.0
USUAL_KN = 10.0
UPWIND, REACHING, DOWNWIND = 1, 0, -1
_POINTS = {UPWIND: "upwind", REACHING: "reaching", DOWNWIND: "downwind"}


class PairedTrial(SpeedTrial):
    kind = "paired"

    def __init__(
        self,
        identity: str,
        name: str,
        t_s: float,
        run_s: float,
        boats: tuple[str, str],
        length_m: float,
    ) -> None:
        """`boats` are our topic prefix and the partner's."""
        super().__init__(identity, name, t_s, run_s)
        self.partner, self._length_m = boats[1], length_m
        self._names = [short_name(boat) for boat in boats]
        if self._names[0] == self._names[1]:
            self._names = list(boats)
        self.label: str | None = None
        self.her_label: str | None = None
        self._point: int | None = None  # of sail: a trial keeps to that of its first run
        self._in_bad_air: str | None = None
        self._t_s, self._heard_s = -inf, t_s
        # All lagged: the two velocities, their sum over a longer time, and where the wind is from.
        self._ours_kn = self._hers_kn = self._course = self._upwind = 0j
        self._before: tuple[complex, complex] | None = None  # the separation, and the ladder's axis

    @property
    def compared(self) -> list[str]:
        ours, hers = self.label, self.her_label
        if not ours or not hers or ours.casefold() == hers.casefold():
            return self._names
        pairs = zip((ours, hers), self._names, strict=True)
        return [name if label == "default" else label for label, name in pairs]

    def design(self) -> Array:
        sides = [run.side for run in self.runs]
        level = np.ones(len(sides))
        return np.column_stack([level, sides] if self._has_swapped else [level])

    @property
    def _has_swapped(self) -> bool:
        windward = sum(run.side > 0 for run in self.runs)
        return min(windward, len(self.runs) - windward) >= 2

    def step(self, afloat: Afloat) -> None:
        boat, her, t_s = afloat.boat, afloat.contacts.get(self.partner), afloat.boat.t_s
        if self.label not in (None, afloat.performance.label) and self.runs:
            return self.end("the label changed: start a new trial")
        self.label, self._in_bad_air = afloat.performance.label, None
        before, self._before = self._before, None
        if her is None or her.age_s(t_s) > LATE_S:
            if t_s - self._heard_s > LOST_S:
                return self.end(f"{self._names[1]} was not heard")
            return self.spoil(t_s, f"{self._names[1]} is not heard")
        self._heard_s = t_s
        if boat.position is None:
            return self.spoil(t_s, f"{self._names[0]} has no GPS position")
        step_s, self._t_s = t_s - self._t_s, t_s
        self._follow(boat, her, fresh=step_s > MAX_STEP_S)
        apart_m = -complex(*boat.position.offset_m(her.reckoned(t_s)))
        if problem := self._problem(boat, her, apart_m):
            return self.spoil(t_s, problem)
        if t_s - self.spoilt_s < SETTLE_S:
            self.prompt = "settling"
            return None
        return self._measure(apart_m, before if step_s <= MAX_STEP_S else None, step_s)

    def _follow(self, boat: BoatState, her: Contact, fresh: bool) -> None:
        def lagged(before: complex, now: complex, lag_s: float) -> complex:
            return now if fresh or not before else before + (now - before) / lag_s

        ours_kn = 0j if boat.cog_deg is None else vector(boat.cog_deg, boat.sog_kn or 0.0)
        hers_kn = vector(her.cog_deg or 0.0, her.way_kn)
        self._ours_kn = lagged(self._ours_kn, ours_kn, VELOCITY_LAG_S)
        self._hers_kn = lagged(self._hers_kn, hers_kn, VELOCITY_LAG_S)
        self._course = lagged(self._course, ours_kn + hers_kn, COURSE_LAG_S)
        winds = [vector(deg) for deg in (boat.twd_deg, her.twd_deg) if deg is not None]
        self._upwind = lagged(self._upwind, sum(winds) / len(winds), WIND_LAG_S) if winds else 0j

    def _problem(self, boat: BoatState, her: Contact, apart_m: complex) -> str | None:
        """Why this second cannot count, as what to do about it."""
        ours_kn, hers_kn = self._ours_kn, self._hers_kn
        slower_kn, faster_kn = sorted((abs(ours_kn), abs(hers_kn)))
        if not self._upwind:
            return "no wind direction: set the wind"
        if boat.activity == "motoring" or her.motoring:
            return "one boat is motoring"
        if abs(apart_m) > FURTHEST_M:
            return "too far apart: line up"
        if (
            slower_kn < max(SLOWEST_KN, SAME_SPEED * faster_kn)
            or _between_deg(ours_kn, hers_kn) > SAME_COURSE_DEG
            or _between_deg(ours_kn + hers_kn, self._course) > TURN_DEG
        ):
            return "swap sides" if self.swap else "line up on the same tack"
        wind_ms = -self._upwind * (boat.tws_kn or her.tws_kn or USUAL_KN) * KNOT_MS
        makers_ms = np.array([hers_kn, ours_kn]) * KNOT_MS
        lost = bad_air(np.array([apart_m, -apart_m]), makers_ms, wind_ms, self._length_m)
        if lost.max() > BAD_AIR:
            self._in_bad_air = self._names[int(lost.argmax())]
            return f"{self._in_bad_air} is in bad air: line up again"
        if self.runs and not self.under_way.seconds and self._point_now() != self._point:
            return f"this trial is {_POINTS[self._point or REACHING]}"
        return None

    def _point_now(self) -> int:
        off_deg = _between_deg(self._course, self._upwind)
        return UPWIND if off_deg < BEAT_DEG else DOWNWIND if off_deg > RUN_DEG else REACHING

    def _measure(
        self,
        apart_m: complex,
        before: tuple[complex, complex] | None,
        step_s: float,
    ) -> None:
        upwind, ahead = (each / abs(each) for each in (self._upwind, self._course))
        to_windward = 1j * ahead if along(upwind, 1j * ahead) > 0 else -1j * ahead
        if not self.under_way.seconds:
            self._point = self._point_now()
            self.side = 1 if along(apart_m, to_windward) > 0 else -1
        axis = upwind * self._point if self._point else ahead
        self._before = apart_m, axis
        if before is not None:
            moved_m = apart_m - before[0]
            self.add(
                Gain(
                    seconds=step_s,
                    sailed_m=along(moved_m, axis),
                    shift_m=along(before[0], axis - before[1]),
                    forward_m=along(moved_m, ahead),
                    windward_m=along(moved_m, to_windward),
                    made_good_m=along(self._ours_kn, axis) * KNOT_MS * step_s,
                )
            )
        if self.running:
            excess_s = self.side * sum(run.side * run.gain.seconds for run in self.runs)
            self.swap = excess_s >= SWAP_AFTER_S
            self.prompt = "swap sides" if self.swap else f"run {len(self.runs) + 1}: sail fast"

    def payload(self, t_s: float) -> TrialPayload:
        payload = super().payload(t_s)
        if payload["better"] and not self._has_swapped:
            payload["verdict"] += ", but sides were not swapped"
        return {
            **payload,
            "partner": self.partner,
            "label": self.label,
            "in_bad_air": self._in_bad_air,
        }


def _between_deg(first: complex, second: complex) -> float:
    return abs(wrap180(bearing_deg(first) - bearing_deg(second)))
