"""The actor-critic network that says whether to tack to beat a rival, and its input features.

It has two heads: a logit that is added to the router's own for turning, and the logit of winning
(the value). With all its weights at zero, the call is the router's. `replay/match/training.py`
trains it with PPO in made-up wind.

Every input is an array over races, so that training and the live advisor share this code. Places
are as in `tracks.py`, and are those after the crew's reaction time. A pair is [ours, hers].
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from advisor.common.forward_pass import Layers, signals_through
from advisor.common.geo import Vectors
from advisor.common.units import Array
from advisor.tactics.rivals.air import bad_air
from advisor.tactics.rivals.tracks import course_of, heading, rotated
from advisor.tactics.router.policy import MARGIN_S

SHIPPED = Path(__file__).with_name("policy_network.json")
TURN, WIN = 0, 1
LOGIT_PER_S = 1.5  # what a second of the router's own gain adds to the logit of turning
MOST_GAIN_S = 12.0

AIR_AT_S = (6.0, 24.0)  # bad air is sampled this far ahead ...
AIR_FOR_S = 20.0  # ... and each sample stands for this long
TURN_TAKES_S = 3.0
LONGEST_S = 800.0  # the longest beat in training


@dataclass(frozen=True, slots=True)
class PolicyNetwork:
    layers: Layers

    def signals(self, features: Array) -> list[Array]:
        """The input of each layer, and last the output: logits by [race, TURN or WIN]."""
        return signals_through(self.layers, features)

    def judge(self, inputs: PolicyInputs, lead_s: Array) -> tuple[Array, Array]:
        """The logit of turning, with the router's own, and the chance of winning, by race."""
        logits = self.signals(inputs.features(lead_s))[-1]
        return logits[:, TURN] + router_logit(inputs.gain_s[0] - MARGIN_S), sigmoid(logits[:, WIN])

    def as_json(self) -> str:
        layers = (
            json.dumps([part.astype(float).round(3).tolist() for part in layer])
            for layer in self.layers
        )
        return "[\n" + ",\n".join(layers) + "\n]\n"


def sigmoid(logit: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(logit / 2)


def router_logit(gain_s: Array) -> Array:
    """The logit of turning by the router alone."""
    return np.asarray(LOGIT_PER_S * gain_s.clip(-MOST_GAIN_S, MOST_GAIN_S))


@cache
def load_policy_network(path: Path = SHIPPED) -> PolicyNetwork:
    layers = json.loads(path.read_text(encoding="utf-8"))
    return PolicyNetwork(tuple((np.array(weights), np.array(biases)) for weights, biases in layers))


@dataclass(frozen=True)
class PolicyInputs:
    place_m: Vectors  # pair
    board: Array  # pair
    to_go_s: Array  # pair: in clear air, with the speed that each has yet to build
    gain_s: Array  # pair: of turning now, in clear air
    pace: Array  # pair: speed as a share of close-hauled speed
    shift: Array  # of the wind from the axis, in radians
    half: Array  # the best angle, in radians
    speed_ms: Array
    wind_ms: Array
    length_m: Array
    loss_s: Array
    sd: Array  # the wind's shiftiness: in radians, seconds, and square degrees a second
    tau_s: Array
    drift_deg2_per_s: Array

    @cached_property
    def off_wind(self) -> Array:
        """The mark's bearing from the wind, towards the side that each boat is heading."""
        return np.asarray(self.board * (course_of(-self.place_m) - self.shift))

    def velocity_ms(self, turned: bool) -> Vectors:
        """Each boat's velocity: close-hauled, or straight at the mark if that board lays it."""
        side = -1 if turned else 1
        course = self.shift + side * self.board * np.maximum(self.half, side * self.off_wind)
        return np.asarray(self.speed_ms * heading(course))

    @cached_property
    def courses(self) -> tuple[Vectors, Vectors, Vectors]:
        """Each boat's velocity now and after a turn, and how far the turn sets her back."""
        held_ms, turned_ms = self.velocity_ms(False), self.velocity_ms(True)
        return held_ms, turned_ms, TURN_TAKES_S * (held_ms - turned_ms) - self.loss_s * turned_ms

    @cached_property
    def air_s(self) -> Array:
        """Time lost to bad air, by [case, boat]: both hold on, she turns, or the other does."""
        held_ms, turned_ms, set_back_m = self.courses
        wind_ms = -self.wind_ms * heading(self.shift)
        makers_ms = np.array([held_ms, held_ms, turned_ms])[:, ::-1]
        lost_s = np.zeros(makers_ms.shape, dtype=self.shift.dtype)
        for at_s in AIR_AT_S:
            held_m = self.place_m + at_s * held_ms
            turned_m = self.place_m + at_s * turned_ms + set_back_m
            offset_m = np.array([held_m, turned_m, held_m])
            offset_m -= np.array([held_m, held_m, turned_m])[:, ::-1]
            lost_s += (at_s < self.to_go_s) * bad_air(offset_m, makers_ms, wind_ms, self.length_m)
        return AIR_FOR_S * lost_s

    @property
    def swing_s(self) -> Array:
        """About how far the shifts that are left can move a lead."""
        to_go_s = self.to_go_s[0].clip(1, LONGEST_S)
        return np.asarray(1 + self.sd * np.sqrt(to_go_s * np.minimum(self.tau_s, to_go_s)))

    def features(self, lead_s: Array) -> Array:
        """The network's input by [race, feature], in -1..1, mirrored so that we head right."""
        ours, same = self.board[0], self.board[0] * self.board[1]
        apart_m = rotated(self.place_m[1] - self.place_m[0], -self.shift)
        ahead_m, aside_m, vmg_ms = (
            apart_m.imag,
            ours * apart_m.real,
            self.speed_ms * np.cos(self.half),
        )
        true_lead_s, lift = self.to_go_s[1] - self.to_go_s[0], ours * self.shift / self.sd
        to_go_s, air_s = self.to_go_s[0].clip(1, LONGEST_S), self.air_s
        soft = [
            *(lead_s / scale_s for scale_s in (2.0, 7.0, self.swing_s, 3 * self.swing_s)),
            (-ahead_m / vmg_ms - true_lead_s) / 8,
            *(m / (n * self.length_m) for m in (ahead_m, aside_m) for n in (2.0, 6.0)),
            aside_m * self.sd / vmg_ms / 10,
            aside_m / (vmg_ms * to_go_s),
            *(self.gain_s / 1.5),
            *((self.gain_s + self.loss_s) / (2 * self.loss_s)),
            *((self.off_wind - self.half) * 12),
            *((-self.off_wind - self.half) * 12),
            *(self.off_wind / self.half),
            lift / 2,
            same * lift / 2,
            3 * (self.pace[0] - self.pace[1]),
            *(air / 2 for air in (air_s[0, 0], air_s[1, 0], air_s[0, 1], air_s[2, 1])),
            np.log(to_go_s / 150) / 2,
            np.log(self.loss_s / 6),
            np.log(self.sd / 0.11),
            np.log(self.tau_s / 100),
            np.log(self.length_m / self.speed_ms / 3),
            4 * np.sqrt(self.drift_deg2_per_s),
            same,
            ours,  # port gives way, so the mirror is not perfect
        ]
        return np.asarray(np.tanh(np.array(soft)).T)
