"""An outing's figures as JSON data. The page and the tables show these and nothing else."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from math import hypot

import numpy as np

from advisor.common.units import Array
from advisor.messages import direction, number
from replay.debrief import series
from replay.debrief.losses.caveats import caveats
from replay.debrief.losses.crew_model import LEAD_IN_S, LEAD_OUT_S
from replay.debrief.losses.findings import find_losses
from replay.debrief.losses.ledger import TURNS
from replay.debrief.losses.review import SHIFT_DEG, Review
from replay.debrief.losses.tide import tide_on
from replay.debrief.outing import Outing
from replay.debrief.races.start import start_words
from replay.debrief.sailed.turns import TURN_OF, SailedTurn, compare
from replay.debrief.schema import (
    ChargeFigures,
    LegFigures,
    OutingFigures,
    RaceFigures,
    RoundingFigures,
    SideFigures,
    StartFigures,
    TurnFigures,
)

SIDES = {"port": -1, "starboard": 1}
LEAST_SIDE_S = 60
# Following the calls: the error in its time, as `benchmarks/debrief_truth.py` finds it. One part is
# a share of the leg, and the other a pair of turns more or less.
CALLS_ERROR, CALLS_ERROR_TURNS = 0.03, 2


def outing_figures(n: int, outing: Outing) -> OutingFigures:
    track, clock = outing.track, outing.clock
    raced = np.zeros(len(track), dtype=bool)
    for review in outing.raced:
        raced[review.leg.part] = True
    shown = raced if raced.any() else ~raced
    tws_kn = track.lagged_tws_kn[shown & np.isfinite(track.lagged_tws_kn)]
    return {
        "outing": n,
        "time": clock.iso(0),
        "start_s": number(track.start_s),
        "duration_s": len(track),
        "racing_s": int(raced.sum()),
        "races": len(outing.races),
        "sailed_m": number(track.sailed_m(slice(None)), 0),
        "raced_m": number(sum(track.sailed_m(review.leg.part) for review in outing.raced), 0),
        "twd_deg": direction(number(series.mean_direction(track.twd_deg[shown]))),
        "tws_kn": number(series.mean(tws_kn)),
        "tws_range_kn": np.percentile(tws_kn, [5, 95]).round(1).tolist() if len(tws_kn) else None,
        "target_pct": {kind: _target_pct(outing.legs_of(kind)) for kind in (*TURN_OF, "reach")},
        "favoured_pct": _favoured_pct(outing.legs_of("beat")),
        "findings": [
            {
                "cause": f.cause,
                "title": f.title,
                "loss_s": number(f.loss_s),
                "text": f.text,
                "time": clock.iso(f.at),
                "t_s": number(track.start_s + f.at),
            }
            for f in find_losses(outing)
        ],
        "caveats": list(caveats(outing)),
        "tacks": compare(outing.turns_of("tack")),
        "gybes": compare(outing.turns_of("gybe")),
        "sides": {kind: _sides(outing, kind) for kind in TURN_OF},
        "calibration": outing.replayed.calibration,
        "instrument_notes": outing.replayed.remarks,
    }


def leg_figures(n: int, outing: Outing, review: Review) -> LegFigures:
    track, leg, foresight = outing.track, review.leg, review.foresight
    obeying, tide, at_gun = review.obeying, tide_on(track, review), review.charged("start")
    shifty = leg.kind != "reach" and np.isfinite(review.lift_deg).any()

    def settled(values: Array, digits: int = 1) -> float | None:
        return number(series.mean(values[leg.part][review.settled]), digits)

    return {
        "outing": n,
        "leg": outing.numbers.get(leg),
        "race": outing.race_at(leg.first),
        "kind": leg.kind,
        "time": outing.clock.iso(leg.first),
        "start_s": number(track.start_s + leg.first),
        "duration_s": leg.duration_s,
        "sailed_m": number(track.sailed_m(leg.part), 0),
        "twd_deg": direction(number(series.mean_direction(track.twd_deg[leg.part]))),
        "tws_kn": settled(track.tws_kn),
        "stw_kn": settled(track.stw_kn, 2),
        "twa_deg": settled(np.abs(track.twa_deg)),
        "target_pct": number(100 * review.mean_pace),
        "turns": len(review.turns),
        "lifted_s": int((review.lift_deg > SHIFT_DEG).sum()) if shifty else None,
        "headed_s": int((review.lift_deg < -SHIFT_DEG).sum()) if shifty else None,
        "overstood_m": number(review.overstand.distance_m, 0) if review.overstand else None,
        "foresight_s": number(foresight.time_s) if foresight else None,
        "foresight_turns": foresight.turns if foresight else None,
        "behind_foresight_s": number(leg.duration_s - foresight.time_s) if foresight else None,
        "turns_loss_s": number(review.loss_s(*TURNS)),
        "speed_loss_s": number(review.loss_s(f"{leg.kind}_speed"))
        if review.settled.any()
        else None,
        "overstand_loss_s": number(review.loss_s("overstanding")) if review.overstand else None,
        "shifts_loss_s": number(review.shifts_loss_s),
        "start_loss_s": at_gun[0].loss_s if at_gun else None,
        "rounding_loss_s": next((charge.loss_s for charge in review.charged("roundings")), None),
        "calls_s": number(obeying.time_s) if obeying else None,
        "calls_turns": obeying.turns if obeying else None,
        "calls_gain_s": number(leg.duration_s - obeying.time_s) if obeying else None,
        "calls_error_s": number(_calls_error_s(review), 0),
        "set_deg": direction(tide.set_deg, 0) if tide else None,
        "drift_kn": number(tide.drift_kn) if tide else None,
        "drift_error_kn": number(tide.error_kn) if tide else None,
        "tide_fair_kn": number(tide.fair_kn) if tide else None,
        "tide_gain_s": number(tide.gain_s, 0) if tide else None,
        "tide_left_kn": number(tide.left_kn) if tide else None,
    }


def _calls_error_s(review: Review) -> float | None:
    if review.obeying is None or review.replay is None:
        return None
    return hypot(CALLS_ERROR * review.leg.duration_s, CALLS_ERROR_TURNS * review.replay.turn_loss_s)


def race_figures(n: int, outing: Outing) -> Iterator[RaceFigures]:
    for i, race in enumerate(outing.races, 1):
        yield {
            **outing.timed(n, race.gun),
            "race": i,
            "duration_s": race.finish - race.gun,
            "legs": len(race.legs),
            "gun_source": race.gun_source,
            "finish_source": race.finish_source,
        }


def start_figures(n: int, outing: Outing) -> Iterator[StartFigures]:
    for i, (race, start) in enumerate(zip(outing.races, outing.starts, strict=True), 1):
        if start is None:
            continue
        used = 1 - (start.given_away_m or 0.0) / start.bias_m if start.bias_m else None
        yield {
            **outing.timed(n, race.gun),
            "race": i,
            "speed_kn": number(start.speed_kn, 2),
            "speed_pct": number(100 * start.speed_share, 0),
            "distance_m": number(start.behind_m),
            "place_pct": None if start.along is None else number(100 * start.along, 0),
            "late_s": number(start.late_s),
            "bias_deg": number(start.bias_deg),
            "bias_m": number(start.bias_m),
            "bias_used_pct": None if used is None else number(100 * used, 0),
            "loss_s": round(start.loss_s, 1),
            "text": start_words(start),
        }


def rounding_figures(n: int, outing: Outing) -> Iterator[RoundingFigures]:
    stw_kn, heading_deg = outing.track.stw_kn, outing.track.heading_deg
    for review, after in pairwise(outing.raced):
        for charge in review.charged("roundings"):
            mark = review.leg.last
            first, last = max(mark - LEAD_OUT_S, 0), mark + LEAD_IN_S
            turned_deg = series.bridged(series.unwrapped(heading_deg[first : mark + LEAD_OUT_S]))
            yield {
                **outing.timed(n, mark),
                "race": outing.race_at(review.leg.first),
                "leg": outing.numbers[review.leg],
                "kind": _mark_kind(review.leg.kind, after.leg.kind),
                "side": "starboard" if turned_deg[-1] > turned_deg[0] else "port",
                "entry_speed_kn": number(series.mean(stw_kn[first : first + 5]), 2),
                "min_speed_kn": number(float(np.fmin.reduce(stw_kn[first:last])), 2),
                "exit_speed_kn": number(series.mean(stw_kn[last - 5 : last]), 2),
                "loss_s": charge.loss_s,
            }


def _mark_kind(before: str, after: str) -> str:
    if before == "beat":
        return "windward"
    return "leeward" if after == "beat" else "reaching"


def charge_figures(n: int, outing: Outing) -> Iterator[ChargeFigures]:
    for review in outing.raced:
        for charge in sorted(review.charges, key=lambda charge: charge.first):
            yield {
                **outing.timed(n, charge.first),
                "leg": outing.numbers[review.leg],
                "cause": charge.cause,
                "duration_s": charge.last - charge.first,
                "loss_s": charge.loss_s,
            }


def turn_figures(n: int, outing: Outing, turn: SailedTurn) -> TurnFigures:
    """A turn as on the manoeuvre topic, with the raced leg that it was on, if any."""
    legs = (number for leg, number in outing.numbers.items() if turn.is_on(leg))
    return {
        "outing": n,
        **turn.measured,
        "start_time": outing.clock.iso(turn.at),
        "leg": next(legs, None),
    }


def _joined(reviews: list[Review], values: Callable[[Review], Array]) -> Array:
    """The settled seconds of all these legs."""
    return np.concatenate([np.empty(0), *(values(review)[review.settled] for review in reviews)])


def _target_pct(reviews: list[Review]) -> float | None:
    return number(100 * series.mean(_joined(reviews, lambda review: review.pace)))


def _favoured_pct(beats: list[Review]) -> float | None:
    """Of the time upwind with a shift to choose, the share spent on the lifted tack."""
    lift_deg = np.concatenate([np.empty(0), *(review.lift_deg for review in beats)])
    shifted_deg = lift_deg[np.abs(lift_deg) > SHIFT_DEG]
    return number(100 * np.mean(shifted_deg > 0)) if len(shifted_deg) >= LEAST_SIDE_S else None


def _sides(outing: Outing, kind: str) -> dict[str, SideFigures] | None:
    """Port against starboard, without the seconds spent reaching for a mark."""
    track, reviews = outing.track, outing.legs_of(kind)

    def column(values: Array) -> Array:
        return _joined(reviews, lambda review: values[review.leg.part])

    pace = _joined(reviews, lambda review: review.pace)
    on_vmg = np.isfinite(_joined(reviews, lambda review: review.target_twa_deg))
    stw_kn, twa_deg = column(track.stw_kn), np.abs(column(track.twa_deg))
    seconds = {name: on_vmg & (column(track.side) == side) for name, side in SIDES.items()}
    if min(mask.sum() for mask in seconds.values()) < LEAST_SIDE_S:
        return None

    def side_figures(mask: series.Mask) -> SideFigures:
        def mean(values: Array) -> float | None:
            return number(series.mean(values[mask]), 2)

        return {
            "duration_s": int(mask.sum()),
            "tws_kn": mean(column(track.tws_kn)),
            "stw_kn": mean(stw_kn),
            "twa_deg": mean(twa_deg),
            "vmg_kn": mean(stw_kn * np.abs(np.cos(np.radians(twa_deg)))),
            "heel_deg": mean(np.abs(column(track.heel_deg))),
            "target_pct": mean(100 * pace),
        }

    return {name: side_figures(mask) for name, mask in seconds.items()}
