"""The marks, from where the fleet rounds, and the moment at which each boat passes them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from advisor.common.geo import Vectors
from advisor.common.units import KNOT_MS, wrap180
from replay.debrief import series
from replay.debrief.sailed.legs import Kind, Leg
from replay.debrief.sailed.track import Track
from replay.debrief.series import median_point

TURN_S = 8  # either side of a rounding
ROUNDING_S = (12, 6)  # after a mark, and before the next, a boat is not on its course
MOST_RADIUS_M = 50.0
LEAST_GATE_M, LEAST_AT_GATE = 25.0, 0.15  # its width, and the share that take its other buoy
MOST_BOATS, LEAST_BOATS = 0.7, 3  # the share and the number that must have sailed a last reach
LEAST_REACH_S, ONE_COURSE_DEG, RACING = 40, 35.0, 0.7  # its time, swing and share of speed
STILL_RACING = 0.95  # of her speed into the mark: a reach that is raced is no slower
FIRST_TO_STOP_PCT = 15  # every boat crosses the line before it stops
WIDE_RUN = 0.4  # of its length: few boats gybe so far from the rhumb line, and none all together
FINISHING = 2.0  # times the distance from the finish: she has crossed it after sailing so far
FASTEST = 1.5  # of her usual speed, in a silence
ACROSS = 0.35  # the cosine of the most slanting course on which a boat crosses a line
NEAR, LEAST_NEAR_M = 0.2, 60.0  # a boat this share of the leg from a mark, or this far, is at it


@dataclass(frozen=True, slots=True)
class FleetMark:
    kind: Kind  # of the leg that ends here
    buoys_m: tuple[complex, ...]  # two for a gate
    inward: complex  # the direction of that leg
    outward: complex | None  # and of the next; None at the finish
    near_m: float

    @property
    def place_m(self) -> complex:
        return sum(self.buoys_m) / len(self.buoys_m)


def find_marks(tracks: Sequence[Track], legs: Sequence[Sequence[Leg]]) -> list[FleetMark]:
    """The course that most boats sailed, from each boat's own legs of one race."""
    sailed = Counter(tuple(leg.kind for leg in own) for own in legs if own)
    kinds = max(sailed, key=lambda each: (sailed[each], len(each)))
    alike = [
        (t, own) for t, own in zip(tracks, legs, strict=True) if tuple(x.kind for x in own) == kinds
    ]
    for i in reversed(range(len(kinds))):
        if kinds[i] == "run" and (gybes := _at_gybe_mark([(t, own[i]) for t, own in alike])):
            kinds = (*kinds[:i], "reach", "reach", *kinds[i + 1 :])
            alike = [
                (t, [*own[:i], replace(own[i], last=at), replace(own[i], first=at), *own[i + 1 :]])
                for (t, own), at in zip(alike, gybes, strict=True)
            ]
    buoys = [
        _buoys([(track, own[i].last) for track, own in alike], "reach" not in kinds[i : i + 2])
        for i in range(len(kinds) - 1)
    ]
    start_m = median_point([_place(track, own[0].first) for track, own in alike])
    buoys.append((median_point([_place(track, own[-1].last - 1) for track, own in alike]),))
    legs_m = np.diff([start_m, *(sum(each) / len(each) for each in buoys)])
    ways = np.exp(1j * np.angle(legs_m)).tolist()
    return [
        FleetMark(kind, each, inward, outward, max(NEAR * abs(leg_m), LEAST_NEAR_M))
        for kind, each, inward, outward, leg_m in zip(
            kinds, buoys, ways, [*ways[1:], None], legs_m, strict=True
        )
    ]


def _at_gybe_mark(runs: list[tuple[Track, Leg]]) -> list[int]:
    """When each boat gybed, if all went far out to one place: this run is a triangle's reaches."""
    gybes, widths = [], []
    for track, run in runs:
        place_m = series.bridged_points(track.place_m)[run.part]
        aside = np.abs(((place_m - place_m[0]) / ((place_m[-1] - place_m[0]) or 1.0)).imag)
        gybes.append(run.first + int(aside.argmax()))
        widths.append(aside.max())
    at_m = np.array([_place(track, at) for (track, _), at in zip(runs, gybes, strict=True)])
    together = (np.abs(at_m - median_point(at_m)) < LEAST_GATE_M).mean() >= MOST_BOATS
    return gybes if len(runs) >= LEAST_BOATS and together and np.median(widths) > WIDE_RUN else []


def with_last_reach(
    tracks: Sequence[Track], marks: list[FleetMark], passed_s: Mapping[int, list[float]]
) -> list[FleetMark] | None:
    """The marks and one more, if the fleet turned at its last and raced on to one place.

    One boat's short reach to the finish looks like the way home, but a whole fleet's does not.
    """
    last = marks[-1]
    roundings = [
        (tracks[b], round(own[-1])) for b, own in passed_s.items() if len(own) == len(marks)
    ]
    reaches = [reach for each in roundings if (reach := _reach_from(*each))]
    if len(reaches) < max(MOST_BOATS * len(roundings), min(LEAST_BOATS, len(tracks))):
        return None
    leg_m = median_point(reaches) - last.place_m
    together = np.median(np.abs(np.array(reaches) - median_point(reaches))) < NEAR * abs(leg_m)
    turned = abs(np.angle(leg_m / last.inward, deg=True)) > ONE_COURSE_DEG
    if not (together and turned and abs(leg_m) < last.near_m / NEAR):
        return None
    ahead = leg_m / abs(leg_m)
    short_m = np.percentile(((np.array(reaches) - last.place_m) / ahead).real, FIRST_TO_STOP_PCT)
    finish_m = last.place_m + float(short_m) * ahead
    return [
        *marks[:-1],
        replace(last, outward=ahead),
        FleetMark("reach", (finish_m,), ahead, None, last.near_m),
    ]


def _reach_from(track: Track, second: int) -> complex | None:
    """Where a boat first slowed or turned after a mark. None if that was at once."""
    first = second + 2 * TURN_S
    course_deg = series.smooth_direction(track.heading_deg[first:], 2 * TURN_S)
    off_deg = wrap180(course_deg - series.mean_direction(course_deg[:LEAST_REACH_S]))
    usual_kn = series.median(track.sog_kn[first : first + LEAST_REACH_S])
    racing = (np.abs(off_deg) < ONE_COURSE_DEG) & (
        series.smooth(track.sog_kn[first:], TURN_S) > RACING * usual_kn
    )
    reach_s = int(np.append(racing, False).argmin())
    eased = usual_kn < STILL_RACING * series.median(track.sog_kn[second - LEAST_REACH_S : second])
    return _place(track, first + reach_s) if reach_s >= LEAST_REACH_S and not eased else None


def passings_s(track: Track, marks: Sequence[FleetMark], gun: int, until: int) -> list[float]:
    """The second of the track at each mark in turn, as far as the boat got."""
    place_m, times_s = series.bridged_points(track.place_m), [float(gun)]
    for mark in marks:
        first = int(times_s[-1]) + 1
        at_s = _passing_s(place_m[first:until], mark)
        at_s = (
            _unseen_passing_s(track, mark, first, until if at_s is None else first + at_s) or at_s
        )
        if at_s is None or np.isnan(track.place_m[first + int(at_s) : until]).all():
            break
        times_s.append(first + at_s)
    return times_s[1:]


def _unseen_passing_s(track: Track, mark: FleetMark, first: int, by_s: float) -> float | None:
    """After `first`, when a boat that came out of a silence on the next leg may have rounded."""
    if mark.outward is None:
        return None
    place_m, usual_ms = track.place_m[first:], KNOT_MS * series.median(track.sog_kn[first:])
    for began, ended in series.spans(np.isnan(place_m)):
        if not 0 < began <= by_s - first + 2 * TURN_S or ended + TURN_S >= len(place_m):
            continue
        in_m, out_m = np.abs(place_m[[began - 1, ended]] - mark.place_m).tolist()
        way_m = place_m[ended + TURN_S] - place_m[ended]
        leaving = (way_m / mark.outward).real > (way_m / mark.inward).real
        if leaving and in_m + out_m < FASTEST * usual_ms * (ended - began):
            return float(began + (ended - began - 1) * in_m / max(in_m + out_m, 1.0))
    return None


def _passing_s(place_m: Vectors, mark: FleetMark) -> float | None:
    """A finish is passed on its line, and a buoy on the ray that halves the turn about it."""
    apart_m = np.abs(place_m[:, None] - np.array(mark.buoys_m))
    if not (visits := series.spans(apart_m.min(axis=1) < mark.near_m)):
        return None
    first, last = visits[0]
    if mark.outward is None:  # she may stay near the line until the next start
        sailed_m = np.abs(np.diff(place_m[first:last])).cumsum()
        last = first + 1 + int(np.searchsorted(sailed_m, FINISHING * mark.near_m))
        return first + _crossing_s((place_m[first:last] - mark.place_m) / mark.inward)
    corner = mark.inward - mark.outward or 1j * mark.inward
    deepest = first + int((place_m[first:last] / corner).real.argmax())
    buoy_m = mark.buoys_m[int(apart_m[deepest].argmin())]
    return _abreast_s(place_m[first:last] - buoy_m, corner, first)


def _abreast_s(from_mark_m: Vectors, corner: complex, first: int) -> float:
    """When the boat lay straight out from a buoy into the corner, near its closest approach."""
    closest = int(np.abs(from_mark_m).argmin())
    around = slice(max(closest - TURN_S, 0), closest + TURN_S + 1)
    angle = np.angle(from_mark_m[around] / corner)
    crossed = np.flatnonzero((angle[:-1] * angle[1:] <= 0) & (np.abs(np.diff(angle)) < np.pi))
    if not len(crossed):
        return float(first + closest)
    at = int(crossed[0])
    return float(first + around.start + at + angle[at] / ((angle[at] - angle[at + 1]) or 1.0))


def _crossing_s(from_line_m: Vectors) -> float:
    """When a boat crossed a finish, or was nearest to it if it turned away along the line."""
    beyond_m = from_line_m.real
    for at in np.flatnonzero((beyond_m[:-1] < 0) & (beyond_m[1:] >= 0))[:1].tolist():
        way_m = from_line_m[at] - from_line_m[max(at - TURN_S, 0)]
        if way_m.real >= ACROSS * abs(way_m):
            return float(at + beyond_m[at] / (beyond_m[at] - beyond_m[at + 1]))
    return float(np.abs(from_line_m).argmin())


def _buoys(roundings: list[tuple[Track, int]], may_be_gate: bool) -> tuple[complex, ...]:
    """One buoy, or two where boats turned both ways about different places."""
    centres: dict[bool, list[complex]] = {}
    for track, second in roundings:
        centre_m, to_port = _turn_centre(track, second)
        centres.setdefault(to_port, []).append(centre_m)
    most, *rest = sorted(centres.values(), key=len, reverse=True)
    if (
        may_be_gate
        and rest
        and len(rest[0]) >= LEAST_AT_GATE * len(most)
        and abs(median_point(most) - median_point(rest[0])) > LEAST_GATE_M
    ):
        return median_point(most), median_point(rest[0])
    return (median_point(most),)


def _turn_centre(track: Track, second: int) -> tuple[complex, bool]:
    """What a boat turned about at a rounding, and whether it left that to port."""
    part = slice(max(second - TURN_S, 0), second + TURN_S + 1)
    course = np.radians(series.bridged(series.unwrapped(track.heading_deg[part])))
    turned = float(np.nan_to_num(course[-1] - course[0]))
    rate = max(float(np.nan_to_num(np.abs(np.diff(course)).max())), 1e-3)
    radius_m = min(
        float(np.nan_to_num(series.mean(track.sog_kn[part]))) * KNOT_MS / rate, MOST_RADIUS_M
    )
    way_m = _place(track, second + 1) - _place(track, second - 1)
    inwards = (1j if turned < 0 else -1j) * way_m / max(abs(way_m), 1e-9)
    return _place(track, second) + radius_m * inwards, turned < 0


def _place(track: Track, second: int) -> complex:
    return complex(series.bridged_points(track.place_m)[min(max(second, 0), len(track) - 1)])
