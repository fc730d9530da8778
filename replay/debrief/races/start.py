"""A start: where the boat was at the gun, how fast, how late, and how much of the bias it used."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from advisor.common.geo import Position, Vectors, bearing_deg, vector
from advisor.common.units import KNOT_MS, Array, wrap180
from advisor.course.line import Line
from replay.debrief import series
from replay.debrief.formatting import figure
from replay.debrief.losses.ledger import fallen_behind_s
from replay.debrief.losses.review import Review
from replay.debrief.sailed.track import Track

AT_LINE_M = 300.0  # further than this from it at the gun, the line is another start's
WIND_S = 120  # the bias is by the mean wind from this long before the gun to as long after
SQUARE_DEG = 3.0  # a smaller bias is within the error of the wind and the pings
ROUGHLY_SQUARE_DEG = 8.0  # ... and this one, of a wind that is judged from the courses
GPS_M = 3.0  # nearer the line than this, a GPS cannot say which side the boat was on
LATEST_S = 300
STALE_M = 30.0  # a boat this far from a line that it never crossed was starting on another


@dataclass(frozen=True, slots=True)
class StartLine:
    """A line on the plane, with the direction in which it is crossed."""

    pin_m: complex
    boat_m: complex
    ahead: complex

    @classmethod
    def of(cls, line: Line, origin: Position, mark_m: complex) -> StartLine:
        pin_m, boat_m = (complex(*origin.offset_m(end)) for end in (line.pin, line.boat))
        square = 1j * (boat_m - pin_m) / abs(boat_m - pin_m)
        return cls(pin_m, boat_m, square if ((mark_m - pin_m) / square).real > 0 else -square)

    def behind_m(self, place_m: Vectors) -> Array:
        return np.asarray(((self.pin_m - place_m) / self.ahead).real)

    def along(self, place_m: complex) -> float:
        """From 0 at the pin to 1 at the committee boat."""
        return ((place_m - self.pin_m) / (self.boat_m - self.pin_m)).real

    def is_near(self, place_m: complex) -> bool:
        nearest_m = self.pin_m + min(max(self.along(place_m), 0), 1) * (self.boat_m - self.pin_m)
        return abs(place_m - nearest_m) < AT_LINE_M


@dataclass(frozen=True, slots=True)
class Start:
    """What needs the line is None without one."""

    speed_kn: float
    speed_share: float  # of the first leg's settled speed
    building_s: float  # lost after the gun, against the leg's own pace
    loss_s: float  # that, and the distance behind the line's favoured end
    line: StartLine | None = None
    behind_m: float | None = None  # negative if over
    along: float | None = None
    late_s: float | None = None  # from the gun until it crossed; None if it never did
    bias_deg: float | None = None  # positive favours the committee boat's end
    bias_m: float | None = None  # what the favoured end is ahead by
    given_away_m: float | None = None  # of that, by where the boat was
    line_is_stale: bool = False  # there was one, but not where this race started
    bias_is_rough: bool = False  # the wind is only judged from the courses

    @property
    def restart_s(self) -> int:
        """When a boat that was over the line crossed it again; else 0."""
        return round(self.late_s or 0.0) if (self.behind_m or 0.0) < 0 else 0


def judge_start(
    track: Track, review: Review, line: Line | None, antenna_to_bow_m: float = 0.0
) -> Start | None:
    """`review` is of the leg that begins at a known gun. None if the log missed that moment."""
    gun, stw_kn = review.leg.first, track.stw_kn[review.leg.part]
    if np.isnan(stw_kn[0]):
        return None
    start = Start(
        speed_kn=float(stw_kn[0]),
        speed_share=float(stw_kn[0]) / max(series.median(stw_kn[:LATEST_S]), 0.1),
        building_s=(building_s := fallen_behind_s(review.shortfall[: review.getaway_s])),
        loss_s=building_s,
    )
    bow_m = np.nan_to_num(vector(track.heading_deg[review.leg.part], antenna_to_bow_m))
    place_m = series.bridged_points(track.place_m[review.leg.part] + bow_m)
    if line is None or track.origin is None or np.isnan(track.place_m[gun]):
        return start
    laid = StartLine.of(line, track.origin, complex(place_m[-1]))
    behind_m = laid.behind_m(place_m[:LATEST_S])
    late_s = _late_s(behind_m)
    if not laid.is_near(complex(place_m[0])) or (late_s is None and abs(behind_m[0]) > STALE_M):
        return replace(start, line_is_stale=True)
    start = replace(
        start,
        line=laid,
        behind_m=float(behind_m[0]),
        along=laid.along(complex(place_m[0])),
        late_s=late_s,
        bias_is_rough=track.wind_is_guessed,
    )
    if review.leg.kind != "reach":
        twd_deg = series.mean_direction(track.twd_deg[max(gun - WIND_S, 0) : gun + WIND_S])
        start = _with_bias(start, laid, vector(twd_deg) * (1 if review.leg.kind == "beat" else -1))
    if start.restart_s:
        getaway = slice(start.restart_s, review.restarted(start.restart_s).getaway_s)
        building_s = fallen_behind_s(review.shortfall[getaway])
        start = replace(start, building_s=building_s, loss_s=start.restart_s + building_s)
    sure = not start.bias_is_rough and abs(start.bias_deg or 0.0) >= SQUARE_DEG
    lost_m = max(behind_m[0], 0.0) + ((start.given_away_m or 0.0) if sure else 0.0)
    made_good_ms = max(series.median(review.achieved_kn) * KNOT_MS, 0.1)
    return replace(start, loss_s=start.loss_s + float(lost_m) / made_good_ms)


def _late_s(behind_m: Array) -> float | None:
    """A boat that was over starts when it has gone back and crosses again."""
    crossings = np.flatnonzero((behind_m[:-1] > 0) & (behind_m[1:] <= 0))
    if -GPS_M <= behind_m[0] <= 0:
        return 0.0
    if not len(crossings):
        return None
    at = int(crossings[0])
    return float(at + behind_m[at] / (behind_m[at] - behind_m[at + 1]))


def _with_bias(start: Start, line: StartLine, axis: complex) -> Start:
    if np.isnan(axis) or start.along is None:
        return start
    boat_ahead_m = ((line.boat_m - line.pin_m) / axis).real
    off_square_deg = abs(wrap180(bearing_deg(axis) - bearing_deg(line.ahead)))
    from_favoured = min(max(1 - start.along if boat_ahead_m > 0 else start.along, 0.0), 1.0)
    return replace(
        start,
        bias_deg=float(np.copysign(off_square_deg, boat_ahead_m)),
        bias_m=abs(boat_ahead_m),
        given_away_m=from_favoured * abs(boat_ahead_m),
    )


def start_words(start: Start) -> str:
    """The start as a coach would tell it."""
    speed = figure(start.speed_kn, 1, "kn")
    if start.speed_share < 1:
        speed += f", {figure(100 * start.speed_share, 0, '%')} of full speed"
    else:
        speed = f"full speed, {speed}"
    getaway = f" The getaway lost {figure(start.building_s, 0, 's')}." * (start.building_s >= 1)
    if start.behind_m is None or start.along is None:
        line = "in the log does not fit this start" if start.line_is_stale else "is not known"
        return f"At the gun you had {speed}.{getaway} The line {line}."
    where = "on the line"
    if abs(start.behind_m) > GPS_M:
        side = "behind" if start.behind_m > 0 else "over"
        where = f"{figure(abs(start.behind_m), 0, 'm')} {side} the line"
    end = ("at the pin", "in the middle", "at the boat end")[int(np.clip(3 * start.along, 0, 2))]
    late = ""
    if start.late_s is None:
        late = f", and were not seen to {'cross it' if start.behind_m > 0 else 'go back'}"
    elif start.restart_s:
        late = f", and lost {figure(start.restart_s, 0, 's')} in going back"
    elif start.late_s >= 1:
        late = f", and started {figure(start.late_s, 0, 's')} late"
    return f"At the gun you were {where}, {end}, with {speed}{late}.{getaway}{_bias_words(start)}"


def _bias_words(start: Start) -> str:
    if start.bias_deg is None:
        return ""
    end = "boat end" if start.bias_deg > 0 else "pin"
    if start.bias_is_rough:
        if abs(start.bias_deg) < ROUGHLY_SQUARE_DEG:
            return " With no wind sensor, neither end can be said to have been favoured."
        return f" Going by your tacks, the {end} seems to have been favoured."
    if abs(start.bias_deg) < SQUARE_DEG:
        return " The line was square."
    return (
        f" The {end} was favoured by {figure(abs(start.bias_deg), 0, '°')}, or "
        f"{figure(start.bias_m, 0, 'm')}, and you gave away "
        f"{figure(start.given_away_m, 0, 'm')} of it."
    )
