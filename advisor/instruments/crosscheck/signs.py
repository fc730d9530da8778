"""How a step in each sensor looks, unlike a turn, a shift, a gust or a change of tide.

Each function gives the step between two snapshots as a multiple of the least that counts, or 0 if
it has another explanation. NaN, from a sensor that is missing, counts as no step.
"""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from advisor.common.units import wrap180
from advisor.instruments.crosscheck.faults import Sensor
from advisor.instruments.crosscheck.snapshot import (
    STEERAGE_KN,
    Snapshot,
    course_turn_deg,
    error_of,
    turn_deg,
)

TURN_DEG = 30.0  # a smaller change of heading is the helm's answer to the wind
ALONE = 0.35  # a witness that moves less than this share of the step has not followed it
# The least steps that count. Across a turn, errors not yet calibrated make steps of their own.
COMPASS_DEG, COMPASS_TURNED_DEG = 11.0, 22.0
LOG_SHARE, LOG_KN, LOG_TURNED_SHARE, LOG_TURNED_KN = 0.15, 0.8, 0.3, 1.8
VANE_DEG, VANE_TACKED_DEG = 8.0, 12.0
CUPS_SHARE, CUPS_TACKED_SHARE, CUPS_KN = 0.16, 0.33, 2.0
CUPS_FREE_SHARE = 0.45  # off the wind, a gust or the kite's shadow hardly moves the vane
JUMP_DEG = 40.0  # of the true wind across a turn: more than upwash and a shift together
# Against each sensor's own mean deviation: a step stands out by the first, a witness by the second.
STANDS_OUT, MOVED = 6.0, 2.2
TACK_STANDS_OUT = 4.0  # times the median of the last tacks' errors
FINEST_DEG, FINEST_KN = 0.3, 0.1
GROSS_DEG = 35.0  # no wind swings a vane this far at a stroke, with the boat close-hauled ...
RARE_DEG = 18.0  # ... and seldom this far
SHIFT_DEG = 10.0  # the true wind may really move this far in the same seconds
FIRM_WIND_KN = 5.0  # in less, wind really does come and go at a stroke
FOILING_GAIN = 1.5  # at this times the wind's speed, the masthead feels mostly the boat's own
TACK_DEG = (60.0, 115.0)


class Scatter(NamedTuple):
    """The mean deviation of each reading on a steady board, and what a tack does."""

    awa_deg: float = 0.0
    aws_kn: float = 0.0
    speed_kn: float = 0.0
    tacked_deg: float = inf  # the error that a sound compass seems to gain across one


def has_turned(then: Snapshot, now: Snapshot) -> bool:
    return abs(turn_deg(then.bow, now.bow)) > TURN_DEG


def is_tack(then: Snapshot, now: Snapshot) -> bool:
    """From close-hauled, through the wind, and about as far again."""
    towards_wind_deg = turn_deg(then.bow, now.bow) * (1 if then.awa_deg > 0 else -1)
    return then.is_beating and TACK_DEG[0] < towards_wind_deg < TACK_DEG[1]


def log_moved_alone(then: Snapshot, now: Snapshot) -> bool:
    by_gps_kn = abs(abs(now.ground_kn - then.current_kn) - then.speed_kn)
    return by_gps_kn < ALONE * abs(now.speed_kn - then.speed_kn)


def _compass(then: Snapshot, now: Snapshot, scatter: Scatter) -> float:
    """A turn of the tide moves the GPS course too, but only the compass takes the wind with it."""
    error_deg = error_of("compass", then, now)
    if not (then.by_compass and abs(error_deg) > COMPASS_DEG / 2):
        return 0.0
    unexplained_deg = abs(wrap180(error_of("masthead", then, now) - error_deg))
    if abs(course_turn_deg(then, now)) < ALONE * abs(turn_deg(then.bow, now.bow)):
        is_real = unexplained_deg > max(abs(error_deg) / 2, SHIFT_DEG)
        return 0.0 if is_real else abs(error_deg) / COMPASS_DEG
    least_deg = COMPASS_TURNED_DEG
    if is_tack(then, now):
        least_deg = min(max(COMPASS_DEG, TACK_STANDS_OUT * scatter.tacked_deg), least_deg)
    return abs(error_deg) / least_deg if unexplained_deg < abs(error_deg) / 2 else 0.0


def _log(then: Snapshot, now: Snapshot, scatter: Scatter) -> float:
    share = abs(error_of("log", then, now))
    if not share > LOG_SHARE / 2:
        return 0.0
    is_gross = share > LOG_TURNED_SHARE  # then even a boat that is gathering speed cannot hide it
    has_risen = now.speed_kn > then.speed_kn
    if has_risen and not is_gross and abs(now.current_kn) < abs(then.current_kn):
        return 0.0  # it has risen towards the GPS: she has left a tide, or the wheel its weed
    if has_turned(then, now):  # the speed is still building, so it is too soon to say which moved
        wrong_kn = abs(now.speed_kn - abs(now.ground_kn - then.current_kn))
        return min(share / LOG_TURNED_SHARE, wrong_kn / LOG_TURNED_KN)
    step = abs(now.speed_kn - then.speed_kn) / max(LOG_KN, STANDS_OUT * scatter.speed_kn)
    return min(share / LOG_SHARE, step) if is_gross or log_moved_alone(then, now) else 0.0


def _vane(then: Snapshot, now: Snapshot, scatter: Scatter) -> float:
    """A real shift leaves the true wind's speed alone, and a twisted vane the apparent wind's."""
    if not (_is_firm(then) and then.aws_kn >= FIRM_WIND_KN):  # on a slow run, each roll swings it
        return 0.0
    if has_turned(then, now):
        # A helm finds the same angle on the new tack, whatever the wind has done meanwhile.
        swung_deg = wrap180(then.awa_deg + now.awa_deg) if is_tack(then, now) else 0.0
        least_deg = max(VANE_TACKED_DEG, STANDS_OUT * scatter.awa_deg)
    else:
        swung_deg = wrap180(now.awa_deg - then.awa_deg)
        # On a run a small shift swings the apparent wind a long way, and the boat hardly feels it.
        least_deg = max(VANE_DEG, STANDS_OUT * scatter.awa_deg, SHIFT_DEG * _gearing(then))
    if not abs(swung_deg) > least_deg / 2:
        return 0.0
    error_deg = error_of("vane", then, now)
    step_deg = min(abs(swung_deg), abs(error_deg)) if swung_deg * error_deg > 0 else 0.0
    if abs(swung_deg) > GROSS_DEG and abs(error_deg) > GROSS_DEG:
        step_deg = min(abs(swung_deg), abs(error_deg))
    blown_kn = abs(error_of("cups", then, now)) * then.aws_kn
    is_alone = (
        has_turned(then, now)
        or blown_kn < MOVED * scatter.aws_kn + FINEST_KN
        or blown_kn < abs(abs(now.wind_kn) - abs(then.wind_kn)) / 2
        or (step_deg > RARE_DEG and then.is_beating)
    )
    return step_deg / least_deg if is_alone else 0.0


def _cups(then: Snapshot, now: Snapshot, scatter: Scatter) -> float:
    """A real gust leaves the true wind's direction alone, and faulty cups the apparent wind's."""
    tacked = has_turned(then, now)
    share = CUPS_SHARE if then.is_beating else CUPS_FREE_SHARE
    least_kn = (CUPS_TACKED_SHARE if tacked else share) * then.aws_kn
    least_kn = max(least_kn, CUPS_KN, STANDS_OUT * scatter.aws_kn)
    blown_kn = abs(now.aws_kn - then.aws_kn)
    if not (blown_kn > least_kn / 2 and _is_firm(then)) or (tacked and not is_tack(then, now)):
        return 0.0
    swung_deg = abs(error_of("vane", then, now))
    is_alone = (
        swung_deg < MOVED * scatter.awa_deg + FINEST_DEG
        or swung_deg < ALONE * abs(error_of("masthead", then, now))
        or blown_kn > 2 * least_kn > CUPS_TACKED_SHARE * then.aws_kn
    )
    return min(blown_kn, abs(error_of("cups", then, now)) * then.aws_kn) / least_kn * is_alone


def _masthead(then: Snapshot, now: Snapshot, _: Scatter) -> float:
    if not (abs(turn_deg(then.bow, now.bow)) > JUMP_DEG and _is_firm(then)):
        return 0.0
    return abs(error_of("masthead", then, now)) / JUMP_DEG


def _gearing(then: Snapshot) -> float:
    """About how far the vane swings for each degree that the true wind does."""
    return abs(then.wind_kn) / then.aws_kn


def _is_firm(then: Snapshot) -> bool:
    wind_kn = abs(then.wind_kn)
    return wind_kn >= FIRM_WIND_KN and STEERAGE_KN <= then.speed_kn < FOILING_GAIN * wind_kn


STEP_SIZES: dict[Sensor, Callable[[Snapshot, Snapshot, Scatter], float]] = {
    "compass": _compass,
    "log": _log,
    "vane": _vane,
    "cups": _cups,
    "masthead": _masthead,
}
