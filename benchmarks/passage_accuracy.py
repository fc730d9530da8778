"""Real passages: what each way of routing gives, and an independent re-sail of the route.

    python benchmarks/passage_accuracy.py [NAME...]

The re-sail is the tests' own. It steers straight from point to point at the polar's plain speed,
60 s at a time, and shares only the polar and the weather with the router.
"""

from __future__ import annotations

import sys
import time
from pathlib import Path

from advisor.common.geo import Position
from advisor.planning.passage.boat import PassageBoat
from advisor.planning.passage.coast import Coast
from advisor.planning.passage.planner import plan_passage
from advisor.planning.passage.report import payload
from advisor.polar import read_polar
from advisor.wind.fields import Held, read_current, read_wind

ROOT = Path(__file__).resolve().parents[1]
CORPUS = ROOT.parent / "shared" / "corpus"
MERGED = "wind_and_current_merged.nc"
STREAM = "gulfstream_current.grb"  # a month older than the wind, so its last chart is held
CASES = {  # wind, current, hours after its start, from, to
    "biscay": ("gfs_biscay_complex.grb2", None, 60, (46.5, -3.0), (44.2, -4.4)),
    "finistere": ("arome_brittany.grb2", None, 0, (47.68, -3.4), (48.75, -4.0)),
    "ruegen": (MERGED, MERGED, 0, (54.3, 13.9), (54.75, 13.2)),
    "greenwich": ("gfs_north_atlantic.grb", None, 0, (50.9, 1.3), (50.3, -2.4)),
    "dateline": ("gfs_pacific_dateline.grb", None, 0, (-20.0, -179.3), (-20.6, 179.2)),
    "bahamas": ("gfs_north_atlantic.grb", STREAM, 0, (25.7, -80.0), (26.6, -78.9)),
}


def main() -> None:
    sys.path.insert(0, str(ROOT))
    from tests.support.passage import resail_s

    polar, coast = read_polar(CORPUS / "polars/a31_tab.pol")[0], Coast()
    print("passage       nm  direct h  paper's h  search h  chosen h  re-sail %  CPU s")
    for name in sys.argv[1:] or CASES:
        wind_file, current_file, hours, start, goal = CASES[name]
        wind = read_wind(CORPUS / "weather" / wind_file)
        current = Held(read_current(CORPUS / "weather" / current_file)) if current_file else None
        ends, depart_s = (Position(*start), Position(*goal)), wind.start_s + 3600 * hours
        began_s = time.process_time()
        figures = payload(
            plan_passage(*ends, PassageBoat(polar, 8, 8), [wind], depart_s, coast, current)
        )
        cpu_s, duration_s = time.process_time() - began_s, figures["duration_s"]
        error = resail_s(figures["points"], polar, wind, current, 8) / duration_s - 1
        methods_s = [figures["methods_s"].get(way) for way in ("direct", "waypoints", "search")]
        columns = "".join(f"{(s or float('nan')) / 3600:10.2f}" for s in (*methods_s, duration_s))
        print(
            f"{name:10} {figures['distance_nm']:5.0f}{columns} {100 * error:+10.2f} {cpu_s:6.1f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
