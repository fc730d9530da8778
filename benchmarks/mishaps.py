"""Damages one sensor of a simulated boat at a random moment, and counts advice on a wrong wind."""

import argparse
from copy import deepcopy
from dataclasses import asdict
from random import Random

from replay.simulator.mishaps import BOARD_S, SOUND, Beat, random_faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=4)
    parser.add_argument("--mishaps", type=int, default=10, help="on each day")
    parser.add_argument("--first-seed", type=int, default=100)
    args = parser.parse_args()
    called = misled = told = 0
    for seed in range(args.first_seed, args.first_seed + args.days):
        sound, dice = Beat(seed), Random(seed)
        for _ in range(args.mishaps):
            beat, after_s = deepcopy(sound), dice.randrange(BOARD_S)
            beat.sail(after_s)
            faults = beat.sim.faults = random_faults(dice)
            outcome = beat.sail(2 * BOARD_S)
            called += bool(outcome.wrong_calls)
            misled += outcome.misled_s > 10
            told += bool(outcome.told)
            if outcome.misled_s or not outcome.told:
                what = {k: v for k, v in asdict(faults).items() if v != getattr(SOUND, k)}
                print(f"seed {seed}, {after_s} s after a tack, {what}: {outcome}"[:240])
    print(
        f"Of {args.days * args.mishaps} mishaps, {told} were reported, {called} got a call on a "
        f"wrong wind, and {misled} got any advice on one for over 10 s."
    )


if __name__ == "__main__":
    main()
