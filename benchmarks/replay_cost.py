"""What a replay and a debrief cost, as multiples of pynmea2 merely parsing the same log.

    OPENBLAS_NUM_THREADS=1 python benchmarks/replay_cost.py [LOG...]

With no log, it sails a simulated hour. Times are CPU time in this process, after the imports. A
shared machine's speed drifts, so the baseline is the mean of runs before, between and after.
"""

from __future__ import annotations

import gc
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import pynmea2
from debrief_speed import write_log

from replay import play, prepare
from replay.debrief import debrief
from replay.debrief.page import render
from replay.summary import Summary

AIMS = {"replay": 18, "debrief": 12}


def parse(path: Path) -> None:
    with path.open(errors="replace") as file:
        for line in file:
            with suppress(ValueError):
                pynmea2.parse(line)


def replay(path: Path) -> None:
    summary = Summary()
    for t_s, message in play(*prepare([path])):
        summary.add(t_s, message)


def report(path: Path) -> None:
    render(debrief(*prepare([path]), [path.name]))


def cpu_s(job: Callable[[Path], None], path: Path) -> float:
    began_s = time.process_time()
    job(path)
    return time.process_time() - began_s


def row(name: str, parse_s: float, *costs_s: float) -> None:
    costs = "".join(f"{cost_s:9.1f} s {cost_s / parse_s:5.1f}×" for cost_s in costs_s)
    print(f"{name:32}{parse_s:7.2f} s{costs}", flush=True)


def main() -> None:
    gc.set_threshold(20_000)  # as the `advisor` command does
    print(f"{'log':32}{'pynmea2':>9}{'replay':>18}{'debrief':>18}")
    with TemporaryDirectory() as folder:
        paths, rows = [Path(name) for name in sys.argv[1:]], []
        if not paths:
            write_log(simulated := Path(folder, "simulated.nmea"), 1.0)
            paths = [simulated]
        for path in paths:
            times_s = [cpu_s(job, path) for job in (parse, replay, parse, report, parse)]
            rows.append((sum(times_s[::2]) / 3, *times_s[1::2]))
            row(path.name, *rows[-1])
    row("all", *map(sum, zip(*rows, strict=True)))
    print("aims:", ", ".join(f"{name} {times}×" for name, times in AIMS.items()))


if __name__ == "__main__":
    main()
