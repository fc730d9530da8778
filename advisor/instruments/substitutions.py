"""In plain words: what stands in for a sensor, what has changed, and why there is no wind."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from advisor.instruments.calibration.changes import Errors
from advisor.instruments.crosscheck.faults import CURES, Fault
from advisor.instruments.sensors.bus import Bus
from advisor.instruments.sensors.masthead import Observation
from advisor.instruments.sensors.motion import Motion
from advisor.instruments.sensors.sources import Channel
from advisor.instruments.sensors.variation import MagneticVariation
from advisor.instruments.truewind.published import PublishedWind

NO_VARIATION = "no magnetic variation"
SET_VARIATION = (
    "the compass is magnetic and the variation is unknown: wait for a GPS fix, "
    "or set variation_deg under [instruments]"
)
_VARIATION_NOTES = {
    "model": "no variation sent: {} from the World Magnetic Model",
    "saved": "no variation sent and no fix: {} from the last sail",
}


def substitutions(
    motion: Motion, seen: Observation | None, variation: MagneticVariation
) -> list[str]:
    notes = list(motion.substitutions)
    if seen is not None and seen.substitution:
        notes.append(seen.substitution)
    variation_deg, origin = variation.best()
    if motion.magnetic and variation_deg is not None and origin in _VARIATION_NOTES:
        amount = f"{abs(variation_deg):.1f}° {'W' if variation_deg < 0 else 'E'}"
        notes.append(_VARIATION_NOTES[origin].format(amount))
    return notes


def lacking(
    bus: Bus, t_s: float, motion: Motion, seen: Observation | None, wind: PublishedWind
) -> str | None:
    if seen is None:
        if bus.true_wind_direction.get(t_s):
            return NO_VARIATION
        return _absent("wind data", bus.apparent_wind, bus.true_wind_angle, bus.true_wind_direction)
    if motion.heading_deg is None:
        return NO_VARIATION if bus.heading.get(t_s) else _absent("heading", bus.heading)
    if motion.speed_kn is None:
        return _absent("boat speed", bus.water_speed)
    if not seen.has_true:
        return "wind speed reads zero" if seen.raw.aws_kn == 0.0 else "no boat speed"
    if wind.twd_deg is None:
        return "no heading" if wind.twa_deg is not None else "too little wind"
    return None


def zeros(t_s: float, log_is_stuck: bool, seen: Observation | None) -> list[Fault]:
    """The sensors that read nothing while she is plainly moving."""
    faults = [Fault("log", "zero", t_s)] if log_is_stuck else []
    if seen is not None and not seen.has_true and seen.raw.aws_kn == 0.0 and seen.raw.speed_kn:
        faults.append(Fault("cups", "zero", t_s))
    return faults


def changes_on_trial(errors: Errors) -> Iterator[str]:
    for sensor, error in errors.items():
        name = "wind vane" if sensor == "vane" else sensor
        amount = f"{100 * error:+.0f} %" if sensor == "log" else f"{error:+.0f}°"
        yield (
            f"the {name} has changed by {amount}: {CURES[sensor]}. "
            "This is corrected, and the polar waits until it has lasted half an hour"
        )


def _absent(name: str, *channels: Channel[Any]) -> str:
    return f"{name} is stale" if any(channel.chosen for channel in channels) else f"no {name}"
