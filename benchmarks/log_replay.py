"""Each log's length, what reading it costs, and how fast the whole advisor replays it.

Times are CPU time. The baseline for NMEA 0183 is pynmea2 parsing the same lines, with no clock.
"""

from __future__ import annotations

import argparse
import resource
import time
from contextlib import suppress
from itertools import islice
from pathlib import Path

import pynmea2

from advisor.messages import topics
from advisor.service.events import Line
from replay import play, prepare
from replay.logs import Logs

GAP_S = 60.0
BASELINE_LINES = 5000


def read(path: Path) -> tuple[float, float, float]:
    """Minutes sailed, minutes in gaps, and microseconds a record."""
    began, records, last_s, gaps_s = time.process_time(), 0, 0.0, 0.0
    for record in Logs([path]):
        gaps_s += step_s if (step_s := record.t_s - last_s) > GAP_S else 0.0
        records, last_s = records + 1, record.t_s
    return (last_s - gaps_s) / 60, gaps_s / 60, 1e6 * (time.process_time() - began) / records


def baseline_us(path: Path) -> str:
    records = islice(Logs([path]), BASELINE_LINES)
    lines = [r.text for r in records if isinstance(r, Line) and r.text.startswith("$")]
    began = time.process_time()
    for line in lines:
        with suppress(ValueError):
            pynmea2.parse(line)
    return f"{1e6 * (time.process_time() - began) / len(lines):.0f}" if lines else "-"


def times_real_time(path: Path, minutes: float) -> float:
    advisor, logs = prepare([path])
    began, seconds = time.process_time(), 0
    for _, message in play(advisor, logs):
        seconds += message.name == topics.INSTRUMENTS.name
        if seconds >= 60 * minutes:
            break
    return seconds / (time.process_time() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", nargs="+", type=Path)
    parser.add_argument("--minutes", type=float, default=float("inf"), help="to replay of each")
    options = parser.parse_args()
    print(f"{'log':34} minutes  in gaps  read, µs  pynmea2, µs  × real time")
    for path in options.logs:
        minutes, gap_minutes, read_us = read(path)
        print(
            f"{path.name:34} {minutes:7.1f} {gap_minutes:8.0f} {read_us:9.0f} "
            f"{baseline_us(path):>12} {times_real_time(path, options.minutes):12.0f}",
            flush=True,
        )
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
