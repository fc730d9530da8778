"""The forward pass of a small neural network."""

from __future__ import annotations

import numpy as np

from advisor.common.units import Array

Layers = tuple[tuple[Array, Array], ...]  # weights [in, out] and biases; tanh between layers


def signals_through(layers: Layers, inputs: Array) -> list[Array]:
    """What goes into each layer, and then what comes out of the last."""
    signals = [inputs]
    for weights, biases in layers[:-1]:
        signals.append(np.tanh(signals[-1] @ weights + biases))
    return [*signals, signals[-1] @ layers[-1][0] + layers[-1][1]]
