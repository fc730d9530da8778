"""The figures that a display is sent each second, gathered from the advisor's messages."""

from __future__ import annotations

from dataclasses import dataclass

from advisor.common.units import wrap360
from advisor.messages import Message, topics
from advisor.messages.course import StartPayload
from advisor.messages.instruments import HealthPayload, InstrumentsPayload
from advisor.messages.polar import PerformancePayload
from advisor.messages.tactics import LaylinePayload, RoutePayload

_MASTHEAD = ("apparent_wind", "true_wind_angle")


@dataclass(slots=True)
class Figures:
    """The latest payload of each topic that displays draw on, and what follows from them."""

    boat: InstrumentsPayload | None = None
    performance: PerformancePayload | None = None
    route: RoutePayload | None = None
    start: StartPayload | None = None
    health: HealthPayload | None = None
    time: str | None = None

    def take(self, message: Message) -> None:
        if boat := topics.INSTRUMENTS.read(message):
            self.boat, self.time = boat, message.time
            self.start = None  # it follows in the same cycle, while there is one
        self.performance = topics.PERFORMANCE.read(message) or self.performance
        self.route = topics.ROUTE.read(message) or self.route
        self.start = topics.START.read(message) or self.start
        self.health = topics.HEALTH.read(message) or self.health

    @property
    def twd_deg(self) -> float | None:
        """The wind's direction, but only while a masthead unit is behind it.

        Passing on a direction that we only heard would let an echo that nothing else has caught
        keep itself alive after the real sensor has died.
        """
        quantities = self.health["quantities"] if self.health else {}
        measured = any(quantities[name]["fresh"] for name in _MASTHEAD if name in quantities)
        return self.boat["twd_deg"] if self.boat and measured else None

    @property
    def tws_kn(self) -> float | None:
        return self.boat["tws_kn"] if self.boat and self.twd_deg is not None else None

    @property
    def twa_deg(self) -> float | None:
        return self.boat["twa_deg"] if self.boat else None

    @property
    def upwind(self) -> bool:
        return abs(self.twa_deg or 0.0) < 90

    @property
    def other_tack_deg(self) -> float | None:
        """The true heading at the target angle on the other tack."""
        if not (self.boat and self.performance):
            return None
        twd_deg, target_deg = self.boat["twd_deg"], self.performance["target_twa_deg"]
        return None if twd_deg is None or target_deg is None else wrap360(twd_deg + target_deg)

    def magnetic(self, true_deg: float | None) -> float | None:
        variation_deg = self.boat["variation_deg"] if self.boat else None
        if true_deg is None or variation_deg is None:
            return None
        return wrap360(true_deg - variation_deg)

    def layline(self, crossing: bool) -> LaylinePayload | None:
        """The layline that crosses the present course, or else the one parallel to it."""
        if self.twa_deg is None or self.route is None:
            return None
        tack = "port" if (self.twa_deg >= 0) == crossing else "starboard"
        return next((line for line in self.route["laylines"] if line["tack"] == tack), None)


def scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor
