"""A fleet's report: what its template and its player are given."""

from __future__ import annotations

from math import ceil

import numpy as np

from replay.debrief import series
from replay.debrief.fleet import FleetReport
from replay.debrief.fleet.race import FleetRace
from replay.debrief.fleet.words import LEAST_FOR_SIDES
from replay.debrief.formatting import Clock, of_day_s
from replay.debrief.page.charts import Drawing
from replay.debrief.page.templating import fill, whole

SCRIPTS = ("svg.js", *(f"fleet/{job}.js" for job in ("canvas", "chart", "lead", "gaps", "player")))
MAX_SAMPLES = 400_000  # of all boats in all races; more are thinned to fit
BEFORE_GUN_S, AFTER_FINISH_S = 120, 10
LEAD_POINTS = 600
LEAD_SMOOTH = 0.01  # of the race: the lead is a mean over this long, so that it does not flicker


def render_fleet(report: FleetReport) -> str:
    samples = sum(len(race.order()) * (race.finish - race.gun) for race in report.races)
    races = [
        _race(report, n, race, ceil(samples / MAX_SAMPLES))
        for n, race in enumerate(report.races, 1)
    ]
    return fill(
        "fleet.html",
        SCRIPTS,
        ["report.css", "fleet.css"],
        figures=report.figures,
        least_for_sides=LEAST_FOR_SIDES,
        races=races,
    )


def _race(report: FleetReport, n: int, race: FleetRace, step_s: int) -> Drawing:
    figures, track = report.figures["races"][n - 1], race.session.tracks[0]
    clock, names = Clock(track.start_unix_s, report.zone), figures["order"]
    own = {boat["name"]: boat for boat in report.figures["boats"]}
    gun = clock.moment(race.gun)
    assert gun is not None
    shown = np.arange(
        max(race.gun - BEFORE_GUN_S, 0), min(race.finish + AFTER_FINISH_S, len(track)), step_s
    )
    lead_step_s, behind_s = ceil((race.finish - race.gun) / LEAD_POINTS), race.behind_s()
    smooth_s = round(LEAD_SMOOTH * (race.finish - race.gun))
    pairs: dict[str, list[list[object]]] = {}
    for each in report.figures["comparisons"]:
        if each["race"] == n:
            parts = each["gap_s"], each["speed_s"], each["angle_s"], each["turns_s"], each["side_s"]
            key = " ".join(str(names.index(name)) for name in each["boats"])
            pairs.setdefault(key, []).append([each["text"], *parts])
    return {
        **figures,
        "day": Clock(gun.timestamp(), report.zone).day(),
        "gun": f"{gun:%H:%M:%S} {gun.tzname()}",
        "line_is_shown": race.line_is_shown,
        "boats": [
            {
                "name": name,
                "start": next(start for start in own[name]["starts"] if start["race"] == n),
                "legs": [leg for leg in own[name]["legs"] if leg["race"] == n],
            }
            for name in names
        ],
        "data": {  # times are seconds from the gun, and places decimetres east and north
            "first_s": int(shown[0]) - race.gun,
            "step_s": step_s,
            "lead_step_s": lead_step_s,
            "clock_s": of_day_s(gun),
            "twd_deg": whole(race.wind.twd_deg[shown] % 360),
            "line": [_point(race.line.pin_m), _point(race.line.boat_m)] * race.line_is_shown,
            "legs": [
                {
                    "kind": leg.mark.kind,
                    "span": [leg.part.start - race.gun, leg.part.stop - race.gun],
                    "buoys": [_point(buoy_m) for buoy_m in leg.mark.buoys_m],
                }
                for leg in race.legs
            ],
            "boats": [
                {
                    "name": name,
                    "east": whole(10 * race.session.tracks[boat].place_m.real[shown]),
                    "north": whole(10 * race.session.tracks[boat].place_m.imag[shown]),
                    "behind_s10": whole(
                        10 * series.damped(behind_s[boat], smooth_s)[::lead_step_s]
                    ),
                }
                for name, boat in zip(names, race.order(), strict=True)
            ],
            "pairs": pairs,
        },
    }


def _point(place_m: complex) -> list[int]:
    return [round(10 * place_m.real), round(10 * place_m.imag)]
