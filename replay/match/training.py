"""Trains `PolicyNetwork` by proximal policy optimisation (PPO), in plain numpy.

Each iteration collects a rollout from `Sparring`, estimates advantages by GAE, and takes a few
epochs of Adam steps up the clipped surrogate objective. The reward is 1 for a win, at the end of a
race and undiscounted, so the value head is the chance of winning and is fitted by cross-entropy.
"""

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
    router_logit,
    sigmoid,
)
from advisor.tactics.router.policy import MARGIN_S
from replay.match.sparring import Flags, Sparring

HIDDEN = (64, 48)
ROLLOUT_STEPS, EPOCHS, MINIBATCH = 48, 2, 4096
GAE_LAMBDA = 0.92
CLIP_EPSILON = 0.2
MAX_RATIO = 3.0  # bounds the side of the probability ratio that PPO's clip leaves open
LEARNING_RATE, FINAL_LEARNING_RATE = 2e-3, 1e-4
POLICY_WEIGHT = 12.0  # advantages are a few hundredths, and errors in the value much larger
# A second of our own is worth this much of a win, so a race that is decided is still sailed well.
WIN_PER_S = 0.001
ENTROPY_BONUS = 0.004  # annealed to zero, with the learning rate
WEIGHT_DECAY = 0.01
WARM_UP_UPDATES = 200
ADAM_BETA1, ADAM_BETA2, ADAM_EPSILON = 0.9, 0.995, 1e-8


@dataclass(frozen=True, slots=True)
class _Rollout:
    """The steps of one iteration. Each field is an array by sample."""

    features: Array
    gain_s: Array
    free: Flags  # the learner could have turned
    turned: Flags
    chance: Array  # of the action taken, under the policy that took it
    advantage: Array
    returns: Array  # the value head's target: advantage plus value


def untrained(inputs: int, dice: np.random.Generator) -> PolicyNetwork:
    sizes = (inputs, *HIDDEN, 2)
    layers: list[Any] = [
        (dice.normal(0, (b != 2) / np.sqrt(a), (a, b)).astype(np.float32), np.zeros(b, np.float32))
        for a, b in pairwise(sizes)
    ]
    return PolicyNetwork(tuple(layers))


def train(
    network: PolicyNetwork, env: Sparring, rounds: int, dice: np.random.Generator
) -> Iterator[float]:
    """Changes `network` in place, and yields the share of races won in each round."""
    parameters = [parameter for layer in network.layers for parameter in layer]
    means, squares = ([np.zeros_like(parameter) for parameter in parameters] for _ in range(2))
    updates = 0
    for remaining in np.linspace(1, 0, rounds).tolist():
        rollout, won = _collect(network, env, dice)
        for _ in range(EPOCHS):
            order = dice.permutation(len(rollout.free))
            for batch in np.array_split(order, max(len(order) // MINIBATCH, 1)):
                updates += 1
                rate = (FINAL_LEARNING_RATE + LEARNING_RATE * remaining) * min(
                    updates / WARM_UP_UPDATES, 1
                )
                gradients = _gradients(network, rollout, batch, ENTROPY_BONUS * remaining)
                for parameter, gradient, mean, square in zip(
                    parameters, gradients, means, squares, strict=True
                ):
                    mean += (1 - ADAM_BETA1) * (gradient - mean)
                    square += max(1 - ADAM_BETA2, 1 / updates) * (gradient**2 - square)
                    step = mean / (np.sqrt(square) + ADAM_EPSILON)
                    parameter += rate * (step - WEIGHT_DECAY * parameter)
        yield won


def _collect(
    network: PolicyNetwork, env: Sparring, dice: np.random.Generator
) -> tuple[_Rollout, float]:
    rows, results = [], []
    for _ in range(ROLLOUT_STEPS):
        features, gain_s = env.inputs.features(env.lead_s), env.inputs.gain_s[0] - MARGIN_S
        logits, free = network.signals(features)[-1], env.may_turn[0]
        chance = sigmoid(logits[:, TURN] + router_logit(gain_s))
        turned = free & (dice.random(len(free)) < chance)
        rows.append((features, gain_s, free, turned, np.where(turned, chance, 1 - chance)))
        results.append((sigmoid(logits[:, WIN]), *env.step(turned)))

    next_value = network.judge(env.inputs, env.lead_s)[1]
    advantage, estimates = np.zeros_like(next_value), []
    for value, ended, won in reversed(results):
        advantage = np.where(ended, won, next_value + GAE_LAMBDA * advantage) - value
        estimates.append((advantage, advantage + value))
        next_value = value
    columns = (*zip(*rows, strict=True), *zip(*estimates[::-1], strict=True))
    wins, ends = (sum(int(result[at].sum()) for result in results) for at in (2, 1))
    return _Rollout(*map(np.concatenate, columns)), wins / max(ends, 1)


def _gradients(
    network: PolicyNetwork, rollout: _Rollout, batch: np.ndarray, entropy_bonus: float
) -> list[Array]:
    """The gradient of the objective, by backpropagation, for each layer's weights and biases."""
    *activations, logits = network.signals(rollout.features[batch])
    gain_s, turned, advantage = (
        rollout.gain_s[batch],
        rollout.turned[batch],
        rollout.advantage[batch],
    )
    logit = logits[:, TURN] + router_logit(gain_s)
    chance = sigmoid(logit)
    ratio = np.where(turned, chance, 1 - chance) / np.maximum(rollout.chance[batch], 1e-6)
    unclipped = np.sign(advantage) * (ratio - 1) < CLIP_EPSILON
    surrogate = unclipped * np.minimum(ratio, MAX_RATIO) * advantage * (turned - chance)
    shaping = WIN_PER_S * gain_s.clip(-MOST_GAIN_S, MOST_GAIN_S) - entropy_bonus * logit
    gradient = np.empty_like(logits)
    gradient[:, TURN] = (
        POLICY_WEIGHT * rollout.free[batch] * (surrogate + shaping * chance * (1 - chance))
    )
    gradient[:, WIN] = rollout.returns[batch] - sigmoid(logits[:, WIN])
    gradient /= len(batch)

    gradients: list[Array] = []
    for signal, (weights, _) in zip(activations[::-1], network.layers[::-1], strict=True):
        gradients = [signal.T @ gradient, gradient.sum(axis=0), *gradients]
        if signal is not activations[0]:
            gradient = (gradient @ weights.T) * (1 - signal**2)
    return gradients
