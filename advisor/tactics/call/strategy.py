"""The plan for the leg, in a sailor's sentence."""

from __future__ import annotations

from math import sqrt

import numpy as np

from advisor.wind import Forecast

SWINGING_CHANCE, GOING_CHANCE = 0.55, 0.75
GOING_DEG, GOING_S = 3.0, (180.0, 600.0)  # a trend matters if it adds this between these times
SHIFTY_DEG = 3.5  # standard deviation of the half-minute means
KEEP = 0.7  # a plan once given is kept until its evidence falls to this share


class Strategy:
    def __init__(self) -> None:
        self._kind = ""

    def sentence(self, forecast: Forecast, upwind: bool, has_mark: bool) -> str | None:
        """None until the wind has been watched for long enough. Sides are as seen from the boat."""
        pattern = forecast.pattern
        if pattern is None:
            self._kind = ""
            return None
        soon_deg, later_deg = np.interp(GOING_S, forecast.horizon_s, forecast.twd_deg).tolist()
        side = "right" if later_deg > soon_deg else "left"
        going = min(forecast.trend_chance / GOING_CHANCE, abs(later_deg - soon_deg) / GOING_DEG)
        evidence = {
            "swinging": forecast.swing_chance / SWINGING_CHANCE,
            side: going,
            "shifty": pattern.shift_deg / SHIFTY_DEG,
        }
        self._kind = next(
            (kind for kind, seen in evidence.items() if seen > (KEEP if kind == self._kind else 1)),
            "steady",
        )
        turn, shifts = ("tack", "headers") if upwind else ("gybe", "lifts")
        if self._kind == "swinging":
            return f"swinging {sqrt(2) * pattern.shift_deg:.0f}°, {turn} on the {shifts}"
        if self._kind == side:
            return f"going {side}: take the {side} side"
        if self._kind == "shifty":
            return f"shifty, no pattern: {turn} only on big {shifts}"
        return "steady: sail for the layline" if has_mark else "steady: sail for speed"
