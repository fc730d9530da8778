"""Trains the policy that races one rival, and scores it in races that it has not sailed.

    python benchmarks/rivals_train.py --out advisor/tactics/rivals/policy_network.json

With no --out it scores the shipped policy. The baseline is a neutral boat in the learner's place.
No recorded wind is used.
"""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np

from advisor.tactics.rivals.policy_network import SHIPPED, PolicyNetwork, load_policy_network
from advisor.tactics.router.policy import MARGIN_S
from replay.match.days import Days
from replay.match.sparring import Flags, Sparring
from replay.match.training import train, untrained

DAYS, RACES, SCORED_STEPS = 128, 2048, 700


def learnt(network: PolicyNetwork, ring: Sparring) -> Flags:
    return network.judge(ring.inputs, ring.lead_s)[0] > 0


def neutral(ring: Sparring) -> Flags:
    return np.asarray(ring.neutral_gain_s[0] > MARGIN_S)


def won_pct(turns: Callable[[Sparring], Flags], ring: Sparring) -> str:
    ended, won = np.sum([ring.step(turns(ring)) for _ in range(SCORED_STEPS)], axis=(0, 2))
    return f"{100 * won / ended:.1f} % of {ended}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, help="train, and write the weights here")
    parser.add_argument("--rounds", type=int, default=1000)
    args = parser.parse_args()
    if args.out:
        dice = np.random.default_rng(0)
        ring = Sparring(Days(dice, DAYS), RACES, seed=1)
        network = untrained(ring.inputs.features(ring.lead_s).shape[1], dice)
        for done, won in enumerate(train(network, ring, args.rounds, dice), 1):
            if done % 100 == 0:
                print(f"round {done}: {100 * won:.0f} % won", flush=True)
        args.out.write_text(network.as_json(), encoding="utf-8")
    days, network = (
        Days(np.random.default_rng(2), DAYS // 2),
        load_policy_network(args.out or SHIPPED),
    )
    for rival, bold_share in (("keeps the safety distance", 0.0), ("tacks and ducks", 1.0)):
        for name, turns in (("learnt", partial(learnt, network)), ("neutral", neutral)):
            ring = Sparring(days, RACES, 3, bold_share)
            print(f"{name:8} against a rival who {rival}: {won_pct(turns, ring)}", flush=True)


if __name__ == "__main__":
    main()
