"""Races the advisor against rules of thumb, with a boat, crew and instruments like real ones.

    python benchmarks/afloat.py [--wind DIR] [--legs 12] [--rows plain trend] [--plot worst.png]

The wind is made up, unless DIR holds wind records. Each leg is sailed from both tacks. Regret is
time lost to perfect foresight, and the best rule is picked afresh for each row. "Claimed" adds up
the `gain_s` of the calls obeyed on a leg; "gained" is the time saved on tacking at the laylines.
"""

from __future__ import annotations

import argparse
import os
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from advisor.errors import UserError
from advisor.wind.records import WindRecord, read_wind_record
from replay.afloat.breeze import Pattern, made_up_record
from replay.afloat.foresight import foresight_s
from replay.afloat.leg import RECORD_S, RULES, Leg, Sailed

ROWS: dict[str, tuple[Pattern, bool]] = {  # the pattern laid over the wind, and whether upwind
    "plain": ("plain", True),
    "swing": ("swing", True),
    "trend": ("trend", True),
    "run": ("plain", False),
}
LIGHTEST_KN = 5.0
Raced = tuple[float, dict[str, Sailed]]  # the best time, and each tactician's leg


def records(folder: Path | None, count: int, first_seed: int) -> list[WindRecord]:
    if folder is None:
        return [made_up_record(first_seed + n, RECORD_S + 500) for n in range(count)]
    parts = []
    for path in sorted(folder.rglob("*.csv")):
        whole = read_wind_record(path)
        for start in range(0, len(whole.twd_deg) - RECORD_S + 1, RECORD_S // 2):
            span = slice(start, start + RECORD_S + 500)
            part = WindRecord(whole.twd_deg[span], whole.tws_kn[span])
            if np.isfinite(part.twd_deg).all() and part.tws_kn.mean() >= LIGHTEST_KN:
                parts.append(part)
    if not parts:
        raise UserError(f"{folder} has no wind record with {RECORD_S} s unbroken")
    return [parts[at] for at in np.unique(np.linspace(0, len(parts) - 1, count).astype(int))]


def race(leg: Leg, bare: bool) -> Raced:
    sailed = {name: leg.by_rule(name) for name in RULES} | {"advisor": leg.advised(bare)}
    return min(foresight_s(leg), *(each.time_s for each in sailed.values())), sailed


def summary(raced: list[Raced]) -> str:
    regret = {
        name: np.array([100 * (sailed[name].time_s / best_s - 1) for best_s, sailed in raced])
        for name in raced[0][1]
    }
    rule = min(RULES, key=lambda name: regret[name].mean())
    behind = (regret["advisor"] - regret[rule]).reshape(-1, 2).mean(axis=1)
    ours = [sailed["advisor"] for _, sailed in raced]
    gained_s = np.mean([each["laylines"].time_s - each["advisor"].time_s for _, each in raced])
    return (
        f"{rule:9}{regret[rule].mean():6.2f} %{regret['advisor'].mean():7.2f} %"
        f"{behind.mean():+7.1f} ± {behind.std() / max(len(behind) - 1, 1) ** 0.5:.1f}"
        f"{np.mean([each.turns for each in ours]):7.1f}"
        f"{np.mean([each.withdrawn for each in ours]):11.2f}"
        f"{np.mean([each.claimed_s for each in ours]):7.1f} s{gained_s:6.1f} s"
    )


def plot_worst(rows: dict[str, list[Raced]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5 * len(rows), 5), layout="constrained")
    for at, (row, raced) in enumerate(rows.items(), 1):
        best_s, sailed = max(raced, key=lambda leg: leg[1]["advisor"].time_s / leg[0])
        axes = figure.add_subplot(1, len(rows), at, aspect="equal", xlabel="metres")
        for name, each in sailed.items():
            axes.plot(*np.array(each.track_m).T, label=f"{name} {each.time_s:.0f} s")
        axes.set_title(f"{row}: the advisor's worst leg; foresight {best_s:.0f} s")
        axes.legend()
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wind", type=Path, help="a folder of wind records")
    parser.add_argument("--legs", type=int, default=12, help="winds for each row")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--bare", action="store_true", help="the config holds the mark alone")
    parser.add_argument("--plot", type=Path, help="draws each row's worst leg")
    args = parser.parse_args()
    if args.legs < 1:
        parser.error("--legs must be 1 or more")
    try:
        winds = records(args.wind, args.legs, args.seed)
    except UserError as error:
        parser.error(str(error))
    print("       best rule          advisor   behind it  turns  withdrawn  claimed  gained")
    rows = {}
    for row in args.rows:
        rows[row] = [
            race(Leg(wind, seed, *ROWS[row], starboard), args.bare)
            for seed, wind in enumerate(winds, args.seed)
            for starboard in (True, False)
        ]
        print(f"{row:7}{summary(rows[row])}", flush=True)
    if args.plot:
        plot_worst(rows, args.plot)


if __name__ == "__main__":
    main()
