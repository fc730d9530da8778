"""Times a solve on one core, for a short and a long beat, beside `weatherrouting`.

    python benchmarks/router.py [--peer PYTHON]

PYTHON is the interpreter of an environment of its own that has `weatherrouting` installed.
Times are CPU time. A solve is all the tactician does in a second when it solves: the lattice, the
backward pass, the route, the laylines and the call.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from advisor import Advisor
from advisor.common.units import KNOT_MS
from advisor.polar import generic_polar, write_polar
from advisor.tactics import Situation, Verdict
from replay.simulator import ShiftyWind, SimulatedBoat

TWS_KN = 12.0
SOLVES = 600
PEER = Path(__file__).with_name("router_peer.py")


def solve_times_ms(leg_m: float) -> list[float]:
    """Over the first four minutes of several beats, so that the leg is near its full length."""
    times_ms: list[float] = []
    seed = 0
    while len(times_ms) < SOLVES:
        boat = SimulatedBoat(seed, wind=ShiftyWind(seed, 0.0, TWS_KN), marks=[(0.0, leg_m)])
        advisor, seed = Advisor(boat.config()), seed + 1
        _time_solves(advisor, times_ms)
        while boat.t_s < 240:
            for line in boat.step():
                for message in advisor.feed(line, boat.t_s):
                    boat.hear(message)
    return times_ms


def _time_solves(advisor: Advisor, times_ms: list[float]) -> None:
    consider = advisor.tactician.consider

    def timed(situation: Situation) -> Verdict:
        began_s = time.thread_time()
        verdict = consider(situation)
        if verdict.route is not None and verdict.route.points:
            times_ms.append(1000 * (time.thread_time() - began_s))
        return verdict

    advisor.tactician.consider = timed  # type: ignore[method-assign]


def peer(python: str, leg_m: float) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        polar = Path(folder, "boat.pol")
        write_polar(generic_polar(), polar)
        ideal_s = leg_m / (generic_polar().beat(TWS_KN).vmg_kn * KNOT_MS)
        command = [python, str(PEER), str(polar), str(leg_m), str(TWS_KN), str(ideal_s)]
        done = subprocess.run(command, check=True, stdout=subprocess.PIPE)
    return {"ideal_s": ideal_s, **json.loads(done.stdout)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", help="a Python that has weatherrouting")
    args = parser.parse_args()
    for leg_m in (1000.0, 10_000.0):
        times_ms = solve_times_ms(leg_m)
        print(
            f"{leg_m / 1000:2.0f} km  advisor: mean {np.mean(times_ms):.1f} ms, "
            f"p99 {np.percentile(times_ms, 99):.1f} ms over {len(times_ms)} solves"
        )
        if args.peer:
            other = peer(args.peer, leg_m)
            print(
                f"       weatherrouting: {other['solve_ms']:.0f} ms in {other['steps']:.0f} steps, "
                f"for a route of {other['route_s']:.0f} s (closed form {other['ideal_s']:.0f} s)"
            )


if __name__ == "__main__":
    main()
