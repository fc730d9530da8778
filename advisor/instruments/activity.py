"""Decides, once for the whole advisor, whether the boat is idle, motoring or sailing.

The crew's word comes first, then the engine's own data. Without either, an engine shows as a
speed that no sail could give in that wind, and a trailer as one that no hull could.
"""

from __future__ import annotations

from dataclasses import replace
from math import cos, exp, inf, radians
from typing import Protocol

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS
from advisor.instruments.state import Activity, BoatState

MOTORING, NOT_UNDER_WAY, ON_THE_ROAD = "motoring", "not under way", "on the road"

STILL_KN, STILL_AFTER_S = 0.5, 10.0  # a tack in light air is this slow for less long
STRONGEST_TIDE_KN = 4.5  # with more on the log, she is not lying to an anchor
STEMMING_S, STEMMING_SHARE = 90.0, 0.28  # with a speed of this share of the wind's, wait this long
UNDER_WAY_KN, UNDER_WAY_AFTER_S = 1.5, 2.0
CREEPING_AFTER_S = 20.0  # slower, she may only be swinging to her anchor
LEAP_M = 25.0  # more than a position wanders at rest

LAG_S = 8.0
CARRIES_WAY_S = 20.0  # into a lull, a boat keeps the speed of the wind of about this long ago
MOTOR_KN = 2.5  # held with no help from the wind, this speed is an engine's
FASTEST_MOTOR_KN = 12.0  # beyond an auxiliary or a tow: such a speed is a skiff's or a foiler's
# No sail draws inside the first. Until it is calibrated, a vane can read 18° close-hauled.
NO_SAIL_DEG, CALIBRATED_NO_SAIL_DEG = 11.0, 15.0
# Of the wind's speed, to windward, the best keelboats make about 0.8. At an angle that sails can
# draw at, ordinary errors of log and masthead make that seem more.
BEST_VMG_SHARE, DRAWING_DEG, DRAWING_VMG_SHARE = 0.85, 22.0, 1.0
LIGHT_AIR_KN, LIGHT_AIR_GAIN = 5.0, 1.5  # in light air no hull sails at this times the wind speed
HULL_SPEED_WIND_KN = 10.0  # in more wind an engine adds little, and a planing boat a great deal
MOTORING_AFTER_S, SAILING_AFTER_S = 20.0, 20.0
SAME_THROTTLE, SET_THROTTLE_S = 0.04, 120.0  # no sail holds a speed so closely for long
UNNOTICED_S = 120.0  # an engine may have run this long before it is plain
RUNNING_RPM = 300.0  # well under any tick-over

ROAD_KN, MOTORWAY_KN = 13.0, 56.0  # the second is beyond any racing boat
ROAD_AWA_DEG = 9.0  # a foiler's apparent wind is never this far forward
FASTEST_POINT = (30.0, 125.0)  # the wind speed and angle at which any boat is about her fastest
PLANING_GAIN = 1.3  # a polar learnt in lighter air knows nothing of planing
ROAD_AFTER_S, OFF_ROAD_AFTER_S = 3.0, 120.0  # the second outlasts a red light


class KnownBoat(Protocol):
    """What the later stages know that bears on it."""

    @property
    def said_motoring(self) -> bool | None:
        """The crew's word, if they have given one."""

    def most_under_sail_kn(self, tws_kn: float, twa_deg: float) -> float:
        """A speed that she is known not to pass under sail; infinite if she is not known."""


def beyond_any_sail(
    tws_kn: float, twa_deg: float, stw_kn: float, no_sail_deg: float = NO_SAIL_DEG
) -> bool:
    """Whether a steady speed must be an engine's, whatever the boat."""
    if stw_kn <= MOTOR_KN:
        return False
    if abs(twa_deg) < no_sail_deg:
        return True
    too_fast = tws_kn < LIGHT_AIR_KN and stw_kn > LIGHT_AIR_GAIN * tws_kn
    most_share = DRAWING_VMG_SHARE if abs(twa_deg) > DRAWING_DEG else BEST_VMG_SHARE
    too_high = stw_kn * cos(radians(twa_deg)) > most_share * tws_kn
    return stw_kn <= FASTEST_MOTOR_KN and (too_fast or too_high)


class _Debounced:
    """A flag that follows its sign only once that has lasted."""

    def __init__(self, on: bool = False) -> None:
        self.on = on
        self._differs_since_s: float | None = None

    def follow(self, t_s: float, sign: bool, on_after_s: float, off_after_s: float) -> bool:
        if sign == self.on:
            self._differs_since_s = None
            return self.on
        if self._differs_since_s is None:
            self._differs_since_s = t_s
        if t_s - self._differs_since_s >= (on_after_s if sign else off_after_s):
            self.on, self._differs_since_s = sign, None
        return self.on


class _StaticHold:
    """Finds out a GPS that says zero at a knot or two: its position leaps when it lets go."""

    def __init__(self) -> None:
        self.is_known = False
        self._since_s = 0.0
        self._held: Position | None = None

    def follow(self, boat: BoatState) -> None:
        if boat.sog_kn is None or boat.position is None:
            self._held = None
        elif boat.sog_kn == 0:
            if boat.position != self._held:
                self._held, self._since_s = boat.position, boat.t_s
        elif self._held is not None:
            least_m = max(LEAP_M, UNDER_WAY_KN * KNOT_MS * (boat.t_s - self._since_s))
            self.is_known |= self._held.bearing_range(boat.position)[1] > least_m
            self._held = None


class _Throttle:
    """An engine that was plain is still running for as long as the speed stays what it gave."""

    def __init__(self) -> None:
        self._since_s, self._plain_s = inf, -inf  # when it was first and last plain at this speed
        self._speed_kn = 0.0

    def holds(self, t_s: float, stw_kn: float, is_plain: bool) -> bool:
        if abs(stw_kn - self._speed_kn) > SAME_THROTTLE * stw_kn:
            self._since_s, self._speed_kn = inf, stw_kn
        if is_plain:
            self._since_s = min(self._since_s, t_s)
            self._plain_s = t_s
        return is_plain or self._plain_s - self._since_s >= SET_THROTTLE_S


class ActivityJudge:
    def __init__(self) -> None:
        self._still: _Debounced | None = None  # until a speed is heard
        self._engine, self._road = _Debounced(), _Debounced()
        self._hold, self._throttle = _StaticHold(), _Throttle()
        self._t_s = -inf
        self._tws_kn = self._past_tws_kn = self._twa_deg = self._stw_kn = 0.0

    def judge(
        self, boat: BoatState, rpm: float | None, known: KnownBoat | None, calibrated: bool
    ) -> tuple[Activity, str | None]:
        """The activity, and why she cannot answer a call. `calibrated` speaks of the vane.

        A boat that has just lost her way has a reason already, though she may be in a slow tack.
        """
        t_s, said = boat.t_s, None if known is None else known.said_motoring
        still = self._is_still(boat)
        by_engine = self._shows_engine(boat, known, calibrated)
        by_engine = self._throttle.holds(t_s, self._stw_kn, by_engine)
        motoring = self._engine.follow(t_s, by_engine, MOTORING_AFTER_S, SAILING_AFTER_S)
        towed = self._road.follow(t_s, _shows_road(boat, known), ROAD_AFTER_S, OFF_ROAD_AFTER_S)
        if said:
            return "motoring", MOTORING
        if towed and said is None:
            return "idle", ON_THE_ROAD
        if still:
            return "idle", NOT_UNDER_WAY
        if said is None and (motoring or (rpm is not None and rpm >= RUNNING_RPM)):
            return "motoring", MOTORING
        way_kn = boat.sog_kn if boat.stw_kn is None else boat.stw_kn
        return "sailing", NOT_UNDER_WAY if way_kn is not None and way_kn < STILL_KN else None

    def _is_still(self, boat: BoatState) -> bool:
        speeds_kn = [kn for kn in (boat.sog_kn, boat.stw_kn) if kn is not None]
        if not speeds_kn:
            return self._still is None or self._still.on
        sign = min(speeds_kn) < STILL_KN and (boat.stw_kn or 0.0) < STRONGEST_TIDE_KN
        self._still = self._still or _Debounced(sign)
        away_s = UNDER_WAY_AFTER_S if min(speeds_kn) > UNDER_WAY_KN else CREEPING_AFTER_S
        self._hold.follow(boat)
        is_held = self._hold.is_known and boat.sog_kn == 0 and (boat.stw_kn or 0.0) > MOTOR_KN
        still_s = STEMMING_S if is_held or _may_be_stemming(boat) else STILL_AFTER_S
        return self._still.follow(boat.t_s, sign, still_s, away_s)

    def _shows_engine(self, boat: BoatState, known: KnownBoat | None, calibrated: bool) -> bool:
        if boat.twa_deg is None or boat.tws_kn is None or boat.stw_kn is None:
            # Making her own wind in a calm, she has a wind speed of nothing and no direction.
            calm = boat.tws_kn is not None and boat.tws_kn < 1.0
            return calm and (boat.stw_kn or 0.0) > MOTOR_KN
        step_s, self._t_s = boat.t_s - self._t_s, boat.t_s
        share = 1 - exp(-step_s / LAG_S)
        self._tws_kn += share * (boat.tws_kn - self._tws_kn)
        self._twa_deg += share * (abs(boat.twa_deg) - self._twa_deg)
        self._stw_kn += share * (boat.stw_kn - self._stw_kn)
        self._past_tws_kn += (1 - exp(-step_s / CARRIES_WAY_S)) * (boat.tws_kn - self._past_tws_kn)
        tws_kn, twa_deg, stw_kn = max(self._tws_kn, self._past_tws_kn), self._twa_deg, self._stw_kn
        if boat.stw_from_gps:
            stw_kn -= UNDER_WAY_KN  # a fair tide can pass for an engine
        no_sail_deg = CALIBRATED_NO_SAIL_DEG if calibrated else NO_SAIL_DEG
        if beyond_any_sail(tws_kn, twa_deg, stw_kn, no_sail_deg):
            return True
        if known is None or tws_kn > HULL_SPEED_WIND_KN:
            return False
        return MOTOR_KN < stw_kn <= FASTEST_MOTOR_KN and stw_kn > known.most_under_sail_kn(
            tws_kn, twa_deg
        )


def may_be_fetching_up(last: BoatState, sog_kn: float | None, stw_kn: float | None) -> bool:
    """Whether she has just stopped over the ground, so that her log may be showing only tide."""
    if last.activity != "sailing" or sog_kn is None or sog_kn >= STILL_KN or stw_kn is None:
        return False
    is_tide = STILL_KN < stw_kn < STRONGEST_TIDE_KN
    return is_tide and not _may_be_stemming(replace(last, stw_kn=stw_kn))


def _may_be_stemming(boat: BoatState) -> bool:
    """Whether she could be sailing into a tide that holds her still, and not lying to it."""
    if boat.stw_kn is None or boat.twa_deg is None or boat.tws_kn is None:
        return False
    is_drawing = abs(boat.twa_deg) > CALIBRATED_NO_SAIL_DEG
    return is_drawing and boat.stw_kn > max(MOTOR_KN, STEMMING_SHARE * boat.tws_kn)


def _shows_road(boat: BoatState, known: KnownBoat | None) -> bool:
    sog_kn = boat.sog_kn or 0.0
    by_log = not boat.stw_from_gps and (boat.stw_kn or 0.0) > sog_kn / 2
    if sog_kn < ROAD_KN or by_log:
        return False
    if sog_kn > MOTORWAY_KN or (boat.awa_deg is not None and abs(boat.awa_deg) < ROAD_AWA_DEG):
        return True
    return known is not None and sog_kn > PLANING_GAIN * known.most_under_sail_kn(*FASTEST_POINT)
