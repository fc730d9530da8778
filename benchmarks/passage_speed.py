"""Time and memory to route 150 miles, beside `weatherrouting` on the same GRIB and polar.

    python benchmarks/passage_speed.py [--peer PYTHON] [--peer-steps-h 1 0.5]

Times are CPU time. The peer's route ends near the goal, so it is continued to the goal and sailed
by our own helm, which tacks for it where that helps. The peer is not asked to avoid land.
"""

from __future__ import annotations

import argparse
import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from advisor.common.geo import Position
from advisor.planning.passage.boat import PassageBoat
from advisor.planning.passage.coast import Coast
from advisor.planning.passage.helm import Route, sail
from advisor.planning.passage.places import Place
from advisor.planning.passage.planner import Passage, plan_passage
from advisor.polar import read_polar, write_polar
from advisor.wind.fields import read_wind

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
GRIB, POLAR = CORPUS / "weather/gfs_biscay_complex.grb2", CORPUS / "polars/a31_tab.pol"
ENDS = (46.5, -3.0), (44.2, -4.4)


def whole_command() -> None:
    start, goal = (f"{lat},{lon}" for lat, lon in ENDS)
    command = [sys.executable, "-m", "advisor", "passage", "--from", start, "--to", goal, "--json"]
    subprocess.run([*command, "--polar", POLAR, "--weather", GRIB], check=True, capture_output=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"whole command: {used.ru_utime + used.ru_stime:.1f} s, {used.ru_maxrss / 1024:.0f} MB")


def peer(python: str, passage: Passage, step_h: float) -> tuple[float, float]:
    """Its time to solve, and the duration of its route."""
    voyage = passage.voyage
    wind, area = voyage.wind, voyage.wind.area
    rows, columns = wind.charts[0].values.shape
    with TemporaryDirectory() as folder:
        write_polar(voyage.boat.polar, polar := Path(folder, "boat.pol"))
        case = {
            "polar": str(polar),
            "ends": ENDS,
            "depart_s": voyage.depart_s,
            "step_h": step_h,
            "times_s": wind.times_s,
            "lats": np.linspace(area.south, area.north, rows).tolist(),
            "lons": np.linspace(area.west, area.east, columns).tolist(),
            "wind": [np.dstack([c.values.real, c.values.imag]).tolist() for c in wind.charts],
        }
        command = [python, Path(__file__).with_name("passage_peer.py")]
        answer = json.loads(subprocess.check_output(command, input=json.dumps(case), text=True))
    waypoints = [Place(lon, lat) for lat, lon in answer["path"][1:]]
    tracks = (sail(voyage, Route((*way, voyage.goal))) for way in (waypoints, waypoints[:-1]))
    return answer["solve_s"], min(t[-1].time_s for t in tracks if t) - voyage.depart_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", help="a Python that has weatherrouting")
    parser.add_argument("--peer-steps-h", type=float, nargs="+", default=[1.0, 0.5])
    args = parser.parse_args()
    whole_command()
    wind, polar = read_wind(GRIB), read_polar(POLAR)[0]
    began_s = time.process_time()
    ends = [Position(*end) for end in ENDS]
    passage = plan_passage(*ends, PassageBoat(polar, 8, 6), [wind], wind.start_s, Coast())
    solve_s, ours_s = time.process_time() - began_s, passage.track[-1].time_s - wind.start_s
    print(f"ours: {solve_s:.2f} s to route, arrives in {ours_s / 3600:.3f} h", flush=True)
    for step_h in args.peer_steps_h if args.peer else ():
        peer_s, theirs_s = peer(args.peer, passage, step_h)
        print(
            f"weatherrouting at {step_h:g} h steps: {peer_s:.1f} s ({peer_s / solve_s:.1f} times "
            f"ours), arrives {(theirs_s - ours_s) / 60:+.1f} min on ours",
            flush=True,
        )


if __name__ == "__main__":
    main()
