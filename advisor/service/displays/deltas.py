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
        if figures.time:
            update["timestamp"] = figures.time
        return json.dumps({"context": "vessels.self", "updates": [update]}, separators=(",", ":"))


def _wind(figures: Figures) -> Values:
    return {
        "environment.wind.directionTrue": scaled(figures.twd_deg, DEGREE_RAD),
        "environment.wind.directionMagnetic": scaled(figures.magnetic(figures.twd_deg), DEGREE_RAD),
    }


def _performance(figures: Figures) -> Values:
    performance, other_deg = figures.performance, figures.other_tack_deg
    if performance is None:
        return {}
    best = "beatAngle" if figures.upwind else "gybeAngle"
    values = {
        "polarSpeed": scaled(performance["polar_speed_kn"], KNOT_MS),
        "polarSpeedRatio": scaled(performance["polar_pct"], 0.01),
        "velocityMadeGood": scaled(performance["vmg_kn"], KNOT_MS),
        "targetSpeed": scaled(performance["target_speed_kn"], KNOT_MS),
        "targetAngle": scaled(performance["target_twa_deg"], DEGREE_RAD),
        best: scaled(performance["target_twa_deg"], DEGREE_RAD),
        f"{best}TargetSpeed": scaled(performance["target_speed_kn"], KNOT_MS),
        f"{best}VelocityMadeGood": scaled(performance["target_vmg_kn"], KNOT_MS),
        "tackTrue": scaled(other_deg, DEGREE_RAD),
        "tackMagnetic": scaled(figures.magnetic(other_deg), DEGREE_RAD),
    }
    return {f"performance.{name}": value for name, value in values.items()}


def _racing(figures: Figures) -> Values:
    values: Values = {}
    for name, crossing in (("layline", True), ("oppositeLayline", False)):
        if layline := figures.layline(crossing):
            values |= {f"{name}.time": layline["time_s"], f"{name}.distance": layline["distance_m"]}
    if start := figures.start:
        values["timeToStart"] = start["time_to_start_s"]
        values["distanceStartline"] = start["distance_m"]
    return {f"navigation.racing.{name}": value for name, value in values.items()}
