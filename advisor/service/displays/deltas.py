"""Signal K deltas: SI units, on the specification's paths."""

from __future__ import annotations

import json
from math import pi

from advisor.common.units import KNOT_MS
from advisor.config.displays import OWN_SOURCE
from advisor.messages import number
from advisor.service.displays.figures import Figures, scaled

DEGREE_RAD = pi / 180
Values = dict[str, float | None]


class Deltas:
    """A server keeps each value for ever, so one that becomes unknown is sent once as null."""

    def __init__(self) -> None:
        self._known: set[str] = set()

    def next(self, figures: Figures) -> str | None:
        values = {**_wind(figures), **_performance(figures), **_racing(figures)}
        known = {path for path, value in values.items() if value is not None}
        paths, self._known = sorted(known | self._known), known
        if not paths:
            return None
        # `$source` and not `source`, whose label the server would replace with its own.
        update = {
            "$source": OWN_SOURCE,
            "values": [{"path": path, "value": number(values.get(path), 4)} for path in paths],
        }
        if time := figures.boat.get("time"):
            update["timestamp"] = time
        return json.dumps({"context": "vessels.self", "updates": [update]}, separators=(",", ":"))


def _wind(figures: Figures) -> Values:
    return {
        "environment.wind.directionTrue": scaled(figures.twd_deg, DEGREE_RAD),
        "environment.wind.directionMagnetic": scaled(figures.magnetic(figures.twd_deg), DEGREE_RAD),
    }


def _performance(figures: Figures) -> Values:
    get, other_deg = figures.performance.get, figures.other_tack_deg
    best = "beatAngle" if figures.upwind else "gybeAngle"
    values = {
        "polarSpeed": scaled(get("polar_speed_kn"), KNOT_MS),
        "polarSpeedRatio": scaled(get("polar_pct"), 0.01),
        "velocityMadeGood": scaled(get("vmg_kn"), KNOT_MS),
        "targetSpeed": scaled(get("target_speed_kn"), KNOT_MS),
        "targetAngle": scaled(get("target_twa_deg"), DEGREE_RAD),
        best: scaled(get("target_twa_deg"), DEGREE_RAD),
        f"{best}TargetSpeed": scaled(get("target_speed_kn"), KNOT_MS),
        f"{best}VelocityMadeGood": scaled(get("target_vmg_kn"), KNOT_MS),
        "tackTrue": scaled(other_deg, DEGREE_RAD),
        "tackMagnetic": scaled(figures.magnetic(other_deg), DEGREE_RAD),
    }
    return {f"performance.{name}": value for name, value in values.items()}


def _racing(figures: Figures) -> Values:
    crossing, parallel = figures.layline(crossing=True), figures.layline(crossing=False)
    values = {
        "layline.time": crossing.get("time_s"),
        "layline.distance": crossing.get("distance_m"),
        "oppositeLayline.time": parallel.get("time_s"),
        "oppositeLayline.distance": parallel.get("distance_m"),
        "timeToStart": figures.start.get("time_to_start_s"),
        "distanceStartline": figures.start.get("distance_m"),
    }
    return {f"navigation.racing.{name}": value for name, value in values.items()}
