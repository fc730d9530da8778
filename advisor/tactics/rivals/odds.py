"""A small network that says whether to tack to beat her, and how likely we are to.

`replay/match/training.py` teaches it by sparring in made-up wind. It corrects the router: with
all its weights at zero, the call is the router's own.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from advisor.layers import Layers, signals_through
from advisor.tactics.policy import MARGIN_S
from advisor.tactics.rivals.view import View
from advisor.units import Array

SHIPPED = Path(__file__).with_name("odds.json")
TURN, WIN = 0, 1
ODDS_PER_S = 1.5  # what a second of the router's own gain adds to the log odds of turning
MOST_GAIN_S = 12.0


@dataclass(frozen=True, slots=True)
class Odds:
    layers: Layers

    def signals(self, features: Array) -> list[Array]:
        """What goes into each layer, and then what comes out: log odds by [race, TURN or WIN]."""
        return signals_through(self.layers, features)

    def judge(self, view: View, lead_s: Array) -> tuple[Array, Array]:
        """By race: the log odds of turning, with the router's own, and the chance of winning."""
        said = self.signals(view.features(lead_s))[-1]
        return said[:, TURN] + routers_odds(view.gain_s[0] - MARGIN_S), chance_of(said[:, WIN])

    def as_json(self) -> str:
        layers = (
            json.dumps([part.astype(float).round(3).tolist() for part in layer])
            for layer in self.layers
        )
        return "[\n" + ",\n".join(layers) + "\n]\n"


def chance_of(log_odds: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


def routers_odds(gain_s: Array) -> Array:
    """The log odds of turning before the network has its say."""
    return np.asarray(ODDS_PER_S * gain_s.clip(-MOST_GAIN_S, MOST_GAIN_S))


@cache
def load_odds(path: Path = SHIPPED) -> Odds:
    layers = json.loads(path.read_text(encoding="utf-8"))
    return Odds(tuple((np.array(weights), np.array(biases)) for weights, biases in layers))
