"""An outing second by second, for the page's plots and for the CSV."""

from __future__ import annotations

from math import ceil

import numpy as np

from advisor.common.units import Array
from advisor.messages import Payload
from replay.debrief import series
from replay.debrief.outing import Outing

MAX_SAMPLES = 60_000  # in a page, over all its outings; longer logs are thinned to fit
PACE_S = 15  # the track's colour is the mean of this long
READOUT_S = 5


def against_target(outing: Outing) -> dict[str, Array]:
    """Known on legs only."""
    names = ("target_speed_kn", "target_twa_deg", "target_pct", "lift_deg", "leg")
    columns = {name: np.full(len(outing.track), np.nan) for name in names}
    for review in outing.reviews:
        number = outing.numbers.get(review.leg, np.nan)
        lift_deg = np.nan if review.leg.kind == "reach" else review.lift_deg
        values = review.target_speed_kn, review.target_twa_deg, 100 * review.pace, lift_deg, number
        for name, value in zip(names, values, strict=True):
            columns[name][review.leg.part] = value
    return columns


def page_data(outing: Outing, total_s: int) -> Payload:
    """Each column is whole numbers, in tenths or hundredths where its name says so."""
    track, against = outing.track, against_target(outing)
    step_s = ceil(total_s / MAX_SAMPLES)
    raced = np.where(np.isfinite(against["leg"]), 1.0, np.nan)
    speed_kn = np.where(np.isfinite(track.stw_kn), track.stw_kn, track.sog_kn)
    known = np.where(np.isfinite(track.place_m), 1.0, np.nan)
    columns = {
        "east_m": track.place_m.imag * known,
        "north_m": track.place_m.real * known,
        "heading_deg": track.heading_deg,
        "twa_deg": track.twa_deg,
        "twd_deg10": 10 * track.wind_deg,
        "tws_kn10": 10 * _damped(track.tws_kn, PACE_S),
        "speed_kn100": 100 * _damped(speed_kn, READOUT_S),
        "target_kn100": 100 * against["target_speed_kn"] * raced,
        "target_pct": _damped(against["target_pct"], PACE_S) * raced,
        "lift_deg": against["lift_deg"] * raced,
    }
    began = outing.clock.moment(0)
    return {
        "step_s": step_s,
        "length_s": len(track),
        "clock_s": began and began.hour * 3600 + began.minute * 60 + began.second,
        "columns": {name: _whole(values[::step_s]) for name, values in columns.items()},
        "legs": [
            {
                "number": outing.numbers[review.leg],
                "kind": review.leg.kind,
                "first": review.leg.first,
                "last": review.leg.last,
                "foresight": review.foresight
                and {
                    "t_s": _whole(review.foresight.t_s),
                    "east_m": _whole(review.foresight.place_m.imag),
                    "north_m": _whole(review.foresight.place_m.real),
                },
            }
            for review in outing.raced
        ],
        "turns": [[turn.at, turn.kind] for review in outing.raced for turn in review.turns],
        "calls": _calls(outing, step_s),
    }


def _damped(values: Array, window_s: int) -> Array:
    return np.where(np.isfinite(values), series.smooth(values, window_s), np.nan)


def _whole(values: Array) -> list[int | None]:
    return [None if value != value else int(value) for value in np.rint(values).tolist()]


def _calls(outing: Outing, step_s: int) -> Payload:
    """The distinct things said, and when each began. One call a step is kept, and a turn wins."""
    said: dict[tuple[str, str], int] = {}
    starts: list[list[int]] = []
    last_step, last_action = -1, ""
    for call in outing.heard.calls:
        second = max(round(call.t_s - outing.track.start_s), 0)
        if second // step_s == last_step and last_action not in ("tack", "gybe"):
            starts.pop()
        last_step, last_action = second // step_s, call.action
        starts.append([second, said.setdefault((call.action, call.reason), len(said))])
    return {"said": list(said), "starts": starts}
