"""Trains the network with scikit-learn, ashore. The daemon never imports this."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np

from advisor.common.units import Array
from advisor.errors import UserError
from advisor.wind.neural.network import (
    HIDDEN,
    INPUTS,
    NEEDED_S,
    OUTPUTS,
    STEP_S,
    Network,
    six_minute_means,
    step_size,
)

TESTED_S = (60, 120)  # the horizons that the paper reports
AHEAD = max(TESTED_S) // STEP_S
EXAMPLE_S = NEEDED_S + AHEAD * STEP_S
STRIDE_S = 10
LEAST_EXAMPLES = 100  # with fewer the network only learns them by heart
MOST_EXAMPLES = 20_000  # more add time and no skill
TEST_SHARE = 0.25  # as in the paper
PENALTY, ITERATIONS = 100.0, 300
LARGEST_STEP = 4.0  # in step sizes: a front after a calm must not outweigh all the rest


@dataclass(frozen=True, slots=True)
class Trial:
    """Mean errors in the six-minute mean at TESTED_S, on wind kept out of training."""

    examples: int
    network_deg: list[float]
    persistence_deg: list[float]


def examples_of(twd_deg: Array) -> Array:
    """Rows of six-minute means, in time order: the network's inputs, then what followed."""
    starts = range(0, len(twd_deg) - EXAMPLE_S + 1, STRIDE_S)
    rows = (six_minute_means(twd_deg[start : start + EXAMPLE_S]) for start in starts)
    return np.array([row for row in rows if row is not None]).reshape(-1, INPUTS + 1 + AHEAD)


def train(examples: Array, seed: int = 0) -> Network:
    """Raises UserError with too little wind, or without scikit-learn."""
    if len(examples) < LEAST_EXAMPLES:
        raise UserError(
            f"there is too little wind to train on: {len(examples)} examples of {LEAST_EXAMPLES}. "
            f"Each needs {EXAMPLE_S // 60} unbroken minutes, so give "
            f"{(EXAMPLE_S + LEAST_EXAMPLES * STRIDE_S) // 60 + 1} minutes at the very least."
        )
    try:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.neural_network import MLPRegressor
    except ImportError as error:
        raise UserError("training needs scikit-learn. Run: pip install scikit-learn") from error

    steps = np.diff(examples[:: len(examples) // MOST_EXAMPLES + 1])
    steps = np.clip(steps / step_size(steps[:, :INPUTS]), -LARGEST_STEP, LARGEST_STEP)
    steps = np.vstack([steps, -steps])  # the mirror image, so it learns no habit of veering
    model = MLPRegressor(
        hidden_layer_sizes=HIDDEN,
        activation="tanh",
        solver="lbfgs",  # the nearest it has to the paper's Levenberg-Marquardt
        alpha=PENALTY,
        max_iter=ITERATIONS,
        random_state=seed,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        model.fit(steps[:, :INPUTS], steps[:, INPUTS : INPUTS + OUTPUTS])
    return Network(tuple(zip(model.coefs_, model.intercepts_, strict=True)))


def errors_deg(network: Network, examples: Array) -> tuple[Array, Array]:
    """The network's and persistence's absolute errors: [example, horizon of TESTED_S]."""
    known, truth = examples[:, : INPUTS + 1], examples[:, INPUTS + 1 :]
    tested = [horizon_s // STEP_S - 1 for horizon_s in TESTED_S]
    guesses = network.continued(known, AHEAD)
    return np.abs(guesses - truth)[:, tested], np.abs(known[:, -1:] - truth)[:, tested]


def try_out(examples: Array, seed: int = 0) -> Trial | None:
    """Trains on the first three quarters of the examples and tests on the rest.

    Those that share wind with a test example are left out. None if too few remain.
    """
    split = round(len(examples) * (1 - TEST_SHARE))
    earlier = examples[: max(0, split - EXAMPLE_S // STRIDE_S)]
    if len(earlier) < LEAST_EXAMPLES:
        return None
    network, persistence = errors_deg(train(earlier, seed), examples[split:])
    return Trial(len(network), network.mean(axis=0).tolist(), persistence.mean(axis=0).tolist())
