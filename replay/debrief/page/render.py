"""One boat's report: what its templates and its player are given."""

from __future__ import annotations

from math import ceil, hypot

import numpy as np

from advisor.config.boat import BoatConfig
from advisor.polar.reference_tacks import ReferenceTack, reference_tack
from replay.debrief import series
from replay.debrief.formatting import of_day_s
from replay.debrief.losses import tide
from replay.debrief.losses.crew_model import Route
from replay.debrief.outing import Outing
from replay.debrief.page import charts
from replay.debrief.page.practice import bars, practice_trends
from replay.debrief.page.templating import fill, whole
from replay.debrief.practice import pins
from replay.debrief.report import Report
from replay.debrief.schema import MedianTurn

SCRIPTS = ("svg.js", "map.js", "strips.js", "player.js")
STYLES = ("report.css", "practice.css")
MAX_SAMPLES = 60_000  # in a page, over all its outings; longer logs are thinned to fit
PIN_CHARS = 18
PACE_S = 15  # the track's colour is the mean of this long
READOUT_S = 5
KEELBOAT_KN = (4.0, 7.5)  # close-hauled, of a boat like the one modelled when the config has none


def render(report: Report) -> str:
    outings = [_outing(report, n, outing) for n, outing in enumerate(report.outings, 1)]
    return fill(
        "report.html",
        SCRIPTS,
        STYLES,
        figures=report.figures,
        least_tide_kn=tide.LEAST_KN,
        outings=outings,
        latest=outings[report.latest],
        polar_chart=charts.polar(report.polars),
        trends=charts.trends(report.figures["outings"]),
        log_notes=report.notes,
        bars=bars,
        practice_trends=practice_trends(report.figures, len(outings)),
    )


def _outing(report: Report, number: int, outing: Outing) -> charts.Drawing:
    figures = report.figures["outings"][number - 1]
    legs = [leg for leg in report.figures["legs"] if leg["outing"] == number]
    turns = [turn for turn in report.figures["manoeuvres"] if turn["outing"] == number]
    began, tws_kn = outing.clock.moment(0), figures["tws_kn"]
    model = _modelled_tack(report.config.boat, figures["tacks"]["typical"], tws_kn)
    return {
        **figures,
        "clock": outing.clock,
        "zone": began and began.tzname(),
        "short_day": f"{began.day} {began:%b %Y}" if began else f"Outing {number}",
        "legs": [
            {
                **leg,
                "at": review.leg.first,
                "new_race": any(race.gun == review.leg.first for race in outing.races[1:]),
                "feels_stream": (leg["drift_kn"] or 0.0) > (leg["drift_error_kn"] or 0.0),
                "sketch": charts.leg_sketch(outing, review),
            }
            for leg, review in zip(legs, outing.reviews, strict=True)
        ],
        "turns": [
            {**entry, "at": turn.at} for entry, turn in zip(turns, outing.turns, strict=True)
        ],
        "race_spans": [(race.gun, race.finish) for race in outing.races],
        "starts": [
            {
                **start,
                "at": outing.races[start["race"] - 1].gun,
                "sketch": charts.start_sketch(outing, start["race"]),
            }
            for start in report.figures["starts"]
            if start["outing"] == number
        ],
        "roundings": [mark for mark in report.figures["roundings"] if mark["outing"] == number],
        "calls_error_s": hypot(*(leg["calls_error_s"] or 0.0 for leg in legs)),
        "wind_is_guessed": outing.track.wind_is_guessed,
        "curves": {
            "tack": charts.turn_curves(outing.turns_of("tack"), figures["tacks"], model),
            "gybe": charts.turn_curves(outing.turns_of("gybe"), figures["gybes"], None),
        },
        "data": page_data(outing, sum(len(each.track) for each in report.outings)),
    }


def _modelled_tack(
    boat: BoatConfig, typical: MedianTurn | None, tws_kn: float | None
) -> ReferenceTack | None:
    """The best tack by the model, unless that is of another kind of boat or the crew beats it."""
    if typical is None or not tws_kn:
        return None
    model = reference_tack(boat, tws_kn)
    alike = (
        boat.tack_table or KEELBOAT_KN[0] <= (typical["entry_speed_kn"] or 0.0) <= KEELBOAT_KN[1]
    )
    return model if alike and model.loss_s < (typical["loss_s"] or 0.0) else None


def page_data(outing: Outing, total_s: int) -> charts.Drawing:
    """Each column is whole numbers, in tenths or hundredths where its name says so."""
    track, against = outing.track, outing.against_target()
    step_s = ceil(total_s / MAX_SAMPLES)
    raced = np.where(np.isfinite(against["leg"]), 1.0, np.nan)
    speed_kn = np.where(np.isfinite(track.stw_kn), track.stw_kn, track.sog_kn)
    known = np.where(np.isfinite(track.place_m), 1.0, np.nan)
    columns = {
        "east_m": track.place_m.real * known,
        "north_m": track.place_m.imag * known,
        "heading_deg": track.heading_deg,
        "twa_deg": track.twa_deg,
        "twd_deg10": 10 * track.wind_deg,
        "tws_kn10": 10 * series.damped(track.tws_kn, PACE_S),
        "speed_kn100": 100 * series.damped(speed_kn, READOUT_S),
        "target_kn100": 100 * against["target_speed_kn"] * raced,
        "target_pct": series.damped(against["target_pct"], PACE_S) * raced,
        "lift_deg": against["lift_deg"] * raced,
    }
    began = outing.clock.moment(0)
    return {
        "step_s": step_s,
        "length_s": len(track),
        "clock_s": began and of_day_s(began),
        "columns": {name: whole(values[::step_s]) for name, values in columns.items()},
        "legs": [
            {
                "number": outing.numbers[review.leg],
                "kind": review.leg.kind,
                "first": review.leg.first,
                "last": review.leg.last,
                "foresight": _route(review.judged_foresight),
            }
            for review in outing.raced
        ],
        "turns": [[turn.at, turn.kind] for review in outing.raced for turn in review.turns],
        "calls": _calls(outing, step_s),
        "pins": [
            *([r.gun, "gun" if r.gun_source != "guess" else "gun?"] for r in outing.races),
            *([at, text[:PIN_CHARS]] for at, text in pins(outing)),
        ],
    }


def _route(route: Route | None) -> charts.Drawing | None:
    if route is None:
        return None
    east_m, north_m = whole(route.place_m.real), whole(route.place_m.imag)
    return {"t_s": whole(route.t_s), "east_m": east_m, "north_m": north_m}


def _calls(outing: Outing, step_s: int) -> charts.Drawing:
    """The distinct things said, and when each began. One call a step is kept, and a turn wins."""
    said: dict[tuple[str, str], int] = {}
    starts: list[list[int]] = []
    last_step, last_action = -1, ""
    for call in outing.calls:
        second = max(round(call.t_s - outing.track.start_s), 0)
        if second // step_s == last_step and last_action not in ("tack", "gybe"):
            starts.pop()
        last_step, last_action = second // step_s, call.action
        starts.append([second, said.setdefault((call.action, call.reason), len(said))])
    return {"said": list(said), "starts": starts}
