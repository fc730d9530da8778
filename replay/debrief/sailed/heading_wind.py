"""The wind's direction from the courses that one boat, or a whole fleet, sailed.

Aboard, the wind is unknown until the boat has tacked both ways. Ashore the whole day is at hand.
First, each minute's courses are scored against every wind: boats are mostly close-hauled or
running, never sail into the wind, are no faster up it than down, and turn from board to board
about it. The best slowly turning sequence of winds is found by the Viterbi algorithm. Then each
close-hauled boat is read as a wind vane, half a tacking angle from the wind, and so is each on a
run if the fleet gybes through a clear angle. From GPS courses this is the wind that the tide makes
it seem.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.geo import vector
from advisor.common.units import Array, wrap180
from advisor.manoeuvres.by_heading import TurnFinder
from replay.debrief import series
from replay.debrief.series import Mask

BLOCK_S, BIN_DEG = 60, 5
WINDS_DEG = np.arange(0.0, 360.0, BIN_DEG)
STEADY_S, STEADY_DEG = 5, 22.0  # the course changes by less, from this long before to after
LEAST_KN, LEAST_PACE = 1.0, 0.5  # of the boat's upper quartile: slower, it is waiting about
HALF_TACKS_DEG = (38.0, 46.0, 54.0)  # from a keelboat's heading to a skiff's course
BEAT_SD_DEG, RUN_DEG, RUN_SD_DEG, NO_SAIL_DEG = 8.0, 155.0, 22.0, 25.0
BEAT_ODDS, RUN_ODDS, NO_SAIL_ODDS = 12.0, 2.5, 0.15  # of such an angle, against a reach
FAST, FAST_BEAT_ODDS = 1.2, 2.0  # this much over its median speed, a boat is seldom beating
# Costs and scores are in minutes of sailing, times the log of its odds.
VEER_COST = 3.5  # for each bin that the wind turns
TURN_SCORE, BISECTOR_SD_DEG = 7.0, 12.0  # for a turn that is surely a tack, or a gybe, about it
VARIETY_MINUTES, STRAIGHTNESS, LONG_BOARD_WEIGHT = 11, (0.85, 0.97), 0.15
ROUGH_DEG = 70.0  # how far out a direction given beforehand may be
VANE_DEG = 20.0  # within this of the usual angle, a boat is sailing to the wind and not to a mark
LEAST_HALF_GYBE_DEG = 22.0  # deeper than this, boats run straight at the mark
BOTH_TACKS_S, ANGLE_S = 600, 1800  # the two tacks are compared within the one; the angle lasts
# A helm wanders about twice as far as the wind shifts, for some 20 s at a time. So it takes this
# many seconds of sailing for half of a seeming shift to be believed.
DOUBT_S = 80
LEAST_ON_EACH_S, NEAR_TACKS_S = 45, 3600  # it takes this long on each tack, in such a span


@dataclass(frozen=True, slots=True)
class HeadingWind:
    twd_deg: Array  # unwrapped, and unknown far from any tack
    vanes_deg: Array  # [boat][second]: what each boat says, where it says anything


def wind_from_courses(
    course_deg: Array,
    speed_kn: Array,
    window_s: int,
    heel_deg: Array | None = None,
    rough_deg: float | None = None,
) -> HeadingWind:
    """The wind, as a mean over `window_s`. Courses, speeds and heel are [boat][second]."""
    turns = _turn_scores(course_deg, speed_kn, speed_kn * np.nan if heel_deg is None else heel_deg)
    if rough_deg is not None:
        turns[:, np.abs(wrap180(WINDS_DEG - rough_deg)) > ROUGH_DEG] -= BLOCK_S * len(course_deg)
    course_deg = np.array([series.smooth_direction(row, STEADY_S) for row in course_deg])
    steady = np.array([is_steady(*boat) for boat in zip(course_deg, speed_kn, strict=True)])
    course_deg = np.where(steady, course_deg, np.nan)
    twd_deg, half_deg = _likeliest(course_deg, np.where(steady, speed_kn, np.nan), turns)
    for _ in range(2):  # the second time, about a wind that is nearly right
        off_deg = wrap180(twd_deg - course_deg)
        vanes_deg, tacked = _vanes(off_deg, half_deg)
        running_deg = wrap180(off_deg + 180)
        half_gybe_deg = series.median(np.abs(running_deg[np.abs(running_deg) < 60]))
        if half_gybe_deg >= LEAST_HALF_GYBE_DEG:
            downwind_deg, _ = _vanes(running_deg, half_gybe_deg)
            vanes_deg = np.where(np.isfinite(vanes_deg), vanes_deg, downwind_deg)
        vanes_deg += twd_deg
        if not tacked.any():
            return HeadingWind(twd_deg * np.nan, vanes_deg * np.nan)
        twd_deg = series.bridged(series.pooled(vanes_deg, max(window_s, BOTH_TACKS_S)))
    return HeadingWind(
        np.where(tacked, with_shifts(twd_deg, vanes_deg, window_s), np.nan), vanes_deg
    )


def with_shifts(mean_deg: Array, vanes_deg: Array, window_s: int) -> Array:
    """The mean wind, and as much of the vanes' shifts from it as their number bears out."""
    heard_s = _seconds(vanes_deg, window_s)
    shift_deg = np.nan_to_num(series.pooled(vanes_deg - mean_deg, window_s))
    return series.smooth(mean_deg + shift_deg * heard_s / (heard_s + DOUBT_S), window_s // 2)


def is_steady(course_deg: Array, speed_kn: Array, most_deg: float = STEADY_DEG) -> Mask:
    swing_deg = wrap180(np.roll(course_deg, STEADY_S) - np.roll(course_deg, -STEADY_S))
    moving_kn = speed_kn[speed_kn >= LEAST_KN]
    usual_kn = np.percentile(moving_kn, 75) if len(moving_kn) else np.inf
    return (np.abs(swing_deg) < most_deg) & (speed_kn >= max(LEAST_PACE * usual_kn, LEAST_KN))


def _turn_scores(course_deg: Array, speed_kn: Array, heel_deg: Array) -> Array:
    """For each minute and wind: how well the turns made then fit it, as tacks or as gybes."""
    scores = np.zeros((course_deg.shape[1] // BLOCK_S + 1, len(WINDS_DEG)))
    for courses, speeds, heels in zip(course_deg, speed_kn, heel_deg, strict=True):
        finder, known = TurnFinder(), np.flatnonzero(np.isfinite(courses + speeds))
        for second, deg, kn, heel in np.array(
            [known, *(x[known] for x in (courses, speeds, heels))]
        ).T.tolist():
            if turn := finder.add(second, deg, kn, heel):
                tack = 1 / (1 + np.exp(-turn.points))
                for chance, wind_deg in (
                    (tack, turn.bisector_deg),
                    (1 - tack, turn.bisector_deg + 180),
                ):
                    fit = np.exp(-0.5 * (wrap180(WINDS_DEG - wind_deg) / BISECTOR_SD_DEG) ** 2)
                    scores[int(second) // BLOCK_S] += TURN_SCORE * chance * fit
    return scores


def _likeliest(course_deg: Array, speed_kn: Array, turns: Array) -> tuple[Array, float]:
    """The wind at each second to the nearest bin, and the half tacking angle that suits it."""
    boat, second = np.nonzero(np.isfinite(course_deg))
    fast = speed_kn > FAST * np.array([[series.median(row)] for row in speed_kn])
    length_s = course_deg.shape[1]
    minutes = np.zeros((2, length_s // BLOCK_S + 1, len(WINDS_DEG)))
    bins = np.rint(course_deg[boat, second] / BIN_DEG).astype(int) % len(WINDS_DEG)
    np.add.at(minutes, (fast[boat, second].astype(int), second // BLOCK_S, bins), 1 / BLOCK_S)
    minutes *= _variety(minutes.sum(axis=0))[:, None]
    apart_deg = np.abs(wrap180(WINDS_DEG[:, None] - WINDS_DEG))
    paths = []
    for half_deg in HALF_TACKS_DEG:
        scores = turns + minutes[0] @ _log_odds(apart_deg, half_deg, BEAT_ODDS)
        scores += minutes[1] @ _log_odds(apart_deg, half_deg, FAST_BEAT_ODDS)
        scores /= np.sqrt(len(course_deg))  # boats in company are not separate witnesses
        paths.append((*series.cheapest_path(-scores, VEER_COST * apart_deg / BIN_DEG), half_deg))
    _, path, half_deg = min(paths)
    middles_s = BLOCK_S * (np.arange(len(path)) + 0.5)
    return np.interp(np.arange(length_s), middles_s, series.unwrapped(WINDS_DEG[path])), half_deg


def _variety(minutes: Array) -> Array:
    """A weight for each minute. One long board says little: it may be a fetch, or a tow."""
    ways = (
        (minutes @ vector(WINDS_DEG)).real,
        (minutes @ vector(WINDS_DEG)).imag,
        minutes.sum(axis=1),
    )
    east, north, total = (series.smooth(each, VARIETY_MINUTES) for each in ways)
    straightness = np.hypot(east, north) / np.maximum(total, 1e-9)
    return np.interp(straightness, STRAIGHTNESS, (1.0, LONG_BOARD_WEIGHT))


def _log_odds(twa_deg: Array, half_deg: float, beat_odds: float) -> Array:
    beating = beat_odds * np.exp(-0.5 * ((twa_deg - half_deg) / BEAT_SD_DEG) ** 2)
    running = RUN_ODDS * np.exp(-0.5 * ((twa_deg - RUN_DEG) / RUN_SD_DEG) ** 2)
    return np.asarray(np.log(np.where(twa_deg < NO_SAIL_DEG, NO_SAIL_ODDS, 1) + beating + running))


def _vanes(off_deg: Array, half_deg: float) -> tuple[Array, Mask]:
    """How far each boat's course says the wind has veered, and when both tacks were seen."""
    starboard, port = (
        np.where(np.abs(side * off_deg - half_deg) < VANE_DEG, side * off_deg, np.nan)
        for side in (1, -1)
    )
    halves_deg = (series.pooled(starboard, BOTH_TACKS_S) + series.pooled(port, BOTH_TACKS_S)) / 2
    least_s = np.minimum(*(_seconds(tack, NEAR_TACKS_S) for tack in (starboard, port)))
    local_deg = series.bridged(series.smooth(halves_deg, ANGLE_S))
    veer_deg = np.where(np.isfinite(port), port - local_deg, local_deg - starboard)
    veer_deg[:, np.isnan(halves_deg)] = np.nan  # a long board alone may be a fetch
    return veer_deg, (least_s >= LEAST_ON_EACH_S) & np.isfinite(local_deg)


def _seconds(values: Array, window_s: int) -> Array:
    """How many values are known in a centred window."""
    known = np.append(0, np.isfinite(values).sum(axis=0).cumsum())
    at = np.arange(values.shape[1])
    after, before = np.minimum(at + window_s // 2, len(at)), np.maximum(at - window_s // 2, 0)
    return np.asarray(known[after] - known[before], float)
