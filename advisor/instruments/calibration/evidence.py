"""The kept turns as arrays for fitting: row 0 is before each turn, row 1 after."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from advisor.instruments.calibration.turns import Turn
from advisor.instruments.corrections import Corrections, Raw
from advisor.units import Array

HALF_LIFE_TURNS = 50  # paddle wheels foul and rigs are retuned


@dataclass(frozen=True, slots=True, eq=False)
class Estimate:
    """Corrections, and the standard deviation of each that was free to move, by its name."""

    corrections: Corrections
    sigmas: dict[str, float] = field(default_factory=dict)
    learnt: frozenset[str] = frozenset()  # the rest are fixed, or have met no evidence


class Evidence:
    def __init__(self, turns: Sequence[Turn]) -> None:
        self.turns = turns
        self.weights: Array = 0.5 ** (np.arange(len(turns))[::-1] / HALF_LIFE_TURNS)
        self.heading_deg, self.speed_kn = self.sides("heading_deg"), self.sides("speed_kn")
        self.awa_deg, self.aws_kn = self.sides("awa_deg"), self.sides("aws_kn")
        flags = (0.0, self.each("by_compass"), self.each("by_log"), 1.0)
        self.raw = Raw(self.awa_deg, self.aws_kn, self.speed_kn, self.heading_deg, *flags)

    def sides(self, name: str) -> Array:
        """Unknown is NaN."""
        pairs = [(getattr(turn.before, name), getattr(turn.after, name)) for turn in self.turns]
        return np.array(pairs, dtype=float).reshape(-1, 2).T

    def each(self, name: str) -> Array:
        return np.array([getattr(turn, name) for turn in self.turns], dtype=float)
