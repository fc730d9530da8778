"""Teaches `PolicyNetwork` to win by sparring: proximal policy optimisation, in plain numpy."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from advisor.common.units import Array
from advisor.tactics.rivals.policy_network import (
    MOST_GAIN_S,
    TURN,
    WIN,
    PolicyNetwork,
    chance_of,
    routers_odds,
)
from advisor.tactics.router.policy import MARGIN_S
from replay.match.sparring import Flags, Sparring

HIDDEN = (64, 48)
ROUND_STEPS, PASSES, BATCH = 48, 2, 4096
TRUST_IN_OUTCOME = 0.92  # each step, against trust in the network's own estimate
MOST_CHANGE = 0.2  # in a choice's chance, each round
RATE, LAST_RATE = 2e-3, 1e-4
POLICY_WEIGHT = 12.0  # advantages are a few hundredths, and errors in the odds much larger
# A second of our own is worth this much of a win, so a race that is decided is still sailed well.
WIN_PER_S = 0.001
CURIOSITY = 0.004  # the reward for indecision; it fades to none
WEIGHT_DECAY = 0.01


@dataclass(frozen=True, slots=True)
class _Round:
    """Each is by sample."""

    features: Array
    gain_s: Array
    free: Flags  # the learner could have turned
    turned: Flags
    chance: Array  # that it had of doing what it did
    advantage: Array
    outcome: Array  # the chance of winning, with hindsight


def untrained(inputs: int, dice: np.random.Generator) -> PolicyNetwork:
    sizes = (inputs, *HIDDEN, 2)
    layers: list[Any] = [
        (dice.normal(0, (b != 2) / np.sqrt(a), (a, b)).astype(np.float32), np.zeros(b, np.float32))
        for a, b in pairwise(sizes)
    ]
    return PolicyNetwork(tuple(layers))


def train(
    odds: PolicyNetwork, ring: Sparring, rounds: int, dice: np.random.Generator
) -> Iterator[float]:
    """Changes `odds` in place, and yields the share of races won in each round."""
    parts = [part for layer in odds.layers for part in layer]
    means, squares = ([np.zeros_like(part) for part in parts] for _ in range(2))
    updates = 0
    for left in np.linspace(1, 0, rounds).tolist():
        played, won = _play(odds, ring, dice)
        for _ in range(PASSES):
            order = dice.permutation(len(played.free))
            for batch in np.array_split(order, max(len(order) // BATCH, 1)):
                updates += 1
                rate = (LAST_RATE + RATE * left) * min(updates / 200, 1)
                slopes = _slopes(odds, played, batch, CURIOSITY * left)
                for part, slope, mean, square in zip(parts, slopes, means, squares, strict=True):
                    mean += 0.1 * (slope - mean)  # Adam
                    square += max(0.005, 1 / updates) * (slope**2 - square)
                    part += rate * (mean / (np.sqrt(square) + 1e-8) - WEIGHT_DECAY * part)
        yield won


def _play(odds: PolicyNetwork, ring: Sparring, dice: np.random.Generator) -> tuple[_Round, float]:
    rows, results = [], []
    for _ in range(ROUND_STEPS):
        features, gain_s = ring.view.features(ring.lead_s), ring.view.gain_s[0] - MARGIN_S
        said, free = odds.signals(features)[-1], ring.may_turn[0]
        chance = chance_of(said[:, TURN] + routers_odds(gain_s))
        turned = free & (dice.random(len(free)) < chance)
        rows.append((features, gain_s, free, turned, np.where(turned, chance, 1 - chance)))
        results.append((chance_of(said[:, WIN]), *ring.step(turned)))

    later = odds.judge(ring.view, ring.lead_s)[1]
    advantage, hindsight = np.zeros_like(later), []
    for expected, ended, won in reversed(results):
        advantage = np.where(ended, won, later + TRUST_IN_OUTCOME * advantage) - expected
        hindsight.append((advantage, advantage + expected))
        later = expected
    columns = (*zip(*rows, strict=True), *zip(*hindsight[::-1], strict=True))
    wins, ends = (sum(int(result[at].sum()) for result in results) for at in (2, 1))
    return _Round(*map(np.concatenate, columns)), wins / max(ends, 1)


def _slopes(
    odds: PolicyNetwork, played: _Round, batch: np.ndarray, curiosity: float
) -> list[Array]:
    """Of what is to be made greatest, by each of the network's weights and biases."""
    *inputs, said = odds.signals(played.features[batch])
    gain_s, turned, advantage = played.gain_s[batch], played.turned[batch], played.advantage[batch]
    log_odds = said[:, TURN] + routers_odds(gain_s)
    chance = chance_of(log_odds)
    ratio = np.where(turned, chance, 1 - chance) / np.maximum(played.chance[batch], 1e-6)
    unclipped = np.sign(advantage) * (ratio - 1) < MOST_CHANGE
    winning = unclipped * np.minimum(ratio, 3) * advantage * (turned - chance)
    asides = WIN_PER_S * gain_s.clip(-MOST_GAIN_S, MOST_GAIN_S) - curiosity * log_odds
    slope = np.empty_like(said)
    slope[:, TURN] = POLICY_WEIGHT * played.free[batch] * (winning + asides * chance * (1 - chance))
    slope[:, WIN] = played.outcome[batch] - chance_of(said[:, WIN])
    slope /= len(batch)

    slopes: list[Array] = []
    for signal, (weights, _) in zip(inputs[::-1], odds.layers[::-1], strict=True):
        slopes = [signal.T @ slope, slope.sum(axis=0), *slopes]
        if signal is not inputs[0]:
            slope = (slope @ weights.T) * (1 - signal**2)
    return slopes
