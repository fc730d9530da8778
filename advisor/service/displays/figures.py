"""The figures that a display is sent each second, gathered from the advisor's messages."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from advisor.common.units import wrap360
from advisor.messages import Payload

_MASTHEAD = ("apparent_wind", "true_wind_angle")


@dataclass(frozen=True, slots=True)
class Figures:
    """The latest payload of each topic, empty where there is none."""

    boat: Payload
    performance: Payload
    route: Payload
    start: Payload
    health: Payload

    @classmethod
    def of(cls, latest: Mapping[str, Payload]) -> Figures:
        names = ("instruments", "performance", "route", "start", "health")
        return cls(*(latest.get(name, {}) for name in names))

    @property
    def twd_deg(self) -> float | None:
        """The wind's direction, but only while a masthead unit is behind it.

        Passing on a direction that we only heard would let an echo that nothing else has caught
        keep itself alive after the real sensor has died.
        """
        quantities = self.health.get("quantities", {})
        measured = any(quantities.get(name, {}).get("fresh") for name in _MASTHEAD)
        return self.boat.get("twd_deg") if measured else None

    @property
    def tws_kn(self) -> float | None:
        return None if self.twd_deg is None else self.boat.get("tws_kn")

    @property
    def upwind(self) -> bool:
        return abs(self.boat.get("twa_deg") or 0.0) < 90

    @property
    def other_tack_deg(self) -> float | None:
        """The true heading at the target angle on the other tack."""
        twd_deg, target_deg = self.boat.get("twd_deg"), self.performance.get("target_twa_deg")
        if twd_deg is None or target_deg is None:
            return None
        return wrap360(float(twd_deg + target_deg))

    def magnetic(self, true_deg: float | None) -> float | None:
        variation_deg = self.boat.get("variation_deg")
        if true_deg is None or variation_deg is None:
            return None
        return wrap360(true_deg - float(variation_deg))

    def layline(self, crossing: bool) -> Payload:
        """The layline that crosses the present course, or else the one parallel to it."""
        twa_deg = self.boat.get("twa_deg")
        if twa_deg is None:
            return {}
        tack = "port" if (twa_deg >= 0) == crossing else "starboard"
        return next((line for line in self.route.get("laylines", ()) if line["tack"] == tack), {})


def scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor
