"""In plain words: what stands in for a missing sensor, and why the wind cannot be worked out."""

from __future__ import annotations

from typing import Any

from advisor.instruments.sensors.bus import Bus
from advisor.instruments.sensors.masthead import Observation
from advisor.instruments.sensors.motion import Motion
from advisor.instruments.sensors.sources import Channel
from advisor.instruments.sensors.variation import MagneticVariation
from advisor.instruments.truewind.published import PublishedWind

NO_VARIATION = "no magnetic variation"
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


def _absent(name: str, *channels: Channel[Any]) -> str:
    return f"{name} is stale" if any(channel.chosen for channel in channels) else f"no {name}"
