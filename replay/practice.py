"""Gathers the steady windows of logs, running no more of the advisor than that takes."""

from __future__ import annotations

from advisor.common.units import Array
from advisor.config import Config
from advisor.core import Advisor
from advisor.instruments import BoatState
from advisor.instruments.state import UNDATED
from advisor.polar import Polar
from advisor.polar.learning.gate import Gate, Window
from advisor.polar.learning.learner import Evidence

# Ashore there is room for a season: the day before last counts as much as the last.
BUCKET_WINDOWS, MAX_WINDOWS = 600, 40_000


class Practice(Advisor):
    """An advisor for `play` that gathers steady windows, and publishes nothing."""

    def __init__(self, config: Config, given: Polar | None) -> None:
        super().__init__(config)
        self.gate = Gate(given)
        self.over_ground = False  # some windows took their speed from the GPS
        self._windows: list[Window] = []
        self.sample_only(self._gather)

    def windows(self) -> Array:
        """Wind speed, signed angle and boat speed, all by the calibration reached at the end."""
        evidence = Evidence(self._windows, BUCKET_WINDOWS, MAX_WINDOWS)
        return evidence.calibrated(self.boat.correction, (self.boat.dating or UNDATED).past)

    def _gather(self, boat: BoatState) -> None:
        if (void_s := (boat.dating or UNDATED).void_since_s) is not None:
            self._windows = [window for window in self._windows if window.at_s < void_s]
        if window := self.gate.observe(boat):
            self._windows.append(window)
            self.over_ground |= boat.stw_from_gps
