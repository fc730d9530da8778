"""The referee's race, sailed on days that the forecaster's priors and weights never saw.

    python benchmarks/race_held_out.py ../shared/referee [--margins 0.2 0.45 0.8]

The days are dealt into four folds. Each is raced by the referee's own code, with everything that is
fitted to wind refitted to the other three. Given several margins for a call, each fold also takes
the one that did best on the other three. The baselines are the referee's rules of thumb.
"""

from __future__ import annotations

import argparse
import importlib
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np
from forecast_priors import direction_sizes, read_days, speed_sizes

from advisor import core
from advisor.tactics.router import policy
from advisor.wind import Forecaster
from advisor.wind.forecast import priors, running_mean
from advisor.wind.neural import training
from advisor.wind.neural.network import Network
from advisor.wind.records import WindRecord

FOLDS = 4


@dataclass(frozen=True)
class Fitted:
    network: Network
    typical_deg: list[float]
    averaged_deg: list[float]
    speed_kn: list[float]

    @classmethod
    def to(cls, records: list[WindRecord]) -> Fitted:
        network = training.train(np.vstack([training.examples_of(r.twd_deg) for r in records]))
        return cls(network, *direction_sizes(records), speed_sizes(records))


def sail(leg: Any, fitted: Fitted, margin_s: float, rough: bool) -> Any:
    race = importlib.import_module("race")
    climates = priors.direction_climates(fitted.typical_deg, fitted.averaged_deg)
    forecaster = partial(Forecaster, network=fitted.network, climates=climates)
    running_mean._bank.cache_clear()
    with (
        patch.object(core, "Forecaster", forecaster),
        patch.object(priors, "SPEED", priors.speed_climates(fitted.speed_kn)),
        patch.object(running_mean, "DIRECTION_DEG", fitted.typical_deg),
        patch.object(policy, "MARGIN_S", margin_s),
    ):
        return race.race(leg, race.ROUGH if rough else race.CLEAN)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("referee", type=Path, help="the folder that holds race.py")
    parser.add_argument("--wind", type=Path, help="records, each named for its date")
    parser.add_argument("--downwind", action="store_true")
    parser.add_argument("--loss", type=float, default=4.0)
    parser.add_argument("--smooth", type=int, default=1)
    parser.add_argument("--rough", action="store_true")
    parser.add_argument("--margins", type=float, nargs="+", default=[policy.MARGIN_S])
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    sys.path.insert(0, str(args.referee))
    sys.dont_write_bytecode = True
    race = importlib.import_module("race")
    wind = args.wind or args.referee.resolve().parent / "wind" / "racing"
    days = read_days(wind)
    fold_of = {day: at % FOLDS for at, day in enumerate(days)}
    others = [[r for day in days if fold_of[day] != f for r in days[day]] for f in range(FOLDS)]
    legs = race.load_legs(wind, not args.downwind, args.loss, args.smooth)
    folds = np.array([fold_of[leg.name[:10]] for leg in legs])

    with ProcessPoolExecutor(args.jobs) as pool:
        fits = list(pool.map(Fitted.to, others))
        by_leg = [fits[fold] for fold in folds]
        results = [
            list(pool.map(partial(sail, margin_s=margin_s, rough=args.rough), legs, by_leg))
            for margin_s in args.margins
        ]
    regret = np.array([[r.sailed["advisor"][0] / r.perfect_s - 1 for r in row] for row in results])
    chosen = [int(regret[:, folds != fold].mean(axis=1).argmin()) for fold in range(FOLDS)]
    print(
        "regret by margin, %:",
        *zip(args.margins, (100 * regret.mean(1)).round(2).tolist(), strict=True),
    )
    print("margin chosen for each fold:", [args.margins[at] for at in chosen])
    race.show(race.report([results[chosen[fold]][at] for at, fold in enumerate(folds)]))


if __name__ == "__main__":
    main()
