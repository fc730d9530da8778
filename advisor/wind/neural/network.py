"""The neural network of Tagliaferri and Viola, "A real-time strategy-decision program for
sailing yacht races", section 2.1, run in plain numpy.

It sees nine minutes of six-minute means, 30 s apart, and gives the next two; fed its own output,
it looks further. Here it works on the steps between those means, divided by their size, so that
it is blind to where north is and to how lively the day is.

Its weights are a plain JSON file: numbers only, never code.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from advisor.common.forward_pass import Layers, signals_through
from advisor.common.textfile import decode, read_text, write_whole
from advisor.common.units import Array
from advisor.errors import UserError
from advisor.wind.forecast.forecast import HORIZONS_S
from advisor.wind.series import block_means

STEP_S, MEAN_S, INPUT_S = 30, 360, 540
NEEDED_S = MEAN_S + INPUT_S
INPUTS, HIDDEN, OUTPUTS = INPUT_S // STEP_S, (20, 20), 2
MOST_MISSING = 0.1  # share of the half-minutes that may be bridged by a straight line
LEAST_STEP_DEG = 0.01

SHIPPED = Path(__file__).with_name("weights.json")
FORMAT, VERSION = "advisor wind network", 1
MAX_BYTES = 1_000_000
MAX_WEIGHT = 1000.0  # trained weights are near 1
_CURE = "Make it again with `advisor forecast train`, or remove forecast.weights from the config."


def six_minute_means(twd_deg: Array) -> Array | None:
    """Every STEP_S, ending with the series. None if it is too short or too full of gaps."""
    blocks = block_means(twd_deg, STEP_S)
    heard = np.flatnonzero(np.isfinite(blocks))
    if len(twd_deg) < NEEDED_S or len(heard) < (1 - MOST_MISSING) * len(blocks):
        return None
    filled = np.interp(np.arange(len(blocks)), heard, blocks[heard])
    return np.convolve(filled, np.full(MEAN_S // STEP_S, STEP_S / MEAN_S), "valid")


def step_size(steps: Array) -> Array:
    size: Array = np.sqrt((steps**2).mean(axis=-1, keepdims=True)) + LEAST_STEP_DEG
    return size


@dataclass(frozen=True, slots=True)
class Network:
    layers: Layers

    def continued(self, means: Array, count: int) -> Array:
        """The next `count` six-minute means after the INPUTS + 1 on the last axis of `means`."""
        known = np.diff(means)
        size = step_size(known)
        steps = np.concatenate([known / size, np.empty((*known.shape[:-1], count + OUTPUTS))], -1)
        for at in range(INPUTS, INPUTS + count, OUTPUTS):
            latest = steps[..., at - INPUTS : at]
            steps[..., at : at + OUTPUTS] = signals_through(self.layers, latest)[-1]
        ahead: Array = steps[..., INPUTS : INPUTS + count].cumsum(axis=-1)
        return means[..., -1:] + size * ahead

    def forecast(self, twd_deg: Array) -> Array | None:
        """The direction at HORIZONS_S: the six-minute mean that is centred on each."""
        means = six_minute_means(twd_deg[-NEEDED_S:])
        if means is None:
            return None
        ends_s = HORIZONS_S + MEAN_S / 2
        count = int(np.ceil(ends_s[-1] / STEP_S))
        return np.interp(ends_s, STEP_S * np.arange(1, count + 1), self.continued(means, count))


def check_replaceable(path: Path) -> None:
    """Raises UserError unless weights can go to `path` with nothing but older weights lost."""
    if not path.parent.is_dir():
        raise UserError(f"{path}: its folder does not exist. Make it, or choose another place.")
    try:
        with path.open("rb") as file:
            head = decode(file.read(200))
    except FileNotFoundError:
        return
    except OSError as error:
        raise UserError(f"{path}: cannot write here ({error.strerror}). Name a file.") from error
    if head and FORMAT not in head:
        raise UserError(f"{path}: this file is not weights, and would be lost. Choose a new name.")


def save_network(network: Network, path: Path, credit: str) -> None:
    """One layer a line; the file is replaced whole or not at all. Raises UserError."""
    head = json.dumps({"format": FORMAT, "version": VERSION, "credit": credit})
    layers = ",\n".join(
        json.dumps({"weights": weights.round(5).tolist(), "biases": biases.round(5).tolist()})
        for weights, biases in network.layers
    )
    write_whole(path, f'{head[:-1]}, "layers": [\n{layers}\n]}}\n'.encode())


def load_network(path: Path | None = None) -> Network:
    """The shipped weights for None. Raises UserError."""
    path = path or SHIPPED
    text = read_text(path, "weights file", MAX_BYTES)
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise UserError(f"{path}, line {error.lineno}: this is not JSON. {_CURE}") from error
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise UserError(f"{path}: this is not a file of network weights. {_CURE}")
    if data.get("version") != VERSION:
        raise UserError(f"{path}: this release reads weights of version {VERSION} only. {_CURE}")
    try:
        layers = tuple(
            (_numbers(layer["weights"], 2), _numbers(layer["biases"], 1))
            for layer in data["layers"]
        )
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise UserError(f"{path}: a layer's weights or biases are damaged. {_CURE}") from error
    sizes = [INPUTS, *(len(biases) for _, biases in layers)]
    if sizes[-1] != OUTPUTS or [weights.shape for weights, _ in layers] != list(pairwise(sizes)):
        raise UserError(
            f"{path}: the layers do not lead from {INPUTS} inputs to {OUTPUTS} outputs. {_CURE}"
        )
    return Network(layers)


def _numbers(values: object, dimensions: int) -> Array:
    array = np.array(values, dtype=float)
    if array.ndim != dimensions or not (np.abs(array) < MAX_WEIGHT).all():
        raise ValueError("not a table of modest numbers")
    return array
