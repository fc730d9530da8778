"""`advisor match` against a rival who cannot be pinned, and how well `win_chance` foretells it.

    python benchmarks/rivals_match.py WIND_DIR [--attitude neutral]

She is a whole neutral advisor, but minds the safety distance only for a meeting that is too near to
duck. The baseline is `--attitude neutral`: the same boat as hers, but keeping its distance.
"""

from __future__ import annotations

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, get_args
from unittest.mock import patch

os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np

from advisor.config.tactics import Attitude
from advisor.tactics.rivals import duel
from advisor.tactics.rivals.sighting import too_close_in_s
from replay.match import series
from replay.match.race import LEG_M, Entrant, Race, Result, Start, warmed_up

TIME_TO_DUCK_S = 12.0  # from the call, so about 6 s from the middle of her tack
CHANCES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)


def too_close_to_duck_s(*arguments: Any) -> float | None:
    close_s = too_close_in_s(*arguments)
    return close_s if close_s is not None and close_s < TIME_TO_DUCK_S else None


class BoldRace(Race):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.chances: list[float] = []

    def _advance(self, entrant: Entrant) -> None:
        if entrant is self.entrants[1]:
            with patch.object(duel, "too_close_in_s", too_close_to_duck_s):
                return super()._advance(entrant)
        standing = entrant.advisor.tactician.standing
        if standing is not None and standing.win_chance is not None:
            self.chances.append(standing.win_chance)
        return super()._advance(entrant)


def sail(start: Start, attitude: Attitude) -> list[tuple[Result, list[float]]]:
    ready = warmed_up(start)
    races = (BoldRace(start, ready, attitude, on_left) for on_left in (True, False))
    return [(race.sail(), race.chances) for race in races]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("wind", type=Path)
    parser.add_argument("--races", type=int, default=116)
    parser.add_argument("--attitude", choices=get_args(Attitude), default="auto")
    args = parser.parse_args()
    starts = series.plan_starts(series.read_records(args.wind, print), args.races, LEG_M)
    with ProcessPoolExecutor() as pool:
        pairs = pool.map(partial(sail, attitude=args.attitude), starts)
        sailed = [each for pair in pairs for each in pair]
    figures = series.score([result for result, _ in sailed])
    print({name: value for name, value in figures.items() if name != "results"})
    said, won = np.transpose([(each, result.score) for result, its in sailed for each in its])
    for least, most in pairwise(CHANCES):
        if (among := (said > least) & (said <= most)).any():
            chance, share = said[among].mean(), won[among].mean()
            print(f"win_chance {chance:.2f}, for {among.sum():6} s: won {share:.2f}")


if __name__ == "__main__":
    main()
