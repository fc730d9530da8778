"""CPU time to look up 3000 places for the live router, and one place for a passage.

python benchmarks/passage_fields.py
"""

from __future__ import annotations

import time
from datetime import UTC, datetime
from pathlib import Path
from timeit import timeit

import numpy as np

from advisor.common.geo import Position
from advisor.config import Config
from advisor.instruments import BoatState
from advisor.wind import Forecast, Shiftiness
from advisor.wind.fields import read_wind
from advisor.wind.fields.local import LocalWeather

WEATHER = Path(__file__).resolve().parents[2] / "shared" / "corpus" / "weather"
CASES = {"arome_brittany.grb2": (47.5, -4.0), "arome_metcoop_lambert.nc": (62.0, 4.0)}
PLACES, RUNS = 3000, 100


def measure(name: str, lat: float, lon: float) -> str:
    wind, one = read_wind(WEATHER / name), np.ones(1)
    time_s = wind.start_s + 600
    twd_deg, tws_kn = wind.wind([lat], lon, time_s)
    forecast = Forecast(0, one, twd_deg, one, tws_kn, float(twd_deg[0]), 600, Shiftiness(5, 60, 0))
    boat = BoatState(0, datetime.fromtimestamp(time_s, UTC), Position(lat, lon))
    weather = LocalWeather(Config(), wind)
    north, east, ahead = np.random.default_rng(0).random((3, PLACES))
    calls = {
        "observe": lambda: weather.observe(boat, forecast),
        "differences": lambda: weather.differences(lat + north / 50, lon + east / 50, 900 * ahead),
        "one place": lambda: wind.at(lat, lon, time_s),
    }
    spent_s = {
        what: timeit(call, timer=time.process_time, number=RUNS) for what, call in calls.items()
    }
    assert weather.active
    return ", ".join(f"{what} {1000 * s / RUNS:.3f} ms" for what, s in spent_s.items())


if __name__ == "__main__":
    for name, place in CASES.items():
        print(f"{name}: {measure(name, *place)}")
