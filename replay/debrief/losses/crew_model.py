"""How this crew sailed a beat or a run, and what the same boat could have made of the wind.

The boat with foresight is given the crew's own angle, speed and turns, and the leg's own current.
So the time between the two is all in the route, and a wrong polar or log does not enter it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.geo import Vectors, vector
from advisor.common.units import KNOT_MS, Array
from advisor.polar import Polar
from replay.debrief import series
from replay.debrief.losses.foresight import Passage, quickest
from replay.debrief.losses.polars import vmg_target
from replay.debrief.sailed.legs import Leg, off_axis_deg
from replay.debrief.sailed.track import Track
from replay.debrief.series import Mask

LEAD_IN_S, LEAD_OUT_S = 25, 15  # the roundings, which both boats sail alike
LEAST_SETTLED_S = 45  # of settled sailing, to say how the crew sails
MOST_OFFSET_DEG = {"beat": 15.0, "run": 30.0}  # further from target is a reach, not a style
WIDE_DEG = {
    "beat": 3.0,
    "run": 8.0,
}  # wider than usual by less is ordinary steering
LEAST_OVERSTOOD_S = 15
FOOTING_DEG = np.array([0.0, 8.0, 18.0, 32.0])  # the angles on offer, wider than the crew's own
LEAST_KNOWN = 0.9  # of the leg's seconds must have wind, heading and speed
SPARE_TIME = 0.4  # the last wind is held for this share of the leg, should the model be slower


@dataclass(frozen=True, slots=True)
class Overstand:
    """From second `first` of the leg to its end the boat reached for the mark."""

    first: int
    distance_m: float = 0.0  # beyond the layline, square to it
    lost: Array | None = None  # the share of each of the leg's seconds that this gave away


@dataclass(frozen=True, slots=True)
class Route:
    """Another way to have sailed a leg."""

    time_s: float  # for the whole leg
    turns_s: Array  # seconds of the track
    t_s: Array
    place_m: Vectors

    @property
    def turns(self) -> int:
        return len(self.turns_s)


@dataclass(frozen=True, slots=True)
class LegReplay:
    """A leg between its roundings, to be sailed again with the crew's own speed and turns.

    Vectors are in the water's frame, from where the boat was, over `axis`: see `foresight.py`.
    """

    leg: Leg
    from_m: complex  # on the track's plane
    axis: complex  # along the leg's mean wind, and away from it on a run
    mark_m: complex
    current_ms: complex
    offers_ms: Vectors  # by second, tack (starboard, port) and footing angle
    twa_deg: Array  # the crew's usual, by second of the leg
    first_tack: int
    turn_loss_s: float

    @property
    def first(self) -> int:
        """The second of the track at which it begins."""
        return self.leg.first + LEAD_IN_S

    def on_track(self, place_m: Vectors, t_s: Array) -> Vectors:
        return np.asarray(self.from_m + (place_m + self.current_ms * t_s) * self.axis)

    def route(self, passage: Passage) -> Route:
        return Route(
            time_s=LEAD_IN_S + passage.time_s + LEAD_OUT_S + 1,
            turns_s=self.first + passage.turns_s,
            t_s=self.first + passage.t_s,
            place_m=self.on_track(passage.place_m, passage.t_s),
        )

    def foresight(self) -> Route | None:
        passage = quickest(
            self.offers_ms, self.first_tack, self.turn_loss_s, self.mark_m, -self.current_ms
        )
        return None if passage is None else self.route(passage)


class CrewModel:
    """A boat that sails one leg as this crew did.

    `settled` marks the leg's seconds that are clear of turns and roundings.
    """

    def __init__(self, track: Track, leg: Leg, polar: Polar, settled: Mask) -> None:
        self._track, self._leg, self._polar, self._settled = track, leg, polar, settled
        self._tws_kn = series.bridged(track.lagged_tws_kn[leg.part])
        self._sailed_deg = off_axis_deg(leg.kind, track.twa_deg[leg.part])
        self._target_deg = off_axis_deg(leg.kind, vmg_target(polar, leg.kind, self._tws_kn).twa_deg)
        side = track.side[leg.part][:-LEAD_OUT_S]
        other = np.flatnonzero(side == -side[-1])
        self._last_board = int(other[-1]) + 1 if len(other) else 0

    def free_offsets_deg(self) -> Array:
        """Angles wider than target before the last board, when no mark was being laid."""
        wider_deg = (self._sailed_deg - self._target_deg)[: self._last_board]
        return np.asarray(wider_deg[self._settled[: self._last_board]])

    def wider_deg(self) -> float:
        """How much wider than target the crew sailed, over the whole leg."""
        return series.median((self._sailed_deg - self._target_deg)[self._settled])

    def angle_deg(self, usual_deg: float) -> Array:
        """The crew's angle off the wind's axis. `usual_deg` stands in on a leg of one board."""
        free_deg, most_deg = self.free_offsets_deg(), MOST_OFFSET_DEG[self._leg.kind]
        offset_deg = series.median(free_deg) if len(free_deg) >= LEAST_SETTLED_S else usual_deg
        return np.maximum(self._target_deg + min(max(offset_deg, -most_deg), most_deg), 0.0)

    def overstand(self, angle_deg: Array) -> Overstand:
        """The end of the last board, if it was sailed clearly wider than the crew's usual angle."""
        leg = self._leg
        board = slice(self._last_board, leg.duration_s - LEAD_OUT_S)
        wide_deg = np.nan_to_num(self._sailed_deg - angle_deg)
        evidence = np.cumsum((wide_deg[board] - WIDE_DEG[leg.kind])[::-1])
        seconds = int(evidence.argmax()) + 1
        if seconds < LEAST_OVERSTOOD_S or evidence.max() < WIDE_DEG[leg.kind] * LEAST_OVERSTOOD_S:
            return Overstand(leg.duration_s)
        first = board.stop - seconds
        wide_deg[board.stop :] = series.median(wide_deg[first : board.stop])
        way_m = np.nan_to_num(self._track.stw_kn[leg.part]) * KNOT_MS
        distance_m = float((way_m * np.sin(np.radians(wide_deg)))[first:].sum())
        reaching_deg = angle_deg + series.smooth(wide_deg, LEAST_OVERSTOOD_S)
        kept = series.ratio(self._vmg_kn(reaching_deg), self._vmg_kn(angle_deg), 0.1)
        lost = np.nan_to_num(1 - kept)
        return Overstand(first, distance_m, lost * self._share_really_lost(angle_deg, lost, first))

    def _share_really_lost(self, angle_deg: Array, lost: Array, first: int) -> float:
        """A boat that reaches faster than its polar says loses less than the angle gave away."""
        made_kn = self._track.stw_kn[self._leg.part] * np.cos(np.radians(self._sailed_deg))
        usual_kn = self._speed_kn(angle_deg) * np.cos(np.radians(angle_deg))
        pace = series.ratio(made_kn, usual_kn, 0.1)
        reaching = slice(first, -LEAD_OUT_S // 2)
        before = series.median(pace[:first][self._settled[:first]])
        seen = 1 - series.mean(pace[reaching]) / before if before > 0 else np.nan
        modelled = series.mean(lost[reaching])
        return min(max(seen / modelled, 0.0), 1.0) if modelled > 0 and np.isfinite(seen) else 1.0

    def replay(self, angle_deg: Array, until: int, turn_loss_s: float) -> LegReplay | None:
        """The leg at the crew's pace before second `until`. None if too little is known."""
        track, leg = self._track, self._leg
        inner = slice(LEAD_IN_S, leg.duration_s - LEAD_OUT_S)
        way_ms, place_m = track.way_ms[leg.part][inner], track.place_m[leg.part][inner]
        wind_deg = track.sensed_wind_deg[leg.part]
        paced = self._settled & (np.arange(leg.duration_s) < until) & np.isfinite(wind_deg)
        known = np.isfinite(way_ms + place_m + wind_deg[inner])
        if paced.sum() < LEAST_SETTLED_S or known.mean() < LEAST_KNOWN:
            return None
        way_ms, place_m = series.bridged_points(way_ms), series.bridged_points(place_m)
        mark_m = complex(place_m[-1] - place_m[0])
        current_ms = (mark_m - complex(way_ms[1:].sum())) / (len(way_ms) - 1)
        axis_deg = series.bridged(wind_deg) + (0 if leg.kind == "beat" else 180)
        turn = vector(float(axis_deg.mean()))
        offers_ms = self._offers_ms(angle_deg, axis_deg, paced)[inner][1:] / turn
        if not np.isfinite(offers_ms).all() or (mark_m / turn).real <= 0:
            return None
        spare = np.repeat(offers_ms[-1:], round(SPARE_TIME * len(offers_ms)), axis=0)
        return LegReplay(
            leg=leg,
            from_m=complex(place_m[0]),
            axis=turn,
            mark_m=mark_m / turn,
            current_ms=current_ms / turn,
            offers_ms=np.concatenate([offers_ms, spare]),
            twa_deg=off_axis_deg(leg.kind, angle_deg),
            first_tack=int(track.side[leg.first + LEAD_IN_S] < 0),
            turn_loss_s=turn_loss_s,
        )

    def _offers_ms(self, angle_deg: Array, axis_deg: Array, paced: Mask) -> Vectors:
        """The velocities on offer through the water, by second, tack and footing angle."""
        track, leg = self._track, self._leg
        sign = 1 if leg.kind == "beat" else -1
        made_ms = track.way_ms[leg.part] / vector(axis_deg)
        # From the angle at the masthead to the course: leeway, and any false step in the wind.
        across_deg = sign * track.side[leg.part] * np.degrees(np.angle(made_ms))
        slip_deg = series.mean((across_deg - self._sailed_deg)[paced])
        off_deg = angle_deg[:, None] + FOOTING_DEG
        speed_kn = np.column_stack([self._speed_kn(column) for column in off_deg.T])
        along = np.maximum(np.cos(np.radians(off_deg + slip_deg)), 0.01)
        vmg_kn = speed_kn[:, :1] * along[:, :1]
        speed_kn = np.minimum(speed_kn, vmg_kn / along)  # footing is never better VMG
        pace_ms = series.mean(made_ms.real[paced]) / max(series.mean(vmg_kn[paced, 0]), 0.01)
        course_deg = axis_deg[:, None, None] - sign * (off_deg + slip_deg)[:, None] * [[1], [-1]]
        return np.asarray(pace_ms * speed_kn[:, None] * vector(course_deg))

    def _speed_kn(self, off_deg: Array) -> Array:
        return self._polar.speed_kn(self._tws_kn, off_axis_deg(self._leg.kind, off_deg))

    def _vmg_kn(self, off_deg: Array) -> Array:
        slip_deg = series.mean(np.abs(self._track.leeway_deg[self._leg.part]))
        course_deg = off_deg + (slip_deg if self._leg.kind == "beat" else -slip_deg)
        return np.asarray(self._speed_kn(off_deg) * np.cos(np.radians(course_deg)))
