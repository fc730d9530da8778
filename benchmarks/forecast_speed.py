"""CPU time of the forecaster's call each second, on a full forty-minute track.

The baseline is one dense Gaussian-process solve on the last ten minutes alone.
"""

from __future__ import annotations

import time

import numpy as np

from advisor.config import Config
from advisor.instruments.state import WindTrack
from advisor.wind import Forecaster
from advisor.wind.forecast.kriging import PAST_S
from replay.simulator import ShiftyWind

RUN_S, DENSE_S = 3600, 600


def main() -> None:
    wind = ShiftyWind(1, 180.0, 12.0)
    twd, tws = np.array([wind(t, 0.0, 0.0) for t in range(PAST_S + RUN_S)]).T
    twd[np.arange(len(twd)) % 110 < 8] = np.nan  # tacks
    started = time.process_time()
    forecaster = Forecaster(Config())
    print(f"start-up {1000 * (time.process_time() - started):.0f} ms")
    times_ms = []
    for t in range(PAST_S, len(twd)):
        track = WindTrack(t, twd[t - PAST_S : t], tws[t - PAST_S : t])
        started = time.process_time()
        forecaster.update(track)
        times_ms.append(1000 * (time.process_time() - started))
    median, p99, worst = np.percentile(times_ms, [50, 99, 100])
    mean = np.mean(times_ms)
    print(f"update, ms: mean {mean:.2f}, median {median:.2f}, p99 {p99:.2f}, worst {worst:.2f}")

    ages_s = np.arange(DENSE_S)
    covariance = np.exp(-np.abs(ages_s[:, None] - ages_s) / 60)
    started = time.process_time()
    for _ in range(20):
        np.linalg.solve(covariance, tws[:DENSE_S])
    print(f"dense solve: {1000 * (time.process_time() - started) / 20:.2f} ms")


if __name__ == "__main__":
    main()
