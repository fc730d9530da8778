"""Scores the forecast beside plain means, on days that its priors and weights never saw.

The forecaster starts cold, hears ten minutes of wind as a tacking boat would, and is then scored
every 10 s against the 30 s mean around each horizon.
"""

from __future__ import annotations

import argparse
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from forecast_priors import averaged, direction_sizes, read_days

from advisor.common.units import Array
from advisor.config import Config
from advisor.instruments.state import WindTrack
from advisor.instruments.truewind.published import without_spikes
from advisor.wind import Forecaster
from advisor.wind.forecast import priors
from advisor.wind.forecast.kriging import PAST_S
from advisor.wind.forecast.skill import PLAIN_MEANS_S, SCORED, SCORED_S
from advisor.wind.neural import training
from advisor.wind.records import WindRecord

HISTORY_S, AFTER_S = 600, 320
STRIDE_S, MOST_OUTINGS = 150, 7  # cut from one record
FOLDS = 4
ROUNDING_DEG, SEAWAY_DEG, SEAWAY_KN = 0.07, 3.5, 0.5  # noise in the true wind

Rows = dict[str, list[Array]]


def outings(record: WindRecord, smooth_s: int, span_s: int) -> Iterator[tuple[Array, Array]]:
    twd, tws = averaged(record.twd_deg, smooth_s), averaged(record.tws_kn, smooth_s)
    for start in range(0, len(twd) - span_s + 1, STRIDE_S)[:MOST_OUTINGS]:
        yield twd[start : start + span_s], tws[start : start + span_s]


def as_heard(twd: Array, tws: Array, rough: bool, dice: np.random.Generator) -> tuple[Array, Array]:
    """With sensor noise, and 5 to 10 s lost in a tack every minute or two."""
    gaps = np.zeros(len(twd))
    for start in np.cumsum(dice.integers(40, 160, len(twd) // 40)):
        gaps[start : start + dice.integers(5, 11)] = np.nan
    twd = twd + dice.normal(0, SEAWAY_DEG if rough else ROUNDING_DEG, len(twd))
    return twd + gaps, np.round(tws + rough * dice.normal(0, SEAWAY_KN, len(tws)), 1) + gaps


def score(
    forecaster: Forecaster, wind: tuple[Array, Array], heard: tuple[Array, Array], rows: Rows
) -> None:
    for t in range(0, len(wind[0]) - AFTER_S, 10):
        past = slice(max(0, t + 1 - PAST_S), t + 1)
        forecast = forecaster.update(WindTrack(t, without_spikes(heard[0][past]), heard[1][past]))
        if forecast is None or t < HISTORY_S:
            continue
        guesses = (forecast.twd_deg, forecast.tws_kn)
        for unit, series, guess in zip(("deg", "kn"), wind, guesses, strict=True):
            truth = np.array([series[t + h - 15 : t + h + 15].mean() for h in SCORED_S])
            rows[f"{unit}: forecast"].append(np.abs(guess[SCORED] - truth))
            for span_s in PLAIN_MEANS_S:
                mean = series[t + 1 - span_s : t + 1].mean()
                rows[f"{unit}: last {span_s} s"].append(np.abs(mean - truth))
        rows["% in band"].append(100.0 * (rows["deg: forecast"][-1] <= forecast.band80_deg[SCORED]))


def folds(
    days: dict[str, list[WindRecord]], shipped: bool
) -> Iterator[tuple[Callable[[], Forecaster], list[WindRecord]]]:
    """Records, with a maker of forecasters fitted to the other days alone."""
    if shipped:
        yield partial(Forecaster, Config()), [r for day in days.values() for r in day]
        return
    network_errors, paper_errors = [], []
    for fold in range(FOLDS):
        kept = list(days)[fold::FOLDS]
        tested = [record for day in kept for record in days[day]]
        others = [record for day in days if day not in kept for record in days[day]]
        network = training.train(np.vstack([training.examples_of(r.twd_deg) for r in others]))
        climates = priors.direction_climates(*direction_sizes(others))
        examples = np.vstack([training.examples_of(record.twd_deg) for record in tested])
        errors = training.errors_deg(network, examples)
        network_errors.append(errors[0])
        paper_errors.append(errors[1])
        yield partial(Forecaster, Config(), network=network, climates=climates), tested
    print(f"six-minute means at {training.TESTED_S} s ahead:", end=" ")
    print(f"network {np.vstack(network_errors).mean(axis=0).round(2)}", end=", ")
    print(f"no change {np.vstack(paper_errors).mean(axis=0).round(2)}\n")


def report(rows: Rows) -> None:
    means = {name: np.mean(errors, axis=0) for name, errors in rows.items()}
    for unit in ("deg", "kn"):
        plain = np.min([means[f"{unit}: last {span_s} s"] for span_s in PLAIN_MEANS_S], axis=0)
        means[f"{unit}: % under best"] = 100 * (1 - means[f"{unit}: forecast"] / plain)
    print(f"{len(rows['% in band']):6} forecasts    " + "".join(f"{h:6} s" for h in SCORED_S))
    for name in sorted(means, key=lambda name: name[:3]):
        print(f"{name:20}" + "".join(f"{value:8.2f}" for value in means[name]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wind", type=Path, help="a folder of records, each named for its date")
    parser.add_argument("--smooth", type=int, default=1, help="average the wind over this many s")
    parser.add_argument("--rough", action="store_true", help="a masthead in a seaway")
    parser.add_argument("--scored", type=int, default=400, help="seconds scored in each outing")
    parser.add_argument("--shipped", action="store_true", help="use the shipped priors and weights")
    args = parser.parse_args()
    days = read_days(args.wind)
    if len(days) < FOLDS and not args.shipped:
        parser.error(f"leaving days out needs {FOLDS} of them; add --shipped")

    rows: Rows = defaultdict(list)
    dice, started_s = np.random.default_rng(0), time.process_time()
    for make, records in folds(days, args.shipped):
        for record in records:
            for wind in outings(record, args.smooth, HISTORY_S + args.scored + AFTER_S):
                score(make(), wind, as_heard(*wind, args.rough, dice), rows)
    if not rows:
        parser.error("no record is long enough")
    report(rows)
    print(f"{time.process_time() - started_s:.0f} s of CPU")


if __name__ == "__main__":
    main()
